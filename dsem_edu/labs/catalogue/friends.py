"""The lab of lessons 00 to 06: the eight friends' network, drawn as a tracker follows it."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import dsem_edu as dsem
from dsem_edu import plots
from dsem_edu.checks import check_choice
from dsem_edu.labs import Lab, log_slider, play_slider, slider, window_slider
from dsem_edu.labs.catalogue._runs import Trace, traced
from dsem_edu.metrics import zero_guess
from dsem_edu.synthetic import FRIENDS, friends
from dsem_edu.tracking.methods import METHODS

LEAST = 0.1  # Only weights above this are drawn.
START = 10  # The mean leaves out this many weeks.


def build(*, student: Callable[..., Any] | None = None, method: str = "fista") -> Lab:
    """Track the friends. ``student(Ys, X, beta, lam, k)`` yields an estimate for each week.

    The lab has no slider for a setting that ``method`` lacks. A student then gets 1 for it.
    """
    check_choice("method", method, METHODS)
    data = friends()
    data.Y.flags.writeable = data.X.flags.writeable = False  # A student must not change them.
    T = len(data.A)
    zero = zero_guess(data.A)
    takes = METHODS[method].shared
    sliders = {
        "beta": window_slider(default=0.9),
        "lam": log_slider("Penalty λ", 1, 1000, default=20 if "beta" in takes else 2, zero=True),
        "inner": slider("Inner iterations", [1, 2, 3, 5, 10, 15, 30], default=10),
    }
    sliders = {name: each for name, each in sliders.items() if name in (*takes, "lam")}

    def compute(lam: float, beta: float | None = None, inner: int = 1) -> Iterator[Trace]:
        tracker = dsem.Tracker(data.X, method, beta=beta, lam=lam, inner=inner, warn=False)
        return traced(map(tracker.update, data.Y), data.A, every=1)

    def run_yours(tracker: Any, lam: float, beta: float = 1, inner: int = 1) -> Iterator[Trace]:
        return traced(tracker(data.Y, data.X, beta, lam, inner), data.A, every=1)

    def setup(figure: Figure) -> Any:
        truth = figure.add_axes((-0.03, 0.08, 0.35, 0.84))  # The drawings have wide margins.
        estimate = figure.add_axes((0.27, 0.08, 0.35, 0.84))
        curve = figure.add_axes((0.675, 0.22, 0.305, 0.7))
        curve.plot(range(1, T + 1), zero, **plots.method_style("zero"))
        curve.set(xlim=(0, T), xticks=range(0, T + 1, 60), xlabel="Week t")
        curve.set(ylim=(0, 1.15 * zero.max()), title="Mean squared error (MSE)")
        note = f"Only weights above {LEAST} are drawn."
        truth.text(0, -1.45, note, ha="center", va="center", fontsize=8.5)
        return truth, estimate, curve

    def draw(axes: Any, trace: Trace, t: int, previous: Trace | None, yours: Trace | None) -> None:
        truth, estimate, curve = axes
        shown = _shown(trace, yours)
        week, A = shown.estimate_at(t)
        title = "Your tracker's estimate" if shown is yours else "The tracker's estimate"
        plots.draw_graph(data.A[week - 1], FRIENDS, title="The true network", ax=truth)
        plots.draw_graph(A, FRIENDS, truth=data.A[week - 1], least=LEAST, title=title, ax=estimate)
        curve.plot(trace.t, trace.mse, **plots.method_style(method))
        if previous is not None:
            curve.plot(previous.t, previous.mse, **plots.method_style("previous"))
        if yours is not None:
            curve.plot(yours.t, yours.mse, **plots.method_style("yours", label="Your tracker"))
        curve.axvline(week, color="black", linewidth=0.6)
        curve.plot(week, shown.mse[week - 1], "o", color="black", markersize=5, zorder=4)

    def readout(trace: Trace, t: int, yours: Trace | None) -> str:
        shown = _shown(trace, yours)
        drawn = np.abs(shown.estimate_at(t)[1]) > LEAST
        np.fill_diagonal(drawn, False)
        true = data.A[t - 1] != 0
        mean = f"{trace.mse[START:].mean():.4f}"
        if shown is yours:
            mean = f"yours {shown.mse[START:].mean():.4f}, the course's {mean}"
        return (
            f"Week {t}: {np.sum(drawn & true)} edges found, {np.sum(drawn & ~true)} false, "
            f"{np.sum(~drawn & true)} missed. Mean MSE after week {START}: {mean} "
            f"(zero guess: {zero[START:].mean():.4f})."
        )

    return Lab(
        controls=sliders | {"t": play_slider("Week t", range(1, T + 1), default=55, pace=0.12)},
        compute=compute,
        setup=setup,
        draw=draw,
        readout=readout,
        student=student,
        yours=run_yours,
        size=(8.8, 3.6),
        ahead=True,
        alt="The eight friends' true network in one week, the tracker's estimate with its found, "
        "false and missed edges, and its MSE over all weeks beside that of the zero guess.",
    )


def _shown(trace: Trace, yours: Trace | None) -> Trace:
    """Return the student's run, unless there is none or it has broken off."""
    return trace if yours is None or len(yours.t) < len(trace.t) else yours
