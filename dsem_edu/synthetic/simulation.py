"""Cascades drawn from the model itself, on a network that is known."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dsem_edu.arrays import Array
from dsem_edu.checks import check_choice, check_count, check_memory, check_number
from dsem_edu.synthetic.graphs import adjacency, kronecker
from dsem_edu.synthetic.patterns import draw_weights

REDRAWS = 100


@dataclass(frozen=True, repr=False, eq=False)
class Simulation:
    """Simulated data, and the truth behind them.

    Attributes
    ----------
    Y : array, shape (T, N, C)
    X : array, shape (N, C)
    A : array, shape (T, N, N)
        ``A[t, i, j]`` is the edge j → i.
    b : array, shape (T, N)
    """

    Y: Array
    X: Array
    A: Array
    b: Array

    def __repr__(self) -> str:
        return "Simulation(T={}, N={}, C={})".format(*self.Y.shape)


def simulate(
    pattern: str = "nonsmooth",
    preset: str = "teaching",
    *,
    N: int | None = None,
    C: int = 80,
    T: int = 1000,
    noise: float = 1.0,
    seed: int | None = 0,
    graph: Any = None,
    scale: float | None = None,
    redraw_b: bool = False,
) -> Simulation:
    """Draw Y = (I − A)⁻¹ (diag(b) X + E) for T intervals, with X ~ U[0, 3] and b ~ N(0, 1).

    Parameters
    ----------
    pattern : {"nonsmooth", "smooth", "bernoulli", "static"}
        Each edge jumps at the quarters of the run, or drifts, or is on or off at random in every
        interval. "static" keeps one such random draw, or your own ``graph`` whole.
    preset : {"teaching", "paper"}
        "paper" has weights up to 1, as published, which makes I − A nearly singular. "teaching"
        scales them by 0.2, or by less where nodes have more than eight edges on average.
        Under both, a draw that makes I − A singular is repeated.
    N, C, T : int
        The numbers of nodes (64 unless a graph is given), cascades and intervals.
    noise : float
        σ, the standard deviation of E.
    seed : int or None
        A seed keeps its network and b whatever ``C`` and ``noise`` are.
    graph : array, shape (N, N), or NetworkX graph, optional
        Your own graph in place of the Kronecker graph. If it has weights other than 0 and 1,
        the preset does not scale them.
    scale : float, optional
        The factor on all weights, in place of the preset's.
    redraw_b : bool
        Draw b anew in every interval. No tracker can follow it then.

    Returns
    -------
    Simulation
        With Y of shape (T, N, C), X (N, C), A (T, N, N) and b (T, N).

    Examples
    --------
    >>> simulate("smooth", N=16, C=20, T=50)
    Simulation(T=50, N=16, C=20)
    """
    check_choice("pattern", pattern, ("nonsmooth", "smooth", "bernoulli", "static"))
    check_choice("preset", preset, ("teaching", "paper"))
    C, T, noise = check_count("C", C), check_count("T", T), check_number("noise", noise)
    base = None if graph is None else adjacency(graph)
    N = check_count("N", (64 if base is None else len(base)) if N is None else N, least=2)
    if base is not None and len(base) != N:
        raise ValueError(f"N={N}, but the graph has {len(base)} nodes. Leave N out.")
    check_memory(T * N * (N + C), "Lower T or N.")

    for_A, *others = np.random.default_rng(seed).spawn(4)
    if base is None:
        base = kronecker(N, seed=for_A)
    if scale is None:
        scaled = preset == "teaching" and np.isin(base, (0, 1)).all()
        scale = 0.2 / max(1, base.sum() / (8 * N)) if scaled else 1.0
    whole = graph is not None and pattern == "static"
    A = _evolve(check_number("scale", scale) * base, None if whole else pattern, T, for_A)
    return observed(A, C, noise, others, redraw_b)


def observed(
    A: Array, C: int, noise: float, rngs: list[np.random.Generator], redraw_b: bool = False
) -> Simulation:
    """Draw b, X and E, each from its own generator, and return the data of the networks A."""
    (T, N, _), (for_b, for_X, for_E) = A.shape, rngs
    X = for_X.uniform(0, 3, (N, C))
    b = for_b.standard_normal((T, N)) if redraw_b else np.tile(for_b.standard_normal(N), (T, 1))
    Y = np.empty((T, N, C))
    for t, is_new in enumerate(_changes(A)):
        if is_new:
            spread = np.linalg.inv(np.eye(N) - A[t])
        Y[t] = spread @ (b[t, :, None] * X + noise * for_E.standard_normal((N, C)))
    return Simulation(Y, X, A, b)


def _evolve(base: Array, pattern: str | None, T: int, rng: np.random.Generator) -> Array:
    """Return A for every interval, such that I − A is never singular."""
    rows, columns = np.nonzero(base)
    A = np.tile(base, (T, 1, 1))
    redo = np.arange(T)
    for _ in range(REDRAWS if pattern else 1):
        if pattern:
            weights = draw_weights(pattern, len(rows), len(redo), rng)
            A[redo[:, None], rows, columns] = base[rows, columns] * weights
        to_test = redo if pattern == "bernoulli" else np.flatnonzero(_changes(A))
        singular = [t for t in to_test if np.linalg.cond(np.eye(len(base)) - A[t], 1) > 1e12]
        if not singular:
            return A
        if pattern == "bernoulli":
            redo = np.array(singular)
    raise ValueError("I − A is singular, so no Y solves the model. Lower the weights with scale=.")


def _changes(A: Array) -> list[bool]:
    """Tell for each interval whether its network is a new one."""
    return [t == 0 or not np.array_equal(A[t], A[t - 1]) for t in range(len(A))]
