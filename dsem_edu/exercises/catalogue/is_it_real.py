"""Exercises of lesson 13: a permutation test, the rule for many tests, and the bootstrap."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from dsem_edu.exercises.catalogue._slips import slips
from dsem_edu.exercises.declaration import Exercise

exercise = partial(Exercise, lesson="13_is_it_real")


def leads(times: np.ndarray) -> np.ndarray:
    """Count at [i, j] the cascades that j adopted before i. The lesson gives this function."""
    return (times[None, :, :] < times[:, None, :]).sum(axis=2)


def permutation_p(observed: np.ndarray, shuffled: np.ndarray) -> np.ndarray:
    return (1 + (shuffled >= observed).sum(axis=0)) / (1 + len(shuffled))


def benjamini_hochberg(p: np.ndarray, fdr: float) -> np.ndarray:
    ordered = np.sort(p)
    under = ordered <= fdr * np.arange(1, len(p) + 1) / len(p)
    return p <= ordered[under].max(initial=-1)


def lead_survival(times: np.ndarray, draws: np.ndarray) -> np.ndarray:
    counts = [leads(times[:, columns]) for columns in draws]
    return np.mean([count > count.T for count in counts], axis=0)


def _p_with(slip: str, observed: np.ndarray, shuffled: np.ndarray) -> np.ndarray:
    compare = {"strict": np.greater, "lower": np.less_equal}.get(slip, np.greater_equal)
    count = compare(shuffled, observed).sum(axis=0)
    above, below = slip not in ("zero", "zero_above"), slip not in ("zero", "above_one")
    return (count + above) / (len(shuffled) + below)


def _rule_with(slip: str, p: np.ndarray, fdr: float) -> np.ndarray:
    order, m = np.argsort(p), len(p)
    ranks: dict[str, Any] = {"bonferroni": 1, "uncorrected": m, "from_zero": np.arange(m)}
    level = 0.05 if slip == "fixed_rate" else fdr
    limits = level * ranks.get(slip, np.arange(1, m + 1)) / m
    under = p[order] < limits if slip == "strict" else p[order] <= limits
    if slip == "first_failure":
        under = np.logical_and.accumulate(under)
    elif slip not in ("each_alone", "alone_and_sorted"):
        under = np.logical_or.accumulate(under[::-1])[::-1]
    if slip == "without_last":
        return p < p[order][under].max(initial=-1)
    return under if slip in ("sorted", "alone_and_sorted") else under[np.argsort(order)]


def _survival_with(slip: str, times: np.ndarray, draws: np.ndarray) -> np.ndarray:
    counts = np.array([leads(times[:, np.unique(c) if slip == "once" else c]) for c in draws])
    reverse = 0 if slip == "ever" else counts.transpose(0, 2, 1)
    wins = counts >= reverse if slip == "ties" else counts > reverse
    return wins.sum(axis=0) if slip == "count" else wins.mean(axis=0)


def _shuffles(rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    yield np.array([6, 3]), np.array([[3, 3], [4, 5], [2, 1]])
    yield rng.integers(0, 9, (4, 4)), rng.integers(0, 8, (4, 4, 4))
    yield rng.normal(size=(5, 5)), rng.normal(size=(99, 5, 5))


def _p_values(rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    yield np.array([0.035, 0.6, 0.001, 0.03]), 0.05
    yield np.array([0.9, 0.04, 0.3]), 0.05  # Nothing passes.
    yield np.array([0.25, 0.75, 0.25, 1.0]), 0.5  # A tie, exactly on the line.
    yield np.array([0.02, 0.01]), 0.05  # Everything passes.
    yield np.array([0.4, 0.002, 0.7]), 0.01
    yield rng.random(200) ** 3, 0.1


def _resamples(rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    yield np.array([[0, 0, 2.0], [1, 1, 0]]), np.array([[0, 1, 2], [2, 2, 0], [0, 0, 1]])
    for N, C, R in [(4, 4, 4), (5, 30, 40)]:
        times = np.where(rng.random((N, C)) < 0.25, np.nan, rng.integers(-3, 3, (N, C)))
        yield times, rng.integers(C, size=(R, C))


EXERCISES = [
    exercise(
        permutation_p,
        cases=_shuffles,
        hints=[
            "`shuffled >= observed` compares every shuffle with the data at once, by broadcasting.",
            "Sum over axis 0, which runs over the shuffles. `len(shuffled)` is $R$.",
        ],
        explanation="If the null hypothesis is true, the data are one more shuffle, so they are "
        "counted in both parts of the fraction. A tie counts against the data. Both can only "
        "raise $p$, so the chance of $p \\le \\alpha$ is at most $\\alpha$.",
        mistakes=slips(
            _p_with,
            zero="Your p-value can be 0. Count the data as one more shuffle, above and below.",
            zero_above="Your p-value can be 0. The data count in the numerator too.",
            above_one="Your p-value can exceed 1. The data count in the denominator too.",
            strict="A shuffle that ties with the data counts as at least as large.",
            lower="You count the shuffles below the data. A large statistic should give a small p.",
        ),
    ),
    exercise(
        benjamini_hochberg,
        cases=_p_values,
        hints=[
            "Sort the p-values, and compare them with `fdr * np.arange(1, m + 1) / m`.",
            "The largest p-value that is at most its limit is the threshold. There may be none.",
            "Compare the unsorted `p` with that threshold, so that the answer keeps its order.",
        ],
        explanation="The rule looks for the last p-value within its limit, and takes all smaller "
        "ones with it, even those above their own limits. Where none is within its limit, "
        "`initial=-1` gives a threshold that nothing passes.",
        mistakes=slips(
            _rule_with,
            each_alone="You judge each p-value by its own limit. Find the largest one that passes, "
            "and declare all the smaller ones with it.",
            alone_and_sorted="That compares the sorted p-values with their limits, which is the "
            "first step. Now find the largest that passes, and declare every `p[k]` up to it.",
            without_last="You leave out the largest p-value that passes. It is declared too.",
            fixed_rate="Your limits always use 0.05. Use the argument `fdr`.",
            first_failure="You stop at the first failure. Look for the last p-value that passes.",
            sorted="Your answer is in sorted order. Entry k should belong to `p[k]`.",
            bonferroni="This is Bonferroni's rule, with one limit. Here it rises with the rank.",
            uncorrected="You compare with `fdr` itself, which ignores the number of tests.",
            from_zero="Your ranks start at 0. The smallest p-value has the rank 1.",
            strict="A p-value exactly at its limit passes.",
        ),
    ),
    exercise(
        lead_survival,
        cases=_resamples,
        hints=[
            "For one row of `draws`, `times[:, row]` is the resampled table, with its repeats.",
            "With `count = leads(...)`, the leads the other way are `count.T`.",
            "Average `count > count.T` over the rows of `draws`.",
        ],
        explanation="Whole columns are drawn, because the cascades are the independent units. The "
        "adoptions within one cascade depend on each other, and must stay together.",
        mistakes=slips(
            _survival_with,
            ties="Equal counts are no lead. Your diagonal, for one, should be 0.",
            once="A cascade that is drawn twice must count twice.",
            ever="You ask whether j ever leads i. Compare with how often i leads j.",
            count="You count the resamples. Return their share.",
        ),
    ),
]
