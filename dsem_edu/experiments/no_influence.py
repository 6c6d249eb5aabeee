"""Cascades in which nobody follows anybody, for measuring how often a test raises a false alarm."""

import numpy as np
import pandas as pd

from dsem_edu.cascades.records import Cascades
from dsem_edu.checks import check_choice, check_count, check_memory
from dsem_edu.experiments.diffusion import _numbered

__all__ = ["simulate_no_influence"]

KINDS = ("plain", "early nodes", "periods", "hits", "all three", "fixed lags", "shared tastes")


def simulate_no_influence(
    kind: str = "plain", *, N: int = 20, C: int = 300, seed: int | None = 0
) -> Cascades:
    """Let each node decide alone whether and when to adopt each cascade.

    Cascade c becomes available at time 10 c. The true network has no edge, so every edge that a
    method finds here is false. A cascade or a node without any adoption is not in the result.

    Parameters
    ----------
    kind : str
        "plain": each node adopts with probability 0.4, after an exponential delay of mean 1.
        "early nodes": the nodes' mean delays range from 0.2 to 5.
        "periods": each node is active during a stretch of 30% to 60% of the record.
        "hits": the cascades differ in popularity, so that some reach nearly every node.
        "all three": early nodes, periods and hits together.
        "fixed lags": each node's delay is a constant between 1 and 9, give or take 0.1.
        "shared tastes": the even nodes prefer half of the cascades, and the odd nodes the rest.
        This is homophily. It passes the usual test of edges, but not the test of order.
    N, C : int
        The numbers of nodes and cascades.

    Returns
    -------
    Cascades

    Examples
    --------
    >>> len(simulate_no_influence("periods", N=12).nodes)
    12
    """
    check_choice("kind", kind, KINDS)
    N, C, rng = check_count("N", N, 2), check_count("C", C), np.random.default_rng(seed)
    check_memory(6 * N * C, "Use a smaller N or C.")
    chance, delay = np.full((C, N), 0.4), rng.exponential(size=(C, N))
    if kind in ("early nodes", "all three"):
        delay *= rng.permutation(np.geomspace(0.2, 5, N))
    if kind in ("hits", "all three"):
        chance[:] = rng.beta(0.8, 1.2, (C, 1))
    if kind in ("periods", "all three"):
        length = rng.uniform(0.3, 0.6, N)
        elapsed = np.arange(C)[:, None] / C - rng.uniform(0, 1 - length)
        chance = np.sqrt(chance) * (elapsed >= 0) * (elapsed < length)
    if kind == "fixed lags":
        delay = rng.normal(rng.uniform(1, 9, N), 0.1, (C, N))
    if kind == "shared tastes":
        chance = np.where(rng.integers(2, size=(C, 1)) == np.arange(N) % 2, 0.7, 0.1)
    cascade, node = np.nonzero(rng.random((C, N)) < chance)
    time = 10 * cascade + delay[cascade, node]
    names = {"cascade": _numbered(C)[cascade], "node": _numbered(N)[node]}
    return Cascades(pd.DataFrame({**names, "time": time}))
