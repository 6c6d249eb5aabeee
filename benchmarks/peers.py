"""Intervals solved to a violation of 10⁻³ λ: ADMM beside general lasso solvers, row by row.

The comparison favours the peers. Only their solver calls are timed, and each call gets the
loosest tolerance, found beforehand, at which its result meets ours. ADMM's time includes its
running sums and its checks.
"""

import copy
import time
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from celer import celer_path
from skglm.datafits import Quadratic
from skglm.penalties import L1 as SkglmL1
from skglm.solvers import AndersonCD, GramCD
from sklearn.linear_model import lasso_path

import dsem_edu as dsem
from benchmarks.timing import Rows, medians
from dsem_edu.arrays import Array
from dsem_edu.solvers import Statistics

TOL = 1e-3
STARTS, LENGTH = (100, 248, 600, 900), 4  # stretches of intervals; the second spans a jump
EVERY = 16  # the peers solve every sixteenth row, and their time is scaled up
PATIENCE = 0.1  # seconds for one row, after which no tighter tolerance is tried


class Row(NamedTuple):
    """One node's lasso, ½‖y − D a‖² + λ‖a‖₁, with its bᵢ eliminated."""

    D: Array
    y: Array
    gram: Array
    pull: Array

    @classmethod
    def of(cls, statistics: Statistics, i: int) -> "Row":
        Sigma, Q, xx, _, _ = statistics
        root = np.linalg.cholesky(Sigma - np.outer(Q[i], Q[i]) / xx[i]).T
        D, y = np.asfortranarray(np.delete(root, i, axis=1)), root[:, i].copy()
        return cls(D, y, np.ascontiguousarray(D.T @ D), D.T @ y)

    def violation(self, a: Array, lam: float) -> float:
        slope = self.gram @ a - self.pull
        return float((np.abs(slope + lam * np.sign(a)) - lam * (a == 0)).max() / lam)


Peer = Callable[[Row, Array, float, float], Array]  # of a row, a start, λ / n and a tolerance


def scikit_learn(row: Row, a: Array, alpha: float, tol: float) -> Array:
    return lasso_path(
        row.D, row.y, alphas=[alpha], precompute=row.gram, Xy=row.pull, coef_init=a,
        check_input=False, copy_X=False, tol=tol, max_iter=10**5,
    )[1][:, 0]  # fmt: skip


def skglm_gram(row: Row, a: Array, alpha: float, tol: float) -> Array:
    solver = GramCD(tol=tol, max_iter=40_000, use_acc=True, greedy_cd=False, fit_intercept=False)
    return solver.solve(row.D, row.y, None, SkglmL1(alpha), a, run_checks=False)[0]


def skglm_anderson(row: Row, a: Array, alpha: float, tol: float) -> Array:
    solver = AndersonCD(tol=tol, max_iter=20, max_epochs=2000, fit_intercept=False)
    return solver.solve(row.D, row.y, Quadratic(), SkglmL1(alpha), a, row.D @ a, run_checks=False)[
        0
    ]


def celer(row: Row, a: Array, alpha: float, tol: float) -> Array:
    fit = celer_path(
        row.D, row.y, "lasso", alphas=[alpha], coef_init=a, tol=tol, max_iter=20, max_epochs=2000
    )
    return fit[1][:, 0]


def rehearse(peer: Peer, chains: list[Any], lam: float) -> tuple[Callable[[], object], int]:
    """Return a job that makes the peer's calls, and how many of them miss the violation."""
    calls, missed = [], 0
    peer(chains[0][1][0], chains[0][0].copy(), lam, 1.0)  # compiles what needs it
    for a, rows in chains:
        for row in rows:
            start, alpha = a, lam / len(row.y)
            for tol in alpha * TOL * 10.0 ** np.arange(0.5, -11, -0.5):
                began = time.process_time()
                a = peer(row, start.copy(), alpha, tol)
                if row.violation(a, lam) <= TOL or time.process_time() - began > PATIENCE:
                    break
            missed += row.violation(a, lam) > TOL
            calls.append((row, start, alpha, tol))
    return lambda: [peer(row, a.copy(), alpha, tol) for row, a, alpha, tol in calls], missed


def compare(preset: str, lam: float) -> Rows:
    data = dsem.simulate("nonsmooth", preset)
    tracker, warmed, chains = dsem.Tracker(data.X, "admm", lam=lam, tol=TOL), [], []
    for start in STARTS:
        while tracker.t < start:
            tracker.update(data.Y[tracker.t])
        warmed.append(copy.copy(tracker))
        A, sums = tracker.estimate.A, []
        for Y in data.Y[start : start + LENGTH]:
            tracker.update(Y)
            sums.append(tracker.loss.statistics)
        chains += [
            (np.delete(A[i], i), [Row.of(s, i) for s in sums]) for i in range(0, len(A), EVERY)
        ]

    def ours() -> None:
        for fresh in map(copy.copy, warmed):  # an update replaces a tracker's arrays
            for Y in data.Y[fresh.t : fresh.t + LENGTH]:
                fresh.update(Y)

    peers = (scikit_learn, skglm_gram, skglm_anderson, celer)
    jobs, misses = zip(*(rehearse(peer, chains, lam) for peer in peers), strict=True)
    own, *others = medians(ours, *jobs, rounds=3)
    rows = [
        (f"{preset}, λ = {lam:g}: ADMM", f"{1000 * own / len(STARTS) / LENGTH:.1f} ms an interval")
    ]
    for peer, spent, missed in zip(peers, others, misses, strict=True):
        note = f"; {missed} of {len(chains) * LENGTH} rows miss the violation" if missed else ""
        rows.append(
            (
                f"… {peer.__name__.replace('_', '-')}",
                f"{EVERY * spent / own:.0f} times as long{note}",
            )
        )
    return rows


def measure() -> Rows:
    with warnings.catch_warnings(action="ignore"):  # a peer's result is judged by its violation
        return compare("teaching", 200.0) + compare("teaching", 3200.0) + compare("paper", 25.0)
