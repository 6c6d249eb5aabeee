"""The default model on large, sparse records: blocks of rows, here or on many workers."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy import sparse

from dsem_edu.cascades import limits
from dsem_edu.cascades.model.defaults import default_beta
from dsem_edu.cascades.model.encoding import Encoder
from dsem_edu.cascades.model.recipe import Fit, Recipe
from dsem_edu.cascades.model.rows import RowSettings, SparseRecords, solve_block
from dsem_edu.cascades.model.rules import chance_lam
from dsem_edu.cascades.model.sem import sem_fit
from dsem_edu.cascades.model.workers import count_jobs, workers
from dsem_edu.checks import check_memory, check_number
from dsem_edu.diagnostics.data import FEWEST
from dsem_edu.progress import progress_bar
from dsem_edu.solvers import Statistics
from dsem_edu.tracking import Run
from dsem_edu.tracking.rules import read_lam

BLOCK_WORK = 2e7  # about half a second
FEWEST_BLOCKS = 8


def obstacle(recipe: Recipe) -> str | None:
    """Return the first argument that needs N×N arrays, or None if `fit_in_blocks` can do."""
    suits = {
        "method": recipe.method in (None, "working-set"),
        "encoding": recipe.encoding == "earliness",
        "penalty": recipe.penalty in (None, "precedence", "elastic-net"),
        "X": recipe.X is None or (isinstance(recipe.X, str) and recipe.X != "random"),
        "beta": not isinstance(recipe.beta, str),
        "lam": not isinstance(recipe.lam, str),
        "smoothing": not recipe.smoothing,
    }
    suits |= {name: name in ("tol", "ridge") or v is None for name, v in recipe.options.items()}
    return next((name for name, suitable in suits.items() if not suitable), None)


def fit_in_blocks(encoder: Encoder, recipe: Recipe, progress: bool | None, warn: bool) -> Fit:
    """Fit the default model with no N×N array. Each interval starts from the last one's network."""
    N = len(encoder.nodes)
    T = len(encoder)
    beta = default_beta(encoder) if recipe.beta is None else recipe.beta
    recipe = replace(recipe, beta=beta)
    schedule = list(_settings(encoder, recipe))
    check_memory(2 * T * N, limits.STORE_LESS, "Storing these networks")
    work = limits.check_work(encoder.node, encoder.cascade, N, T, count_jobs(recipe.n_jobs))
    block = min(BLOCK_WORK, work.sum() / FEWEST_BLOCKS)
    firsts = np.unique(work.cumsum() // block, return_index=True)[1].tolist()
    blocks = list(pairwise([*firsts, N]))
    records = SparseRecords(encoder)

    matrices: list[sparse.csr_array] = []
    b = np.empty((T, N))
    parts = [sparse.csr_array((last - first, N)) for first, last in blocks]
    bar = progress_bar((), progress, total=T * N, unit="node")
    try:
        with bar, workers(records, recipe.n_jobs) as run_all:
            for t, settings in enumerate(schedule):
                tasks = [
                    partial(solve_block, first, start, settings)
                    for first, start in zip(firsts, parts, strict=True)
                ]
                for k, (rows, responses) in enumerate(run_all(tasks)):
                    parts[k] = rows
                    b[t, slice(*blocks[k])] = responses
                    bar.update(len(responses))
                b[t] = np.where(np.isnan(b[t]), b[t - 1] if t else 1.0, b[t])
                matrices.append(sparse.vstack(parts, format="csr"))
                stored = 1.5 * sum(A.nnz for A in matrices)
                check_memory(stored, limits.STORE_LESS, f"The first {t + 1:,} networks")
    except KeyboardInterrupt:
        if not (warn and matrices):
            raise
        faults = [f"Interrupted: the result holds only the first {len(matrices):,} intervals."]
    else:
        faults = _faults(encoder, recipe, records, schedule[-1], any(A.nnz for A in matrices))
    done = len(matrices)
    lam = np.array([settings.lam for settings in schedule[:done]])
    run = Run(matrices, b[:done], np.arange(done), lam, np.ones(done, dtype=int), scores=None)
    return sem_fit(encoder, recipe, run, faults)


def _settings(encoder: Encoder, recipe: Recipe) -> Iterator[RowSettings]:
    """Check the recipe's numbers, and yield what the rows of each interval have in common."""
    N = len(encoder.nodes)
    T = len(encoder)
    beta = check_number("beta", recipe.beta, positive=True)
    if beta > 1:
        raise ValueError(f"beta must be above 0 and at most 1, but it is {recipe.beta!r}.")
    if check_number("lam_scale", recipe.lam_scale) != 1 and recipe.lam is not None:
        raise ValueError("lam_scale multiplies the default λ. Give either lam or lam_scale.")
    options = {name: value for name, value in recipe.options.items() if value is not None}
    tol = check_number("tol", options.get("tol", 1e-3), positive=True)
    ridge = check_number("ridge", options.get("ridge", 1.0))
    energies = np.bincount(encoder.interval, encoder.y**2, minlength=T)
    shape = () if callable(recipe.lam) else np.asarray(recipe.lam).shape
    if len(shape) == 1 and shape[0] != T:
        raise ValueError(f"lam has {shape[0]} values for {T} intervals. Give one for each.")
    rule = read_lam(recipe.lam) if recipe.lam is not None else None
    energy = cascades = 0.0
    for t in range(T):
        energy = beta * energy + energies[t]
        cascades = beta * cascades + encoder.width(t)
        # The default λ falls as 1 / √cascades, so it would let in more and more edges as unrelated
        # parts joined the records. Above MAX_NODES it stays that of a part with so many nodes.
        part = min(1, limits.MAX_NODES / N)
        default = recipe.lam_scale * chance_lam(energy, part * cascades, N)
        lam = default if rule is None else rule.lam_at(t + 1, Statistics.empty(0))
        elastic = recipe.penalty == "elastic-net"
        yield RowSettings(t, beta, lam, beta ** (t + 1) * ridge, elastic, tol)


def _faults(
    encoder: Encoder, recipe: Recipe, records: SparseRecords, last: RowSettings, any_edge: bool
) -> list[str]:
    """Return the reasons, if any, to distrust the run."""
    faults = []
    N = len(encoder.nodes)
    if max(len(encoder.ids), limits.MAX_NODES) < N:
        faults.append(
            f"There are {N:,} nodes and only {len(encoder.ids):,} cascades. {limits.SWAP}"
        )
    window = records.window(last)
    seen = np.flatnonzero(window.energy > 1e-3 * last.ridge + 1e-150)
    # Two rows of Y that are equal have the same product with a random vector.
    marks = pd.Series(window.Z @ np.random.default_rng(0).random(len(window.discount)))
    twins = marks[seen][marks[seen].duplicated(keep=False)].sort_values(kind="stable").index
    if len(twins) and window.discount.sum() >= FEWEST:
        faults.append(
            f"Nodes {encoder.nodes[twins[0]]!r} and {encoder.nodes[twins[1]]!r} have the same Y. "
            "Each explains the other perfectly, which hides their real edges. Remove one of them."
        )
    if not any_edge and (recipe.lam is not None or recipe.lam_scale > 1):
        faults.append(f"λ = {last.lam:.3g} leaves no edge in the last estimate. Try a smaller one.")
    return faults
