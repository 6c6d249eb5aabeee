"""Two jobs against one, by the clock. It needs two idle cores."""

import time

import dsem_edu as dsem
from benchmarks.timing import Rows
from dsem_edu.experiments.crowd import simulate_crowd

NODES = 20_000


def measure() -> Rows:
    cascades, _ = simulate_crowd(NODES)
    spent = []
    for jobs in (1, 2, 2):
        start = time.perf_counter()
        dsem.track_cascades(cascades, n_jobs=jobs, progress=False, warn=False)
        spent.append(time.perf_counter() - start)
    one, cold, warm = spent
    return [
        (f"{NODES:,} nodes, one job", f"{one:.1f} s"),
        ("Two jobs, with their start", f"{cold:.1f} s, {one / cold:.2f} times as fast"),
        ("Two jobs, already started", f"{warm:.1f} s, {one / warm:.2f} times as fast"),
    ]
