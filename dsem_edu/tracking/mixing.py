"""Stacking: the mixture of several estimates that would have predicted recent intervals best."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dsem_edu.arrays import Array
from dsem_edu.solvers import Estimate, InstantLoss
from dsem_edu.tracking.criteria import LeastSquares

FADING = 0.9  # of old evidence, per interval
SHIFTS = 8  # the most steps in the search for the shares
LEAST_SHARE = 0.1  # a smaller share adds more false edges than accuracy, and is dropped


class Scores(NamedTuple):
    """How well K estimates predict. Lower is better.

    Attributes
    ----------
    each : array, shape (K,)
        Their values of `validation_score`.
    gaps : array, shape (K, K)
        The squared distances between their residuals, as shares of a residual's square. A
        mixture gains from them, since errors that differ partly cancel.
    """

    each: Array
    gaps: Array

    @classmethod
    def of(
        cls, estimates: list[Estimate], latest: InstantLoss, criterion: LeastSquares
    ) -> "Scores | None":
        """Score estimates on an interval that they have not seen. None if it says nothing."""
        if not latest.Y.any():
            return None
        with np.errstate(divide="ignore", invalid="ignore"):
            each, residuals = criterion.misses(estimates, latest)
        if not np.isfinite(each).all():
            return None
        products = residuals @ residuals.T
        squares = products.diagonal()
        return cls(each, (squares[:, None] + squares - 2 * products) / squares.mean())

    def after(self, old: "Scores | None", cascades: int) -> "Scores":
        """Return the running record: the old one faded, plus these scores for each cascade."""
        each = cascades * (self.each - self.each.min())
        gaps = cascades * self.gaps
        if old is None:
            return Scores(each, gaps)
        return Scores(FADING * old.each + each, FADING * old.gaps + gaps)

    def best_weights(self) -> Array:
        """Return the shares w, none negative and with sum 1, that give the lowest score.

        To second order, that score is wᵀ each − ½ wᵀ gaps w. The search starts from the best single
        estimate, the last in a tie, and shifts a share between two at a time.

        >>> Scores(np.zeros(2), np.array([[0.0, 1.0], [1.0, 0.0]])).best_weights()
        array([0.5, 0.5])
        """
        shares = np.zeros(len(self.each))
        tiny = 1e-9 * self.gaps.max() + 1e-12  # less than this is rounding
        shares[np.flatnonzero(self.each <= self.each.min() + tiny)[-1]] = 1.0
        tilt = tiny / 10 * np.arange(len(shares))  # so that rounding breaks no tie
        for _ in range(SHIFTS):
            slopes = self.each - self.gaps @ shares
            to = (slopes - tilt).argmin()
            away = np.where(shares > 0, slopes - tilt, -np.inf).argmax()
            gain = slopes[away] - slopes[to]
            if gain <= tiny:
                break
            curvature = 2 * self.gaps[to, away]
            shift = shares[away] if gain >= curvature * shares[away] else gain / curvature
            shares[to] += shift
            shares[away] -= shift
        shares[shares < LEAST_SHARE] = 0.0
        return shares / shares.sum()


def mixture(shares: Array, estimates: Sequence[Estimate]) -> Estimate:
    """Return the mean of the estimates, each counted by its share."""
    A = np.zeros(estimates[0].A.shape)
    b = np.zeros(len(A))
    for share, estimate in zip(shares, estimates, strict=True):
        if share:
            A += share * estimate.A
            b += share * estimate.b
    return Estimate(A, b)
