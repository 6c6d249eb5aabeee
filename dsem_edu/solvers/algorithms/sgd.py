"""Stochastic gradient descent, the paper's Algorithm 4, and the subgradient form it rejects."""

from collections.abc import Iterator

import numpy as np

from dsem_edu.solvers.estimate import Estimate
from dsem_edu.solvers.losses.instant import InstantLoss
from dsem_edu.solvers.penalties.l1 import L1
from dsem_edu.solvers.penalties.protocol import Penalty


def sgd(
    loss: InstantLoss, penalty: Penalty, start: Estimate, *, eta: float | None = None
) -> Iterator[Estimate]:
    """Yield proximal steps of size η on one interval's loss. A tracker takes one per interval.

    The threshold is λη, as the proximal operator requires; the paper prints λ/η.

    Parameters
    ----------
    loss, penalty, start : InstantLoss, Penalty, Estimate
    eta : float, or None for this interval's safe step 1/L

    Yields
    ------
    Estimate
        With A of shape (N, N) and b (N,), without end.
    """
    eta = eta or 1 / loss.lipschitz
    estimate = start
    while True:
        slope = loss.gradient(estimate)
        A = penalty.prox(estimate.A - eta * slope.A, eta)
        estimate = Estimate(A, estimate.b - eta * slope.b)
        yield estimate


def subgradient(
    loss: InstantLoss, penalty: L1, start: Estimate, *, eta: float | None = None
) -> Iterator[Estimate]:
    """Yield steps along the gradient plus λ sign(A). They hover around zero and never stay.

    Parameters
    ----------
    loss, penalty, start : InstantLoss, L1, Estimate
    eta : float, or None for 1/L

    Yields
    ------
    Estimate
        With A of shape (N, N) and b (N,), without end.
    """
    if not isinstance(penalty, L1):
        raise TypeError(f"subgradient knows only the penalty L1. For {penalty!r}, use sgd.")
    eta = eta or 1 / loss.lipschitz
    estimate = start
    while True:
        slope = loss.gradient(estimate)
        A = estimate.A - eta * (slope.A + penalty.lam * np.sign(estimate.A))
        estimate = Estimate(A, estimate.b - eta * slope.b)
        yield estimate
