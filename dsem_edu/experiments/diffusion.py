"""Cascades that spread in continuous time: InfoPath's model of the world, not the SEM's."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from dsem_edu.arrays import Array
from dsem_edu.cascades.records import Cascades
from dsem_edu.checks import check_choice, check_count, check_memory, check_number
from dsem_edu.synthetic.graphs import adjacency

__all__ = ["Diffusion", "simulate_diffusion"]

# The seed matrices of stochastic Kronecker graphs.
GRAPHS = {
    "core-periphery": [[0.9, 0.5], [0.5, 0.3]],
    "hierarchical": [[0.9, 0.1], [0.1, 0.9]],
    "random": [[0.5, 0.5], [0.5, 0.5]],
}


@dataclass(frozen=True, repr=False, eq=False)
class Diffusion:
    """Simulated cascades and the network that they spread over.

    Attributes
    ----------
    cascades : Cascades
        Their nodes are numbered, in the order of the rows of ``A``.
    A : array, shape (T, N, N)
        ``A[t, i, j]`` is the rate of transmission from j to i in interval t.
    interval : float
        The length of an interval, to pass to `track_cascades` or `infopath`.
    """

    cascades: Cascades
    A: Array
    interval: float

    def __repr__(self) -> str:
        return f"Diffusion(T={len(self.A)}, N={self.A.shape[1]}, cascades={len(self.cascades)})"


def simulate_diffusion(
    pattern: str = "static",
    *,
    graph: Any = "core-periphery",
    N: int | None = None,
    edges: int | None = None,
    C: int = 1000,
    T: int = 1,
    window: float = 10.0,
    seed: int | None = 0,
) -> Diffusion:
    """Start each cascade at one node, and let it cross each edge after an exponential delay.

    A node adopts when the cascade first reaches it, so its time is the length of a shortest path.

    Parameters
    ----------
    pattern : "static", "switching" or "smooth"
        "switching" turns a third of the edges off at half time, and another third on.
        "smooth" takes each rate through one period of a raised sine, at its own phase.
    graph : str, array of shape (N, N) or (T, N, N), or NetworkX graph
        A "core-periphery", "hierarchical" or "random" Kronecker graph with rates drawn from
        U[0.05, 1], or your own rates.
    N, edges : int
        The size of a named graph. The defaults are 32 nodes and 2 N edges.
    C, T : int
        The cascades in each interval, and the intervals. The nodes take turns to start them.
    window : float
        How long each cascade is watched. It ends within its interval, which is ten times as long.

    Returns
    -------
    Diffusion
        The records, and the true network behind them.

    Examples
    --------
    >>> simulate_diffusion("switching", N=16, C=50, T=4)
    Diffusion(T=4, N=16, cascades=200)
    """
    check_choice("pattern", pattern, ("static", "switching", "smooth"))
    C, T, window = (
        check_count("C", C),
        check_count("T", T),
        check_number("window", window, positive=True),
    )
    rng = np.random.default_rng(seed)
    if isinstance(graph, str):
        rates = _kronecker(graph, 32 if N is None else N, edges, rng)
    elif N is not None or edges is not None:
        raise ValueError("Your graph has its own size. Leave N and edges out.")
    elif not hasattr(graph, "adjacency") and np.ndim(graph) == 3:
        rates = np.stack([adjacency(matrix) for matrix in graph])
        if T not in (1, len(rates)):
            raise ValueError(f"graph has {len(rates)} intervals, but T={T}. Leave T out.")
        T = len(rates)
    else:
        rates = adjacency(graph)
    N = rates.shape[-1]
    if rates.min() < 0:
        raise ValueError("graph holds a negative rate. Use 0 where there is no edge.")
    if C * T < N:
        raise ValueError(f"Every node must start a cascade, so C × T must be at least N = {N}.")
    check_memory(T * N * (N + 8 * C), "Use a smaller T, N or C.")
    A = rates * _profile(pattern, T, N, rng)

    interval, roots = 10 * window, rng.permutation(np.arange(C * T) % N).reshape(T, C)
    starts = np.sort(rng.uniform(0, interval - window, (T, C))) + interval * np.arange(T)[:, None]
    starts[0, 0] = 0  # The intervals of the record then match those of A.
    times = np.concatenate([_spread(A[t], roots[t], window, rng) for t in range(T)])
    cascade, node = np.nonzero(np.isfinite(times))
    frame = {
        "cascade": _numbered(C * T)[cascade],
        "node": _numbered(N)[node],
        "time": times[cascade, node] + starts.ravel()[cascade],
    }
    return Diffusion(Cascades(pd.DataFrame(frame)), A, interval)


def _spread(rates: Array, roots: np.ndarray, window: float, rng: np.random.Generator) -> Array:
    """Return the (C, N) delays from each root, by Bellman and Ford. Infinity means never."""
    i, j = np.nonzero(rates)
    check_memory(3 * len(i) * len(roots), "Use fewer cascades or edges.")
    delays = rng.exponential(1 / rates[i, j, None], (len(i), len(roots)))
    times = np.full((len(rates), len(roots)), np.inf)
    times[roots, np.arange(len(roots))] = 0
    while True:
        earlier = times.copy()
        np.minimum.at(earlier, i, times[j] + delays)
        earlier[earlier > window] = np.inf
        if np.array_equal(earlier, times):
            return times.T
        times = earlier


def _kronecker(name: str, N: int, edges: int | None, rng: np.random.Generator) -> Array:
    check_choice("graph", name, GRAPHS)
    N = check_count("N", N, 2)
    edges = min(2 * N, N * (N - 1)) if edges is None else check_count("edges", edges)
    if edges > N * (N - 1):
        raise ValueError(f"{N} nodes have room for only {N * (N - 1)} edges, not {edges}.")
    check_memory(8 * N * N, "Use a smaller N.")
    odds: Any = np.ones((1, 1))
    while len(odds) < N:
        odds = np.kron(odds, GRAPHS[name])
    odds = odds[:N, :N] * (1 - np.eye(N))
    rates = np.zeros(N * N)
    chosen = rng.choice(N * N, edges, replace=False, p=odds.ravel() / odds.sum())
    rates[chosen] = rng.uniform(0.05, 1, edges)
    return rates.reshape(N, N)


def _profile(pattern: str, T: int, N: int, rng: np.random.Generator) -> Array:
    """Return the share of its full rate that each edge has in each interval, (T, N, N)."""
    elapsed = (np.arange(T) / T)[:, None, None]
    if pattern == "smooth":
        return (1 + np.sin(2 * np.pi * (elapsed + rng.random((N, N))))) / 2
    if pattern == "switching":  # An edge is off in half 0, in half 1, or in neither.
        return 1.0 * (rng.integers(3, size=(N, N)) != (elapsed >= 0.5))
    return np.ones((T, N, N))


def _numbered(count: int) -> np.ndarray:
    """Return names that sort as their numbers do."""
    return np.array([str(k).zfill(len(str(count - 1))) for k in range(count)], dtype=object)
