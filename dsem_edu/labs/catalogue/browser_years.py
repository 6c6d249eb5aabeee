"""Who followed whom among the web browsers, year by year."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

import dsem_edu as dsem
from dsem_edu import plots
from dsem_edu.labs import Lab, choice, play_slider
from dsem_edu.plots.style import VERMILION

FIRST_YEAR = 2008  # Chrome's first release


def build() -> Lab:
    """Draw the browsers' network in a year, and the weights of the edges into one browser."""
    network = dsem.track_cascades(dsem.datasets.load("browsers"), interval="1Y", progress=False)
    names = list(network.nodes)
    years = range(FIRST_YEAR, network.times[-1].year + 1)

    def weights(network: Any, year: int, follower: str) -> np.ndarray:
        return network.matrix(f"{year}-01-01")[names.index(follower)]

    def setup(figure: Figure) -> Any:
        circle, bars = figure.subplots(1, 2, width_ratios=[2.2, 1])
        bars.set_yticks(range(len(names)), names, fontsize=9)
        bars.set(xlim=(0, 1.1), ylim=(len(names) - 0.5, -0.5), xlabel="Weight")
        return circle, bars

    def draw(axes: Any, network: Any, year: int, follower: str) -> None:
        circle, bars = axes
        incoming = [(source, follower) for source in names]
        plots.draw_network(network, f"{year}-01-01", highlight=incoming, vmax=1, ax=circle)
        circle.set(xlim=(-1.9, 1.9), ylim=(-1.25, 1.25), title=f"The network in {year}")
        ends = weights(network, year, follower)
        bars.hlines(range(len(names)), 0, ends, color=VERMILION, linewidth=9)
        bars.set_title(f"Whom {follower} follows")

    def readout(network: Any, year: int, follower: str) -> str:
        row = weights(network, year, follower)
        if not row.any():
            return f"In {year}, no edge leads into {follower}."
        return (
            f"In {year}, the strongest edge into {follower} comes from {names[row.argmax()]}, "
            f"with a weight of {row.max():.2f}."
        )

    return Lab(
        controls={
            "follower": choice("Browser", ["Edge", "Opera", "Firefox", "Safari"], default="Edge"),
            "year": play_slider("Year", years, default=years[-1], pace=0.7),
        },
        compute=lambda: network,
        setup=setup,
        draw=draw,
        readout=readout,
        alt="The browsers on a circle, with an arrow from each to those that followed it in the "
        "chosen year, and bars for the weights of the edges into one browser.",
        size=(8.8, 3.9),
    )
