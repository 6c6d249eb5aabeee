"""Two-stage least squares: the loss on the part of Y that the outside influences explain."""

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from dsem_edu.arrays import Array
from dsem_edu.solvers.losses.squares import Loss
from dsem_edu.solvers.statistics import Statistics

JITTER = 1e-10  # added to the unit diagonal of G, so that rows of X may be zero or dependent


class Instrumented(Loss):
    """The least-squares `Loss` with Y replaced by its projection on the rows of X.

    The projection holds almost none of the noise, so the estimate is consistent whatever the
    nodes' noises have in common. In the sums it turns Σ into Qᵀ G⁺ Q and changes nothing else,
    so every solver of a `Loss` minimises this one too.

    Parameters
    ----------
    statistics : Statistics
        The running sums of Y and X as they were observed.
    G : array, shape (N, N)
        The sum of X Xᵀ, with the same discounts.

    Examples
    --------
    >>> Y, X = np.array([[2.0, 0, 2, 0], [4, 0, 0, 0]]), np.array([[1.0, 1, 1, 1], [1, 1, -1, -1]])
    >>> loss = Instrumented(Statistics.empty(2, ridge=0).updated(Y, X, beta=1), X @ X.T)
    >>> loss.statistics.Sigma.round(6)
    array([[4., 4.],
           [4., 8.]])
    """

    def __init__(self, statistics: Statistics, G: Array) -> None:
        identity = np.eye(len(G))
        size = np.sqrt(np.where(statistics.xx > 0, statistics.xx, 1))
        self._factor = cholesky(G / np.outer(size, size) + JITTER * identity, lower=True)
        self._coordinates = solve_triangular(self._factor, statistics.Q / size[:, None], lower=True)
        projected = self._coordinates.T @ self._coordinates
        super().__init__(statistics._replace(Sigma=projected + statistics.ridge * identity))
        self.observed = statistics

    def energies(self) -> Array:
        """Return at [i, j] the sum of squares of node j's projected row, apart from xᵢ."""
        Sigma, Q, xx, _, ridge = self.statistics
        shared = Q**2 / np.where(xx > 0, xx, 1)[:, None]
        return np.maximum(Sigma.diagonal() - ridge - shared, 0)

    def strengths(self) -> Array:
        """Return each node's first-stage F statistic, shape (N,). Below 10 is called weak.

        It is the smaller of two: for all inputs together, which limits the bias of the edges out
        of the node, and for the node's own input given the others, which tells those edges from
        the edges out of its sources.
        """
        N = len(self._factor)
        inverse = solve_triangular(self._factor, np.eye(N), lower=True)
        inflation = np.vecdot(inverse.T, inverse.T)  # the diagonal of the inverse of the scaled G
        rank = round(N - JITTER * inflation.sum())
        spare = self.observed.cascades - rank
        if spare < 1 or rank < 2:
            return np.zeros(N)
        total = self.observed.Sigma.diagonal()
        unexplained = total - self.statistics.Sigma.diagonal()
        variance = np.maximum(unexplained, 1e-9 * total + 1e-300) / spare
        together = np.median(self.energies(), axis=0) / (rank - 1)
        own = np.vecdot(inverse.T, self._coordinates.T) ** 2 / inflation
        return np.minimum(together, own) / variance
