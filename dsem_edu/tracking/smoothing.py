"""Smoothing: each estimate uses the later intervals too, as far as the next jump.

A first pass with ``beta="auto"`` finds the jumps, and how fast the network drifts. In the second,
the weights fall off on both sides of each interval, and stop at a jump.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from dsem_edu.arrays import Array
from dsem_edu.checks import check_memory
from dsem_edu.solvers import Statistics
from dsem_edu.tracking.advance import Callback
from dsem_edu.tracking.engine import Engine
from dsem_edu.tracking.history import Arrival, History
from dsem_edu.tracking.methods import find_method
from dsem_edu.tracking.tracker import Tracker
from dsem_edu.tracking.windows import Context, Window, averaged

REACH = 50  # the first pass's choices are noisy: take their median this far on each side
WIDER = 1.4  # lags from the two sides cancel, so a window may be this many times as long
WARM_UP = 10  # fits to the first interval after a jump, which has no warm start


class Step(NamedTuple):
    """What the second pass needs in one interval."""

    beta: float
    factor: float
    first: bool  # whether the interval begins the record, or follows a jump
    history: History


class Smoother(Tracker):
    """A tracker that has read all T intervals beforehand, from ``pair(t)``, which gives (Y, X).

    Call `plan`, and then `update` with each interval in turn.
    """

    def __init__(
        self, pair: Callable[[int], tuple[Any, Any]], T: int, X: Any, method: Any, **options: Any
    ) -> None:
        if "beta" not in (found := find_method(method)).shared:
            raise ValueError(
                f"The method {found.name} keeps no sums over the intervals, so it cannot smooth. "
                'Leave smoothing out, or choose another method, such as "mle".'
            )
        beta = options.pop("beta", None)
        super().__init__(X, method, beta="auto" if beta is None else beta, warn=False, **options)
        self._online = Tracker(X, method, beta="auto", warn=False, **options)
        self._pair = pair
        self._T = T
        remedy = "Use fewer nodes or intervals, or leave smoothing out."
        check_memory(6 * math.sqrt(T) * self._feed.N**2, remedy, "Smoothing's sums")

    def plan(self, follow: Callable[..., Any]) -> None:
        """Make the first pass, with ``follow(tracker, pairs, T, score=)`` as its loop."""
        online, T = self._online, self._T

        def choices(t: int, _: object) -> tuple[float, float, int]:
            assert online._latest
            return online.beta, online._engine.factor, online._latest.loss.Y.shape[1]

        try:
            run = follow(online, map(self._pair, range(T)), T, score=choices)
        except (Exception, KeyboardInterrupt) as stop:
            vars(stop).pop("run", None)  # It holds no smoothed estimate.
            raise
        self.nodes = online.nodes
        self._steps = self._planned(run.scores, online.change_points)
        del self._online

    def _planned(self, chosen: Array, jumps: list[int]) -> Iterator[Step]:
        """Yield a step for each interval, from the first pass's choices and jumps."""
        settings = self._settings

        def arrival(t: int) -> Arrival:
            return self._arrival(self._feed.interval(*self._pair(t), self.nodes).loss, t)

        empty = self._engine.leading.history
        for span in map(range, [0, *jumps], [*jumps, self._T]):
            betas, factors = _running_median(chosen[span]).T
            betas = np.full(len(span), settings.beta or betas ** (1 / WIDER))
            for k, history in enumerate(two_sided(arrival, span, betas, empty)):
                yield Step(float(betas[k]), float(factors[k]), k == 0, history)

    def _advanced(self, arrival: Arrival, callback: Callback | None) -> Engine:
        """Fit the one window of the second pass."""
        beta, factor, first, history = next(self._steps)
        since = arrival.t if first else self._engine.since
        usual = None if first else self._engine.usual
        window = Window(beta, history, self._engine.leading.state)
        for _ in range(WARM_UP if first else 1):
            window = window.fitted(Context(self._settings, arrival, factor, usual), callback)
        usual = averaged(usual, window.state.estimate.A, arrival.t + 1 - since)
        return Engine((window,), np.ones(1), usual=usual, since=since)


def two_sided(
    arrival: Callable[[int], Arrival], span: range, betas: Array, empty: History
) -> Iterator[History]:
    """Yield for each t in the span the sums in which interval τ has the discount β^|t − τ|.

    Where β varies, a discount is the product of the β between t and τ. The later intervals' part
    comes from a recursion backwards in time. To save memory that is kept only at every √T-th
    interval, and worked out again in between.
    """
    T = len(span)
    stride = math.isqrt(T)
    fading = [*betas, 0.0]
    saved = {T: History(Statistics.empty(len(empty.statistics.xx), ridge=0))}
    onwards = saved[T]  # the sums from position k to the end
    for k in range(T - 1, stride - 1, -1):
        onwards = onwards.extended(arrival(span[k]), fading[k + 1])
        if k % stride == 0:
            saved[k] = onwards
    before = empty
    for start in range(0, T, stride):
        end = min(start + stride, T)
        block = [saved.pop(end)]
        for k in range(end - 1, start, -1):
            block.append(block[-1].extended(arrival(span[k]), fading[k + 1]))
        for k in range(start, end):
            before = before.extended(arrival(span[k]), fading[k])
            yield before.plus(block.pop(), fading[k + 1])


def _running_median(rows: Array) -> Array:
    """Return the medians of the nearby rows, each weighted by its last entry: the cascades."""
    near = (rows[max(k - REACH, 0) : k + REACH + 1] for k in range(len(rows)))
    median = partial(np.quantile, q=0.5, axis=0, method="inverted_cdf")
    return np.array([median(part[:, :-1], weights=part[:, -1] + 1e-9) for part in near])
