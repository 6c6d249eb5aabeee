"""Online FISTA, the paper's Algorithm 3: momentum is carried from one interval to the next."""

from collections.abc import Iterator
from dataclasses import dataclass

from dsem_edu.solvers.algorithms.fista import extrapolate, next_momentum, overshot
from dsem_edu.solvers.algorithms.ista import ista
from dsem_edu.solvers.algorithms.steps import Step
from dsem_edu.solvers.estimate import Estimate
from dsem_edu.solvers.losses.squares import Loss
from dsem_edu.solvers.penalties.protocol import Penalty


@dataclass
class Momentum:
    """What online FISTA remembers: the estimate before the last, and where it is in sequence c."""

    previous: Estimate | None = None
    c: float = 1.0
    weight: float = 0.0


def online_fista(
    loss: Loss,
    penalty: Penalty,
    start: Estimate,
    memory: Momentum,
    *,
    step: Step = None,
    restart: bool = False,
) -> Iterator[Estimate]:
    """Yield FISTA's iterates, going on from the momentum in ``memory`` and updating it.

    Algorithm 3 takes one iterate per interval, and passes the same memory every time.

    Parameters
    ----------
    loss, penalty, start : Loss, Penalty, Estimate
    memory : Momentum
    step, restart
        As for `fista`.

    Yields
    ------
    Estimate
        With A of shape (N, N) and b (N,), without end.
    """
    estimate = start
    while True:
        point = extrapolate(estimate, memory.previous or estimate, memory.weight)
        memory.previous = estimate
        estimate = next(ista(loss, penalty, point, step=step))
        if restart and overshot(point, estimate, memory.previous):
            memory.c = 1.0
        memory.c, memory.weight = next_momentum(memory.c)
        yield estimate
