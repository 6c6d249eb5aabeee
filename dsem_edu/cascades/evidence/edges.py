"""Choose the edges that the records support, at a false discovery rate."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from dsem_edu.arrays import Array
from dsem_edu.cascades.evidence.choice import Choice
from dsem_edu.cascades.evidence.events import Adoptions, Events
from dsem_edu.cascades.evidence.habit import habit_copies
from dsem_edu.cascades.evidence.rates import Term
from dsem_edu.significance.discoveries import cutoff

HABIT_COPIES = 6
# An edge's z-score is lowered by the margin times the score that habit alone gives it. The noise,
# which is about the error of a mean over so few copies, is first taken off that score.
HABIT_MARGIN = 2
HABIT_NOISE = 0.5
MAX_SOURCES = 12  # For each node. The search adds at most one in each round.


class Findings(NamedTuple):
    """The outcome of the test."""

    p: dict[tuple[int, int], float]  # For each declared (target, source).
    habitual: int  # How many more pairs would pass, but for what habit and batches explain.
    power: float  # The share of pairs for which an edge that triples the rate would likely pass.


def find_edges(
    adoptions: Adoptions, events: Events, fdr: float, seed: int | None, tick: Callable[[], object]
) -> Findings:
    """Add edges by score tests, each given those already in, and then drop those that now fail.

    ``tick`` is called after each pass over the records, for a progress bar.
    """
    N, model = events.nodes, Choice(events)
    tests, (z, expected) = N * (N - 1), model.scores()
    # Where n adoptions are expected, 3n give a z-score of √(2n (3 log 3 − 2)) = √(2.6 n).
    power = float(np.mean(np.sqrt(2.6 * expected[np.isfinite(z)]) > -ndtri(fdr / tests)))
    if not cutoff(ndtr(-z), fdr, tests):
        return Findings({}, 0, power)

    habit = np.zeros((N, N))
    for copy in habit_copies(adoptions, HABIT_COPIES, np.random.default_rng(seed)):
        habit += Choice(Events(copy, events.order_only)).scores()[0] / HABIT_COPIES
        tick()
    discount, edges = HABIT_MARGIN * np.maximum(habit - HABIT_NOISE, 0), 0
    for _ in range(MAX_SOURCES):
        z = model.scores(discount)[0]
        limit = cutoff(np.append(ndtr(-z), np.zeros(edges)), fdr, tests)
        added = [(i, j) for i, j in enumerate(z.argmax(axis=1).tolist()) if ndtr(-z[i, j]) <= limit]
        if not added:
            break
        for i, j in added:
            model.refit(i, model.rates[i].terms | {Term(j): 0.0})
        edges += len(added)
        model.fit()
        tick()
    p = _pruned(model, discount, fdr)
    habitual = np.count_nonzero(ndtr(-model.scores()[0]) <= max(len(p), 1) * fdr / tests)
    return Findings(p, int(habitual), power)


def _pruned(model: Choice, discount: Array, fdr: float) -> dict[tuple[int, int], float]:
    """Test each edge given all the others. Drop each node's weakest, until all that stay pass."""
    N = len(discount)
    p: dict[tuple[int, int], float] = {}
    stale = list(range(N))
    while stale:
        for i in stale:
            for j, *_ in model.rates[i].terms:
                only = np.where(np.arange(N) == j, discount[i], np.inf)
                z = model.trial(i, model.without(i, j)).scores(model.others(i), only)[0]
                p[i, j] = float(ndtr(-z[j]))
        limit = cutoff(list(p.values()), fdr, N * (N - 1))
        weakest = {i: j for i, j in sorted(p, key=p.__getitem__) if p[i, j] > limit}
        for i, j in weakest.items():
            del p[i, j]
            model.refit(i, model.without(i, j))
        stale = list(weakest)
    return p
