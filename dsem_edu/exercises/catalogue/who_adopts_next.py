"""Exercises of lesson 14: the chances of being next, the credit, and one round of the fit."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from dsem_edu.exercises.catalogue._slips import slips
from dsem_edu.exercises.declaration import Exercise, Mistake

exercise = partial(Exercise, lesson="14_who_adopts_next")


def next_chances(A: np.ndarray, recent: np.ndarray, waiting: np.ndarray) -> np.ndarray:
    hazards = (recent @ A.T) * waiting
    return hazards / hazards.sum(axis=1, keepdims=True)


def share_credit(A: np.ndarray, recent: np.ndarray, winner: np.ndarray) -> np.ndarray:
    terms = A[winner] * recent
    shares = terms / terms.sum(axis=1, keepdims=True)
    return np.eye(len(A))[winner].T @ shares


def update_strengths(
    A: np.ndarray, recent: np.ndarray, waiting: np.ndarray, winner: np.ndarray, alpha: float
) -> np.ndarray:
    total = ((recent @ A.T) * waiting).sum(axis=1, keepdims=True)
    exposure = (waiting / total).T @ recent
    return (share_credit(A, recent, winner) + alpha) / (exposure + alpha)


def _masked_late(A: np.ndarray, recent: np.ndarray, waiting: np.ndarray) -> np.ndarray:
    return next_chances(A, recent, np.ones_like(waiting)) * waiting


def _last_win_only(A: np.ndarray, recent: np.ndarray, winner: np.ndarray) -> np.ndarray:
    last = list({node: q for q, node in enumerate(winner)}.values())
    return share_credit(A, recent[last], winner[last])


def _update_with(slip: str, A: np.ndarray, *arguments: np.ndarray) -> np.ndarray:
    recent, waiting, winner, alpha = arguments
    total = ((recent @ A.T) * (1 if slip == "everyone" else waiting)).sum(axis=1, keepdims=True)
    counted = np.eye(len(A))[winner] if slip == "wins" else waiting
    exposure = (counted / total).T @ recent * (A if slip == "expected" else 1)
    return (share_credit(A, recent, winner) + alpha) / (exposure + (0 if slip == "top" else alpha))


def _questions(rng: np.random.Generator) -> Iterator[tuple[np.ndarray, ...]]:
    """Yield strengths, recencies, candidates and winners. In the first case a node wins twice."""
    A = np.array([[0, 1, 1, 1], [4, 0, 1, 1], [1, 2, 0, 1]])
    recent = np.array([[1, 0, 0, 1], [0.5, 1, 0, 1], [1, 0, 0, 1]])
    yield A, recent, recent[:, :3] == 0, np.array([1, 2, 2])
    for Q, N in [(4, 4), (5, 4), (60, 7)]:
        winner = rng.integers(N - 1, size=Q)  # The last node never wins.
        waiting = (rng.random((Q, N)) < 0.5) | (np.arange(N) == winner[:, None])
        recent = np.c_[rng.uniform(0.2, 1, (Q, N)) * ~waiting, np.ones(Q)]
        yield rng.uniform(0.1, 3, (N, N + 1)), recent, waiting, winner


EXERCISES = [
    exercise(
        next_chances,
        cases=lambda rng: (case[:3] for case in _questions(rng)),
        hints=[
            "`recent @ A.T` has shape (Q, N). It holds each node's hazard at each question.",
            "Multiply by `waiting`, and then divide by `sum(axis=1, keepdims=True)`.",
        ],
        explanation="A node that has adopted is out of the race, so its hazard must be set to zero "
        "before the total is taken. Each row then adds up to 1.",
        mistakes=[
            Mistake(_masked_late, "Your rows add up to less than 1. Use `waiting` in the total."),
            Mistake(lambda A, r, w: next_chances(A, r, w | True), "Only waiting nodes compete."),
            Mistake(lambda A, r, w: r @ A.T * w, "Divide each row of hazards by its total."),
        ],
    ),
    exercise(
        share_credit,
        cases=lambda rng: ((A, recent, winner) for A, recent, _, winner in _questions(rng)),
        hints=[
            "`A[winner] * recent` has a row for each question: the pieces of its winner's hazard.",
            "Divide each row by its sum. Then add row q to `credit[winner[q]]`. A loop will do.",
        ],
        explanation="`np.eye(N)[winner]` has a 1 for the winner of each question, so the product "
        "adds each row of shares to its winner's row. A node's credit sums to its number of wins.",
        mistakes=[
            Mistake(_last_win_only, "Only a node's last win counts. Use a loop, or `np.add.at`."),
            Mistake(
                lambda A, r, w: np.eye(len(A))[w].T @ (A[w] * r),
                "Divide each piece by the winner's hazard, so that the shares add up to 1.",
            ),
            Mistake(lambda A, r, w: share_credit(A**0, r, w), "Your shares ignore the strengths."),
        ],
    ),
    exercise(
        update_strengths,
        cases=lambda rng: ((*case, rng.uniform(0.05, 2)) for case in _questions(rng)),
        hints=[
            "Begin with the total hazard of the waiting nodes at each question, as in exercise 1.",
            "`waiting / total` has shape (Q, N), and `recent` has (Q, N + 1). Sum over the Q.",
        ],
        explanation="The exposure sums a recency over a total hazard, at every question where the "
        "node was waiting, whoever won it. That is how the model learns from who did *not* adopt.",
        mistakes=slips(
            _update_with,
            everyone="The total hazard includes only the nodes that are waiting.",
            expected="You divide by the expected credit. The exposure leaves out the factor `A`.",
            wins="Sum the exposure over all the questions at which a node waited, won or lost.",
            top="Add `alpha` to the exposure too, so that a pair without data has the strength 1.",
        ),
    ),
]
