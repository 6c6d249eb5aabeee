"""What ``dsem-edu track`` finds out about its network: the evidence, forecasts and figures."""

import textwrap
import warnings
from pathlib import Path
from typing import Any

import matplotlib as mpl
import pandas as pd
from matplotlib.figure import Figure

from dsem_edu.cascades import DynamicNetwork, EvidenceWarning, forecast_scores
from dsem_edu.cascades.results.export import write_csv
from dsem_edu.plots import names, networks, style


def write_evidence(
    network: DynamicNetwork, fdr: float, paths: list[Path], overwrite: bool
) -> tuple[pd.DataFrame | None, str]:
    """Test the edges and the changes, and write both tables. Return the edges and the verdict."""
    try:
        with warnings.catch_warnings(action="ignore", category=EvidenceWarning):  # In the verdict.
            edges, changes = network.significant_edges(fdr), network.significant_changes(fdr)
    except ValueError as error:
        return None, _paragraph("No edge was tested", error)
    pairs = zip(edges["source"], edges["target"], strict=True)
    marked = edges.assign(in_order=[pair in edges.attrs["in_order"] for pair in pairs])
    for table, path in zip((marked, changes), paths, strict=True):
        write_csv(table, path, spreadsheet=True, overwrite=overwrite)
    note = edges.attrs["note"].replace("order_only=True", f"the column in_order of {paths[0].name}")
    notes = {"Edges": note, "Changes": changes.attrs["note"]}
    return edges, "\n".join(_paragraph(*note) for note in notes.items())


def forecasts(network: DynamicNetwork, options: dict[str, Any]) -> str:
    """Return the table of `forecast_scores` as text, or the reason why there is none."""
    options = options | {"keep_strays": True}
    try:
        table = forecast_scores(network.cascades, **options)
    except ValueError as error:
        return _paragraph("No forecast", error)
    rows = table.to_string(index=False, float_format="{:.3f}".format)
    return f"{_paragraph('Forecasts', table.attrs['note'])}\n{rows}"


def draw(network: DynamicNetwork, evidence: pd.DataFrame | None, paths: list[Path]) -> str:
    """Write the three figures, and return the key to any nodes that they show as numbers."""
    pairs = network.strongest(5)[["source", "target"]].to_numpy().tolist()
    with mpl.rc_context(style.RC), warnings.catch_warnings(record=True) as caught:
        circle, counts, weights = (Figure(size).subplots() for size in ((8, 8), (8, 4), (10, 4)))
        networks.draw_network(network, top=100, evidence=evidence, ax=circle)
        circle.set_title("The mean over time")
        networks.edges_over_time(network, ax=counts)
        if pairs:
            networks.weights_over_time(network, pairs, ax=weights)
        else:
            weights.set_title("No edge was found")
        for ax, path in zip((circle, counts, weights), paths, strict=True):
            ax.figure.figure.savefig(path, dpi=150)
        key = names.key(network.nodes)
    numbers = "Every installed font lacks some names, so figures number them. See summary.txt."
    for message in {numbers if "font lacks" in str(w.message) else str(w.message) for w in caught}:
        warnings.warn(message, stacklevel=1)
    return "\n".join(["\nNumbers in the figures:", *key, ""]) if key else ""


def _paragraph(title: str, text: object) -> str:
    return textwrap.fill(f"{title}: {text}", 100, break_long_words=False)
