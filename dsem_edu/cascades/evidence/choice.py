"""Who adopts next, given that someone does? A model in the manner of Cox's partial likelihood."""

from collections.abc import Collection

import numpy as np

from dsem_edu.arrays import Array
from dsem_edu.cascades.evidence.events import Events
from dsem_edu.cascades.evidence.rates import Rate, Term


class Choice:
    """The next adopter is node i with probability rateᵢ / Σ rates. It starts without edges.

    Whatever multiplies all rates alike, such as a cascade's popularity, cancels.
    """

    def __init__(
        self, events: Events, steady: Collection[int] = (), drift: Array | None = None
    ) -> None:
        drift = np.empty((0, len(events))) if drift is None else drift
        self.rates = [Rate(events, i, i in steady, drift) for i in range(events.nodes)]
        self._total = sum((rate.values for rate in self.rates), np.zeros(len(events)))
        self.fit(sweeps=4)

    def others(self, i: int) -> Array:
        """Return the sum of the rates of all nodes but i, at each event."""
        return np.maximum(self._total - self.rates[i].values, 1e-9 * self._total + 1e-100)

    def without(self, i: int, source: int) -> dict[Term, float]:
        """Return node i's edges, but for the one from ``source``."""
        return {term: a for term, a in self.rates[i].terms.items() if term.source != source}

    def trial(self, i: int, terms: dict[Term, float], steps: int = 8) -> Rate:
        """Return node i's rate, fitted with these edges. The model stays as it is."""
        return self.rates[i].fitted(terms, self.others(i), steps)

    def refit(self, i: int, terms: dict[Term, float], steps: int = 8) -> None:
        """Give node i these edges, and fit its rate."""
        rate = self.trial(i, terms, steps)
        self._total, self.rates[i] = self.others(i) + rate.values, rate

    def fit(self, sweeps: int = 1) -> None:
        """Improve the fit of each node in turn."""
        for _ in range(sweeps):
            for i, rate in enumerate(self.rates):
                self.refit(i, rate.terms, steps=1)

    def scores(self, discount: Array | None = None) -> tuple[Array, Array]:
        """Return `Rate.scores` as two (N, N) arrays. An edge that cannot be added has z = −∞."""
        z, expected = np.empty((2, len(self.rates), len(self.rates)))
        for i, rate in enumerate(self.rates):
            z[i], expected[i] = rate.scores(
                self.others(i), None if discount is None else discount[i]
            )
            z[i, [i, *(term.source for term in rate.terms)]] = -np.inf
        return z, expected
