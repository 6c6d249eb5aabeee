"""What a window keeps of the intervals that it covers."""

from typing import NamedTuple

from dsem_edu.arrays import Array
from dsem_edu.solvers import InstantLoss, Statistics


class Arrival(NamedTuple):
    """One interval, as every window takes it in. The last two fields are as in `History`."""

    t: int  # the index into Y
    latest: InstantLoss
    extra: Array | float
    tally: Array | float


class History(NamedTuple):
    """Discounted sums over some intervals."""

    statistics: Statistics
    squared: float = 0.0  # cascades, each counted by its squared discount: noise grows as the root
    extra: Array | float = 0.0  # what the method's criterion sums besides
    tally: Array | float = 0.0  # what the penalty's rule counts

    def extended(self, arrival: Arrival, beta: float) -> "History":
        """Return these sums faded by β, plus one interval."""
        Y, X = arrival.latest.given
        return History(
            statistics=self.statistics.updated(Y, X, beta),
            squared=beta**2 * self.squared + Y.shape[1],
            extra=beta * self.extra + arrival.extra,
            tally=beta * self.tally + arrival.tally,
        )

    def plus(self, other: "History", beta: float) -> "History":
        """Return these sums plus the others, which are faded by β."""
        parts = zip(self.statistics, other.statistics, strict=True)
        return History(
            statistics=Statistics._make(mine + beta * theirs for mine, theirs in parts),  # type: ignore[operator]
            squared=self.squared + beta**2 * other.squared,
            extra=self.extra + beta * other.extra,
            tally=self.tally + beta * other.tally,
        )
