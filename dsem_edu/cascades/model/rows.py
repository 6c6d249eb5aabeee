"""The default model, solved one row at a time straight from the adoptions.

Row i of A needs only the nodes that shared a cascade with i. For any other source j, Σᵢⱼ = 0, so
the optimality conditions hold at aᵢⱼ = 0. No array here has a place for every pair of nodes.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from dsem_edu.arrays import Array
from dsem_edu.cascades.model.encoding import Encoder
from dsem_edu.solvers.algorithms.working_set import solve_row

MOST = 200  # sources for which a row is solved by factorising


class RowSettings(NamedTuple):
    """What the rows of one interval have in common."""

    t: int
    beta: float
    lam: float
    ridge: float  # what is left of Σ⁰
    elastic: bool
    tol: float


class SparseRecords:
    """The Y and X of all intervals side by side: a column for each cascade in each interval.

    It is all that a worker needs, and it is the same for every block and interval.

    Attributes
    ----------
    column, node, delay, y, x : arrays
        An entry for each adoption. Those of column c are at ``starts[c] : starts[c + 1]``.
    interval : array
        The interval of each column.
    Y : sparse array, shape (N, columns)
    adoption : array
        Which adoption each stored entry of Y is.
    """

    def __init__(self, encoder: Encoder) -> None:
        self.column = encoder.columns()
        self.starts = np.append(0, np.bincount(self.column).cumsum())
        self.interval = encoder.interval[self.starts[:-1]]
        self.node = encoder.node
        self.delay = encoder.delay
        self.y = encoder.y
        self.x = (encoder.delay == 0) & (encoder.X is None)  # X is "first" or "none".
        self.adoption = np.argsort(self.node, kind="stable")
        firsts = np.append(0, np.bincount(self.node, minlength=len(encoder.nodes)).cumsum())
        self.Y = csr_array(
            (self.y[self.adoption], self.column[self.adoption], firsts),
            shape=(len(encoder.nodes), len(self.interval)),
        )
        self._window: Window | None = None

    def window(self, settings: RowSettings) -> "Window":
        """Return the window at an interval. The last one is kept, since all its blocks need it."""
        window = self._window
        if window is None or window.settings != settings:
            window = self._window = Window(self, settings)
        return window

    def __setstate__(self, state: dict[str, Any]) -> None:
        # joblib hands over memory maps, which are slower to index than arrays on the same memory.
        for name, value in state.items():
            setattr(self, name, np.asarray(value) if isinstance(value, np.memmap) else value)


class Window:
    """The records as they count at one interval: discounted by their age, and without the future.

    Attributes
    ----------
    discount : array
        For each column.
    Z : sparse array, shape (N, columns)
        Y times the root of the discount, so that Z Zᵀ is Σ without its ridge.
    energy, diagonal, price : arrays, shape (N,)
        Each node's discounted sum of y², its entry in the Hessian, and λ times its size sⱼ.
    """

    def __init__(self, records: SparseRecords, settings: RowSettings) -> None:
        Y = records.Y
        ages = settings.t - records.interval
        self.settings = settings
        self.discount = settings.beta ** ages.clip(min=0) * (ages >= 0)
        z = Y.data * np.sqrt(self.discount)[Y.indices]
        self.Z = csr_array((z, Y.indices, Y.indptr), shape=Y.shape)
        squares = self.discount[records.column] * records.y**2
        self.energy = np.bincount(records.node, squares, Y.shape[0])
        self.diagonal = settings.ridge + self.energy * (2 if settings.elastic else 1)
        self.price = settings.lam * np.sqrt((self.energy + 1) / (self.energy.mean() + 1))


class SparseGram:
    """The products of some sources, as Z Zᵀ plus a diagonal. Z holds their discounted y.

    A cascade that only one of the sources adopted adds only to the diagonal, so Z leaves it out.
    """

    def __init__(self, window: Window, sources: np.ndarray) -> None:
        self._size = len(sources)
        row, entries = _ranges(window.Z.indptr, sources)
        kept, self._column = _shared(pd.factorize(window.Z.indices[entries])[0])
        self._row = row[kept]
        self._z = window.Z.data[entries[kept]]
        self._diagonal = window.diagonal[sources]
        self._rest = self._diagonal - np.bincount(self._row, self._z**2, self._size)

    def times(self, active: np.ndarray, a: Array) -> Array:
        """Return Σ a."""
        weights = np.zeros(self._size)
        weights[active] = a
        fitted = np.bincount(self._column, self._z * weights[self._row])
        products = np.bincount(self._row, self._z * fitted[self._column], self._size)
        return products + self._rest * weights

    def among(self, active: np.ndarray) -> Array:
        """Return the active part of Σ."""
        place = np.full(self._size, -1)
        place[active] = np.arange(len(active))
        entries = np.flatnonzero(place[self._row] >= 0)
        kept, column = _shared(self._column[entries])
        Z = np.zeros((len(active), column.max(initial=0) + 1))
        Z[place[self._row[entries[kept]]], column] = self._z[entries[kept]]
        products = Z @ Z.T
        np.fill_diagonal(products, self._diagonal[active])
        return products


def solve_block(
    first: int, start: csr_array, settings: RowSettings, records: SparseRecords
) -> tuple[csr_array, Array]:
    """Return the rows of A and b from ``first`` on, given those of the last interval's A.

    b is NaN for a node whose x has always been 0.
    """
    window = records.window(settings)
    sources = []
    weights = []
    b = np.empty(start.shape[0])
    for k in range(len(b)):
        stored = slice(start.indptr[k], start.indptr[k + 1])
        j, a, b[k] = _solve(records, window, first + k, start.indices[stored], start.data[stored])
        sources.append(j)
        weights.append(a)
    firsts = np.cumsum([0, *map(len, sources)], dtype=np.int32)
    entries = (np.concatenate(weights), np.concatenate(sources, dtype=np.int32), firsts)
    return csr_array(entries, shape=start.shape).sorted_indices(), b


def _solve(
    records: SparseRecords, window: Window, i: int, last_sources: np.ndarray, last_weights: Array
) -> tuple[np.ndarray, Array, float]:
    """Return the sources of node i, their weights, and bᵢ."""
    own = records.adoption[records.Y.indptr[i] : records.Y.indptr[i + 1]]
    own = own[window.discount[records.column[own]] > 0]
    discount = window.discount[records.column[own]]
    xx = discount @ records.x[own]  # It is also Qᵢᵢ, since y = 1 wherever x = 1.

    # Pair each of i's adoptions with every adoption in the same column.
    whose, theirs = _ranges(records.starts, records.column[own])
    mine = own[whose]
    discount = discount[whose]
    which, sources = pd.factorize(records.node[theirs])
    Sigma = np.bincount(which, discount * records.y[mine] * records.y[theirs])
    Q = np.bincount(which, discount * records.x[mine] * records.y[theirs])
    led = np.heaviside(records.delay[mine] - records.delay[theirs], 0.5)
    share = (np.bincount(which, discount * led) + 0.5) / (np.bincount(which, discount) + 1)
    gain = Sigma - Q - window.price[sources] / (2 * share)

    # Where Qᵢⱼ = 0, other sources can only lower the gain, so it has to be positive now.
    others = sources != i
    if not (gain[others] > 0).any():
        return sources[:0], gain[:0], 1.0 if xx > 0 else np.nan
    passed = others & ((gain > 0) | (Q > 0))
    sources = sources[passed]
    start = np.zeros(len(sources))
    if len(last_sources):
        place = np.searchsorted(last_sources, sources).clip(max=len(last_sources) - 1)
        start = np.where(last_sources[place] == sources, last_weights[place], 0)
    u = Q[passed] / np.sqrt(xx or 1)
    slack = window.settings.tol * (window.settings.lam or gain[passed].max())
    active, a = solve_row(SparseGram(window, sources), u, gain[passed], start, slack, MOST)
    return sources[active], a, 1 - a @ u[active] / np.sqrt(xx) if xx > 0 else np.nan


def _shared(columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return which entries share their column with another, and those columns numbered from 0.

    >>> _shared(np.array([5, 2, 5, 3, 2]))
    (array([0, 1, 2, 4]), array([1, 0, 1, 0]))
    """
    shared = np.bincount(columns) > 1
    kept = np.flatnonzero(shared[columns])
    return kept, shared.cumsum()[columns[kept]] - 1


def _ranges(starts: np.ndarray, groups: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Join the ranges ``starts[g] : starts[g + 1]``. Return whose each index is, and the index.

    >>> _ranges(np.array([0, 2, 3, 6]), np.array([2, 0]))
    (array([0, 0, 0, 1, 1]), array([3, 4, 5, 0, 1]))
    """
    ends = starts[groups + 1]
    sizes = ends - starts[groups]
    owner = np.arange(len(groups)).repeat(sizes)
    return owner, np.arange(len(owner)) + (ends - sizes.cumsum())[owner]
