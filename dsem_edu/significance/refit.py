"""The likelihood without a penalty, on chosen edges: Newton's method, and standard errors."""

from functools import partial

import numpy as np
from scipy.linalg import cho_solve, cholesky, solve_triangular

from dsem_edu.arrays import Array
from dsem_edu.solvers import Statistics

Pairs = tuple[np.ndarray, ...]  # The rows and the columns of some entries of A.


class Profile:
    """The negative log-likelihood as a function of A alone, with the best b and noise for that A.

    It is (n/2) Σᵢ log σᵢ² − n log|det(I − A)| over n cascades. If ``pooled``, all nodes share
    one variance, as the model says. Otherwise each has its own.
    """

    def __init__(self, statistics: Statistics, A: Array, pooled: bool) -> None:
        self.statistics = statistics
        self.A = A
        self.pooled = pooled
        self.n = statistics.cascades
        N = len(A)
        self._q = statistics.Q / np.sqrt(np.where(statistics.xx > 0, statistics.xx, 1))[:, None]
        W = np.eye(N) - A
        # Row i holds the products of node i's residual with each row of Y.
        self.products = W @ statistics.Sigma - np.vecdot(W, self._q)[:, None] * self._q
        floor = 1e-14 * statistics.Sigma.trace() / N  # Rounding error, where the fit is exact.
        self.own = np.maximum(np.vecdot(self.products, W), floor) / self.n
        self.variance = np.full(N, self.own.mean()) if pooled else self.own
        self.sign, log_det = np.linalg.slogdet(W)
        self.value = self.n * (np.log(self.variance).sum() / 2 - log_det)
        self._M = np.linalg.inv(W) if self.sign else W
        self._slope = self.products / self.variance[:, None]
        self.gradient = self.n * self._M.T - self._slope

    def hessian(self, first: Pairs, second: Pairs) -> Array:
        """Return the second derivatives between two lists of entries, which broadcast."""
        i, j = first
        k, m = second
        squares = (self.statistics.Sigma[j, m] - self._q[i, j] * self._q[i, m]) / self.variance[i]
        shared = 1 / len(self.A) if self.pooled else i == k
        noise = 2 / self.n * shared * self._slope[i, j] * self._slope[k, m]
        return (i == k) * squares + self.n * self._M[j, k] * self._M[m, i] - noise

    def factor(self, edges: Pairs) -> Array:
        """Return the Cholesky factor of the edges' Hessian, damped if that is not definite."""
        H = self.hessian((edges[0][:, None], edges[1][:, None]), edges)
        for damping in (0, *np.geomspace(1e-6, 1e6, 13)):
            damped = H + damping * np.diag(np.abs(H.diagonal()) + 1)
            try:  # In a browser, NumPy's cholesky returns NaN where SciPy's raises.
                return cholesky(damped, lower=True, check_finite=False)
            except np.linalg.LinAlgError:
                continue
        raise ValueError("The likelihood has no maximum here. Are some rows of Y copies of others?")


def refit(profile: Profile, support: np.ndarray) -> Profile:
    """Maximise the likelihood over the entries in ``support``, with all others at 0."""
    edges = np.nonzero(support)
    at = partial(Profile, profile.statistics, pooled=profile.pooled)
    profile = at(profile.A * support)
    for _ in range(30 if support.any() else 0):
        step = np.zeros_like(profile.A)
        step[edges] = -cho_solve((profile.factor(edges), True), profile.gradient[edges])
        if -np.vdot(step, profile.gradient) < 1e-6:
            break
        trials = (at(profile.A + step / 2**k) for k in range(20))
        better = next(
            (t for t in trials if t.sign == profile.sign and t.value < profile.value), None
        )
        if better is None:
            break
        profile = better
    return profile


def estimates(profile: Profile, support: np.ndarray) -> tuple[Array, Array]:
    """Return a weight and a standard error for every entry of A, each (N, N).

    In the support the errors come from the inverse Hessian. Any other entry gets the weight that
    one Newton step would give it, were it added alone, which makes its test a score test.
    """
    N = len(support)
    edges = np.nonzero(support)
    everything = tuple(np.indices((N, N)))
    information = profile.hessian(everything, everything)
    if support.any():
        inverse = solve_triangular(profile.factor(edges), np.eye(len(edges[0])), lower=True)
        for i in range(N):
            shared = inverse @ profile.hessian(
                (edges[0][:, None], edges[1][:, None]), (np.array(i), np.arange(N))
            )
            information[i] -= (shared**2).sum(axis=0)
        information[edges] = 1 / (inverse**2).sum(axis=0)
    known = (information > 1e-9 * profile.n) & ~np.eye(N, dtype=bool)
    variance = np.divide(1, information, out=np.full((N, N), np.inf), where=known)
    step = -profile.gradient * np.where(known, variance, 0)
    return np.where(support, profile.A, step), np.sqrt(variance)
