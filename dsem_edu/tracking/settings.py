"""A tracker's arguments, checked and with their defaults filled in."""

import reprlib
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from dsem_edu.checks import check_count, check_flag, check_number
from dsem_edu.solvers.algorithms.admm import Dual
from dsem_edu.tracking import rules
from dsem_edu.tracking.methods import METHODS, Method, find_method


@dataclass(frozen=True, repr=False)
class Default:
    """Marks an argument that was left out, and shows as its value in a signature."""

    value: Any

    def __repr__(self) -> str:
        return repr(self.value)


BETA: Any = Default(0.98)
LAM: Any = Default("auto")
INNER: Any = Default(10)
TOL: Any = Default(1e-3)
MAX_INNER: Any = Default(10_000)
RESTART: Any = Default(False)
TAPERED_BOOST = 12.0  # With an iteration or two, only a large ρ lets the multipliers keep up.


class Settings:
    """The arguments of `Tracker` that stay the same from one interval to the next."""

    def __init__(self, method: Any, lam: Any = LAM, penalty: Any = None, **others: Any) -> None:
        method = find_method(method)
        given = _given(method, others)
        # None stands for "auto", and 0 for a method that sees one interval at a time.
        self.beta = _beta(given.get("beta", BETA.value)) if "beta" in method.shared else 0.0
        if penalty is not None and method.name == "subgradient":
            raise ValueError(
                'The method subgradient knows only ℓ₁. Leave penalty out, or use "sgd".'
            )
        self.options = {name: _option(name, given[name]) for name in method.own if name in given}
        self.lam = _lam(lam, penalty)  # None for "auto"
        self.penalty = rules.read_penalty(penalty)
        self.stop = _stopping(given) if "inner" in method.shared else {"inner": 1}  # for `solve`
        # The paper's start, Σ⁰ = I and B = I, is in absolute units. Only its own methods need it.
        self.unitless = self.lam is None and method.unitless
        self.ridge = check_number("ridge", given.get("ridge", 0.0 if self.unitless else 1.0))
        # If tapered, a window takes fewer iterations when it has changed less.
        limited = {"inner", "tol", "max_inner"} & given.keys()
        self.tapered = method.name == "mle" and self.beta is None and not limited
        if self.tapered and method.memory:
            method = replace(method, memory=partial(Dual, boost=TAPERED_BOOST))
        self.method: Method = method
        # At a λ and a penalty that the user gave, SGD reads no sums.
        fixed = (type(self.lam), type(self.penalty)) == (rules.Schedule, rules.GivenPenalty)
        self.needs_sums = self.beta != 0 or not fixed
        shown = {"beta": BETA} if "beta" in method.shared else {}
        shown["lam"] = None if rules.is_penalty(penalty) else lam
        listed = (shown | {"penalty": penalty} | self.stop | given).items()
        self.shown = [f"{key}={reprlib.repr(value)}" for key, value in listed if value is not None]


def _given(method: Method, arguments: dict[str, Any]) -> dict[str, Any]:
    """Return the arguments that were not left out. None means left out, except for inner."""
    given = {
        name: value
        for name, value in arguments.items()
        if not isinstance(value, Default) and (value is not None or name == "inner")
    }
    if "inner" not in method.shared and given.get("inner") == 1:
        del given["inner"]
    for name in given:
        if name not in method.shared + method.own:
            users = ", ".join(m.name for m in METHODS.values() if name in m.shared + m.own)
            raise ValueError(
                f"The method {method.name} does not use {name}. "
                f"Leave it out, or choose a method that does: {users}."
            )
    return given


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
    inner = given.get("inner", None if limits else INNER.value)
    if inner is None:
        return limits
    if limits:
        raise ValueError(
            f"inner={inner!r} fixes the number of iterations, so {' and '.join(limits)} would go "
            "unused. Pass inner=None to iterate to a tolerance."
        )
    return {"inner": check_count("inner", inner)}


def _lam(lam: object, penalty: object) -> rules.LamRule | None:
    if not rules.is_penalty(penalty):
        return rules.read_lam(lam.value if isinstance(lam, Default) else lam)
    if not isinstance(lam, Default):
        raise ValueError(
            "This penalty already has its λ, so lam would go unused. Leave lam out, or pass "
            "a function of λ, such as penalty=lambda lam: Temporal(lam, mu=50)."
        )
    return rules.Schedule(float(np.mean(getattr(penalty, "lam", np.nan))))
