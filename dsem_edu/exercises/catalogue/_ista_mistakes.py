"""The wrong answers that the checks of lesson 03 recognise."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from dsem_edu.arrays import Array
from dsem_edu.exercises.catalogue._slips import slips
from dsem_edu.exercises.declaration import Mistake
from dsem_edu.solvers import L1, Estimate, Loss, soft_threshold
from dsem_edu.solvers.estimate import drop_diagonal

PROX = [
    Mistake(
        lambda G, step, lam: soft_threshold(G, lam),
        "Your threshold is not scaled by the step. A shorter step should shrink less.",
    ),
    Mistake(
        lambda G, step, lam: soft_threshold(G, lam / step),
        "You divide by the step. In the paper's λ/L, it is 1/L that is the step.",
    ),
    Mistake(
        lambda G, step, lam: np.abs(soft_threshold(G, step * lam)),
        "The sizes are right, but negative entries have lost their sign.",
    ),
    Mistake(
        lambda G, step, lam: np.maximum(G - step * lam, 0),
        "You wipe out every negative entry. A strong negative edge should survive.",
    ),
    Mistake(
        lambda G, step, lam: G - step * lam * np.sign(G),
        "Small entries cross zero and come out on the other side. They should stop there.",
    ),
    Mistake(
        lambda G, step, lam: G * (np.abs(G) > step * lam),
        "This is hard thresholding. The entries that survive must shrink too.",
    ),
    Mistake(
        lambda G, step, lam: np.sign(G) * np.max(np.abs(G) - step * lam, 0),
        "`np.max(x, 0)` finds the largest entry along axis 0. You want `np.maximum`.",
    ),
]


def _gradient(slip: str, Sigma: Array, Q: Array, xx: Array, A: Array, b: Array) -> Any:
    A = A.T if slip == "transposed" else A
    product = Sigma @ A if slip == "order" else A @ Sigma
    slope_A = product + (b if slip == "columns" else b[:, None]) * Q - Sigma
    pairs = {"AQ": A * Q.T, "QA": A.T * Q}.get(slip, A * Q)
    slope_b = np.sum(pairs, axis=0 if slip == "axis" else 1)
    slope_b += (xx @ b if slip == "dot" else xx * b) - (0 if slip == "unseen" else np.diag(Q))
    if slip == "diag_vector":
        return slope_A - np.diag(slope_A), slope_b
    sign = -1 if slip == "sign" else 1
    return sign * (slope_A if slip == "diagonal" else drop_diagonal(slope_A)), sign * slope_b


GRADIENT = slips(
    _gradient,
    diagonal="The diagonal is left in. A step along it would give every node a self-loop.",
    diag_vector="`np.diag` of a matrix is a vector, so you subtract it from every row. To zero the "
    "diagonal, use `np.fill_diagonal`.",
    transposed="Your A is transposed. Row i of A holds the edges into node i.",
    order="Σ and A are in the wrong order. Row i of the gradient may use only row i of A.",
    columns="You scaled the columns of Q by b. Row i needs b[i].",
    axis="The gradient in b sums down the columns. Node i needs row i of A and of Q.",
    AQ="The gradient in b pairs a row of A with a column of Q. Node i needs row i of both.",
    QA="The gradient in b pairs a row of Q with a column of A. Node i needs row i of both.",
    dot="`xx @ b` adds up over the nodes. Node i needs only its own `xx[i] * b[i]`.",
    unseen="The gradient in b lacks its last term, the diagonal of Q.",
    sign="This is minus the gradient, which points downhill. Change the sign.",
)


def _ista(slip: str, loss: Loss, penalty: L1, start: Estimate, given: Any) -> Iterator[Estimate]:
    step = 1 / loss.lipschitz if given is None or slip == "ignored" else given
    step = loss.lipschitz if given is None and slip == "inverse" else step
    A, b = start
    if slip == "early":
        yield start
    while True:
        slope = loss.gradient(start if slip == "stale" else Estimate(A, b))
        move = -step if slip == "uphill" else step
        if slip == "order":
            A = penalty.prox(A, step) - move * slope.A
        else:
            scale: Any = {"unscaled": 1, "smooth": 0, "twice": step * penalty.lam}.get(slip, step)
            A = penalty.prox(A - move * slope.A, scale)
        if slip == "late":
            slope = loss.gradient(Estimate(A, b))
        b = b if slip == "frozen" else b - move * slope.b
        b = penalty.prox(b, step) if slip == "shrunk" else b
        yield Estimate(A, b)


ISTA = slips(
    _ista,
    uphill="You step uphill. The gradient points to where f grows.",
    unscaled="Your threshold is not scaled by the step. Pass the step to the prox.",
    twice="Your threshold has λ in it twice. `penalty.prox` knows λ, so pass it only the step.",
    smooth="This is plain gradient descent. Where is the shrinkage?",
    order="You shrink first and step second, so no entry ends up at exactly zero.",
    shrunk="You shrink b too. Only A is penalised.",
    frozen="b never moves. It takes a gradient step too.",
    stale="The gradient is always that of the start. Find it afresh in each iteration.",
    late="The step for b uses the new A. ISTA takes both gradients at the same point.",
    early="Your first item is the start itself. Yield after each step, not before.",
    ignored="You always step by 1/L. Use `step` when one is given.",
    inverse="Your default step is L. The greater the curvature, the shorter the step must be.",
)


def _search(slip: str, loss: Loss, penalty: L1, point: Estimate, step: float) -> float:
    height, slope = loss.value(point), loss.gradient(point)
    step = step / 2 if slip == "hasty" else step
    while True:
        A, b = loss.descend(point, step)
        new = Estimate(A if slip == "unshrunk" else penalty.prox(A, step), b)
        dA, db = new.A - point.A, new.b - point.b
        square = np.sum(dA**2) + (0 if slip in ("short", "only_A") else db @ db)
        bound = height + np.sum(slope.A * dA) + (0 if slip == "only_A" else slope.b @ db)
        if slip == "cost":
            bound += penalty.value(point.A) - penalty.value(new.A)
        bound += square / (step if slip == "loose" else 2 * step)
        if loss.value(new) <= bound or step < 1e-12:
            return step / 2 if slip == "extra" else step
        step /= 2
        if slip == "once":
            return step


BACKTRACKING = slips(
    _search,
    once="You halve at most once. Keep going until the test is passed.",
    extra="You halve once too often. Return the step that passed the test.",
    hasty="You halve before the first test. The step that you were given may be good already.",
    loose="Your test lets steps through that are twice too long. Is the bound missing its ½? "
    "Or do you only ask that the cost falls?",
    short="The length of your move leaves out b.",
    only_A="Your test leaves out b. It counts in the slope term and in the length of the move.",
    unshrunk="You test the plain gradient step. ISTA's move ends after the shrinkage.",
    cost="Your test has the penalty in it. The descent lemma bounds the loss f alone.",
)
