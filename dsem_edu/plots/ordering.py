"""The order of the nodes round a circle."""

from collections.abc import Sequence

import numpy as np

from dsem_edu.arrays import Array
from dsem_edu.checks import check_choice

MOST_REFINED = 300  # Turning every branch of the tree the best way is too slow for more nodes.


def node_order(order: str | Sequence[str], A: Array, labels: list[str]) -> np.ndarray:
    """Return the nodes' numbers in the order "groups", "given", or that of a list of names."""
    if isinstance(order, str):
        check_choice("order", order, ("groups", "given"))
        return by_groups(A) if order == "groups" else np.arange(len(A))
    wanted = [str(name) for name in order]
    if sorted(wanted) != sorted(labels):
        raise ValueError('order must name every node once, or be "groups" or "given".')
    return np.array([labels.index(name) for name in wanted])


def by_groups(A: Array) -> np.ndarray:
    """Order the nodes so that those with strong edges between them are neighbours.

    This is the order of the leaves of an average-linkage clustering. Each weight is measured
    against its two nodes' totals, so that a hub does not draw every node to itself.

    >>> A = np.zeros((4, 4))
    >>> A[0, 2] = A[1, 3] = 1
    >>> set(by_groups(A)[:2].tolist()) in ({0, 2}, {1, 3})
    True
    """
    from scipy.cluster.hierarchy import leaves_list, linkage  # Slow to import.

    if len(A) <= 3 or not A.any():
        return np.arange(len(A))
    ties = np.abs(A) + np.abs(A.T)
    scale = np.sqrt(ties.sum(axis=1)) + 1e-150
    # Rounding keeps the last digits of a weight, which differ by machine, from deciding a tie.
    distance = (1 - ties / scale / scale[:, None]).round(6)[np.triu_indices(len(A), 1)]
    return leaves_list(linkage(distance, "average", optimal_ordering=len(A) <= MOST_REFINED))
