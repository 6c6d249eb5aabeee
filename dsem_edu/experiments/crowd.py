"""Small cascades in a large crowd, simulated without any N×N array."""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from dsem_edu.cascades import Cascades
from dsem_edu.checks import check_count

__all__ = ["simulate_crowd"]

FOLLOWERS = 3
CHANCE = 0.55  # that a follower takes up what it sees
STEPS = 3  # from the first adopter, after which a cascade is stale
CASCADES = 1.73  # for each node, which gives a node about 17 adoptions


def simulate_crowd(N: int, *, seed: int | None = 0) -> tuple[Cascades, csr_array]:
    """Simulate cascades of about ten nodes on a fixed network, where each node has three followers.

    Parameters
    ----------
    N : int
        The number of nodes.
    seed : int or None

    Returns
    -------
    cascades : Cascades
        The nodes are named by their numbers, in order. Cascades start at times from 0 to 1,000,
        and each step takes an exponential delay of mean 1.
    truth : sparse array, shape (N, N)
        True at [i, j] if i follows j.

    Examples
    --------
    >>> cascades, truth = simulate_crowd(200)
    >>> len(cascades.nodes), len(cascades), truth.shape
    (200, 346, (200, 200))
    """
    N = check_count("N", N, least=2)
    rng = np.random.default_rng(seed)
    sources = np.arange(N).repeat(FOLLOWERS)
    targets = (sources + rng.integers(1, N, len(sources))) % N
    followers = targets.reshape(N, FOLLOWERS)
    cascade = np.arange(round(CASCADES * N))
    node = cascade % N
    time = rng.uniform(0, 1000, len(cascade))
    waves = [pd.DataFrame({"cascade": cascade, "node": node, "time": time})]
    for _ in range(STEPS):
        parent, which = np.nonzero(rng.random((len(node), FOLLOWERS)) < CHANCE)
        cascade = cascade[parent]
        node = followers[node[parent], which]
        time = time[parent] + rng.exponential(size=len(parent))
        waves.append(pd.DataFrame({"cascade": cascade, "node": node, "time": time}))
    truth = csr_array((np.ones(len(sources), dtype=bool), (targets, sources)), shape=(N, N))
    return Cascades(pd.concat(waves)), truth
