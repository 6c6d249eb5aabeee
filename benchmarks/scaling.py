"""How time grows with T and C, and what 100,000 intervals do to a tracker."""

import gc
import tracemalloc
from functools import partial

import numpy as np

import dsem_edu as dsem
from benchmarks.timing import Rows, medians
from dsem_edu.arrays import Array


def run(Y: Array, X: Array, T: int) -> None:
    stream = (Y[t % len(Y)] for t in range(T))
    dsem.track(stream, X, lam=200, keep=[], progress=False, warn=False)


def growth() -> Rows:
    usual, wide, wider = (dsem.simulate("static", C=C, T=50) for C in (80, 800, 8000))
    base, long, by_10, by_100 = medians(
        partial(run, usual.Y, usual.X, 1000),
        partial(run, usual.Y, usual.X, 10_000),
        partial(run, wide.Y, wide.X, 1000),
        partial(run, wider.Y, wider.X, 1000),
        rounds=3,
    )
    return [
        ("T = 10,000 against 1,000", f"{long / base:.1f} times as long"),
        ("C = 800 against 80", f"{by_10 / base:.1f} times as long"),
        ("C = 8,000 against 800", f"{by_100 / by_10:.1f} times as long"),
    ]


def endurance(beta: float, period: int = 1000, laps: int = 100) -> Rows:
    """Replay one stretch of data, for which the exact sums have a closed form."""
    data = dsem.simulate("static", T=period)
    tracker = dsem.Tracker(data.X, beta=beta, lam=200, inner=2)
    memory, errors = np.empty((2, laps))
    tracemalloc.start()
    for lap in range(laps):
        for Y in data.Y:
            tracker.update(Y)
        errors[lap] = dsem.relative_error(tracker.estimate.A, data.A[0])
        gc.collect()
        memory[lap] = tracemalloc.get_traced_memory()[0] / 1000
    tracemalloc.stop()
    weights = (beta ** np.arange(period * laps)[::-1]).reshape(laps, period).sum(axis=0)
    exact = np.tensordot(weights, data.Y @ data.Y.transpose(0, 2, 1), 1)
    exact += beta ** (period * laps) * np.eye(len(exact))
    drift = np.abs(tracker.loss.statistics.Sigma - exact).max() / exact.max()
    return [
        (
            f"β = {beta:g}: memory after 2,000 and 100,000 intervals",
            f"{memory[1]:.0f} and {memory[-1]:.0f} kB",
        ),
        ("… relative error then", f"{errors[1]:.3f} and {errors[-1]:.3f}"),
        ("… rounding error in Σ at the end", f"{drift:.0e} of its largest entry"),
    ]


def measure() -> Rows:
    return growth() + endurance(0.98) + endurance(1.0)
