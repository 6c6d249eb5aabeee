"""The wrong regressions, costs and line searches that the checks of lesson 08 recognise."""

import numpy as np

from dsem_edu.arrays import Array
from dsem_edu.exercises.catalogue._slips import slips
from dsem_edu.solvers import L1, Estimate, Likelihood


def _regression(slip: str, Y: np.ndarray, X: np.ndarray, i: int) -> np.ndarray:
    if slip == "itself":
        return np.linalg.lstsq(Y.T, Y[i])[0]
    inputs = {"no_input": X[:0], "constant": np.ones(Y.shape[1]), "all_inputs": X}.get(slip, X[i])
    fit = np.linalg.lstsq(np.vstack([np.delete(Y, i, axis=0), inputs]).T, Y[i])[0]
    edges = fit[: len(Y) - 1]
    misplaced = {"b_last": fit, "short": edges, "zero_last": np.append(edges, 0)}
    return misplaced.get(slip, np.insert(edges, i, fit[-1] if slip == "b_kept" else 0))


_MISPLACED = (
    "The edges are right, but not their places. Entry j is the edge from node j, "
    "so leave b out and put a zero in entry i."
)
REGRESSION = slips(
    _regression,
    itself="The node explains itself perfectly. Leave its own times out of the regressors.",
    no_input="The node's own input is missing. Fit b along with the edges.",
    b_kept="The fit is right, but entry i still holds b. No node has an edge to itself.",
    constant="You fit a constant. The model has none: b multiplies the node's input, `X[i]`.",
    all_inputs="You fit every node's input. B is diagonal, so node i has only `X[i]`.",
    b_last=_MISPLACED,
    short=_MISPLACED,
    zero_last=_MISPLACED,
)


def _cost(slip: str, Y: Array, X: Array, A: Array, b: Array, noise: float) -> float:
    BX = b * X if slip == "columns" else b[:, None] * X
    f = np.sum((Y - A @ Y - BX) ** 2) / (1 if slip == "unhalved" else 2)
    N, C = len(Y), len(Y.T)
    det = np.linalg.det((1 if slip == "ones" else np.eye(N)) - A)
    log = np.log(det if slip == "negative" else abs(det))
    log = {"printed": -log, "sign": np.sign(det), "signed": np.sign(det) * log}.get(slip, log)
    n = {"once": 1, "nodes": N, "squares": 0}.get(slip, C)
    return f - n * (noise if slip == "deviation" else noise**2) * log


IDENTITY = "`1 - A` subtracts every entry from 1. The identity matrix is `np.eye(N)`."
COST = slips(
    _cost,
    printed="This is the sign printed in the paper. Should det(I − A) → 0 be cheap, or expensive?",
    once="The determinant counts only once. Every cascade brings its own.",
    deviation="`noise` is the standard deviation σ. The cost has the variance.",
    negative="The determinant can be negative. A volume is its absolute value.",
    sign="`slogdet` returns the sign first. The logarithm is its second part.",
    signed="Leave the determinant's sign out. A volume is its absolute value.",
    nodes="You count the nodes. n is the number of cascades, the columns of `Y`.",
    unhalved="The determinant's term is right, but f is half the sum of the squared residuals.",
    ones=IDENTITY,
    columns="`b * X` scales the columns of `X`. To scale its rows, use `b[:, None] * X`.",
    squares="This is least squares. Where is the determinant?",
)


def _step(slip: str, loss: Likelihood, penalty: L1, estimate: Estimate, step: float) -> Estimate:
    slope, old = loss.gradient(estimate), loss.fit(estimate)
    trials = {"endless": 100, "ten": 10, "five": 5}.get(slip, 30)
    size = step / 2 if slip == "hasty" else step
    for _ in range(trials):
        A = penalty.prox(estimate.A - size * slope.A, step if slip == "threshold" else size)
        trial = Estimate(A, estimate.b - size * slope.b)
        new = loss.fit(trial)
        added = 0 if slip == "loss" else penalty.value(A) - penalty.value(estimate.A)
        side = new.sign == (1 if slip == "positive" else old.sign)
        falls = new.value - old.value + added <= 0
        tests = {"untested": True, "cost": falls, "side": side, "either": side or falls}
        if tests.get(slip, side and falls):
            return trial
        size = size / 2
    return trial if slip == "last" else estimate


_TOO_SOON = "You give up too soon. Allow 30 trials before you return `estimate`."
GUARD = slips(
    _step,
    untested="You accept the first trial, whatever it does. Test it, and halve the step.",
    cost="Your cost never rises, but a step can still jump the barrier. Test the sign too.",
    side="You stay on this side of the barrier, but the cost can still rise. Test it too.",
    loss="You compare the losses alone. The cost includes the penalty.",
    either="You accept a trial that passes either test. It must pass both.",
    threshold="The threshold keeps the first step's size. Give the prox the halved step too.",
    positive="You ask for a positive determinant. Ask for the sign that it has at `estimate`.",
    hasty="You halve before the first trial. Try the whole step first.",
    endless="You keep halving until a trial passes. After 30 failures, return `estimate`.",
    ten=_TOO_SOON,
    five=_TOO_SOON,
    last="When all 30 trials fail, you return the last of them. Return `estimate`.",
)
