"""Choose among adoption records: by time, by a node's activity, and by a cascade's size."""

import numbers
from typing import Any

import numpy as np
import pandas as pd

from dsem_edu.cascades.records import timeline
from dsem_edu.checks import check_count


def in_range(frame: pd.DataFrame, unit: str | None, start: Any, end: Any) -> pd.DataFrame:
    """Return the adoptions from start to end. Either may be None."""
    times = frame["time"].to_numpy()
    frame = frame[_within(times, unit, start, "start") & _within(times, unit, end, "end")]
    if frame.empty:
        raise ValueError(
            f"No adoption lies between start={timeline.as_typed(start)} and "
            f"end={timeline.as_typed(end)}. The times run from {timeline.show_span(times)}."
        )
    return frame


def most_active(frame: pd.DataFrame, top: int) -> pd.DataFrame:
    """Return the adoptions of the nodes that have the most."""
    activity = frame.groupby("node").size().sort_values(ascending=False, kind="stable")
    return frame[frame["node"].isin(activity.index[: check_count("top", top)])]


def at_least(frame: pd.DataFrame, size: int) -> pd.DataFrame:
    """Return the cascades that have this many nodes or more."""
    sizes = frame.groupby("cascade")["node"].transform("size")
    if sizes.max() < check_count("min_size", size):
        raise ValueError(f"No cascade has min_size={size} nodes. The largest has {sizes.max()}.")
    return frame[sizes >= size]


def at_most(frame: pd.DataFrame, size: int) -> pd.DataFrame:
    """Return the cascades that have this many nodes or fewer."""
    sizes = frame.groupby("cascade")["node"].transform("size")
    if sizes.min() > check_count("max_size", size):
        raise ValueError(f"max_size={size} leaves none. The smallest has {sizes.min()}.")
    return frame[sizes <= size]


def _within(times: np.ndarray, unit: str | None, bound: Any, name: str) -> np.ndarray:
    if bound is None:
        return np.ones(len(times), dtype=bool)
    dated = times.dtype.kind == "M"
    if dated or not isinstance(bound, numbers.Real):
        times = times if dated else timeline.as_dates(times, unit)[0]
        bound = timeline.date_bound(bound, name, unit)
    return times >= bound if name == "start" else times <= bound
