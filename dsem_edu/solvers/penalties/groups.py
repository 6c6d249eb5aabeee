"""Penalties that switch whole groups of edges on or off."""

import numpy as np
from numpy.typing import ArrayLike

from dsem_edu.arrays import Array
from dsem_edu.solvers.penalties.l1 import soft_threshold
from dsem_edu.solvers.penalties.protocol import checked_weight


class GroupLasso:
    """g(A) = λ Σ_g √|g| ‖A_g‖₂, the group lasso of Yuan and Lin (2006).

    |g| counts a group's edges, the diagonal left out. That weight keeps λ on one scale for large
    and small groups, and with one edge in each group the penalty is ℓ₁.

    Parameters
    ----------
    lam : float
        λ.
    groups : array, shape (N, N) or (N,)
        A label for each edge. Or a label for each node, such as its community: the edges from
        one community to another then form a group.

    Examples
    --------
    >>> penalty = GroupLasso(1.0, groups=["a", "a", "b"])
    >>> penalty.prox(np.array([[0, 3.0, 0.1], [3.0, 0, 0.1], [0, 0, 0]]), step=1).round(6)
    array([[0., 2., 0.],
           [2., 0., 0.],
           [0., 0., 0.]])
    """

    def __init__(self, lam: float, groups: ArrayLike) -> None:
        self.lam = float(checked_weight("lam", lam))
        given = np.asarray(groups)
        if given.ndim not in (1, 2) or given.shape[0] != given.shape[-1]:
            raise ValueError(
                f"groups has shape {given.shape}. Give a label for each edge, shape (N, N), "
                "or for each node, shape (N,)."
            )
        labels = np.unique(given, return_inverse=True)[1].reshape(given.shape)
        if labels.ndim == 1:
            labels = labels[:, None] * (labels.max() + 1) + labels
        self._labels = labels
        self._weights = self._norms(1 - np.eye(len(labels)))

    def _norms(self, A: Array) -> Array:
        if A.shape != self._labels.shape:
            raise ValueError(
                f"groups describes {len(self._labels)} nodes, but A has shape {A.shape}. "
                "Label every node."
            )
        return np.sqrt(np.bincount(self._labels.ravel(), weights=A.ravel() ** 2))

    def value(self, A: Array) -> float:
        """Return the weighted sum of the groups' lengths."""
        return self.lam * float(self._weights @ self._norms(A))

    def prox(self, A: Array, step: float) -> Array:
        """Shorten each group as a vector, and stop at zero."""
        norms = self._norms(A)
        shortened = soft_threshold(norms, step * self.lam * self._weights)
        return A * (shortened / np.where(norms > 0, norms, 1))[self._labels]

    def __repr__(self) -> str:
        return f"GroupLasso(lam={self.lam:g}, groups={np.count_nonzero(self._weights)})"


class SparseGroupLasso:
    """g(A) = share · λ ‖A‖₁ + (1 − share) · the group lasso: few groups, and few edges in each.

    This is the hierarchical lasso of Sprechmann, Ramírez, Sapiro and Eldar (2011). ``lam`` and
    ``groups`` are as for `GroupLasso`; ``share``, from 0 to 1, is the ℓ₁ term's part of λ.

    >>> SparseGroupLasso(2.0, groups=[0, 1], share=0.5).value(np.array([[0, 3.0], [0, 0]]))
    6.0
    """

    def __init__(self, lam: float, groups: ArrayLike, share: float = 0.5) -> None:
        if not 0 <= share <= 1:
            raise ValueError(f"share must be from 0 (group lasso) to 1 (ℓ₁), but it is {share}.")
        self.lam = float(checked_weight("lam", lam))
        self.share = share
        self._grouped = GroupLasso((1 - share) * self.lam, groups)

    def value(self, A: Array) -> float:
        """Return the sum of the two terms."""
        return self.share * self.lam * float(np.abs(A).sum()) + self._grouped.value(A)

    def prox(self, A: Array, step: float) -> Array:
        """Shrink the edges, then the groups. In this order the result is exact."""
        return self._grouped.prox(soft_threshold(A, step * self.share * self.lam), step)

    def __repr__(self) -> str:
        groups = np.count_nonzero(self._grouped._weights)
        return f"SparseGroupLasso(lam={self.lam:g}, groups={groups}, share={self.share:g})"
