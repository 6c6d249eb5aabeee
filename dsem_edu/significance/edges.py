"""Which edges of the model are real? Weights, standard errors and p-values for one network."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.special import ndtri, stdtr

from dsem_edu.arrays import Array
from dsem_edu.checks import check_memory
from dsem_edu.intake import as_matrix, check_shapes
from dsem_edu.significance import doubts
from dsem_edu.significance.discoveries import EvidenceWarning, check_fdr, cutoff
from dsem_edu.significance.refit import Profile, estimates, refit
from dsem_edu.solvers import L1, Likelihood, Loss, Statistics, mle, solve
from dsem_edu.tracking.selection import noise_level

MAX_NODES = 400  # The time grows as N² times the square of the number of edges.
ROUNDS = 10


@dataclass(frozen=True, repr=False, eq=False)
class SignificantEdges:
    """One network with its uncertainty. Each array is (N, N), and entry [i, j] is the edge j → i.

    Attributes
    ----------
    A : array
        The declared edges' weights, fitted without a penalty, and 0 elsewhere.
    stderr : array
        ``A ± 1.96 * stderr`` is a declared edge's 95% confidence interval. For any other pair it
        is the standard error that its weight would have, were it added. The diagonal is 0.
    p : array
        The two-sided p-value for "this weight is 0", given the other declared edges.
    notes : tuple of str
        Reasons to distrust the result. Each was also given as a warning.
    """

    A: Array
    stderr: Array
    p: Array
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        head = f"SignificantEdges(N={len(self.A)}, edges={np.count_nonzero(self.A)})"
        return "\n".join([head, *self.notes])


def significant_edges(Y: Any, X: Any, fdr: float = 0.05) -> SignificantEdges:
    """Fit one network to all of Y, and keep the edges that pass at a false discovery rate.

    The penalised likelihood proposes edges. They are refitted without the penalty, every pair is
    tested, and Benjamini and Hochberg's rule picks the next set, until the set stays the same.
    It warns if the data are too few, or do not look like one unchanging network. For records of
    adoptions, use the method of the same name on the result of `track_cascades`.

    Parameters
    ----------
    Y : array, shape (T, N, C) or (N, C)
    X : array, shape (N, C)
    fdr : float
        The share of false edges that you accept among those declared, on average.

    Examples
    --------
    >>> import dsem_edu as dsem
    >>> data = dsem.simulate("static", N=16, T=100)
    >>> fit = dsem.significant_edges(data.Y, data.X, fdr=0.05)
    >>> float(dsem.recall(fit.A, data.A[0]))
    1.0
    """
    fdr, (Y, X) = check_fdr(fdr), _checked(Y, X)
    N, n = len(X), len(Y) * X.shape[1]
    statistics = doubts.summed(Y, X)
    if n < N + 10:
        A, stderr, p = np.zeros((N, N)), np.full((N, N), np.inf), np.ones((N, N))
        notes = [f"Too few data to tell: {N} nodes need at least {N + 10} cascades, not {n}."]
    else:
        _check_rank(statistics)
        profile, stderr, p = _select(statistics, fdr)
        A, declared = profile.A, int(np.count_nonzero(profile.A))
        threshold = -ndtri(max(declared, 1) * fdr / (2 * N * (N - 1)))
        notes = doubts.too_few(A, stderr, threshold) + doubts.misfit(profile, Y, X)
    np.fill_diagonal(stderr, 0)
    for note in notes:
        warnings.warn(note, EvidenceWarning, stacklevel=2)
    return SignificantEdges(A, stderr, p, tuple(notes))


def _select(statistics: Statistics, fdr: float) -> tuple[Profile, Array, Array]:
    """Return the fit on the declared edges, with all standard errors and p-values."""
    N, n = len(statistics.xx), statistics.cascades
    loss, estimate = Likelihood(statistics), Loss(statistics).without_edges()
    for scale in (4, 2, 2):  # λ follows the residuals down.
        lam = scale * noise_level(loss.variance(estimate), statistics.Sigma.trace(), N)
        estimate = solve(mle, loss, L1(lam), estimate, inner=30)[0]
    support = estimate.A != 0
    profile, rounds = Profile(statistics, estimate.A, pooled=False), 0
    while True:
        check_memory(8 * support.sum() ** 2, "Test fewer nodes at a time.", "The edges' Hessian")
        profile = refit(Profile(statistics, profile.A, pooled=False), support)
        if doubts.equal_noise(profile):
            profile = refit(Profile(statistics, profile.A, pooled=True), support)
        weights, stderr = estimates(profile, support)
        spare = np.maximum(n - 1 - support.sum(axis=1, keepdims=True), 1)  # Degrees of freedom.
        stderr *= np.sqrt(n / spare)
        p = 2 * stdtr(spare, -np.abs(weights) / stderr)
        passed = p <= cutoff(p, fdr, N * (N - 1))
        # Edges that compete may each pass alone, so a node gains only its best in a round.
        best = np.where(support, 0, np.abs(weights) / stderr).argmax(axis=1)
        rounds += 1
        passed &= support | ((best[:, None] == np.arange(N)) & (rounds < ROUNDS))
        if np.array_equal(passed, support):
            return profile, stderr, p
        support = passed


def _checked(Y: Any, X: Any) -> tuple[list[Array], Array]:
    """Return Y as a list of intervals, and X, all dense."""
    if sparse.issparse(Y) or not hasattr(Y, "__len__") or not len(Y) or np.ndim(Y[:1]) == 2:
        Y = [Y]
    matrices = [as_matrix("X", X), *(as_matrix("Y", interval) for interval in Y)]
    X, *Y = (M.toarray() if sparse.issparse(M) else M for M in matrices)
    for interval in Y:
        check_shapes(interval, X, len(X))
    if not 2 <= len(X) <= MAX_NODES:
        raise ValueError(
            f"Y has {len(X):,} rows, and the test takes 2 to {MAX_NODES} nodes. Pass a subset of "
            "the rows of Y and X, or check that they are not transposed."
        )
    return Y, X


def _check_rank(statistics: Statistics) -> None:
    """Refuse rows that leave no residual, since the likelihood then has no maximum."""
    size = np.sqrt(statistics.Sigma.diagonal())
    if not size.all():
        raise ValueError(f"Row {size.argmin()} of Y is all zeros. Leave that node out of Y and X.")
    values, vectors = np.linalg.eigh(statistics.Sigma / np.outer(size, size))
    if values[0] < 1e-12:
        rows = np.sort(np.abs(vectors[:, 0]).argsort()[-2:])
        raise ValueError(
            f"Rows {rows[0]} and {rows[1]} of Y are copies, or exact sums of other rows, so there "
            "is no noise to measure. Leave one of them out of Y and X."
        )
