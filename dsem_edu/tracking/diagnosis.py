"""Checks on where a run has ended, each of which names a cause of error and its remedy."""

from itertools import islice
from typing import Any

import numpy as np
from scipy.sparse import issparse

from dsem_edu.arrays import Array
from dsem_edu.intake import Interval
from dsem_edu.labels import Names
from dsem_edu.solvers import InstantLoss, Likelihood, Statistics, admm, mle
from dsem_edu.solvers.losses.protocol import SmoothLoss
from dsem_edu.tracking.advance import State
from dsem_edu.tracking.methods import METHODS
from dsem_edu.tracking.residuals import named
from dsem_edu.tracking.settings import Settings

FAR = 0.2  # the relative error against the optimum at which a run is far from it
FAR_FOR_ONE_STEP = 0.6  # A run with one step an interval is meant to trail its optimum.
FEWEST = 10  # cascades that it takes to judge a mean or a copy
DENSE = 0.9  # the share of Y that is nonzero, above which a row of zeros stands out
WILD = 30  # standard deviations from a node's other values


class TrackingWarning(UserWarning):
    """An estimate may be wrong, for a reason that the message gives."""


def faults_of_data(loss: SmoothLoss, interval: Interval, outweighed: float) -> dict[str, str]:
    """Return a message for each cause of error that no number of iterations would mend.

    ``outweighed`` is the share of the intervals in which `ridge_outweighs` held.
    """
    statistics = getattr(loss, "statistics", None)
    faults = {}
    if statistics and (outweighed > 0.1 or ridge_outweighs(statistics)):
        faults["ridge"] = (
            f"The ridge outweighs the data in {outweighed:.0%} of the intervals, because the "
            "numbers in Y are small. It shrinks the edges towards zero. Pass ridge=0, or multiply "
            "Y and X so that their entries are near 1."
        )
    if interval.means is None and (ratio := _unexplained_mean(interval.loss)):
        faults["mean"] = (
            f"The mean of Y reaches {ratio:.2g} times a node's standard deviation, which X does "
            "not explain. False edges will stand in for the missing constant. Pass intercept=True."
        )
        return faults  # A large mean makes all nodes look alike.
    return faults | copies(loss, interval)


def wild_value(interval: Interval, t: int) -> dict[str, str]:
    """Return a message if one entry of Y[t] outweighs all the others, and its own node's by far."""
    if issparse(interval.loss.given[0]):
        return {}
    Y = interval.loss.Y
    if not Y.size:
        return {}
    squares = np.vecdot(Y, Y)
    i = int(squares.argmax())  # Such an entry can only be in the largest row.
    c = int(np.abs(Y[i]).argmax())
    if 2 * Y[i, c] ** 2 <= squares.sum():
        return {}
    others = np.delete(Y[i], c)
    if np.count_nonzero(others) < FEWEST or abs(Y[i, c] - others.mean()) < WILD * others.std():
        return {}
    node = named([i], interval.nodes)
    return {
        "wild": f"In Y[{t}], {node} has a value in cascade {c} that outweighs all the rest of "
        "the interval. It can spoil the estimates long afterwards. If it is a slip or a code for a "
        "missing value, correct it or leave that cascade out."
    }


def silent_rows(interval: Interval) -> Array | int:
    """Return 1 for each node whose row of Y does not vary, unless such zeros are commonplace."""
    if issparse(interval.loss.given[0]) or interval.loss.Y.shape[1] < FEWEST // 2:
        return 0
    Y = interval.loss.Y
    silent = (Y[:, :1] == Y).all(axis=1)
    if not silent.any() or np.count_nonzero(Y[~silent]) <= DENSE * Y[~silent].size:
        return 0
    return silent.astype(float)


def silence(intervals: Array | int, nodes: Names | None) -> dict[str, str]:
    """Return a message that names the silent nodes. ``intervals`` sums `silent_rows`."""
    if not np.any(intervals):
        return {}
    return {
        "silent": f"Y is constant for {named(np.flatnonzero(intervals).tolist(), nodes)} in up to "
        f"{np.max(intervals):.0f} intervals, as when a node falls silent or enters late. Do not "
        'trust their edges. With method="mle" the other edges hold, unless a silent node still has '
        "influence. With another method, track the periods apart, each with its own nodes."
    }


def copies(loss: SmoothLoss, interval: Interval, *, exact: bool = False) -> dict[str, str]:
    """Return a message if two nodes' rows of Y are proportional, or with ``exact`` equal."""
    given = interval.loss.given
    statistics = getattr(loss, "statistics", None)
    statistics = statistics or Statistics.empty(given[0].shape[0], 0).updated(*given, 1)
    energy = statistics.Sigma.diagonal() - statistics.ridge
    seen = np.flatnonzero(energy > 1e-3 * statistics.ridge + 1e-150)
    if statistics.cascades < FEWEST or len(seen) < 2:
        return {}
    products = statistics.Sigma[np.ix_(seen, seen)]
    energy = energy[seen]
    if exact:
        likeness = 2 * products / (energy + energy[:, None])
    else:
        likeness = np.abs(products) / np.sqrt(energy) / np.sqrt(energy)[:, None]
    pairs = np.argwhere(np.triu(likeness > 1 - 1e-12, 1))
    if not len(pairs):
        return {}
    both = named(seen[pairs[0]].tolist(), interval.nodes).removeprefix("nodes ")
    same = "the same Y" if exact else "the same Y, up to a factor"
    return {
        "copies": f"Nodes {both} have {same}. "
        "Each explains the other perfectly, which hides their real edges. Remove one of them."
    }


def faults_of_fit(loss: SmoothLoss, state: State, settings: Settings) -> dict[str, str]:
    """Return a message, by its cause, if the estimate is empty or far from its cost's minimum."""
    method = settings.method
    inner = settings.stop.get("inner", 0)
    if method.name not in METHODS and not method.unitless:
        return {}  # A function of the user's own may have another aim than this cost.
    inexact = inner > 0 and method.name in METHODS and not isinstance(loss, InstantLoss)
    if inexact and (gap := _gap(loss, state)) > (FAR if inner > 1 else FAR_FOR_ONE_STEP):
        remedy = "Pass inner=None, which iterates until it has converged."
        if not method.unitless:
            remedy = (
                "Gradient steps are slow when the intervals are few, or when Y and X differ in "
                'scale or are far from 1. Use method="admm" or "mle", or allow more iterations.'
            )
        return {
            "optimum": "The solver has not converged: the last estimate has a relative error of "
            f"{gap:.2g} against the minimiser of its own cost. {remedy}"
        }
    if state.estimate.A.any():
        return {}
    top = float(np.abs(loss.correlations()).max())
    tenth = float(f"{top / 10:.1g}")
    remedy = f"Under ℓ₁ the first edge appears at λ = {top:.3g}, so try lam={tenth:g}."
    if top == 0:
        remedy = "No λ would: the recent data show no relation between any two nodes."
    elif settings.lam is None:
        remedy = (
            "It was chosen automatically. The data may be too few to show an edge, or some nodes' "
            "Y may be far larger than the others': give all nodes the same unit."
        )
    return {"empty": f"λ = {state.lam:.3g} leaves no edge in the last estimate. {remedy}"}


def ridge_outweighs(statistics: Statistics) -> bool:
    """Tell whether the ridge is more than the data's part of the diagonal of Σ."""
    if statistics.Sigma.trace() >= 2 * statistics.ridge * len(statistics.xx):
        return False
    return int(np.count_nonzero(statistics.Sigma)) > len(statistics.xx)  # or there are no data


def _unexplained_mean(latest: InstantLoss) -> float:
    """Return Y's mean in standard deviations, or 0 if the mean of X could have caused it."""
    if issparse(latest.given[0]) or latest.Y.shape[1] < FEWEST:  # Sparse data sit at zero.
        return 0.0
    Y = latest.Y
    of_Y = _mean_to_variance(Y)
    of_X = _mean_to_variance(latest.X)
    if of_Y.max() > 10 * (1 + of_X.sum()):  # Not even all the inputs together could give this.
        return float(np.sqrt(of_Y.max()))
    ratio = np.median(of_Y)
    allowed = 1 + np.median(of_X)
    if ratio <= allowed:
        return 0.0
    # A nearly singular I − A magnifies one direction, mean and all. Look at the others too.
    mean = Y.mean(axis=1)
    directions, spreads, _ = np.linalg.svd(Y - mean[:, None], full_matrices=False)
    mean = mean - directions[:, 0] * (directions[:, 0] @ mean)
    large = mean @ mean > allowed * (spreads[1:] ** 2).sum() / Y.shape[1]
    return float(np.sqrt(ratio)) if large else 0.0


def _mean_to_variance(rows: Array) -> Array:
    """Return each row's mean² / variance."""
    squares = rows.mean(axis=1) ** 2
    return squares / (rows.var(axis=1) + 1e-12 * squares + 1e-300)


def _gap(loss: SmoothLoss, state: State) -> float:
    """Return ‖A − A*‖² over the larger of their squares, with A* from a solver that is quick."""
    A = state.estimate.A
    solver: Any = mle if isinstance(loss, Likelihood) else admm
    with np.errstate(all="ignore"):
        best = next(islice(solver(loss, state.penalty, state.estimate), 29, None)).A
    size = max(np.vdot(A, A), np.vdot(best, best))
    return float(np.vdot(A - best, A - best) / size) if size > 1e-6 else 0.0
