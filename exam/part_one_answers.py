"""The coding questions of the sample exam, with their answers. Do not give this file to students.

dsem-edu grade submissions --exercises exam/part_one_answers.py --out marks.csv
"""

from collections.abc import Iterator

import numpy as np

from dsem_edu.exercises import Exercise, Mistake, register

LESSON = "part_one"
Cases = Iterator[tuple[object, ...]]


def knock_on_delays(A: np.ndarray, node: int, hours: float) -> np.ndarray:
    push = np.zeros(len(A))
    push[node] = hours
    return np.linalg.solve(np.eye(len(A)) - A, push)


def uneven_sum(Ys: np.ndarray, days: np.ndarray, beta: float) -> np.ndarray:
    Sigma = Ys[0] @ Ys[0].T
    for Y, wait in zip(Ys[1:], np.diff(days), strict=True):
        Sigma = beta**wait * Sigma + Y @ Y.T
    return Sigma


def elastic_prox(G: np.ndarray, step: float, lam: float, ridge: float) -> np.ndarray:
    shrunk = np.sign(G) * np.maximum(np.abs(G) - step * lam, 0)
    return shrunk / (1 + step * ridge)


def positive_ista(S: np.ndarray, r: np.ndarray, lam: float) -> Iterator[np.ndarray]:
    step = 1 / np.linalg.eigvalsh(S).max()
    a = np.zeros(len(r))
    while True:
        G = a - step * (S @ a - r)
        a = np.maximum(G - step * lam, 0)
        yield a


def networks(rng: np.random.Generator) -> Cases:
    for N in (2, 3, 8):
        A = rng.uniform(0, 0.9 / (N - 1), (N, N))  # Each row adds up to less than 1.
        np.fill_diagonal(A, 0)
        yield A, int(rng.integers(N)), rng.uniform(1, 5)


def histories(rng: np.random.Generator) -> Cases:
    for T, N, C, beta in [(2, 2, 3, 0.5), (1, 3, 2, 0.9), (6, 4, 4, 0.8), (5, 3, 7, 1.0)]:
        yield rng.normal(size=(T, N, C)), np.cumsum(rng.integers(2, 6, T)), beta


def points(rng: np.random.Generator) -> Cases:
    yield np.array([3.0, -0.5, -3.0]), 0.5, 2.0, 4.0
    yield rng.normal(size=(4, 4)), 0.2, 1.5, 0.0
    yield rng.normal(size=(5, 5)), 3.0, 0.1, 0.7


def lassos(rng: np.random.Generator) -> Cases:
    yield np.array([[5.0, 3.0], [3.0, 5.0]]), np.array([16.0, -12.0]), 2.0
    for n in (3, 6):
        sources = rng.normal(size=(n, 4 * n))
        S = sources @ sources.T
        yield S, S @ rng.normal(size=n), 1.0


register(
    Exercise(
        knock_on_delays,
        lesson=LESSON,
        cases=networks,
        hints=["Put the delay in one entry of a vector, and solve the reduced form."],
        explanation="(I − A)⁻¹ adds up the delay over every path, the loops included.",
        mistakes=[
            Mistake(
                lambda A, node, hours: knock_on_delays(A.T, node, hours),
                "Your delay travels against the arrows.",
            )
        ],
    )
)
register(
    Exercise(
        uneven_sum,
        lesson=LESSON,
        cases=histories,
        hints=["Fade the old sum once for each day that has passed."],
        explanation="A wait of n days multiplies every earlier term by βⁿ.",
        mistakes=[
            Mistake(
                lambda Ys, days, beta: uneven_sum(Ys, np.arange(len(Ys)), beta),
                "You fade once for each batch. Fade once for each day.",
            )
        ],
    )
)
register(
    Exercise(
        elastic_prox,
        lesson=LESSON,
        cases=points,
        hints=["Each entry is lesson 2's one-edge problem. What is its S?"],
        explanation="It is the one-edge problem, with S = 1 + step · ridge.",
        mistakes=[
            Mistake(
                lambda G, step, lam, ridge: elastic_prox(G / (1 + step * ridge), step, lam, 0),
                "You divide before you shrink, so your threshold is too large.",
            )
        ],
    )
)
register(
    Exercise(
        positive_ista,
        lesson=LESSON,
        cases=lassos,
        hints=["Only the prox changes. Where may it stop?"],
        explanation="The prox lowers each entry by step · lam, and stops at zero.",
        mistakes=[
            Mistake(lambda S, r, lam: positive_ista(S, r, 0), "You leave out the penalty."),
        ],
    )
)
