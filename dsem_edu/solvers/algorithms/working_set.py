"""A working-set method for large, sparse networks whose weights cannot be negative."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, Protocol

import numpy as np
from scipy.linalg import lapack
from scipy.optimize import Bounds, minimize, nnls

from dsem_edu.arrays import Array
from dsem_edu.solvers.estimate import Estimate
from dsem_edu.solvers.losses.squares import Loss
from dsem_edu.solvers.penalties.l1 import PositiveL1

GROWTH = 50  # the most edges that join a row's working set in one round
JITTER = 1e-10  # added to the diagonal, as a share of it, since two sources can be identical
GUESSES = 6  # rounds that may use the quick solution, which could go round in circles
RESTARTS = 8
ROUNDS = 1000  # far more than a row needs, unless rounding keeps it from the tolerance


class Gram(Protocol):
    """The products Σ of one row's candidate sources with each other."""

    def times(self, active: np.ndarray, a: Array) -> Array:
        """Return Σ a, where a is given for the active sources and is zero for the rest."""

    def among(self, active: np.ndarray) -> Array:
        """Return a new array with the rows and columns of Σ for the active sources."""


class DenseGram(NamedTuple):
    """A `Gram` that is stored whole."""

    Sigma: Array

    def times(self, active: np.ndarray, a: Array) -> Array:
        """Return Σ a."""
        return a @ self.Sigma[active]

    def among(self, active: np.ndarray) -> Array:
        """Return the active part of Σ."""
        return self.Sigma[active[:, None], active]


def working_set(
    loss: Loss,
    penalty: PositiveL1,
    start: Estimate,
    *,
    tol: float = 1e-3,
    rows: Callable[[range], Iterable[int]] = iter,
) -> Iterator[Estimate]:
    """Yield the minimiser under a `PositiveL1` penalty. One iterate is enough.

    Each row of A is a problem of its own, and most of its entries end at zero. So solve it on a
    few sources, add those whose optimality conditions fail worst, and repeat. No step multiplies
    two N×N matrices.

    Parameters
    ----------
    tol : float
        The largest violation of the optimality conditions, as a share of λ (of λ_max if λ = 0).
    rows : function, optional
        Wraps the loop over the rows, as a progress bar does.
    """
    Sigma, Q, xx = loss.statistics.Sigma, loss.statistics.Q, loss.statistics.xx
    slack = tol * (penalty.lam or np.abs(loss.correlations()).max())
    A = np.zeros_like(Sigma)
    if np.any(penalty.ridge):
        Sigma = Sigma + penalty.ridge * np.eye(len(A))
    for i in rows(range(len(A))):
        # With the best bᵢ put in, the row's Hessian is Σ − u uᵀ.
        u = Q[i] / np.sqrt(xx[i]) if xx[i] > 0 else np.zeros(len(A))
        gain = Sigma[i] - u[i] * u - penalty.costs[i]
        gain[i] = -np.inf  # no node influences itself
        sources, weights = solve_row(DenseGram(Sigma), u, gain, start.A[i], slack)
        A[i, sources] = weights
    b = np.divide(Q.diagonal() - np.vecdot(A, Q), xx, out=start.b.copy(), where=xx > 0)
    while True:
        yield Estimate(A, b)


def solve_row(
    gram: Gram, u: Array, gain: Array, start: Array, slack: float, most: float = np.inf
) -> tuple[np.ndarray, Array]:
    """Minimise ½ aᵀ (Σ − u uᵀ) a − gainᵀ a over a ≥ 0. Return where a is not zero, and a there.

    Factorising k sources takes time k³, so with over ``most`` of them it iterates instead.
    """
    active = np.flatnonzero(start > 0)
    a = start[active]
    for turn in range(ROUNDS):
        descent = gain - gram.times(active, a) + (a @ u[active]) * u  # minus the gradient
        settled = turn > 0 or np.abs(descent[active]).max(initial=0) <= slack
        descent[active] = 0
        new = np.flatnonzero(descent > slack)
        if settled and not new.size:
            return active, a
        if len(active) > most:
            return _iterated(gram, u, gain, np.bincount(active, a, len(gain)), slack)
        if len(new) > GROWTH:
            new = new[np.argpartition(descent[new], -GROWTH)[-GROWTH:]]
        active = np.concatenate([active, new])
        H = gram.among(active)
        H.flat[:: len(H) + 1] += JITTER * H.diagonal() + 1e-300
        H -= np.outer(u[active], u[active])
        a = _guess(H, gain[active]) if turn < GUESSES else _exactly(H, gain[active])
        active, a = active[a > 0], a[a > 0]
    raise ValueError("The working set did not settle. Use a larger tol, or method='admm'.")


def _iterated(
    gram: Gram, u: Array, gain: Array, a: Array, slack: float
) -> tuple[np.ndarray, Array]:
    """Solve a row by L-BFGS-B. Each restart measures the cost from a, which keeps it precise."""
    sources = np.arange(len(a))

    def cost(change: Array, slope: Array) -> tuple[float, Array]:
        curved = gram.times(sources, change) - (change @ u) * u
        return float(change @ (slope + curved / 2)), slope + curved

    options = {"gtol": slack / 2, "ftol": 0}
    for _ in range(RESTARTS):
        slope = cost(a, -gain)[1]
        if np.where(a > 0, np.abs(slope), -slope).max() <= slack:
            return sources[a > 0], a[a > 0]
        fit = minimize(cost, 0 * a, (slope,), "L-BFGS-B", True, bounds=Bounds(-a), options=options)
        a = a + fit.x
        a[a < slack * 1e-6] = 0
        options["gtol"] /= 4
    raise ValueError("A very busy node's row did not settle. Use a larger tol, ridge or λ.")


def _guess(H: Array, gain: Array) -> Array:
    """Solve H a = gain, and again without the negative weights, until there are none."""
    a = np.zeros(len(gain))
    kept = np.arange(len(gain))
    while len(kept):
        _, weights, failed = lapack.dposv(H[kept][:, kept], gain[kept])
        if failed:
            return _exactly(H, gain)
        if weights.min() > 0:
            a[kept] = weights
            break
        kept = kept[weights > 0]
    return a


def _exactly(H: Array, gain: Array) -> Array:
    """Minimise ½ aᵀ H a − gainᵀ a over a ≥ 0. H = Rᵀ R makes that non-negative least squares."""
    R = lapack.dpotrf(H)[0]
    return nnls(R, lapack.dtrtrs(R, gain, trans=1)[0], maxiter=30 * len(H))[0]
