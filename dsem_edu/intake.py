"""Y and X as every entry point takes them: checked, matched by labels, and centred if asked."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from dsem_edu.arrays import Array
from dsem_edu.checks import check_count
from dsem_edu.labels import Labels, Names, aligned
from dsem_edu.solvers import Estimate, InstantLoss


class Interval(NamedTuple):
    """One interval, ready for a solver."""

    loss: InstantLoss
    nodes: Names | None
    means: tuple[Array, Array] | None = None  # of the rows of Y and X, if they were removed

    def intercept(self, estimate: Estimate) -> Array | None:
        """Return the constants that leave each node's residuals with a mean of zero."""
        if self.means is None:
            return None
        y, x = self.means
        return y - estimate.A @ y - estimate.b * x


class Feed(NamedTuple):
    """What a tracker knows of its data before they come."""

    N: int
    X: Any
    labels: Labels
    centre: bool

    @classmethod
    def checked(cls, X: Any, nodes: Any, centre: bool) -> "Feed":
        """Check a tracker's X, or its number of nodes."""
        if (X is None) == (nodes is None):
            raise ValueError("Give either X, shape (N, C), or nodes=N and an X with each update.")
        own = None if X is None else as_matrix("X", X).copy()
        N = check_count("The number of nodes", nodes if own is None else own.shape[0], 2)
        if centre and own is not None and own.shape[1] < 2:
            raise ValueError(
                "intercept=True needs at least two cascades in an interval, since the constants "
                "would explain a single one completely. Join several intervals into one."
            )
        return cls(N, own, Labels.of(X), centre)

    def interval(self, Y: Any, X: Any, nodes: Names | None) -> Interval:
        """Check one interval. ``nodes`` are the labels so far, and X may be None for our own."""
        of_Y = Labels.of(Y)
        of_X = self.labels if X is None else Labels.of(X)
        Y = as_matrix("Y", Y)
        X = self.X if X is None else as_matrix("X", X)
        if X is None:
            raise ValueError("This tracker has no X of its own. Call update(Y, X).")
        Y, X, nodes = aligned(Y, of_Y, X, of_X, nodes)
        check_shapes(Y, X, self.N)
        if not self.centre:
            return Interval(InstantLoss(Y, X), nodes)
        y, x = (matrix.sum(axis=1) / max(Y.shape[1], 1) for matrix in (Y, X))
        return Interval(InstantLoss(centred(Y), centred(X)), nodes, (y, x))


def as_matrix(name: str, given: Any) -> Any:
    """Return a finite (N, C) array of floats, which is sparse if the input was."""
    if sparse.issparse(given):
        matrix = sparse.csr_array(given)
        values = matrix.data
    else:
        if np.ma.is_masked(given):
            raise ValueError(f"{name} has masked entries. Fill them in; the model has no gaps.")
        try:
            matrix = values = np.asarray(given)
        except ValueError:
            raise ValueError(f"The rows of {name} differ in length. Make it (N, C).") from None
    if matrix.dtype.kind not in "biuf":
        raise ValueError(f"{name} must hold real numbers, but its dtype is {matrix.dtype}.")
    if matrix.ndim != 2:
        hints = {
            "Y": " For all intervals at once, use track(Y, X).",
            "X": " If X changes over time, use Tracker(nodes=N) and update(Y, X).",
        }
        hint = hints[name] if matrix.ndim == 3 else ""
        raise ValueError(
            f"{name} must have a row for each node and a column for each cascade, shape (N, C), "
            f"but its shape is {matrix.shape}.{hint}"
        )
    values = values.astype(float, copy=False)
    energy = np.vdot(values, values)
    if not math.isfinite(energy) and not np.isfinite(values).all():
        raise ValueError(
            f"{name} holds NaN or infinity. Leave out the cascades or nodes that have gaps, since "
            "any number in their place would be read as real. If a gap means that a node did not "
            "adopt, use read_cascades and track_cascades, which are made for such records."
        )
    if energy > 1e140:
        raise ValueError(f"{name} holds numbers too large to square and sum. Rescale it.")
    return matrix.astype(float, copy=False)


def centred(matrix: Any) -> Any:
    """Return C − 1 columns that hold all of an (N, C) matrix but the mean of each row.

    They are the centred rows, turned by a Householder reflection so that the first column is zero.
    Noise that was independent stays so, and sums over the columns are those of the centred rows.

    >>> centred(np.array([[9.0, 11.0]])) ** 2
    array([[2.]])
    """
    rows = matrix.toarray() if sparse.issparse(matrix) else matrix
    C = rows.shape[1]
    if C == 0:
        return rows
    rows = rows - rows[:, :1]  # A constant row becomes exactly zero.
    rows -= rows.mean(axis=1, keepdims=True)
    return rows[:, 1:] - rows[:, :1] / (math.sqrt(C) + 1)


def check_shapes(Y: Any, X: Any, nodes: int) -> None:
    """Refuse a Y and an X that are not both (N, C)."""
    if Y.shape != X.shape:
        remedy = (
            "Y looks transposed: swap its last two axes."
            if Y.shape == X.shape[::-1]
            else "Both need a row for each node and a column for each cascade."
        )
        raise ValueError(f"An interval of Y has shape {Y.shape}, but X has {X.shape}. {remedy}")
    if Y.shape[0] != nodes:
        raise ValueError(
            f"Y and X have {Y.shape[0]} rows, but the tracker has {nodes} nodes. "
            "Give every node a row in every interval."
        )
