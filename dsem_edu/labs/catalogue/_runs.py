"""What labs share that fit simulated data and plot the error as they go."""

import functools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

import dsem_edu as dsem
from dsem_edu import plots
from dsem_edu.metrics import zero_guess
from dsem_edu.solvers import Statistics

EVERY = 10  # A trace of a large network keeps the estimate of every tenth interval.
SETTLED = 50  # Means leave out this many intervals at the start.


class Trace(NamedTuple):
    """A run so far: each interval's errors and edge count, and some of the estimates."""

    t: np.ndarray
    mse: np.ndarray
    relative_error: np.ndarray
    edges: np.ndarray
    estimates: np.ndarray
    every: int  # intervals between the estimates

    @property
    def mean_error(self) -> float:
        """The mean relative error once the start is over, or NaN until then."""
        return float(self.relative_error[SETTLED:].mean()) if len(self.t) > SETTLED else np.nan

    def estimate_at(self, t: int) -> tuple[int, np.ndarray]:
        """Return the last kept interval up to t that the run has reached, and its estimate."""
        kept = min(t // self.every, len(self.estimates))
        if kept == 0:
            return 1, np.zeros(self.estimates.shape[1:])
        return kept * self.every, self.estimates[kept - 1]


@functools.lru_cache(maxsize=2)
def simulated(pattern: str = "nonsmooth", **options: Any) -> Any:
    """Return `dsem_edu.simulate`'s data, shared between labs. Do not change its arrays."""
    return dsem.simulate(pattern, **options)


def summed(Ys: np.ndarray, X: np.ndarray) -> Statistics:
    """Return the running sums of all the intervals Ys, with nothing forgotten."""
    statistics = Statistics.empty(len(X))
    for Y in Ys:
        statistics = statistics.updated(Y, X, 1)
    return statistics


def mse_and_heat_maps(figure: Figure, A: np.ndarray, *, top: float, width: float) -> Any:
    """Make axes for an MSE up to `top`, `width` heat maps wide, the truth A, and an estimate."""
    T, N, _ = A.shape
    curve, truth, estimate = figure.subplots(1, 3, width_ratios=[width, 1, 1])
    curve.plot(range(1, T + 1), zero_guess(A), **plots.method_style("zero"))
    curve.set(xlim=(0, T), ylim=(0, top), xlabel="Interval t", ylabel="MSE")
    empty, vmax = np.zeros((N, N)), 1.2 * A.max()
    plots.adjacency(empty, vmax=vmax, colorbar=False, ax=truth)
    plots.adjacency(empty, vmax=vmax, ax=estimate).set_ylabel("")
    return curve, truth, estimate


def follow(data: Any, **options: Any) -> Iterator[Trace]:
    """Run ``Tracker(data.X, **options)`` over the data, and yield the trace after each interval."""
    return traced(
        map(dsem.Tracker(data.X, warn=False, **options).update, data.Y), data.A, every=EVERY
    )


def traced(estimates: Iterator[Any], truths: np.ndarray, *, every: int = 0) -> Iterator[Trace]:
    """Score a stream of estimates, a tracker's or a student's. Keep one in `every`, or none."""
    if not isinstance(estimates, Iterator):
        raise ValueError("It must yield an Estimate for each interval, not return one.")
    T, N, _ = truths.shape
    t, mse, relative, edges = np.arange(1, T + 1), np.empty(T), np.empty(T), np.empty(T, dtype=int)
    every = every or T + 1
    kept = np.empty((T // every, N, N), dtype=np.float32)
    done = 0
    for k, (truth, estimate) in enumerate(zip(truths, estimates, strict=False)):
        if not isinstance(estimate, tuple) or np.shape(estimate[0]) != truth.shape:
            raise ValueError(f"It must yield Estimate(A, b), with A of shape {truth.shape}.")
        miss, done = estimate[0] - truth, k + 1
        squared = np.vdot(miss, miss)
        mse[k], relative[k] = squared / N**2, squared / np.vdot(truth, truth)
        edges[k] = np.count_nonzero(estimate[0] != 0)
        if done % every == 0:
            kept[k // every] = estimate[0]
        scores = t[:done], mse[:done], relative[:done], edges[:done]
        yield Trace(*scores, kept[: done // every], every)
    if done < T:
        raise ValueError(f"It gave {done} estimate(s) for {T} intervals. Yield inside the loop.")
