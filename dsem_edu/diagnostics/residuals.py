"""Checks that the noise is independent from one interval to the next, and between nodes."""

from collections import deque
from collections.abc import Iterable

import numpy as np
from scipy.special import stdtr

from dsem_edu.arrays import Array
from dsem_edu.diagnostics.shared_noise import SURE, SharedNoise
from dsem_edu.labels import Names, named

LEAST_PERSISTENCE = 0.15  # A lower correlation over time does little harm.
LEVEL = 0.001  # how often chance may set off the check over time
SHARED = (
    "The residuals of {} are correlated with each other. A hidden cause that they share, or noise "
    'in the measurement of Y, passes for edges. Use method="iv", which allows for both.'
)


class Persistence:
    """Running evidence on whether an interval is nearer to the last than to the one before.

    Let gₖ be a node's squared distance from its row of k intervals ago. If intervals are
    independent, (g₂ − g₁) / (g₂ + g₁) averages 0, whatever their distribution. If the noise has
    the autocorrelation ρᵏ, it averages ρ / (2 + ρ). A jump of the network spoils only one term.
    """

    def __init__(self, nodes: int) -> None:
        self.recent: deque[Array] = deque(maxlen=3)  # the newest first
        self.count = 0
        self.sums = np.zeros((2, nodes))  # of that ratio, and of the same for g₃ and g₂
        self.squares = np.zeros(nodes)  # of the first

    def add(self, Y: Array) -> None:
        """Take in the next interval, which must not be changed afterwards."""
        if len(self.recent) == 3:
            gaps = np.array([np.vecdot(change := Y - old, change) for old in self.recent])
            ratios = (gaps[1:] - gaps[:-1]) / (gaps[1:] + gaps[:-1] + 1e-300)
            self.sums += ratios
            self.squares += ratios[0] ** 2
            self.count += 1
        self.recent.appendleft(Y)

    def correlations(self) -> Array:
        """Return each node's ρ, shape (N,). It needs four intervals."""
        mean = self.sums[0] / self.count
        return 2 * mean / np.maximum(1 - mean, 1e-9)

    def found(self) -> list[int]:
        """Return the nodes whose noise clearly persists."""
        if self.count < 5:
            return []
        near, far = self.sums / self.count
        variance = np.maximum(self.squares / self.count - near**2, 1e-12)
        t = near / np.sqrt(variance / (self.count - 1))
        rho = self.correlations()
        found = (len(near) * stdtr(self.count - 1, -t) < LEVEL) & (rho > LEAST_PERSISTENCE)
        if not found.any():
            return []
        # Drift too brings neighbouring intervals together. But under noise the distance levels
        # off with age, and the ratio varies only by chance: by under 1 / C for Gaussian noise.
        levels_off = far[found].sum() < 0.7 * near[found].sum() and np.median(rho[found]) < 1.1
        steady = np.median(variance[found]) < 0.02 + 2 / self.recent[0].shape[1]
        return np.flatnonzero(found).tolist() if levels_off and steady else []


class Residuals:
    """Both checks, in memory that does not grow, for intervals that share one dense X."""

    def __init__(self, X: Array, intervals: Iterable[Array] = ()) -> None:
        self.X = X
        self.over_time = Persistence(len(X))
        self.between_nodes = SharedNoise(X)
        for Y in intervals:
            self.add(Y)

    def add(self, Y: Array) -> None:
        """Take in the next interval, which must not be changed afterwards."""
        self.over_time.add(Y)
        self.between_nodes.add(Y)

    def faults(self, nodes: Names | None, *, independent: bool = True) -> dict[str, str]:
        """Return a message by its cause. Unless ``independent``, nodes may share their noise."""
        if found := self.over_time.found():  # This comes first, since it can set off the other.
            rho = min(round(float(np.median(self.over_time.correlations()[found])), 2), 0.99)
            return {
                "persistent": f"The residuals of {named(found, nodes)} are correlated from one "
                f"interval to the next, by about {rho:g}. Noise that persists passes for edges. "
                f"Take it out: pass Y[1:] - {rho:g} * Y[:-1] as Y, and {1 - rho:.2g} * X as X."
            }
        if independent and self.between_nodes.score() > SURE:
            found = self.between_nodes.suspects()
            return {"shared": SHARED.format(named(found, nodes) if found else "some nodes")}
        return {}
