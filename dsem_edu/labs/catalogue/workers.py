"""Lesson 15's lab: a simulated timetable of blocks on workers, and the speed-up that it gives."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dsem_edu.labs import Lab, slider, toggle
from dsem_edu.plots.style import BLUE, SKY, VERMILION

WORKERS = [2, 4, 8, 16, 32]
ROWS = 100.0  # seconds for all the rows
SENDING = 0.05  # seconds for each block, which are sent one at a time
BUSY_ROW = 25.0  # seconds of ROWS that one row takes, if there is a very busy node


def timetable(workers: int, blocks: int, setup: float, busy: bool) -> np.ndarray:
    """Return each block's worker, start and end. The next block goes to whoever is free first."""
    lengths = np.full(blocks, (ROWS - BUSY_ROW if busy else ROWS) / blocks)
    lengths[0] += ROWS - lengths.sum()
    free = np.zeros(workers)
    sent = setup
    table = []
    for length in lengths:
        worker = free.argmin()
        sent = max(sent, free[worker]) + SENDING
        free[worker] = sent + length
        table.append((worker, sent, free[worker]))
    return np.array(table)


def _compute(blocks: int, setup: float, busy: bool) -> dict[int, np.ndarray]:
    return {workers: timetable(workers, blocks, setup, busy) for workers in WORKERS}


def _setup(figure: Figure) -> list[Axes]:
    left, right = figure.subplots(1, 2, width_ratios=[3, 2])
    left.set(xlim=(0, 100), ylim=(1, 0), yticks=[], xlabel="Seconds", ylabel="Workers")
    right.set(xlim=(0, 33), ylim=(0, 33), xticks=WORKERS, xlabel="Workers", ylabel="Speed-up")
    right.plot([0, 33], [0, 33], ":", color="grey")
    return [left, right]


def _draw(axes: list[Axes], result: dict[int, np.ndarray], workers: int, setup: float) -> None:
    left, right = axes
    worker, start, end = result[workers].T
    left.fill_between([0, setup], 0, 1, color=VERMILION, alpha=0.4, linewidth=0)
    left.text(setup / 2, 0.5, "set-up" if setup else "", rotation=90, ha="center", va="center")
    height = (worker + 0.5) / workers
    turn = np.array([np.sum(worker[:k] == worker[k]) for k in range(len(worker))])
    colours = [SKY if k % 2 else BLUE for k in turn]  # They alternate, so each block shows.
    left.hlines(height, start, end, colours, linewidth=min(14, 100 / workers))
    speedups = [(setup + ROWS) / result[count][:, 2].max() for count in WORKERS]
    right.plot(WORKERS, speedups, marker="o", markevery=[WORKERS.index(workers)], color=BLUE)


def _readout(result: dict[int, np.ndarray], workers: int, setup: float) -> str:
    end = result[workers][:, 2].max()
    return f"The run takes {end:.1f} s, a speed-up of {(setup + ROWS) / end:.1f}."


def build() -> Lab:
    """Share 100 seconds of rows among workers."""
    return Lab(
        controls={
            "workers": slider("Workers", WORKERS, default=8),
            "blocks": slider("Blocks", [4, 10, 32, 100, 300, 1000], default=32),
            "setup": slider("Set-up, in seconds", [0, 1, 5, 10, 20], default=5),
            "busy": toggle("One row takes 25 s"),
        },
        compute=_compute,
        setup=_setup,
        draw=_draw,
        readout=_readout,
        alt="On the left, a bar for each block on its worker's line, against time. On the right, "
        "the speed-up against the number of workers, below the dotted line of a perfect one.",
    )
