"""Lesson 13's lab: which edges does each method declare, with and without influence?"""

import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import dsem_edu as dsem
from dsem_edu.cascades import EvidenceWarning, shuffled_control
from dsem_edu.experiments.diffusion import simulate_diffusion
from dsem_edu.experiments.no_influence import KINDS, simulate_no_influence
from dsem_edu.labs import Lab, choice, slider
from dsem_edu.plots.style import BLUE, VERMILION

N = 10
METHODS = ("The tracker", "shuffled_control", "significant_edges", "order_only=True")
RECORDS = {"Real influence": "influence"} | {f"No influence: {kind}": kind for kind in KINDS}
MARKS: dict[str, dict[str, Any]] = {
    "True edge, declared": {"marker": "o", "color": BLUE},
    "True edge, missed": {"marker": "o", "color": BLUE, "markerfacecolor": "none"},
    "False edge, declared": {"marker": "X", "color": VERMILION},
}


class Declared(NamedTuple):
    """The true edges, those of each method so far, and the usual test's note."""

    truth: np.ndarray
    found: list[np.ndarray]
    note: str = ""


def _mask(table: pd.DataFrame) -> np.ndarray:
    mask = np.zeros((N, N), dtype=bool)
    mask[table["target"].astype(int), table["source"].astype(int)] = True
    return mask


def _compute(kind: str, cascades: int, fdr: float, seed: int) -> Iterator[Declared]:
    if kind == "influence":
        data = simulate_diffusion(graph="random", N=N, C=cascades, seed=seed)
        records, truth = data.cascades, data.A[0] > 0
    else:
        records = simulate_no_influence(kind, N=N, C=cascades, seed=seed)
        truth = np.zeros((N, N), dtype=bool)
    network = dsem.track_cascades(records, progress=False)
    found = [_mask(network.edges())]
    yield Declared(truth, found)
    found = [*found, _mask(shuffled_control(network, repeats=9, progress=False).edges)]
    yield Declared(truth, found)
    with warnings.catch_warnings(action="ignore", category=EvidenceWarning):  # The read-out has it.
        table = network.significant_edges(fdr, progress=False)
        in_order = network.significant_edges(fdr, order_only=True, progress=False)
    yield Declared(truth, [*found, _mask(table), _mask(in_order)], table.attrs["note"])


def _setup(figure: Figure) -> Any:
    axes = figure.subplots(1, len(METHODS), sharey=True)
    for ax, method in zip(axes, METHODS, strict=True):
        ax.set(xlim=(-0.7, N - 0.3), ylim=(N - 0.3, -0.7), xticks=range(N), yticks=range(N))
        ax.set(xlabel="Source", title=method)
    axes[0].set_ylabel("Target")
    return axes


def _draw(axes: Any, result: Declared, fdr: float) -> None:
    truth = result.truth
    axes[2].set_title(f"{METHODS[2]}({fdr:g})")
    for ax, found in zip(axes, result.found, strict=False):
        groups = (found & truth, ~found & truth, found & ~truth)
        for (label, looks), group in zip(MARKS.items(), groups, strict=True):
            target, source = np.nonzero(group)
            ax.plot(source, target, linestyle="none", markersize=7, label=label, **looks)


def _readout(result: Declared) -> str:
    counts = [
        f"{method}: {np.sum(found & result.truth)} true, {np.sum(found & ~result.truth)} false"
        for method, found in zip(METHODS, result.found, strict=True)
    ]
    return f"There are {result.truth.sum()} true edges. {'; '.join(counts)}. {result.note}"


def build() -> Lab:
    """Compare four ways to declare edges, on simulated records of ten nodes."""
    return Lab(
        controls={
            "kind": choice("Records", RECORDS, default="influence"),
            "cascades": slider("Cascades", [30, 100, 300, 1000], default=300),
            "fdr": slider("False discovery rate", [0.01, 0.05, 0.1, 0.2, 0.5], default=0.05),
            "seed": slider("Seed", range(20), default=0),
        },
        compute=_compute,
        setup=_setup,
        draw=_draw,
        readout=_readout,
        alt="Four grids of sources against targets, one for each method. Marks show the true "
        "edges that it declares, those that it misses, and the false edges that it declares.",
        size=(8.8, 3.0),
    )
