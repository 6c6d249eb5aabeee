"""Exercises of lesson 15: screen the sources, solve a block of rows, and map over the blocks."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import nnls

from dsem_edu.exercises.catalogue._slips import slips
from dsem_edu.exercises.declaration import Exercise

exercise = partial(Exercise, lesson="15_scaling_up")


def small_lasso(S: np.ndarray, r: np.ndarray, lam: float) -> np.ndarray:
    """Minimise ½ aᵀ S a − rᵀ a + λ sum(a) over a ≥ 0. The lesson gives this function."""
    if len(r) == 0:
        return np.zeros(0)
    root = np.linalg.cholesky(S + 1e-9 * np.eye(len(r)))
    return nnls(root.T, np.linalg.solve(root, r - lam))[0]


def screen_sources(i: int, met: np.ndarray, products: np.ndarray, lam: float) -> np.ndarray:
    return (products > lam) & (met != i)


def solve_rows(Y: sparse.csr_array, rows: range, lam: float) -> dict:
    edges = {}
    block = Y[list(rows)] @ Y.T
    for k, i in enumerate(rows):
        row = block[[k]]
        keep = screen_sources(i, row.indices, row.data, lam)
        sources = row.indices[keep]
        S = (Y[sources] @ Y[sources].T).toarray()
        for j, weight in zip(sources, small_lasso(S, row.data[keep], lam), strict=True):
            if weight > 0:
                edges[i, j] = weight
    return edges


def map_and_reduce(solve: Callable, N: int, size: int, mapper: Callable) -> dict:
    blocks = [range(first, min(first + size, N)) for first in range(0, N, size)]
    edges: dict = {}
    for part in mapper(solve, blocks):
        edges.update(part)
    return edges


def _screen_with(slip: str, i: int, met: np.ndarray, products: np.ndarray, lam: float) -> Any:
    compare = {"tie": np.greater_equal, "reversed": np.less_equal}.get(slip, np.greater)
    others = {"itself": True, "place": np.arange(len(met)) != i}.get(slip, met != i)
    return compare(products, lam) & others


def _rows_with(slip: str, Y: sparse.csr_array, rows: range, lam: float) -> dict:
    edges = solve_rows(Y, range(len(rows)) if slip == "from_zero" else rows, lam)
    if slip == "place":
        return {(rows.index(i), j): weight for (i, j), weight in edges.items()}
    return {(j, i): weight for (i, j), weight in edges.items()} if slip == "swapped" else edges


def _map_with(slip: str, solve: Callable, N: int, size: int, mapper: Callable) -> dict:
    end = {"dropped": N // size * size, "beyond": -(-N // size) * size}.get(slip, N)
    return map_and_reduce(solve, end, size, map if slip == "own_loop" else mapper)


def _products(rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    yield 2, np.array([0, 2, 5, 7]), np.array([0.9, 2.0, 0.1, 0.6]), 0.5
    yield 9, np.array([9, 1, 4]), np.array([3.0, 1.0, 1.5]), 1.0  # One is exactly at λ.
    yield 30, rng.permutation(50), 1 + rng.random(50), 1.2


def _blocks(rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    yield sparse.csr_array([[1.0, 0], [0.5, 0], [0, 1]]), range(1, 3), 0.1
    for N, C in [(6, 6), (20, 40)]:
        Y = rng.uniform(0.2, 1, (N, C)) * (rng.random((N, C)) < 0.3) + np.eye(N, C)
        yield sparse.csr_array(Y), range(2, N - 1), 0.15


def _label_rows(rows: range) -> dict:
    """Stand in for a solver. Its edges show which block each row was in."""
    return {(int(i), int(rows[0])): 1.0 for i in rows}


def _doubling_map(solve: Callable, blocks: Iterable[range]) -> Iterator[dict]:
    """Stand in for a pool of workers. It doubles the weights, which shows that it was used."""
    return ({edge: 2 * weight for edge, weight in solve(rows).items()} for rows in blocks)


def _splits(rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    yield _label_rows, 5, 2, map
    yield _label_rows, 6, 3, _doubling_map
    yield _label_rows, int(rng.integers(3, 9)), 10, _doubling_map


EXERCISES = [
    exercise(
        screen_sources,
        cases=_products,
        hints=["A source must pass two tests.", "Join two arrays of True and False with `&`."],
        explanation="A node's product with itself is large, so the first test lets it through.",
        mistakes=slips(
            _screen_with,
            itself="You keep node i. No node is its own source.",
            place="You leave out place i of the array. Leave out the place where `met` is i.",
            tie="At a product of exactly λ the cost starts flat, so the weight stays at zero.",
            reversed="You mark the sources to drop. Mark those to keep.",
        ),
    ),
    exercise(
        solve_rows,
        cases=_blocks,
        hints=[
            "`enumerate(rows)` gives both k, the place in the block, and i, the node.",
            "`r` is `row.data[keep]`. `S` is `Y[sources]` times its transpose, made dense.",
            "Go through `zip(sources, weights)`, and store the weights that are above zero.",
        ],
        explanation="The only dense array is `S`, whose size is set by the candidates, not by $N$.",
        mistakes=slips(
            _rows_with,
            swapped="Your keys are (source, target). Write (i, j), as in `A[i, j]`.",
            place="Your keys hold k, the row's place in the block. Use i, the node.",
            from_zero="You solve the first rows of A. Solve those that `rows` names.",
        ),
    ),
    exercise(
        map_and_reduce,
        cases=_splits,
        seconds=20,  # The lesson maps it over 1,000 rows, also in a browser.
        hints=["The blocks start at `range(0, N, size)`.", "`edges.update(part)` adds one block."],
        explanation="No two blocks share a row, so the order of merging makes no difference.",
        mistakes=slips(
            _map_with,
            dropped="You lose the last rows when `size` does not divide N.",
            beyond="Your last block runs past the last row, N − 1.",
            own_loop="You call `solve` yourself. Hand it to `mapper`, which may have many workers.",
        ),
    ),
]
