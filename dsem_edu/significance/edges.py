"""Which edges of the model are real? Weights, standard errors and p-values for one network."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.special import ndtri, stdtr

from dsem_edu.arrays import Array
from dsem_edu.checks import check_choice
from dsem_edu.intake import Feed, as_matrix
from dsem_edu.labels import Names
from dsem_edu.significance import doubts
from dsem_edu.significance.discoveries import EvidenceWarning, check_fdr, cutoff
from dsem_edu.significance.fits import ByInstruments, ByLikelihood
from dsem_edu.solvers import Statistics

MAX_NODES = 400  # The time grows as N² times the square of the number of edges.
ROUNDS = 10  # after which edges may only leave
FITS: dict[str, type[ByLikelihood | ByInstruments]] = {"mle": ByLikelihood, "iv": ByInstruments}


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
    nodes : tuple or None
        The labels of the rows and columns, if Y or X was a data frame.
    """

    A: Array
    stderr: Array
    p: Array
    notes: tuple[str, ...]
    nodes: Names | None = None

    def __repr__(self) -> str:
        head = f"SignificantEdges(N={len(self.A)}, edges={np.count_nonzero(self.A)})"
        return "\n".join([head, *self.notes])


def significant_edges(
    Y: ArrayLike, X: ArrayLike, fdr: float = 0.05, *, method: str = "mle"
) -> SignificantEdges:
    """Fit one network to all of Y, and keep the edges that pass at a false discovery rate.

    A lasso proposes edges. They are refitted without the penalty, every pair is tested, and
    Benjamini and Hochberg's rule picks the next set, until the set stays the same. For records of
    adoptions, use the method of the same name on the result of `track_cascades`.

    Parameters
    ----------
    Y : array, shape (T, N, C) or (N, C), or a sequence of (N, C) arrays or data frames
    X : array or data frame, shape (N, C)
        Data frames are matched by their labels, and the first Y sets the order of the nodes.
    fdr : float, default 0.05
        The share of false edges that you accept among those declared, on average.
    method : {"mle", "iv"}, default "mle"
        Maximum likelihood assumes that the nodes' noises are uncorrelated. Two-stage least
        squares ("iv") does not, but it needs each row of X to move its node clearly.

    Returns
    -------
    SignificantEdges
        The weights ``A``, their standard errors ``stderr`` and the p-values ``p``, each (N, N).

    Warns
    -----
    EvidenceWarning
        If the data are too few, do not look like one unchanging network, or break an assumption
        of the method.

    References
    ----------
    Y. Benjamini and Y. Hochberg, "Controlling the false discovery rate: a practical and powerful
    approach to multiple testing", Journal of the Royal Statistical Society B 57(1), 1995.

    Examples
    --------
    >>> import dsem_edu as dsem
    >>> data = dsem.simulate("static", N=16, T=100)
    >>> fit = dsem.significant_edges(data.Y, data.X, fdr=0.05)
    >>> float(dsem.recall(fit.A, data.A[0]))
    1.0
    """
    fdr = check_fdr(fdr)
    check_choice("method", method, FITS)
    Ys, X_dense, nodes = read_intervals(Y, X)
    N, C = X_dense.shape
    n = len(Ys) * C
    if n < N + 10:
        A = np.zeros((N, N))
        stderr = np.full((N, N), np.inf)
        p = np.ones((N, N))
        notes = [f"Too few data to tell: {N} nodes need at least {N + 10} cascades, not {n}."]
    else:
        _check_rank(doubts.summed(Ys, X_dense), nodes)
        fit = FITS[method](Ys, X_dense)
        A, stderr, p = _select(fit, n, fdr)
        threshold = -ndtri(max(int(np.count_nonzero(A)), 1) * fdr / (2 * N * (N - 1)))
        notes = doubts.too_few(A, stderr, threshold) + fit.doubts(A, nodes)
    np.fill_diagonal(stderr, 0)
    for note in notes:
        warnings.warn(note, EvidenceWarning, stacklevel=2)
    return SignificantEdges(A, stderr, p, tuple(notes), nodes)


def _select(fit: ByLikelihood | ByInstruments, n: int, fdr: float) -> tuple[Array, Array, Array]:
    """Return the weights of the declared edges, and all standard errors and p-values."""
    weights = fit.proposed()
    support = weights != 0
    N = len(support)
    rounds = 0
    while True:
        weights, stderr = fit.estimates(weights, support)
        spare = np.maximum(n - 1 - support.sum(axis=1, keepdims=True), 1)  # Degrees of freedom.
        stderr *= np.sqrt(n / spare)
        p = 2 * stdtr(spare, -np.abs(weights) / stderr)
        passed = p <= cutoff(p, fdr, N * (N - 1))
        # Edges that compete may each pass alone, so a node gains only its best in a round.
        best = np.where(support, 0, np.abs(weights) / stderr).argmax(axis=1)
        rounds += 1
        passed &= support | ((best[:, None] == np.arange(N)) & (rounds < ROUNDS))
        weights = np.where(support, weights, 0)
        if np.array_equal(passed, support):
            return weights, stderr, p
        support = passed


def read_intervals(Y: Any, X: Any) -> tuple[list[Array], Array, Names | None]:
    """Return Y as a list of dense intervals, X, and the nodes' labels, all in one order."""
    if sparse.issparse(Y) or getattr(Y, "ndim", 3) == 2:
        Y = [Y]
    elif isinstance(Y, Iterable):
        Y = list(Y)
    if not isinstance(Y, list) or not Y or np.ndim(Y[0]) == 1:
        Y = [Y]
    N = as_matrix("X", X).shape[0]
    if not 2 <= N <= MAX_NODES:
        raise ValueError(
            f"X has {N:,} rows, and the test takes 2 to {MAX_NODES} nodes. Pass a subset of "
            "the rows of Y and X, or check that they are not transposed."
        )
    feed = Feed.checked(X, None, False)
    nodes = None
    Ys = []
    for given in Y:
        interval = feed.interval(given, None, nodes)
        nodes = interval.nodes
        # Each frame may list the cascades in an order of its own, which X was made to follow.
        order = np.lexsort(interval.loss.X)
        Ys.append(interval.loss.Y[:, order])
    return Ys, interval.loss.X[:, order], nodes


def _check_rank(statistics: Statistics, nodes: Names | None) -> None:
    """Refuse rows that leave no residual, since the likelihood then has no maximum."""
    size = np.sqrt(statistics.Sigma.diagonal())
    names = nodes or range(len(size))
    if not size.all():
        row = names[size.argmin()]
        raise ValueError(f"Row {row!r} of Y is all zeros. Leave that node out of Y and X.")
    values, vectors = np.linalg.eigh(statistics.Sigma / np.outer(size, size))
    if values[0] < 1e-12:
        first, second = (names[i] for i in np.sort(np.abs(vectors[:, 0]).argsort()[-2:]))
        raise ValueError(
            f"Rows {first!r} and {second!r} of Y are copies, or exact sums of other rows, so there "
            "is no noise to measure. Leave one of them out of Y and X."
        )
