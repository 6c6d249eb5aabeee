"""A control: how strong do edges get when the adoptions are dealt to the nodes at random?"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from dsem_edu.arrays import Array
from dsem_edu.cascades.records import Cascades
from dsem_edu.cascades.records.facts import Summary
from dsem_edu.cascades.results.network import DynamicNetwork
from dsem_edu.checks import check_count

ROUNDS = 10  # In each, every adoption is offered one swap.


def shuffle_cascades(cascades: Cascades, *, seed: int | np.random.Generator | None = 0) -> Cascades:
    """Deal the adoptions out to the nodes at random.

    Every cascade keeps its times, and every node its number of adoptions. Who adopts with
    whom, and in which order, is left to chance.

    Parameters
    ----------
    cascades : Cascades
    seed : int, Generator or None

    Returns
    -------
    Cascades
        New records, with the same nodes and cascades.

    Examples
    --------
    >>> from dsem_edu import datasets
    >>> browsers = datasets.load("browsers")
    >>> shuffle_cascades(browsers).summary()["most active"] == browsers.summary()["most active"]
    True
    """
    rng, frame, N = np.random.default_rng(seed), cascades.to_frame(), len(cascades.nodes)
    cascade, (node, names) = pd.factorize(frame["cascade"])[0], pd.factorize(frame["node"])
    for _ in range(ROUNDS):
        pairs = rng.permutation(len(node))[: len(node) // 2 * 2].reshape(2, -1)
        wanted = pd.Index((cascade[pairs] * N + node[pairs[::-1]]).ravel())
        # A swap is off if it would put a node in a cascade twice.
        clash = wanted.isin(cascade * N + node) | wanted.duplicated(keep=False)
        pairs = pairs[:, ~clash.reshape(2, -1).any(axis=0)]
        node[pairs] = node[pairs[::-1]]
    node = node[np.lexsort((rng.random(len(node)), cascade))]
    return Cascades(frame.assign(node=names[node]), unit=cascades.unit)


@dataclass(frozen=True, repr=False, eq=False)
class Control:
    """A network beside those of its shuffled records. All weights are means over time.

    Attributes
    ----------
    real : array, shape (K,)
        The absolute weights of the network's edges, largest first.
    shuffled : array, shape (repeats, K)
        The same for each shuffle, cut or padded with zeros to that length.
    threshold : float
        The largest weight in any shuffle.
    edges : DataFrame
        The edges above the threshold: ``source``, ``target`` and ``weight``.
    """

    real: Array
    shuffled: Array
    threshold: float
    edges: pd.DataFrame

    def summary(self) -> Summary:
        """Return the comparison, as a dict that prints as a table."""
        return Summary(
            {
                "shuffles": len(self.shuffled),
                "strongest edge": f"{self.real.max(initial=0):.2f}",
                "by chance": f"up to {self.threshold:.2f}",
                "above chance": f"{len(self.edges):,} of {len(self.real):,} edges",
                "assumes": "interchangeable nodes: none habitually early, all active together",
            }
        )

    def __repr__(self) -> str:
        return repr(self.summary())

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()


def shuffled_control(
    network: DynamicNetwork, *, repeats: int = 5, seed: int | None = 0, progress: bool | None = None
) -> Control:
    """Track shuffled copies of a network's records with its settings, and compare the weights.

    It assumes that, without influence, the nodes would be interchangeable: none is habitually
    early, and all are active in the same period. Only then is the chance that a false edge beats
    every shuffle 1 in ``repeats + 1``. Real nodes are seldom like that, so rest conclusions on
    `DynamicNetwork.significant_edges`.

    Parameters
    ----------
    network : DynamicNetwork
    repeats : int
        The number of shuffled copies.
    seed : int or None
    progress : bool, optional
        Whether to show a progress bar.

    Returns
    -------
    Control
        The weights of the records and of the copies, and the edges that beat every copy.

    Examples
    --------
    >>> import dsem_edu as dsem
    >>> network = dsem.track_cascades(dsem.datasets.load("browsers"))
    >>> len(shuffled_control(network, repeats=1).edges) > 0
    True
    """
    if not isinstance(network, DynamicNetwork):
        raise TypeError("shuffled_control needs the result of track_cascades.")
    rng = np.random.default_rng(seed)
    edges = network.strongest(len(network.nodes) ** 2)
    real, threshold = edges["weight"].abs().to_numpy(), 0.0
    shuffled = np.zeros((check_count("repeats", repeats), len(real)))
    for row in shuffled:
        records = shuffle_cascades(network.cascades, seed=rng)
        chance = network.refit(records, progress=progress)
        weights = chance.strongest(len(real) + 1)["weight"].abs().to_numpy()
        row[: len(weights)] = weights[: len(row)]
        threshold = max(threshold, float(weights.max(initial=0)))
    return Control(real, shuffled, threshold, edges[real > threshold])
