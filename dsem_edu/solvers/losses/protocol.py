"""What every loss can do, and the check by which an algorithm refuses one that it cannot use."""

from typing import Protocol

from dsem_edu.arrays import Array
from dsem_edu.solvers.estimate import Estimate


class SmoothLoss(Protocol):
    """A differentiable measure of fit: `Loss`, `InstantLoss` or `Likelihood`."""

    @property
    def lipschitz(self) -> float:
        """L, which sets the scale of a gradient step."""

    def value(self, estimate: Estimate) -> float:
        """Return the loss."""

    def gradient(self, estimate: Estimate) -> Estimate:
        """Return its gradients in A, without the diagonal, and in b."""

    def correlations(self) -> Array:
        """Return minus the gradient in A at the best fit without edges."""


SOLVERS = {
    "Loss": "ista, fista, online_fista or admm",
    "InstantLoss": "sgd or subgradient",
    "Likelihood": "mle",
}


def require(loss: object, kind: type) -> None:
    """Refuse a loss that is not of the kind that the calling algorithm minimises."""
    if not isinstance(loss, kind):
        given = type(loss).__name__
        other = f"For this {given}, use {SOLVERS[given]}. " if given in SOLVERS else ""
        raise TypeError(
            f"This algorithm minimises a {kind.__name__}, and cannot minimise the {given} that "
            f"it was given. {other}For this algorithm, pass {kind.__name__}(statistics)."
        )
