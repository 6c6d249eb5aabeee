"""Lesson 01's lab: a ring of three nodes and its reverse, which only X can tell apart."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from dsem_edu import plots
from dsem_edu.exercises.catalogue.sem_model import network_from_response
from dsem_edu.labs import Lab, slider
from dsem_edu.plots.style import BLUE, ORANGE

RING = np.roll(np.eye(3), 1, axis=0)  # 0 → 1 → 2 → 0
CASCADES, REPEATS = 200, 40
LOOKS: list[dict[str, Any]] = [
    {"color": BLUE, "marker": "o", "label": "Ring 0 → 1 → 2 → 0"},
    {"color": ORANGE, "marker": "^", "label": "Reversed ring"},
]
TICKS = -0.25, 0, 0.25, 0.5, 0.75, 1
LOW, HIGH = -1.0, 1.5  # Estimates beyond these are drawn at the edge of the plot.


class Experiment(NamedTuple):
    """Repeated data sets from both rings, and what is made of them."""

    times: np.ndarray  # (2, 3, CASCADES): each ring's first data set
    responses: np.ndarray  # (2, REPEATS, 3, 3): the fitted M
    weights: np.ndarray  # (2, REPEATS): the estimates of 0 → 1 and 1 → 0 from the ring's data


def build(*, student: Callable[..., Any] | None = None) -> Lab:
    """Recover a ring's direction. ``student`` is a function like ``network_from_response``."""
    rng = np.random.default_rng(0)
    X, E = rng.uniform(0, 3, (3, CASCADES)), rng.normal(size=(2, REPEATS, 3, CASCADES))

    def experiment(recover: Any, weight: float, external: float, noise: float) -> Experiment:
        both = weight * np.array([RING, RING.T])[:, None]
        Y = np.linalg.solve(np.eye(3) - both, external * X + noise * E)
        responses = Y @ np.linalg.pinv(X)
        A = np.array([recover(M.copy())[0] for M in responses[0]])
        return Experiment(Y[:, 0].copy(), responses, np.array([A[:, 1, 0], A[:, 0, 1]]))

    def compute(weight: float, external: float, noise: float) -> Experiment:
        return experiment(network_from_response, weight, external, noise)

    return Lab(
        controls={
            "weight": slider("Edge weight a", [0.1, 0.3, 0.5, 0.7, 0.8, 0.9, 0.95], default=0.5),
            "external": slider("External influence b", [0, 0.1, 0.2, 0.5, 1, 2], default=1),
            "noise": slider("Noise σ", [0.1, 0.2, 0.5, 1, 2, 5], default=1),
        },
        compute=compute,
        setup=_setup,
        draw=_draw,
        readout=_readout,
        student=student,
        yours=experiment,
        alt="Three panels for a ring and its reverse: their clouds of times, which overlap; their "
        "responses to node 0's input; and estimates of the edges 0 → 1 and 1 → 0.",
    )


def _setup(figure: Figure) -> Any:
    cloud, response, estimates = figure.subplots(1, 3)
    cloud.set(title="Times alone", xlim=(-4, 4), ylim=(-4, 4))
    cloud.set(xlabel="Node 0's time, standardised", ylabel="Node 1's time, standardised")
    response.set(title="Response to node 0's input", xlabel="Node i", ylabel="Fitted M[i, 0]")
    response.set(xticks=range(3), xlim=(-0.3, 2.3))
    # New limits would redraw the axes, which is slow. So this one shows shares of a top value.
    response.set(ylim=(-0.25, 1), yticks=TICKS, yticklabels=[" " * 8] * len(TICKS))
    response.axhline(0, color="black", linewidth=0.6)
    estimates.set(title=f"The ring, from {REPEATS} data sets", xlabel="Edge")
    estimates.set(ylabel="Estimated weight", xlim=(-0.5, 1.5), ylim=(LOW - 0.05, HIGH + 0.05))
    estimates.set_xticks([0, 1], ["0 → 1", "1 → 0"])
    return cloud, response, estimates


def _draw(axes: Any, result: Experiment, weight: float, yours: Experiment | None) -> None:
    cloud, response, estimates = axes
    pushed = result.responses[:, 0, :, 0]
    top = 2 ** np.ceil(np.log2(max(1.1 * pushed.max(), -4.4 * pushed.min(), 2)))
    for share in TICKS:
        response.text(-0.39, share, f"{share * top:g}".replace("-", "−"), ha="right", va="center")
    for Y, column, looks in zip(result.times, pushed, LOOKS, strict=True):
        scores = (Y - Y.mean(axis=1, keepdims=True)) / Y.std(axis=1, keepdims=True)
        cloud.plot(*scores[:2], linestyle="", markersize=3, alpha=0.6, **looks | {"label": None})
        response.plot(column / top, **looks)

    places = np.add.outer([0, 1], np.linspace(-0.25, 0.25, REPEATS)).ravel()
    estimates.plot(places, result.weights.clip(LOW, HIGH).ravel(), ".", color=BLUE)
    truth = [-0.35, 0.35, np.nan, 0.65, 1.35], [weight, weight, np.nan, 0, 0]
    estimates.plot(*truth, **plots.method_style("truth"))
    if yours is not None:
        looks = plots.method_style("yours", label="Yours", linestyle="", marker="o", mfc="none")
        estimates.plot(places, yours.weights.clip(LOW, HIGH).ravel(), **looks)


def _readout(result: Experiment, weight: float) -> str:
    error = np.median(np.abs(result.weights - [[weight], [0]]))
    right = np.count_nonzero(result.weights[0] > result.weights[1])
    return (
        f"The true edge 0 → 1 gets a larger weight than 1 → 0 in {right} of {REPEATS} data sets "
        f"(guessing: about {REPEATS // 2}). Median error of a weight: {error:.2f}."
    )
