"""The bootstrap: how much would the network differ, had other cascades been recorded?"""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import sparse

from dsem_edu.cascades.records import Cascades
from dsem_edu.cascades.results.snapshots import ranked
from dsem_edu.cascades.results.text_frame import NotedFrame
from dsem_edu.checks import check_count
from dsem_edu.progress import progress_bar

if TYPE_CHECKING:
    from dsem_edu.cascades.results.network import DynamicNetwork


def edge_stability(
    network: "DynamicNetwork", repeats: int, seed: int | None, progress: bool | None
) -> pd.DataFrame:
    """Track resampled records with the network's settings. See `DynamicNetwork.edge_stability`."""
    repeats, rng = check_count("repeats", repeats, 2), np.random.default_rng(seed)
    frame, nodes = network.cascades.to_frame(), pd.Index(network.nodes)
    rows = list(frame.groupby("cascade").indices.values())
    i, j, weight = ranked(network._at(None))
    weights = np.zeros((repeats, len(weight)))
    with progress_bar(weights, progress, unit="resample") as bar:
        for resampled in bar:
            drawn = np.sort(rng.integers(len(rows), size=len(rows)))
            names = np.repeat(np.arange(len(rows)), [len(rows[c]) for c in drawn])
            sample = frame.iloc[np.concatenate([rows[c] for c in drawn])].assign(cascade=names)
            records = Cascades(sample, unit=network.cascades.unit)
            if len(records.nodes) > 1:
                X = _inputs(network._arguments["X"], frame, nodes, drawn)
                fit = network._tracked_again(records, progress=False, X=X)
                place = pd.Index(fit.nodes).get_indexer(nodes)  # −1 for a node that was not drawn.
                resampled[:] = np.pad(fit.matrix(), (0, 1))[place[i], place[j]]
    low, high = np.quantile(weights, [0.05, 0.95], axis=0)
    survival = (weights * np.sign(weight) > 0).mean(axis=0)
    table = NotedFrame(network._named(i, j, weight=weight, low=low, high=high, survival=survival))
    table.attrs["note"] = (
        f"Survival is the share of {repeats} resamples of the cascades that keep the edge, and 90% "
        "of their weights lie from low to high. It is no test: an edge that habit or a common "
        "cause made survives too."
    )
    if len(rows) < 3 * len(nodes):
        table.attrs["note"] += " With so few cascades for each node, so can an edge of pure chance."
    return table.sort_values("survival", ascending=False, kind="stable", ignore_index=True)


def _inputs(X: Any, frame: pd.DataFrame, nodes: pd.Index, drawn: np.ndarray) -> Any:
    """Return the X of a resample: the user's own columns go with their cascades."""
    if X is None or isinstance(X, str):
        return X
    if isinstance(X, pd.DataFrame):
        X = X.rename(index=str, columns=str).loc[nodes, frame["cascade"].unique()]
    return pd.DataFrame((X.toarray() if sparse.issparse(X) else np.asarray(X))[:, drawn], nodes)
