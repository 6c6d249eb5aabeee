"""The wrong answers that the checks of lesson 04 recognise."""

from collections.abc import Iterator

import numpy as np

from dsem_edu.arrays import Array
from dsem_edu.exercises.catalogue._slips import slips
from dsem_edu.solvers import L1, Estimate, Loss, soft_threshold
from dsem_edu.solvers.algorithms.fista import extrapolate, next_momentum, overshot


def _weights(slip: str, c: float) -> Iterator[float]:
    c = 1.0 if slip == "ignored" else c
    while True:
        following, w = next_momentum(c)
        if slip == "square":
            following = (1 + np.sqrt(1 + 4 * c)) / 2
        yield {
            "terms": following,
            "first": c,
            "new": (following - 1) / following,
            "old": (c - 1) / c,
            "square": (c - 1) / following,
        }.get(slip, w)
        c = c if slip == "stuck" else following


WEIGHTS = slips(
    _weights,
    terms="These are the terms c. Yield the momenta that are made from them.",
    first="These are the terms c, from the first on. Yield the momenta that are made from them.",
    ignored="You always begin from 1. Begin from the `c` that you are given.",
    new="You overwrite c too soon. The numerator needs the old term.",
    old="You divide by the old term. The denominator is the new one.",
    square="Under the root, c is squared.",
    stuck="Every momentum is the same. Move c on after each one.",
)


def _fista(slip: str, loss: Loss, penalty: L1, start: Estimate) -> Iterator[Estimate]:
    step, c = 1 / loss.lipschitz, next_momentum(1.0)[0] if slip == "skipped" else 1.0
    old = point = start
    while True:
        slope = loss.gradient(old if slip == "heavy" else point)
        base = old if slip == "base" else point
        A = penalty.prox(base.A - step * slope.A, 1 if slip == "unscaled" else step)
        b = base.b - step * slope.b
        new = Estimate(A, penalty.prox(b, step) if slip == "shrunk" else b)
        c, w = next_momentum(c)
        w = {"none": 0, "backwards": -w}.get(slip, w)
        behind = {"points": point, "start": start}.get(slip, old)
        ahead = extrapolate(new, behind, w)
        if slip == "two":
            c, w = next_momentum(c)
            ahead = Estimate(ahead.A, extrapolate(new, behind, w).b)
        yield ahead if slip == "ahead" else new
        point = Estimate(new.A if slip == "only_b" else ahead.A, ahead.b)
        point = Estimate(point.A, new.b if slip == "only_A" else point.b)
        old = new


FISTA = slips(
    _fista,
    none="These are ISTA's iterates. Either you never step from U, or the momentum is zero, as it "
    "is if you call `momentum_weights()` afresh in each round.",
    skipped="Your momenta are one round early. U[1] uses the first, which is 0.",
    two="You draw two momenta in each round. A and b share one.",
    backwards="Your momentum has the wrong sign: it moves back towards the last iterate.",
    only_A="A has momentum, but b has none.",
    shrunk="You shrink b too. Only A is penalised.",
    heavy="You step from U with the gradient of the last iterate. Take the gradient at U.",
    base="You take the gradient at U, but step from the last iterate. Step from U.",
    points="Your momentum is measured from the last U. It is the difference of two iterates.",
    start="Your momentum is measured from the start. Update the old iterate in each round.",
    ahead="You yield the point U. Yield the iterate, which has just been shrunk.",
    unscaled="Your threshold is not scaled by the step. Pass the step to the prox.",
)

ALIASING = slips(
    _fista,
    none="The bug is still there: these are exactly ISTA's iterates.",
    only_A="Half mended: A has its momentum back. What about b?",
    only_b="Half mended: b has its momentum back. What about A?",
)


def _restarted(slip: str, loss: Loss, penalty: L1, start: Estimate) -> Iterator[Estimate]:
    step, c = 1 / loss.lipschitz, 1.0
    old = point = start
    while True:
        G, b = loss.descend(point, step)
        new = Estimate(penalty.prox(G, step), b)
        yield new
        tested = Estimate(point.A, new.b) if slip == "only_A" else point
        uphill = overshot(tested, new, old)
        uphill = {"never": False, "sign": not uphill}.get(slip, uphill)
        c, w = next_momentum(1.0 if uphill and slip not in ("pause", "late") else c)
        c = 1.0 if uphill and slip in ("late", "twice") else c
        point = extrapolate(new, old, 0 if uphill and slip == "pause" else w)
        old = new


RESTART = slips(
    _restarted,
    never="It never restarts. If you loop with `for`, that keeps its first generator even when you "
    "make a new one. Draw the momenta with `next`.",
    sign="It restarts whenever things go well, which makes it ISTA. Check the sign of the test.",
    only_A="Your test leaves out b. The inner product runs over both A and b.",
    pause="You skip the momentum for one round, but the sequence carries on. Start it afresh.",
    twice="After a restart you take the momentum 0 twice. The round of the restart uses up the "
    "first, so the next has the second.",
    late="You restart one round late. Make the test before you draw the momentum.",
)


def _admm(slip: str, S: Array, r: Array, lam: float, rho: float) -> Iterator[Array]:
    system = S + rho * (1 if slip == "everywhere" else np.eye(len(r)))
    threshold = {"unscaled": lam, "times": lam * rho}.get(slip, lam / rho)
    z, u = np.zeros(len(r)), np.zeros(len(r))
    while True:
        a: np.ndarray = np.linalg.solve(system, r + rho * (z + u if slip == "sign" else z - u))
        z = soft_threshold(a if slip == "bare" else a + u, threshold)
        u = (0 if slip == "forgets" else u) + (rho if slip == "dual" else 1) * (a - z)
        yield a if slip == "dense" else z


ADMM = slips(
    _admm,
    unscaled="Your threshold is not scaled. What plays the part of the step here?",
    times="You multiply λ by γ. The prox's step is 1/γ, so a larger γ shrinks less.",
    everywhere="`S + rho` adds γ to every entry. It belongs on the diagonal.",
    sign="The dual variable u has the wrong sign in the fit. It enters as z − u.",
    bare="You shrink a alone. The shrinkage must see u too.",
    forgets="Your u holds only the latest disagreement. It should add them all up.",
    dual="You add γ(a − z) to u. That is the update of p. The scaled u = p/γ gains a − z.",
    dense="You yield a, which has no exact zeros. Yield the sparse copy.",
)
