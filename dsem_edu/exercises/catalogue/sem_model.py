"""Exercises of lesson 01: the model, run forwards and backwards."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from dsem_edu.exercises.catalogue._slips import slips
from dsem_edu.exercises.declaration import Exercise, Mistake

exercise = partial(Exercise, lesson="01_sem_model")


def adjacency_matrix(edges: list[tuple[int, int, float]], N: int) -> np.ndarray:
    A = np.zeros((N, N))
    for source, target, weight in edges:
        A[target, source] = weight
    return A


def sem_residual(Y: np.ndarray, X: np.ndarray, A: np.ndarray, b: np.ndarray) -> np.ndarray:
    return Y - A @ Y - b[:, None] * X


def infection_times(A: np.ndarray, b: np.ndarray, X: np.ndarray, E: np.ndarray) -> np.ndarray:
    return np.linalg.solve(np.eye(len(A)) - A, b[:, None] * X + E)


def network_from_response(M: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    W = np.linalg.inv(M)
    b = 1 / np.diag(W)
    A = np.eye(len(M)) - b[:, None] * W
    return A, b


def _models(rng: np.random.Generator) -> Iterator[tuple[np.ndarray, ...]]:
    """Yield A, b, X and E. In the first, N = C, so that a wrong broadcast raises no error."""
    yield (
        np.array([[0, 0], [0.5, 0]]),
        np.array([2.0, 1.0]),
        np.array([[2.0, 1.0], [3.0, 0.0]]),
        np.array([[1.0, 0.0], [0.0, -1.0]]),
    )
    for N, C in [(4, 4), (3, 7), (8, 5)]:
        A = rng.uniform(-1, 1, (N, N)) * (1 - np.eye(N)) / N
        b = rng.uniform(0.5, 2, N) * np.resize([1, 1, -1], N)
        yield A, b, rng.uniform(-1, 3, (N, C)), rng.normal(size=(N, C))


def _loud_models(rng: np.random.Generator) -> list[tuple[np.ndarray, ...]]:
    """Return the usual models, and second among them a small one whose Neumann series diverges."""
    first, *others = _models(rng)
    A = np.array([[0, 1.5, 0], [2, 0, 0], [0, 0, 0]])
    X, E = np.array([[[2.0, 1], [3, 0], [1, 2]], [[1, 0], [0, -1], [1, 1]]])
    return [first, (A, np.array([2.0, 1, 1]), X, E), *others]


def _edge_lists(rng: np.random.Generator) -> list[tuple[Any, ...]]:
    return [
        ([(0, 1, 0.5)], 2),
        ([(0, 1, 0.5), (1, 0, 0.25), (2, 0, -1.5)], 3),
        ([(3, 1, 2.0)], 6),
        ([], 2),
    ]


def _both_ways(edges: list[tuple[int, int, float]], N: int) -> np.ndarray:
    return adjacency_matrix([edge for j, i, a in edges for edge in [(j, i, a), (i, j, a)]], N)


def _network_with(slip: str, M: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    W = np.linalg.inv(M)
    right = 1 / np.diag(W)
    b = {"uninverted": np.diag(W), "positive": abs(right), "response": np.diag(M)}.get(slip, right)
    A = np.eye(len(M)) - {"unscaled": 1, "columns": b}.get(slip, b[:, None]) * W
    return A, abs(b) if slip == "positive_last" else b


_BY_COLUMN = (
    "`b * X` scales each column of X, that is each cascade. But b has one entry for each node."
)
_SUMMED = "`b @ X` adds up the inputs of all nodes. Each node responds to its own."
_ONES = "`1 - A` subtracts from a matrix full of ones, which is not the identity."
_POSITIVE = "Your b is never negative, but an input may have either sign of effect. Keep the sign."
_BACKWARDS = "Your edges point backwards. Row i of A holds the edges into node i."

EXERCISES = [
    exercise(
        adjacency_matrix,
        cases=_edge_lists,
        hints=[
            "Start from `np.zeros((N, N))` and loop over the edges.",
            "Row $i$ is node $i$'s equation. In whose equation does an edge appear: that of its "
            "source, or that of its target?",
        ],
        explanation="An edge changes the time of its target, so it belongs in the target's row. "
        "Many graph libraries, NetworkX among them, use the transpose.",
        mistakes=[
            Mistake(lambda edges, N: adjacency_matrix(edges, N).T, _BACKWARDS),
            Mistake(
                lambda edges, N: adjacency_matrix([(j, i, 1.0) for j, i, _ in edges], N),
                "The edges are in the right places, but their weights are lost.",
            ),
            Mistake(
                lambda edges, N: adjacency_matrix(edges, N).astype(int),
                "Your matrix holds integers, so a weight of 0.5 became 0.",
            ),
            Mistake(
                _both_ways,
                "You enter each edge in both directions. An edge runs one way only.",
            ),
            Mistake(
                lambda edges, N: adjacency_matrix([(j - 1, i - 1, a) for j, i, a in edges], N),
                "The nodes already count from 0, so there is no need to subtract 1.",
            ),
            Mistake(
                lambda edges, N: adjacency_matrix(edges[:1], N) if edges else None,
                "Only the first edge is entered. Is your `return` inside the loop?",
            ),
        ],
    ),
    exercise(
        infection_times,
        cases=_loud_models,
        hints=[
            "Collect the terms in $Y$ on the left: $(I - A)Y = \\ldots$",
            "`np.linalg.solve(P, R)` returns the $Y$ for which $PY = R$, and `np.eye(N)` is $I$.",
            "Solve, and do not add up the powers of $A$. That series is wrong if it stops early, "
            "or if it diverges.",
        ],
        explanation="The noise enters before the solve, so it travels along the edges just as the "
        "external input does. `solve` is quicker and more accurate than forming the inverse.",
        mistakes=[
            Mistake(lambda A, b, X, E: infection_times(A.T, b, X, E), _BACKWARDS),
            Mistake(lambda A, b, X, E: np.linalg.solve(np.eye(len(A)) - A, b * X + E), _BY_COLUMN),
            Mistake(lambda A, b, X, E: np.linalg.solve(np.eye(len(A)) - A, b @ X + E), _SUMMED),
            Mistake(
                lambda A, b, X, E: infection_times(A, b, X, 0 * E) + E,
                "You added the noise at the end. A node that is late makes its followers late too.",
            ),
            Mistake(lambda A, b, X, E: infection_times(A, b, X, 0 * E), "The noise E is missing."),
            Mistake(
                lambda A, b, X, E: infection_times(-A, b, X, E),
                "Check the sign of A when you move AY to the left.",
            ),
            Mistake(lambda A, b, X, E: np.linalg.solve(1 - A, b[:, None] * X + E), _ONES),
            Mistake(
                lambda A, b, X, E: (np.eye(len(A)) - A) ** -1 @ (b[:, None] * X + E),
                "`** -1` inverts each entry by itself. That is not the inverse of the matrix.",
            ),
        ],
    ),
    exercise(
        network_from_response,
        cases=lambda rng: [
            (np.linalg.solve(np.eye(len(A)) - A, np.diag(b)),) for A, b, _, _ in _models(rng)
        ],
        hints=[
            "Invert $M$ with `np.linalg.inv`, since `1 / M` only inverts each entry. What is on "
            "the diagonal of $M^{-1} = B^{-1}(I - A)$, given $a_{ii} = 0$?",
            "That diagonal gives $b$. Now multiply $M^{-1}$ by $B$ from the left.",
            "$BM^{-1} = I - A$, and multiplying by $B$ from the left scales the rows.",
        ],
        explanation="Row $i$ of $M^{-1}$ is row $i$ of $I - A$ divided by $b_i$. That row of "
        "$I - A$ has a 1 on the diagonal, which reveals $b_i$. With self-loops the scale of each "
        "row would stay unknown.",
        mistakes=slips(
            _network_with,
            unscaled="b is right. But the inverse of M is not I − A: B is still in it.",
            uninverted="The diagonal of the inverse of M holds 1 / b, and not b.",
            columns="b is right, but you scaled columns by it. B scales rows.",
            positive=_POSITIVE,
            positive_last=_POSITIVE,
            response="The diagonal of M is b only if the network has no loops. Round a loop, a "
            "node's input comes back to it.",
        ),
    ),
    exercise(
        sem_residual,
        cases=lambda rng: [(infection_times(A, b, X, E), X, A, b) for A, b, X, E in _models(rng)],
        hints=[
            "Solve $Y = AY + BX + E$ for $E$.",
            "`@` is the matrix product. $BX$ multiplies row $i$ of $X$ by $b_i$.",
            "Write $BX$ as `np.diag(b) @ X`, or as `b[:, None] * X`.",
        ],
        explanation="`b[:, None]` has shape (N, 1), so it scales the rows of `X`. That equals "
        "`np.diag(b) @ X`, without the multiplications by zero.",
        mistakes=[
            Mistake(lambda Y, X, A, b: sem_residual(Y, X, A.T, b), _BACKWARDS),
            Mistake(lambda Y, X, A, b: Y - A @ Y - b * X, _BY_COLUMN),
            Mistake(lambda Y, X, A, b: Y - A @ Y - b @ X, _SUMMED),
            Mistake(
                lambda Y, X, A, b: Y - A * Y - b[:, None] * X,
                "`A * Y` multiplies entry by entry. The model has a matrix product.",
            ),
            Mistake(
                lambda Y, X, A, b: Y - A * Y - np.diag(b) * X,
                "`*` multiplies entry by entry. AY and BX are matrix products.",
            ),
            Mistake(lambda Y, X, A, b: (1 - A) @ Y - b[:, None] * X, _ONES),
            Mistake(
                lambda Y, X, A, b: sem_residual(Y, X, A, -b),
                "The external term has the wrong sign. Is a bracket missing?",
            ),
            Mistake(
                lambda Y, X, A, b: A @ Y + b[:, None] * X,
                "This is the part of Y that the model explains. The residual is what is left.",
            ),
        ],
    ),
]
