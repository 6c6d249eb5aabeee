"""A fresh proposal for the likelihood's solver, when its warm start has become hopeless."""

import numpy as np

from dsem_edu.arrays import Array
from dsem_edu.solvers._numerics.ridge_system import RidgeSystem
from dsem_edu.solvers.estimate import Estimate
from dsem_edu.solvers.losses.likelihood import Fit, Likelihood, determinant

POOR_START = 5  # times the squared residuals of a ridge regression, above which a start is given up


def rescue(loss: Likelihood, system: RidgeSystem, start: Estimate, fit: Fit) -> Estimate | None:
    """Return a ridge regression on the start's side of the barrier, if it fits far better.

    When the true I − A passes near a singularity, Y grows by orders of magnitude. From the old
    estimate, the nearest way to lower ℓ is then to inflate the determinant, and the weights
    would run away.
    """
    ridge = system.refit(Estimate(np.zeros_like(start.A), start.b))
    if np.mean(fit.rows / (loss.rows(ridge) + 1e-150)) <= POOR_START:
        return None
    if determinant(ridge.A)[1] == fit.sign:
        return ridge
    A = _mirrored(ridge.A)
    return Estimate(A, system.best_b(A, start.b))


def _mirrored(A: Array) -> Array:
    """Cross the barrier by the shortest way: negate the least singular value of I − A."""
    left, values, right = np.linalg.svd(np.eye(len(A)) - A)
    values[-1] *= -1
    W = (left * values) @ right
    return np.eye(len(A)) - W / W.diagonal()[:, None]
