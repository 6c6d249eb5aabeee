"""The Gaussian likelihood of the model, with the noise variance estimated."""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from dsem_edu.arrays import Array
from dsem_edu.solvers.estimate import Estimate, drop_diagonal
from dsem_edu.solvers.losses.squares import Loss
from dsem_edu.solvers.statistics import Statistics


class Fit(NamedTuple):
    """The parts of the likelihood at one estimate."""

    squares: float  # f(A, b), half the residual sum of squares
    factor: float  # |det(I − A)|^(−2/N); infinite on the barrier
    sign: int  # of det(I − A): which side of the barrier this is
    lu: tuple[Array, Array]  # the factors of (I − A)ᵀ

    @property
    def value(self) -> float:
        """Return ℓ(A, b)."""
        return self.squares * self.factor if self.sign else math.inf

    def log_det_gradient(self) -> Array:
        """Return nσ̂² (I − A)⁻ᵀ, which the log-determinant adds to the gradient of f."""
        inverse = lapack.dgetri(*self.lu)[0]
        return drop_diagonal(np.multiply(inverse, 2 * self.squares / len(inverse), order="C"))


class Likelihood:
    """ℓ(A, b) = f(A, b) · |det(I − A)|^(−2/N), where f is the least-squares `Loss`.

    Over n cascades the negative log-likelihood is f/σ² + (nN/2) log σ² − n log|det(I − A)|.
    The best variance is σ̂² = 2f / (nN), and with it the whole becomes (nN/2) log ℓ plus a
    constant. So ℓ has the same minimiser, and it is in the units of f, which keeps λ on the
    paper's scale. It is not convex, and it is infinite where det(I − A) = 0.

    >>> Y, X = np.array([[3.0], [1.0]]), np.ones((2, 1))
    >>> Likelihood(Statistics.empty(2, ridge=0).updated(Y, X, 1)).value(Estimate.initial(2))
    2.0
    """

    def __init__(self, statistics: Statistics) -> None:
        self.statistics = statistics
        self.squares = Loss(statistics)

    def fit(self, estimate: Estimate) -> Fit:
        """Return the parts of ℓ, from one product and one LU factorisation."""
        A, _ = estimate
        return Fit(self.squares.value(estimate), *determinant(A))

    def value(self, estimate: Estimate) -> float:
        """Return ℓ."""
        return self.fit(estimate).value

    def gradient(self, estimate: Estimate) -> Estimate:
        """Return ∇_A ℓ, without its diagonal, and ∇_b ℓ."""
        fit, slope = self.fit(estimate), self.squares.gradient(estimate)
        return Estimate(fit.factor * (slope.A + fit.log_det_gradient()), fit.factor * slope.b)

    def variance(self, estimate: Estimate) -> float:
        """Return σ̂², the weighted mean of the squared residuals."""
        _, b = estimate
        return 2 * self.squares.value(estimate) / (self.statistics.cascades * len(b) or 1)

    @property
    def lipschitz(self) -> float:
        """The L of f. It sets a scale for steps; ℓ itself has no such bound near the barrier."""
        return self.squares.lipschitz

    def correlations(self) -> Array:
        """Return −∇_A ℓ at the best fit without edges, where it equals −∇_A f."""
        return self.squares.correlations()


def determinant(A: Array) -> tuple[float, int, tuple[Array, Array]]:
    """Return |det(I − A)|^(−2/N), the sign of the determinant, and the LU factors of (I − A)ᵀ."""
    N = len(A)
    lu, swaps, singular = lapack.dgetrf((np.eye(N) - A).T, overwrite_a=True)
    if singular:
        return math.inf, 0, (lu, swaps)
    pivots = lu.diagonal()
    flips = np.count_nonzero(pivots < 0) + np.count_nonzero(swaps != np.arange(N))
    factor = math.exp(-2 * np.log(np.abs(pivots)).sum() / N)
    return factor, -1 if flips % 2 else 1, (lu, swaps)
