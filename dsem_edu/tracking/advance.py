"""One interval's work for one value of λ: warm-start the solver, run it, and check the result."""

import copy
import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, cast

import numpy as np

from dsem_edu.solvers import L1, Estimate, Momentum, Penalty, solve
from dsem_edu.solvers.algorithms.admm import Dual
from dsem_edu.solvers.losses.protocol import SmoothLoss
from dsem_edu.solvers.penalties.protocol import Anchored
from dsem_edu.tracking.settings import Settings

Callback = Callable[[Estimate, float], object]


class DivergenceError(ValueError):
    """The iterates grew without bound."""


class State(NamedTuple):
    """What a solver has reached, and what it carries into the next interval."""

    estimate: Estimate
    memory: Dual | Momentum | None = None
    lam: float = math.nan
    iterations: int = 0
    penalty: Penalty = L1(0.0)


def advance(
    state: State,
    loss: SmoothLoss,
    lam: float,
    penalty: Penalty,
    settings: Settings,
    callback: Callback | None = None,
    stop: dict[str, Any] | None = None,
) -> State:
    """Return the state after one more interval. The old state is left as it was."""
    method = settings.method
    stop = stop or settings.stop
    if issubclass(type(penalty), Anchored):  # Python remembers this answer, unlike isinstance's.
        penalty = cast(Anchored, penalty).anchored(state.estimate.A)
    carried = [copy.copy(state.memory) or method.memory()] if method.memory else []

    def solver(loss: SmoothLoss, penalty: Penalty, start: Estimate) -> Iterator[Estimate]:
        for estimate in method.solver(loss, penalty, start, *carried, **settings.options):
            if callback is not None:
                callback(estimate, loss.value(estimate) + penalty.value(estimate.A))
            yield estimate

    with np.errstate(over="ignore", invalid="ignore"):  # divergence is reported below
        estimate, iterations = solve(solver, loss, penalty, state.estimate, **stop)
        if _diverged(loss, estimate):
            raise DivergenceError(f"The method {method.name} diverged. {_advice(loss, settings)}")
    return State(estimate, carried[0] if carried else None, lam, iterations, penalty)


def _diverged(loss: SmoothLoss, estimate: Estimate) -> bool:
    """Tell whether the estimate is huge and also fits far worse than no estimate at all."""
    A, b = estimate
    size = np.vdot(A, A) + b @ b
    if size <= 100 * len(b):
        return False
    if not size < 1e200:
        return True
    start = Estimate.initial(len(b))
    untrained = max(loss.value(start), loss.value(Estimate(start.A, 0 * start.b)))
    return not loss.value(estimate) <= 1000 * untrained


def _advice(loss: SmoothLoss, settings: Settings) -> str:
    safe = 1 / loss.lipschitz
    if "eta" in settings.method.own:
        return f"Try eta={safe:.1g}, or leave eta out for a safe step in every interval."
    if isinstance(settings.options.get("step"), float):
        return f"Try step={safe:.1g}, which is 1/L now, or leave step out for 1/L throughout."
    if settings.method.name == "online-fista":
        return f"Its momentum ran away. Try restart=True, or a shorter step={safe / 10:.1g}."
    return f"Check the gradient's sign, and keep the step at or below 1/L = {safe:.1g}."
