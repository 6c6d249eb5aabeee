"""What a method minimises, and how its estimates are judged. A new one extends `LeastSquares`."""

from typing import NamedTuple

import numpy as np

from dsem_edu.arrays import Array
from dsem_edu.solvers import Estimate, InstantLoss, Likelihood, Loss
from dsem_edu.solvers.losses.instruments import Instrumented
from dsem_edu.solvers.losses.likelihood import determinant
from dsem_edu.solvers.losses.protocol import SmoothLoss
from dsem_edu.tracking.history import History
from dsem_edu.tracking.selection import noise_level

LEAST_HEARD = 0.5  # of a window: a node that is heard for less is filled up to this with noise
TINY = 1e-150


class Chance(NamedTuple):
    """What noise alone gives an edge that is not there: one number for all, or (N, N)."""

    gradient: Array | float  # the automatic λ is a multiple of this
    weight: Array | float  # the standard error of the edge's weight


class LeastSquares:
    """The paper's criterion: the discounted sum of squared residuals."""

    def extra(self, latest: InstantLoss) -> Array | float:
        """Return what else to sum of an interval. The sum is `History.extra`."""
        return 0.0

    def loss(self, history: History, latest: InstantLoss) -> SmoothLoss:
        """Return what the solver minimises."""
        return Loss(history.statistics, latest)

    def chance(self, history: History, estimate: Estimate) -> Chance:
        """Return the effects of noise as large as this estimate's residuals."""
        statistics = history.statistics
        N = len(estimate.b)
        n = statistics.cascades
        energy = float(statistics.Sigma.trace())
        if not (n > 0 and energy > 0):
            return Chance(0.0, 0.0)
        variance = 2 * Loss(statistics).value(estimate) / (N * n)
        gradient = noise_level(variance, energy * history.squared / n, N)
        return Chance(gradient, gradient * N / energy)

    def misses(self, estimates: list[Estimate], latest: InstantLoss) -> tuple[Array, Array]:
        """Return K estimates' scores on an unseen interval, and their residuals, one row each.

        A score is the log of a mean square, as in `validation_score`, and lower is better.
        """
        residuals = np.array([latest.residual(estimate).ravel() for estimate in estimates])
        factors = np.array([determinant(estimate.A)[0] for estimate in estimates])
        return np.log(factors * np.vecdot(residuals, residuals) / latest.Y.size), residuals


class NewestInterval(LeastSquares):
    """The stochastic methods' criterion: the squared residuals of the newest interval alone."""

    def loss(self, history: History, latest: InstantLoss) -> SmoothLoss:
        """Return that interval's loss."""
        return latest


class PooledLikelihood(LeastSquares):
    """The likelihood with one noise level for all nodes."""

    def loss(self, history: History, latest: InstantLoss) -> SmoothLoss:
        """Return the likelihood of the window."""
        return Likelihood(history.statistics)


class NodeLikelihood(LeastSquares):
    """The likelihood with a noise level for each node, so that no node's unit matters.

    A node whose row of Y is all zeros is silent in that interval, and not free of noise.
    """

    def extra(self, latest: InstantLoss) -> Array:
        """Return the number of cascades in which each node is heard: all, or none."""
        Y = latest.given[0]
        return Y.shape[1] * (abs(Y).sum(axis=1) > 0)

    def loss(self, history: History, latest: InstantLoss | None = None) -> Likelihood:
        """Return the likelihood. In it, a mostly silent node is noise that nobody follows."""
        statistics = history.statistics
        heard = np.asarray(history.extra)
        lacking = LEAST_HEARD * statistics.cascades - heard
        if lacking.max() > 0:
            energy = np.maximum(statistics.Sigma.diagonal() - statistics.ridge, 0)
            typical = energy.sum() / max(heard.sum(), TINY)
            size = np.where(np.minimum(heard, energy) > TINY, energy / (heard + TINY), typical)
            Sigma = statistics.Sigma + np.diag(size * np.maximum(lacking, 0))
            statistics = statistics._replace(Sigma=Sigma)
        return Likelihood(statistics, pooled=False)

    def chance(self, history: History, estimate: Estimate) -> Chance:
        """Return the effects of noise on each edge, from its target's noise and source's size."""
        loss = self.loss(history)
        n = loss.statistics.cascades
        energy = loss.statistics.Sigma.diagonal()
        if not (n > 0 and energy.min() > 0):
            return Chance(0.0, 0.0)
        rows = np.asarray(loss.rows(estimate))
        typical = np.exp(np.log(rows).mean())
        of_squares = np.sqrt(2 * rows / n) * np.sqrt(energy * history.squared / n)
        return Chance(of_squares * (typical / rows), of_squares / energy)

    def misses(self, estimates: list[Estimate], latest: InstantLoss) -> tuple[Array, Array]:
        """Return the scores among the nodes that are heard, and residuals in units of noise."""
        heard = latest.Y.any(axis=1)
        residuals = np.array([latest.residual(estimate)[heard] for estimate in estimates])
        variances = np.vecdot(residuals, residuals) / latest.Y.shape[1]
        factors = [determinant(estimate.A[heard][:, heard])[0] for estimate in estimates]
        residuals /= np.sqrt(variances.mean(axis=0))[:, None]
        scores = np.log(variances).mean(axis=1) + np.log(factors)
        return scores, residuals.reshape(len(estimates), -1)


class TwoStage(LeastSquares):
    """Least squares on the part of Y that X explains."""

    def extra(self, latest: InstantLoss) -> Array:
        """Return X Xᵀ."""
        X = latest.given[1]
        products = X @ X.T
        return products if isinstance(products, np.ndarray) else products.toarray()

    def loss(self, history: History, latest: InstantLoss | None = None) -> Instrumented:
        """Return the projected loss."""
        statistics = history.statistics
        return Instrumented(statistics, history.extra + np.zeros_like(statistics.Q))

    def chance(self, history: History, estimate: Estimate) -> Chance:
        """Return, for each edge, its target's noise times the size of its source's projection."""
        n = history.statistics.cascades or 1
        # The noise is that of Y as it was observed. The projection has lost most of it.
        variances = 2 * Likelihood(history.statistics, pooled=False).rows(estimate) / n
        energies = self.loss(history).energies()
        gradient = np.sqrt(variances * energies * history.squared / n)
        return Chance(gradient, gradient / np.where(energies > 0, energies, 1))

    def misses(self, estimates: list[Estimate], latest: InstantLoss) -> tuple[Array, Array]:
        """Score the predictions (I − A)⁻¹ B X, which use no Y, so shared noise cannot help them."""
        heard = latest.Y.any(axis=1)
        identity = np.eye(len(heard))
        try:
            predictions = [np.linalg.inv(identity - A) * b @ latest.X for A, b in estimates]
        except np.linalg.LinAlgError:
            return np.full(len(estimates), np.inf), np.zeros((len(estimates), 1))
        residuals = (latest.Y - np.array(predictions))[:, heard]
        squares = np.mean(residuals**2, axis=2)
        scaled = residuals / np.sqrt(squares.min(axis=0))[:, None]  # so that no unit matters
        return np.log(squares).mean(axis=1), scaled.reshape(len(estimates), -1)
