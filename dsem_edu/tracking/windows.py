"""One window on the past: its forgetting factor, its sums, and the estimate fitted to them."""

import math
from typing import NamedTuple

import numpy as np

from dsem_edu.arrays import Array
from dsem_edu.solvers import L1, Estimate, Loss, Penalty, Statistics
from dsem_edu.tracking.advance import Callback, State, advance
from dsem_edu.tracking.history import Arrival, History
from dsem_edu.tracking.rules import PLAIN_L1
from dsem_edu.tracking.settings import Settings

NEW_EDGE_FACTOR = 1.8  # in the adaptive lasso, multiplies λ for an edge that has not been seen
USUAL_EDGE_FACTOR = 0.27  # and for one that is usually there
HALFWAY_WEIGHT = 0.3  # the usual weight, in standard errors, at which λ is halfway between the two


class Context(NamedTuple):
    """What a window is fitted with in one interval."""

    settings: Settings
    arrival: Arrival
    factor: float  # the automatic λ, as a multiple of the gradient that noise gives
    usual: Array | None = None  # the average network since the last jump, to lean on


class Window(NamedTuple):
    """A tracker with one β."""

    beta: float
    history: History
    state: State

    @classmethod
    def empty(cls, nodes: int, ridge: float) -> "Window":
        """Return a window before any data, which forgets nothing."""
        return cls(1.0, History(Statistics.empty(nodes, ridge)), State(Estimate.initial(nodes)))

    def extended(self, arrival: Arrival) -> "Window":
        """Return the window with one more interval in its sums."""
        return Window(self.beta, self.history.extended(arrival, self.beta), self.state)

    def fitted(self, context: Context, callback: Callback | None = None) -> "Window":
        """Return the window with its estimate fitted to its sums, from a warm start."""
        settings = context.settings
        statistics = self.history.statistics
        state = self.state
        if settings.unitless and not state.iterations:
            state = State(Loss(statistics).without_edges())
        if settings.lam is None:
            lam, penalty = self._automatic(state.estimate, context)
        else:
            lam = settings.lam.lam_at(context.arrival.t + 1, statistics)
            penalty = settings.penalty.penalty_for(lam, self.history.tally)
        loss = settings.method.criterion.loss(self.history, context.arrival.latest)
        stop = settings.stop
        if settings.tapered:  # The warm start is as good as the newest interval's share is small.
            share = context.arrival.latest.Y.shape[1] / max(statistics.cascades, 1)
            stop = {"inner": max(math.ceil(stop["inner"] * share), 1)}
        state = advance(state, loss, lam, penalty, settings, callback, stop)
        return Window(self.beta, self.history, state)

    def _automatic(self, estimate: Estimate, context: Context) -> tuple[float, Penalty]:
        """Return the automatic λ and its penalty. Under ℓ₁, each edge may have a λ of its own.

        Given the usual network, this is an adaptive lasso (Zou, 2006): edges that have usually
        been there are penalised less, and the others more.
        """
        settings = context.settings
        chance = settings.method.criterion.chance(self.history, estimate)
        each = context.factor * chance.gradient
        lam = float(np.mean(each))
        if settings.penalty != PLAIN_L1:
            return lam, settings.penalty.penalty_for(lam, self.history.tally)
        if context.usual is not None:
            halfway = HALFWAY_WEIGHT * chance.weight + 1e-300
            novelty = halfway / (halfway + np.abs(context.usual))
            each = each * (USUAL_EDGE_FACTOR + (NEW_EDGE_FACTOR - USUAL_EDGE_FACTOR) * novelty)
        return lam, L1(each)
