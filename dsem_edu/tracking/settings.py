"""A tracker's arguments, checked and with their defaults filled in."""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from dsem_edu.checks import check_count, check_flag, check_number
from dsem_edu.solvers import L1, Penalty
from dsem_edu.tracking.methods import METHODS, Method, find_method
from dsem_edu.tracking.schedules import Schedule, constant, read_schedule


class _Default:
    """Marks an argument that was left out, where None has a meaning of its own."""

    def __repr__(self) -> str:
        return "default"


DEFAULT: Any = _Default()


@dataclass(frozen=True)
class Settings:
    """Everything that stays the same from one interval to the next."""

    method: Method
    beta: float | None  # None for "auto"
    ridge: float
    stop: dict[str, Any]  # for `solve`
    options: dict[str, Any]  # for the solver
    lam: Schedule | None  # None for "auto"
    penalty: Callable[[float], Penalty]  # of λ
    unitless: bool  # whether the start must not depend on the units of Y and X


def read_settings(method: Any, lam: Any, penalty: Any, inner: Any, **others: Any) -> Settings:
    """Check the arguments of `Tracker`. Among ``others``, None means left out."""
    found = find_method(method)
    given = {name: value for name, value in others.items() if value is not None}
    if inner is not DEFAULT and ("inner" in found.shared or inner != 1):
        given["inner"] = inner
    for name in given:
        if name not in found.shared + found.own:
            users = ", ".join(m.name for m in METHODS.values() if name in m.shared + m.own)
            raise ValueError(
                f"The method {found.name} does not use {name}. "
                f"Leave it out, or choose a method that does: {users}."
            )
    beta = _beta(given.get("beta", 0.98))
    if penalty is not None and found.name == "subgradient":
        raise ValueError('The method subgradient knows only ℓ₁. Leave penalty out, or use "sgd".')
    options = {name: _option(name, given[name]) for name in found.own if name in given}
    schedule, penalty = _penalties(lam, penalty)
    # The paper's start, Σ⁰ = I and B = I, is in absolute units. Only its own methods need it.
    unitless = schedule is None and found.unitless
    ridge = check_number("ridge", given.get("ridge", 0.0 if unitless else 1.0))
    stop = _stopping(given) if "inner" in found.shared else {"inner": 1}
    return Settings(found, beta, ridge, stop, options, schedule, penalty, unitless)


def _beta(beta: Any) -> float | None:
    if isinstance(beta, str) and beta == "auto":
        return None
    if isinstance(beta, bool) or not isinstance(beta, Real) or not 0 < float(beta) <= 1:
        raise ValueError(
            f'beta must be above 0 and at most 1, or "auto", but it is {beta!r}. '
            "1 forgets nothing; 0.98 remembers about 50 intervals."
        )
    return float(beta)


def _option(name: str, value: Any) -> Any:
    if name == "restart":
        return check_flag(name, value)
    if name == "step" and isinstance(value, str):
        if value != "backtracking":
            raise ValueError(f'step must be a number, "backtracking" or None (1/L), not {value!r}.')
        return value
    return check_number(name, value, positive=True)


def _stopping(given: dict[str, Any]) -> dict[str, Any]:
    limits: dict[str, Any] = {}
    if "tol" in given:
        limits["tol"] = check_number("tol", given["tol"], positive=True)
    if "max_inner" in given:
        limits["max_inner"] = check_count("max_inner", given["max_inner"])
    inner = given.get("inner", None if limits else 10)
    if inner is None:
        return limits
    if limits:
        raise ValueError(
            f"inner={inner!r} fixes the number of iterations, so {' and '.join(limits)} would go "
            "unused. Pass inner=None to iterate to a tolerance."
        )
    return {"inner": check_count("inner", inner)}


def _penalties(lam: Any, penalty: Any) -> tuple[Schedule | None, Callable[[float], Penalty]]:
    """Return λ as a function of t, and the penalty as a function of λ."""
    if penalty is None or isinstance(penalty, type) or not hasattr(penalty, "prox"):
        if penalty is not None and not callable(penalty):
            raise ValueError(
                f"penalty must have the methods value and prox, or be a function of λ that "
                f"returns such an object, but it is {penalty!r}."
            )
        return read_schedule("auto" if lam is DEFAULT else lam), penalty or L1
    if lam is not DEFAULT:
        raise ValueError(
            "This penalty already has its weight, so lam would go unused. Leave lam out, or pass "
            "a function of λ, such as penalty=lambda lam: Temporal(lam, mu=50)."
        )
    own = float(np.mean(getattr(penalty, "lam", np.nan)))
    return constant(own), constant(penalty)
