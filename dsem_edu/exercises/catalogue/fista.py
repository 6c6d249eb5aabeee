"""Exercises of lesson 04: momentum, FISTA, restart, a bug hunt, and ADMM."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from dsem_edu.exercises.catalogue import _fista_mistakes as mistakes
from dsem_edu.exercises.catalogue._problems import problem
from dsem_edu.exercises.declaration import Exercise
from dsem_edu.solvers import L1, Estimate, Loss, fista, soft_threshold

exercise = partial(Exercise, lesson="04_fista")


def momentum_weights(c: float = 1.0) -> Iterator[float]:
    while True:
        following = (1 + np.sqrt(1 + 4 * c**2)) / 2
        yield (c - 1) / following
        c = following


def my_fista(loss: Loss, penalty: L1, start: Estimate) -> Iterator[Estimate]:
    step = 1 / loss.lipschitz
    old = point = start
    for m in momentum_weights():
        G, b = loss.descend(point, step)
        A = penalty.prox(G, step)
        yield Estimate(A, b)
        point = Estimate(A + m * (A - old.A), b + m * (b - old.b))
        old = Estimate(A, b)


def restarted_fista(loss: Loss, penalty: L1, start: Estimate) -> Iterator[Estimate]:
    step = 1 / loss.lipschitz
    old = point = start
    momenta = momentum_weights()
    while True:
        G, b = loss.descend(point, step)
        A = penalty.prox(G, step)
        yield Estimate(A, b)
        if np.sum((point.A - A) * (A - old.A)) + (point.b - b) @ (b - old.b) > 0:
            momenta = momentum_weights()
        m = next(momenta)
        point = Estimate(A + m * (A - old.A), b + m * (b - old.b))
        old = Estimate(A, b)


def admm_lasso(S: np.ndarray, r: np.ndarray, lam: float, rho: float) -> Iterator[np.ndarray]:
    K = np.linalg.inv(S + rho * np.eye(len(r)))
    z, u = np.zeros(len(r)), np.zeros(len(r))
    while True:
        a = K @ (r + rho * (z - u))
        z = soft_threshold(a + u, lam / rho)
        u = u + a - z
        yield z


def frugal_fista(loss: Loss, penalty: L1, start: Estimate) -> Iterator[Estimate]:
    step = 1 / loss.lipschitz
    A, b = start.A.copy(), start.b.copy()
    point, c = start, 1.0
    while True:
        old_A, old_b = A.copy(), b.copy()
        moved = loss.descend(point, step)
        A[:] = penalty.prox(moved.A, step)
        b[:] = moved.b
        yield Estimate(A.copy(), b.copy())
        old_c, c = c, (1 + np.sqrt(1 + 4 * c**2)) / 2
        m = (old_c - 1) / c
        point = Estimate(A + m * (A - old_A), b + m * (b - old_b))


def _runs(rng: np.random.Generator) -> list[tuple[Any, ...]]:
    return [problem(rng, N) for N in (2, 3, 5, 8)]


def _lassos(rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    yield np.array([[5.0, 3.0], [3.0, 5.0]]), np.array([16.0, 12.0]), 8.0, 4.0
    for n, lam, rho in [(3, 0.5, 2.0), (6, 1.0, 0.5), (4, 0.0, 3.0)]:
        Y = rng.normal(size=(n, 8))
        yield Y @ Y.T, 3 * rng.normal(size=n), lam, rho


EXERCISES = [
    exercise(
        momentum_weights,
        cases=lambda rng: [(1.0,), (2.0,), (10.0,)],
        take=200,
        hints=[
            "From $c = 1$ the terms are 1, 1.618, 2.194, and the momenta are 0, 0.282, 0.434.",
            "A momentum needs two terms at once. Give the next term a name of its own, yield, and "
            "only then overwrite `c`.",
        ],
        explanation="The first momentum is zero, so FISTA's first two iterates are ISTA's. The "
        "momenta then climb towards 1, roughly as $(k - 1)/(k + 2)$.",
        mistakes=mistakes.WEIGHTS,
    ),
    exercise(
        my_fista,
        forbidden=[fista],
        cases=_runs,
        hints=[
            "Keep two things between rounds: the last iterate, and the point $U$ from which the "
            "next step is taken. Both begin as `start`.",
            "`for m in momentum_weights():` can be your endless loop. In it: step from $U$, "
            "shrink, yield, and find the next $U$.",
            "You cannot add or subtract two `Estimate`s. Extrapolate `A` and `b` one by one.",
        ],
        explanation="The step starts at $U$ and uses the gradient at $U$, but the momentum is the "
        "difference of two *iterates*. Only the iterates are yielded: $U$ has not been shrunk, so "
        "it is less sparse and the bound does not cover it.",
        mistakes=mistakes.FISTA,
    ),
    exercise(
        frugal_fista,
        forbidden=[fista],
        cases=_runs,
        hints=[
            "The momenta are right. What do they multiply? Print `np.abs(A - old_A).max()` just "
            "before the last line.",
            "Print `old_A is A`. Does `=` ever copy an array? And what does `A[:] = ...` do?",
        ],
        explanation="`old_A = A` gives one array a second name. `A[:] = ...` then writes into that "
        "array, so `A - old_A` is zero and the momentum with it. Copy the old values, as here, or "
        "bind the names to new arrays with `A = ...` and `b = ...`.",
        mistakes=mistakes.ALIASING,
    ),
    exercise(
        restarted_fista,
        forbidden=[fista],
        cases=_runs,
        take=40,
        hints=[
            "Start from a copy of `my_fista`. Hold `momenta = momentum_weights()` in a variable, "
            "and draw from it with `next(momenta)`.",
            "Make the test after the `yield`, while you still have the old $U$ and the old "
            "iterate. The inner product adds a term for $A$ and a term for $b$.",
            "To restart, make a fresh generator before you draw this round's momentum.",
        ],
        explanation="A fresh generator begins with the momentum 0, so the next step starts from "
        "the iterate itself. No progress is thrown away, only speed.",
        mistakes=mistakes.RESTART,
    ),
    exercise(
        admm_lasso,
        cases=_lassos,
        tolerance=1e-4,  # An early z can be tiny beside the rounding errors of single precision.
        hints=[
            "$S + \\gamma I$ never changes, so invert it once, before the loop. $I$ is "
            "`np.eye(len(r))`.",
            "Each line uses the newest values: $z$ needs the new $a$, and $u$ needs both.",
            "`soft_threshold(v, threshold)` is imported. Here $1/\\gamma$ plays the part of the "
            "step.",
        ],
        explanation="After the one inverse, an iteration costs a matrix–vector product, as ISTA's "
        "does. We yield $z$ because it has exact zeros. The copy $a$ has them only in the limit.",
        mistakes=mistakes.ADMM,
    ),
]
