"""Counts of who adopted first, which set the weights of the default penalty."""

import numpy as np

from dsem_edu.arrays import Array
from dsem_edu.cascades.model.encoding import Encoder
from dsem_edu.solvers.penalties.l1 import PositiveL1


class Precedence:
    """The default penalty, as a tracker's `PenaltyRule`. Each window keeps counts of its own.

    ``elastic`` adds ½ Σ energyⱼ aᵢⱼ², which shares weight among similar sources.
    """

    def __init__(self, encoder: Encoder, elastic: bool = False) -> None:
        self._encoder = encoder
        self._elastic = elastic

    def tally(self, t: int) -> Array:
        """Return one interval's `lead_counts`, and as a last row each node's energy, Σ y²."""
        N = len(self._encoder.nodes)
        cascade, node, time, y = self._encoder.adoptions(t)
        return np.vstack([lead_counts(cascade, node, time, N), np.bincount(node, y**2, N)])

    def penalty_for(self, lam: float, tally: Array) -> PositiveL1:
        """Return λ Σ sⱼ aᵢⱼ / (2 shareᵢⱼ) on A ≥ 0. Before any data, that is λ ‖A‖₁.

        sⱼ is the size of j's earliness against the average node's. A busy source correlates
        more by chance, so its edges cost more, as in a lasso with standardised regressors.
        """
        energy = tally[-1]
        size = np.sqrt((energy + 1) / (energy.mean() + 1))
        ridge = energy if self._elastic else np.zeros_like(energy)
        return PositiveL1(lam, size / (2 * lead_share(tally[:-1])), ridge)


def lead_counts(cascade: np.ndarray, node: np.ndarray, time: Array, N: int) -> Array:
    """Return at [i, j] the number of cascades that j adopted before i. A tie counts a half.

    The adoptions are sorted by cascade and then by time.

    >>> lead_share(lead_counts(np.array([0, 0]), np.array([0, 1]), np.array([0.0, 2.0]), 2))
    array([[0.5 , 0.25],
           [0.75, 0.5 ]])
    """
    counts = np.zeros(N * N)
    early = np.arange(len(node))
    for gap in range(1, N):  # Pair each adoption with the one `gap` places after it.
        early = early[early + gap < len(node)]
        early = early[cascade[early] == cascade[early + gap]]
        if not early.size:
            break
        j = node[early]
        i = node[early + gap]
        tied = time[early] == time[early + gap]
        np.add.at(counts, i * N + j, np.where(tied, 0.5, 1.0))
        np.add.at(counts, (j * N + i)[tied], 0.5)
    return counts.reshape(N, N)


def lead_share(counts: Array) -> Array:
    """Return the share of cascades in which j led i. One imagined tie keeps it from 0."""
    return (counts + 0.5) / (counts + counts.T + 1)
