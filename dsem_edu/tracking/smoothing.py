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
from dsem_edu.solvers import InstantLoss, Statistics
from dsem_edu.tracking.advance import Callback, State
from dsem_edu.tracking.methods import find_method
from dsem_edu.tracking.settings import Settings
from dsem_edu.tracking.sums import Sums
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
    sums: Sums


class Smoothed(NamedTuple):
    """The second pass, in the place of a tracker's memory."""

    steps: Iterator[Step]
    statistics: Statistics
    state: State
    beta: float = math.nan
    usual: Array | None = None
    since: int = 0
    jump: int | None = None

    @property
    def solved(self) -> State:
        """The solver's state on the sums."""
        return self.state

    def advanced(
        self, latest: InstantLoss, t: int, settings: Settings, callback: Callback | None
    ) -> "Smoothed":
        """Return the estimate for Y[t]."""
        beta, factor, first, sums = next(self.steps)
        since, usual = (t, None) if first else (self.since, self.usual)
        window = Window(beta, sums, self.state)
        for _ in range(WARM_UP if first else 1):
            window = window.fitted(Context(settings, latest, t, factor, usual), callback)
        usual = averaged(usual, window.state.estimate.A, t + 1 - since)
        jump = t if first and t else None
        return Smoothed(self.steps, sums.statistics, window.state, beta, usual, since, jump)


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
        self._pair, self._T = pair, T
        remedy = "Use fewer nodes or intervals, or leave smoothing out."
        check_memory(6 * math.sqrt(T) * self._feed.N**2, remedy, "Smoothing's sums")

    def plan(self, follow: Callable[..., Any]) -> None:
        """Make the first pass, with ``follow(tracker, pairs, T, score=)`` as its loop."""
        online, T = self._online, self._T

        def choices(t: int, _: object) -> tuple[float, float, int]:
            assert online._latest
            return online.beta, online._memory.factor, online._latest.loss.Y.shape[1]

        try:
            run = follow(online, map(self._pair, range(T)), T, score=choices)
        except (ValueError, KeyboardInterrupt) as stop:
            vars(stop).pop("run", None)  # It holds no smoothed estimate.
            raise
        self.nodes = online.nodes
        steps = self._steps(run.scores, online.change_points)
        self._memory = Smoothed(steps, self._memory.statistics, self._memory.state)
        del self._online

    def _steps(self, chosen: Array, jumps: list[int]) -> Iterator[Step]:
        """Yield a step for each interval, from the first pass's choices and jumps."""
        settings = self._settings

        def sums_of(t: int) -> Sums:
            return Sums.of(self._feed.interval(*self._pair(t), self.nodes).loss, t, settings)

        for span in map(range, [0, *jumps], [*jumps, self._T]):
            betas, factors = _running_median(chosen[span]).T
            betas = np.full(len(span), settings.beta or betas ** (1 / WIDER))
            empty = Sums.empty(self._feed.N, settings.ridge)
            for k, sums in enumerate(two_sided(sums_of, span, betas, empty)):
                yield Step(float(betas[k]), float(factors[k]), k == 0, sums)


def two_sided(
    sums_of: Callable[[int], Sums], span: range, betas: Array, empty: Sums
) -> Iterator[Sums]:
    """Yield for each t in the span the sums in which interval τ has the weight β^|t − τ|.

    Where β varies, a weight is the product of the β between t and τ. The later intervals' part
    comes from a recursion backwards in time. To save memory that is kept only at every √T-th
    interval, and worked out again in between.
    """

    def later(k: int, following: Sums) -> Sums:
        """Return the sums after position k, given those after position k + 1."""
        return following.plus(sums_of(span[k + 1])).faded(betas[k + 1])

    T, stride = len(span), math.isqrt(len(span))
    after = empty.faded(0.0)
    saved = {T - 1: after}
    for k in range(T - 2, stride - 2, -1):
        after = later(k, after)
        if (k + 1) % stride == 0:
            saved[k] = after
    before = empty
    for start in range(0, T, stride):
        last = min(start + stride, T) - 1
        block = [saved.pop(last)]
        for k in range(last - 1, start - 1, -1):
            block.append(later(k, block[-1]))
        for k in range(start, last + 1):
            before = before.faded(betas[k]).plus(sums_of(span[k]))
            yield before.plus(block.pop())


def _running_median(rows: Array) -> Array:
    """Return the medians of the nearby rows, each weighted by its last entry: the cascades."""
    near = (rows[max(k - REACH, 0) : k + REACH + 1] for k in range(len(rows)))
    median = partial(np.quantile, q=0.5, axis=0, method="inverted_cdf")
    return np.array([median(part[:, :-1], weights=part[:, -1] + 1e-9) for part in near])
