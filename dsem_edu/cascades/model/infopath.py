"""InfoPath: rates of transmission, fitted to the times of adoption themselves.

It is the method of M. Gomez-Rodriguez, J. Leskovec and B. Schölkopf, "Structure and Dynamics of
Information Pathways in Online Media", WSDM 2013, with the exponential model: an adopter j
infects i after a delay of rate aᵢⱼ. A cascade with times t, watched until t_end, costs

    Σᵢⱼ aᵢⱼ max(min(tᵢ, t_end) − tⱼ, 0)  −  Σ_{i adopts} log(ε + Σ_{j: tⱼ < tᵢ} aᵢⱼ).

The first sum is the time that each node held out against each earlier adopter. The second is
the hazard at the moment it gave in. ε is a small hazard from outside, which keeps that finite.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from dsem_edu.arrays import Array
from dsem_edu.cascades import limits
from dsem_edu.cascades.model.defaults import default_beta
from dsem_edu.cascades.model.encoding import Encoder
from dsem_edu.cascades.model.recipe import Fit, Recipe, Report
from dsem_edu.checks import check_count, check_memory, check_number
from dsem_edu.progress import progress_bar
from dsem_edu.solvers.estimate import drop_diagonal

OUTSIDE = 0.1  # ε, where the unit of time is the median delay
SPARSE = 0.15  # where cascades reach a smaller share of the nodes, `sparse_gradient` is faster
OPTIONS = ("beta", "seed", "window", "steps", "batch", "eta")


def gradient(A: Array, delays: Array, window: float, outside: float) -> Array:
    """Return the gradient of the mean cost of cascades whose (C, N) delays start at 0.

    It is the exposure, less one over the hazard for each parent. An infinite delay means never.
    """
    # At [c, i, j]: how long i was exposed to j, and whether j came before i.
    exposure = np.minimum(delays, window)[:, :, None] - delays[:, None, :]
    np.maximum(exposure, 0, out=exposure)
    parents = (exposure > 0).astype(exposure.dtype)
    caught = np.isfinite(delays) / (outside + np.einsum("cij,ij->ci", parents, A))
    return (exposure.sum(axis=0) - np.einsum("cij,ci->ij", parents, caught)) / len(delays)


def sparse_gradient(A: Array, delays: Array, window: float, outside: float) -> Array:
    """Return `gradient`, visiting only the pairs of nodes that adopted the same cascade."""
    cascade, node = np.nonzero(np.isfinite(delays))
    t, N = np.minimum(delays[cascade, node], window).astype(float), len(A)
    size = np.bincount(cascade)[cascade]
    i = np.repeat(np.arange(len(t)), size)  # each adoption, beside each of its own cascade's
    j = np.arange(len(i)) - (np.cumsum(size) - size - np.searchsorted(cascade, cascade))[i]
    pair, parent = node[i] * N + node[j], t[j] < t[i]
    hazard = outside + np.bincount(i, A.ravel()[pair] * parent)
    # Count every node as exposed until the window ends, then correct for those that adopted.
    slope = np.maximum(t[i] - t[j], 0) - (window - t[j]) - parent / hazard[i]
    exposed, (pairs, place) = np.bincount(node, window - t, N), np.unique(pair, return_inverse=True)
    total = np.tile((exposed / len(delays)).astype(A.dtype), (N, 1))
    total.flat[pairs] = (np.bincount(place, slope) + exposed[pairs % N]) / len(delays)
    return drop_diagonal(total)


def delay_table(encoder: Encoder) -> tuple[Array, np.ndarray]:
    """Return the (C, N) delays in order of starting, and the interval of each start."""
    shape = len(encoder.ids), len(encoder.nodes)
    check_memory(shape[0] * shape[1], "Keep fewer nodes with .select(top=...).")
    born = encoder.interval[np.searchsorted(encoder.cascade, np.arange(shape[0]))]
    place = np.argsort(np.argsort(born, kind="stable"))
    delays = np.full(shape, np.inf)
    delays[place[encoder.cascade], encoder.node] = encoder.delay
    return delays, np.sort(born)


def fit_infopath(encoder: Encoder, recipe: Recipe, progress: bool | None, warn: bool) -> Fit:
    """Fit the rates in each interval."""
    N = len(encoder.nodes)
    T = len(encoder)
    limits.check_nodes(N)
    check_memory(1.5 * T * N * N, limits.STORE_LESS, "Storing these networks")
    recipe.check_only(OPTIONS, "It fits the times themselves, with no penalty.")
    if isinstance(recipe.beta, str):
        raise ValueError('The method infopath does not use beta="auto". Give a number.')
    beta = default_beta(encoder) if recipe.beta is None else recipe.beta
    delays, born = delay_table(encoder)
    fits = rates(delays, born, T, beta=beta, seed=recipe.seed, progress=progress, **recipe.options)
    matrices = [csr_array(A) for A in fits]
    unit = "day" if encoder.dated else "unit of time"
    report = Report(
        settings=f"InfoPath, whose weights are rates per {unit}, β = {beta:.4g}",
        notes=("InfoPath has no penalty, so most pairs keep a small rate.",),
    )
    return Fit(matrices, replace(recipe, beta=beta), report)


def rates(
    delays: Array,
    born: np.ndarray,
    T: int,
    *,
    beta: float,
    window: float | None = None,
    steps: int | None = None,
    batch: int = 16,
    eta: float = 0.3,
    seed: int | None = 0,
    progress: bool | None = False,
) -> Iterator[Array]:
    """Yield the (N, N) rates after each of T intervals, by projected stochastic gradient.

    ``born`` is the interval in which each cascade starts, in rising order.
    `dsem_edu.experiments.infopath.infopath` describes the options.
    """
    if check_number("beta", beta) > 1:
        raise ValueError(f"beta must be from 0 to 1, but it is {beta!r}.")
    steps = max(4, 4000 // T) if steps is None else check_count("steps", steps)
    batch, eta = check_count("batch", batch), check_number("eta", eta, positive=True)
    N = delays.shape[1]
    if window is not None:
        delays = np.where(delays > check_number("window", window, positive=True), np.inf, delays)
    later = delays[np.isfinite(delays) & (delays > 0)]
    if not later.size:
        raise ValueError("No node adopts later than another in the same cascade and window.")
    unit = float(np.median(later))
    # Single precision doubles the speed, and its error is far below that of the sampling.
    delays, span = (delays / unit).astype(np.float32), float(window or later.max()) / unit
    slope = sparse_gradient if np.isfinite(delays).mean() < SPARSE else gradient
    check_memory(2 * N * N * (batch if slope is gradient else 2), "Use fewer nodes.")

    rng = np.random.default_rng(seed)
    counts = np.bincount(born, minlength=T)
    offsets, odds = np.cumsum(counts) - counts, np.zeros(T)
    A: Any = np.zeros((N, N), dtype=np.float32)
    with progress_bar(range(T * steps), progress, unit="step") as bar:
        for t in range(T):
            if t < born[0]:
                yield np.zeros((N, N))
                continue
            if counts[t]:  # An empty interval ages all cascades alike, so the odds stay.
                odds *= beta ** (t - np.flatnonzero(odds).max(initial=0))
                odds[t] = counts[t]
            ages, total = rng.choice(T, (steps, batch), p=odds / odds.sum()), np.zeros((N, N))
            for step, drawn in enumerate(offsets[ages] + rng.integers(counts[ages])):
                A = np.maximum(A - eta * slope(A, delays[drawn], span, OUTSIDE), 0)
                if step >= steps // 2:
                    total += A
                bar.update()
            yield total / ((steps - steps // 2) * unit)
