"""Wrong solutions to lesson 07's exercises, each with one part changed."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

import dsem_edu as dsem


def earliness_with_a_large_number() -> list[Any]:
    """Return the ways to let 999 stand for never: as a time, and as a delay."""

    def as_time(times: np.ndarray, tau: float) -> np.ndarray:
        filled = np.nan_to_num(times, nan=999)
        return np.exp((filled.min(axis=0) - filled) / tau)

    def as_late_time(times: np.ndarray, tau: float) -> np.ndarray:
        return np.exp((np.nanmin(times, axis=0) - np.nan_to_num(times, nan=999)) / tau)

    def as_delay(times: np.ndarray, tau: float) -> np.ndarray:
        return np.exp(-np.nan_to_num(times - np.nanmin(times, axis=0), nan=999) / tau)

    return [as_time, as_late_time, as_delay]


def encode_with(
    within: Any = lambda times, start, end: (start <= times) & (times < end),
    *,
    reset_y: bool = False,
    reset_x: bool = False,
    ties: bool = True,
) -> Any:
    """Return an encoder with another interval, a clock that restarts, or one first adopter."""

    def encode(times: np.ndarray, start: float, end: float, tau: float) -> Any:
        inside = within(times, start, end)
        first, local = np.fmin.reduce(times), np.fmin.reduce(np.where(inside, times, np.nan))
        Y = np.where(inside, np.exp(((local if reset_y else first) - times) / tau), 0)
        leads = times == (local if reset_x else first)
        return Y, 1.0 * (inside & leads & (ties | (leads.cumsum(axis=0) == 1)))

    return encode


def track_with(
    *,
    fresh: bool = False,
    so_far: bool = False,
    swap: bool = False,
    whole: bool = False,
    **changes: Any,
) -> Any:
    """Return `track_records` with one of its parts changed."""

    def track(times: Any, bounds: Any, tau: float, beta: float, lam: Any) -> Iterator[Any]:
        options = {"method": "admm", "inner": None, "beta": beta, "lam": lam} | changes
        tracker = None
        for start, end in pairwise(bounds):
            if fresh or tracker is None:
                tracker = dsem.Tracker(nodes=len(times), **options)
            Y, X = encode_with()(times, bounds[0] if so_far else start, end, tau)
            estimate = tracker.update(X, Y) if swap else tracker.update(Y, X)
            yield estimate if whole else estimate.A

    return track


def shares_with(tie: float = 0.5, imagined: float = 1, never: float = np.nan) -> Any:
    """Return `lead_shares` with another rule for ties or for nodes that never adopt."""

    def shares(times: np.ndarray) -> np.ndarray:
        times = np.where(np.isnan(times), never, times)
        target, source = times[:, None], times[None]
        leads = (source < target).sum(axis=2) + tie * (source == target).sum(axis=2)
        with np.errstate(invalid="ignore"):
            return (leads + imagined / 2) / (leads + leads.T + imagined)

    return shares
