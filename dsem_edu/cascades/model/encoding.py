"""Turn adoption times into the model's Y and X, one interval at a time."""

import numbers
import re
import warnings
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from dsem_edu.arrays import Array
from dsem_edu.cascades.records import Cascades
from dsem_edu.cascades.records.intervals import locate
from dsem_edu.checks import check_memory

ENCODINGS = ("earliness", "paper")
COPIES = 6  # of a dense (N, C) array that exist at once: Y, X, residuals and temporaries


class NamedInfluences(NamedTuple):
    """A user's X, once its rows and columns have been matched to nodes and cascades."""

    values: Array | sparse.csc_array
    nodes: tuple[str, ...]
    ids: pd.Index

    def aligned(self, nodes: tuple[str, ...], ids: pd.Index) -> Array | sparse.csc_array:
        """Return the rows of these nodes and the columns of these cascades."""
        rows = pd.Index(self.nodes).get_indexer(pd.Index(nodes))
        columns = self.ids.get_indexer(ids)
        if columns.min() < 0:
            raise ValueError(f"X has no column for the cascade {ids[columns.argmin()]!r}.")
        return self.values[rows][:, columns]


Influences: TypeAlias = "str | ArrayLike | pd.DataFrame | sparse.sparray | NamedInfluences | None"


class Encoder:
    """Build Y and X for any interval on request, so that no (T, N, C) array ever exists.

    **Earliness**: y = exp(−delay / τ) for a node that adopted in the interval, with the delay
    counted from the cascade's first adoption, and 0 for every other node. There is a column
    for each cascade that was adopted in the interval. x = 1 for a cascade's first adopters.

    **The paper's**: y is the time of adoption, counted from the first of all, or 100 t_max for
    a node that did not adopt in the interval. Every cascade has a column. x ~ U[0, 0.01].

    Delays and τ are in the file's unit, or in days for dates. The paper's encoding counts
    dates in hours.

    Attributes
    ----------
    node, cascade, interval, delay, y : arrays
        An entry for each adoption, sorted by cascade and then by time. ``node`` is an index into
        ``nodes``, which may list some that never adopt, and ``cascade`` is an index into ``ids``.
    X : array or sparse array, shape (N, C), or None where it marks the first adopters
    """

    def __init__(
        self,
        cascades: Cascades,
        bounds: np.ndarray,
        encoding: str,
        tau: float | None,
        X: Influences,
        seed: int | None,
        nodes: tuple[str, ...] | None = None,
    ) -> None:
        if encoding not in ENCODINGS:
            raise ValueError(f"encoding must be 'earliness' or 'paper', not {encoding!r}.")
        frame = cascades.to_frame()  # Sorted by cascade, then time.
        self.records = cascades
        self.bounds = bounds
        self.encoding = encoding
        self.dated = cascades.dated
        self.nodes = nodes or cascades.nodes
        self.node = pd.Index(self.nodes).get_indexer(pd.Index(frame["node"]))
        self.cascade, self.ids = pd.factorize(frame["cascade"])
        times = frame["time"].to_numpy()
        day = np.timedelta64(1, "D") if cascades.dated else 1.0
        first = np.searchsorted(self.cascade, self.cascade)
        self.delay = (times - times[first]) / day

        self.interval = locate(bounds, times)
        order = np.argsort(self.interval, kind="stable")
        self._rows = np.split(
            order, np.searchsorted(self.interval[order], range(1, len(bounds) - 1))
        )

        self.tau: float | None = None
        if encoding == "earliness":
            self.tau = _checked_tau(tau, self.delay, cascades.dated)
            self.y = np.exp(-self.delay / self.tau)
            self.y[self.y < 1e-30] = 0  # Products of such numbers underflow, which is slow.
        elif tau is not None:
            raise ValueError("The paper's encoding has no tau. Leave it out.")
        else:
            self._check_dense("The paper's encoding")
            self.y = (times - times.min()) / day * (24 if cascades.dated else 1)
        self.X = self._susceptibility(X, seed)

    def __len__(self) -> int:
        return len(self._rows)

    def adoptions(self, k: int) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """Return the cascade, node, delay and y of interval k's adoptions, in their order."""
        rows = self._rows[k]
        return self.cascade[rows], self.node[rows], self.delay[rows], self.y[rows]

    def counts(self) -> np.ndarray:
        """Return the number of adoptions in each interval."""
        return np.bincount(self.interval, minlength=len(self))

    def columns(self) -> np.ndarray:
        """Return a number, from 0, for each adoption's pair of cascade and interval."""
        changes = np.diff(self.cascade * len(self) + self.interval) > 0
        return np.append(0, changes.cumsum())

    def width(self, k: int) -> int:
        """Return the number of cascades that were adopted in interval k."""
        return len(np.unique(self.cascade[self._rows[k]]))

    def in_view(self) -> float:
        """Return the share of followers with an earlier adopter of their cascade in their interval.

        Only those can show an edge. Without any follower the share is 1.
        """
        group = self.columns()
        seen = (self.delay > self.delay[np.searchsorted(group, group)])[self.delay > 0]
        return float(seen.mean()) if len(seen) else 1.0

    def matrices(self, k: int) -> tuple[Any, Any, np.ndarray]:
        """Return Y and X, each (N, C_k) and maybe sparse, and the cascades of their columns."""
        rows = self._rows[k]
        if self.encoding == "paper":
            columns, column = np.arange(len(self.ids)), self.cascade[rows]
        else:
            columns, column = np.unique(self.cascade[rows], return_inverse=True)
        where, shape = (self.node[rows], column), (len(self.nodes), len(columns))

        if self.encoding == "paper":
            Y = np.full(shape, 100 * self.y.max())
            Y[where] = self.y[rows]
        else:
            Y = sparse.csr_array((self.y[rows], where), shape=shape)
        if self.X is not None:
            return Y, self.X[:, columns], columns
        X = sparse.csr_array((1.0 * (self.delay[rows] == 0), where), shape=shape)
        X.eliminate_zeros()
        return Y, X, columns

    def frames(self, k: int) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Return Y and X as tables, with a row for each node and a column for each cascade."""
        Y, X, columns = self.matrices(k)
        check_memory(COPIES * Y.shape[0] * Y.shape[1], "Use a shorter interval.", "These tables")
        index, names = pd.Index(self.nodes, name="node"), self.ids[columns].rename("cascade")
        Y, X = (M.toarray() if sparse.issparse(M) else M for M in (Y, X))
        return pd.DataFrame(Y, index, names), pd.DataFrame(X, index, names)

    def _check_dense(self, what: str) -> None:
        remedy = "Keep fewer nodes or cascades with .select(top=..., min_size=...)."
        check_memory(COPIES * len(self.nodes) * len(self.ids), remedy, what)

    def _susceptibility(self, X: Any, seed: int | None) -> Any:
        """Return X for all cascades, (N, C), or None where it marks the first adopters."""
        shape = (len(self.nodes), len(self.ids))
        if X is None:
            X = "random" if self.encoding == "paper" else "first"
        if isinstance(X, str):
            if X == "random":
                self._check_dense("A random X")
                return np.random.default_rng(seed).uniform(0, 0.01, shape)
            if X in ("first", "none"):
                return None if X == "first" else sparse.csc_array(shape)
            raise ValueError(f"X must be 'first', 'random', 'none' or a table, not {X!r}.")
        if isinstance(X, NamedInfluences):
            return X.aligned(self.nodes, self.ids)
        named = isinstance(X, pd.DataFrame)
        if named:
            X = _aligned(X, self.nodes, self.ids)
        try:
            X = sparse.csc_array(X, dtype=float) if sparse.issparse(X) else np.array(X, dtype=float)
        except (TypeError, ValueError):
            raise ValueError("X must hold only numbers, with nodes as its index.") from None
        if X.shape != shape:
            raise ValueError(
                f"X has shape {X.shape}, but there are {shape[0]} nodes and {shape[1]} cascades. "
                "Give a DataFrame with the nodes as its index and the cascades as its columns."
            )
        if not np.isfinite(X.data if sparse.issparse(X) else X).all():
            raise ValueError("X holds blanks, NaN or infinity. Use 0 for no outside influence.")
        if not named:
            _warn_of_order(X, self.nodes, "rows", "nodes")
            _warn_of_order(X.T, list(self.ids), "columns", "cascades")
        return X


def _warn_of_order(X: Any, names: Sequence[str], side: str, kind: str) -> None:
    """Warn if a person would sort the names otherwise, and that would change which row is whose."""

    def natural(i: int) -> list[Any]:
        parts = re.split(r"(\d+)", names[i].casefold())
        return [float(part) if k % 2 else part for k, part in enumerate(parts)]

    order = sorted(range(len(names)), key=natural)
    if (X[order] != X).sum():
        early, late = next((b, a) for a, b in pairwise(order) if a > b)
        warnings.warn(
            f"X has no names, so its {side} were matched to the {kind} sorted as text, in which "
            f"{names[early]!r} comes before {names[late]!r}. To be sure of the match, give a "
            "DataFrame with the nodes as its index and the cascades as its columns.",
            stacklevel=6,
        )


def _aligned(X: pd.DataFrame, nodes: tuple[str, ...], ids: pd.Index) -> pd.DataFrame:
    X = X.rename(index=str, columns=str)
    for kind, side, wanted, given in (
        ("node", "index", pd.Index(nodes), X.index),
        ("cascade", "columns", ids, X.columns),
    ):
        if given.has_duplicates:
            raise ValueError(f"X names the {kind} {given[given.duplicated()][0]!r} twice.")
        if len(missing := wanted.difference(given)):
            raise ValueError(
                f"X lacks {len(missing):,} of the {kind}s in its {side}, such as {missing[0]!r}. "
                "It needs a row for each node and a column for each cascade."
            )
    return X.loc[list(nodes), ids]


def _checked_tau(tau: Any, delay: np.ndarray, dated: bool) -> float:
    if tau is None:
        if not (delay > 0).any():
            raise ValueError(
                "No node adopts later than another in the same cascade, so nothing shows who "
                "follows whom. Check which columns hold the cascade and the time."
            )
        return float(np.median(delay[delay > 0]) / 2)
    if isinstance(tau, bool) or not isinstance(tau, numbers.Real) or not 0 < float(tau) < np.inf:
        unit = "days" if dated else "the file's own unit"
        raise ValueError(f"tau must be a positive number, in {unit}, not {tau!r}.")
    return float(tau)
