"""The exponentially weighted least-squares loss, computed from the running sums alone."""

from functools import cached_property

import numpy as np

from dsem_edu.arrays import Array
from dsem_edu.solvers._numerics.spectrum import largest_eigenvalue_bound
from dsem_edu.solvers.estimate import Estimate, drop_diagonal
from dsem_edu.solvers.losses.instant import InstantLoss
from dsem_edu.solvers.statistics import Statistics


class Loss:
    """f(A, b) = ½ Σ_τ β^(t−τ) ‖Y_τ − A Y_τ − diag(b) X‖²_F, plus the fading ridge on A.

    Parameters
    ----------
    statistics : Statistics
        The running sums.
    latest : InstantLoss, optional
        The loss on the newest interval alone. A tracker supplies it, so that a step function of
        your own can be a stochastic one.

    Examples
    --------
    >>> Y, X = np.array([[1.0, 2.0], [0.5, 1.0]]), np.array([[1.0, 2.0], [0.0, 0.0]])
    >>> loss = Loss(Statistics.empty(2, ridge=0).updated(Y, X, beta=1))
    >>> loss.value(Estimate(np.array([[0.0, 0.0], [0.5, 0.0]]), np.ones(2)))
    0.0
    """

    def __init__(self, statistics: Statistics, latest: InstantLoss | None = None) -> None:
        self.statistics = statistics
        self.latest = latest

    def value(self, estimate: Estimate) -> float:
        """Return f, which is half the weighted sum of squared residuals."""
        Sigma, Q, xx, _, ridge = self.statistics
        A, b = estimate
        W = np.eye(len(A)) - A  # the residual is W Y − diag(b) X
        squares = np.vdot(W @ Sigma, W) - 2 * b @ np.vecdot(W, Q) + xx @ b**2
        return max(float(squares) - ridge * len(A), 0.0) / 2

    def gradient(self, estimate: Estimate) -> Estimate:
        """Return ∇_A f, without its diagonal, and ∇_b f."""
        Sigma, Q, xx, _, _ = self.statistics
        A, b = estimate
        G = A @ Sigma + b[:, None] * Q - Sigma  # b[:, None] * Q is diag(b) Q
        return Estimate(drop_diagonal(G), np.vecdot(A, Q) + xx * b - Q.diagonal())

    def descend(self, estimate: Estimate, step: float) -> Estimate:
        """Return estimate − step · ∇f."""
        gradient = self.gradient(estimate)
        A, b = estimate
        return Estimate(A - step * gradient.A, b - step * gradient.b)

    def curvature(self, change: Estimate) -> float:
        """Return dᵀ H d for the change d, where H is the Hessian of f."""
        Sigma, Q, xx, _, _ = self.statistics
        A, b = change
        return float(np.vdot(A @ Sigma, A) + 2 * b @ np.vecdot(A, Q) + xx @ b**2)

    @cached_property
    def lipschitz(self) -> float:
        """L, an upper bound on the curvature of f in any direction. The step 1/L is safe.

        Row i has the Hessian [[Σ, qᵢ], [qᵢᵀ, xxᵢ]]. Its eigenvalues are at most the larger one
        of the 2×2 matrix of the blocks' norms.
        """
        Sigma, Q, xx, _, _ = self.statistics
        s = largest_eigenvalue_bound(Sigma)
        bound = float((s + xx + np.sqrt((s - xx) ** 2 + 4 * np.vecdot(Q, Q))).max()) / 2
        return bound if bound > 1e-150 else 1.0  # with no data f is flat, and any step will do

    def without_edges(self) -> Estimate:
        """Return the best fit that has A = 0. Where xᵢ = 0, bᵢ is undetermined and set to 0."""
        _, Q, xx, _, _ = self.statistics
        b = np.divide(Q.diagonal(), xx, out=np.zeros_like(xx), where=xx > 0)
        return Estimate(np.zeros_like(Q), b)

    def correlations(self) -> Array:
        """Return −∇_A f at the best fit without edges: the evidence for each edge.

        The largest absolute entry is the ℓ₁ penalty's λ_max.
        """
        Sigma, Q, _, _, _ = self.statistics
        return drop_diagonal(Sigma - self.without_edges().b[:, None] * Q)

    def __repr__(self) -> str:
        _, _, xx, n, ridge = self.statistics
        return f"{type(self).__name__}(nodes={len(xx)}, cascades={n:g}, ridge={ridge:g})"
