"""Lesson 04's lab: ISTA, FISTA and a fixed momentum, in a valley as narrow as you like.

A step of 1/L reaches the valley's floor at once, so on one map all paths would lie on one line.
Each solver therefore has a lane: its own copy of the map.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from dsem_edu import plots
from dsem_edu.labs import Lab, play_slider, slider, toggle
from dsem_edu.labs.catalogue._plane import CONTOURS, Plane
from dsem_edu.plots.style import GREEN
from dsem_edu.solvers import Estimate, Loss, Penalty, fista, ista
from dsem_edu.solvers.algorithms.fista import extrapolate

BEST = np.array([3.0, 1.0])
LAM = 0.1
ITERATIONS = 1000
FLOOR = 1e-10
MOMENTA = (0, 0.3, 0.5, 0.7, 0.78, 0.82, 0.85, 0.9, 0.94, 0.98, 1)
SOLVERS: dict[str, Any] = {"ista": ista, "fista": fista, "restarted": partial(fista, restart=True)}
LOOKS = {
    "ista": plots.method_style("ista"),
    "fixed": {"label": "Fixed momentum", "color": GREEN},
    "fista": plots.method_style("fista"),
    "restarted": {"label": "Restarted FISTA", "color": "black", "linestyle": "--", "linewidth": 1},
    "yours": plots.method_style("yours"),
}
LANES = {"ista": 0, "fixed": 1, "fista": 2, "restarted": 2, "yours": 2}
Paths = dict[str, np.ndarray]


def build(*, student: Callable[..., Any] | None = None) -> Lab:
    """Race down a valley of two edges. ``student`` is a generator like `fista`."""
    iterations = [*range(100), *range(100, 300, 10), *range(300, ITERATIONS + 1, 50)]
    return Lab(
        controls={
            "kappa": slider("Condition number κ", [3, 10, 30, 100, 300, 1000], default=100),
            "momentum": slider("Fixed momentum m", MOMENTA, default=0.5),
            "x": slider("Start a₀", np.arange(0, 6.1, 0.25), default=0.5),
            "y": slider("Start a₁", np.arange(5, 16) / 10, default=1.4),
            "restart": toggle("Add restarted FISTA"),
            "shown": play_slider("Iteration k", iterations, default=50, pace=0.1),
        },
        compute=_race,
        setup=_setup,
        draw=_draw,
        readout=_readout,
        student=student,
        yours=_path,
        size=(8.8, 4.2),
        click=("x", "y"),
        ahead=True,
        alt="ISTA, a fixed momentum and FISTA, each on its own map of one narrow valley, the "
        "distance that each has left to go, and their gaps beneath the bounds 1/k and 1/k².",
    )


def valley(kappa: float) -> Plane:
    """Return a cost that is least at BEST, with curvature 1/κ along a₀ and 1 along a₁."""
    S = np.diag([1 / kappa, 1])
    return Plane(S, S @ BEST + LAM, LAM)


def arrival(path: np.ndarray) -> int | None:
    """Return the iteration from which under 1% of the distance is left, if there is one."""
    distance = np.linalg.norm(path - BEST, axis=1)
    far = np.flatnonzero(distance >= max(0.01 * distance[0], FLOOR))
    k = int(far[-1]) + 1 if len(far) else 0
    return k if k < 0.9 * ITERATIONS else None  # At the very end, it may only be passing through.


def _fixed(loss: Loss, penalty: Penalty, start: Estimate, momentum: float) -> Iterator[Estimate]:
    step = 1 / loss.lipschitz
    old = point = start
    while True:
        G, b = loss.descend(point, step)
        new = Estimate(penalty.prox(G, step), b)
        yield new
        point = extrapolate(new, old, momentum)
        old = new


def _path(solver: Callable[..., Any], kappa: float, x: float, y: float) -> Iterator[np.ndarray]:
    return valley(kappa).growing_path(solver, (x, y), ITERATIONS)


def _race(kappa: float, momentum: float, x: float, y: float) -> Iterator[Paths]:
    solvers = SOLVERS | {"fixed": partial(_fixed, momentum=momentum)}
    for paths in zip(*(_path(solver, kappa, x, y) for solver in solvers.values()), strict=True):
        yield dict(zip(solvers, paths, strict=True))


def _setup(figure: Figure) -> Any:
    halves = figure.add_gridspec(1, 2, width_ratios=[2.3, 1])
    lanes: Any = halves[0].subgridspec(3, 1).subplots(sharex=True, sharey=True)
    for lane in lanes:
        lane.set(xlim=(-0.1, 6.1), ylim=(0.45, 1.55), yticks=[0.5, 1, 1.5], ylabel="a₁")
    lanes[0].set_title("One valley, drawn three times and least at ★. Click to choose the start.")
    lanes[-1].set_xlabel("Weight a₀")
    panels: Any = halves[1].subgridspec(2, 1).subplots()
    along, curve = panels
    along.set(title="Left to go along a₀", ylim=(-3.1, 3.1), xlim=(0, ITERATIONS))
    along.axhline(0, color=CONTOURS, linewidth=0.7, zorder=1)
    curve.set(title="Gap F − F* (dotted: bounds)", xlabel="Iteration k")
    curve.set(xscale="log", yscale="log", xlim=(1, ITERATIONS), ylim=(FLOOR, 10))
    curve.minorticks_off()
    return lanes, along, curve


def _draw(
    axes: Any, paths: Paths, kappa: float, shown: int, restart: bool, yours: np.ndarray | None
) -> None:
    lanes, along, curve = axes
    cost = valley(kappa)
    along.set_xlim(0, next(end for end in (100, 300, ITERATIONS) if shown <= end))
    # The contours are ellipses, √κ times as long as they are wide. NaN lifts the pen between two.
    turn = np.append(np.linspace(0, 2 * np.pi, 121), np.nan)
    widths = 0.1 * np.arange(1, 7 + 32 / np.sqrt(kappa))
    x = BEST[0] + np.outer(widths * np.sqrt(kappa), np.cos(turn)).ravel()
    y = BEST[1] + np.outer(widths, np.sin(turn)).ravel()
    for lane, name in zip(lanes, ("ista", "fixed", "fista"), strict=True):
        box = {"facecolor": "white", "linewidth": 0, "pad": 2}
        lane.text(6.05, 1.5, LOOKS[name]["label"], ha="right", va="top", bbox=box)
        lane.plot(x, y, color=CONTOURS, linewidth=0.7, zorder=1)
        lane.plot(*BEST, "*", color="black", markersize=10, zorder=4)

    for name, looks in LOOKS.items():
        path = yours if name == "yours" else paths[name]
        if path is None or (name == "restarted" and not restart):
            continue
        path = path[: shown + 1].clip(-1e4, 1e4)
        lane = lanes[LANES[name]]
        guest = name in ("restarted", "yours")  # in FISTA's lane
        if not guest:
            lane.plot(*path.T, marker="o", markersize=3.5, **looks | {"linewidth": 0.8})
        ball = {"markersize": 14, "mfc": "none"} if guest else {"markersize": 9, "mec": "black"}
        lane.plot(*path[-1], "o", color=looks["color"], zorder=5, **ball)
        along.plot(BEST[0] - path[:, 0], **looks)
        curve.plot(range(1, len(path)), cost.gap(path[1:]).clip(FLOOR / 100), **looks)

    k = np.geomspace(1, ITERATIONS, 30)
    squared = np.sum((paths["ista"][0] - BEST) ** 2)  # L is 1.
    curve.plot(k, squared / (2 * k), ":", color=LOOKS["ista"]["color"])
    curve.plot(k, 2 * squared / (k + 1) ** 2, ":", color=LOOKS["fista"]["color"])


def _readout(paths: Paths, restart: bool) -> str:
    counts = []
    for name in ["ista", "fixed", "fista"] + ["restarted"] * restart:
        k = arrival(paths[name])
        counts.append(f"{LOOKS[name]['label']} {'900+' if k is None else k}")
    return f"Iterations until under 1% of the way is left, for good: {', '.join(counts)}."
