"""Exercises of lesson 08: least squares on one node, the likelihood, instruments, a line search."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from dsem_edu.exercises.catalogue import _likelihood_mistakes as mistakes
from dsem_edu.exercises.catalogue._problems import stable_network
from dsem_edu.exercises.declaration import Exercise, Mistake
from dsem_edu.solvers import L1, Estimate, Likelihood, Statistics

exercise = partial(Exercise, lesson="08_bias_and_likelihood")


def regress_node(Y: np.ndarray, X: np.ndarray, i: int) -> np.ndarray:
    regressors = Y.copy()
    regressors[i] = X[i]  # the node's own input takes the place of its own times
    weights = np.linalg.lstsq(regressors.T, Y[i])[0]
    weights[i] = 0  # that one was b_i, which is no edge
    return weights


def likelihood_cost(
    Y: np.ndarray, X: np.ndarray, A: np.ndarray, b: np.ndarray, noise: float
) -> float:
    N, C = Y.shape
    f = np.sum((Y - A @ Y - b[:, None] * X) ** 2) / 2
    return f - C * noise**2 * np.linalg.slogdet(np.eye(N) - A).logabsdet


def project_on_inputs(Y: np.ndarray, X: np.ndarray) -> np.ndarray:
    response = np.linalg.lstsq(X.T, Y.T)[0].T  # row i fits Y[i] to all the rows of X
    return response @ X


def barrier_gradient(A: np.ndarray) -> np.ndarray:
    gradient = np.linalg.inv(np.eye(len(A)) - A).T
    np.fill_diagonal(gradient, 0)
    return gradient


def guarded_step(loss: Likelihood, penalty: L1, estimate: Estimate, step: float) -> Estimate:
    A, b = estimate
    slope, identity = loss.gradient(estimate), np.eye(len(A))
    cost, side = loss.value(estimate) + penalty.value(A), np.linalg.slogdet(identity - A).sign
    for _ in range(30):
        trial = Estimate(penalty.prox(A - step * slope.A, step), b - step * slope.b)
        same_side = np.linalg.slogdet(identity - trial.A).sign == side
        if same_side and loss.value(trial) + penalty.value(trial.A) <= cost:
            return trial
        step = step / 2
    return estimate


def _regressions(rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    for N, C, i in [(2, 4, 0), (3, 10, 2), (5, 5, 1), (6, 40, 3)]:
        yield rng.normal(size=(N, C)).round(1), rng.uniform(-1, 3, (N, C)).round(1), i


def _costs(rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    beyond = np.array([[0, 2.0], [1.5, 0]])  # det(I − A) is negative
    networks = [np.array([[0, 0.5], [1, 0]]), stable_network(rng, 4), beyond]
    for A, C, noise in zip(networks, (2, 7, 5), (1.0, 0.5, 2.0), strict=True):
        Y, X = rng.normal(size=(2, len(A), C)).round(1)
        yield Y, X, A, rng.normal(size=len(A)).round(1), noise


def _projections(rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    yield np.array([[2.0, 0, 2, 0], [4, 0, 0, 0]]), np.array([[1.0, 1, 1, 1], [1, 1, -1, -1]])
    for N, C in [(3, 10), (4, 4), (6, 40)]:
        X = rng.uniform(-1, 3, (N, C)).round(1) + 12 * np.eye(N, C)  # Its rows are independent.
        yield rng.normal(size=(N, C)).round(1), X


def _by_series(terms: int, A: np.ndarray) -> np.ndarray:
    total = identity = np.eye(len(A))
    for _ in range(terms - 1):
        total = identity + A @ total
    return total.T * (1 - identity)


def _steps(rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    """Yield steps, each of which needs another part of the line search."""
    Y, X = np.array([[2.0, 0, 2, 0], [4, 0, 0, 0]]), np.array([[1.0, 1, 1, 1], [1, 1, -1, -1]])
    loss = Likelihood(Statistics.empty(2, ridge=0).updated(Y, X, 1))
    for backward, forward, lam, step in [
        (0, 0, 1.0, 0.02),  # safe as it is
        (0, 0.5, 1.0, 0.5),  # overshoots on this side of the barrier
        (0, -3, 0.5, 0.5),
        (-3, -0.25, 0.5, 0.02),
        (0.1, 0.9, 6.0, 0.05),  # the loss rises, but the penalty falls by more
        (0, 0, 0.0, 0.24),  # lands beyond the barrier, at a lower cost
        (2, 2.5, 0.0, 0.02),  # starts beyond the barrier
        (0, 0.5, 1.0, 2.0**23),  # needs nearly all of the 30 trials
        (0, 0, 0.0, 1e12),  # still far too long after 30 halvings
    ]:
        A = np.array([[0.0, backward], [forward, 0.0]])
        yield loss, L1(lam), Estimate(A, np.ones(2)), step
    # On two nodes, det(I + A) is det(I − A). A ring of three tells them apart.
    Y, X = np.vstack([Y, [3, 1, -1, 1]]), np.vstack([X, [-1, 1, -1, 1]])
    loss = Likelihood(Statistics.empty(3, ridge=0).updated(Y, X, 1))
    for weight, step in [(-0.5, 0.1), (-1.5, 0.3), (1.5, 0.05)]:
        A = weight * np.roll(np.eye(3), 1, axis=0)
        yield loss, L1(0.5), Estimate(A, np.array([1.0, 1, -1])), step


EXERCISES = [
    exercise(
        regress_node,
        cases=_regressions,
        hints=[
            "Node $i$ has $N$ regressors: the other $N - 1$ rows of `Y`, and row $i$ of `X`.",
            "Copy `Y`, and put `X[i]` in place of row $i$. `np.linalg.lstsq(M, y)[0]` wants the "
            "regressors as the columns of `M`.",
            "Entry $i$ of that fit is $b_i$. What should entry $i$ of a row of $A$ be?",
        ],
        explanation="This is the EWLSE for one node, with $\\lambda = 0$ and one interval. It is "
        "an ordinary regression, and so it takes for granted that the other nodes' times have "
        "nothing to do with this node's noise.",
        mistakes=mistakes.REGRESSION,
    ),
    exercise(
        likelihood_cost,
        cases=_costs,
        hints=[
            "Start with $f$, half the sum of the squared residuals. Here $n$ is the number of "
            "columns of `Y`.",
            "The logarithm that you need is `np.linalg.slogdet(np.eye(N) - A)[1]`.",
        ],
        explanation="Each cascade brings one factor $\\lvert\\det(I - A)\\rvert$, and multiplying "
        "through by $\\sigma^2$ moved the variance from the first term to the second. `slogdet` "
        "never forms the determinant itself, which can underflow in a large network.",
        mistakes=mistakes.COST,
    ),
    exercise(
        project_on_inputs,
        cases=_projections,
        hints=[
            "First find the $N \\times N$ matrix $\\Pi$ for which $\\Pi X$ is closest to $Y$.",
            "`np.linalg.lstsq(M, Z)[0]` fits each column of `Z` to the columns of `M`. Our "
            "variables are rows, so transpose what goes in, and what comes out.",
            "Return the fitted values, $\\Pi X$, which have the shape of `Y`.",
        ],
        explanation="This is the first of the two stages. Each row of the result is a mixture of "
        "the inputs, so it can hold only as much noise as happens to line up with them.",
        mistakes=[
            Mistake(
                lambda Y, X: np.linalg.lstsq(X.T, Y.T)[0].T,
                "This is the matrix of coefficients. Multiply it by `X` to get the fitted values.",
            ),
            Mistake(
                lambda Y, X: np.linalg.lstsq(X.T, Y.T)[0] @ X,
                "`lstsq` returns one column of coefficients for each node. Transpose its result.",
            ),
            Mistake(
                lambda Y, X: Y - project_on_inputs(Y, X),
                "This is what the inputs leave unexplained. Return the part that they explain.",
            ),
            Mistake(
                lambda Y, X: (np.vecdot(Y, X) / np.vecdot(X, X))[:, None] * X,
                "You fit each node to its own input. Other inputs reach it too, along the edges.",
            ),
            Mistake(
                lambda Y, X: Y @ X.T @ X,
                "That is a projection only if X Xᵀ = I. Where is the inverse of X Xᵀ?",
            ),
        ],
    ),
    exercise(
        barrier_gradient,
        cases=lambda rng: [
            (np.array([[0, 0], [1.0, 0]]),),
            (stable_network(rng, 3),),
            (stable_network(rng, 6),),
            (np.array([[0, -1.0], [1, 0]]),),  # Its powers go round in a circle, and never shrink.
        ],
        hints=[
            "On two nodes with the one edge `A[1, 0] = 1`, the gradient is $+1$ at "
            "`[0, 1]`, and zero elsewhere.",
            "Entry $(i, j)$ of the gradient is entry $(j, i)$ of the inverse of $I - A$.",
            "The diagonal of $A$ is not free to move, so its gradient is set to zero.",
        ],
        explanation="Two minus signs cancel, one in front of the logarithm and one in $I - A$. The "
        "transpose is the heart of it: the edge $j \\to i$ is held back by the paths that lead "
        "back from $i$ to $j$.",
        mistakes=[
            Mistake(
                lambda A: barrier_gradient(A).T,
                "A transpose is missing. The edge j → i is held back by the paths from i to j.",
            ),
            Mistake(
                lambda A: -barrier_gradient(A),
                "Count the minus signs: one stands before the logarithm, and one before A.",
            ),
            Mistake(lambda A: np.linalg.inv(1 - A).T * (1 - np.eye(len(A))), mistakes.IDENTITY),
            *(
                Mistake(
                    partial(_by_series, terms),
                    "The series I + A + A² + … is the inverse only in the limit, and only if its "
                    "terms shrink. Use `np.linalg.inv`.",
                )
                for terms in (10, 20, 30, 100, 102)
            ),
            Mistake(
                lambda A: A.T,
                "This counts only direct edges back. Longer paths carry the noise too.",
            ),
        ],
    ),
    exercise(
        guarded_step,
        cases=_steps,
        hints=[
            "Before the loop, find the gradient, the cost (loss plus penalty) and the sign of "
            "$\\det(I - A)$ at `estimate`. None of them changes as the step shrinks.",
            "A trial is `Estimate(penalty.prox(A - step * slope.A, step), b - step * slope.b)`.",
            "Return the first trial that passes both tests. After a failure, halve `step`.",
        ],
        explanation="Neither test is enough alone. The cost is finite again beyond the barrier, "
        "and can be lower there than here, so only the sign reveals the jump. And a step can stay "
        "on this side and still land high on the barrier's slope. The sign is a cheap test, not "
        "a proof: it stays the same if two eigenvalues pass 1 in one step.",
        mistakes=mistakes.GUARD,
    ),
]
