"""What a penalty must do."""

import math
from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from dsem_edu.arrays import Array


class Penalty(Protocol):
    """A convex function g of A. Any object with these two methods will do.

    If it also has an attribute ``lam``, a solver's ``tol`` is a share of that.
    """

    def value(self, A: Array) -> float:
        """Return g(A)."""

    def prox(self, A: Array, step: float) -> Array:
        """Return the Z that minimises ½‖Z − A‖²_F + step · g(Z), and leave A unchanged."""


@runtime_checkable
class Anchored(Protocol):
    """A penalty that depends on the last estimate, which a tracker gives it in every interval."""

    def anchored(self, previous: Array) -> Penalty:
        """Return the same penalty around that estimate."""


def shown(weight: float | Array) -> str:
    """Return a penalty's setting for its repr."""
    return f"<array of shape {np.shape(weight)}>" if np.ndim(weight) else f"{weight:g}"


def checked_weight(name: str, value: ArrayLike) -> float | Array:
    """Return a penalty's weight as a float or an array, after checking that it can be one."""
    if isinstance(value, float) and 0 <= value < math.inf:
        return value
    weight = np.asarray(value)
    if weight.dtype.kind not in "iuf" or not (np.isfinite(weight) & (weight >= 0)).all():
        raise ValueError(f"{name} must be finite and at least 0, but it is {value!r}.")
    return weight.astype(float) if weight.ndim else float(weight)
