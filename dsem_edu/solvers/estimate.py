"""The unknowns of the model Y = A Y + diag(b) X + E."""

from typing import NamedTuple, NoReturn

import numpy as np

from dsem_edu.arrays import Array


class Estimate(NamedTuple):
    """A network and its nodes' responses to outside influence.

    Attributes
    ----------
    A : array, shape (N, N)
        ``A[i, j]`` is the weight of the edge j → i. The diagonal is zero.
    b : array, shape (N,)
        The diagonal of the paper's B.
    """

    A: Array
    b: Array

    @classmethod
    def initial(cls, nodes: int) -> "Estimate":
        """Return the start that all the paper's algorithms use: A = 0 and B = I.

        >>> Estimate.initial(2).b
        array([1., 1.])
        """
        return cls(np.zeros((nodes, nodes)), np.ones(nodes))

    def __sub__(self, other: object) -> NoReturn:
        """Refuse arithmetic, which a tuple would take for joining or repeating."""
        raise TypeError("An Estimate is a pair of arrays. Do the arithmetic on its .A and its .b.")

    __add__ = __mul__ = __rmul__ = __truediv__ = __sub__  # type: ignore[assignment,misc]


def drop_diagonal(A: Array) -> Array:
    """Set the diagonal of A to zero, in place, since no node influences itself. Return A."""
    entries = A.ravel() if A.flags.c_contiguous else A.flat  # The first is the faster view.
    entries[:: len(A) + 1] = 0.0
    return A
