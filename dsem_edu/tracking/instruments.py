"""``method="iv"``: how a tracker scores two-stage least squares, and when it doubts it."""

import numpy as np

from dsem_edu.arrays import Array
from dsem_edu.labels import Names
from dsem_edu.solvers import Estimate, InstantLoss, Likelihood
from dsem_edu.solvers.losses.instruments import Instrumented
from dsem_edu.tracking.criteria import Chance, LeastSquares
from dsem_edu.tracking.history import History
from dsem_edu.tracking.residuals import named

WEAK = 10  # Staiger and Stock's (1997) rule of thumb for the first-stage F statistic


class TwoStage(LeastSquares):
    """Least squares on the part of Y that X explains."""

    def extra(self, latest: InstantLoss) -> Array:
        """Return X Xᵀ."""
        X = latest.given[1]
        products = X @ X.T
        return products if isinstance(products, np.ndarray) else products.toarray()

    def loss(self, history: History, latest: InstantLoss | None = None) -> Instrumented:
        """Return the projected loss."""
        statistics = history.statistics
        return Instrumented(statistics, history.extra + np.zeros_like(statistics.Q))

    def chance(self, history: History, estimate: Estimate) -> Chance:
        """Return, for each edge, its target's noise times the size of its source's projection."""
        n = history.statistics.cascades or 1
        # The noise is that of Y as it was observed. The projection has lost most of it.
        variances = 2 * Likelihood(history.statistics, pooled=False).rows(estimate) / n
        energies = self.loss(history).energies()
        gradient = np.sqrt(variances * energies * history.squared / n)
        return Chance(gradient, gradient / np.where(energies > 0, energies, 1))

    def misses(self, estimates: list[Estimate], latest: InstantLoss) -> tuple[Array, Array]:
        """Score the predictions (I − A)⁻¹ B X, which use no Y, so shared noise cannot help them."""
        heard = latest.Y.any(axis=1)
        identity = np.eye(len(heard))
        try:
            predictions = [np.linalg.inv(identity - A) * b @ latest.X for A, b in estimates]
        except np.linalg.LinAlgError:
            return np.full(len(estimates), np.inf), np.zeros((len(estimates), 1))
        residuals = (latest.Y - np.array(predictions))[:, heard]
        squares = np.mean(residuals**2, axis=2)
        scaled = residuals / np.sqrt(squares.min(axis=0))[:, None]  # so that no unit matters
        return np.log(squares).mean(axis=1), scaled.reshape(len(estimates), -1)


def weak_instruments(loss: Instrumented, nodes: Names | None) -> dict[str, str]:
    """Return a message if X moves some nodes too little for two-stage least squares."""
    weak = np.flatnonzero(loss.strengths() < WEAK).tolist()
    if not weak:
        return {}
    return {
        "weak": f"The instruments are weak for {named(weak, nodes)}: the first-stage F statistic "
        f"is below {WEAK}, so edges from there may be missed, false or biased. Each node needs a "
        "row of X that moves it and is no mixture of the other rows, which takes more cascades "
        'than nodes. Use more data, or method="mle" if the nodes share no hidden cause.'
    }
