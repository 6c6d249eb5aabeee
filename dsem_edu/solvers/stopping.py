"""When to stop: after a number of iterates, or once the optimality conditions nearly hold."""

import math
import warnings
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from dsem_edu.checks import check_count, check_number
from dsem_edu.solvers.estimate import Estimate
from dsem_edu.solvers.losses.protocol import SmoothLoss
from dsem_edu.solvers.penalties.l1 import L1
from dsem_edu.solvers.penalties.protocol import Penalty


class ConvergenceWarning(UserWarning):
    """A solver gave up before it reached the tolerance."""


def violation(loss: SmoothLoss, penalty: Penalty, estimate: Estimate) -> float:
    """Return the largest violation of the optimality conditions, as a share of λ.

    For ℓ₁ they are ∇_b f = 0, ∇_A f = −λ sign(A) on the edges, and |∇_A f| ≤ λ off them. For any
    other penalty the measure is how far a proximal-gradient step moves, divided by its size.
    Where λ = 0, the share is of λ_max.

    Parameters
    ----------
    loss, penalty, estimate
        The problem, and the point at which to test it.

    Returns
    -------
    float
    """
    A = estimate.A
    slope = loss.gradient(estimate)
    if isinstance(penalty, L1):
        gaps = np.abs(slope.A + penalty.lam * np.sign(A)) - penalty.lam * (A == 0)
    else:
        step = 1 / loss.lipschitz
        gaps = np.abs(A - penalty.prox(A - step * slope.A, step)) / step
    lam = getattr(penalty, "lam", 0.0)
    if isinstance(lam, float) and lam > 0:
        return float(max(gaps.max(), np.abs(slope.b).max())) / lam
    lam_max = np.abs(loss.correlations()).max() or 1.0
    scale = np.broadcast_to(np.where(np.asarray(lam) > 0, lam, lam_max), A.shape)
    return float(max((gaps / scale).max(), (np.abs(slope.b) / scale.max(axis=1)).max()))


def solve(
    solver: Callable[..., Iterator[Estimate]],
    loss: SmoothLoss,
    penalty: Penalty,
    start: Estimate,
    *,
    inner: int | None = None,
    tol: float = 1e-3,
    max_inner: int = 10_000,
) -> tuple[Estimate, int]:
    """Run a solver, and return its last iterate and the number of iterations.

    Parameters
    ----------
    solver : function
        Such as `fista`. Set its options with ``functools.partial``.
    loss, penalty, start
        What the solver takes.
    inner, tol, max_inner
        Take exactly ``inner`` iterations. If that is None, go on until `violation` is at most
        ``tol``, and give up with a warning after ``max_inner``.

    Returns
    -------
    estimate : Estimate
        With A of shape (N, N) and b (N,).
    iterations : int

    Examples
    --------
    >>> from dsem_edu.solvers import Loss, Statistics, admm
    >>> Y, X = np.array([[1.0, 2.0], [0.5, 1.0]]), np.array([[1.0, 2.0], [0.0, 0.0]])
    >>> loss = Loss(Statistics.empty(2, ridge=0).updated(Y, X, beta=1))
    >>> estimate, iterations = solve(admm, loss, L1(0.5), Estimate.initial(2), tol=1e-8)
    >>> estimate.A.round(3)
    array([[0. , 0. ],
           [0.4, 0. ]])
    """
    iterates = solver(loss, penalty, start)
    if inner is not None:
        return _skip(iterates, check_count("inner", inner)), inner
    tol = check_number("tol", tol, positive=True)
    max_inner = check_count("max_inner", max_inner)
    taken = 0
    stride = 1
    while True:
        estimate = _skip(iterates, stride)
        taken += stride
        gap = violation(loss, penalty, estimate)
        if gap <= tol or not math.isfinite(gap):
            return estimate, taken
        if taken >= max_inner:
            warnings.warn(
                f"The solver gave up after {taken} iterations with a violation of {gap:.2g}, "
                f"above tol={tol:g}. Raise max_inner or tol; for least squares, "
                'method="admm" needs the fewest iterations.',
                ConvergenceWarning,
                stacklevel=2,
            )
            return estimate, taken
        # The test costs as much as an iteration, so it is made seldom while the goal is far off.
        stride = min(1 + int(3 * math.log10(gap / tol)), max_inner - taken)


def _skip(iterates: Iterator[Estimate], count: int) -> Estimate:
    estimate = next(islice(iterates, count - 1, None), None)
    if estimate is None:
        raise ValueError("The solver ran out of iterates. Make it yield inside `while True:`.")
    return estimate
