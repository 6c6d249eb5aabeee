"""Lesson 02's lab: the estimator itself, solved to a tolerance, as β and λ move."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

import dsem_edu as dsem
from dsem_edu import plots
from dsem_edu.labs import Lab, log_slider, play_slider, window_slider
from dsem_edu.labs.catalogue._runs import EVERY, mse_and_heat_maps, simulated
from dsem_edu.metrics import zero_guess
from dsem_edu.plots.style import SKY
from dsem_edu.solvers import L1, Estimate, Loss, Statistics, admm, solve
from dsem_edu.tracking import lambda_max


class Fit(NamedTuple):
    """The estimate of one interval, and how good it is."""

    t: int
    A: np.ndarray
    mse: float
    relative_error: float
    lam_max: float


def build(*, pattern: str = "nonsmooth") -> Lab:
    """Solve the estimator at every tenth interval of a network that changes by ``pattern``."""
    data = simulated(pattern)
    T, N, _ = data.A.shape
    top = 1.5 * zero_guess(data.A).max()

    def compute(beta: float, lam: float) -> Iterator[list[Fit]]:
        statistics, estimate = Statistics.empty(N), Estimate.initial(N)
        fits: list[Fit] = []
        for t, (Y, A) in enumerate(zip(data.Y, data.A, strict=True), start=1):
            statistics = statistics.updated(Y, data.X, beta)
            if t % EVERY == 0:
                loss = Loss(statistics)
                estimate, _ = solve(admm, loss, L1(lam), estimate, tol=1e-2 if lam else 1e-4)
                errors = float(dsem.mse(estimate.A, A)), float(dsem.relative_error(estimate.A, A))
                fits = [*fits, Fit(t, estimate.A.astype(np.float32), *errors, lambda_max(loss))]
                yield fits

    def draw(axes: Any, fits: list[Fit], beta: float, t: int, previous: list[Fit] | None) -> None:
        curve, truth, estimate = axes
        curve.plot(*_curve(fits), **plots.method_style("admm", label="EWLSE"))
        if previous is not None:
            curve.plot(*_curve(previous), **plots.method_style("previous"))
        shown = fits[: t // EVERY][-1]
        past = np.arange(1, shown.t + 1)
        looks = {
            "color": SKY,
            "alpha": 0.25,
            "linewidth": 0,
            "label": "Discount of each past interval",
        }
        curve.fill_between(past, top * beta ** (shown.t - past), **looks)
        plots.adjacency(data.A[shown.t - 1], title="True network", ax=truth)
        plots.adjacency(shown.A, title="Estimate", ax=estimate)

    def readout(fits: list[Fit], t: int) -> str:
        shown = fits[t // EVERY - 1]
        mean = np.mean([fit.relative_error for fit in fits if fit.t > 50])
        return (
            f"Mean relative error after t = 50: {mean:.2f}. At t = {t}: relative error "
            f"{shown.relative_error:.2f}, {np.count_nonzero(shown.A)} edges "
            f"(the truth has {np.count_nonzero(data.A[t - 1])}), λ_max = {shown.lam_max:.0f}."
        )

    return Lab(
        controls={
            "beta": window_slider(default=0.98),
            "lam": log_slider("Penalty λ", 10, 30_000, default=300, zero=True),
            "t": play_slider("Look at interval t", range(EVERY, T + 1, EVERY), default=240),
        },
        compute=compute,
        setup=lambda figure: mse_and_heat_maps(figure, data.A, top=top, width=1.8),
        draw=draw,
        readout=readout,
        alt="The estimator's MSE over time, which leaps at large changes of the network and then "
        "falls, the discounts that it gives to the past, and the true and estimated networks.",
    )


def _curve(fits: list[Fit]) -> tuple[list[int], list[float]]:
    return [fit.t for fit in fits], [fit.mse for fit in fits]
