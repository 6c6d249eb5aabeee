"""Choose among adoption records: by time, by a node's activity, and by a cascade's size."""

import numbers
from typing import Any

import numpy as np
import pandas as pd

from dsem_edu.cascades.records import timeline


def select(
    frame: pd.DataFrame,
    unit: str | None,
    *,
    min_size: int | None,
    max_size: int | None,
    top: int | None,
    start: Any,
    end: Any,
) -> pd.DataFrame:
    """Return the rows that `Cascades.select` keeps."""
    for name, count in (("min_size", min_size), ("max_size", max_size), ("top", top)):
        whole = isinstance(count, numbers.Integral) and not isinstance(count, bool)
        if count is not None and not (whole and count >= 1):
            raise ValueError(f"{name} must be a whole number from 1 up, not {count!r}.")
    times = frame["time"].to_numpy()
    frame = frame[_within(times, unit, start, "start") & _within(times, unit, end, "end")]
    if frame.empty:
        raise ValueError(
            f"No adoption lies between start={timeline.as_typed(start)} and "
            f"end={timeline.as_typed(end)}. The times run from {timeline.show_span(times)}."
        )
    if top is not None:
        activity = frame.groupby("node").size().sort_values(ascending=False, kind="stable")
        frame = frame[frame["node"].isin(activity.index[:top])]
    if min_size is not None:
        sizes = frame.groupby("cascade")["node"].transform("size")
        if sizes.max() < min_size:
            raise ValueError(
                f"No cascade has min_size={min_size} nodes. The largest has {sizes.max()}."
            )
        frame = frame[sizes >= min_size]
    if max_size is not None:
        sizes = frame.groupby("cascade")["node"].transform("size")
        if sizes.min() > max_size:
            raise ValueError(f"max_size={max_size} leaves none. The smallest has {sizes.min()}.")
        frame = frame[sizes <= max_size]
    return frame


def _within(times: np.ndarray, unit: str | None, bound: Any, name: str) -> np.ndarray:
    if bound is None:
        return np.ones(len(times), dtype=bool)
    dated = times.dtype.kind == "M"
    if dated or not isinstance(bound, numbers.Real):
        times = times if dated else timeline.as_dates(times, unit)[0]
        bound = timeline.date_bound(bound, name, unit)
    return times >= bound if name == "start" else times <= bound
