"""The two methods of `significant_edges`. Each proposes edges, refits them, and doubts the result.

``estimates`` returns a weight and a standard error for every entry of A, each (N, N). An entry
outside the support gets those that it would have if it were added alone.
"""

from collections.abc import Callable

import numpy as np

from dsem_edu.arrays import Array
from dsem_edu.checks import check_memory
from dsem_edu.diagnostics.data import weak_instruments
from dsem_edu.labels import Names
from dsem_edu.significance import doubts
from dsem_edu.significance.refit import Profile, estimates, refit
from dsem_edu.solvers import L1, Likelihood, Loss, admm, mle, solve
from dsem_edu.solvers.losses.protocol import SmoothLoss
from dsem_edu.tracking.criteria import LeastSquares, NodeLikelihood, TwoStage
from dsem_edu.tracking.history import History

TINY = 1e-13  # A share of a row's squares that rounding could explain.


class ByLikelihood:
    """Maximum likelihood. Each node gets its own noise level if the levels clearly differ."""

    def __init__(self, Y: list[Array], X: Array) -> None:
        self.Y = Y
        self.X = X
        self.statistics = doubts.summed(Y, X)
        self.pooled = False

    def proposed(self) -> Array:
        """Return the weights of a penalised fit, with one noise level if that will do."""
        n = self.statistics.cascades
        history = History(self.statistics, n, extra=np.full(len(self.X), n))
        A = _lasso(mle, Likelihood(self.statistics), LeastSquares(), history)
        if doubts.equal_noise(Profile(self.statistics, A, pooled=False)):
            return A
        return _lasso(mle, Likelihood(self.statistics, pooled=False), NodeLikelihood(), history)

    def estimates(self, start: Array, support: np.ndarray) -> tuple[Array, Array]:
        """Return the weights and their standard errors, by Newton's method from the start."""
        check_memory(8 * support.sum() ** 2, "Test fewer nodes at a time.", "The edges' Hessian")
        profile = refit(Profile(self.statistics, start, pooled=False), support)
        self.pooled = doubts.equal_noise(profile)
        if self.pooled:
            profile = refit(Profile(self.statistics, profile.A, pooled=True), support)
        return estimates(profile, support)

    def doubts(self, A: Array, nodes: Names | None) -> list[str]:
        """Return the reasons to distrust the declared edges."""
        changed = doubts.halves_differ(Profile(self.statistics, A, self.pooled), self.Y, self.X)
        return doubts.misfit(self.Y, self.X, A, nodes, independent=True, changed=changed)


class ByInstruments:
    """Two-stage least squares, one node at a time, with all rows of X as the instruments."""

    def __init__(self, Y: list[Array], X: Array) -> None:
        self.Y = Y
        self.X = X
        self.history = History(doubts.summed(Y, X), len(Y) * X.shape[1], len(Y) * X @ X.T)
        self.loss = TwoStage().loss(self.history)

    def proposed(self) -> Array:
        """Return the weights of a penalised fit."""
        return _lasso(admm, self.loss, TwoStage(), self.history)

    def estimates(self, start: Array, support: np.ndarray) -> tuple[Array, Array]:
        """Return the weights and their standard errors. They need no start."""
        Sigma, Q, xx, _, _ = self.loss.statistics
        weights = np.zeros_like(Sigma)
        precision = np.zeros_like(Sigma)  # of a weight, if the noise had a variance of 1
        for i, sources in enumerate(support):
            # The products of the projected rows, once xᵢ is taken out of them.
            M = Sigma - np.outer(Q[i], Q[i]) / (xx[i] or 1)
            size = np.sqrt(self.loss.observed.Sigma.diagonal()[sources])
            scales = np.outer(size, size)
            inverse = np.linalg.inv(M[sources][:, sources] / scales + TINY * np.eye(len(size)))
            inverse /= scales
            slopes = inverse @ M[sources]  # of every projected row on the sources' rows
            left = M.diagonal() - np.vecdot(M[sources].T, slopes.T)
            known = left > 1e4 * TINY * self.loss.observed.Sigma.diagonal()
            known[i] = False
            precision[i, known] = left[known]
            weights[i, known] = (M[i] - slopes[:, i] @ M[sources])[known] / left[known]
            precision[i, sources] = 1 / inverse.diagonal()
            weights[i, sources] = slopes[:, i]
        with np.errstate(divide="ignore"):
            return weights, np.sqrt(self._variances(weights * support)[:, None] / precision)

    def doubts(self, A: Array, nodes: Names | None) -> list[str]:
        """Return the reasons to distrust the declared edges."""
        changed = doubts.means_differ(A, self._variances(A), self.Y)
        notes = doubts.misfit(self.Y, self.X, A, nodes, independent=False, changed=changed)
        return [*weak_instruments(self.loss, nodes).values(), *notes]

    def _variances(self, A: Array) -> Array:
        """Return each node's mean squared residual, with the best b for this A."""
        return Profile(self.loss.observed, A, pooled=False).own


def _lasso(solver: Callable, loss: SmoothLoss, criterion: LeastSquares, history: History) -> Array:
    """Return the weights after three penalised fits, in which λ follows the residuals down."""
    estimate = Loss(history.statistics).without_edges()
    for scale in (4, 2, 2):
        penalty = L1(scale * criterion.chance(history, estimate).gradient)
        estimate = solve(solver, loss, penalty, estimate, inner=30)[0]
    return estimate.A
