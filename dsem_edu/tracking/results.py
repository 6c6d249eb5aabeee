"""What a run stores."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from dsem_edu.arrays import Array
from dsem_edu.checks import check_count, check_memory
from dsem_edu.labels import Names
from dsem_edu.solvers.estimate import Estimate
from dsem_edu.tracking.tracker import Tracker

STORE_LESS = "Store less with keep=[…] or sparse=True; score= sees it all."


class Deferred:
    """A field of `Run` that may be given as a function, which is called when it is first read."""

    def __get__(self, run: object, owner: type) -> tuple[str, ...]:
        if run is None:
            return ()  # the field's default
        if callable(found := vars(run)["warnings"]):
            found = vars(run)["warnings"] = tuple(found())
        return found

    def __set__(self, run: object, value: tuple[str, ...] | Callable[[], list[str]]) -> None:
        vars(run)["warnings"] = value


@dataclass(frozen=True, repr=False, eq=False)
class Run:
    """The estimates of a run.

    Attributes
    ----------
    A : array, shape (K, N, N), or a list of K sparse arrays
        The kept networks; by default all T.
    b : array, shape (K, N)
    t : array, shape (K,)
        The kept intervals, as indices into Y.
    lam, iterations : array, shape (T,)
        The λ and the number of inner iterations in every interval.
    scores : array or None
        What ``score`` returned in every interval: as objects, if they differ in shape.
    beta : array, shape (T,)
        The β in force in every interval; NaN for a method that has none.
    change_points : array of int
        The intervals that began with a jump, as indices into Y. Only ``beta="auto"`` and
        ``smoothing=True`` look for them.
    intercept : array, shape (K, N), or None
        Each node's constant, with ``intercept=True``.
    nodes : tuple or None
        The labels of the rows and columns of A, if the data were data frames.
    warnings : tuple of str
        The reasons, if any, to distrust the run. With ``warn=False`` they are looked for only
        when you read this, in Y as it then is.
    """

    A: Any
    b: Array
    t: NDArray[np.int_]
    lam: Array
    iterations: NDArray[np.int_]
    scores: Any
    beta: Array = field(default_factory=lambda: np.empty(0))
    change_points: NDArray[np.int_] = field(default_factory=lambda: np.empty(0, dtype=int))
    intercept: Array | None = None
    nodes: Names | None = None
    warnings: Deferred = Deferred()

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"warnings": self.warnings}

    def __repr__(self) -> str:
        return f"Run(T={len(self.lam)}, N={self.b.shape[1]}, kept={len(self.t)})"


class Recorder:
    """Collects a tracker's `Run` of T intervals, or of a stream if T is None.

    The arguments are those of `track`. ``remedy`` is the advice for a result that is too large.
    """

    def __init__(
        self,
        tracker: Tracker,
        T: int | None,
        keep: Iterable[int] | None = None,
        sparse: bool = False,
        score: Callable[[int, Estimate], Any] | None = None,
        remedy: str = STORE_LESS,
    ) -> None:
        self.wanted = None if keep is None else checked_indices(keep, T)
        self._tracker = tracker
        self._sparse = sparse
        self._score = score
        self._remedy = remedy
        N = len(tracker.estimate.b)
        room = T if self.wanted is None else len(self.wanted)
        self._A: Any = []
        if not sparse and room is not None:
            check_memory(room * N * N, remedy)
            self._A = np.empty((room, N, N))
        self._stored = 0.0
        self._kept: list[tuple[Any, ...]] = []  # t, b and the intercept
        self._rows: list[tuple[float, int, float, Any]] = []

    def __len__(self) -> int:
        return len(self._rows)

    def add(self, estimate: Estimate) -> None:
        """Store one interval. It counts only once its row is added, which is done last."""
        tracker = self._tracker
        t = len(self)
        if self.wanted is None or t in self.wanted:
            if isinstance(self._A, list):
                self._A.append(csr_array(estimate.A) if self._sparse else estimate.A)
                # A sparse array holds each weight and its index.
                self._stored += 1.5 * self._A[-1].nnz if self._sparse else estimate.A.size
                check_memory(self._stored, self._remedy, f"The first {len(self._A):,} networks")
            else:
                self._A[len(self._kept)] = estimate.A
            self._kept.append((t, estimate.b, tracker.intercept))
        score = self._score(t, estimate) if self._score else None
        self._rows.append((tracker.lam, tracker.iterations, tracker.beta, score))

    def run(self) -> Run:
        """Return the intervals that are complete, of which there must be one."""
        tracker = self._tracker
        kept = [row for row in self._kept if row[0] < len(self)]
        t, b, constants = ([row[k] for row in kept] for k in range(3))
        lam, iterations, beta, scores = zip(*self._rows, strict=True)
        A = self._A[: len(kept)]
        shape = (len(kept), len(tracker.estimate.b))
        return Run(
            A=A if self._sparse else np.asarray(A),
            b=np.reshape(b, shape),
            t=np.array(t, dtype=int),
            lam=np.array(lam),
            iterations=np.array(iterations),
            scores=_stacked(scores) if self._score else None,
            beta=np.array(beta),
            change_points=np.array(tracker.change_points, dtype=int),
            intercept=None if tracker.intercept is None else np.reshape(constants, shape),
            nodes=tracker.nodes,
        )


def _stacked(scores: tuple[object, ...]) -> np.ndarray:
    try:
        return np.array(scores)
    except (ValueError, TypeError):
        return np.fromiter(scores, dtype=object)


def checked_indices(keep: Any, T: int | None) -> set[int]:
    """Return the indices into Y that ``keep`` lists, none of them negative."""
    if not isinstance(keep, Iterable):
        raise ValueError(f"keep must list intervals, such as keep=[{keep}] or range(0, T, 10).")
    name = "An index in keep, for a Y that has no length," if T is None else "An index in keep"
    indices = [check_count(name, t, least=-(T or 0)) for t in keep]
    if T is not None and max(indices, default=-1) >= T:
        raise ValueError(f"keep asks for Y[{max(indices)}], but the last interval is Y[{T - 1}].")
    return {t % T if T else t for t in indices}
