"""Lesson 05's lab: what each inner iteration buys and costs, beside online FISTA."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dsem_edu import plots
from dsem_edu.labs import Lab, log_slider, slider, window_slider
from dsem_edu.labs.catalogue._runs import Trace, simulated
from dsem_edu.labs.catalogue._streams import against, reference_scores, student_scores
from dsem_edu.plots.style import BLACK

INNER = (1, 2, 3, 5, 10, 15, 30)


class Runs(NamedTuple):
    """FISTA with so many inner iterations, and online FISTA on the same data."""

    inner: int
    fista: Trace
    online: Trace


def build(*, student: Callable[..., Any] | None = None, seed: int = 0) -> Lab:
    """Track a network that jumps. ``student(Ys, X, beta, lam)`` yields Algorithm 3's estimates."""
    data = simulated("nonsmooth", seed=seed)
    T, N, C = data.Y.shape

    # For each (β, λ), the mean error at every k that has been shown to its end.
    visited: dict[tuple[float, float], dict[int, float]] = {}

    def work(inner: int) -> float:
        """Count the millions of multiplications in one interval's matrix products."""
        return (2 * N * N * C + inner * N**3) / 1e6

    def compute(inner: int, beta: float, lam: float) -> Iterator[Runs]:
        fista = reference_scores(data, method="fista", beta=beta, lam=lam, inner=inner)
        online = reference_scores(data, method="online-fista", beta=beta, lam=lam)
        for scores in zip(fista, online, strict=True):
            yield Runs(inner, *scores)

    def run_yours(tracker: Callable[..., Any], beta: float, lam: float) -> Iterator[Trace]:
        yield from student_scores(tracker, data, beta, lam)

    def setup(figure: Figure) -> Any:
        curve, price = figure.subplots(1, 2, width_ratios=[1.3, 1])
        curve.axhline(1, **plots.method_style("zero"))
        curve.set(xlim=(0, T), ylim=(0, 1.5), xlabel="Interval t", ylabel="Relative error")
        price.axvspan(0, work(0), color="0.9")
        price.text(work(0) / 2, 1.08, "The sums", rotation=90, ha="center", va="top", size=8)
        price.set(xlim=(0, 1.12 * work(max(INNER))), xlabel="Million multiplications per interval")
        price.set(ylim=(0, 1.1), ylabel="Mean relative error")
        return curve, price

    def draw_visited(price: Axes, current: tuple[float, float]) -> None:
        """Join the points of each (β, λ) into a curve, and number those of the current one."""
        for setting, errors in visited.items():
            counts = sorted(errors)
            colour = plots.method_style("fista" if setting == current else "previous")["color"]
            price.plot([work(k) for k in counts], [errors[k] for k in counts], ".-", color=colour)
        for k, error in visited.get(current, {}).items():
            price.text(work(k) + 0.12, error + 0.03, str(k), size=8, clip_on=True)

    def draw(
        axes: Any, runs: Runs, beta: float, lam: float, previous: Runs | None, yours: Trace | None
    ) -> None:
        curve, price = axes
        if len(runs.fista.t) == T:
            visited.setdefault((beta, lam), {})[runs.inner] = runs.fista.mean_error
        draw_visited(price, (beta, lam))

        def plot(name: str, scores: Trace, inner: int, marker: str, **changes: Any) -> None:
            style = plots.method_style(name, **changes)
            curve.plot(scores.t, scores.relative_error, **style)
            price.plot(work(inner), scores.mean_error, marker, color=style["color"], markersize=8)

        if previous is not None:
            ghost = previous.fista
            curve.plot(ghost.t, ghost.relative_error, **plots.method_style("previous"))
        plot("online-fista", runs.online, 1, "s", label="Algorithm 3")
        plot("fista", runs.fista, runs.inner, "o")
        if yours is not None:
            plot("yours", yours, 1, "x", color=BLACK)  # It lies on the magenta curve.

    def readout(runs: Runs, yours: Trace | None) -> str:
        return (
            f"Mean error after t = 50: FISTA {runs.fista.mean_error:.2f} for "
            f"{work(runs.inner):.1f} million multiplications, Algorithm 3 "
            f"{runs.online.mean_error:.2f} for {work(1):.1f} million.{against(yours, runs.online)}"
        )

    return Lab(
        controls={
            "inner": slider("Inner iterations k", INNER, default=1),
            "beta": window_slider(default=0.98),
            "lam": log_slider("Penalty λ", 10, 5000, default=200, zero=True),
        },
        compute=compute,
        setup=setup,
        draw=draw,
        readout=readout,
        student=student,
        yours=run_yours,
        ahead=True,
        alt="The relative error over time of FISTA with k inner iterations and of online FISTA, "
        "and the mean error against the work per interval, with a point for every run so far.",
    )
