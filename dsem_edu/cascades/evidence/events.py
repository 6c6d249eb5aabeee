"""Records seen as a series of questions: someone adopts this cascade now, so who is it?"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from dsem_edu.arrays import Array


class Adoptions(NamedTuple):
    """The records as arrays, sorted by cascade and then by time. Dates become days."""

    cascade: np.ndarray
    node: np.ndarray
    time: Array
    nodes: int

    @classmethod
    def of(cls, frame: pd.DataFrame, nodes: tuple[str, ...]) -> "Adoptions":
        """Number the cascades and the nodes of a table that is sorted like `Cascades.to_frame`."""
        time = frame["time"].to_numpy()
        time = (time - time.min()) / (np.timedelta64(1, "D") if time.dtype.kind == "M" else 1)
        node = pd.Index(nodes).get_indexer(pd.Index(frame["node"]))
        return cls(pd.factorize(frame["cascade"])[0], node, time, len(nodes))

    def take(self, rows: np.ndarray) -> "Adoptions":
        """Return some of the rows, given in rising order."""
        return Adoptions(self.cascade[rows], self.node[rows], self.time[rows], self.nodes)


class Places:
    """Where each adoption stands in its cascade. Adoptions at the same time share a *step*.

    Attributes
    ----------
    first, end : array of int
        The row at which its cascade begins, and the row after the cascade's last.
    tied, after : array of int
        The same two rows for its step.
    step : array of int
        The number of its step. The count runs on from one cascade to the next.
    age : array
        The time since its cascade's first adoption.
    """

    def __init__(self, adoptions: Adoptions) -> None:
        cascade, _, time, _ = adoptions
        new_cascade = np.r_[True, cascade[1:] != cascade[:-1]]
        new_step = new_cascade | np.r_[True, time[1:] != time[:-1]]
        self.first, self.end = _limits(new_cascade)
        self.tied, self.after = _limits(new_step)
        self.step = np.cumsum(new_step) - 1
        self.age = time - time[self.first]


def spans(starts: np.ndarray, stops: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """List the whole numbers of many ranges at once. Return each one's range, and the numbers.

    >>> spans(np.array([5, 0]), np.array([7, 3]))
    (array([0, 0, 1, 1, 1]), array([5, 6, 0, 1, 2]))
    """
    sizes = stops - starts
    owner = np.repeat(np.arange(len(sizes)), sizes)
    return owner, np.arange(len(owner)) + np.repeat(stops - np.cumsum(sizes), sizes)


def share_of_turns(count: np.ndarray) -> Array:
    """Return how far each of ``count`` nodes that adopt together is a candidate at that event.

    Had d nodes taken turns, each would have been a candidate in (d + 1) / 2d of them on average.
    """
    return 0.5 + 0.5 / count


class Events:
    """Each moment, after a cascade's first, at which one node or several adopt it.

    With ``order_only``, the candidates are only the nodes that adopt the cascade in the end.

    Attributes
    ----------
    time, count : array, shape (E,)
        When each event happens, and how many nodes adopt then.
    moments, moment : array
        The distinct times in order, and each event's place among them.
    crowded : array
        The events that share their time with an event of another cascade.
    stage : array, shape (6, E)
        A constant, and a quadratic in the cascade's age and in its size so far.
    """

    def __init__(self, adoptions: Adoptions, order_only: bool = False) -> None:
        cascade, node, time, self.nodes = adoptions
        self.order_only = order_only
        places = Places(adoptions)
        rows = np.arange(len(node))
        later = places.tied > places.first
        opens = later & (rows == places.tied)
        after = np.cumsum(opens)  # For each adoption, the number of the first event after it.
        self._cascade = cascade[opens]
        self.time = time[opens]
        self.count = 1.0 * np.bincount(after[later] - 1, minlength=len(self))
        self.moments, self.moment = np.unique(self.time, return_inverse=True)
        self.crowded = np.flatnonzero(np.bincount(self.moment)[self.moment] > 1)
        self.chosen = [after[later & (node == i)] - 1 for i in range(self.nodes)]
        self._times = [np.sort(time[node == i]) for i in range(self.nodes)]
        self._when = np.full((self.nodes, cascade.max() + 1), np.inf)
        self._when[node, cascade] = time

        # An adoption precedes a run of events, and a run's sum is a difference of running sums.
        end = np.searchsorted(self._cascade, cascade, side="right")
        where = (np.tile(node, 2), np.concatenate([end, after]))
        signs = np.repeat([1.0, -1.0], len(node))
        self._runs = csr_array((signs, where), shape=(self.nodes, len(self) + 1))[:, 1:]

        ages = places.age[opens]
        age = _standard(np.searchsorted(np.sort(ages), ages))  # A rank, so no delay dominates.
        size = _standard(np.log((rows - places.first)[opens]))
        self.stage = np.stack([np.ones(len(self)), age, size, age**2, age * size, size**2])

        # "Near" a moment means among the twentieth of all adoptions before it, or after it.
        calendar, reach = np.sort(time), max(2 * self.nodes, len(time) // 20)
        low = np.searchsorted(calendar, self.moments) - reach
        high = np.searchsorted(calendar, self.moments, side="right") + reach
        self._near = calendar[np.clip([low, high], 0, len(time) - 1)]
        self._share_near = _between(calendar, *self._near) / len(time)

    def __len__(self) -> int:
        return len(self.time)

    def exposed(self, j: int, rows: np.ndarray | slice = slice(None)) -> np.ndarray:
        """Tell for each event, or for those in ``rows``, whether node j has already adopted."""
        return self._when[j][self._cascade[rows]] < self.time[rows]

    def at_risk(self, i: int) -> Array:
        """Return 1 where node i could be the one: it has not yet adopted, and it is active.

        A node is active from its first adoption of anything to its last. One of several
        nodes that adopt together counts as its `share_of_turns`.
        """
        first, last = self._times[i][[0, -1]] if len(self._times[i]) else (np.inf, np.inf)
        risk = 1.0 * (~self.exposed(i) & (self.time >= first) & (self.time <= last))
        if self.order_only:
            risk *= np.isfinite(self._when[i][self._cascade])
        risk[self.chosen[i]] = share_of_turns(self.count[self.chosen[i]])
        return risk

    def activity(self, i: int) -> Array:
        """Return the log of how much busier than usual node i is near each event.

        Its adoption of the event's own cascade is left out, since that is what is predicted.
        """
        own, (low, high) = self._when[i][self._cascade], self._near.take(self.moment, axis=1)
        near = _between(self._times[i], *self._near)[self.moment] - ((own >= low) & (own <= high))
        return np.log((near + 2) / (len(self._times[i]) * self._share_near[self.moment] + 2))

    def sum_exposed(self, values: Array) -> Array:
        """Sum each row of ``values``, (K, E), over the events exposed to each node: (K, N)."""
        return np.array([self._runs @ row.cumsum() for row in values])


def _limits(opens: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return where each row's group starts and stops, given the rows that open a group."""
    bounds = np.r_[np.flatnonzero(opens), len(opens)]
    group = np.cumsum(opens)
    return bounds[group - 1], bounds[group]


def _between(ordered: Array, low: Array, high: Array) -> np.ndarray:
    return np.searchsorted(ordered, high, side="right") - np.searchsorted(ordered, low)


def _standard(values: np.ndarray) -> Array:
    return (values - values.mean()) / (values.std() or 1) if len(values) else 1.0 * values
