"""Thousands of nodes in sparse records: the working set beside a product and scikit-learn."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.linear_model import Lasso

import dsem_edu as dsem
from benchmarks.timing import Rows, medians, seconds
from dsem_edu.arrays import Array
from dsem_edu.cascades import Cascades, DynamicNetwork
from dsem_edu.cascades.model.encoding import Encoder

SAMPLE = 60  # the rows that scikit-learn solves; its time is scaled up to all of them


def walks(N: int, C: int) -> Cascades:
    """Draw cascades as walks of 4 to 20 steps on a random network with five edges a node."""
    rng = np.random.default_rng(0)
    followers, path = rng.integers(N, size=(N, 5)), [np.arange(C) % N]
    for _ in range(19):
        path.append(followers[path[-1], rng.integers(5, size=C)])
    cascade, step = np.nonzero(np.arange(20) < rng.integers(4, 21, (C, 1)))
    times = rng.exponential(size=(C, 20)).cumsum(axis=1)[cascade, step]
    frame = {"cascade": cascade, "node": np.array(path)[step, cascade], "time": times}
    return Cascades(pd.DataFrame(frame))


def by_scikit_learn(network: DynamicNetwork, sample: int = SAMPLE) -> tuple[float, float]:
    """Solve some rows of the same problem. Return the time for all, and the largest difference."""
    N = len(network.nodes)
    A = network.matrix(sparse=True)
    Y, X, _ = network._encoder.matrices(0)
    energy = Y.power(2).sum(axis=1)
    size = np.sqrt((energy + 1) / (energy.mean() + 1))
    sources = sparse.vstack([Y.T, sparse.eye(N)], format="csc")  # The identity is the ridge.
    spent, gap = 0.0, 0.0
    for i in np.linspace(0, N - 1, sample).astype(int):
        costs = network.lam[0] * size / (2 * lead_share(network._encoder, i))
        # Scaling a column by 1 / cost gives it that cost. The columns ±x are almost free.
        scale, x = (np.arange(N) != i) / costs, 1e5 * np.r_[X[[i]].toarray()[0], np.zeros(N)]
        design = sparse.hstack([sources @ sparse.diags(scale), np.c_[x, -x]]).tocsc()
        design.indices, design.indptr = np.int32(design.indices), np.int32(design.indptr)
        target = np.r_[Y[[i]].toarray()[0], np.zeros(N)]
        lasso = Lasso(1 / len(target), positive=True, fit_intercept=False)
        spent += seconds(lambda: lasso.fit(design, target))  # noqa: B023
        gap = max(gap, np.abs(lasso.coef_[:N] * scale - A[[i]].toarray()[0]).max())
    return spent * N / sample, gap


def lead_share(encoder: Encoder, i: int) -> Array:
    """Return the share of their common cascades in which each node led i, with an imagined tie."""
    delay_of_i = np.full(len(encoder.ids), np.nan)
    delay_of_i[encoder.cascade[encoder.node == i]] = encoder.delay[encoder.node == i]
    lead = delay_of_i[encoder.cascade] - encoder.delay
    met = np.isfinite(lead)
    led = np.bincount(encoder.node[met], np.heaviside(lead[met], 0.5), len(encoder.nodes))
    return (led + 0.5) / (np.bincount(encoder.node[met], minlength=len(led)) + 1)


def compare(name: str, cascades: Cascades) -> Rows:
    N, fits = len(cascades.nodes), []
    P, Q = np.random.default_rng(0).random((2, N, N))
    own, product = medians(
        lambda: fits.append(dsem.track_cascades(cascades, progress=False, warn=False)),
        lambda: P @ Q,
        rounds=3,
    )
    peer, gap = by_scikit_learn(fits[-1])
    return [
        (
            f"{name}: {N:,} nodes, {len(cascades.to_frame()):,} adoptions",
            f"{own:.1f} s, the time of {own / product:.1f} dense N×N products",
        ),
        ("… scikit-learn's Lasso, row by row", f"{peer:.1f} s; weights differ by {gap:.0e}"),
    ]


def measure() -> Rows:
    rows = compare("Random walks", walks(3000, 5200))
    if not os.environ.get("DSEM_TEST_DATA"):
        return [*rows, ("MemeTracker", "skipped: set DSEM_TEST_DATA")]
    news = Path(os.environ["DSEM_TEST_DATA"]) / "memetracker-sample-cascades.txt.gz"
    return rows + compare("MemeTracker sample", dsem.read_cascades(news).select(top=3000))
