"""Exercises of lesson 10: a fair score, a rule for verdicts, and a run that may diverge."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

import dsem_edu as dsem
from dsem_edu.exercises.catalogue._slips import slips
from dsem_edu.exercises.declaration import Exercise
from dsem_edu.tracking import DivergenceError

exercise = partial(Exercise, lesson="10_replicating_the_paper")


def pooled_error(estimates: np.ndarray, truths: np.ndarray, after: int) -> float:
    misses = estimates[after:] - truths[after:]
    return np.sum(misses**2) / np.sum(truths[after:] ** 2)


def claim_verdict(paper: np.ndarray, teaching: np.ndarray, bar: float) -> str:
    if np.mean(paper <= bar) > 0.5:
        return "holds"
    if np.mean(teaching <= bar) > 0.5:
        return "holds only when rescaled"
    return "does not hold"


def scored_run(Ys: np.ndarray, X: np.ndarray, truths: np.ndarray, options: dict) -> Iterator[float]:
    tracker = dsem.Tracker(X, **options)
    diverged = False
    for Y, A in zip(Ys, truths, strict=True):
        if not diverged:
            try:
                estimate = tracker.update(Y)
            except DivergenceError:
                diverged = True
        yield np.inf if diverged else dsem.mse(estimate.A, A)


def _runs(rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    for T, N, after in [(3, 2, 1), (4, 4, 2), (6, 3, 0)]:
        truths = rng.uniform(0.1, 1, (T, N, N)).round(1) * (np.tri(N) - np.tri(N).T)
        yield (truths + rng.normal(0, 0.3, truths.shape).round(1)) * (1 - np.eye(N)), truths, after


def _figures(rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    for paper, teaching, bar in [
        ([0.9, 0.8, 1.0], [0.3, 0.2, 0.4], 0.5),
        ([0.3, 0.2, 0.4], [0.3, 0.2, 0.4], 0.5),
        ([0.9, 0.4, 1.0], [0.6, 0.7, 0.2], 0.5),
        ([0.1, 0.2, np.inf], [0.9, 0.8, 0.7], 0.5),
        ([0.1, np.nan, np.nan], [1.0, 2.0, 3.0], 2.0),
        ([0.1, 0.9, np.nan], [0.2, 0.3, 0.4], 0.5),
        ([-0.5, -0.5, 0.0], [0.0, 0.0, 0.0], -0.5),
        ([-0.1, 0.2, 0.0], [-0.9, -0.7, 0.0], -0.5),
        ([-0.1, 0.2, 0.0], [-0.9, 0.1, 0.0], -0.5),
        ([0.1, 0.2, 0.8, 0.9], [0.2, 0.2, 0.6, 0.6], 0.5),
        ([0.4, 0.9, 0.8, 0.3, 0.7], [0.2, 0.6, 0.3, 0.9, 0.4], 0.5),
    ]:
        yield np.array(paper), np.array(teaching), bar


def _streams(rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    data = dsem.simulate("bernoulli", N=4, C=5, T=6, seed=int(rng.integers(100)))
    yield data.Y, data.X, data.A, {"method": "fista", "lam": 1.0}
    yield data.Y, -data.X, -data.A, {"method": "ista", "lam": 0.5, "beta": 0.5, "inner": 2}
    spiked = data.Y.copy()
    spiked[2] *= 1000  # A step that is safe in every other interval diverges in this one.
    yield spiked, data.X, data.A, {"method": "sgd", "lam": 0.1, "eta": 0.01}


def _pooled_with(slip: str, estimates: Any, truths: Any, after: int) -> float:
    first = {"all": 0, "early": after - 1, "late": after + 1}.get(slip, after)
    misses = np.sum((estimates - truths)[first:] ** 2, axis=(1, 2))
    scale = estimates if slip == "own" else truths
    sizes = np.sum(scale[0 if slip == "uneven" else first :] ** 2, axis=(1, 2))
    if slip == "ratios":
        return np.mean(misses / sizes)
    if slip == "mse":
        return misses.mean() / truths[0].size
    return (misses.sum() / sizes.sum()) ** (0.5 if slip == "root" else 1)


def _verdict_with(slip: str, paper: Any, teaching: Any, bar: float) -> str:
    def stands(values: Any) -> bool:
        if slip == "dropped":
            values = values[~np.isnan(values)]
        tests = {"strict": values < bar, "nan": ~(values > bar), "above": values >= bar}
        met = tests.get(slip, values <= bar)
        rules = {
            "any": met.any(),
            "all": met.all(),
            "mean": values.mean() <= bar,
            "half": met.mean() >= 0.5,
            "three": met.sum() >= 3,
        }
        return rules.get(slip, met.mean() > 0.5)

    if slip == "both" and stands(paper) and not stands(teaching):
        return "does not hold"
    if stands(paper) and not (slip == "order" and stands(teaching)):
        return "holds"
    return "holds only when rescaled" if stands(teaching) else "does not hold"


def _scored_with(slip: str, Ys: Any, X: Any, truths: Any, options: Any) -> Iterator[float]:
    options = {} if slip == "defaults" else options
    tracker, diverged = dsem.Tracker(X, **options), False
    metric = dsem.relative_error if slip == "relative" else dsem.mse
    for Y, A in zip(Ys, truths, strict=True):
        if slip == "cold":
            tracker = dsem.Tracker(X, **options)
        if not diverged or slip == "revived":
            try:
                estimate, diverged = tracker.update(Y), False
            except DivergenceError:
                diverged = True
        if diverged and slip == "stopped":
            return
        lost, factor = np.nan if slip == "nan" else np.inf, A.size if slip == "sum" else 1
        yield lost if diverged else factor * metric(estimate.A, A)
        if diverged and slip == "once":
            return


EXERCISES = [
    exercise(
        pooled_error,
        cases=_runs,
        hints=[
            "Interval $t$ is at index $t - 1$, so $t > $ `after` is the slice `[after:]`.",
            "Add up all the squared misses. Add up all the squared true weights. Divide once.",
        ],
        explanation="The $N^2$ and the number of intervals are in both means, so they cancel. "
        "Dividing once keeps an interval with few edges from outweighing the others.",
        mistakes=slips(
            _pooled_with,
            all="You score every interval. Leave out the first `after` of them.",
            early="You score one interval too many. t > after starts at index `after`.",
            own="You divide by the size of the estimates. Divide by that of the truths.",
            late="You leave out one interval too many. Interval t is at index t − 1.",
            uneven="You leave the start out of the misses, but not out of the true weights.",
            ratios="This is the mean of the intervals' ratios. Add up first, and divide once.",
            mse="This is the mean MSE. Divide it by that of the zero guess.",
            root="The MSE is a mean of squares. Take no square root.",
        ),
    ),
    exercise(
        claim_verdict,
        cases=_figures,
        hints=[
            "`paper <= bar` tells which seeds meet the bar. It is False for NaN and for infinity.",
            "The mean of those True and False values is the share of seeds. Ask about the "
            "paper's preset first.",
        ],
        explanation="Each seed has one vote, so a run that diverged neither vanishes nor swamps "
        "the rest. Asking `<= bar`, and not `> bar`, makes NaN a failure with no extra code.",
        mistakes=slips(
            _verdict_with,
            any="One good seed is enough for you. More than half must meet the bar.",
            all="You ask every seed to meet the bar. More than half is enough.",
            mean="You compare the mean with the bar, so one wild run decides. Count the seeds.",
            half="Exactly half of the seeds is not more than half.",
            strict="A score that equals the bar meets it.",
            three="You ask for three seeds. Ask for more than half, however many there are.",
            above="Your test is the wrong way round. A score must be at most the bar.",
            nan="You let a NaN meet the bar. A run with no result votes against the claim.",
            dropped="You leave out the seeds with NaN. They vote against the claim.",
            both="A claim that stands under the paper's preset holds, whatever the other says.",
            order="If a claim stands under the paper's preset, it holds. Ask that first.",
        ),
    ),
    exercise(
        scored_run,
        cases=_streams,
        hints=[
            "Make `dsem.Tracker(X, **options)` once. Then loop over `zip(Ys, truths)`, and yield "
            "`dsem.mse` of each new estimate's `A`.",
            "Put `tracker.update(Y)` inside `try`, with `except DivergenceError`.",
            "Keep a flag. Once it is set, leave the tracker alone and yield `np.inf`.",
        ],
        explanation="Every run now gives one number for each interval, and a mean that includes a "
        "divergence is infinite. We catch only `DivergenceError`: any other error is our own bug, "
        "and must not be booked as a failure of the method.",
        mistakes=slips(
            _scored_with,
            cold="You make a new tracker for every interval. Make one, before the loop.",
            defaults="You leave out the options. Make `dsem.Tracker(X, **options)`.",
            sum="These are sums of squared misses. The MSE divides by the N² entries.",
            once="You yield infinity once, and stop. Yield it for every later interval too.",
            relative="These are relative errors. Yield the MSE.",
            stopped="You stop at the divergence, so a mean would cover only the good intervals.",
            revived="You go on tracking after the divergence, as if that interval never came.",
            nan="Yield infinity. Functions such as `np.nanmean` would skip a NaN.",
        ),
    ),
]
