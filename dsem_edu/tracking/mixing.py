"""Stacking: the mixture of several estimates that would have predicted recent intervals best."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dsem_edu.arrays import Array
from dsem_edu.solvers import Estimate, InstantLoss
from dsem_edu.solvers.losses.likelihood import determinant

FADING = 0.9  # of old evidence, per interval
LEAST = 0.1  # a smaller weight adds more false edges than accuracy, and is dropped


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
    def of(cls, estimates: Sequence[Estimate], interval: InstantLoss) -> "Scores | None":
        """Score estimates on an interval that they have not seen. None if it says nothing."""
        residuals = np.array([interval.residual(estimate).ravel() for estimate in estimates])
        products = residuals @ residuals.T
        squares = products.diagonal()
        values = squares * [determinant(estimate.A)[0] for estimate in estimates]
        if not (values.min() > 0 and values.max() < math.inf and interval.Y.any()):
            return None
        gaps = (squares[:, None] + squares - 2 * products) / squares.mean()
        return cls(np.log(values / interval.Y.size), gaps)

    def after(self, old: "Scores | None", cascades: int) -> "Scores":
        """Return the running record: the old one faded, plus these scores for each cascade."""
        each, gaps = cascades * (self.each - self.each.min()), cascades * self.gaps
        if old is None:
            return Scores(each, gaps)
        return Scores(FADING * old.each + each, FADING * old.gaps + gaps)

    def best_weights(self) -> Array:
        """Return weights, none negative and with sum 1, that give the mixture the lowest score.

        To second order, that score is wᵀ each − ½ wᵀ gaps w. The search starts from the best single
        estimate, the last in a tie, and shifts weight between two at a time.

        >>> Scores(np.zeros(2), np.array([[0.0, 1.0], [1.0, 0.0]])).best_weights()
        array([0.5, 0.5])
        """
        weights = np.zeros(len(self.each))
        tiny = 1e-9 * self.gaps.max() + 1e-12  # less than this is rounding
        weights[np.flatnonzero(self.each <= self.each.min() + tiny)[-1]] = 1.0
        for _ in range(8):
            slopes = self.each - self.gaps @ weights
            to, away = slopes.argmin(), np.where(weights > 0, slopes, -np.inf).argmax()
            gain, curvature = slopes[away] - slopes[to], 2 * self.gaps[to, away]
            if gain <= tiny:
                break
            shift = weights[away] if gain >= curvature * weights[away] else gain / curvature
            weights[to] += shift
            weights[away] -= shift
        weights[weights < LEAST] = 0.0
        return weights / weights.sum()


def mixture(weights: Array, estimates: Sequence[Estimate]) -> Estimate:
    """Return the weighted mean of the estimates."""
    used = [(weight, part) for weight, part in zip(weights, estimates, strict=True) if weight]
    A, b = (np.sum([weight * part[k] for weight, part in used], axis=0) for k in (0, 1))
    return Estimate(A, b)
