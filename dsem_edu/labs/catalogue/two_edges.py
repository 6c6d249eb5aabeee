"""Lesson 03's lab: ISTA's iterates on the contours of a cost with two unknowns."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from dsem_edu import plots
from dsem_edu.labs import Lab, play_slider, slider, toggle
from dsem_edu.labs.catalogue._plane import Plane
from dsem_edu.plots.style import BLUE, ORANGE
from dsem_edu.solvers import ista

S = np.array([[5.0, 3.0], [3.0, 5.0]])
R = np.array([16.0, 12.0])
L = 8.0  # the largest eigenvalue of S
ITERATIONS = 30
FLOOR = 1e-8
MARKERS: dict[str, dict[str, Any]] = {
    "ista": {"marker": "o", "markersize": 4},
    "previous": {},
    "yours": {"marker": "o", "markersize": 8, "mfc": "none", "linewidth": 0.8},
}


class Descent(NamedTuple):
    """The start and the iterates, and how far their cost lies above the minimum."""

    path: np.ndarray
    gaps: np.ndarray


def build(*, student: Callable[..., Any] | None = None) -> Lab:
    """Run ISTA on two edges. ``student`` is a generator like `ista`, which takes ``step=``."""
    steps = [0.1, 0.25, 0.5, 1, 1.6, 1.9, 2, 2.1, 2.5]
    return Lab(
        controls={
            "step": slider("Step size s", steps, default=1, text=lambda step: f"{step:g} / L"),
            "lam": slider("Penalty λ", [0, 2, 4, 6, 8, 12, 14], default=8),
            "x": slider("Start a₀", np.arange(-1, 4.6, 0.25), default=1),
            "y": slider("Start a₁", np.arange(-1, 3.6, 0.25), default=3),
            "halves": toggle("Show half-steps"),
            "k": play_slider("Iteration k", range(ITERATIONS + 1), default=ITERATIONS, pace=0.4),
        },
        compute=lambda step, lam, x, y: _descend(ista, step, lam, x, y),
        setup=_setup,
        draw=_draw,
        readout=_readout,
        student=student,
        yours=_descend,
        size=(8.8, 3.9),
        click=("x", "y"),
        alt="ISTA's iterates on the contours of a cost with two unknowns, from the start to the "
        "minimum, and the gap to the least cost at each iteration.",
    )


def _descend(solver: Callable[..., Any], step: float, lam: float, x: float, y: float) -> Descent:
    plane = Plane(S, R, lam)
    path = plane.path(solver, (x, y), ITERATIONS, step=step / L)
    return Descent(path, plane.gap(path))


def _setup(figure: Figure) -> Any:
    plane, curve = figure.subplots(1, 2, width_ratios=[1.1, 1])
    plane.set(xlim=(-1.25, 4.75), ylim=(-1.1, 3.6), aspect="equal")
    plane.set(title="The cost, least at ★. Click to choose the start.")
    plane.set(xlabel="Weight a₀", ylabel="Weight a₁")
    for zero in (plane.axhline, plane.axvline):
        zero(0, color="black", linewidth=0.6)
    curve.set(xlim=(0, ITERATIONS), yscale="log", ylim=(FLOOR, 1e4))
    curve.set(
        title="How far the cost is above its least", xlabel="Iteration k", ylabel="Gap F − F*"
    )
    return plane, curve


def _draw(
    axes: Any,
    run: Descent,
    step: float,
    lam: float,
    halves: bool,
    k: int,
    previous: Descent | None,
    yours: Descent | None,
) -> None:
    plane, curve = axes
    Plane(S, R, lam).draw(plane, levels=0.25 * np.arange(1, 16) ** 2)
    for name, each in {"ista": run, "previous": previous, "yours": yours}.items():
        if each is not None:
            looks = plots.method_style(name, **MARKERS[name])
            curve.plot(each.gaps[: k + 1].clip(FLOOR / 100, 1e9), **looks)
            if name != "previous":
                plane.plot(*each.path[: k + 1].clip(-1e4, 1e4).T, **looks)

    curve.axvline(k, color="black", linewidth=0.6)

    path = run.path[: k + 1].clip(-1e4, 1e4)
    plane.annotate("start", path[0], xytext=(7, 2), textcoords="offset points")
    plane.plot(*path[-1], "o", color=ORANGE, markersize=12, markeredgecolor="black", zorder=3.2)
    zeros = 1 + np.flatnonzero((path[1:] == 0).any(axis=1))
    exact = {"color": BLUE, "markersize": 5, "zorder": 3.5, "label": "A weight is exactly 0"}
    plane.plot(*path[zeros].T, "D", **exact)
    curve.plot(zeros, run.gaps[zeros].clip(FLOOR / 100, 1e9), "D", **exact)
    if halves:
        G = path[:-1] - step / L * (path[:-1] @ S - R)
        legs = np.stack([path[:-1], G, path[1:]], axis=1).reshape(-1, 2)
        looks = {"color": "black", "linestyle": ":", "marker": "s", "mfc": "none", "markersize": 5}
        plane.plot(*legs[:-3].T, markevery=(1, 3), alpha=0.3, linewidth=0.9, **looks)
        plane.plot(*legs[-3:].T, markevery=(1, 3), label="Gradient step", **looks)


def _readout(run: Descent, lam: float, k: int) -> str:
    best = Plane(S, R, lam).best().round(9)
    if run.gaps[-1] < 1e-3:
        fate = f"The gap is below 0.001 from iteration {(run.gaps < 1e-3).argmax()} on."
    elif run.gaps[-1] > 1.01 * run.gaps[-3]:
        fate = "The gap is growing: the iterates diverge."
    else:
        fate = f"After {ITERATIONS} iterations the gap is still {run.gaps[-1]:.2g}."
    return f"Iterate {k} is {_point(run.path[k])}. The minimum is at {_point(best)}. {fate}"


def _point(a: np.ndarray) -> str:
    """Write a point so that only an exact zero looks like one."""
    return "(" + ", ".join(f"{weight:.3g}" if weight else "exactly 0" for weight in a) + ")"
