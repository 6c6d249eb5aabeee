"""A sequence of sparse networks, with names for their nodes and times for their intervals."""

import difflib
import numbers
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from dsem_edu.arrays import Array
from dsem_edu.cascades.records import timeline
from dsem_edu.cascades.records.intervals import locate
from dsem_edu.cascades.results.text_frame import TextFrame
from dsem_edu.checks import check_memory

NOT_DENSE = "Use .matrix(time, sparse=True) or .edges(), or track .select(top=3000)."


class Snapshots:
    """The part of `DynamicNetwork` that stores the estimates and looks them up."""

    def __init__(
        self,
        nodes: tuple[str, ...],
        bounds: np.ndarray,
        matrices: list[csr_array],
        adoptions: np.ndarray,
    ) -> None:
        self.nodes = nodes
        self.times = pd.Index(bounds[:-1], name="time")
        self._bounds = bounds
        self._matrices = matrices
        self._adoptions = adoptions
        self._names = np.array(nodes, dtype=object)

    def __len__(self) -> int:
        return len(self._matrices)

    @property
    def A(self) -> Array:
        """All the networks as one dense array, (T, N, N). ``A[t, i, j]`` is the edge j → i."""
        size = len(self) * len(self.nodes) ** 2
        check_memory(2 * size, NOT_DENSE, "Stacking all the networks")
        return np.stack([matrix.toarray() for matrix in self._matrices])

    def matrix(self, time: Any = None, *, sparse: bool = False) -> Any:
        """Return the (N, N) network at a time, or by default the mean over all intervals.

        With ``sparse=True`` it is a SciPy ``csr_array``, which suits any number of nodes.
        """
        if sparse:
            return self._at(time).copy()
        check_memory(len(self.nodes) ** 2, NOT_DENSE, "A dense network")
        return self._at(time).toarray()

    def edges(self, time: Any = None) -> pd.DataFrame:
        """Return the edges of every interval, or of the one that holds ``time``.

        Returns
        -------
        DataFrame
            ``time`` (the interval's start), ``source``, ``target`` and ``weight``, strongest first.
        """
        entries = self._entries(range(len(self)) if time is None else [self._index(time)])
        table = self._named(entries["i"], entries["j"], weight=entries["weight"])
        table.insert(0, "time", self.times[entries["k"].to_numpy()])
        return table

    def edge_counts(self) -> pd.Series:
        """Return the number of edges in each interval."""
        return pd.Series([matrix.nnz for matrix in self._matrices], self.times, name="edges")

    def weight(self, source: str, target: str) -> pd.Series:
        """Return the weight of the edge from source to target in each interval."""
        i, j = self._node(target), self._node(source)
        return pd.Series([matrix[i, j] for matrix in self._matrices], self.times, name="weight")

    def _at(self, time: Any) -> csr_array:
        return self._mean if time is None else self._matrices[self._index(time)]

    @cached_property
    def _mean(self) -> csr_array:
        return mean_network(self._matrices, self._adoptions)

    def _index(self, time: Any) -> int:
        """Return the interval that holds a time. A year or a month stands for its beginning."""
        bounds: Any = self._bounds
        first: Any
        last: Any
        if bounds.dtype.kind == "M":
            first, last = (timeline.date_bound(time, end, None) for end in ("start", "end"))
        elif isinstance(time, numbers.Real):
            first = last = time
        else:
            raise ValueError(f"The times here are numbers, so give a number, not {time!r}.")
        ends_in_time = first < bounds[-1] or (len(self) == 1 and first == bounds[-1])
        if not (last >= bounds[0] and ends_in_time):
            raise ValueError(
                f"No interval holds the time {time!r}. They run from {self._span}. "
                "For an interval by its number k, counted from 0, pass network.times[k]."
            )
        return int(locate(bounds, first))

    def _node(self, name: Any) -> int:
        if str(name) not in self.nodes:
            close = difflib.get_close_matches(str(name), self.nodes)
            hint = f"Did you mean {close[0]!r}?" if close else "network.nodes lists them."
            raise ValueError(f"There is no node {name!r}. {hint}")
        return self.nodes.index(str(name))

    def _entries(self, intervals: Any) -> pd.DataFrame:
        parts = [ranked(self._matrices[k]) for k in intervals]
        i, j, weight = (np.concatenate(column) for column in zip(*parts, strict=True))
        k = np.repeat(intervals, [len(part[0]) for part in parts])
        return pd.DataFrame({"k": k, "i": i, "j": j, "weight": weight})

    def _named(self, i: Any, j: Any, **columns: Any) -> TextFrame:
        return TextFrame({"source": self._names[j], "target": self._names[i], **columns})

    @property
    def _span(self) -> str:
        return " to ".join(map(timeline.show_time, self._bounds[[0, -1]]))


def mean_network(matrices: list[csr_array], adoptions: np.ndarray) -> csr_array:
    """Return the networks' mean by their adoptions, so that years of silence count for nothing."""
    mean = csr_array(matrices[0].shape)
    for matrix, share in zip(matrices, adoptions / adoptions.sum(), strict=True):
        mean = mean + share * matrix
    return mean


def ranked(matrix: Any, count: int | None = None) -> tuple[np.ndarray, np.ndarray, Array]:
    """Return the rows, columns and values of a sparse matrix's entries, the largest first."""
    entries = matrix.tocoo()
    size = np.abs(entries.data)
    large = np.arange(len(size))
    if count is not None and count < len(size):  # Sorting millions of edges is slow.
        large = np.flatnonzero(size >= np.partition(size, -count)[-count])
    order = large[np.lexsort((entries.row[large], entries.col[large], -size[large]))[:count]]
    return entries.row[order], entries.col[order], entries.data[order]
