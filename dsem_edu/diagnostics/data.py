"""Signs of faulty data, which no number of iterations would mend."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.sparse import issparse

from dsem_edu.arrays import Array
from dsem_edu.diagnostics.residuals import Residuals
from dsem_edu.intake import Feed, Interval
from dsem_edu.labels import Names, named
from dsem_edu.solvers import InstantLoss, Statistics
from dsem_edu.solvers.losses.instruments import Instrumented

FEWEST = 10  # cascades that it takes to judge a mean or a copy
DENSE = 0.9  # the share of Y that is nonzero, above which a row of zeros stands out
WILD = 30  # standard deviations from a node's other values
WEAK = 10  # Staiger and Stock's (1997) rule of thumb for the first-stage F statistic
MOST_NODES = 400  # Above this, the checks of the noise would take a noticeable share of a run.


class Watch:
    """Notes on the intervals so far, in memory that does not grow.

    The checks of the noise take time, so an interval goes to them only while ``listening``.
    Intervals that can be read again may wait in ``unheard``, until somebody asks for the faults.
    """

    def __init__(self, feed: Feed, listening: bool) -> None:
        self.listening = listening
        self.unheard: Iterator[Any] = iter(())
        self._feed = feed
        self._count = 0
        self._outweighed = 0  # intervals in which the ridge outweighed the data
        self._wild: dict[str, str] = {}  # the message on the first wild value
        self._silent: Counter[int] = Counter()  # for each node, its silent intervals
        self._residuals: Residuals | None = None

    def add(self, interval: Interval, statistics: Statistics, own_X: bool) -> None:
        """Note the next interval and the sums that hold it. ``own_X``: its X is the feed's."""
        self._wild = self._wild or _wild_value(interval, self._count)
        self._silent.update(_silent_nodes(interval.loss))
        self._outweighed += _ridge_outweighs(statistics)
        self._count += 1
        if self.listening and own_X:
            self._listen(interval.loss)

    def _listen(self, latest: InstantLoss) -> None:
        """Check the noise of an interval, if it has the same dense X as the first."""
        X = self._feed.X
        if isinstance(X, np.ndarray) and X.size and len(X) <= MOST_NODES:
            self._residuals = self._residuals or Residuals(latest.X)
            if np.array_equal(latest.X, self._residuals.X):
                self._residuals.add(latest.Y.copy())

    def silence(self, nodes: Names | None) -> dict[str, str]:
        """Return a message that names the silent nodes."""
        if not self._silent:
            return {}
        return {
            "silent": f"Y is constant for {named(sorted(self._silent), nodes)} in up to "
            f"{max(self._silent.values())} intervals, as when a node falls silent or enters late. "
            'Do not trust their edges. With method="mle" the other edges hold, unless a silent '
            "node still has influence. With another method, track the periods apart, each with "
            "its own nodes."
        }

    def faults(self, latest: Interval, statistics: Statistics, independent: bool) -> dict[str, str]:
        """Return the other messages by cause. Unless ``independent``, nodes may share noise."""
        faults = dict(self._wild)
        outweighed = self._outweighed / self._count
        if outweighed > 0.1 or _ridge_outweighs(statistics):
            faults["ridge"] = (
                f"The ridge outweighs the data in {outweighed:.0%} of the intervals, because the "
                "numbers in Y are small. It shrinks the edges towards zero. Pass ridge=0, or "
                "multiply Y and X so that their entries are near 1."
            )
        if latest.means is None and (ratio := _unexplained_mean(latest.loss)):
            faults["mean"] = (
                f"The mean of Y reaches {ratio:.2g} times a node's standard deviation, which X "
                "does not explain. False edges will stand in for the missing constant. "
                "Pass intercept=True."
            )
        else:  # A large mean would make all nodes look alike.
            faults |= copies(statistics, latest.nodes)
        if faults or self._silent:  # Any of these can set off the checks of the noise.
            return faults
        for Y in self.unheard:
            self._listen(self._feed.interval(Y, None, latest.nodes).loss)
        if self._residuals is None:
            return {}
        return self._residuals.faults(latest.nodes, independent=independent)


def copies(statistics: Statistics, nodes: Names | None, *, exact: bool = False) -> dict[str, str]:
    """Return a message if two nodes' rows of Y are proportional, or with ``exact`` equal."""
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
    both = named(seen[pairs[0]].tolist(), nodes).removeprefix("nodes ")
    same = "the same Y" if exact else "the same Y, up to a factor"
    return {
        "copies": f"Nodes {both} have {same}. "
        "Each explains the other perfectly, which hides their real edges. Remove one of them."
    }


def weak_instruments(loss: Instrumented, nodes: Names | None) -> dict[str, str]:
    """Return a message if X moves some nodes too little for two-stage least squares."""
    weak = np.flatnonzero(loss.strengths() < WEAK).tolist()
    if not weak:
        return {}
    return {
        "weak": f"The instruments are weak for {named(weak, nodes)}: the first-stage F statistic "
        f"is below {WEAK}, so edges from there may be missed, false or biased. Each node needs a "
        "row of X that moves it and is no mixture of the other rows, which takes more cascades "
        'than nodes. Use more data, or method="mle" if the nodes share no hidden cause.'
    }


def _wild_value(interval: Interval, t: int) -> dict[str, str]:
    """Return a message if one entry of Y[t] outweighs all the others, and its own node's by far."""
    Y = interval.loss.given[0]
    if issparse(Y) or not Y.size:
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


def _silent_nodes(latest: InstantLoss) -> list[int]:
    """Return the nodes whose row of Y does not vary, unless such zeros are commonplace."""
    if issparse(latest.given[0]) or latest.Y.shape[1] < FEWEST // 2:
        return []
    Y = latest.Y
    silent = (Y[:, :1] == Y).all(axis=1)
    if not silent.any() or np.count_nonzero(Y[~silent]) <= DENSE * Y[~silent].size:
        return []
    return np.flatnonzero(silent).tolist()


def _ridge_outweighs(statistics: Statistics) -> bool:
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
