"""The running sums that stand in for all past data."""

from typing import Any, NamedTuple

import numpy as np

from dsem_edu.arrays import Array, as_floats


class Statistics(NamedTuple):
    """Discounted sums over the intervals so far. Their size never grows.

    An interval of age s has the discount βˢ. The paper carries the discounted sum Ȳ of the Y
    themselves. Carrying Q = X Ȳᵀ gives the same iterates, takes memory that does not depend on
    C, and lets the cascades differ from one interval to the next.

    Attributes
    ----------
    Sigma : array, shape (N, N)
        The discounted sum of Y Yᵀ, plus ``ridge`` · I.
    Q : array, shape (N, N)
        The discounted sum of X Yᵀ.
    xx : array, shape (N,)
        The discounted sum of ‖xᵢ‖², for each row xᵢ of X.
    cascades : float
        The discounted number of cascades seen. It tends to C / (1 − β).
    ridge : float
        What is left of the initial Σ⁰ = ridge · I.

    Examples
    --------
    >>> Y, X = np.array([[1.0], [2.0]]), np.array([[1.0], [0.0]])
    >>> Statistics.empty(2, ridge=0).updated(Y, X, beta=0.5).updated(Y, X, beta=0.5).Sigma
    array([[1.5, 3. ],
           [3. , 6. ]])
    """

    Sigma: Array
    Q: Array
    xx: Array
    cascades: float = 0.0
    ridge: float = 0.0

    @classmethod
    def empty(cls, nodes: int, ridge: float = 1.0) -> "Statistics":
        """Return the sums before any data, with Σ⁰ = ridge · I."""
        return cls(ridge * np.eye(nodes), np.zeros((nodes, nodes)), np.zeros(nodes), 0.0, ridge)

    def updated(self, Y: Any, X: Any, beta: float) -> "Statistics":
        """Return new sums: the old ones faded by β, plus one interval's Y and X, each (N, C).

        Y and X may be NumPy arrays or SciPy sparse arrays.
        """
        Y = as_floats(Y)
        X = as_floats(X)
        xx = np.vecdot(X, X) if isinstance(X, np.ndarray) else X.multiply(X) @ np.ones(X.shape[1])
        return Statistics(
            Sigma=beta * self.Sigma + Y @ Y.T,
            Q=beta * self.Q + X @ Y.T,
            xx=beta * self.xx + xx,
            cascades=beta * self.cascades + Y.shape[1],
            ridge=beta * self.ridge,
        )
