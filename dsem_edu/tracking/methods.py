"""What each value of ``method=`` runs, and which arguments it takes."""

import inspect
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from dsem_edu import solvers
from dsem_edu.checks import check_choice
from dsem_edu.solvers import Estimate, Loss, Penalty
from dsem_edu.solvers.algorithms.admm import Dual
from dsem_edu.tracking.criteria import LeastSquares, NewestInterval, NodeLikelihood, TwoStage

WEIGHTED = ("beta", "ridge")
ITERATED = (*WEIGHTED, "inner", "tol", "max_inner")


@dataclass(frozen=True)
class Method:
    """A solver, with what a tracker must know to run it."""

    name: str
    solver: Callable[..., Iterator[Estimate]]
    shared: tuple[str, ...]  # the tracker's own arguments that apply
    own: tuple[str, ...] = ()  # arguments passed on to the solver
    memory: Callable[[], Dual | solvers.Momentum] | None = None  # makes what is carried onwards
    criterion: LeastSquares = field(default_factory=LeastSquares)
    unitless: bool = False  # whether its steps are the same in any units of Y and X


METHODS = {
    method.name: method
    for method in (
        Method("ista", solvers.ista, ITERATED, ("step",)),
        Method("fista", solvers.fista, ITERATED, ("step", "restart")),
        Method(
            "online-fista", solvers.online_fista, WEIGHTED, ("step", "restart"), solvers.Momentum
        ),
        Method("sgd", solvers.sgd, (), ("eta",), criterion=NewestInterval()),
        Method("subgradient", solvers.subgradient, (), ("eta",), criterion=NewestInterval()),
        Method("admm", solvers.admm, ITERATED, ("rho",), Dual, unitless=True),
        Method("iv", solvers.admm, ITERATED, ("rho",), Dual, TwoStage(), unitless=True),
        Method("mle", solvers.mle, ITERATED, (), Dual, criterion=NodeLikelihood(), unitless=True),
    )
}


def find_method(method: str | Method | Callable[..., Any]) -> Method:
    """Return the method of that name, or wrap a student's step function or generator."""
    if isinstance(method, Method):
        return method
    if not callable(method):
        check_choice("method", method, METHODS)
        return METHODS[method]
    for known in METHODS.values():
        if method is known.solver:
            return known
        if isinstance(method, partial) and method.func is known.solver:
            if "memory" in method.keywords:
                return replace(known, solver=method, memory=None)
            return replace(known, solver=method)
    name = getattr(method, "__name__", "your function")
    try:
        inspect.signature(method).bind(None, None, None)
    except TypeError:
        raise ValueError(f"{name} must take three arguments: (loss, penalty, estimate).") from None
    return Method(name, partial(_students_solver, name, method), ITERATED)


def _students_solver(
    name: str, function: Callable[..., Any], loss: Loss, penalty: Penalty, start: Estimate
) -> Iterator[Estimate]:
    # The function gets copies, so that changing them in place cannot spoil earlier results.
    result = function(loss, penalty, _checked(name, start, start))
    if isinstance(result, Iterator):
        yield from (_checked(name, iterate, start) for iterate in result)
        return
    while True:
        yield _checked(name, result, start)
        result = function(loss, penalty, Estimate(*result))


def _checked(name: str, result: Any, like: Estimate) -> Estimate:
    """Return a copy of a student's result, after checking that it is an estimate."""
    if not isinstance(result, tuple | list) or len(result) != 2:
        what = "nothing" if result is None else f"a {type(result).__name__}"
        raise ValueError(f"{name} gave {what}. It must return or yield the pair (A, b).")
    A, b = (np.array(part, dtype=float) for part in result)
    if (A.shape, b.shape) != (like.A.shape, like.b.shape):
        raise ValueError(
            f"{name} gave shapes {A.shape} and {b.shape}. "
            f"A must be {like.A.shape} and b {like.b.shape}."
        )
    if (np.abs(A.diagonal()) > 0).any():
        raise ValueError(f"{name} left a diagonal in A. Zero it: no node influences itself.")
    return Estimate(A, b)
