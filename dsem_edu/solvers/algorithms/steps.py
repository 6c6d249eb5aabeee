"""How far a proximal-gradient method steps: 1/L, a given size, or a size found by trial."""

from typing import Literal

import numpy as np

from dsem_edu.solvers.estimate import Estimate
from dsem_edu.solvers.losses.protocol import require
from dsem_edu.solvers.losses.squares import Loss
from dsem_edu.solvers.penalties.protocol import Penalty

Step = float | Literal["backtracking"] | None


def first_step(loss: Loss, step: Step) -> float:
    """Return 1/L for None, a bold first try for "backtracking", or else the number given."""
    if not hasattr(loss, "descend"):
        require(loss, Loss)
    if step is None:
        return 1 / loss.lipschitz
    if step == "backtracking":
        # The Hessian's largest diagonal entry is a lower bound on L that costs nothing.
        statistics = loss.statistics
        return 1 / (float(max(statistics.Sigma.diagonal().max(), statistics.xx.max())) or 1.0)
    return step


def backtrack(loss: Loss, penalty: Penalty, point: Estimate, step: float) -> float:
    """Halve the step until the quadratic with curvature 1/step lies above f where it lands.

    f is itself a quadratic, so the test f(z) ≤ f(p) + ⟨∇f(p), d⟩ + ‖d‖² / (2 · step), where
    d = z − p, reduces to a comparison of curvatures, which rounding cannot upset.

    Parameters
    ----------
    loss, penalty, point : Loss, Penalty, Estimate
    step : float
        The first size to try.

    Returns
    -------
    float
    """
    while True:
        A, b = loss.descend(point, step)
        d = Estimate(penalty.prox(A, step) - point.A, b - point.b)
        if not step * loss.curvature(d) > np.vdot(d.A, d.A) + d.b @ d.b:
            return step
        step /= 2
