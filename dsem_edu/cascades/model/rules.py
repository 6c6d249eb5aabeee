"""The default λ, as a function of a window's sums."""

from typing import NamedTuple

from dsem_edu.solvers import Statistics
from dsem_edu.tracking.selection import noise_level

LEVEL = 0.75  # λ as a share of the noise level


def chance_lam(energy: float, cascades: float, nodes: int) -> float:
    """Return the default λ from the weighted sum of y² and the weighted number of cascades."""
    # The floor lets the edges die out in a long silence, while the sums fade to nothing.
    return max(LEVEL * noise_level(energy / nodes / max(cascades, 1e-12), energy, nodes), 1e-6)


class ChanceLam(NamedTuple):
    """A multiple of `chance_lam`, as a tracker's `LamRule`."""

    scale: float

    def lam_at(self, t: int, statistics: Statistics) -> float:
        """Return λ for a window."""
        N = len(statistics.xx)
        energy = max(float(statistics.Sigma.trace()) - N * statistics.ridge, 0.0)
        return self.scale * chance_lam(energy, statistics.cascades, N)
