"""Exercises of lesson 06: one interval's gradient, two ways to step along it, and Algorithm 4."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from dsem_edu.exercises.catalogue._problems import network, stream
from dsem_edu.exercises.catalogue._slips import slips
from dsem_edu.exercises.catalogue.ista import l1_prox
from dsem_edu.exercises.declaration import Exercise
from dsem_edu.solvers import Estimate, InstantLoss, sgd, soft_threshold, subgradient

exercise = partial(Exercise, lesson="06_sgd")


def instant_gradient(
    Y: np.ndarray, X: np.ndarray, A: np.ndarray, b: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    E = Y - A @ Y - b[:, None] * X
    slope_A = -E @ Y.T
    np.fill_diagonal(slope_A, 0)
    return slope_A, -np.sum(E * X, axis=1)


def subgradient_step(
    Y: np.ndarray, X: np.ndarray, A: np.ndarray, b: np.ndarray, eta: float, lam: float
) -> tuple[np.ndarray, np.ndarray]:
    slope_A, slope_b = instant_gradient(Y, X, A, b)
    return A - eta * (slope_A + lam * np.sign(A)), b - eta * slope_b


def proximal_sgd_step(
    Y: np.ndarray, X: np.ndarray, A: np.ndarray, b: np.ndarray, eta: float, lam: float
) -> tuple[np.ndarray, np.ndarray]:
    slope_A, slope_b = instant_gradient(Y, X, A, b)
    return l1_prox(A - eta * slope_A, eta, lam), b - eta * slope_b


def my_sgd(Ys: np.ndarray, X: np.ndarray, eta: float, lam: float) -> Iterator[Estimate]:
    A, b = Estimate.initial(len(X))
    for Y in Ys:
        A, b = proximal_sgd_step(Y, X, A, b, eta, lam)
        yield Estimate(A, b)


def _points(rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    """Yield one interval and an estimate, some of whose weights are zero."""
    for N, C in [(2, 2), (4, 4), (3, 7), (6, 2)]:
        A = network(rng, N)
        A[2:, 0] = 0
        Y, X = rng.normal(1, 1, (N, C)).round(1), rng.uniform(-1, 3, (N, C)).round(1)
        yield Y, X, A, rng.normal(size=N).round(1)


def _steps(rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    settings = [(0.1, 2.0), (0.05, 8.0), (0.02, 0.0), (0.2, 0.1)]
    return ((*point, *setting) for point, setting in zip(_points(rng), settings, strict=True))


def _streams(rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    for N, C, eta, lam in [(2, 2, 0.1, 0.5), (4, 6, 0.01, 2.0), (5, 3, 0.02, 0.0)]:
        yield *stream(rng, N, C), eta, lam


def _gradient_with(slip: str, Y: Any, X: Any, A: Any, b: Any) -> tuple[Any, Any]:
    BX = b * X if slip == "columns" else b[:, None] * X
    E = Y - (A.T if slip == "backwards" else A) @ Y - (slip != "input") * BX
    slope_A, slope_b = -E @ Y.T, -np.sum(E * X, axis=0 if slip == "axis" else 1)
    if slip != "diagonal":
        np.fill_diagonal(slope_A, 0)
    scale = {"sign": -1, "double": 2, "mean": 1 / Y.shape[1]}.get(slip, 1)
    return scale * (slope_A.T if slip == "transposed" else slope_A), scale * slope_b


def _subgradient_with(slip: str, Y: Any, X: Any, A: Any, b: Any, eta: float, lam: float) -> Any:
    slope_A, slope_b = instant_gradient(Y, X, A, b)
    move = eta if slip == "uphill" else -eta
    moved_A, moved_b = A + move * slope_A, b + move * slope_b
    size = {"unscaled": -lam, "outwards": eta * lam}.get(slip, move * lam)
    direction = {"ridge": A, "after": np.sign(moved_A)}.get(slip, np.sign(A))
    A = moved_A + size * direction
    if slip == "in_turn":
        moved_b = b - eta * instant_gradient(Y, X, A, b)[1]
    return A, b if slip == "still" else moved_b + (slip == "shrunk") * size * np.sign(b)


def _proximal_with(slip: str, Y: Any, X: Any, A: Any, b: Any, eta: float, lam: float) -> Any:
    slope_A, slope_b = instant_gradient(Y, X, A, b)
    move = eta if slip == "uphill" else -eta
    thresholds = {"unscaled": lam, "printed": lam / eta, "twice": eta * lam**2}
    thresholds["two_steps"] = eta**2 * lam
    threshold = thresholds.get(slip, eta * lam)
    if slip == "in_turn":
        _, slope_b = instant_gradient(Y, X, soft_threshold(A - eta * slope_A, threshold), b)
    b = soft_threshold(b + (slip != "still") * move * slope_b, threshold if slip == "shrunk" else 0)
    if slip == "order":
        return soft_threshold(A, threshold) + move * slope_A, b
    return soft_threshold(A + move * slope_A, threshold), b


def _tracker_with(slip: str, Ys: Any, X: Any, eta: float, lam: float) -> Iterator[Estimate]:
    first = Estimate.initial(len(X))
    estimate = first._replace(b=0 * first.b) if slip == "zeros" else first
    step = subgradient_step if slip == "subgradient" else proximal_sgd_step
    settings = (lam, eta) if slip == "swapped" else (eta, lam)
    for Y in Ys:
        before = first if slip == "cold" else estimate
        estimate = Estimate(*step(Y, X, before.A, before.b, *settings))
        yield before if slip == "late" else estimate


_SLIPS_IN_A_STEP = {
    "uphill": "You step uphill. Check the sign before the gradient.",
    "shrunk": "You shrink b too. Only A is penalised.",
    "still": "Your b does not move. It has no penalty, but it does take the gradient step.",
    "in_turn": "You take b's gradient at the new A. Take both gradients before you move either.",
}

EXERCISES = [
    exercise(
        instant_gradient,
        forbidden=[InstantLoss.gradient],
        cases=_points,
        hints=[
            "Form the residual $E$ first. `b[:, None] * X` is $BX$.",
            "A sum over $c$ of $e_{ic} y_{jc}$ is entry $(i, j)$ of a product of two matrices.",
            "For $b$, multiply $E$ and $X$ entry by entry and add along each row. Then look at "
            "the signs, and at the diagonal.",
        ],
        explanation="The gradient asks whether what is left unexplained at node $i$ goes together "
        "with node $j$'s times. `np.fill_diagonal` works in place, which is safe here because "
        "`slope_A` is our own new array.",
        mistakes=slips(
            _gradient_with,
            sign="Both parts have the wrong sign. A larger weight makes the residual smaller.",
            diagonal="The diagonal is left in, so a step would give nodes edges to themselves.",
            transposed="The gradient in A is transposed. Row i belongs to node i's residuals.",
            backwards="Your residual uses A transposed. Row i of A holds the edges into node i.",
            input="Your residual leaves out the input from outside, BX.",
            columns="`b * X` scales the columns of X. But b has one entry for each row.",
            axis="For b you add over the nodes. Add over the cascades, along each row.",
            double="Both parts are twice too large. The loss has a ½ in front.",
            mean="You average over the cascades. The loss adds them up.",
        ),
    ),
    exercise(
        proximal_sgd_step,
        forbidden=[sgd],
        cases=_steps,
        hints=[
            "First take a plain gradient step in $A$ and $b$, as if there were no penalty.",
            "Then pass the new $A$ to `l1_prox`. Where ISTA had the step $s$, you have $\\eta$.",
        ],
        explanation="This is ISTA's step with the newest interval's gradient. A step half as long "
        "moves half as far along the gradient, so it must also shrink by half as much: "
        "$\\eta\\lambda$.",
        mistakes=slips(
            _proximal_with,
            unscaled="Your threshold is not scaled by the step.",
            printed="Your threshold is λ/η, as the paper misprints it. Should a "
            "shorter step shrink more, or less?",
            twice="Your threshold has λ in it twice. `l1_prox` multiplies the step by λ itself.",
            two_steps="Your threshold has η in it twice. `l1_prox` multiplies λ by the step.",
            order="You shrink before the gradient step, which then fills in the zeros again.",
            **_SLIPS_IN_A_STEP,
        ),
    ),
    exercise(
        my_sgd,
        forbidden=[sgd],
        cases=_streams,
        hints=[
            "`A, b = Estimate.initial(len(X))` gives the start. Nothing else is remembered.",
            "For each `Y`, replace `A` and `b` by one proximal step, then `yield Estimate(A, b)`.",
        ],
        explanation="There are no sums, no $\\beta$ and no $L$. All that the tracker knows of the "
        "past is in `A` and `b`.",
        mistakes=slips(
            _tracker_with,
            cold="Every interval starts again from A = 0. Keep what the step returns.",
            zeros="You start from b = 0. Start with every entry of b at 1.",
            late="Your estimates come one interval late. Step first, then yield.",
            subgradient="These are subgradient steps. Algorithm 4 takes proximal ones.",
            swapped="You pass η and λ in the wrong order.",
        ),
    ),
    exercise(
        subgradient_step,
        forbidden=[subgradient],
        cases=_steps,
        hints=[
            "Your `instant_gradient` gives both gradients. `np.sign` is 0 at 0, as it should be.",
            "Add the penalty's subgradient to $A$'s gradient, and multiply the sum by $\\eta$.",
        ],
        explanation="The penalty moves every nonzero weight by $\\eta\\lambda$ towards zero, "
        "however close to zero it already is.",
        mistakes=slips(
            _subgradient_with,
            unscaled="The penalty's subgradient is not scaled by the step.",
            outwards="Your penalty moves the weights away from zero. Check its sign.",
            ridge="λA is the slope of a squared penalty. What is the slope of |a|?",
            after="You take the sign after the gradient step. Take both at the same A.",
            **_SLIPS_IN_A_STEP,
        ),
    ),
]
