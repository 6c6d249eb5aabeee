"""Exercises of lesson 07: from a table of adoption times to Y, X and a tracked network."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

import dsem_edu as dsem
from dsem_edu.exercises.catalogue._slips import slips
from dsem_edu.exercises.declaration import Exercise
from dsem_edu.solvers.estimate import drop_diagonal

exercise = partial(Exercise, lesson="07_real_data")


def earliness(times: np.ndarray, tau: float) -> np.ndarray:
    delay = times - np.nanmin(times, axis=0)
    return np.nan_to_num(np.exp(-delay / tau))


def encode_interval(
    times: np.ndarray, start: float, end: float, tau: float
) -> tuple[np.ndarray, np.ndarray]:
    inside = (start <= times) & (times < end)
    first = times == np.nanmin(times, axis=0)
    return earliness(times, tau) * inside, 1.0 * (first & inside)


def track_records(
    times: np.ndarray, bounds: np.ndarray, tau: float, beta: float, lam: float | np.ndarray
) -> "Iterator[np.ndarray]":
    tracker = dsem.Tracker(nodes=len(times), method="admm", inner=None, beta=beta, lam=lam)
    for k in range(len(bounds) - 1):
        Y, X = encode_interval(times, bounds[k], bounds[k + 1], tau)
        yield tracker.update(Y, X).A


def lead_shares(times: np.ndarray) -> np.ndarray:
    follower, source = times[:, None, :], times[None, :, :]
    leads = (source < follower).sum(axis=2) + (source == follower).sum(axis=2) / 2
    return (leads + 0.5) / (leads + leads.T + 1)


def _table(rng: np.random.Generator, N: int, C: int) -> np.ndarray:
    """Return whole-numbered times, with ties and gaps. Low-numbered nodes tend to lead."""
    times = 1.0 * rng.integers(0, 18, C) + rng.integers(0, 3, (N, C)) + np.arange(N)[:, None]
    gaps = rng.random((N, C)) < 0.25
    gaps[rng.integers(0, N, C), np.arange(C)] = False
    return np.where(gaps, np.nan, times)


def _tables(rng: np.random.Generator) -> list[np.ndarray]:
    stories = np.array([[0, 5, np.nan], [1, 6, 4], [3, 9, 6]])
    # The last is in seconds since 1970, later than any "large number" that might stand for never.
    return [
        stories,
        _table(rng, 4, 4) - 10,
        _table(rng, 5, 40),
        2.0**31 + 1024 * _table(rng, 4, 12),
    ]


def _intervals(rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    limits = [(0, 7, 1.0), (-4, 4, 2.0), (7, 14, 0.5), (2.0**31, 2.0**31 + 16384, 3600.0)]
    for times, each in zip(_tables(rng), limits, strict=True):
        yield times, *each
    yield _tables(rng)[0] - 6, -5, -1, 1.0  # Times and both limits may be negative.


def _records(rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    for N, C, bounds, tau, beta, lam in [
        (3, 30, [0.0, 8, 16, 24], 3.0, 0.5, 0.05),
        (4, 60, [-10.0, -5, 6, 14], 2.0, 0.8, 0.2),
        (5, 80, [3.0, 12, 15, 19, 26], 4.0, 0.3, 0.1),
    ]:
        yield _table(rng, N, C) + min(bounds[0], 0), np.array(bounds), tau, beta, lam


def _earliness_with(slip: str, times: Any, tau: float) -> np.ndarray:
    starts = {
        "table": np.nanmin(times),
        "absolute": 0,
        "rows": np.fmin.reduce(times, axis=1, keepdims=True),
        "gap": times.min(axis=0),
        "large_first": np.nan_to_num(times, nan=999).min(axis=0),
    }
    start = starts.get(slip, np.nanmin(times, axis=0))
    if slip in ("large_first", "large_time"):
        times = np.nan_to_num(times, nan=999)
    delay = np.nan_to_num(times - start, nan=999) if slip == "large_delay" else times - start
    values = np.exp(-delay / {"growing": -tau, "rate": 1 / tau}.get(slip, tau))
    return np.where(np.isnan(values), {"nan": np.nan, "one": 1}.get(slip, 0), values)


def _encode_with(slip: str, times: Any, start: float, end: float, tau: float) -> Any:
    after = {"open": start < times, "so_far": True}.get(slip, start <= times)
    inside = after & (times <= end if slip == "closed" else times < end)
    first = np.nanmin(times, axis=0)
    local = np.fmin.reduce(np.where(inside, times, np.nan))
    zero = local if slip in ("restart", "restart_y") else first
    Y = np.where(inside, np.exp((zero - times) / tau), 0)
    leads = times == (local if slip in ("restart", "restart_x") else first)
    if slip == "untied":
        leads &= leads.cumsum(axis=0) == 1
    return Y, 1.0 * (leads if slip == "outside" else leads & inside)


def _track_with(slip: str, times: Any, bounds: Any, tau: float, beta: float, lam: Any) -> Any:
    even = bounds[0] + (bounds[1] - bounds[0]) * np.arange(len(bounds))
    bounds = {"one_width": even, "short": bounds[:-1]}.get(slip, bounds)
    beta = 0.98 if slip == "beta" else beta
    for start, end in pairwise(bounds):
        if start == bounds[0] or slip == "fresh":
            tracker = dsem.Tracker(nodes=len(times), method="admm", inner=None, beta=beta, lam=lam)
        Y, X = encode_interval(times, bounds[0] if slip == "so_far" else start, end, tau)
        estimate = tracker.update(X, Y) if slip == "swapped" else tracker.update(Y, X)
        if slip != "last" or end == bounds[-1]:
            yield estimate if slip == "whole" else estimate.A


def _shares_with(slip: str, times: Any) -> np.ndarray:
    times = np.where(np.isnan(times), np.inf, times) if slip == "late" else times
    follower, source = times[:, None], times[None]
    tie = {"no_ties": 0, "whole_ties": 1}.get(slip, 0.5)
    imagined = 0 if slip == "unimagined" else 1
    leads = (source < follower).sum(axis=2) + tie * (source == follower).sum(axis=2)
    shares = (leads + imagined / 2) / (leads + leads.T + imagined)
    return {"backwards": shares.T, "diagonal": drop_diagonal(shares.copy())}.get(slip, shares)


_LARGE_NUMBER = (
    "You put a large number in place of never, but real times and delays can be larger still. "
    "Leave NaN in until the end, and then turn it into 0."
)


EXERCISES = [
    exercise(
        earliness,
        cases=lambda rng: list(zip(_tables(rng), [2.0, 0.5, 3.0, 3600.0], strict=True)),
        hints=[
            "Each cascade is a column, and has its own first time. `np.nanmin` ignores NaN.",
            "Subtract `np.nanmin(times, axis=0)`, and apply the formula. NaN stays NaN.",
            "`np.nan_to_num` turns what is still NaN into 0. Do that last.",
        ],
        explanation="NaN passes through the subtraction and the exponential, and becomes 0 only at "
        "the end. Replaced any earlier, it would count as a time or as a delay of zero.",
        mistakes=slips(
            _earliness_with,
            nan="The adopters are right. A node that never adopted should get 0, not NaN.",
            table="You count from the first time in the whole table. Each cascade has its own "
            "start.",
            absolute="You use the times themselves. Earliness needs the delay since the cascade "
            "began.",
            rows="You count from each node's first adoption. A cascade is a column, not a row.",
            gap="One gap wipes out its whole cascade, because `min` of anything with NaN is NaN.",
            one="A node that never adopted gets 1, as if it had been first.",
            large_first=_LARGE_NUMBER,
            large_time=_LARGE_NUMBER,
            large_delay=_LARGE_NUMBER,
            growing="Your earliness grows with the delay. It should fade, so check the sign.",
            rate="τ is a length of time. A longer τ should make the earliness fade more slowly.",
        ),
    ),
    exercise(
        encode_interval,
        cases=_intervals,
        hints=[
            "Build a mask of the adoptions in the interval. Join two comparisons of arrays with "
            "`&`, each in brackets. Any comparison with NaN is False.",
            "Compute the earliness from the whole table, and only then apply the mask.",
            "A first adopter's time equals its column's `np.nanmin`. $X$ needs the mask too.",
        ],
        explanation="The mask comes last. A cascade that began in an earlier interval keeps its "
        "old start, so a latecomer stays late and is not taken for a first adopter. Nodes that tie "
        "for first place all get $x = 1$.",
        mistakes=slips(
            _encode_with,
            restart="Your clock restarts in each interval, so a latecomer looks like a first "
            "adopter.",
            restart_y="X is right, but Y's clock restarts in each interval. Compute the earliness "
            "from the whole table, and only then keep the interval's adoptions.",
            untied="Y is right. X marks one node in each cascade, but several may tie for first.",
            restart_x="Y is right. X should mark the cascade's first adopters, not the interval's.",
            closed="An adoption at exactly `end` belongs to the next interval. Yours counts twice.",
            open="An adoption at exactly `start` belongs to this interval.",
            so_far="You keep the adoptions of earlier intervals. The tracker has seen those "
            "already.",
            outside="Y is right, but X marks first adoptions that lie outside the interval.",
        ),
    ),
    exercise(
        track_records,
        cases=_records,
        tolerance=0.01,
        hints=[
            "Make one tracker, before the loop. `len(times)` is the number of nodes.",
            "Interval `k` runs from `bounds[k]` to `bounds[k + 1]`. Encode it, and pass both "
            "matrices to `tracker.update`.",
            "`update` returns an estimate. Yield its `.A`.",
        ],
        explanation="The tracker holds the past in its running sums, so each adoption is handed "
        "over once. Cascades with no adoption in the interval are columns of zeros, which add "
        "nothing to the sums. The package leaves them out to save time.",
        mistakes=slips(
            _track_with,
            fresh="You make a new tracker for each interval, so nothing is remembered.",
            so_far="Each of your intervals starts at `bounds[0]`, so old adoptions count again.",
            beta="Your tracker uses its default β. Pass it `beta`.",
            swapped="Y and X have changed places. `update` takes Y first.",
            whole="You yield the whole estimate. Yield only its `.A`.",
            last="You yield only the last network. The `yield` belongs inside the loop.",
            one_width="Your intervals all have one width. Use each pair of bounds.",
            short="The last interval is missing. T intervals have T + 1 bounds.",
        ),
    ),
    exercise(
        lead_shares,
        cases=lambda rng: [(times,) for times in _tables(rng)],
        hints=[
            "For one pair, `(times[j] < times[i]).sum()` counts j's leads. Comparisons with NaN "
            "are False, so only shared cascades count.",
            "Fill a matrix with $n_{ij}$, by two loops or by broadcasting. Then $n_{ji}$ is its "
            "transpose.",
            "The diagonal needs no special care: a node always ties with itself.",
        ],
        explanation="Broadcasting compares every follower with every source in every cascade, in "
        "an array of shape (N, N, C). The package visits only pairs that share a cascade, which is "
        "far fewer when cascades are small. Note that $p_{ij} + p_{ji} = 1$.",
        mistakes=slips(
            _shares_with,
            backwards="Your shares point backwards. Entry (i, j) is large when j, the source, "
            "leads.",
            diagonal="Only the diagonal is off. A node always ties with itself, so its share is ½.",
            no_ties="You leave out ties. Each counts a half for both nodes.",
            whole_ties="A tie counts a half for each node, not a whole lead.",
            unimagined="The imagined tie is missing, so a share can be 0 and its penalty infinite.",
            late="You count a node that never adopted as late. Use only cascades that both "
            "adopted.",
        ),
    ),
]
