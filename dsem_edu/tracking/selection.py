"""Tools for choosing λ without knowing the true network."""

import math
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from dsem_edu.arrays import Array
from dsem_edu.checks import check_choice, check_number
from dsem_edu.intake import Feed
from dsem_edu.solvers import L1, Estimate, Likelihood, Loss, Penalty, admm, mle, solve
from dsem_edu.solvers.losses.likelihood import determinant


def lambda_max(loss: Loss | Likelihood, penalty: Callable[[float], Penalty] = L1) -> float:
    """Return the smallest λ at which the estimate has no edges.

    A = 0 is optimal when the proximal operator sends the negative gradient to zero, so for
    penalties other than ℓ₁ a bisection finds the answer.

    Parameters
    ----------
    loss : Loss or Likelihood
    penalty : function
        Makes a penalty from λ.

    Returns
    -------
    float

    Examples
    --------
    >>> from dsem_edu.solvers import Statistics
    >>> Y, X = np.array([[1.0, 2.0], [0.5, 1.0]]), np.array([[1.0, 2.0], [0.0, 0.0]])
    >>> lambda_max(Loss(Statistics.empty(2).updated(Y, X, beta=1)))
    2.5
    """
    slope = loss.correlations()
    low = 0.0
    high = float(np.abs(slope).max())
    if penalty is L1:
        return high
    while penalty(high).prox(slope, 1.0).any():
        low = high
        high *= 2
        if high > 1e12 * np.abs(slope).max():
            raise ValueError("No λ empties the network under this penalty. Choose λ by hand.")
    for _ in range(50):
        middle = (low + high) / 2
        if penalty(middle).prox(slope, 1.0).any():
            low = middle
        else:
            high = middle
    return high


def path(
    loss: Loss | Likelihood,
    lams: Iterable[float],
    penalty: Callable[[float], Penalty] = L1,
    *,
    tol: float = 1e-3,
) -> list[Estimate]:
    """Solve for each λ in turn, each time starting from the solution before.

    Parameters
    ----------
    loss : Loss or Likelihood
    lams : sequence of float
        From large to small, such as ``lambda_max(loss) * np.geomspace(1, 1e-3, 20)``.
    penalty, tol
        As for `lambda_max` and `solve`.

    Returns
    -------
    list of Estimate
        One for each λ, with A of shape (N, N) and b (N,).
    """
    solver: Callable = mle if isinstance(loss, Likelihood) else admm
    estimate = Loss(loss.statistics).without_edges()
    estimates = []
    for lam in lams:
        estimate, _ = solve(solver, loss, penalty(float(lam)), estimate, tol=tol)
        estimates.append(estimate)
    return estimates


def bic(loss: Loss | Likelihood, estimate: Estimate) -> float:
    """Return nN log(loss) + edges · log n, the Bayesian information criterion up to a constant.

    n is the discounted number of cascades. Lower is better. With a `Likelihood` this is the model's
    own BIC; with a `Loss` it is a regression's, which ignores that Y is on both sides.

    Parameters
    ----------
    loss : Loss or Likelihood
    estimate : Estimate

    Returns
    -------
    float

    References
    ----------
    Schwarz (1978), "Estimating the dimension of a model", Annals of Statistics.
    """
    n = loss.statistics.cascades
    value = loss.value(estimate)
    if n <= 1 or value == 0:
        raise ValueError("BIC needs several cascades and some residual. Add data, or raise λ.")
    return n * len(estimate.b) * math.log(value) + int(np.count_nonzero(estimate.A)) * math.log(n)


def validation_score(estimate: Estimate, Y: Array, X: Array, *, by: str = "likelihood") -> float:
    """Score an estimate on an interval that it has not seen. Lower is better.

    By "prediction" the score is the log of the mean squared residual, which rewards the bias of
    least squares. By "likelihood" it also has the term −(2/N) log|det(I − A)|, which does not.

    Parameters
    ----------
    estimate : Estimate
    Y, X : array or data frame, shape (N, C)
    by : {"likelihood", "prediction"}

    Returns
    -------
    float

    Examples
    --------
    >>> validation_score(Estimate.initial(2), np.full((2, 3), 2.0), np.ones((2, 3)))
    0.0
    """
    check_choice("score", by, ("likelihood", "prediction"))
    latest = Feed.checked(X, None, centre=False).interval(Y, None, None).loss
    error = 2 * latest.value(estimate) / max(latest.Y.size, 1)
    if error == 0:
        return -math.inf
    return math.log(error * determinant(estimate.A)[0] if by == "likelihood" else error)


def sqrt_schedule(scale: float, noise: float = 1.0) -> Callable[[int], float]:
    """Return the paper's schedule for β = 1, λ_t = scale · √(σ² t), to pass as ``lam``.

    Parameters
    ----------
    scale, noise : float
        The constant in front, and σ.

    Returns
    -------
    function of t

    Examples
    --------
    >>> sqrt_schedule(10, noise=2)(25)
    100.0
    """
    factor = check_number("scale", scale) * check_number("noise", noise)
    return partial(_times_root, factor)


def _times_root(factor: float, t: int) -> float:
    return factor * math.sqrt(t)


def noise_level(variance: float, energy: float, nodes: int) -> float:
    """Return the usual size of the gradient at an edge that is not there. Default λs scale it.

    That gradient is a sum of products of a residual, which has this variance, and one node's y.
    ``energy`` is the sum of y² over all nodes and cascades.

    >>> noise_level(variance=4, energy=50, nodes=2)
    10.0
    """
    return math.sqrt(variance * energy / nodes)
