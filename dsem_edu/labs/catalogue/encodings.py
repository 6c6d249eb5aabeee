"""Lesson 07's lab: the browsers' network as the encoding, β and λ change."""

import functools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import dsem_edu as dsem
from dsem_edu import plots
from dsem_edu.cascades.model.defaults import tracker_settings
from dsem_edu.cascades.model.encoding import Encoder
from dsem_edu.cascades.records.intervals import split
from dsem_edu.labs import Lab, choice, log_slider, play_slider, slider
from dsem_edu.plots.ordering import by_groups
from dsem_edu.plots.style import BLUE, GREEN

FIRST_YEAR = 2008  # Chrome's first release
DEFAULT, PAPER = "Earliness, default penalty", "The paper's large number"
ENCODINGS = {  # the arguments encoding, X and penalty of track_cascades
    DEFAULT: ("earliness", None, None),
    "Earliness, plain ℓ₁": ("earliness", None, "l1"),
    "Earliness, plain ℓ₁, no X": ("earliness", "none", "l1"),
    PAPER: ("paper", None, None),
}


class Run(NamedTuple):
    """The network of each year so far, shape (T, N, N), and the settings that the package chose."""

    A: np.ndarray
    lam: np.ndarray
    tau: float | None


def build(*, student: Callable[..., Any] | None = None) -> Lab:
    """Track the browsers by year. ``student`` is a `track_records`, as in the lesson."""
    browsers, bounds = split(dsem.datasets.load("browsers"), "1Y", False)
    frame, names = browsers.to_frame(), list(browsers.nodes)
    years = np.arange(frame["time"].min().year, frame["time"].max().year + 1)
    chrome, N = names.index("Chrome"), len(names)
    encoders = {
        name: Encoder(browsers, bounds, kind, None, X, 0)
        for name, (kind, X, _) in ENCODINGS.items()
    }
    seating: list[str] = []  # one order round the circle for all settings, by the first one's mean

    def compute(beta: float, lam_scale: float, encoding: str) -> Iterator[Run]:
        """Do what `dsem_edu.track_cascades` does, and yield after each year."""
        encoder = encoders[encoding]
        chosen: Any = {"beta": beta, "lam_scale": lam_scale, "penalty": ENCODINGS[encoding][2]}
        chosen = tracker_settings(encoder, lam=None, method=None, progress=False, **chosen)
        tracker = dsem.Tracker(nodes=N, warn=False, **chosen)
        A = np.empty((len(years), N, N))
        lam = np.zeros(len(years))
        for k in range(len(years)):
            A[k] = tracker.update(*encoder.matrices(k)[:2]).A
            lam[k] = tracker.lam
            yield Run(A[: k + 1], lam[: k + 1], encoder.tau)
        if not seating:
            seating.extend(names[node] for node in by_groups(A.mean(axis=0)))

    @functools.cache
    def table() -> tuple[np.ndarray, np.ndarray]:
        """Return the times of adoption, (N, C), and the bounds of the years, in days."""
        epoch = pd.Timestamp("1970")
        days = frame.assign(time=(frame["time"] - epoch).dt.days)
        times = days.pivot(index="node", columns="cascade", values="time").loc[names]
        bounds = [(pd.Timestamp(str(year)) - epoch).days for year in [*years, years[-1] + 1]]
        return times.to_numpy(dtype=float), np.array(bounds, dtype=float)

    def yours(student: Any, beta: float, lam_scale: float, encoding: str) -> Iterator[np.ndarray]:
        # The student's code always uses earliness, so it needs a λ on that scale.
        encoding = DEFAULT if encoding == PAPER else encoding
        *_, run = compute(beta, lam_scale, encoding)
        times, bounds = table()
        estimates = student(times.copy(), bounds.copy(), run.tau, beta, run.lam.copy())
        A = np.empty((len(years), N, N))
        for k, estimate in zip(range(len(years)), estimates, strict=False):
            if not isinstance(estimate, np.ndarray) or estimate.shape != (N, N):
                raise ValueError("Each item should be one matrix A, of shape (N, N).")
            A[k] = estimate
            yield A[: k + 1]

    def setup(figure: Figure) -> Any:
        axes = figure.subplot_mosaic("cw\ncn", width_ratios=[1.55, 1], height_ratios=[1.5, 1])
        span = {"xlim": (FIRST_YEAR - 0.5, years[-1] + 0.5), "xticks": years[years % 5 == 0][3:]}
        axes["w"].set(ylim=(-0.1, 1.1), ylabel="Weight", **span)
        axes["n"].set(ylim=(0, 1.08 * N * (N - 1)), xlabel="Year", ylabel="Edges", **span)
        return axes["c"], axes["w"], axes["n"]

    def draw(axes: Any, run: Run, year: int, follower: str, previous: Any, yours: Any) -> None:
        circle, weights, counts = axes
        i, pair = names.index(follower), [("Chrome", follower), (follower, "Chrome")]
        year = min(year, years[len(run.A) - 1])
        A = run.A[year - years[0]]
        plots.draw_network(A, names=names, order=seating, highlight=pair, vmax=1, ax=circle)
        circle.set(xlim=(-1.95, 1.95), ylim=(-1.3, 1.3), xlabel="", title=f"In {year}")

        def curves(A: np.ndarray, **style: Any) -> None:
            weights.plot(years[: len(A)], A[:, i, chrome], **style)
            counts.plot(years[: len(A)], np.count_nonzero(A, axis=(1, 2)), **style)

        curves(run.A, color=BLUE, label="The package")
        back = {"color": GREEN, "label": "Its edge back to Chrome"}
        weights.plot(years[: len(run.A)], run.A[:, chrome, i], "-.", **back)
        if yours is not None:
            curves(yours, **plots.method_style("yours", label="Your tracker"))
        if previous is not None:
            curves(previous.A, **plots.method_style("previous"))
            ghost = plots.method_style("previous", label=None, linestyle="-.")
            weights.plot(years[: len(previous.A)], previous.A[:, chrome, i], **ghost)
        weights.set_title(f"Chrome → {follower}")
        for ax in (weights, counts):
            ax.axvline(year, color="#555555", linestyle=":", linewidth=1)

    def readout(run: Run, year: int, follower: str) -> str:
        A, i = run.A[year - years[0]], names.index(follower)
        source, negative = A[i].argmax(), np.count_nonzero(A < 0)
        leader = f"{names[source]} ({A[i, source]:.2f})" if A[i, source] > 0 else "none"
        return (
            f"In {year}: Chrome → {follower} {A[i, chrome]:z.2f}, {follower} → Chrome "
            f"{A[chrome, i]:z.2f}. {follower}'s strongest source: {leader}. "
            f"{np.count_nonzero(A)} of {N * (N - 1)} possible edges"
            + (f", {negative} negative (dashed)" if negative else "")
            + f". λ = {run.lam[year - years[0]]:,.1f}."
        )

    return Lab(
        controls={
            "follower": choice("Browser", ["Edge", "Opera", "Firefox"], default="Edge"),
            "beta": slider(
                "Forgetting β", [0.1, 0.25, 0.5, 0.75, 0.9, 1.0], default=0.5, text=_window
            ),
            "lam_scale": log_slider("λ, times its default", 0.1, 300, default=1),
            "encoding": choice("Encoding", list(ENCODINGS), default=DEFAULT),
            "year": play_slider("Year", range(FIRST_YEAR, years[-1] + 1), default=2024, pace=0.6),
        },
        compute=compute,
        setup=setup,
        draw=draw,
        readout=readout,
        student=student,
        yours=yours,
        alt="The browsers' network in one year, on a circle. Beside it, year by year, the weights "
        "of the edges between Chrome and one other browser, and the number of edges.",
        size=(8.8, 3.9),
    )


def _window(beta: float) -> str:
    return "1 (never forgets)" if beta == 1 else f"{beta:g} (window {1 / (1 - beta):.2g})"
