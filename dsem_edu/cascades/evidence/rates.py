"""One node's rate in the model of who adopts next: its fit, and its score tests for edges."""

import copy
from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from dsem_edu.arrays import Array
from dsem_edu.cascades.evidence.events import Events

RIDGE = 0.1  # On every coefficient. It keeps them finite where a node never adopts unprompted.


class Term(NamedTuple):
    """An edge from ``source`` that acts on the events from ``start`` until before ``end``."""

    source: int
    start: float = -np.inf
    end: float = np.inf


class Rate:
    """A node's rate of adoption at each event: baseline × (outside + Σⱼ aⱼ [j has adopted]).

    The baseline is exp(θ · features), where the features are the cascade's stage and the node's
    activity around that date, unless it is taken to be ``steady``. The outside part is 1, or
    exp(φ · drift) for given features ``drift``, of shape (D, E). ``theta`` holds θ and then φ, and
    ``terms`` holds log aⱼ for each edge. ``others``, an argument of most methods, is the sum of
    the other nodes' rates.
    """

    def __init__(self, events: Events, node: int, steady: bool, drift: Array) -> None:
        self.events = events
        self._chosen = events.chosen[node]
        self._drift = drift
        self._risk = events.at_risk(node).astype(np.float32)
        self._activity = (events.activity(node) * (not steady)).astype(np.float32)
        self.theta = np.zeros(len(events.stage) + 1 + len(drift))
        self.theta[0] = np.log((len(self._chosen) + 0.5) * events.nodes / (self._risk.sum() + 1))
        self.terms: dict[Term, float] = {}
        self.values: Array = np.exp(self.theta[0]) * self._risk.astype(float)

    def fitted(self, terms: dict[Term, float], others: Array, steps: int) -> "Rate":
        """Return this node with the given edges, after some steps of Fisher scoring."""
        new = copy.copy(self)
        features = self._features()
        exposed = self._exposed(terms)
        F, K = len(features), len(self.theta)

        def cost(point: Array) -> tuple[float, Array, Array]:
            boost = np.exp(point[F:K] @ self._drift) + np.exp(point[K:]) @ exposed
            rate = self._risk * np.exp(point[:F] @ features) * boost
            misfit = self.events.count @ np.log(others + rate) - np.log(rate[self._chosen]).sum()
            return misfit + RIDGE / 2 * point @ point, rate, boost

        point = np.concatenate([self.theta, list(terms.values())])
        now, new.values, boost = cost(point)
        for _ in range(steps):
            shares = np.exp(point[K:, None]) * exposed / boost
            slopes = np.vstack([features, self._drift * (1 - shares.sum(axis=0)), shares])
            residual, variance = new._moments(others)
            gradient = slopes @ residual - RIDGE * point
            step = np.linalg.solve(_information(slopes, variance), gradient)
            step /= max(1, np.abs(step).max() / 2)
            if step @ gradient < 0.005:
                break
            while (trial := cost(point + step))[0] > now and step @ gradient > 1e-6:
                step /= 2
            point, (now, new.values, boost) = point + step, trial
        new.theta, new.terms = point[:K], dict(zip(terms, point[K:], strict=True))
        return new

    def scores(self, others: Array, discount: Array | None = None) -> tuple[Array, Array]:
        """Return a z-score for adding an edge from each node, and the expected count behind it.

        The score counts adoptions after the source's, less their expected number. Its variance
        leaves out what the fitted coefficients could explain. Small counts are skewed, so z is
        the signed root of a Poisson deviance of the same skewness. With a ``discount``, z is
        lowered by it, and then allows for adoptions that come in batches. There must be no drift.
        """
        shares, boost = self._shares()
        slopes = np.vstack([self._features(), shares])
        (residual, variance), weight = self._moments(others), 1 / boost
        spread = weight * variance  # An adoption that no other edge explains weighs the most.
        sums = np.array([weight * residual, spread * weight, spread * weight**2])
        score, second, third = self.events.sum_exposed(sums)
        shared = self.events.sum_exposed(spread * slopes)
        explained = np.linalg.solve(_information(slopes, variance), shared).T
        point = np.concatenate([self.theta, list(self.terms.values())])
        score = score - explained @ (slopes @ residual - RIDGE * point)
        information = np.maximum(second - np.vecdot(explained, shared.T), 1e-9)
        unit = np.clip(third / np.maximum(second, 1e-9), 1e-3, 1)
        expected = information / unit**2
        seen = np.maximum(expected + score / unit, 0)
        z = np.sign(score) * np.sqrt(2 * np.abs(xlogy(seen, seen / expected) - seen + expected))
        if discount is None:
            return z, expected

        # A release adopts many cascades at once. Residuals that agree at a moment add variance.
        z, rows = z - discount, self.events.crowded
        weight, slopes, residual, variance = (
            part.take(rows, axis=-1) for part in (weight, slopes, residual, variance)
        )
        for j in np.flatnonzero(z > 1).tolist() if len(rows) else ():
            novel = weight * self.events.exposed(j, rows) - explained[j] @ slopes
            parts = novel * (residual - novel * variance * score[j] / information[j])
            together = np.bincount(self.events.moment[rows], parts)
            z[j] /= np.sqrt(1 + max(together @ together - parts @ parts, 0) / information[j])
        return z, expected

    def contributions(self, others: Array) -> tuple[Array, Array]:
        """Return each event's part in each edge's score, and in its variance: (edges, E).

        What a drift of the outside part could explain is taken out of both.
        """
        shares, (residual, variance) = self._shares()[0], self._moments(others)
        slopes = self._drift * (1 - shares.sum(axis=0))
        explained = np.linalg.solve(_information(slopes, variance), (slopes * variance) @ shares.T)
        novel = shares - explained.T @ slopes
        return novel * residual, novel**2 * variance

    def _features(self) -> Array:
        return np.vstack([self.events.stage, self._activity])

    def _exposed(self, terms: dict[Term, float]) -> Array:
        exposed, time = np.empty((len(terms), len(self.events))), self.events.time
        for row, (source, start, end) in zip(exposed, terms, strict=True):
            row[:] = self.events.exposed(source) & (time >= start) & (time < end)
        return exposed

    def _shares(self) -> tuple[Array, Array]:
        """Return each edge's share of the rate, and the factor by which all of them raise it."""
        parts = np.exp(list(self.terms.values()))[:, None] * self._exposed(self.terms)
        outside = np.exp(self.theta[len(self.events.stage) + 1 :] @ self._drift)
        boost = outside + parts.sum(axis=0)
        return parts / boost, boost

    def _moments(self, others: Array) -> tuple[Array, Array]:
        """Return each event's residual (adopted or not, less the chance) and its variance."""
        share = self.values / (others + self.values)
        residual = -self.events.count * share
        variance = residual * (share - 1)
        residual[self._chosen] += 1
        return residual, variance


def _information(slopes: Array, variance: Array) -> Array:
    return (slopes * variance) @ slopes.T + RIDGE * np.eye(len(slopes))
