"""Exercises of lesson 09: scoring an estimate with the truth and without, and new penalties."""

from collections.abc import Iterator
from functools import partial
from types import SimpleNamespace

import numpy as np

from dsem_edu.exercises.catalogue._penalty_mistakes import WRONG_PENALTIES, judge_penalty
from dsem_edu.exercises.catalogue._problems import stable_network
from dsem_edu.exercises.catalogue._slips import slips
from dsem_edu.exercises.declaration import Exercise, Mistake
from dsem_edu.metrics import precision, recall
from dsem_edu.solvers import GroupLasso
from dsem_edu.tracking import validation_score

exercise = partial(Exercise, lesson="09_choosing_the_penalty")


def precision_recall(A_hat: np.ndarray, A: np.ndarray) -> tuple[float, float]:
    found, true = A_hat != 0, A != 0
    hits = np.sum(found & true)
    return hits / found.sum(), hits / true.sum()


def holdout_score(A: np.ndarray, b: np.ndarray, Y: np.ndarray, X: np.ndarray) -> float:
    N = len(A)
    mean_square = np.mean((Y - A @ Y - b[:, None] * X) ** 2)
    return np.log(mean_square) - 2 / N * np.linalg.slogdet(np.eye(N) - A).logabsdet


def shrink_group(v: np.ndarray, threshold: float) -> np.ndarray:
    length = np.linalg.norm(v)
    if length <= threshold:
        return np.zeros_like(v)
    return (1 - threshold / length) * v


def positive_lasso(lam: float) -> SimpleNamespace:
    def value(A: np.ndarray) -> float:
        return lam * A.sum() if (A >= 0).all() else np.inf

    def prox(A: np.ndarray, step: float) -> np.ndarray:
        return np.maximum(A - step * lam, 0)

    return SimpleNamespace(lam=lam, value=value, prox=prox)


def _supports(rng: np.random.Generator) -> Iterator[tuple[np.ndarray, ...]]:
    yield np.array([[0, 0.6], [0.8, 0]]), np.array([[0, 0], [1.0, 0]])
    for N in (5, 8, 12):
        weights = rng.normal(size=(2, N, N)) * (1 - np.eye(N))
        kept = rng.random((2, N, N)) < np.array([0.6, 0.3])[:, None, None]
        kept[:, 0, 1] = True  # Neither share may be 0 out of 0.
        # Weights are either plainly large or tiny, so that every threshold gives the same answer.
        yield tuple(np.sign(weights) * (0.5 + np.abs(weights)) * kept)
    yield np.array([[0, 1e-18, 0], [0.8, 0, 0], [0, 0.6, 0]]), np.eye(3, k=-1) * [1, 1e-18, 0]


def _holdouts(rng: np.random.Generator) -> Iterator[tuple[np.ndarray, ...]]:
    others = [stable_network(rng, N) for N in (4, 6)]
    beyond = np.array([[0, 2.0], [1.5, 0]])  # det(I − A) is negative
    for A, C in zip([np.array([[0, 0.5], [1, 0]]), *others, beyond], (2, 9, 3, 5), strict=True):
        Y, X = rng.normal(size=(2, len(A), C)).round(1)
        yield A, rng.normal(size=len(A)).round(1), Y, X


def _score_with(slip: str, A: np.ndarray, b: np.ndarray, Y: np.ndarray, X: np.ndarray) -> float:
    N, C = Y.shape
    m = np.mean((Y - A @ Y - b[:, None] * X) ** 2) * {"sum": N * C, "halved": 0.5}.get(slip, 1)
    det = np.linalg.det(np.eye(N) - A)
    factor = {"none": 0, "sign": -2 / N, "half": 1 / N, "cascades": 2 / C}.get(slip, 2 / N)
    first = m if slip == "no_log" else np.log(m)
    return first - factor * np.log(det if slip == "negative" else abs(det))


_THRESHOLD = (
    "You overlook tiny weights. The lasso gives exact zeros, so no threshold is needed: any entry "
    "that is not zero is an edge."
)

EXERCISES = [
    exercise(
        precision_recall,
        forbidden=[precision, recall],
        cases=_supports,
        hints=[
            "`A_hat != 0` marks the edges that were found, and `A != 0` those that are true.",
            "`&` marks the edges that are both. The two shares differ only in what they divide by.",
        ],
        explanation="Both count the same hits. Precision divides by what you claimed, and recall "
        "by what there was to find. Neither looks at the weights, so a false edge of 0.001 counts "
        "as much as one of 1.",
        mistakes=[
            Mistake(
                lambda A_hat, A: precision_recall(A, A_hat),
                "The two are swapped. Precision is a share of the edges that were found.",
            ),
            Mistake(
                lambda A_hat, A: precision_recall(A_hat > 0, A > 0),
                "You overlook negative weights. Any entry that is not zero is an edge.",
            ),
            Mistake(
                lambda A_hat, A: tuple(
                    np.sum((A_hat != 0) == (A != 0)) / np.count_nonzero(M) for M in (A_hat, A)
                ),
                "`==` also counts the pairs with no edge in either network. Use `&`.",
            ),
            Mistake(lambda A_hat, A: precision_recall(abs(A_hat) > 1e-9, A), _THRESHOLD),
            Mistake(lambda A_hat, A: precision_recall(A_hat, abs(A) > 1e-9), _THRESHOLD),
            Mistake(lambda *both: precision_recall(*(abs(A) > 1e-9 for A in both)), _THRESHOLD),
        ],
    ),
    exercise(
        holdout_score,
        forbidden=[validation_score],
        cases=_holdouts,
        hints=[
            "Form the residual as in lesson 1, and take the mean of its $NC$ squared entries.",
            "`np.linalg.slogdet(M)[1]` is $\\log\\lvert\\det M\\rvert$. Subtract $2/N$ times that.",
        ],
        explanation="A backward edge lowers the residual on new data too, but it closes a loop, "
        "which lowers $\\lvert\\det(I - A)\\rvert$. The second term takes the gain back.",
        mistakes=slips(
            _score_with,
            none="Prediction alone rewards backward edges. Add the determinant.",
            sign="The determinant's term has the wrong sign. A loop should cost, not earn.",
            negative="The determinant can be negative. Take the logarithm of its absolute value.",
            half="The determinant's term is half of what it should be.",
            no_log="The first term is log m, and you have m itself.",
            sum="You add up the squared residuals. The score takes their mean.",
            halved="You halve the squared residuals, as in f. m is their plain mean.",
            cascades="You divide by the number of cascades. The factor is 2/N, for N nodes.",
        ),
    ),
    exercise(
        shrink_group,
        forbidden=[GroupLasso.prox],
        cases=lambda rng: [
            (np.array([3.0, 4.0]), 2.5),
            (np.array([0.3, -0.4]), 1.0),
            (rng.normal(size=6).round(1), 0.5),
            (np.zeros(3), 1.0),
        ],
        hints=[
            "`np.linalg.norm(v)` is the length of the group. Soft-threshold that one number.",
            "Keep the direction: multiply `v` by the new length over the old. What if the old "
            "length is zero?",
        ],
        explanation="All entries are scaled by one factor, so they vanish together or not at all. "
        "A weak edge survives on the strength of its group. With one entry, this is "
        "soft-thresholding.",
        mistakes=[
            Mistake(
                lambda v, threshold: np.sign(v) * np.maximum(np.abs(v) - threshold, 0),
                "You shrink each entry by itself, which is the lasso. Shrink the vector's length.",
            ),
            Mistake(
                lambda v, threshold: (1 - threshold / np.linalg.norm(v)) * v,
                "A short group overshoots zero and turns round. Stop at zero.",
            ),
            Mistake(
                lambda v, threshold: (1 - threshold / np.linalg.norm(v)) * v if v.any() else v,
                "A short group overshoots zero and turns round. Stop at zero.",
            ),
            Mistake(
                lambda v, threshold: shrink_group(v, threshold * np.sqrt(len(v))),
                "`threshold` already holds the square root of the group's size. Use it as it is.",
            ),
            Mistake(
                lambda v, threshold: shrink_group(v, threshold) * np.linalg.norm(v),
                "The new length is right. Multiply it by the direction: v over its old length.",
            ),
            Mistake(
                lambda v, threshold: (
                    v / np.linalg.norm(v) * np.maximum(np.linalg.norm(v) - threshold, 0)
                ),
                "Nearly: a group that is already zero gives 0/0. Solvers start from such groups.",
            ),
            Mistake(
                lambda v, threshold: v * (np.linalg.norm(v) > threshold),
                "You keep or drop the group whole. A group that survives is shortened too.",
            ),
        ],
    ),
    exercise(
        positive_lasso,
        cases=lambda rng: [(2.0,), (0.5,), (10.0,)],
        judge=judge_penalty,
        hints=[
            "The penalty treats each entry by itself. So minimise "
            "$\\frac12 (z - a)^2 + s \\lambda z$ over $z \\ge 0$, where $s$ is the step.",
            "Set the slope to zero. If that gives a negative $z$, which allowed $z$ is nearest?",
            "`value` returns `np.inf` if `(A < 0).any()`. `np.maximum` works entry by entry.",
        ],
        explanation="This is the right half of soft-thresholding. A constraint is a penalty that "
        "is infinite where it is broken, and its proximal operator never goes there. The "
        "likelihood's line search needs `value`. The other solvers move by `prox` alone.",
        mistakes=WRONG_PENALTIES,
    ),
]
