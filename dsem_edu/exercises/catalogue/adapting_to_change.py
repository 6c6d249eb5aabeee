"""Exercises of lesson 12: judging windows, detecting a jump, and smoothing."""

from collections.abc import Iterator
from functools import partial
from itertools import accumulate
from typing import Any

import numpy as np

from dsem_edu.exercises.catalogue._slips import slips
from dsem_edu.exercises.declaration import Exercise

exercise = partial(Exercise, lesson="12_adapting_to_change")


def leading_window(scores: np.ndarray, fading: float) -> np.ndarray:
    record, leaders = np.zeros(scores.shape[1]), []
    for row in scores:
        record = fading * record + row
        leaders.append(record.argmin())
    return np.array(leaders)


def cusum(rises: np.ndarray, allowance: float) -> np.ndarray:
    total, totals = 0.0, []
    for rise in rises:
        total = max(total + rise - allowance, 0.0)
        totals.append(total)
    return np.array(totals)


def find_jumps(scores: np.ndarray, size: int, allowance: float, threshold: float) -> list[int]:
    alarms, total, start = [], 0.0, 0
    for t in range(len(scores)):
        if t < start + 20:
            continue
        rise = (scores[t] - np.mean(scores[t - 20 : t])) / np.sqrt(2 / size)
        total = max(total + rise - allowance, 0.0)
        if total > threshold:
            alarms.append(t)
            total, start = 0.0, t
    return alarms


def smooth(values: np.ndarray, beta: float, jumps: list[int]) -> np.ndarray:
    t = np.arange(len(values))
    stretch = np.searchsorted(jumps, t, side="right")  # the number of jumps so far
    weights = beta ** np.abs(t[:, None] - t) * (stretch[:, None] == stretch)
    return weights @ values / weights.sum(axis=1)


def _tables(rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    yield np.array([[1.0, 4.0], [2.0, 1.0], [2.0, 1.0]]), 0.5
    for T, K, fading in [(4, 4, 0.9), (40, 3, 0.8), (30, 5, 1.0), (6, 2, 0.0)]:
        yield rng.normal(-1, 1, (T, K)), fading


def _rises(rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    yield np.array([1.0, -2.0, 2.0, 0.0, 3.0]), 0.5
    yield np.array([2, 0, -3, 1, 1]), 0.75
    yield rng.normal(size=30).round(1) + np.repeat([0, 2, 0], 10), 1.0
    yield np.array([-1.0]), 0.0


def _scores(rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    """Yield steps in noise. No sum comes near enough to the threshold for rounding to matter."""
    yield np.repeat([0.0, 0.3], [22, 4]), 200, 0.75, 5.0
    yield np.repeat([0.0, -1.0], 25), 200, 0.75, 5.0  # A fall is no alarm.
    yield np.repeat([0.0, 1.0, 2.0, 3.0], [20, 10, 10, 25]), 200, 0.5, 4.0  # A restart waits.
    yield np.repeat([0.0, 5.0, 0.0, 0.53], [19, 1, 20, 9]), 200, 0.5, 4.0
    # Single rises just above and just below the threshold: the sum must start and restart at 0.
    yield np.repeat([0, 0.5, 0, 0.525, 0, 0.425], [20, 1, 19, 1, 19, 1]), 200, 0.5, 4.0
    yield np.repeat([0.0, 0.4], [20, 1]), 200, 0.5, 4.0
    yield np.zeros(5), 200, 0.75, 5.0
    for size, allowance, threshold in [(800, 0.75, 5.0), (5000, 0.3, 8.0), (50, 1.5, 3.0)]:
        levels = np.repeat(np.cumsum([0, 2.5, -3, 6, 2.2]), 45)
        yield (levels + rng.normal(size=225)) * np.sqrt(2 / size) - 1, size, allowance, threshold


def _series(rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    yield np.array([0.0, 3.0, 10.0, 10.0]), 0.5, [2]
    yield np.array([1, 4, 2, 8, 5]), 0.9, []
    yield rng.normal(size=12).round(1), 0.7, [1, 5, 11]
    yield rng.normal(size=6).round(1), 1.0, [3]


def _leaders_with(slip: str, scores: Any, fading: float) -> Any:
    if slip == "value":
        records = accumulate(scores, lambda record, row: fading * record + row)
        return np.min(list(records), axis=1)
    scores = scores * {"faded": fading, "mean": 1 - fading}.get(slip, 1)
    fading = {"newest": 0, "unfaded": 1, "reversed": 1 - fading}.get(slip, fading)
    leaders = leading_window(-scores if slip == "highest" else scores, fading)
    return np.r_[0, leaders[:-1]] if slip == "late" else leaders


def _cusum_with(slip: str, rises: Any, allowance: float) -> Any:
    allowance = {"free": 0, "added": -allowance}.get(slip, allowance)
    if slip in ("unbounded", "afterwards"):
        return np.maximum(np.cumsum(rises - allowance), 0 if slip == "afterwards" else -np.inf)
    if slip == "each":
        return np.cumsum(np.maximum(rises - allowance, 0))
    return cusum(rises, allowance)


def _jumps_with(slip: str, scores: Any, size: int, allowance: float, threshold: float) -> Any:
    alarms, total, start = [], 0.0, 0
    spread = {"variance": 2 / size, "raw": 1, "two": size**-0.5}.get(slip, np.sqrt(2 / size))
    for t in range(20, len(scores)):
        if t < start + 20 + (slip == "late" or (slip == "slow" and start > 0)):
            continue
        past = {"itself": scores[t - 19 : t + 1], "all": scores[start:t], "ever": scores[:t]}
        rise = (scores[t] - past.get(slip, scores[t - 20 : t]).mean()) / spread
        rise = abs(rise) if slip == "falls" else rise
        total = max((slip != "single") * total + rise - allowance, 0.0)
        if (rise if slip == "rise" else total) > threshold:
            alarms.append(t - 20 * (slip == "shifted"))
            total, start = total * (slip == "kept"), 0 if slip == "hasty" else t
    return alarms[:1] if slip == "first" else alarms


def _smooth_with(slip: str, values: Any, beta: float, jumps: list[int]) -> Any:
    t = np.arange(len(values))
    stretch = np.searchsorted(jumps, t, side="left" if slip == "late" else "right")
    weights = beta ** np.abs(t[:, None] - t) * ((stretch[:, None] == stretch) | (slip == "across"))
    weights = {"past": np.tril(weights), "twice": weights + np.eye(len(t))}.get(slip, weights)
    means = weights @ values / (1 if slip == "sum" else weights.sum(axis=1))
    return means.astype(values.dtype) if slip == "integers" else means


EXERCISES = [
    exercise(
        leading_window,
        cases=_tables,
        hints=[
            "Keep one vector `record`, with an entry for each window, and loop over the rows.",
            "For each row, first set `record = fading * record + row`. Then note its `argmin`.",
        ],
        explanation="This is the recursion of the running sums again, now applied to scores. So "
        "the judge has a memory of its own, but it matters much less than the tracker's: it only "
        "has to rank a few windows, and not to estimate every weight.",
        mistakes=slips(
            _leaders_with,
            highest="You choose the highest record. A lower score is a better one.",
            newest="You judge by the newest score alone, which is noisy. Add the faded record.",
            unfaded="Your record never fades, so an old lead lasts for ever.",
            reversed="The old record is multiplied by `fading`, and not by `1 - fading`.",
            late="You choose before you add the row. Its scores are known, so add them first.",
            value="You return the lowest record. Return its index, with `argmin`.",
            faded="You fade the new score too. Fade the old record first, and then add the score.",
            mean="You multiply the new score by `1 - fading`, which loses it when `fading` is 1. "
            "Add it as it is.",
        ),
    ),
    exercise(
        cusum,
        cases=_rises,
        hints=[
            "Each total depends on the one before, so write a loop. Start from 0.",
            "Add the rise, subtract the allowance, and then take `max(total, 0)`.",
        ],
        explanation="The floor at zero makes the sum forget a calm past at once. Without it, the "
        "sum would sink by the allowance in every calm interval, and after a long calm a jump "
        "would have that whole debt to pay first.",
        mistakes=slips(
            _cusum_with,
            free="You leave out the allowance, so noise alone would carry the sum upwards.",
            added="You add the allowance. Subtract it from every rise.",
            unbounded="Your sum goes below zero. Stop it there, in every step.",
            afterwards="You cut off the negative totals at the end. The floor belongs inside the "
            "loop, so that the next total starts from 0.",
            each="You floor each term, so the sum can never fall. Floor the total.",
        ),
    ),
    exercise(
        find_jumps,
        cases=_scores,
        hints=[
            "Keep three things: the list of alarms, the total, and `start`, which is the index of "
            "the last alarm, or 0. Skip every `t` below `start + 20`.",
            "The 20 scores before `t` are `scores[t - 20 : t]`. Divide the rise above their mean "
            "by `np.sqrt(2 / size)`, and update the total as in `cusum`.",
            "When the total is above the threshold, append `t`, and set `total, start = 0, t`.",
        ],
        explanation="The rise is in standard deviations, so one allowance and one threshold serve "
        "every number of nodes and cascades. The wait after an alarm keeps scores from before the "
        "jump out of the mean, where they would raise the same alarm again.",
        mistakes=slips(
            _jumps_with,
            variance="You divide by the variance. The standard deviation is its square root.",
            raw="You use the rise as it is. Divide it by its standard deviation, √(2 / size).",
            itself="Your mean includes the score that it judges. Take the 20 before it.",
            all="Your mean goes back to the last alarm. Take only the last 20 scores.",
            falls="You count a fall as a rise. A falling score is a tracker that is learning.",
            single="You test each rise by itself. Carry the total from one interval to the next.",
            kept="Set the total back to 0 after an alarm.",
            hasty="After an alarm at t, wait until t + 20 before you test again.",
            late="You wait one interval too long. The first test is at index 20.",
            slow="After an alarm at t you wait one interval too long. Test next at t + 20.",
            two="The standard deviation is √(2 / size). You have left out the 2.",
            ever="Your mean goes back to the first score. Take only the last 20.",
            rise="You compare the rise with the threshold. Compare the cumulative sum.",
            shifted="Your indices are 20 too low. Count from the first score, not the first test.",
            first="You stop at the first alarm. Go on, and return them all.",
        ),
    ),
    exercise(
        smooth,
        cases=_series,
        hints=[
            "Cut the series at the jumps, with `np.split(values, jumps)`, and treat each piece by "
            "itself. `np.concatenate` joins the results.",
            "For a piece with the indices `t`, the matrix `beta ** np.abs(t[:, None] - t)` holds "
            "all the weights. Divide each weighted sum by the sum of its weights.",
        ],
        explanation="In the middle of a steady drift, the lag from the past cancels the lead from "
        "the future. The package weights the intervals' sums in this way, and then fits a network "
        "to them. Two recursions, one in each direction of time, spare it the T × T matrix.",
        mistakes=slips(
            _smooth_with,
            past="You use only the past, which is filtering. Use the later values too.",
            across="Your weights reach across the jumps, and blur them.",
            late="A jump's index is the first of the new stretch, and not the last of the old.",
            twice="The value at t is counted twice, once from each side.",
            sum="This is the weighted sum. Divide it by the sum of the weights.",
            integers="Integer values give you integer means. Store the results in an array of "
            "floats: `np.zeros_like` keeps its argument's type.",
        ),
    ),
]
