"""Rank the nodes that might adopt next, and see where the true one came."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from dsem_edu.arrays import Array
from dsem_edu.cascades.evidence.events import Adoptions, Places, spans
from dsem_edu.cascades.model.credit import recency

CHUNK = 1_000_000  # the most numbers in one table of adoptions by nodes


class Forecaster(NamedTuple):
    """A way to score each candidate i, from the nodes j that have adopted.

    The score is the sum of ``A[i, j]``, and ``second`` breaks ties. With ``stages``, A holds the
    strengths of the next-adopter model, and the score is that model's own.
    """

    A: Array
    second: np.ndarray
    stages: Array | None = None


class Ranking:
    """Records to forecast, or to count from. ``choices`` are the rows that can be forecast."""

    def __init__(self, adoptions: Adoptions) -> None:
        self.N = adoptions.nodes
        self._node = adoptions.node
        self._places = places = Places(adoptions)
        self._followers = np.flatnonzero(places.tied > places.first)
        # With no other node left to choose, there is nothing to forecast.
        self.choices = self._followers[(places.after - places.first)[self._followers] < self.N]

    def activity(self) -> np.ndarray:
        """Return each node's number of adoptions."""
        return np.bincount(self._node, minlength=self.N)

    def counts(self, shared: bool) -> Array:
        """Return, at [i, j], how often j adopted before i.

        If ``shared``, an adoption has one vote, split among all who came before it, and j's votes
        are divided by its number of adoptions. Nodes that are always late then gain nothing.
        """
        counts = np.zeros((self.N, self.N))
        for rows in self._chunks(self._followers):
            earlier = self._adopters(rows, self._places.tied)
            vote = 1 / earlier.sum(axis=1) if shared else np.ones(len(rows))
            where = self._node[rows], np.arange(len(rows))
            votes = csr_array((vote, where), shape=(self.N, len(rows)))
            pairs = (votes @ earlier).tocoo()
            counts[pairs.row, pairs.col] += pairs.data
        return counts / np.maximum(self.activity(), 1) if shared else counts

    def score(self, model: Forecaster) -> Array:
        """Return the reciprocal rank and the hit of each of ``choices``, shape (2, E).

        Nodes that adopt at the same moment do not compete. Where ties remain, the result is the
        mean over their orders.
        """
        harmonic = np.r_[0, np.cumsum(1 / np.arange(1, self.N + 1))]
        sources = np.ascontiguousarray(model.A.T)
        results = [np.zeros((2, 0))]
        for rows in self._chunks(self.choices):
            earlier = self._adopters(rows, self._places.tied, fading=model.stages is not None)
            total = earlier @ sources[: self.N]
            if model.stages is not None:
                age_so_far = self._places.age[self._places.tied[rows] - 1]
                total += sources[self.N + np.searchsorted(model.stages, age_so_far)]
            target = self._node[rows, None]
            others = self._adopters(rows, self._places.after).toarray() == 0
            own = np.take_along_axis(total, target, axis=1)
            level = others & (total == own)
            beats = (others & (total > own)) | (level & (model.second > model.second[target]))
            ahead = beats.sum(axis=1)
            tied = 1 + (level & (model.second == model.second[target])).sum(axis=1)
            reciprocal = (harmonic[ahead + tied] - harmonic[ahead]) / tied
            results.append(np.array([reciprocal, (ahead == 0) / tied]))
        return np.hstack(results)

    def _adopters(self, rows: np.ndarray, end: np.ndarray, fading: bool = False) -> csr_array:
        """Mark, for each of the rows, the nodes from the start of its cascade up to ``end``."""
        owner, earlier = spans(self._places.first[rows], end[rows])
        step = self._places.step
        marks = recency(step[rows[owner]] - step[earlier]) if fading else np.ones(len(owner))
        bounds = np.searchsorted(owner, np.arange(len(rows) + 1))
        return csr_array((marks, self._node[earlier], bounds), shape=(len(rows), self.N))

    def _chunks(self, rows: np.ndarray) -> Iterator[np.ndarray]:
        size = max(CHUNK // self.N, 1)
        return (rows[start : start + size] for start in range(0, len(rows), size))
