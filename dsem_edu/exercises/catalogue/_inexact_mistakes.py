"""The solutions of lesson 05 gone wrong. Each function takes the name of a slip first."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

import numpy as np

from dsem_edu.solvers import L1, Estimate, Loss, Statistics, fista, ista, soft_threshold


def _sums(Ys: np.ndarray, X: np.ndarray, beta: float, slip: str) -> Iterator[Loss]:
    """Yield each interval's loss, with a slip in keeping the sums if one is named."""
    statistics = empty = Statistics.empty(len(X), ridge=0 if slip == "ridge" else 1)
    beta = 1 if slip == "beta" else beta
    for Y in Ys:
        old = empty if slip in ("unkept", "dropped") else statistics
        statistics = old.updated(Y, X, beta)
        yield Loss(old if slip in ("late", "dropped") else statistics)


def tracker_with(slip: str, Ys: Any, X: Any, beta: float, lam: float, k: int) -> Iterator[Any]:
    estimate = first = Estimate.initial(len(X))
    solver: Callable[..., Iterator[Estimate]] = ista if slip == "ista" else fista
    for loss in _sums(Ys, X, beta, slip):
        iterates = solver(loss, L1(lam), first if slip == "cold" else estimate)
        taken = list(islice(iterates, k + (slip == "extra")))
        estimate = taken[-1]
        yield from {"all": taken, "last": []}.get(slip, [estimate])
    if slip == "last":
        yield estimate


def step_with(slip: str, loss: Loss, lam: float, now: Any, before: Any, w: float) -> Estimate:
    w, s = -w if slip == "behind" else w, 1 / loss.lipschitz
    ahead = Estimate(now.A + w * (now.A - before.A), now.b + (slip != "b") * w * (now.b - before.b))
    slope = loss.gradient(now if slip == "slope" else ahead)
    slope = slope._replace(A=slope.A.T) if slip == "transposed" else slope
    start, move = now if slip == "start" else ahead, s if slip == "uphill" else -s
    A, b = start.A + move * slope.A, start.b + move * slope.b
    threshold = {"threshold": lam, "inverted": lam / s}.get(slip, s * lam)
    b = soft_threshold(b, threshold) if slip == "shrunk" else b
    return Estimate(soft_threshold(A, threshold), b)


def online_with(slip: str, Ys: Any, X: Any, beta: float, lam: float) -> Iterator[Estimate]:
    estimate = previous = first = Estimate.initial(len(X))
    c = [1.0, 1.0]
    for t, loss in enumerate(_sums(Ys, X, beta, slip), start=1):
        c.append((1 + np.sqrt(1 + 4 * c[t] ** 2)) / 2)
        momenta = {"early": (c[t] - 1) / c[t + 1], "same": (c[t] - 1) / c[t], "reset": 0}
        w = momenta.get(slip, (c[t - 1] - 1) / c[t])
        previous = first if slip == "stale" else previous
        previous, estimate = estimate, step_with("", loss, lam, estimate, previous, w)
        if slip != "last":
            yield estimate
    if slip == "last":
        yield estimate
