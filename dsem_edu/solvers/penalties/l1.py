"""The ℓ₁ penalty, and its weighted form for edges that cannot be negative."""

import numpy as np
from numpy.typing import ArrayLike

from dsem_edu.arrays import Array
from dsem_edu.solvers.penalties.protocol import checked_weight, shown


def soft_threshold(A: Array, threshold: float | Array) -> Array:
    """Move every entry towards zero by the threshold, and stop at zero.

    Parameters
    ----------
    A : array
    threshold : float, or array that broadcasts to A

    Returns
    -------
    array, shaped like A

    Examples
    --------
    >>> soft_threshold(np.array([-3.0, 0.5, 2.0]), 1.0)
    array([-2.,  0.,  1.])
    """
    return A - A.clip(-threshold, threshold)


class L1:
    """g(A) = λ ‖A‖₁, the paper's penalty, which sets weak edges to exactly zero.

    Parameters
    ----------
    lam : float or array
        λ. An array that broadcasts to (N, N) gives each row, column or edge its own.

    Examples
    --------
    >>> L1(2.0).prox(np.array([[0.0, 3.0], [0.5, 0.0]]), step=0.5)
    array([[0., 2.],
           [0., 0.]])
    """

    def __init__(self, lam: ArrayLike) -> None:
        self.lam = checked_weight("lam", lam)

    def value(self, A: Array) -> float:
        """Return λ ‖A‖₁."""
        return float((self.lam * np.abs(A)).sum())

    def prox(self, A: Array, step: float) -> Array:
        """Soft-threshold at step · λ."""
        return soft_threshold(A, step * self.lam)

    def __repr__(self) -> str:
        return f"L1(lam={shown(self.lam)})"


class PositiveL1:
    """g(A) = λ Σ wᵢⱼ aᵢⱼ + ½ Σ rⱼ aᵢⱼ² where no weight of A is negative, and infinity elsewhere.

    ``ridge`` is r, one number or one for each source. Above 0, it makes this an elastic net.

    >>> PositiveL1(1.0, np.array([1.0, 2.0, 1.0])).prox(np.array([3.0, 3.0, -3.0]), step=1)
    array([2., 1., 0.])
    """

    def __init__(self, lam: float, weights: Array, ridge: float | Array = 0.0) -> None:
        self.lam = lam
        self.ridge = ridge
        self.costs = lam * weights

    def value(self, A: Array) -> float:
        """Return the weighted sum, or infinity."""
        return float(np.vdot(self.costs + self.ridge * A / 2, A)) if A.min() >= 0 else np.inf

    def prox(self, A: Array, step: float) -> Array:
        """Lower each entry by step · λ wᵢⱼ, stop at zero, and divide by 1 + step · rⱼ."""
        lowered = A - step * self.costs
        lowered /= 1 + step * self.ridge
        return np.maximum(lowered, 0, out=lowered)

    def __repr__(self) -> str:
        return f"PositiveL1(lam={self.lam:g}, ridge={shown(self.ridge)})"
