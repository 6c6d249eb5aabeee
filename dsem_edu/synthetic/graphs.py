"""The graph whose edges the simulation switches on and off."""

from typing import Any

import numpy as np

from dsem_edu.arrays import Array

SEED_MATRIX = np.array([[0, 0, 1, 1], [0, 0, 1, 1], [0, 1, 0, 1], [1, 0, 1, 0]], dtype=float)


def kronecker(N: int = 64, *, seed: int | np.random.Generator | None = 0) -> Array:
    """Return the 0/1 adjacency matrix of the paper's Kronecker graph.

    For N = 4, 16, 64, … it is a Kronecker power of the paper's 4×4 seed matrix. For any other N
    it is the graph among N nodes of the next power, which ``seed`` picks.

    >>> int(kronecker(64).sum())
    512
    """
    graph = SEED_MATRIX.copy()
    while len(graph) < N:
        graph = np.kron(graph, SEED_MATRIX)
    chosen = np.sort(np.random.default_rng(seed).permutation(len(graph))[:N])
    return graph[np.ix_(chosen, chosen)]


def adjacency(graph: Any) -> Array:
    """Return a user's array, sparse array or NetworkX graph as A, where A[i, j] is j → i."""
    if hasattr(graph, "adjacency"):
        index = {node: i for i, node in enumerate(graph)}
        A = np.zeros((len(index), len(index)))
        for source, target, weight in graph.to_directed().edges(data="weight", default=1.0):
            A[index[target], index[source]] += weight
    else:
        A = np.array(graph.toarray() if hasattr(graph, "toarray") else graph, dtype=float)
    if A.ndim != 2 or A.shape[0] != A.shape[1] or len(A) < 2:
        raise ValueError(f"graph must be (N, N) with N ≥ 2, but its shape is {A.shape}.")
    if not np.isfinite(A).all():
        raise ValueError("graph holds NaN or infinity. Use 0 where there is no edge.")
    if A.diagonal().any():
        raise ValueError("graph has a self-loop, which the model rules out. Zero its diagonal.")
    return A
