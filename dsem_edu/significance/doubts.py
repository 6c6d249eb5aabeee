"""Checks of what the standard errors assume. Each doubt is a sentence for the user."""

import math

import numpy as np
from scipy.linalg import cho_solve
from scipy.special import chdtrc

from dsem_edu.arrays import Array
from dsem_edu.diagnostics.residuals import SHARED, Residuals
from dsem_edu.labels import Names, named
from dsem_edu.significance.refit import Profile
from dsem_edu.solvers import Statistics

LEVEL = 0.001  # How often each check of the model doubts data that do follow it.
LEAST_CORRELATION = 0.03  # A missed edge that is too weak to matter can cause this much.
AMPLE = 50  # cascades for each node. With fewer, missed edges correlate the residuals.
MEAN = (
    "The residuals do not average zero, as the model assumes, so edges may be false. "
    "Subtract each row's mean from Y and from X."
)
CHANGE = (
    "The two halves of Y want different weights, but the test assumes one network. "
    "Pass a stretch of intervals without a change, such as Y[:100]."
)


def summed(Y: list[Array], X: Array) -> Statistics:
    """Return the sums of these intervals, with nothing forgotten and no ridge."""
    statistics = Statistics.empty(len(X), ridge=0)
    for interval in Y:
        statistics = statistics.updated(interval, X, beta=1)
    return statistics


def equal_noise(profile: Profile) -> bool:
    """Tell whether the nodes' noise variances could be equal, by a likelihood ratio test."""
    ratio = profile.n * np.log(profile.own.mean() / profile.own).sum()
    return bool(chdtrc(len(profile.own) - 1, ratio) > LEVEL)


def too_few(A: Array, stderr: Array, threshold: float) -> list[str]:
    """Doubt a result in which many edges only just pass, since as many must have just failed.

    A missed edge biases its neighbours' weights, which is what spoils the confidence intervals.
    """
    reach = threshold * np.median(stderr[~np.eye(len(A), dtype=bool)])
    z = np.abs(A[A != 0]) / stderr[A != 0]
    if reach < (0.02 if len(z) else 0.1) or (len(z) and np.quantile(z, 0.25) > threshold + 4.5):
        return []
    if not len(z):
        return [f"Too few data to tell: weights up to about {reach:.2g} would go unnoticed."]
    return [
        f"Too few data for reliable error bars: weights up to about {reach:.2g} go unnoticed, and "
        "many declared edges only just pass. Expect missed edges, inflated weights and standard "
        "errors that are too small. Use more intervals or cascades."
    ]


def misfit(
    Y: list[Array], X: Array, A: Array, nodes: Names | None, *, independent: bool, changed: bool
) -> list[str]:
    """Doubt residuals that persist or have a mean, or with ``independent``, that nodes share.

    ``changed`` tells that the two halves of Y differ, which persistent noise also causes.
    """
    if faults := Residuals(X, Y).faults(nodes, independent=independent):
        return [*faults.values(), CHANGE] if changed and "shared" in faults else [*faults.values()]

    N, C = X.shape
    W = np.eye(N) - A
    mean = W @ sum(Y) / len(Y)
    energy = np.where(X.any(axis=1), np.vecdot(X, X), 1)
    direct = X * (np.vecdot(mean, X) / energy)[:, None]  # diag(b) X
    covariance = sum((R := W @ interval - direct) @ R.T for interval in Y) / (len(Y) * C)
    spread = np.sqrt(np.diag(covariance) + 1e-300)
    correlation = covariance / np.outer(spread, spread)

    constant = 1 - X * (X.sum(axis=1) / energy)[:, None]  # A row of ones, apart from xᵢ.
    constant /= np.sqrt(np.maximum(np.vecdot(constant, constant), 1e-9))[:, None]
    z = math.sqrt(len(Y)) * np.vecdot(mean, constant) / spread
    inverse = np.linalg.pinv(correlation * (constant @ constant.T), 1e-6, hermitian=True)
    notes = [MEAN] if chdtrc(N, z @ inverse @ z) < LEVEL else []
    if changed:
        return [*notes, CHANGE]
    if not independent or len(Y) * C < AMPLE * N:
        return notes
    # One network has been fitted to all of Y, so here its own residuals can be tested too.
    sure = N**2 / 2 * chdtrc(1, len(Y) * C * correlation**2) < LEVEL
    pairs = sure & (np.abs(correlation) > LEAST_CORRELATION) & ~np.eye(N, dtype=bool)
    if pairs.any():
        notes.append(SHARED.format(named(np.flatnonzero(pairs.any(axis=0)).tolist(), nodes)))
    return notes


def halves_differ(profile: Profile, Y: list[Array], X: Array) -> bool:
    """Tell whether the two halves of Y want different weights, by the likelihood's score test."""
    edges = np.nonzero(profile.A)
    if len(Y) < 2 or not len(edges[0]):
        return False
    half = Profile(summed(Y[: len(Y) // 2], X), profile.A, profile.pooled)
    score = half.gradient[edges]
    share = half.n / profile.n
    distance = score @ cho_solve((profile.factor(edges), True), score) / (share * (1 - share))
    return bool(chdtrc(len(score), distance / 1.2) < LEVEL)  # 1.2 allows for the approximation.


def means_differ(A: Array, variances: Array, Y: list[Array]) -> bool:
    """Tell whether the two halves of Y differ along any edge, however the noises are related."""
    half = len(Y) // 2
    if not half or not A.any():
        return False
    mean = np.mean(Y, axis=0)
    change = (np.eye(len(A)) - A) @ (np.mean(Y[:half], axis=0) - np.mean(Y[half:], axis=0))
    spread = np.outer(variances, np.vecdot(mean, mean)) * (1 / half + 1 / (len(Y) - half))
    squares = ((change @ mean.T) ** 2 / spread)[A != 0]
    return bool(len(squares) * chdtrc(1, squares.max()) < LEVEL)
