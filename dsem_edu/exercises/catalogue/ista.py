"""Exercises of lesson 03: the proximal operator, the gradient, ISTA and its step."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from dsem_edu.exercises.catalogue import _ista_mistakes as mistakes
from dsem_edu.exercises.catalogue._problems import problem
from dsem_edu.exercises.declaration import Exercise
from dsem_edu.solvers import L1, Estimate, Loss, backtrack, ista, soft_threshold

exercise = partial(Exercise, lesson="03_ista")


def l1_prox(G: np.ndarray, step: float, lam: float) -> np.ndarray:
    return np.sign(G) * np.maximum(np.abs(G) - step * lam, 0)


def loss_gradient(
    Sigma: np.ndarray, Q: np.ndarray, xx: np.ndarray, A: np.ndarray, b: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    slope_A = A @ Sigma + b[:, None] * Q - Sigma
    np.fill_diagonal(slope_A, 0)
    slope_b = np.sum(A * Q, axis=1) + xx * b - np.diag(Q)
    return slope_A, slope_b


def my_ista(
    loss: Loss, penalty: L1, start: Estimate, step: float | None = None
) -> Iterator[Estimate]:
    if step is None:
        step = 1 / loss.lipschitz
    A, b = start
    while True:
        slope = loss.gradient(Estimate(A, b))
        A = penalty.prox(A - step * slope.A, step)
        b = b - step * slope.b
        yield Estimate(A, b)


def backtracked_step(loss: Loss, penalty: L1, point: Estimate, step: float) -> float:
    height, slope = loss.value(point), loss.gradient(point)
    while True:
        A = penalty.prox(point.A - step * slope.A, step)
        b = point.b - step * slope.b
        dA, db = A - point.A, b - point.b
        tangent = height + np.sum(slope.A * dA) + slope.b @ db
        if loss.value(Estimate(A, b)) <= tangent + (np.sum(dA**2) + db @ db) / (2 * step):
            return step
        step /= 2


def _shrinkages(rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    yield np.array([2.0, 1.5, 0.5, -3.0]), 0.125, 8.0
    yield rng.normal(size=(3, 3)).round(1), 0.5, 0.6
    yield rng.normal(size=(4, 6)), 2.0, 0.2
    yield rng.normal(size=5), 0.1, 0.0


def _gradients(rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    for N in (2, 3, 7):
        loss, _, start = problem(rng, N)
        yield *loss.statistics[:3], *start


def _runs(rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    for N, step in [(2, 0.05), (3, None), (6, 0.01), (5, None)]:
        yield *problem(rng, N), step


def _searches(rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    for N in (2, 3, 6):
        for step in (1.0, 0.7, 0.12, 5.0, 0.001):
            yield *problem(rng, N), step
    # From no edges the penalty rises, which shows up a test that wrongly includes it.
    for N in (3, 4, 6):
        loss, penalty, start = problem(rng, N)
        yield loss, penalty, Estimate(np.zeros((N, N)), start.b), 1.0


def _judge_step(result: float, loss: Loss, penalty: L1, point: Estimate, step: float) -> str | None:
    found, right = float(result), backtracked_step(loss, penalty, point, step)
    if np.isclose(found, right, atol=0):
        return None
    seen = f"From the step {step:g} you return {found:.3g}, but the first to pass is {right:.3g}."
    if 0 <= found < right / 1000:
        return (
            f"{seen} Your test fails even for tiny steps. Is the penalty in it? Or did you write "
            "`/ 2 * step` for `/ (2 * step)`?"
        )
    if found == step:
        return (
            f"{seen} Is your inequality the right way round? Does your inner product multiply "
            "matching entries, with `*`?"
        )
    return seen


EXERCISES = [
    exercise(
        l1_prox,
        forbidden=[soft_threshold, L1.prox],
        cases=_shrinkages,
        hints=[
            "With `step = 0.125` and `lam = 8`, the entries 2, 0.5 and −3 become 1, 0 and −2.",
            "Treat size and sign apart: shrink `np.abs(G)`, then multiply by `np.sign(G)`.",
            "`np.maximum(x, 0)` works entry by entry. `np.max`, `max` and `if` do not.",
        ],
        explanation="The threshold is $s\\lambda$, since the step scales the penalty just "
        "as it scales the gradient. `np.maximum` stops an entry at zero, and that is what makes "
        "the estimate sparse.",
        mistakes=mistakes.PROX,
    ),
    exercise(
        loss_gradient,
        forbidden=[Loss.gradient],
        cases=_gradients,
        hints=[
            "`b[:, None] * Q` is $\\mathrm{diag}(b) Q$: it scales the rows of $Q$.",
            "The sum over $j$ multiplies row $i$ of $A$ by row $i$ of $Q$. Get all $N$ at once "
            "from `A * Q`.",
            "`np.fill_diagonal(M, 0)` changes `M` in place and returns nothing.",
        ],
        explanation="The one product `A @ Sigma` serves all $N$ rows. Since $a_{ii} = 0$, row $i$ "
        "of $\\Sigma$ drops out of node $i$'s product by itself, and zeroing the diagonal removes "
        "column $i$. So no trimmed matrices are needed.",
        mistakes=mistakes.GRADIENT,
    ),
    exercise(
        my_ista,
        forbidden=[ista],
        cases=_runs,
        hints=[
            "Settle the step first. Then write a `while True:` loop that ends in a `yield`.",
            "Call `loss.gradient` once per iteration, before either $A$ or $b$ has moved.",
            "$A$ takes a gradient step and then goes through `penalty.prox(..., step)`. $b$ takes "
            "only the gradient step.",
        ],
        explanation="The gradient's diagonal is zero and the shrinkage keeps a zero at zero, so no "
        "self-loop appears. `b = b - ...` makes a new array, where `b -= ...` would change the "
        "caller's start and every iterate already handed out.",
        mistakes=mistakes.ISTA,
    ),
    exercise(
        backtracked_step,
        forbidden=[backtrack],
        cases=_searches,
        judge=_judge_step,
        hints=[
            "$f(V)$ and the gradient at $V$ do not depend on the step. Find them once, before "
            "the loop.",
            "In the loop, take one ISTA step from `point`. The move $Z - V$ has two parts, one for "
            "$A$ and one for $b$, and both count in the inner product and in the squared "
            "length.",
            "Compare `loss.value` at the new point with the upper bound there. The penalty is on "
            "neither side of the test.",
        ],
        explanation="Every trial starts from the same point and costs one value of $f$. The loop "
        "must end, since any step up to $1/L$ passes. So a step that had to be halved is still "
        "above $1/(2L)$.",
        mistakes=mistakes.BACKTRACKING,
    ),
]
