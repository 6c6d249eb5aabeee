"""Sparse records of many nodes. For one size alone: ``python -m benchmarks.crowd 1000000``."""

import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import dsem_edu as dsem
from benchmarks.timing import Rows, seconds
from dsem_edu.cascades import Cascades
from dsem_edu.cascades.results.snapshots import ranked
from dsem_edu.experiments.crowd import simulate_crowd

SAMPLE = 10  # the rows that scikit-learn solves


def one_size(N: int) -> Rows:
    """Track a simulated crowd. The peak of memory is the whole process's, so use a new one."""
    from benchmarks.working_set import by_scikit_learn

    cascades, truth = simulate_crowd(N)
    adoptions = len(cascades.to_frame())
    with threadpool_limits(1):
        wall, cpu = time.perf_counter(), time.process_time()
        network = dsem.track_cascades(cascades, warn=False)
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        gigabytes = peak / 1e9 if sys.platform == "darwin" else 1024 * peak / 1e9
        A = network.matrix(sparse=True)
        i, j, _ = ranked(A, 3 * N)
        peer, gap = by_scikit_learn(network, SAMPLE)
    return [
        (f"{N:,} nodes, {adoptions:,} adoptions", f"{cpu:.1f} s, and {wall:.1f} s by the clock"),
        ("… for each adoption", f"{1e6 * cpu / adoptions:.0f} µs"),
        ("… peak memory, with the simulation", f"{gigabytes:.2f} GB"),
        ("… edges a node", f"{A.nnz / N:.1f}"),
        ("… true share of the 3N heaviest edges", f"{truth[i, j].mean():.3f}"),
        ("… share of the true edges with a weight", f"{A.multiply(truth).nnz / truth.nnz:.3f}"),
        ("… scikit-learn's Lasso, row by row", f"{peer:,.0f} s; weights differ by {gap:.0e}"),
    ]


def uneven(N: int = 4000) -> Rows:
    """Time a crowd alone, with three huge cascades, and with ten very busy nodes."""
    rng = np.random.default_rng(0)
    frame = simulate_crowd(N)[0].to_frame().astype({"cascade": int, "node": int})
    starts = frame.groupby("cascade")["time"].min().to_numpy()
    C = len(starts)

    def huge(k: int, size: int) -> pd.DataFrame:
        nodes = rng.choice(N, size, replace=False)
        return pd.DataFrame({"cascade": C + k, "node": nodes, "time": rng.exponential(2, size)})

    def busy(k: int, count: int) -> pd.DataFrame:
        chosen = rng.choice(C, count, replace=False)
        times = starts[chosen] + rng.exponential(1, count)
        return pd.DataFrame({"cascade": chosen, "node": N + k, "time": times})

    additions = {
        f"{N:,} nodes": [],
        "… and three cascades of 1,000 nodes": [huge(k, 1000) for k in range(3)],
        "… and three cascades of 3,000 nodes": [huge(k, 3000) for k in range(3)],
        "… and ten nodes with 1,000 adoptions": [busy(k, 1000) for k in range(10)],
        "… and ten nodes with 5,000 adoptions": [busy(k, 5000) for k in range(10)],
    }
    rows = []
    for name, added in additions.items():
        cascades = Cascades(pd.concat([frame, *added]))
        spent = seconds(lambda: dsem.track_cascades(cascades, warn=False))  # noqa: B023
        rows.append((name, f"{spent:.0f} s"))
    return rows


def measure() -> Rows:
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        sizes = [row for rows in pool.map(one_size, [3000, 100_000]) for row in rows]
    return sizes + uneven()


if __name__ == "__main__":
    for label, figure in one_size(int(sys.argv[1])):
        print(f"| {label} | {figure} |")
