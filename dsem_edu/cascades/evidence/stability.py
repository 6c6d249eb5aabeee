"""The bootstrap: how much would the network differ, had other cascades been recorded?"""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from dsem_edu.cascades.model.choice import choose_model
from dsem_edu.cascades.model.encoding import Encoder, NamedInfluences
from dsem_edu.cascades.model.recipe import Recipe
from dsem_edu.cascades.records import Cascades
from dsem_edu.cascades.results.snapshots import mean_network, ranked
from dsem_edu.cascades.results.text_frame import NotedFrame
from dsem_edu.checks import check_count, check_memory
from dsem_edu.progress import progress_bar


def edge_stability(
    encoder: Encoder,
    recipe: Recipe,
    mean: csr_array,
    repeats: int,
    seed: int | None,
    progress: bool | None,
) -> pd.DataFrame:
    """Follow a network's recipe on resampled records. See `DynamicNetwork.edge_stability`."""
    repeats = check_count("repeats", repeats, 2)
    remedy = "Use fewer repeats, or track fewer nodes with .select(top=3000)."
    check_memory(3 * repeats * mean.nnz, remedy, "The resampled weights")
    rng = np.random.default_rng(seed)
    C = len(encoder.ids)
    i, j, weight = ranked(mean)
    weights = np.zeros((repeats, len(weight)))
    with progress_bar(weights, progress, unit="resample") as bar:
        for resampled in bar:
            network = _refitted(encoder, recipe, drawn=np.sort(rng.integers(C, size=C)))
            if network.nnz and len(weight):
                resampled[:] = network[i, j]
    low, high = np.quantile(weights, [0.05, 0.95], axis=0)
    survival = (weights * np.sign(weight) > 0).mean(axis=0)
    names = np.array(encoder.nodes, dtype=object)
    edges = {"source": names[j], "target": names[i], "weight": weight}
    table = NotedFrame(edges | {"low": low, "high": high, "survival": survival})
    table.attrs["note"] = (
        f"Survival is the share of {repeats} resamples of the cascades that keep the edge, and 90% "
        "of their weights lie from low to high. It is no test: an edge that habit or a common "
        "cause made survives too."
    )
    if 3 * len(names) > C:
        table.attrs["note"] += " With so few cascades for each node, so can an edge of pure chance."
    return table.sort_values("survival", ascending=False, kind="stable", ignore_index=True)


def _refitted(encoder: Encoder, recipe: Recipe, drawn: np.ndarray) -> csr_array:
    """Return the mean network of the drawn cascades, on the same nodes and intervals."""
    rows = np.split(np.arange(len(encoder.node)), np.flatnonzero(np.diff(encoder.cascade)) + 1)
    sample = encoder.records.to_frame().iloc[np.concatenate([rows[c] for c in drawn])]
    sample = sample.assign(cascade=np.repeat(np.arange(len(drawn)), [len(rows[c]) for c in drawn]))
    if recipe.tau is None and sample.groupby("cascade")["time"].nunique().max() == 1:
        return csr_array((len(encoder.nodes), len(encoder.nodes)))  # Nothing spreads.
    if isinstance(recipe.X, NamedInfluences):  # The user's columns go with their cascades.
        ids = pd.RangeIndex(len(drawn)).astype(str)
        columns = recipe.X.aligned(encoder.nodes, encoder.ids[drawn])
        recipe = replace(recipe, X=NamedInfluences(columns, encoder.nodes, ids))
    records = Cascades(sample, unit=encoder.records.unit)
    again = recipe.encoder(records, encoder.bounds, encoder.nodes)
    fit = choose_model(recipe, len(again.nodes))(again, recipe, progress=False, warn=False)
    return mean_network(fit.matrices, again.counts())
