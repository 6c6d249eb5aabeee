"""Test whether each of some edges changed its strength, and estimate when."""

from collections.abc import Collection

import numpy as np
from scipy.special import kolmogorov

from dsem_edu.arrays import Array
from dsem_edu.cascades.evidence.choice import Choice
from dsem_edu.cascades.evidence.events import Events
from dsem_edu.cascades.evidence.rates import Rate, Term
from dsem_edu.significance.discoveries import cutoff

KNOTS = 4  # The dates, spread evenly over the events, between which a baseline changes linearly.

Change = tuple[float, float]  # A p-value, and the time of the first event after the change.


def find_changes(
    events: Events,
    edges: Collection[tuple[int, int]],
    followers: Collection[int],
    fdr: float,
    drift: Array | None,
) -> dict[tuple[int, int], Change]:
    """Return the (target, source) pairs that changed, each with its p-value and its time.

    One change distorts the residuals of other edges. So the clearest ones enter the model first,
    as a weight before and a weight after, and in the end each is tested given all the others.

    ``followers`` are the nodes known to follow another. A new edge makes such a node busier, so
    its changes of activity are left for its edges to explain. With features ``drift``, a change
    counts only beyond what they explain, as in `Rate`.
    """
    model = Choice(events, steady=followers, drift=drift)
    for i, j in edges:
        model.rates[i].terms[Term(j)] = 0.0
    model.fit(sweeps=8)

    found: dict[tuple[int, int], Change] = {}
    while True:
        tests = {
            (i, j): change
            for i, rate in enumerate(model.rates)
            for j, change in _cusum(rate, model.others(i)).items()
        }
        limit = cutoff([p for p, _ in (tests | found).values()], fdr, len(edges))
        passed = sorted((pair for pair in tests if tests[pair][0] <= limit), key=tests.__getitem__)
        if not passed:
            break
        for i, j in dict(reversed(passed)).items():  # Each node's clearest.
            found[i, j] = _, time = tests[i, j]
            halves = [Term(j, end=time), Term(j, start=time)]
            weight = model.rates[i].terms[Term(j)]
            model.refit(i, model.without(i, j) | dict.fromkeys(halves, weight))
        model.fit()

    while True:
        for i, j in found:
            whole = model.trial(i, model.without(i, j) | {Term(j): 0.0})
            found[i, j] = _cusum(whole, model.others(i))[j]
        limit = cutoff([p for p, _ in found.values()], fdr, len(edges))
        failed = [pair for pair in found if found[pair][0] > limit]
        weakest = dict(sorted(failed, key=lambda pair: found[pair][0]))  # For each target.
        if not weakest:
            return found
        for i, j in weakest.items():
            del found[i, j]
            model.refit(i, model.without(i, j) | {Term(j): 0.0})


def baseline_drift(events: Events) -> Array:
    """Return features that let a node's outside rate, and its lag, change over the record.

    They are a constant, the cascade's age and its size, each times a tent around every knot.
    """
    place = (KNOTS - 1) * np.searchsorted(np.sort(events.time), events.time) / len(events)
    tents = np.maximum(1 - np.abs(place - np.arange(KNOTS)[:, None]), 0)
    return (tents * events.stage[:3, None]).reshape(-1, len(events))


def _cusum(rate: Rate, others: Array) -> dict[int, Change]:
    """Test each of a node's unsplit edges by the running sum of its score residuals.

    With no change, that sum over its standard deviation is close to a Brownian bridge, whose
    largest excursion has Kolmogorov's distribution. Adoptions at one moment, such as a software
    release, are no independent trials, so they count as one.
    """
    moments, moment = rate.events.moments, rate.events.moment
    results = {}
    for term, residual, variance in zip(rate.terms, *rate.contributions(others), strict=True):
        if term != Term(term.source):
            continue
        steps, clock = np.bincount(moment, residual), np.bincount(moment, variance).cumsum()
        if len(steps) < 2 or clock[-1] <= 0:
            results[term.source] = 1.0, np.nan
            continue
        bridge = np.abs(steps.cumsum() - steps.sum() * clock / clock[-1])[:-1]
        spread = np.sqrt(max(steps @ steps, clock[-1]))
        results[term.source] = (
            float(kolmogorov(bridge.max() / spread)),
            moments[bridge.argmax() + 1],
        )
    return results
