"""Smoothing: each estimate uses the later intervals too, as far as the next jump.

A first pass with ``beta="auto"`` finds the jumps, the level of λ and the usual edges. In the
second, the discounts fall off on both sides of each interval, and stop at a jump. How fast they
fall is chosen by leaving intervals out, and seeing which β predicts them best from the rest.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from dsem_edu.arrays import Array
from dsem_edu.checks import check_memory
from dsem_edu.solvers import Statistics
from dsem_edu.tracking.advance import Callback
from dsem_edu.tracking.engine import Engine
from dsem_edu.tracking.history import Arrival, History
from dsem_edu.tracking.methods import find_method
from dsem_edu.tracking.mixing import Scores
from dsem_edu.tracking.tracker import Tracker, updates
from dsem_edu.tracking.windows import Context, Window

BETAS = np.array([1.0, 0.99, 0.97, 0.94, 0.89, 0.82, 0.72, 0.55])  # a tie goes to the first
LEFT_OUT = 4  # one interval in this many is left out, in turn, to score those
REACH = 100  # intervals over which the evidence for a β or a λ is pooled
STRICTER = 1.3  # on the automatic λ: the usual edges get a lower one, so the rest can bear more
ITERATIONS = 3  # for each fit, where the first pass chooses its own number
WARM_UP = 10  # fits to the first interval after a jump, which has no warm start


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
        if self._settings.tapered:
            self._settings.tapered = False
            self._settings.stop = {"inner": ITERATIONS}
        self._pair = pair
        self._T = T
        remedy = "Use fewer nodes or intervals, or leave smoothing out."
        check_memory(6 * math.sqrt(T) * self._feed.N**2, remedy, "Smoothing's sums")

    def plan(self, progress: bool | None) -> None:
        """Make the first pass.

        The usual network, whose edges get a lower λ, is the mean of that pass between two jumps.
        A mean of the smoother's own estimates would confirm their errors: an edge that they once
        lost or reversed would stay so.
        """
        online = self._online
        factors = []
        seen: Counter[int] = Counter()
        self._usual: dict[int, Array] = {}  # by the first interval after a jump
        for A, _ in updates(online, map(self._pair, range(self._T)), self._T, progress):
            factors.append(STRICTER * online._engine.factor)
            since = online._engine.since
            seen[since] += 1
            mean = self._usual.get(since, A)
            self._usual[since] = mean + (A - mean) / seen[since]
        self.nodes = online.nodes
        self._engines = self._second_pass(np.array(factors), online.change_points)
        del self._online

    def _advanced(self, arrival: Arrival, callback: Callback | None) -> Engine:
        return next(self._engines)

    def _second_pass(self, factors: Array, jumps: list[int]) -> Iterator[Engine]:
        """Yield an engine for each interval, from the first pass's levels of λ and its jumps."""
        for span in map(range, [0, *jumps], [*jumps, self._T]):
            own = factors[span]
            own = np.array([np.median(own[max(k - REACH, 0) : k + REACH]) for k in range(len(own))])
            betas = np.full(len(span), self._settings.beta or self._chosen_betas(span, own))
            for _, window in self._fits(span, betas, own, leave_out=False):
                yield Engine((window,), np.ones(1), since=span.start)

    def _chosen_betas(self, span: range, factors: Array) -> Array:
        """Return for each interval the β that best predicts the left-out intervals near it."""
        criterion = self._settings.method.criterion
        evidence = np.zeros((len(span), len(BETAS)))
        for j, beta in enumerate(BETAS):
            betas = np.full(len(span), beta)
            for arrival, window in self._fits(span, betas, factors, leave_out=True):
                if scores := Scores.of([window.state.estimate], arrival.latest, criterion):
                    nearness = np.exp(-np.abs(np.array(span) - arrival.t) / REACH)
                    evidence[:, j] += nearness * arrival.latest.Y.shape[1] * scores.each[0]
        return BETAS[evidence.argmin(axis=1)]

    def _fits(
        self, span: range, betas: Array, factors: Array, leave_out: bool
    ) -> Iterator[tuple[Arrival, Window]]:
        """Yield each interval, and a window fitted around it. Or only some, each fitted without."""
        window = self._engine.leading
        first = 1 if leave_out else 0
        empty = Window.empty(self._feed.N, self._settings.ridge).history
        for k, (arrival, others) in enumerate(two_sided(self._read, span, betas, empty)):
            if leave_out and k % LEFT_OUT != first:
                continue
            history = others if leave_out else others.extended(arrival, 1.0)
            window = Window(float(betas[k]), history, window.state)
            context = Context(self._settings, arrival, factors[k], self._usual[span.start])
            for _ in range(WARM_UP if k == first else 1):
                window = window.fitted(context)
            yield arrival, window

    def _read(self, t: int) -> Arrival:
        return self._arrival(self._feed.interval(*self._pair(t), self.nodes).loss, t)


def two_sided(
    arrival: Callable[[int], Arrival], span: range, betas: Array, empty: History
) -> Iterator[tuple[Arrival, History]]:
    """Yield each interval t of the span, and the sums of the others with the discounts β^|t − τ|.

    Where β varies, a discount is the product of the β between t and τ. The later intervals' part
    comes from a recursion backwards in time. To save memory that is kept only at every √T-th
    interval, and worked out again in between.
    """
    T = len(span)
    stride = math.isqrt(T)
    fading = [*betas, 0.0]
    nothing = History(Statistics.empty(len(empty.statistics.xx), ridge=0))
    saved = {T: nothing}
    onwards = nothing  # the sums from position k to the end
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
            newest = arrival(span[k])
            yield newest, nothing.plus(before, fading[k]).plus(block.pop(), fading[k + 1])
            before = before.extended(newest, fading[k])
