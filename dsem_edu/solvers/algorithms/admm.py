"""The alternating direction method of multipliers, which the paper compares with."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from dsem_edu.arrays import Array
from dsem_edu.solvers._numerics.ridge_system import RidgeSystem, typical_eigenvalue
from dsem_edu.solvers._numerics.uneven import uneven_prox
from dsem_edu.solvers.estimate import Estimate
from dsem_edu.solvers.losses.protocol import require
from dsem_edu.solvers.losses.squares import Loss
from dsem_edu.solvers.penalties.protocol import Penalty

RELAXATION = 1.8  # stepping past the fit saves iterations (Boyd and others, 2011, section 3.4.3)
REVIEWS = frozenset(2**power for power in range(4, 14))  # the iterations at which ρ may change


@dataclass
class Dual:
    """What ADMM remembers between intervals."""

    multiplier: Array | float = 0.0  # ρU, of the constraint that the two copies of A agree
    boost: float = 1.5  # ρ as a multiple of a typical eigenvalue of Σ


def admm(
    loss: Loss,
    penalty: Penalty,
    start: Estimate,
    memory: Dual | None = None,
    *,
    rho: float | None = None,
) -> Iterator[Estimate]:
    """Yield ADMM's iterates: an exact fit near a sparse copy Z, a shrinkage, their gap summed in U.

    The fit solves a linear system, so an ill-conditioned Σ slows it far less than it slows a
    gradient step.

    Parameters
    ----------
    loss, penalty, start : Loss, Penalty, Estimate
    memory : Dual, optional
        Carries U from one interval to the next.
    rho : float, optional
        The price of the gap. By default it starts from Σ and tunes itself.

    Yields
    ------
    Estimate
        With A of shape (N, N) and b (N,), without end.

    References
    ----------
    Boyd, Parikh, Chu, Peleato and Eckstein (2011), Foundations and Trends in Machine Learning.
    """
    require(loss, Loss)
    memory = memory or Dual()
    statistics = loss.statistics
    system = RidgeSystem(statistics, rho or memory.boost * typical_eigenvalue(statistics))
    Z, U = start.A, memory.multiplier / system.rho
    for k in count(1):
        before = Z, U
        Z, U = admm_step(system, penalty, Z, U, 1 / system.rho)
        memory.multiplier = system.rho * U
        if (
            rho is None
            and k in REVIEWS
            and (factor := rebalance(Z - before[0], U - before[1])) != 1
        ):
            memory.boost = min(max(memory.boost * factor, 1e-3), 1e3)
            system = RidgeSystem(statistics, system.rho * factor)
            U = memory.multiplier / system.rho
        yield Estimate(Z, system.best_b(Z, start.b))


def admm_step(
    system: RidgeSystem,
    penalty: Penalty,
    Z: Array,
    U: Array | float,
    step: Array | float,
    linear: Array | None = None,
) -> tuple[Array, Array]:
    """Return the next Z and U. ``linear`` adds the term ρ ⟨linear, A⟩ to the loss."""
    A = system.solve(Z - U if linear is None else Z - U - linear)
    A -= Z
    A *= RELAXATION
    A += Z
    A += U  # now A is the fit, carried a little further from Z, plus the summed gap
    Z = uneven_prox(penalty, A, step, near=Z)
    return Z, A - Z


def rebalance(change_in_Z: Array, change_in_U: Array) -> float:
    """Return a factor for ρ: above 1 if the gap is slow to close, below 1 if Z is slow to move."""
    gap, move = 3 * np.linalg.norm(change_in_U), np.linalg.norm(change_in_Z)
    if gap <= 2 * move and move <= 2 * gap:
        return 1.0
    return 2.0 if gap >= 4 * move else max(float(np.sqrt(gap / move)), 0.5)
