"""The first lab: how β, λ and the inner iterations shape the tracker's error."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from dsem_edu import plots
from dsem_edu.labs import Lab, log_slider, play_slider, slider, window_slider
from dsem_edu.labs.catalogue._runs import EVERY, Trace, follow, mse_and_heat_maps, simulated
from dsem_edu.metrics import zero_guess


def build(*, pattern: str = "nonsmooth") -> Lab:
    """Track a simulated network of 64 nodes, whose weights change by ``pattern``, with FISTA."""
    data = simulated(pattern)
    T, top = len(data.A), 2 * zero_guess(data.A).max()

    def compute(beta: float, lam: float, inner: int) -> Iterator[Trace]:
        yield from follow(data, method="fista", beta=beta, lam=lam, inner=inner)

    def draw(axes: Any, trace: Trace, t: int, previous: Trace | None) -> None:
        curve, truth, estimate = axes
        curve.plot(trace.t, trace.mse, **plots.method_style("fista"))
        if previous is not None:
            curve.plot(previous.t, previous.mse, **plots.method_style("previous"))
        reached, A_hat = trace.estimate_at(t)
        curve.axvline(reached, color="black", linewidth=0.6)
        plots.adjacency(data.A[reached - 1], title="True network", ax=truth)
        plots.adjacency(A_hat, title="Estimate", ax=estimate)

    def readout(trace: Trace, t: int) -> str:
        return (
            f"Mean relative error after t = 50: {trace.relative_error[50:].mean():.2f} "
            f"(zero guess: 1). At t = {t}: {np.count_nonzero(trace.estimate_at(t)[1])} edges "
            f"(the truth has {np.count_nonzero(data.A[t - 1])})."
        )

    return Lab(
        controls={
            "beta": window_slider(default=0.98),
            "lam": log_slider("Penalty λ", 10, 5000, default=200, zero=True),
            "inner": slider("Inner iterations", [1, 2, 3, 5, 10, 15, 30], default=10),
            "t": play_slider("Heat maps at t", range(EVERY, T + 1, EVERY), default=240),
        },
        compute=compute,
        setup=lambda figure: mse_and_heat_maps(figure, data.A, top=top, width=1.4),
        draw=draw,
        readout=readout,
        ahead=True,
        alt="The tracker's MSE over time beside that of the zero guess, and heat maps of the true "
        "and the estimated network at one interval.",
    )
