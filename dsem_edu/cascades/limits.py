"""The largest problems that `track_cascades` takes on, and what to do past them."""

from typing import Any

import numpy as np

from dsem_edu.arrays import Array
from dsem_edu.cascades.records.timeline import show_time

MAX_NODES = 3_000  # for a solver with N×N arrays: it holds some twenty, and an iteration costs N³
MAX_INTERVALS = 10_000
# A sparse run's work is counted in adoptions read. Each takes some 25 ns, within a factor of three.
ROW_WORK = 10_000  # for any row, however small
PAIR_WORK = 100  # for each other adopter of each of the row's cascades
MAX_WORK = 1.5e11  # for each job: about an hour
MAX_NODES_A_CASCADE = 100  # With more nodes for each cascade, the columns are surely swapped.
STORE_LESS = "Use a longer interval, a larger λ, or fewer nodes with .select(top=...)."
SWAP = "Check that the node and cascade columns are not swapped."


def check_nodes(count: int, what: str = "this method") -> None:
    """Refuse too many nodes for N×N arrays, or too few for a network."""
    if count < 2:
        raise ValueError("A network needs at least two nodes. Check which column holds the nodes.")
    if count > MAX_NODES:
        raise ValueError(
            f"There are {count:,} nodes, and the limit for {what} is {MAX_NODES:,}. Keep the most "
            f"active with .select(top={MAX_NODES}), or fewer for speed. {SWAP}"
        )


def check_work(node: np.ndarray, cascade: np.ndarray, N: int, T: int, jobs: int) -> Array:
    """Return the work of each row of a sparse run. Refuse too much, with a choice that would do."""
    sizes = np.bincount(cascade)
    if max(MAX_NODES, MAX_NODES_A_CASCADE * len(sizes)) < N:
        raise ValueError(
            f"There are {N:,} nodes and only {len(sizes):,} cascades. {SWAP} If they are right, "
            f"keep the most active nodes with .select(top={MAX_NODES})."
        )
    work = row_work(node, cascade, N)
    hours = T * work.sum() / (jobs * MAX_WORK)
    if hours <= 1:
        return work

    def fits(kept: np.ndarray) -> bool:
        return T * float(row_work(node[kept], cascade[kept], N).sum()) <= jobs * MAX_WORK

    activity = np.bincount(node)
    rank = np.argsort(np.argsort(-activity, kind="stable"))
    top = N // 2
    while top > 2 and not fits(rank[node] < top):
        top //= 2
    remedy = f"Keep the most active nodes with .select(top={top})"
    size = sizes.max() // 2
    while size > 1 and not fits(sizes[cascade] <= size):
        size //= 2
    if np.mean(sizes <= size) > 0.9:
        remedy += f", or leave out the largest cascades with .select(max_size={size})"
    raise ValueError(
        f"This run would take roughly {hours:,.1f} hours, and the limit is one. There are {N:,} "
        f"nodes, the largest cascade has {sizes.max():,} of them, and the busiest node has "
        f"{activity.max():,} adoptions. {remedy}. Fewer intervals or more jobs help too. {SWAP}"
    )


def row_work(node: np.ndarray, cascade: np.ndarray, N: int) -> Array:
    """Return the work of each row. It may read every adoption of each node that it has met."""
    pairs = np.bincount(node, np.bincount(cascade)[cascade], N)
    of_members = np.bincount(cascade, np.bincount(node)[node])
    reads = np.bincount(node, of_members[cascade], N).clip(max=len(node))
    return reads + PAIR_WORK * pairs + ROW_WORK * (pairs > 0)


def check_intervals(count: float, interval: Any, first: Any, last: Any) -> None:
    """Refuse too many intervals."""
    if count > MAX_INTERVALS:
        raise ValueError(
            f"interval={interval!r} cuts {show_time(first)} to {show_time(last)} into {count:,.0f} "
            f"intervals, and the limit is {MAX_INTERVALS:,}. Use a longer interval, or a shorter "
            "range with .select(start=..., end=...)."
        )
