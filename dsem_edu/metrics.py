"""Scores of an estimated network against the true one."""

from collections.abc import Callable
from typing import Any

import numpy as np

from dsem_edu.arrays import Array
from dsem_edu.labels import Labels


def mse(estimate: Any, truth: Any) -> Any:
    """Return the paper's mean squared error, ‖Â − A‖²_F / N².

    On a sparse network it is small even for the guess "no edges", so compare it with that.

    Parameters
    ----------
    estimate, truth : array, shape (N, N) or (T, N, N)
        One true network may serve for all T.

    Returns
    -------
    float, or array of shape (T,)

    Examples
    --------
    >>> mse(np.zeros((2, 2)), [[0, 1], [0, 0]])
    0.25
    """
    return _score(lambda A_hat, A: _energy(A_hat - A) / A.size, estimate, truth)


def relative_error(estimate: Any, truth: Any) -> Any:
    """Return ‖Â − A‖²_F / ‖A‖²_F, on which the guess "no edges" scores 1. NaN if A = 0.

    Parameters
    ----------
    estimate, truth : array, shape (N, N) or (T, N, N)
        One true network may serve for all T.

    Returns
    -------
    float, or array of shape (T,)

    Examples
    --------
    >>> relative_error([[0, 0.5], [0, 0]], [[0, 1], [0, 0]])
    0.25
    """
    return _score(lambda A_hat, A: _share(_energy(A_hat - A), _energy(A)), estimate, truth)


def precision(estimate: Any, truth: Any, *, threshold: float = 0.0) -> Any:
    """Return the share of found edges, those with |Â| > threshold, that are true. NaN if none.

    Parameters
    ----------
    estimate, truth : array, shape (N, N) or (T, N, N)
        One true network may serve for all T.
    threshold : float

    Returns
    -------
    float, or array of shape (T,)

    Examples
    --------
    >>> precision([[0, 0.5], [0.1, 0]], [[0, 1], [0, 0]])
    0.5
    """

    def score(A_hat: Array, A: Array) -> float:
        found = _sizes(A_hat) > threshold
        return _share(np.count_nonzero(_sizes(A)[found]), np.count_nonzero(found))

    return _score(score, estimate, truth)


def recall(estimate: Any, truth: Any, *, threshold: float = 0.0) -> Any:
    """Return the share of true edges that are found, with |Â| > threshold. NaN if A = 0.

    Parameters
    ----------
    estimate, truth : array, shape (N, N) or (T, N, N)
        One true network may serve for all T.
    threshold : float

    Returns
    -------
    float, or array of shape (T,)

    Examples
    --------
    >>> recall([[0, 0.5], [0.1, 0]], [[0, 1], [0, 0]])
    1.0
    """

    def score(A_hat: Array, A: Array) -> float:
        found = _sizes(A_hat)[_sizes(A) > 0] > threshold
        return _share(np.count_nonzero(found), found.size)

    return _score(score, estimate, truth)


def average_precision(estimate: Any, truth: Any) -> Any:
    """Rank the directed pairs by |Â|, and return the mean precision at the true edges.

    Tied pairs count as found together. Chance is the share of pairs that are edges. NaN if A = 0.

    Parameters
    ----------
    estimate, truth : array, shape (N, N) or (T, N, N)
        One true network may serve for all T.

    Returns
    -------
    float, or array of shape (T,)

    Examples
    --------
    >>> average_precision([[0, 0.1], [0.5, 0]], [[0, 1], [0, 0]])
    0.5
    """

    def score(A_hat: Array, A: Array) -> float:
        sizes = _sizes(A_hat)
        of_all, of_edges = np.sort(sizes), np.sort(sizes[_sizes(A) > 0])
        found = of_all.size - np.searchsorted(of_all, of_edges)
        right = of_edges.size - np.searchsorted(of_edges, of_edges)
        return _share(float((right / found).sum()), of_edges.size)

    return _score(score, estimate, truth)


def zero_guess(A: Array) -> Array:
    """Return the MSE of guessing "no edges" for each of the networks A, of shape (T, N, N)."""
    return np.einsum("tij,tij->t", A, A, dtype=float) / A[0].size


def _score(score: Callable[[Array, Array], float], estimate: Any, truth: Any) -> Any:
    """Apply a score of two matrices to a network or to each interval of a run."""
    rows, columns = Labels.of(estimate)
    if rows and columns and [set(side or ()) for side in Labels.of(truth)] == [{*rows}, {*columns}]:
        truth = truth.loc[list(rows), list(columns)]
    estimate = _networks("estimate", estimate)
    truth = _networks("truth", truth)
    if truth.shape not in (estimate.shape, estimate.shape[-2:]):
        raise ValueError(
            f"The estimate has shape {estimate.shape} and the truth {truth.shape}. They must "
            "match; if the run kept only some intervals, score against truth[run.t]."
        )
    if estimate.ndim == 2:
        return float(score(estimate, truth))
    pairs = zip(estimate, np.broadcast_to(truth, estimate.shape), strict=True)
    return np.array([score(A_hat, A) for A_hat, A in pairs])


def _networks(name: str, given: Any) -> Array:
    if hasattr(given, "A") and hasattr(given, "b"):
        raise ValueError(f"Pass the {name}'s matrices, such as run.A or data.A, not the object.")
    if isinstance(given, list) and given and hasattr(given[0], "toarray"):
        given = [matrix.toarray() for matrix in given]
    A = np.asarray(given.toarray() if hasattr(given, "toarray") else given, dtype=float)
    if A.ndim not in (2, 3) or A.shape[-1] != A.shape[-2]:
        raise ValueError(f"The {name} must be (N, N) or (T, N, N), but its shape is {A.shape}.")
    if not np.isfinite(A).all():
        raise ValueError(f"The {name} holds NaN or infinity. Use 0 where there is no edge.")
    return A


def _sizes(A: Array) -> Array:
    return np.abs(A[~np.eye(len(A), dtype=bool)])


def _energy(A: Array) -> float:
    return float(np.vdot(A, A))


def _share(part: float | np.integer, whole: float | np.integer) -> float:
    return float(part / whole) if whole else np.nan
