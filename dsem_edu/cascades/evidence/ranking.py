"""Rank the nodes that might adopt next, and see where the true one came."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from dsem_edu.arrays import Array

CHUNK = 1_000_000  # the most numbers in one table of adoptions by nodes


class Adoptions:
    """Records as arrays, to forecast or to count from. Nodes are numbered as in ``nodes``.

    ``frame`` is sorted by cascade and then by time, as `Cascades.to_frame` gives it.
    """

    def __init__(self, frame: pd.DataFrame, nodes: tuple[str, ...]) -> None:
        self.N = len(nodes)
        self.node = pd.Index(nodes).get_indexer(pd.Index(frame["node"]))
        cascade, times = pd.factorize(frame["cascade"])[0], frame["time"].to_numpy()
        moment = np.cumsum(np.r_[True, (np.diff(cascade) != 0) | (times[1:] != times[:-1])])
        # For each row: where its cascade begins, and where the rows tied with it begin and end.
        self._first = np.searchsorted(cascade, cascade)
        self._tied = np.searchsorted(moment, moment)
        self._after = np.searchsorted(moment, moment, side="right")
        self.followers = np.flatnonzero(self._tied > self._first)
        # With no other node left to choose, there is nothing to forecast.
        self.choices = self.followers[(self._after - self._first)[self.followers] < self.N]

    def activity(self) -> np.ndarray:
        """Return each node's number of adoptions."""
        return np.bincount(self.node, minlength=self.N)

    def counts(self, shared: bool) -> Array:
        """Return, at [i, j], how often j adopted before i.

        If ``shared``, an adoption has one vote, split among all who came before it, and j's votes
        are divided by its number of adoptions. Nodes that are always late then gain nothing.
        """
        counts = np.zeros((self.N, self.N))
        for rows in self._chunks(self.followers):
            vote = 1 / (self._tied - self._first)[rows] if shared else np.ones(len(rows))
            where = self.node[rows], np.arange(len(rows))
            votes = csr_array((vote, where), shape=(self.N, len(rows)))
            pairs = (votes @ self._adopters(rows, self._tied)).tocoo()
            counts[pairs.row, pairs.col] += pairs.data
        return counts / np.maximum(self.activity(), 1) if shared else counts

    def score(self, models: Mapping[str, tuple[Array, np.ndarray]]) -> dict[str, Array]:
        """Return, for each model, the reciprocal rank and the hit of each of ``choices``, (2, E).

        A model is a network A and a number for each node, which breaks ties. A candidate i has
        the sum of A[i, j] over the nodes j that adopted earlier. Nodes that adopt at the same
        moment do not compete. Where ties remain, the result is the mean over their orders.
        """
        harmonic = np.r_[0, np.cumsum(1 / np.arange(1, self.N + 1))]
        sources = {name: np.ascontiguousarray(A.T) for name, (A, _) in models.items()}
        results = {name: [np.zeros((2, 0))] for name in models}
        for rows in self._chunks(self.choices):
            earlier, target = self._adopters(rows, self._tied), self.node[rows, None]
            rivals = self._adopters(rows, self._after).toarray() == 0
            for name, (_, second) in models.items():
                total = earlier @ sources[name]
                own = np.take_along_axis(total, target, axis=1)
                level = rivals & (total == own)
                ahead = ((rivals & (total > own)) | (level & (second > second[target]))).sum(axis=1)
                tied = 1 + (level & (second == second[target])).sum(axis=1)
                reciprocal = (harmonic[ahead + tied] - harmonic[ahead]) / tied
                results[name].append(np.array([reciprocal, (ahead == 0) / tied]))
        return {name: np.hstack(parts) for name, parts in results.items()}

    def _adopters(self, rows: np.ndarray, end: np.ndarray) -> csr_array:
        """Mark, for each of the rows, the nodes from the start of its cascade up to ``end``."""
        first = self._first[rows]
        size = end[rows] - first
        bounds = np.r_[0, np.cumsum(size)]
        nodes = self.node[np.arange(bounds[-1]) + np.repeat(first - bounds[:-1], size)]
        return csr_array((np.ones(len(nodes)), nodes, bounds), shape=(len(rows), self.N))

    def _chunks(self, rows: np.ndarray) -> Iterator[np.ndarray]:
        size = max(CHUNK // self.N, 1)
        return (rows[start : start + size] for start in range(0, len(rows), size))
