"""The largest problems that `track_cascades` takes on, and what to do past them."""

from typing import Any

from dsem_edu.cascades.records.timeline import show_time

MAX_NODES = 3_000  # The solver holds some twenty N×N arrays, and an iteration costs N³.
MAX_INTERVALS = 10_000
STORE_LESS = "Use a longer interval, a larger λ, or fewer nodes with .select(top=...)."


def check_nodes(count: int) -> None:
    """Refuse too many nodes, or too few for a network."""
    if count < 2:
        raise ValueError("A network needs at least two nodes. Check which column holds the nodes.")
    if count > MAX_NODES:
        raise ValueError(
            f"There are {count:,} nodes, and the limit is {MAX_NODES:,}. Keep the most active with "
            ".select(top=500), or check that the node and cascade columns are not swapped."
        )


def check_intervals(count: float, interval: Any, first: Any, last: Any) -> None:
    """Refuse too many intervals."""
    if count > MAX_INTERVALS:
        raise ValueError(
            f"interval={interval!r} cuts {show_time(first)} to {show_time(last)} into {count:,.0f} "
            f"intervals, and the limit is {MAX_INTERVALS:,}. Use a longer interval, or a shorter "
            "range with .select(start=..., end=...)."
        )
