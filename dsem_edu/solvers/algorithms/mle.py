"""Penalised maximum likelihood, which the paper leaves as future work."""

import math
from collections.abc import Iterator

import numpy as np

from dsem_edu.solvers._numerics.rescue import rescue
from dsem_edu.solvers._numerics.ridge_system import RidgeSystem, typical_eigenvalue
from dsem_edu.solvers.algorithms.admm import Dual, admm_step
from dsem_edu.solvers.estimate import Estimate
from dsem_edu.solvers.losses.likelihood import Fit, Likelihood
from dsem_edu.solvers.losses.protocol import require
from dsem_edu.solvers.penalties.protocol import Penalty

ADMM_STEPS = 2  # towards each proposal
RHO_SHARE = 1 / 3  # of the ρ with which `admm` would start
FIRST_CEILING = 1.5  # on σ̂², as a multiple of what a least-squares refit leaves
CEILING_GROWTH = 1.1  # in each iteration
HALVINGS = 20  # the most in a line search


def mle(
    loss: Likelihood, penalty: Penalty, start: Estimate, memory: Dual | None = None
) -> Iterator[Estimate]:
    """Yield iterates whose cost ℓ + g never rises, and whose det(I − A) keeps its sign.

    Each replaces the log-determinant by its tangent. What is left is penalised least squares plus
    a linear term, on which ADMM takes two steps. A line search then moves towards the result.

    Parameters
    ----------
    loss, penalty, start : Likelihood, Penalty, Estimate
    memory : Dual, optional
        As for `admm`.

    Yields
    ------
    Estimate
        With A of shape (N, N) and b (N,), without end.
    """
    require(loss, Likelihood)
    memory = memory or Dual()
    estimate = start
    fit = loss.fit(start)
    if not fit.sign:
        raise ValueError("I − A is singular at the start. Start from Estimate.initial(N).")
    # Each source is measured in units of its own noise, so that its scale does not matter.
    levels = 1.0 if loss.pooled else np.ravel(fit.rows) * len(start.b) / fit.squares
    rho = RHO_SHARE * memory.boost * typical_eigenvalue(loss.statistics, levels)
    system = RidgeSystem(loss.statistics, rho, levels)

    # The linear term is proportional to σ̂², which a poor start overestimates. So σ̂² is capped
    # near what a least-squares refit leaves, and the cap rises as we go. After a shock in the
    # data, a plain ridge regression can even fit far better than the start.
    ceiling = FIRST_CEILING * loss.rows(system.refit(start))
    if np.any(fit.rows > ceiling) and (rival := rescue(loss, system, start, fit)):
        estimate, fit = line_search(loss, penalty, estimate, fit, rival)
        ceiling = FIRST_CEILING * loss.rows(system.refit(estimate))
    Z = estimate.A
    U = memory.multiplier / system.rhos
    while True:
        capped = fit._replace(rows=np.minimum(fit.rows, ceiling))
        linear = capped.log_det_gradient() / system.rhos
        ceiling *= CEILING_GROWTH
        steps = 1 / (fit.emphasis * system.rhos)
        for _ in range(ADMM_STEPS):
            Z, U = admm_step(system, penalty, Z, U, steps, linear)
        memory.multiplier = system.rhos * U
        proposal = Estimate(Z, system.best_b(Z, start.b))
        estimate, fit = line_search(loss, penalty, estimate, fit, proposal)
        yield estimate


def line_search(
    loss: Likelihood, penalty: Penalty, estimate: Estimate, fit: Fit, trial: Estimate
) -> tuple[Estimate, Fit]:
    """Halve the move to the trial until it is downhill and on this side of the barrier.

    If the direction is uphill the estimate stays, and ADMM goes on to a better proposal.
    """
    cost = fit.value + penalty.value(estimate.A)
    last_rise = math.inf
    for _ in range(HALVINGS):
        new = loss.fit(trial)
        rise = new.value + penalty.value(trial.A) - cost if new.sign == fit.sign else math.inf
        if rise <= 0:
            return trial, new
        if last_rise <= 4 * rise < math.inf:
            break  # a parabola through the last two trials already climbs at the estimate
        trial = Estimate((estimate.A + trial.A) / 2, (estimate.b + trial.b) / 2)
        last_rise = rise
    return estimate, fit
