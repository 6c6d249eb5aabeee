"""Exercises of lesson 05: the tracking loop, stopped early, and online FISTA."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from dsem_edu.exercises.catalogue._problems import stream
from dsem_edu.exercises.catalogue._slips import slips
from dsem_edu.exercises.catalogue.ewlse import update_statistics
from dsem_edu.exercises.catalogue.fista import momentum_weights, my_fista
from dsem_edu.exercises.catalogue.ista import l1_prox
from dsem_edu.exercises.declaration import Exercise
from dsem_edu.solvers import L1, Estimate, Loss, Statistics, fista, ista, online_fista
from dsem_edu.tracking import Tracker

exercise = partial(Exercise, lesson="05_inexact")

# In the lesson these two call the student's gradient and prox, and give the same values.
MyLoss = Loss
MyL1 = L1


def chase_target(targets: np.ndarray, alpha: float, k: int) -> np.ndarray:
    a, answers = 0.0, []
    for target in targets:
        for _ in range(k):
            a = a - alpha * (a - target)
        answers.append(a)
    return np.array(answers)


def inexact_tracker(
    Ys: np.ndarray, X: np.ndarray, beta: float, lam: float, k: int
) -> Iterator[Estimate]:
    N = len(X)
    Sigma, Q, xx = np.eye(N), np.zeros((N, N)), np.zeros(N)
    estimate = Estimate.initial(N)
    for Y in Ys:
        Sigma, Q, xx = update_statistics(Sigma, Q, xx, Y, X, beta)
        iterates = my_fista(MyLoss(Statistics(Sigma, Q, xx)), MyL1(lam), estimate)
        for _ in range(k):
            estimate = next(iterates)
        yield estimate


def look_ahead_step(
    loss: Loss, lam: float, estimate: Estimate, previous: Estimate, w: float
) -> Estimate:
    A = estimate.A + w * (estimate.A - previous.A)
    b = estimate.b + w * (estimate.b - previous.b)
    slope = loss.gradient(Estimate(A, b))
    step = 1 / loss.lipschitz
    return Estimate(l1_prox(A - step * slope.A, step, lam), b - step * slope.b)


def my_online_fista(Ys: np.ndarray, X: np.ndarray, beta: float, lam: float) -> Iterator[Estimate]:
    N = len(X)
    Sigma, Q, xx = np.eye(N), np.zeros((N, N)), np.zeros(N)
    estimate = previous = Estimate.initial(N)
    momenta = momentum_weights()
    w = 0.0
    for Y in Ys:
        Sigma, Q, xx = update_statistics(Sigma, Q, xx, Y, X, beta)
        loss = MyLoss(Statistics(Sigma, Q, xx))
        previous, estimate = estimate, look_ahead_step(loss, lam, estimate, previous, w)
        yield estimate
        w = next(momenta)


def _streams(rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    for N, C, beta, lam in [(2, 2, 0.5, 0.3), (4, 6, 0.9, 2.0), (5, 3, 1.0, 0.0)]:
        yield *stream(rng, N, C), beta, lam


def _steps(rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    for (Ys, X, beta, lam), w in zip(_streams(rng), [0.5, 0.9, 0.0], strict=True):
        N = len(X)
        A, b = rng.normal(size=(2, N, N)).round(1) * (1 - np.eye(N)), rng.normal(size=(2, N))
        loss = Loss(Statistics.empty(N).updated(Ys[0], X, beta))
        yield loss, lam, Estimate(A[0], b[0].round(1)), Estimate(A[1], b[1].round(1)), w


def _sums(Ys: np.ndarray, X: np.ndarray, beta: float, slip: str) -> Iterator[Loss]:
    """Yield each interval's loss, with a slip in keeping the sums if one is named."""
    statistics = empty = Statistics.empty(len(X), ridge=0 if slip == "ridge" else 1)
    beta = 1 if slip == "beta" else beta
    for Y in Ys:
        old = empty if slip in ("unkept", "dropped") else statistics
        statistics = old.updated(Y, X, beta)
        yield Loss(old if slip in ("late", "dropped") else statistics)


def _tracker_with(slip: str, Ys: Any, X: Any, beta: float, lam: float, k: int) -> Iterator[Any]:
    estimate = first = Estimate.initial(len(X))
    solver: Callable[..., Iterator[Estimate]] = ista if slip == "ista" else fista
    for loss in _sums(Ys, X, beta, slip):
        iterates = solver(loss, L1(lam), first if slip == "cold" else estimate)
        taken = list(islice(iterates, k + (slip == "extra")))
        estimate = taken[-1]
        yield from {"all": taken, "last": []}.get(slip, [estimate])
    if slip == "last":
        yield estimate


def _step_with(slip: str, loss: Loss, lam: float, now: Any, before: Any, w: float) -> Estimate:
    w, s = -w if slip == "behind" else w, 1 / loss.lipschitz
    ahead = Estimate(now.A + w * (now.A - before.A), now.b + (slip != "b") * w * (now.b - before.b))
    slope = loss.gradient(now if slip == "slope" else ahead)
    slope = slope._replace(A=slope.A.T) if slip == "transposed" else slope
    start, move = now if slip == "start" else ahead, s if slip == "uphill" else -s
    A, b = start.A + move * slope.A, start.b + move * slope.b
    scale = {"threshold": 1, "inverted": 1 / s}.get(slip, s)
    return Estimate(l1_prox(A, scale, lam), l1_prox(b, scale, lam) if slip == "shrunk" else b)


def _online_with(slip: str, Ys: Any, X: Any, beta: float, lam: float) -> Iterator[Estimate]:
    estimate = previous = first = Estimate.initial(len(X))
    c = [1.0, 1.0]
    for t, loss in enumerate(_sums(Ys, X, beta, slip), start=1):
        c.append((1 + np.sqrt(1 + 4 * c[t] ** 2)) / 2)
        momenta = {"early": (c[t] - 1) / c[t + 1], "same": (c[t] - 1) / c[t], "reset": 0}
        w = momenta.get(slip, (c[t - 1] - 1) / c[t])
        previous = first if slip == "stale" else previous
        previous, estimate = estimate, _step_with("", loss, lam, estimate, previous, w)
        if slip != "last":
            yield estimate
    if slip == "last":
        yield estimate


def _chase_with(slip: str, targets: np.ndarray, alpha: float, k: int) -> np.ndarray:
    if slip == "cold":
        return targets * (1 - (1 - alpha) ** k)
    if slip == "every_step":
        return chase_target(np.repeat(targets, k), alpha, 1)
    k = {"one": 1, "short": k - 1}.get(slip, k)
    answers = chase_target(targets, -alpha if slip == "away" else alpha, k)
    answers = {"late": np.r_[0, answers[:-1]], "distance": targets - answers}.get(slip, answers)
    return answers.astype(targets.dtype) if slip == "integers" else answers


_SLIPS_IN_THE_LOOP = {
    "unkept": "Your sums hold only the newest interval. Start them once, before the loop.",
    "dropped": "Your sums stay empty. An update returns new sums, so keep what it returns.",
    "last": "You yield only the last estimate. Move the `yield` inside the loop over `Ys`.",
    "late": "Your loss is one interval out of date. Take in the new Y before you step.",
    "beta": "Nothing is ever forgotten. Where is β?",
    "ridge": "Your Σ starts at zero. Start it at the identity, `np.eye(N)`.",
}

EXERCISES = [
    exercise(
        inexact_tracker,
        forbidden=[Tracker.update],
        cases=lambda rng: [(*case, k) for case, k in zip(_streams(rng), [1, 4, 7], strict=True)],
        hints=[
            "The tracker remembers the sums and the estimate. Start both before the loop.",
            "In the loop, update the sums first. Then call `my_fista` once, from the estimate.",
            "Call `next` on that one generator `k` times, and `yield` what the last call gave.",
        ],
        explanation="Each interval has a new loss, so it gets a new generator, whose momentum "
        "starts from nothing. Only the sums and the estimate are handed on.",
        mistakes=slips(
            _tracker_with,
            cold="Every interval starts cold, from A = 0. Start from the last estimate.",
            ista="These are ISTA's iterates. Do you make a new generator for every iteration?",
            extra="You take k + 1 iterations. The generator's first item is already one step on.",
            all="You yield every inner iterate. Yield once per interval.",
            **_SLIPS_IN_THE_LOOP,
        ),
    ),
    exercise(
        look_ahead_step,
        cases=_steps,
        hints=[
            "An `Estimate` is a tuple, so `+` does not add two. Treat `.A` and `.b` one at a time.",
            "Form the point $U$ first. After that, `estimate` and `previous` are not needed.",
            "With `s = 1 / loss.lipschitz`, move both parts by `-s` times the gradient at $U$. "
            "Then apply `l1_prox` to $A$ alone.",
        ],
        explanation="This is ISTA's step, taken from $U$. Both estimates and the gradient have a "
        "zero diagonal, so the result has one too.",
        mistakes=slips(
            _step_with,
            behind="Your point lies behind the estimate. Check the sign of the momentum.",
            b="A is extrapolated, but b is not. Momentum acts on both.",
            slope="You take the gradient at the estimate. Take it where the step starts.",
            start="Your gradient is right, but you step from the estimate. Step from U.",
            uphill="You step uphill. Check the sign before the gradient.",
            transposed="The gradient in A is transposed. It already has the layout of A.",
            threshold="Your threshold is not scaled by the step.",
            inverted="Your threshold is λ/s. It should be sλ, which is λ/L.",
            shrunk="You shrink b too. Only A is penalised.",
        ),
    ),
    exercise(
        my_online_fista,
        forbidden=[online_fista],
        cases=_streams,
        hints=[
            "Start from your `inexact_tracker`. It must now also remember the previous estimate, "
            "and how far it has come in the sequence of momenta.",
            "Before the loop, set `previous = estimate`, `w = 0` and `momenta = "
            "momentum_weights()`. At the end of each week, take `w = next(momenta)`.",
            "`previous, estimate = estimate, look_ahead_step(...)` moves both on at once.",
        ],
        explanation="The inner loop is gone, and all that FISTA kept within an interval is now "
        "kept between intervals. The first step has no momentum, and lesson 4's momenta follow.",
        mistakes=slips(
            _online_with,
            reset="This is ISTA: no momentum survives an interval. Do you start the momenta again "
            "inside the loop, or never take the next? Or is `previous` always `estimate`?",
            stale="`previous` stays at the start for ever. It should follow one interval behind.",
            early="Your momenta come one interval early. The first two are both 0.",
            same="Your momentum is (c − 1) / c. It should divide by the next c.",
            **_SLIPS_IN_THE_LOOP,
        ),
    ),
    exercise(
        chase_target,
        cases=lambda rng: [
            (np.array([1.0, 2.0, 3.0]), 0.5, 1),
            (np.array([1.0, 2.0, 3.0]), 0.5, 2),
            (rng.normal(size=8).round(1), 0.1, 5),
            (np.array([4, -1, 2]), 0.25, 3),
        ],
        hints=[
            "You need two loops: one over the targets, and one of `k` steps inside it.",
            "Set `a = 0` once, before both loops. Record `a` after each inner loop.",
        ],
        explanation="The warm start takes no code at all: `a` simply keeps its value from one "
        "interval to the next.",
        mistakes=slips(
            _chase_with,
            cold="Every interval starts again from 0. Start from the last answer.",
            away="Your steps lead away from the target. Check the sign.",
            one="You take one step per interval, whatever k is.",
            late="Your answers come one interval late. Record each after its steps.",
            short="You take k − 1 steps per interval. Check the range of your inner loop.",
            every_step="You record `a` after every step. Record it once per interval.",
            integers="When the targets are integers, so are your answers. `np.zeros_like(targets)` "
            "and `targets.copy()` keep the type. Use `np.zeros(len(targets))` or a list.",
            distance="These are the distances to the target. Return `a` itself.",
        ),
    ),
]
