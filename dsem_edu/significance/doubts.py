"""Checks of what the standard errors assume. Each doubt is a sentence for the user."""

import numpy as np
from scipy.linalg import cho_solve
from scipy.special import chdtrc

from dsem_edu.arrays import Array
from dsem_edu.significance.refit import Profile
from dsem_edu.solvers import Statistics

LEVEL = 0.001  # How often each check of the model doubts data that do follow it.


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


def misfit(profile: Profile, Y: list[Array], X: Array) -> list[str]:
    """Doubt data whose residuals have a mean, or whose two halves want different weights."""
    notes, edges, n = [], np.nonzero(profile.A), profile.n
    residual = (np.eye(len(X)) - profile.A) @ (sum(Y) / len(Y))
    energy = np.vecdot(X, X)
    constant = 1 - X * (X.sum(axis=1) / np.where(energy > 0, energy, 1))[:, None]  # Apart from X.
    size = np.maximum(np.vecdot(constant, constant), 1e-9)
    means = len(Y) * np.vecdot(residual, constant) ** 2 / (size * profile.variance)
    if chdtrc(len(X), means.sum()) < LEVEL:
        notes.append(
            "The residuals do not average zero, as the model assumes, so edges may be false. "
            "Subtract each row's mean from Y and from X."
        )
    if len(Y) > 1 and len(edges[0]):
        half = Profile(summed(Y[: len(Y) // 2], X), profile.A, profile.pooled)
        score, share = half.gradient[edges], half.n / n
        distance = score @ cho_solve((profile.factor(edges), True), score) / (share * (1 - share))
        if chdtrc(len(score), distance / 1.2) < LEVEL:  # 1.2 allows for the approximation.
            notes.append(
                "The two halves of Y want different weights, but the test assumes one network. "
                "Pass a stretch of intervals without a change, such as Y[:100]."
            )
    return notes
