"""A penalty on change from one interval to the next."""

import numpy as np
from numpy.typing import ArrayLike

from dsem_edu.arrays import Array
from dsem_edu.solvers.penalties.protocol import checked_weight, shown


class Temporal:
    """g(A) = λ ‖A‖₁ + μ ‖A − previous‖₁, which also keeps edges from changing without cause.

    A tracker sets ``previous`` to its last estimate in every interval, through `anchored`.

    >>> Temporal(0.0, mu=1.0, previous=np.array([2.0, 2.0])).prox(np.array([2.5, 5.0]), step=1)
    array([2., 4.])
    """

    def __init__(self, lam: ArrayLike, mu: ArrayLike, previous: Array | float = 0.0) -> None:
        self.lam = checked_weight("lam", lam)
        self.mu = checked_weight("mu", mu)
        self.previous = previous

    def anchored(self, previous: Array) -> "Temporal":
        """Return the same penalty around another estimate."""
        return Temporal(self.lam, self.mu, previous)

    def value(self, A: Array) -> float:
        """Return λ ‖A‖₁ + μ ‖A − previous‖₁."""
        return float((self.lam * np.abs(A) + self.mu * np.abs(A - self.previous)).sum())

    def prox(self, A: Array, step: float) -> Array:
        """Slide each entry down a slope with two kinks, at zero and at its previous value."""
        previous = self.previous
        steepest = step * (self.lam + self.mu)
        # Between the kinks the two terms' slopes have opposite signs; outside them, the same.
        between = A - step * (self.lam - self.mu) * np.sign(previous)
        between = between.clip(np.minimum(previous, 0), np.maximum(previous, 0))
        return between.clip(A - steepest, A + steepest)

    def __repr__(self) -> str:
        return f"Temporal(lam={shown(self.lam)}, mu={shown(self.mu)})"
