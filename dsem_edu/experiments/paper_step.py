"""Track with the paper's step 1/L_f in place of the package's 1/L."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.linalg import eigvalsh

from dsem_edu.arrays import Array
from dsem_edu.solvers import L1, Estimate, Loss, Statistics
from dsem_edu.synthetic import Simulation
from dsem_edu.tracking.advance import State, advance
from dsem_edu.tracking.settings import INNER, Settings


def lipschitz_constants(data: Simulation, beta: float) -> tuple[Array, Array]:
    """Return the paper's L_f and the package's L for every interval, each of shape (T,).

    L_f is the largest eigenvalue of the weighted sum of Z Zᵀ, where Z stacks Y on X. It is the
    curvature of f if B may be any matrix. L makes use of B being diagonal.
    """
    N, C = data.X.shape
    statistics, gram, both = Statistics.empty(N), data.X @ data.X.T, []
    for Y in data.Y:
        statistics = statistics.updated(Y, data.X, beta)
        Sigma, Q, _, cascades, _ = statistics
        whole = np.block([[Sigma, Q.T], [Q, cascades / C * gram]])
        largest = eigvalsh(whole, subset_by_index=(2 * N - 1, 2 * N - 1))[0]
        both.append((largest, Loss(statistics).lipschitz))
    papers, ours = np.transpose(both)
    return papers, ours


def with_constants(
    data: Simulation,
    constants: Array,
    method: str,
    *,
    beta: float,
    lam: float,
    inner: Any = INNER,
) -> Iterator[Array]:
    """Yield a tracker's estimates, where interval t takes steps of 1 / constants[t − 1]."""
    settings = Settings(method, lam, inner=inner, beta=beta)
    statistics, state = Statistics.empty(len(data.X)), State(Estimate.initial(len(data.X)))
    for Y, constant in zip(data.Y, constants, strict=True):
        statistics = statistics.updated(Y, data.X, beta)
        loss = Loss(statistics)
        loss.lipschitz = float(constant)
        state = advance(state, loss, lam, L1(lam), settings)
        yield state.estimate.A
