"""A proximal step whose size differs from edge to edge, for any penalty."""

import math

import numpy as np

from dsem_edu.arrays import Array
from dsem_edu.solvers.penalties.l1 import L1, PositiveL1
from dsem_edu.solvers.penalties.protocol import Penalty
from dsem_edu.solvers.penalties.temporal import Temporal

MOST_ROUNDS = 30


def uneven_prox(penalty: Penalty, A: Array, steps: Array | float, near: Array) -> Array:
    """Return the Z that minimises Σ (zᵢⱼ − aᵢⱼ)² / (2 stepᵢⱼ) + g(Z), or else come closer to it.

    A penalty that treats each edge alone takes the steps as they are. For any other, this is
    proximal gradient with the least step, from a Z that is ``near``.
    """
    if isinstance(steps, float) or type(penalty) in (L1, PositiveL1, Temporal):
        return penalty.prox(A, steps)  # type: ignore[arg-type]
    least = float(steps.min())
    Z = near
    for _ in range(math.ceil(np.fmin(steps.max() / least, MOST_ROUNDS))):
        Z = penalty.prox(Z + least / steps * (A - Z), least)
    return Z
