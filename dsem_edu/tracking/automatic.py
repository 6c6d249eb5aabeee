"""``lam="auto"``: a level set by the noise, corrected by one-step-ahead validation."""

from typing import NamedTuple

import numpy as np

from dsem_edu.arrays import Array
from dsem_edu.solvers import InstantLoss
from dsem_edu.tracking.advance import Callback, State
from dsem_edu.tracking.criteria import LeastSquares
from dsem_edu.tracking.mixing import Scores
from dsem_edu.tracking.windows import Context, Window

RATIO = 1.5  # between neighbouring rungs of the ladder of λ
PATIENCE = 5  # intervals of evidence before λ may move again
FADING = 0.9  # of old evidence, per interval
HIGHEST_RUNG = 8  # λ stays within this many rungs of the noise level


class LamSearch(NamedTuple):
    """Fits of the leading window at three neighbouring λ, of which the middle one is in use.

    Before an interval is used for fitting, each is scored on it. When a neighbour has the best
    record, the three move one rung its way.
    """

    states: tuple[State, ...]
    rung: int = 0
    records: Array = np.zeros(3)
    waited: int = 0

    @property
    def factor(self) -> float:
        """The middle λ, as a multiple of the noise level."""
        return RATIO**self.rung

    def fitted(
        self, leading: Window, context: Context, callback: Callback | None
    ) -> tuple[Window, "LamSearch"]:
        """Fit a window at all three λ. Return its middle fit, and the search."""
        low, middle, high = (leading._replace(state=state) for state in self.states)
        middle = middle.fitted(context, callback)
        low = low.fitted(context._replace(factor=self.factor / RATIO))
        high = high.fitted(context._replace(factor=self.factor * RATIO))
        return middle, self._replace(states=(low.state, middle.state, high.state))

    def judged(self, latest: InstantLoss, criterion: LeastSquares) -> "LamSearch":
        """Score the three on an interval that they have not seen, and move if it is time."""
        scores = Scores.of([state.estimate for state in self.states], latest, criterion)
        if scores is None:
            return self
        low, middle, high = self.states
        records = FADING * self.records + scores.each
        side = min((0, -1, 1), key=lambda side: records[1 + side])
        if records.min() == records.max() and not low.estimate.A.any():
            side = -1  # all three are empty, so only a smaller λ can tell us anything
        if side == 0 or self.waited < PATIENCE or abs(self.rung + side) > HIGHEST_RUNG:
            return self._replace(records=records, waited=self.waited + 1)
        return LamSearch((low, low, middle) if side < 0 else (middle, high, high), self.rung + side)
