"""A real web feature spreads among the browsers, and the model gives odds on the next one."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import dsem_edu as dsem
from dsem_edu.arrays import Array
from dsem_edu.cascades.model.credit import recency
from dsem_edu.cascades.model.next_adopter import NextAdopter
from dsem_edu.cascades.model.recipe import Recipe
from dsem_edu.cascades.records.intervals import split
from dsem_edu.labs import Lab, choice, play_slider
from dsem_edu.plots.style import BLUE, VERMILION

FEATURES = {  # Each first shipped in 2023 or later, so the model has not seen it.
    "text-wrap in CSS": "css.properties.text-wrap",
    "search in HTML": "html.elements.search",
    "text-wrap-style in CSS": "css.properties.text-wrap-style",
}
STEPS = 7  # Each of them has at least this many steps after its first.


def build() -> Lab:
    """Fit the features that first shipped from 2020 to 2022, and forecast a later one."""
    browsers = dsem.datasets.load("browsers")
    frame = browsers.to_frame()
    start = frame.groupby("cascade")["time"].transform("min")
    past = dsem.cascades.Cascades(frame[(start >= "2020") & (frame["time"] < "2023")])
    names = np.array(past.nodes)
    N = len(names)
    recipe = Recipe(method="next-adopter")
    model = NextAdopter(recipe.encoder(*split(past, "1Y", keep_strays=True), past.nodes), recipe)
    strengths = model.latest()

    def compute(feature: str) -> tuple[Array, Array, Array]:
        """Return each browser's delay in days, the steps' delays, and the chances after each."""
        times = frame[frame["cascade"] == feature].set_index("node")["time"].reindex(names)
        days = (times - times.min()).dt.days.to_numpy(dtype=float, na_value=np.inf)
        steps, place = np.unique(days, return_inverse=True)
        chances = np.zeros((STEPS, N))
        for k in range(STEPS):
            done = np.flatnonzero(place <= k)
            hazards = strengths[:, done] @ recency(k + 1 - place[done])
            hazards += strengths[:, N + np.searchsorted(model.stages, steps[k])]
            hazards[done] = 0
            chances[k] = hazards / hazards.sum()
        return days, steps, chances

    def setup(figure: Figure) -> tuple[Axes, Axes]:
        history, odds = figure.subplots(1, 2, sharey=True)
        history.set_yticks(range(N), names, fontsize=9)
        history.set(xlim=(0.5, STEPS + 1.7), ylim=(N - 0.4, -0.6), xticks=range(1, STEPS + 2))
        history.set(xlabel="Step", title="Who has shipped it")
        odds.set(xlim=(0, 118), xticks=range(0, 101, 25), xlabel="Chance, in per cent")
        odds.set_title("Who will be next?")
        return history, odds

    def draw(axes: tuple[Axes, Axes], result: tuple[Array, Array, Array], step: int) -> None:
        history, odds = axes
        days, steps, chances = result
        done = np.flatnonzero(days < steps[step])
        following = np.flatnonzero(days == steps[step])
        percent = 100 * chances[step - 1]
        history.plot(np.searchsorted(steps, days[done]) + 1, done, "o", color=BLUE, label="Shipped")
        for node in done.tolist():
            place = np.searchsorted(steps, days[node]) + 1.2
            history.text(place, node, f"day {days[node]:.0f}", va="center", fontsize=8.5)
        odds.hlines(range(N), 0, percent, color=BLUE, linewidth=8)
        odds.plot(percent[following] + 4, following, "<", color=VERMILION, label="Really came next")

    def readout(result: tuple[Array, Array, Array], step: int) -> str:
        days, steps, chances = result
        now = chances[step - 1]
        following = days == steps[step]
        together = " together" if following.sum() > 1 else ""
        return (
            f"After step {step}, the favourite is {names[now.argmax()]} ({now.max():.0%}). "
            f"Next came {', '.join(names[following])} ({now[following].sum():.0%}{together})."
        )

    return Lab(
        controls={
            "feature": choice("Feature", FEATURES, default=FEATURES["text-wrap in CSS"]),
            "step": play_slider("Steps so far", range(1, STEPS + 1), default=1, pace=1.5),
        },
        compute=compute,
        setup=setup,
        draw=draw,
        readout=readout,
        alt="Left, the browsers that have shipped a feature so far, in order. Right, a bar for "
        "each other browser's chance of being next, with a mark at the one that really was.",
        size=(8.8, 3.9),
    )
