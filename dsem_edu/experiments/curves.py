"""Score a stream of estimated networks against the truth."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from dsem_edu.arrays import Array
from dsem_edu.metrics import zero_guess
from dsem_edu.solvers import L1, Estimate, Loss, Statistics, admm, solve
from dsem_edu.solvers._numerics.ridge_system import RidgeSystem
from dsem_edu.synthetic import Simulation
from dsem_edu.tracking import DivergenceError

SETTLED = 50  # Means leave out this many intervals at the start.
SNAPSHOTS = 50  # The networks are kept at multiples of this interval.
SOLVED = 10  # The minimiser is expensive, so it is found only at multiples of this one.


@dataclass(frozen=True, repr=False, eq=False)
class Curve:
    """The error of one run over time.

    Attributes
    ----------
    t : array, shape (K,)
        The intervals that were scored, counted from 1.
    mse, zero : array, shape (K,)
        The MSE of the run, which is infinite once it has diverged, and that of the zero guess.
    estimates, truths : dict
        The networks at t = 50, 100, …. An estimate is NaN once the run has diverged.
    """

    t: np.ndarray
    mse: Array
    zero: Array
    estimates: dict[int, Array]
    truths: dict[int, Array]

    def error(self, after: int = SETTLED) -> float:
        """Return the mean MSE over t > after, as a share of the zero guess's."""
        return self.mean(after) / float(self.zero[self.t > after].mean())

    def mean(self, after: int = SETTLED, until: float = np.inf) -> float:
        """Return the mean MSE over after < t ≤ until."""
        chosen = (after < self.t) & (self.t <= until)
        if not chosen.any():
            raise ValueError(f"No interval was scored in {after} < t ≤ {until}. Widen the range.")
        return float(self.mse[chosen].mean())

    @property
    def diverged(self) -> int | None:
        """The interval in which the run diverged, if it did."""
        lost = self.t[np.isinf(self.mse)]
        return int(lost[0]) if lost.size else None

    def __repr__(self) -> str:
        return f"Curve(intervals={len(self.t)}, diverged={self.diverged})"


def score(estimates: Iterable[Array], truth: Array, every: int = 1) -> Curve:
    """Score the estimates of t = every, 2 · every, …. A divergence is a result, not an error.

    >>> truth = np.ones((100, 2, 2)) - np.eye(2)
    >>> score(truth / 2, truth).error()
    0.25
    """
    t = np.arange(every, len(truth) + 1, every)
    truth = truth[every - 1 :: every]
    truths = {int(s): A.copy() for s, A in zip(t, truth, strict=True) if s % SNAPSHOTS == 0}
    kept = {s: np.full_like(A, np.nan) for s, A in truths.items()}
    mse = np.full(len(t), np.inf)
    try:
        for index, (estimate, A) in enumerate(zip(estimates, truth, strict=True)):
            miss = estimate - A
            mse[index] = np.vdot(miss, miss) / A.size
            if t[index] in kept:
                kept[t[index]][:] = estimate
    except DivergenceError:
        pass
    return Curve(t, mse, zero_guess(truth), kept, truths)


def minimisers(data: Simulation, beta: float, lam: float) -> Iterator[Array]:
    """Yield the minimiser of the cost at t = 10, 20, …, which ADMM finds soonest."""
    statistics, estimate = Statistics.empty(len(data.X)), Estimate.initial(len(data.X))
    for t, Y in enumerate(data.Y, start=1):
        statistics = statistics.updated(Y, data.X, beta)
        if t % SOLVED == 0:
            if lam == 0:  # Plain least squares: one linear solve.
                yield RidgeSystem(statistics, 0.0).solve(0 * estimate.A)
                continue
            estimate, _ = solve(admm, Loss(statistics), L1(lam), estimate, tol=1e-3)
            yield estimate.A
