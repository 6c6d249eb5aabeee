"""Counts of who adopted first, which set the weights of the default penalty."""

import numpy as np

from dsem_edu.arrays import Array
from dsem_edu.solvers.penalties.l1 import PositiveL1


class Precedence:
    """Running counts of who adopted before whom, which fade by β like the other sums.

    ``counts[i, j]`` is the weighted number of cascades that j adopted before i, both in the
    same interval. A tie counts a half each way. ``energy[j]`` is the weighted sum of j's y².
    ``elastic`` adds ½ Σ energyⱼ aᵢⱼ² to the penalty, which shares weight among similar sources.

    Examples
    --------
    >>> precedence = Precedence(2)
    >>> cascade, node, time = np.array([0, 0]), np.array([0, 1]), np.array([0.0, 2.0])
    >>> precedence.update(cascade, node, time, y=np.exp(-time), beta=1)
    >>> precedence.share()  # Node 0 led once, so the edge 0 → 1 is the likelier.
    array([[0.5 , 0.25],
           [0.75, 0.5 ]])
    """

    def __init__(self, nodes: int, elastic: bool = False) -> None:
        self.elastic = elastic
        self.counts = np.zeros((nodes, nodes))
        self.energy = np.zeros(nodes)

    def update(
        self, cascade: np.ndarray, node: np.ndarray, time: Array, y: Array, beta: float
    ) -> None:
        """Take in one interval's adoptions, which are sorted by cascade and then by time."""
        self.counts *= beta
        flat, N = self.counts.reshape(-1), len(self.counts)
        self.energy = beta * self.energy + np.bincount(node, y**2, minlength=N)
        early = np.arange(len(node))
        for gap in range(1, N):  # Pair each adoption with the one `gap` places after it.
            early = early[early + gap < len(node)]
            early = early[cascade[early] == cascade[early + gap]]
            if not early.size:
                break
            j, i, tied = node[early], node[early + gap], time[early] == time[early + gap]
            np.add.at(flat, i * N + j, np.where(tied, 0.5, 1.0))
            np.add.at(flat, (j * N + i)[tied], 0.5)

    def share(self) -> Array:
        """Return the share of cascades in which j led i. One imagined tie keeps it from 0."""
        return (self.counts + 0.5) / (self.counts + self.counts.T + 1)

    def penalty(self, lam: float) -> PositiveL1:
        """Return λ Σ sⱼ aᵢⱼ / (2 shareᵢⱼ) on A ≥ 0. Before any data, that is λ ‖A‖₁.

        sⱼ is the size of j's earliness against the average node's. A busy source correlates
        more by chance, so its edges cost more, as in a lasso with standardised regressors.
        """
        size = np.sqrt((self.energy + 1) / (self.energy.mean() + 1))
        return PositiveL1(lam, size / (2 * self.share()), self.elastic * self.energy)
