"""Copies of the records that keep each node's habits, and lose any influence."""

from collections.abc import Iterator

import numpy as np

from dsem_edu.arrays import Array
from dsem_edu.cascades.evidence.events import Adoptions

BLOCK = 25  # A node's delays move only among this many successive cascades.


def habit_copies(adoptions: Adoptions, count: int, rng: np.random.Generator) -> Iterator[Adoptions]:
    """Yield records in which each node keeps its own delays, but in other cascades.

    Nodes with nearly fixed lags adopt in nearly the same order every time, which looks like a
    chain of influence. The copies keep that order, so they show how strong it looks.
    """
    start, pace = _clocks(adoptions)
    return (_resampled(adoptions, start, pace, rng) for _ in range(count))


def _clocks(adoptions: Adoptions) -> tuple[Array, Array]:
    """Estimate each cascade's start and pace, in time = start + pace × (the node's lag + noise)."""
    cascade, node, time, N = adoptions
    size, counts = np.bincount(cascade), np.bincount(node, minlength=N)
    first = time[np.searchsorted(cascade, range(len(size)))]
    age = time - first[cascade]

    def spread(values: Array) -> Array:
        centred = values - (np.bincount(cascade, values) / size)[cascade]
        return np.bincount(cascade, centred**2)

    lag, weight, pace, seen = np.zeros(N), np.ones(len(node)), np.ones(len(size)), spread(age)
    prior = 0.1 * np.median(seen[seen > 0] / (size[seen > 0] - 1))
    for _ in range(30):  # Each in turn: the starts, the lags, the nodes' reliability, the paces.
        delay = age / pace[cascade]
        shift = np.bincount(cascade, weight * (delay - lag[node])) / np.bincount(cascade, weight)
        lag = np.bincount(node, delay - shift[cascade], N) / np.maximum(counts, 1)
        squares = (delay - shift[cascade] - lag[node]) ** 2 + 1e-9 * prior
        weight = ((counts + 5) / (np.bincount(node, squares, N) + 5 * squares.mean()))[node]
        start = first + pace * shift
        usual = spread(lag[node]) + np.bincount(cascade, 1 / weight) * (1 - 1 / size)
        pace = np.sqrt((seen + prior) / (usual + prior))
        pace /= np.median(pace)
    return start, pace


def _resampled(
    adoptions: Adoptions, start: Array, pace: Array, rng: np.random.Generator
) -> Adoptions:
    """Let each node deal its delays out anew, among cascades that began at about the same time."""
    cascade, node, time, N = adoptions
    order = np.argsort(start)
    moved = np.tile(order, (N, 1))
    for block in np.array_split(np.arange(len(order)), max(1, len(order) // BLOCK)):
        moved[:, order[block]] = rng.permuted(np.tile(order[block], (N, 1)), axis=1)
    new = moved[node, cascade]
    tick = np.diff(np.unique(time)).min()  # Records in whole years have ties, so copies must too.
    time = start[new] + (time - start[cascade]) * pace[new] / pace[cascade]
    time = np.round(time / tick) * tick
    rows = np.lexsort((time, new))
    return Adoptions(new[rows], node[rows], time[rows], N)
