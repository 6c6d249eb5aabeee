"""The default λ and penalty as functions of a window's sums.

``beta="auto"`` and smoothing weigh the intervals in several ways, which are not known beforehand.
"""

from typing import NamedTuple

import numpy as np

from dsem_edu.arrays import Array
from dsem_edu.cascades.model.encoding import Encoder
from dsem_edu.cascades.model.precedence import Precedence
from dsem_edu.solvers import Penalty, Statistics
from dsem_edu.tracking.selection import noise_level

LEVEL = 0.75  # λ as a share of the noise level


def chance_lam(energy: float, cascades: float, nodes: int) -> float:
    """Return the default λ from the weighted sum of y² and the weighted number of cascades."""
    # The floor lets the edges die out in a long silence, while the sums fade to nothing.
    return max(LEVEL * noise_level(energy / nodes / max(cascades, 1e-12), energy, nodes), 1e-6)


class LamRule(NamedTuple):
    """A multiple of `chance_lam`, to pass as a tracker's ``lam``."""

    scale: float

    def of_sums(self, statistics: Statistics) -> float:
        """Return λ for a window."""
        N = len(statistics.xx)
        energy = max(float(statistics.Sigma.trace()) - N * statistics.ridge, 0.0)
        return self.scale * chance_lam(energy, statistics.cascades, N)


class PrecedenceRule:
    """`Precedence`, to pass as a tracker's ``penalty``. Each window keeps counts of its own."""

    def __init__(self, encoder: Encoder, elastic: bool = False) -> None:
        self._encoder, self._elastic = encoder, elastic

    def tally(self, t: int) -> Array:
        """Return the counts of one interval, with the energies as a last row."""
        alone = Precedence(len(self._encoder.nodes))
        alone.update(*self._encoder.adoptions(t), 0.0)
        return np.vstack([alone.counts, alone.energy])

    def __call__(self, lam: float, tally: Array) -> Penalty:
        """Return the penalty for a window's weighted sum of tallies."""
        precedence = Precedence(0, self._elastic)
        precedence.counts, precedence.energy = tally[:-1], tally[-1]
        return precedence.penalty(lam)
