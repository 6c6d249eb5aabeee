"""Exercises of lesson 07: from a table of adoption times to Y, X and a tracked network."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import dsem_edu as dsem
from dsem_edu.exercises.catalogue._real_data_mistakes import (
    earliness_with_a_large_number,
    encode_with,
    shares_with,
    track_with,
)
from dsem_edu.exercises.declaration import Exercise, Mistake

LESSON = "07_real_data"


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


def _with_one_width(times: np.ndarray, bounds: np.ndarray, *rest: Any) -> Iterator[np.ndarray]:
    even = bounds[0] + (bounds[1] - bounds[0]) * np.arange(len(bounds))
    return track_records(times, even, *rest)


_LARGE_NUMBER = (
    "You put a large number in place of never, but real times and delays can be larger still. "
    "Leave NaN in until the end, and then turn it into 0."
)


EXERCISES = [
    Exercise(
        earliness,
        lesson=LESSON,
        cases=lambda rng: list(zip(_tables(rng), [2.0, 0.5, 3.0, 3600.0], strict=True)),
        hints=[
            "Each cascade is a column, and has its own first time. `np.nanmin` ignores NaN.",
            "Subtract `np.nanmin(times, axis=0)`, and apply the formula. NaN stays NaN.",
            "`np.nan_to_num` turns what is still NaN into 0. Do that last.",
        ],
        explanation="NaN passes through the subtraction and the exponential, and becomes 0 only at "
        "the end. Replaced any earlier, it would count as a time or as a delay of zero.",
        mistakes=[
            Mistake(
                lambda times, tau: np.exp((np.nanmin(times, axis=0) - times) / tau),
                "The adopters are right. A node that never adopted should get 0, not NaN.",
            ),
            Mistake(
                lambda times, tau: np.nan_to_num(np.exp((np.nanmin(times) - times) / tau)),
                "You count from the first time in the whole table. Each cascade has its own start.",
            ),
            Mistake(
                lambda times, tau: np.nan_to_num(np.exp(-times / tau)),
                "You use the times themselves. Earliness needs the delay since the cascade began.",
            ),
            Mistake(
                lambda times, tau: earliness(times.T, tau).T,
                "You count from each node's first adoption. A cascade is a column, not a row.",
            ),
            Mistake(
                lambda times, tau: np.nan_to_num(np.exp((times.min(axis=0) - times) / tau)),
                "One gap wipes out its whole cascade, because `min` of anything with NaN is NaN.",
            ),
            Mistake(
                lambda times, tau: earliness(times, tau) + np.isnan(times),
                "A node that never adopted gets 1, as if it had been first.",
            ),
            *(Mistake(wrong, _LARGE_NUMBER) for wrong in earliness_with_a_large_number()),
            Mistake(
                lambda times, tau: earliness(times, -tau),
                "Your earliness grows with the delay. It should fade, so check the sign.",
            ),
            Mistake(
                lambda times, tau: earliness(times, 1 / tau),
                "τ is a length of time. A longer τ should make the earliness fade more slowly.",
            ),
        ],
    ),
    Exercise(
        encode_interval,
        lesson=LESSON,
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
        mistakes=[
            Mistake(
                encode_with(reset_y=True, reset_x=True),
                "Your clock restarts in each interval, so a latecomer looks like a first adopter.",
            ),
            Mistake(
                encode_with(reset_y=True),
                "X is right, but Y's clock restarts in each interval. Compute the earliness from "
                "the whole table, and only then keep the interval's adoptions.",
            ),
            Mistake(
                encode_with(ties=False),
                "Y is right. X marks one node in each cascade, but several may tie for first.",
            ),
            Mistake(
                encode_with(reset_x=True),
                "Y is right. X should mark the cascade's first adopters, not the interval's.",
            ),
            Mistake(
                encode_with(lambda times, start, end: (start <= times) & (times <= end)),
                "An adoption at exactly `end` belongs to the next interval. Yours counts twice.",
            ),
            Mistake(
                encode_with(lambda times, start, end: (start < times) & (times < end)),
                "An adoption at exactly `start` belongs to this interval.",
            ),
            Mistake(
                encode_with(lambda times, start, end: times < end),
                "You keep the adoptions of earlier intervals. The tracker has seen those already.",
            ),
            Mistake(
                lambda times, start, end, tau: (
                    encode_interval(times, start, end, tau)[0],
                    1.0 * (times == np.nanmin(times, axis=0)),
                ),
                "Y is right, but X marks first adoptions that lie outside the interval.",
            ),
        ],
    ),
    Exercise(
        track_records,
        lesson=LESSON,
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
        mistakes=[
            Mistake(
                track_with(fresh=True),
                "You make a new tracker for each interval, so nothing is remembered.",
            ),
            Mistake(
                track_with(so_far=True),
                "Each of your intervals starts at `bounds[0]`, so old adoptions count again.",
            ),
            Mistake(track_with(beta=0.98), "Your tracker uses its default β. Pass it `beta`."),
            Mistake(track_with(swap=True), "Y and X have changed places. `update` takes Y first."),
            Mistake(track_with(whole=True), "You yield the whole estimate. Yield only its `.A`."),
            Mistake(
                lambda *arguments: iter(list(track_records(*arguments))[-1:]),
                "You yield only the last network. The `yield` belongs inside the loop.",
            ),
            Mistake(_with_one_width, "Your intervals all have one width. Use each pair of bounds."),
            Mistake(
                lambda times, bounds, *rest: track_records(times, bounds[:-1], *rest),
                "The last interval is missing. T intervals have T + 1 bounds.",
            ),
        ],
    ),
    Exercise(
        lead_shares,
        lesson=LESSON,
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
        mistakes=[
            Mistake(
                lambda times: lead_shares(times).T,
                "Your shares point backwards. Entry (i, j) is large when j, the source, leads.",
            ),
            Mistake(
                lambda times: lead_shares(times) * (1 - np.eye(len(times))),
                "Only the diagonal is off. A node always ties with itself, so its share is ½.",
            ),
            Mistake(shares_with(tie=0), "You leave out ties. Each counts a half for both nodes."),
            Mistake(shares_with(tie=1), "A tie counts a half for each node, not a whole lead."),
            Mistake(
                shares_with(imagined=0),
                "The imagined tie is missing, so a share can be 0 and its penalty infinite.",
            ),
            Mistake(
                shares_with(never=np.inf),
                "You count a node that never adopted as late. Use only cascades that both adopted.",
            ),
        ],
    ),
]
