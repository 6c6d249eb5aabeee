"""The Gaussian likelihood of the model, with the noise variance estimated."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from dsem_edu.arrays import Array
from dsem_edu.solvers.estimate import Estimate, drop_diagonal
from dsem_edu.solvers.losses.squares import Loss
from dsem_edu.solvers.statistics import Statistics

ROUNDING = 1e-11  # of a node's Σ y²: a smaller sum of squared residuals cannot be told from 0
IMAGINED = 2  # cascades, added to each node's, that the fit explains as well as it does on average


class Fit(NamedTuple):
    """The parts of the likelihood at one estimate."""

    squares: (
        float  # f(A, b), half the residual sum of squares; or N times the geometric mean of rows
    )
    factor: float  # |det(I − A)|^(−2/N); infinite on the barrier
    sign: int  # of det(I − A): which side of the barrier this is
    lu: tuple[Array, Array]  # the factors of (I − A)ᵀ
    rows: Array | float  # each node's part of f, shape (N, 1); their mean if the noise is pooled

    @property
    def value(self) -> float:
        """Return ℓ(A, b)."""
        return self.squares * self.factor if self.sign else math.inf

    @property
    def emphasis(self) -> Array | float:
        """The slope of ℓ in each node's part of f. A noisy node counts for less."""
        if isinstance(self.rows, float):
            return self.factor
        return self.value / (len(self.rows) * self.rows)

    def log_det_gradient(self) -> Array:
        """Return nσ̂² (I − A)⁻ᵀ, which the log-determinant adds to the gradient of f."""
        inverse = lapack.dgetri(*self.lu)[0]
        return drop_diagonal(np.multiply(inverse, 2 * self.rows, order="C"))


class Likelihood:
    """ℓ(A, b) = f(A, b) · |det(I − A)|^(−2/N), where f is the least-squares `Loss`.

    Over n cascades the negative log-likelihood is f/σ² + (nN/2) log σ² − n log|det(I − A)|.
    The best variance is σ̂² = 2f / (nN), and with it the whole becomes (nN/2) log ℓ plus a
    constant. So ℓ has the same minimiser, and it is in the units of f, which keeps λ on the
    paper's scale. It is not convex, and it is infinite where det(I − A) = 0.

    Parameters
    ----------
    statistics : Statistics
        The running sums.
    pooled : bool
        Whether all nodes share one σ. If not, each has its own, and f gives way to N times the
        geometric mean of the nodes' parts of f. That is what ``method="mle"`` minimises.

    Examples
    --------
    >>> Y, X = np.array([[3.0], [1.0]]), np.ones((2, 1))
    >>> Likelihood(Statistics.empty(2, ridge=0).updated(Y, X, 1)).value(Estimate.initial(2))
    2.0
    """

    def __init__(self, statistics: Statistics, *, pooled: bool = True) -> None:
        self.statistics = statistics
        self.pooled = pooled
        self.squares = Loss(statistics)

    def rows(self, estimate: Estimate) -> Array | float:
        """Return each node's part of f, which is nσ̂ᵢ²/2, as a column. If pooled, their mean."""
        return self._squares_and_rows(estimate)[1]

    def fit(self, estimate: Estimate) -> Fit:
        """Return the parts of ℓ, from one product and one LU factorisation."""
        squares, rows = self._squares_and_rows(estimate)
        return Fit(squares, *determinant(estimate.A), rows)

    def _squares_and_rows(self, estimate: Estimate) -> tuple[float, Array | float]:
        A, b = estimate
        N = len(b)
        if self.pooled:
            squares = self.squares.value(estimate)
            return squares, squares / N
        Sigma, Q, xx, n, ridge = self.statistics
        W = np.eye(N) - A
        parts = np.vecdot(W @ Sigma, W) - 2 * b * np.vecdot(W, Q) + xx * b**2 - ridge
        energy, floor = self._energy_and_floor
        parts = np.maximum(parts, 0) / 2 + floor
        # With few data, one node could be fitted exactly, and its σ̂ = 0 would make ℓ zero.
        # Imagined cascades prevent that. They tie the nodes' parts together, and so their slopes.
        imagined = IMAGINED / (N * max(n, 1))
        parts += imagined * energy * (parts / energy).sum()
        slopes = 1 / parts + imagined / energy * (energy / parts).sum()
        return N * math.exp(np.log(parts).sum() / N), 1 / slopes[:, None]

    @cached_property
    def _energy_and_floor(self) -> tuple[Array, Array]:
        """Each node's Σ y², and its least part of f. One without data is noise of typical size."""
        energy = self.statistics.Sigma.diagonal() - self.statistics.ridge
        seen = energy > ROUNDING * self.statistics.ridge + 1e-150
        energy = np.where(seen, energy, energy[seen].mean() if seen.any() else 1.0)
        return energy, np.where(seen, ROUNDING, 0.5) * energy

    def value(self, estimate: Estimate) -> float:
        """Return ℓ."""
        return self.fit(estimate).value

    def gradient(self, estimate: Estimate) -> Estimate:
        """Return ∇_A ℓ, without its diagonal, and ∇_b ℓ."""
        fit = self.fit(estimate)
        slope = self.squares.gradient(estimate)
        in_A = fit.emphasis * (slope.A + fit.log_det_gradient())
        return Estimate(in_A, np.ravel(fit.emphasis) * slope.b)

    def variance(self, estimate: Estimate) -> float:
        """Return σ̂², the discounted mean of the squared residuals."""
        _, b = estimate
        return 2 * self.squares.value(estimate) / (self.statistics.cascades * len(b) or 1)

    @property
    def lipschitz(self) -> float:
        """The L of f. It sets a scale for steps; ℓ itself has no such bound near the barrier."""
        return self.squares.lipschitz

    def correlations(self) -> Array:
        """Return −∇_A ℓ at the best fit without edges, where the determinant has no slope."""
        return self.fit(self.squares.without_edges()).emphasis * self.squares.correlations()

    def __repr__(self) -> str:
        _, _, xx, n, _ = self.statistics
        return f"Likelihood(nodes={len(xx)}, cascades={n:g}, pooled={self.pooled})"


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
