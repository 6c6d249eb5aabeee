"""The likelihood of who adopts next, and the two sums from which it is fitted.

A candidate i has the score bᵢ + Σⱼ aᵢⱼ rⱼ, over the nodes j that have adopted, and is next in
proportion to it. The baseline bᵢ depends on the cascade's *stage*: its age at the latest adoption.
A table of *strengths* holds the aᵢⱼ, and then a column of baselines for each stage.
"""

import numpy as np
from scipy.sparse import csr_array

from dsem_edu.arrays import Array
from dsem_edu.cascades.evidence.events import Adoptions, Places, share_of_turns, spans
from dsem_edu.checks import check_memory

NUMBERS_PER_PAIR = 12  # that are held at once for each pair of adoptions of one cascade
TINY = 1e-12


def recency(steps: np.ndarray) -> Array:
    """Return r for a source that adopted this many steps ago. No clock enters it."""
    return 1 / np.sqrt(steps)


class Questions:
    """The adoptions of one interval, each as the answer to "who is next?".

    The total score of an event's candidates is the total of all nodes, less that of the nodes that
    have adopted. So the work grows with the pairs inside each cascade, and not with the nodes.

    Parameters
    ----------
    adoptions : Adoptions
        The cascades that moved in the interval, from their beginnings to the interval's end.
    new : array of bool
        Which of those adoptions fell in the interval.
    stages : array
        The cascade's ages at which another baseline takes over. With none there is one baseline.
    edges : bool
        Whether earlier adopters add to the score.
    copies : array or 1
        For each adoption, the number of identical cascades that its cascade stands for.
    """

    def __init__(
        self,
        adoptions: Adoptions,
        new: np.ndarray,
        stages: Array,
        edges: bool = True,
        copies: Array | int = 1,
    ) -> None:
        N = adoptions.nodes
        places = Places(adoptions)
        step = places.step
        asked = new & (places.tied > places.first)
        self._shape = (N, N + len(stages) + 1)
        answers = asked * copies
        self._copies = answers[asked]
        self._answers = np.bincount(step, answers)

        # A source is an adoption, or a baseline. It acts from after its row's step until `stop`.
        stage = np.searchsorted(stages, places.age)
        row = np.flatnonzero((np.diff(stage, prepend=-1) != 0) | (places.first == range(len(step))))
        column = N + stage[row]
        stop = np.minimum(np.r_[places.after[row[1:]], len(step)], places.end[row])
        if edges:
            row = np.r_[row, np.arange(len(step))]
            column = np.r_[column, adoptions.node]
            stop = np.r_[stop, places.end]
        old = np.bincount(places.first, ~new).astype(int)[places.first[row]]
        start = np.maximum(places.after[row], places.first[row] + old)
        row, column, start, stop = (part[start < stop] for part in (row, column, start, stop))
        remedy = "Keep fewer nodes with .select(top=...), or use a shorter interval."
        pairs = (stop - places.first[row]).sum()
        check_memory(NUMBERS_PER_PAIR * pairs, remedy, "An interval's pairs of adoptions")

        # A source has a cell for each step at which it acts, after one cell for all earlier steps.
        lowest = step[start] - 1
        cells = step[stop - 1] + 1 - lowest
        opening = np.cumsum(cells) - cells
        source, self._step = spans(lowest, lowest + cells)
        self._column = column[source]
        self._opening = opening[source]
        self._closing = (opening + cells - 1)[source]
        self._share = share_of_turns(np.bincount(step))[self._step]
        steps_ago = np.maximum(self._step - step[row][source], 1)
        self._recency = np.where(self._column < N, recency(steps_ago), 1.0)
        self._recency[opening] = 0

        # Pair each source with each adopter. Two sparse arrays then read the flattened strengths.
        source, adopter = spans(places.first[row], stop)
        entry = adoptions.node[adopter] * self._shape[1] + column[source]
        cell = opening[source] + np.maximum(step[adopter] - lowest[source], 0)
        acts = np.flatnonzero(adopter >= start[source])
        answer = (np.cumsum(asked) - 1)[adopter[acts]]
        size = N * self._shape[1]
        bounds = np.r_[0, np.cumsum(np.bincount(cell, minlength=len(self._step)))]
        self._leaving = csr_array((np.ones(len(cell)), entry, bounds), (len(self._step), size))
        self._terms = csr_array(
            (self._recency[cell[acts]], (answer, entry[acts])), (len(self), size)
        )

    def __len__(self) -> int:
        return len(self._copies)

    def log_likelihood(self, strengths: Array) -> float:
        """Return the sum of the logs of the chances that the model gave to the true adopters."""
        own, total = self._scores(strengths)
        return float(self._copies @ np.log(own) - self._answers @ np.log(total))

    def share_out(self, strengths: Array) -> tuple[Array, Array]:
        """Return the credit and the exposure of each entry of the strengths.

        An adoption's credit is shared among the terms of its score, in proportion to their sizes.
        The exposure sums rⱼ over the total score, at the events where i was a candidate.
        """
        own, total = self._scores(strengths)
        credit = strengths * (self._terms.T @ (self._copies / own)).reshape(self._shape)
        offered = self._recency * (self._answers / total)[self._step]
        running = np.cumsum(offered)
        missed = running[self._closing] - running + (1 - self._share) * offered
        everyone = np.bincount(self._column, offered, self._shape[1])
        exposure = everyone - (self._leaving.T @ missed).reshape(self._shape)
        return credit, np.maximum(exposure, 0)

    def _scores(self, strengths: Array) -> tuple[Array, Array]:
        """Return each true adopter's score, and the total score of the candidates at each step."""
        leaving = self._leaving @ strengths.ravel()
        running = np.cumsum(leaving)
        gone = running - (running - leaving)[self._opening] - self._share * leaving
        left = strengths.sum(axis=0)[self._column] - gone
        total = np.bincount(self._step, self._recency * left, len(self._answers))
        return np.maximum(self._terms @ strengths.ravel(), TINY), np.maximum(total, TINY)
