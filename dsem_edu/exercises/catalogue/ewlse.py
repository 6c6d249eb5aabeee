"""Exercises of lesson 02: the estimator's cost, its running statistics and its largest λ."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from dsem_edu import tracking
from dsem_edu.exercises.catalogue._problems import network
from dsem_edu.exercises.catalogue._slips import slips
from dsem_edu.exercises.declaration import Exercise, Mistake
from dsem_edu.solvers import Statistics

exercise = partial(Exercise, lesson="02_ewlse")


def forgetting_weights(t: int, beta: float) -> np.ndarray:
    tau = np.arange(1, t + 1)
    return beta ** (t - tau)


def ewlse_cost(
    Ys: np.ndarray, X: np.ndarray, A: np.ndarray, b: np.ndarray, beta: float, lam: float
) -> float:
    misfits = [np.sum((Y - A @ Y - b[:, None] * X) ** 2) for Y in Ys]
    return forgetting_weights(len(Ys), beta) @ misfits / 2 + lam * np.abs(A).sum()


def update_statistics(
    Sigma: np.ndarray, Q: np.ndarray, xx: np.ndarray, Y: np.ndarray, X: np.ndarray, beta: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    return beta * Sigma + Y @ Y.T, beta * Q + X @ Y.T, beta * xx + np.sum(X**2, axis=1)


def lambda_max(Sigma: np.ndarray, Q: np.ndarray, xx: np.ndarray) -> float:
    b = np.diag(Q) / xx
    R = Sigma - b[:, None] * Q
    np.fill_diagonal(R, 0)
    return np.abs(R).max()


def _costs(rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    for t, N, C, beta, lam in [(2, 2, 2, 0.5, 1.0), (5, 4, 3, 0.9, 2.5), (3, 3, 6, 1.0, 0.0)]:
        A = network(rng, N)
        Ys, X = rng.normal(size=(t, N, C)).round(1), rng.uniform(-1, 3, (N, C)).round(1)
        yield Ys, X, A, rng.normal(size=N).round(1), beta, lam


def _updates(rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    for N, C, beta in [(2, 2, 0.5), (3, 5, 0.98), (6, 4, 1.0)]:
        old, Y = rng.normal(size=(2, N, C)).round(1)
        X = rng.uniform(-1, 3, (N, C)).round(1)
        yield old @ old.T, X @ old.T, np.sum(X**2, axis=1), Y, X, beta


def _statistics(rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    """Yield statistics in which node 0 drives node 1, by a negative weight in every other one."""
    for N, weight, unit in [(2, 0.5, 1), (3, -2.0, 1), (5, 2.0, 0.01), (8, -2.0, 1)]:
        X = rng.uniform(-1, 3, (N, 30))
        Y = rng.normal(size=(N, 1)) * X + rng.normal(size=X.shape)
        Y[1] += weight * Y[0]
        Y *= unit
        yield Y @ Y.T, X @ Y.T, np.sum(X**2, axis=1)


def _cost_with(slip: str, Ys: Any, X: Any, A: Any, b: Any, beta: float, lam: float) -> float:
    residuals = Ys - (A.T if slip == "backwards" else A) @ Ys - b[:, None] * X
    norms = np.linalg.norm(residuals, 2 if slip == "spectral" else "fro", axis=(1, 2))
    right = forgetting_weights(len(Ys), beta)
    weights = {"oldest": right[::-1], "too_old": beta * right, "squared": right**2}.get(slip, right)
    loss = weights @ norms ** (1 if slip == "unsquared" else 2) / (1 if slip == "double" else 2)
    size = np.abs(A).sum()
    penalties = {
        "no_penalty": 0,
        "signed": A.sum(),
        "column_sum": np.linalg.norm(A, 1),
        "b_too": size + np.abs(b).sum(),
        "penalty_halved": size / 2,
        "penalty_in_loop": len(Ys) * size,
    }
    return loss + lam * penalties.get(slip, size)


def _update_with(slip: str, Sigma: Any, Q: Any, xx: Any, Y: Any, X: Any, beta: float) -> Any:
    factors = {"new": (1, beta), "both": (beta, beta), "never": (1, 1)}
    old, new = factors.get(slip, (beta, 1))
    squares = {
        "all_rows": np.sum(X**2),
        "columns": np.sum(X**2, axis=0),
        "unsquared": np.linalg.norm(X, axis=1),
    }
    Sigma = old * Sigma + new * (Y.T @ Y if slip == "cascades" else Y @ Y.T)
    Q = old * Q + new * (Y @ X.T if slip == "transposed" else X @ Y.T)
    xx = {"replaced": 0, "unforgotten": 1}.get(slip, old) * xx
    return Sigma, Q, xx + new * squares.get(slip, np.sum(X**2, axis=1))


def _lambda_with(slip: str, Sigma: Any, Q: Any, xx: Any) -> float:
    b = np.diag(Q) / xx
    R = Sigma - {"no_b": 0, "columns": b}.get(slip, b[:, None]) * Q
    if slip != "diagonal":
        np.fill_diagonal(R, 0)
    return R.max() if slip == "signed" else np.abs(R).max()


EXERCISES = [
    exercise(
        forgetting_weights,
        cases=lambda rng: [(3, 0.5), (1, 0.9), (40, 0.98), (5, 1.0)],
        hints=[
            "For $t = 3$ and $\\beta = 0.5$ the discounts are 0.25, 0.5 and 1.",
            "`np.arange(1, t + 1)` holds every $\\tau$, and `**` works on arrays.",
        ],
        explanation="The exponent $t - \\tau$ is the interval's age. The newest has age 0, so its "
        "discount is 1 whatever $\\beta$ is.",
        mistakes=[
            Mistake(
                lambda t, beta: beta ** np.arange(t),
                "Your discounts favour the oldest interval. The newest comes last.",
            ),
            Mistake(
                lambda t, beta: beta * forgetting_weights(t, beta),
                "Every interval is one step too old. What is the newest's discount?",
            ),
            Mistake(
                lambda t, beta: forgetting_weights(t, beta) / forgetting_weights(t, beta).sum(),
                "You scaled the discounts to sum to 1. The estimator leaves them unscaled.",
            ),
        ],
    ),
    exercise(
        ewlse_cost,
        cases=_costs,
        hints=[
            "For each `Y` in `Ys`, form the residual $Y - AY - BX$ and add up its squares.",
            "Multiply those sums by `forgetting_weights(len(Ys), beta)`, add them up, and halve.",
            "$\\lVert A\\rVert_1$ adds up the absolute values of all the entries.",
        ],
        explanation="Only the loss is halved and forgotten. The penalty is paid once, in full, "
        "however many intervals there are.",
        mistakes=slips(
            _cost_with,
            double="The loss counts twice as much as it should.",
            oldest="Your discounts favour the oldest interval.",
            no_penalty="The loss is right. Where is the penalty?",
            signed="In your penalty, a negative edge earns a reward.",
            column_sum="`np.linalg.norm(A, 1)` is the largest column sum. The penalty takes every "
            "entry.",
            backwards="Your edges point backwards. Row i of A holds the edges into node i.",
            b_too="You penalise b too. Only A is penalised.",
            unsquared="The norm of each interval's residuals must be squared.",
            spectral="For a matrix, `np.linalg.norm(E, 2)` is not the Frobenius norm.",
            too_old="Every interval is one step too old. What is the newest's discount?",
            squared="Your discounts are squared. They belong outside the norm.",
            penalty_halved="You halve the penalty too. The half belongs to the loss alone.",
            penalty_in_loop="You pay the penalty in every interval. It is paid once.",
        ),
    ),
    exercise(
        update_statistics,
        cases=_updates,
        forbidden=[Statistics.updated],
        hints=[
            "Each statistic becomes $\\beta$ times its old value, plus this interval's term.",
            "$\\Sigma$ and $Q$ are $N \\times N$. Entry $(i, j)$ of $Q$ pairs row $i$ of $X$ with "
            "row $j$ of $Y$.",
            "The new term of `xx` is the sum of squares of each row of `X`.",
        ],
        explanation="One multiplication by $\\beta$ ages every earlier interval at once. The "
        "function builds new arrays, so whoever holds the old statistics can still use them.",
        mistakes=slips(
            _update_with,
            new="You discount the new interval and keep the old ones whole.",
            both="You discount the new interval too. Multiply by β first, and then add.",
            cascades="`Y.T @ Y` pairs cascades with cascades. `Sigma` pairs nodes, which are Y's "
            "rows.",
            never="Nothing is ever forgotten. Where is β?",
            transposed="The new term of Q is transposed. Its rows belong to X.",
            replaced="`xx` is a weighted sum over the intervals too, even if X never changes.",
            unforgotten="`Sigma` and `Q` are right. The old `xx` must fade by β too.",
            all_rows="You add up the squares of all of X. Each node needs its own row's.",
            columns="You add up each column of X for `xx`. A node is a row.",
            unsquared="`xx` adds up the squared lengths of X's rows, and not the lengths.",
        ),
    ),
    exercise(
        lambda_max,
        cases=_statistics,
        forbidden=[tracking.lambda_max],
        hints=[
            "First find the best $b$ for the empty network. `np.diag(Q)` holds the $Q_{ii}$.",
            "$R_{ij} = \\Sigma_{ij} - b_i Q_{ij}$, so $b$ scales the rows of $Q$.",
            "Which entries of $R$ belong to edges that are allowed? Can a weight be negative?",
        ],
        explanation="$R_{ij}$ is the rate at which the loss falls as the edge $j \\to i$ grows "
        "from zero. A negative rate is as good, since the weight may go negative. The diagonal is "
        "left out because self-loops are not allowed.",
        mistakes=slips(
            _lambda_with,
            diagonal="The diagonal is left in. No λ is needed to keep a self-loop out.",
            signed="You miss negative correlations. An edge may enter with a negative weight.",
            no_b="Your R lacks the term in b. It is fitted even when A is empty, and it scales "
            "whole rows of Q, which `np.diag(b) * Q` does not.",
            columns="Entry (i, j) needs `b[i] * Q[i, j]`. You scaled the columns of Q by b, or you "
            "transposed Q.",
        ),
    ),
]
