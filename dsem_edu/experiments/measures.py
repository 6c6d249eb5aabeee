"""The figures by which the claims are judged, where they take more than a line."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from dsem_edu.experiments import figures
from dsem_edu.experiments.curves import SETTLED, SOLVED, Curve
from dsem_edu.experiments.study import Study

JUMPS = (250, 500, 750)  # the last interval before each


def ratio(above: float, below: float) -> float:
    """Divide, with infinity for x/0, and NaN for 0/0 and ∞/∞."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(np.divide(above, below))


def least_growth(values: Iterable[float]) -> float:
    """Return the smallest factor from one value to the next.

    >>> least_growth([1, 4, 6])
    1.5
    """
    return float(np.min([ratio(later, earlier) for earlier, later in pairwise(values)]))


def against_best(curve: Curve, rivals: Iterable[Curve], after: int = SETTLED) -> float:
    """Return a run's mean MSE as a share of its best rival's."""
    return ratio(curve.mean(after), min(rival.mean(after) for rival in rivals))


def false_edges_left(study: Study) -> float:
    """Return the larger share of false edges that is left when λ takes one step up."""
    counts = [figures.edge_counts(curve)[1] for curve in figures.by_penalty(study).values()]
    return ratio(1, least_growth(reversed(counts)))


def f1_score(curve: Curve, t: int = 900) -> float:
    """Return F₁ of the edges that show at t: the harmonic mean of precision and recall."""
    right, false, missed = figures.edge_counts(curve, t)
    return ratio(2 * right, 2 * right + false + missed)


def support_score(study: Study) -> float:
    """Return F₁ at the largest λ."""
    return f1_score([*figures.by_penalty(study).values()][-1])


def underlying_graph_score(study: Study) -> float:
    """Return F₁ with Bernoulli weights, against every edge that is ever switched on.

    The past cannot tell which of them are on just now, so that is not asked.
    """
    curve = study.run("ista", pattern="bernoulli")
    graph = np.stack([*curve.truths.values()]).max(axis=0)
    underlying = replace(curve, truths=dict.fromkeys(curve.truths, graph))
    return (f1_score(underlying, 450) + f1_score(underlying, 900)) / 2


def rise(curve: Curve) -> float:
    """Return the MSE of the 50 intervals after a jump less that of the 50 before, on average.

    The unit is the zero guess's mean MSE.
    """
    rises = [curve.mean(jump, jump + 50) - curve.mean(jump - 50, jump) for jump in JUMPS]
    return sum(rises) / len(rises) / float(curve.zero.mean())


def extra_rise(study: Study) -> float:
    """Return the least by which a β near 1 rises more at the jumps than a lower β does."""
    rises = [rise(curve) for curve in figures.by_forgetting(study).values()]
    return float(np.min([slow - fast for slow in rises[:2] for fast in rises[2:]]))


def late_lead(study: Study) -> float:
    """Return the MSE of β = 0.99 after t = 500, as a share of the best other β's."""
    curves = figures.by_forgetting(study, scaled=True)
    return against_best(curves.pop(0.99), curves.values(), after=500)


def gap_to_fifteen(study: Study) -> float:
    """Return the mean gap between the MSE curves of k = 10 and k = 15, as a share of the latter."""
    ten, fifteen = study.run(inner=10), study.run(inner=15)
    if ten.diverged or fifteen.diverged:
        return np.nan
    return ratio(np.abs(ten.mse - fifteen.mse)[ten.t > SETTLED].mean(), fifteen.mean())


def distance_to_minimiser(study: Study) -> float:
    """Return ‖Â − A*‖²_F / ‖A*‖²_F for k = 10, each summed over t = 100, 150, …."""
    ten, best = study.run(inner=10).estimates, study.run("minimiser").estimates
    times = [t for t in best if t > SETTLED]
    return ratio(
        sum(np.sum((ten[t] - best[t]) ** 2) for t in times),
        sum(np.sum(best[t] ** 2) for t in times),
    )


def five_against_minimiser(study: Study) -> float:
    """Return the MSE of k = 5 as a multiple of the minimiser's, at the same intervals."""
    five = study.run(inner=5)
    shared = (five.t > SETTLED) & (five.t % SOLVED == 0)
    return ratio(five.mse[shared].mean(), study.run("minimiser").mean())


def online_against(study: Study, *rivals: str) -> float:
    """Return Algorithm 3's MSE as a share of that of the best of some real-time rivals."""
    curves = figures.real_time(study)
    return against_best(curves["online-fista"], [curves[name] for name in rivals])
