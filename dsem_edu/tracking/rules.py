"""Rules that give each window its λ and its penalty. They are classes, so a tracker pickles."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np

from dsem_edu.arrays import Array
from dsem_edu.checks import check_number
from dsem_edu.solvers import L1, Penalty, Statistics


@runtime_checkable
class LamRule(Protocol):
    """What a tracker's ``lam`` becomes, unless it is "auto"."""

    def lam_at(self, t: int, statistics: Statistics) -> float:
        """Return λ for a window with these sums, where t is counted from 1."""


@runtime_checkable
class PenaltyRule(Protocol):
    """What a tracker's ``penalty`` becomes."""

    def tally(self, t: int) -> Array | float:
        """Return what the rule counts in Y[t]. Each window keeps a discounted sum of it."""

    def penalty_for(self, lam: float, tally: Any) -> Penalty:
        """Return the penalty for a window with this sum of tallies."""


class Schedule(NamedTuple):
    """A λ that the user gave: one number, one for each interval, or a function of t."""

    given: float | list[float] | Callable[[int], float]

    def lam_at(self, t: int, statistics: Statistics) -> float:
        """Return λ at t, whatever the data."""
        if callable(self.given):
            return check_number(f"lam({t})", self.given(t))
        if not isinstance(self.given, list):
            return self.given
        if t > len(self.given):
            raise ValueError(f"lam has only {len(self.given)} values. Give one for each interval.")
        return self.given[t - 1]


class GivenPenalty(NamedTuple):
    """A penalty that the user gave, ready or as a function of λ."""

    given: Any

    def tally(self, t: int) -> float:
        """Count nothing."""
        return 0.0

    def penalty_for(self, lam: float, tally: float) -> Penalty:
        """Return the penalty at λ."""
        penalty = self.given if is_penalty(self.given) else self.given(lam)
        if not is_penalty(penalty):
            raise ValueError(f"The penalty {penalty!r} needs the methods value(A), prox(A, step).")
        return penalty


PLAIN_L1 = GivenPenalty(L1)


def is_penalty(given: object) -> bool:
    """Tell a ready penalty, which has its own λ, from a class or a function that makes one."""
    return hasattr(given, "prox") and hasattr(given, "value") and not isinstance(given, type)


def read_lam(lam: Any) -> LamRule | None:
    """Return the rule for a tracker's ``lam``, or None for "auto"."""
    if isinstance(lam, str):
        if lam != "auto":
            raise ValueError(
                f'lam must be a number, a sequence, a function of t or "auto", not {lam!r}.'
            )
        return None
    if isinstance(lam, LamRule):
        return lam
    if callable(lam):
        return Schedule(lam)
    if np.ndim(lam) == 0:
        return Schedule(check_number("lam", np.asarray(lam).item()))
    if np.ndim(lam) > 1:
        raise ValueError("A sequence lam has one λ per interval. For one per edge: penalty=L1(…).")
    return Schedule([check_number(f"lam[{k}]", value) for k, value in enumerate(lam)])


def read_penalty(penalty: object) -> PenaltyRule:
    """Return the rule for a tracker's ``penalty``."""
    if penalty is None or penalty is L1:
        return PLAIN_L1
    if isinstance(penalty, PenaltyRule):
        return penalty
    if not (is_penalty(penalty) or callable(penalty)):
        raise ValueError(
            f"penalty must have the methods value and prox, or be a function of λ that "
            f"returns such an object, but it is {penalty!r}."
        )
    return GivenPenalty(penalty)
