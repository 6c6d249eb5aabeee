"""The loss on a single interval, which the stochastic methods descend."""

from functools import cached_property
from typing import Any

import numpy as np

from dsem_edu.arrays import Array, as_floats
from dsem_edu.solvers._numerics.spectrum import largest_eigenvalue_bound
from dsem_edu.solvers.estimate import Estimate, drop_diagonal


class InstantLoss:
    """f_t(A, b) = ½ ‖Y − A Y − diag(b) X‖²_F for one interval's Y and X, each (N, C).

    >>> InstantLoss(np.array([[3.0], [1.0]]), np.ones((2, 1))).value(Estimate.initial(2))
    2.0
    """

    def __init__(self, Y: Any, X: Any) -> None:
        self.given = Y, X  # either may be sparse

    @cached_property
    def Y(self) -> Array:
        """The interval's observations, as a dense array."""
        return _dense(self.given[0])

    @cached_property
    def X(self) -> Array:
        """The interval's outside influences, as a dense array."""
        return _dense(self.given[1])

    def residual(self, estimate: Estimate) -> Array:
        """Return Y − A Y − diag(b) X."""
        A, b = estimate
        return self.Y - A @ self.Y - b[:, None] * self.X

    def value(self, estimate: Estimate) -> float:
        """Return half the sum of the squared residuals."""
        R = self.residual(estimate)
        return float(np.vdot(R, R)) / 2

    def gradient(self, estimate: Estimate) -> Estimate:
        """Return ∇_A f_t, without its diagonal, and ∇_b f_t."""
        R = self.residual(estimate)
        return Estimate(drop_diagonal(-R @ self.Y.T), -np.vecdot(R, self.X))

    def correlations(self) -> Array:
        """Return −∇_A f_t at the best fit without edges."""
        xx = np.vecdot(self.X, self.X)
        b = np.divide(np.vecdot(self.X, self.Y), xx, out=np.zeros_like(xx), where=xx > 0)
        return -self.gradient(Estimate(np.zeros((len(b), len(b))), b)).A

    @cached_property
    def lipschitz(self) -> float:
        """An upper bound on the curvature of f_t: λ_max(Y Yᵀ) plus the largest ‖xᵢ‖²."""
        Y, X = self.Y, self.X
        gram = Y @ Y.T if len(Y) <= Y.shape[1] else Y.T @ Y  # the same eigenvalue, for less work
        return largest_eigenvalue_bound(gram) + float(np.vecdot(X, X).max()) or 1.0

    def __repr__(self) -> str:
        return f"InstantLoss(nodes={len(self.Y)}, cascades={self.Y.shape[1]})"


def _dense(matrix: Any) -> Array:
    return as_floats(matrix.toarray() if hasattr(matrix, "toarray") else matrix)
