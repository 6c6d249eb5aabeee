"""FISTA (Beck and Teboulle, 2009), the inner loop of the paper's Algorithm 2."""

import math
from collections.abc import Iterator

import numpy as np

from dsem_edu.solvers.algorithms.steps import Step, backtrack, first_step
from dsem_edu.solvers.estimate import Estimate
from dsem_edu.solvers.losses.squares import Loss
from dsem_edu.solvers.penalties.protocol import Penalty


def fista(
    loss: Loss, penalty: Penalty, start: Estimate, *, step: Step = None, restart: bool = False
) -> Iterator[Estimate]:
    """Yield accelerated iterates: ISTA's step, taken from a point ahead of the last iterate.

    Parameters
    ----------
    loss, penalty, start : Loss, Penalty, Estimate
    step : float, "backtracking", or None for 1/L
    restart : bool
        Drop the momentum whenever it points uphill.

    Yields
    ------
    Estimate
        With A of shape (N, N) and b (N,), without end.

    References
    ----------
    Beck and Teboulle (2009), SIAM Journal on Imaging Sciences.
    """
    size = first_step(loss, step)
    estimate = point = start
    c = 1.0
    while True:
        if step == "backtracking":
            size = backtrack(loss, penalty, point, size)
        A, b = loss.descend(point, size)
        previous = estimate
        estimate = Estimate(penalty.prox(A, size), b)
        yield estimate
        if restart and overshot(point, estimate, previous):
            c = 1.0
        c, weight = next_momentum(c)
        point = extrapolate(estimate, previous, weight)


def next_momentum(c: float) -> tuple[float, float]:
    """Return the next term of the sequence c, and the weight (c − 1) / next that goes with it."""
    following = (1 + math.sqrt(1 + 4 * c * c)) / 2
    return following, (c - 1) / following


def extrapolate(estimate: Estimate, previous: Estimate, weight: float) -> Estimate:
    """Return estimate + weight · (estimate − previous)."""
    if weight == 0:
        return estimate
    A = estimate.A - previous.A
    A *= weight
    A += estimate.A
    return Estimate(A, estimate.b + weight * (estimate.b - previous.b))


def overshot(point: Estimate, estimate: Estimate, previous: Estimate) -> bool:
    """Tell whether the step from the point went against the momentum.

    This is the gradient test of O'Donoghue and Candès (2015).
    """
    against = np.vdot(point.A - estimate.A, estimate.A - previous.A)
    return bool(against + (point.b - estimate.b) @ (estimate.b - previous.b) > 0)
