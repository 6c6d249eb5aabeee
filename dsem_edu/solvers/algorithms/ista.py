"""ISTA, the inner loop of the paper's Algorithm 1."""

from collections.abc import Iterator

from dsem_edu.solvers.algorithms.steps import Step, backtrack, first_step
from dsem_edu.solvers.estimate import Estimate
from dsem_edu.solvers.losses.squares import Loss
from dsem_edu.solvers.penalties.protocol import Penalty


def ista(loss: Loss, penalty: Penalty, start: Estimate, *, step: Step = None) -> Iterator[Estimate]:
    """Yield proximal-gradient iterates, each a gradient step and then a shrinkage.

    Parameters
    ----------
    loss, penalty, start : Loss, Penalty, Estimate
    step : float, "backtracking", or None for 1/L

    Yields
    ------
    Estimate
        With A of shape (N, N) and b (N,), without end.

    References
    ----------
    Daubechies, Defrise and De Mol (2004), Communications on Pure and Applied Mathematics.
    """
    size = first_step(loss, step)
    estimate = start
    while True:
        if step == "backtracking":
            size = backtrack(loss, penalty, estimate, size)
        A, b = loss.descend(estimate, size)
        estimate = Estimate(penalty.prox(A, size), b)
        yield estimate
