"""Thousands of nodes, streamed: time beside the bare products, and the peak of memory."""

import tracemalloc

import numpy as np
from scipy import sparse

import dsem_edu as dsem
from benchmarks.timing import Rows, bare_products, seconds
from dsem_edu.arrays import Array


def cascades(N: int, T: int, C: int = 80) -> tuple[Array, Array]:
    """Draw Y and X on a random network with four edges a node, with no N×N array."""
    rng = np.random.default_rng(0)
    A = 0.1 * (sparse.random(N, N, density=4 / N, random_state=rng) > 0)
    A = sparse.triu(A, 1) + sparse.tril(A, -1)
    X, b = rng.uniform(0, 3, (N, C)), rng.standard_normal((N, 1))
    inputs = b * X + rng.standard_normal((T, N, C))
    Y = inputs
    for _ in range(30):
        Y = np.array([A @ y for y in Y]) + inputs
    return Y, X


def once(Y: Array, X: Array) -> tuple[float, ...]:
    """Return the seconds and peak bytes of a run, those of its check, and the bare seconds."""
    tracemalloc.start()
    tracker = dsem.Tracker(X, lam=200, inner=10)

    def run() -> None:
        for interval in Y:
            tracker.update(interval)

    own, peak = seconds(run), tracemalloc.get_traced_memory()[1]
    check, check_peak = seconds(tracker.diagnose), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    A = np.random.default_rng(0).random((len(X), len(X)))
    return own, peak, check, check_peak, seconds(lambda: bare_products(Y, X, A))


def compare(N: int, T: int, rounds: int) -> Rows:
    Y, X = cascades(N, T)
    own, peak, check, check_peak, bare = np.median([once(Y, X) for _ in range(rounds)], axis=0)
    array = 8 * N * N  # bytes
    return [
        (f"N = {N:,}, FISTA, 10 iterations", f"{own / T:.1f} s an interval"),
        ("… against the bare products", f"{own / bare:.2f} times as long"),
        ("… peak memory", f"{peak / array:.1f} N×N arrays"),
        ("… the check at the end of a run", f"{check:.0f} s, {check_peak / array:.1f} N×N arrays"),
    ]


def measure() -> Rows:
    return compare(2000, T=2, rounds=3) + compare(5000, T=1, rounds=1)
