"""One window on the past: its forgetting factor, its sums, and the estimate fitted to them."""

import math
from typing import Any, NamedTuple

import numpy as np

from dsem_edu.arrays import Array
from dsem_edu.solvers import L1, InstantLoss, Loss, Penalty
from dsem_edu.tracking.advance import Callback, State, advance
from dsem_edu.tracking.selection import noise_level
from dsem_edu.tracking.settings import Settings
from dsem_edu.tracking.sums import Sums

SHORT = 0.9  # a window with a lower β has too few data to find the edges by itself
DEAREST, CHEAPEST = 1.8, 0.27  # its λ for an edge never seen and for a usual one, as multiples
HALFWAY = 0.3  # the usual weight, in standard errors, at which λ is halfway between the two


class Context(NamedTuple):
    """What the windows have in common in one interval."""

    settings: Settings
    latest: InstantLoss
    t: int  # the index into Y
    factor: float  # the automatic λ as a multiple of the noise level
    usual: Array | None  # the average network since the last jump


class Window(NamedTuple):
    """A tracker with one β."""

    beta: float
    sums: Sums
    state: State

    def extended(self, newest: Sums) -> "Window":
        """Return the window with one more interval in its sums."""
        return self._replace(sums=self.sums.faded(self.beta).plus(newest))

    def fitted(self, context: Context, callback: Callback | None = None) -> "Window":
        """Return the window with its estimate fitted to its sums, from a warm start."""
        settings = context.settings
        loss = settings.method.loss_on(self.sums.statistics, context.latest)
        state, weights = self.state.started(loss, settings), None
        if settings.lam is None:
            lam, weights = self._automatic(loss, state, context)
        elif hasattr(settings.lam, "of_sums"):
            lam = settings.lam.of_sums(self.sums.statistics)
        else:
            lam = settings.lam(context.t + 1)
        penalty: Penalty
        if weights is not None:
            penalty = L1(lam * weights)
        elif hasattr(settings.penalty, "tally"):
            penalty = settings.penalty(lam, self.sums.tally)  # type: ignore[call-arg]
        else:
            penalty = settings.penalty(lam)
        return self._replace(state=advance(state, loss, lam, settings, callback, penalty))

    def _automatic(self, loss: Any, state: State, context: Context) -> tuple[float, Array | None]:
        """Return λ, and for a short window under ℓ₁ also each edge's multiple of it.

        The multiples are an adaptive lasso (Zou, 2006): edges that have usually been there since
        the last jump are penalised less, and the others more.
        """
        statistics, N = self.sums.statistics, len(state.estimate.b)
        n, energy = statistics.cascades, float(statistics.Sigma.trace())
        if not (n > 0 and energy > 0):
            return 0.0, None
        squares: Loss = getattr(loss, "squares", loss)
        variance = 2 * squares.value(state.estimate) / (N * n)
        level = noise_level(variance, energy * self.sums.squared / n, N)
        plain = self.beta >= SHORT or context.settings.penalty is not L1
        if plain or context.usual is None or not 0 < level < math.inf:
            return context.factor * level, None
        halfway = HALFWAY * level * N / energy  # the gradient's noise over the curvature
        share = halfway / (halfway + np.abs(context.usual))
        return context.factor * level, CHEAPEST + (DEAREST - CHEAPEST) * share


def averaged(usual: Array | None, A: Array, age: int) -> Array:
    """Return the running average of the estimates, ``age`` intervals after the last jump.

    Later estimates rest on more data and count for more. It remembers at most about 50.
    """
    return A if usual is None else usual + max(2 / (age + 1), 0.02) * (A - usual)
