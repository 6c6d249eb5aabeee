"""The linear algebra of ADMM: every row's least-squares problem from one factorisation."""

import numpy as np
from scipy.linalg import lapack

from dsem_edu.arrays import Array
from dsem_edu.solvers.estimate import Estimate, drop_diagonal
from dsem_edu.solvers.statistics import Statistics


def typical_eigenvalue(statistics: Statistics, levels: Array | float = 1.0) -> float:
    """Return the geometric mean of Σ's eigenvalues, over the directions that the data reach.

    Each node's y is first divided by the root of its level.
    """
    Sigma = statistics.Sigma
    if isinstance(levels, np.ndarray):
        Sigma = Sigma / np.sqrt(np.outer(levels, levels))
    total = float(Sigma.trace())
    if not total > 1e-150:
        return 1.0
    # The squared pivots have the same product as the eigenvalues, and cost far less.
    pivots = _cholesky(Sigma, 1e-13 * total).diagonal() ** 2
    reached = pivots[pivots > max(1e-11 * total, 10 * statistics.ridge)]
    return float(np.exp(np.log(reached).mean())) if reached.size else total / len(Sigma)


class RidgeSystem:
    """Minimises f(A, b) + (ρ/2) ‖A − target‖²_F, with a zero diagonal, for any target.

    All rows share K = (Σ + ρI)⁻¹. Row i differs only by two unknown numbers, bᵢ and the
    multiplier μᵢ that holds its diagonal entry at zero:

        aᵢ = eᵢ + ρ targetᵢ K − bᵢ qᵢ K − μᵢ eᵢ K.

    The conditions aᵢᵢ = 0 and ∂f/∂bᵢ = 0 are a 2×2 system for them. ``levels`` gives each
    column of A a multiple of ρ of its own.
    """

    def __init__(self, statistics: Statistics, rho: float, levels: Array | float = 1.0) -> None:
        Sigma, Q, xx, _, _ = statistics
        # Any less, and rounding could make Σ + ρI indefinite.
        self.rho = max(rho, 1e-13 * float((Sigma.diagonal() / levels).sum()))
        self.rhos = self.rho * levels
        root = lapack.dtrtri(_cholesky(Sigma, self.rhos), overwrite_c=True)[0]
        K = root @ root.T
        self._Q = Q
        self._xy = Q.diagonal()
        self._rho_K = np.reshape(self.rhos, (-1, 1)) * K
        self._QK = Q @ K
        self._k = self._rho_K.diagonal()
        self._p = self._QK.diagonal()
        self._p_over_k = self._p / K.diagonal()
        self._known = xx > 1e-150  # elsewhere xᵢ = 0, and bᵢ is undetermined
        self._xx = np.where(self._known, xx, np.inf)
        self._schur = self._xx - np.vecdot(self._QK, Q) + self._p * self._p_over_k

    def solve(self, target: Array) -> Array:
        """Return the minimiser's A."""
        A = target @ self._rho_K
        diagonal = 1 + A.diagonal()
        b = (self._p_over_k * diagonal - np.vecdot(A, self._Q)) / self._schur
        A -= b[:, None] * self._QK
        A -= ((diagonal - b * self._p) / self._k)[:, None] * self._rho_K
        return drop_diagonal(A)

    def refit(self, start: Estimate) -> Estimate:
        """Return the minimiser whose target is the start's A."""
        A = self.solve(start.A)
        return Estimate(A, self.best_b(A, start.b))

    def best_b(self, A: Array, b: Array) -> Array:
        """Return the b that minimises f for this A. An undetermined bᵢ keeps its value."""
        return np.where(self._known, (self._xy - np.vecdot(A, self._Q)) / self._xx, b)


def _cholesky(Sigma: Array, shift: Array | float) -> Array:
    """Return the upper triangular R with RᵀR = Σ + diag(shift)."""
    shifted = Sigma.copy()
    shifted.flat[:: len(Sigma) + 1] += shift
    return lapack.dpotrf(shifted.T, overwrite_a=True)[0]
