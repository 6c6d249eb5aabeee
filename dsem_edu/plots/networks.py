"""Drawings of a network, and its edges over time."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes

from dsem_edu.cascades.limits import MAX_NODES
from dsem_edu.cascades.results.arrows import arrow
from dsem_edu.checks import check_count
from dsem_edu.plots.circle import BACKED, GREY, IN_ORDER, MARKED, PLAIN, draw_arrows, draw_names
from dsem_edu.plots.names import legible
from dsem_edu.plots.ordering import node_order
from dsem_edu.plots.style import BLACK, BLUE, PALETTE, VERMILION, axes_or_new, literal
from dsem_edu.plots.time_axis import time_axis

__all__ = ["against_chance", "draw_network", "edges_over_time", "weights_over_time"]

LEADERS = 12
FOLLOWERS = 4

if TYPE_CHECKING:
    from dsem_edu.cascades.evidence.control import Control
    from dsem_edu.cascades.results.network import DynamicNetwork


def draw_network(
    network: Any,
    time: Any = None,
    *,
    names: Sequence[str] | None = None,
    top: int | None = 600,
    highlight: Sequence[tuple[str, str]] = (),
    evidence: Any = None,
    order: str | Sequence[str] | None = None,
    vmax: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the nodes on a circle, with an arrow from each source to its follower.

    Parameters
    ----------
    network : DynamicNetwork, or array of shape (N, N)
        In an array, ``A[i, j]`` is the edge j → i. Of a network with over 3,000 nodes, it draws
        the 12 most influential, each with its four strongest followers, and any highlighted pair.
    time
        For a `DynamicNetwork`, the time to show. The default is the mean over all intervals.
    names
        For an array, the nodes' names. The default is 0 to N − 1.
    top
        Draw only this many of the strongest edges, and say so. None draws all.
    highlight
        Pairs (source, target) to draw in another colour.
    evidence
        The edges that have evidence: a table with the columns ``source`` and ``target``, such as
        ``network.significant_edges()``, or a list of pairs. They are drawn in colour, even if
        they are weak or have no weight, and the others in grey. Of the table's edges, those that
        also pass the test of order are green.
    order
        Round the circle: "groups" puts nodes with strong edges between them together, "given"
        keeps the order of the names, and a list of names sets your own. An array's default is
        "given". A `DynamicNetwork`'s is "groups", by its mean, so it is the same at every time.
    vmax
        The weight of the widest arrow. Fix it to compare drawings.
    ax
        Where to draw. The default is a new figure.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> ax = draw_network([[0, 0], [0.5, 0]], names=["Ann", "Bo"], ax=Figure().subplots())
    >>> [text.get_text() for text in ax.texts]
    ['Ann', 'Bo']
    """
    tracked = hasattr(network, "matrix")
    large = tracked and len(network.nodes) > MAX_NODES
    if large:
        A, names = _leaders(network, time, highlight)
    elif tracked:
        A, names = network.matrix(time), network.nodes if names is None else names
    elif time is None:
        A = np.asarray(network.toarray() if hasattr(network, "toarray") else network, dtype=float)
    else:
        raise ValueError("time goes with the result of track_cascades. Pass one matrix, A[t].")
    if A.ndim != 2 or A.shape[0] != A.shape[1] or not np.isfinite(A).all():
        raise ValueError(f"The network must be finite and (N, N), but its shape is {A.shape}.")
    N = len(A)
    labels = [str(name) for name in (range(N) if names is None else names)]
    if len(labels) != N:
        raise ValueError(f"There are {len(labels)} names for {N} nodes. Give one for each.")
    nodes = network.nodes if large else labels
    marked = _pairs("highlight", highlight, labels, nodes)
    backed = _pairs("evidence", () if evidence is None else evidence, labels, nodes)
    passed = getattr(evidence, "attrs", {}).get("in_order", ())  # A filtered table keeps them all.
    passed = [pair for pair in passed if set(labels) >= set(pair)]
    in_order = backed & _pairs("evidence", passed, labels, nodes)
    i, j = np.nonzero(((A != 0) | backed) & ~np.eye(N, dtype=bool))
    total = len(i)
    top = None if top is None else check_count("top", top)
    kept = np.lexsort((-np.abs(A[i, j]), ~backed[i, j]))[:top]
    i, j = i[kept[::-1]], j[kept[::-1]]  # The strongest are drawn last, on top.
    order = ("groups" if tracked else "given") if order is None else order
    seat = np.argsort(node_order(order, network.matrix() if tracked and not large else A, labels))

    ax = axes_or_new(ax, (6, 6))
    angles = np.pi / 2 - 2 * np.pi * seat / N
    places = np.column_stack([np.cos(angles), np.sin(angles)])
    size = np.minimum(np.abs(A[i, j]) / (vmax or np.abs(A[i, j]).max(initial=1e-300)), 1)
    look = np.where(marked, MARKED, PLAIN if evidence is None else np.where(backed, BACKED, GREY))
    look[in_order & ~marked] = IN_ORDER
    draw_arrows(ax, places[j], places[i], size, A[i, j] < 0, look[i, j])
    ax.scatter(places[:, 0], places[:, 1], s=min(30, 1500 / N), color=BLACK, linewidths=0, zorder=3)
    strength = np.bincount(np.r_[i, j], np.r_[size, size], minlength=N)
    labels, fonts = legible(labels, labels)
    draw_names(ax, labels, angles, strength, seat, fonts)
    shown = f"{len(i):,}" if backed.any() else f"The {len(i):,} strongest"
    notes = [f"{shown} of {total:,} edges"] * (len(i) < total)
    if in_order.any():
        notes.append("Green passes the test of order too; blue has other evidence")
    elif evidence is not None:
        notes.append("Those with evidence are blue" if backed.any() else "No edge has evidence")
    notes += ["Dashed edges are negative"] * bool((A[i, j] < 0).any())
    reach = 1.15 + min(0.035 * max(map(len, labels)), 0.75)
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal", xticks=[], yticks=[])
    whose = f"The {LEADERS} most influential of {len(nodes):,} nodes, with followers\n"
    ax.set_xlabel((whose if large else "") + ". ".join(notes), fontsize="small")
    ax.set_frame_on(False)
    return ax


def edges_over_time(
    network: "DynamicNetwork", *, events: Mapping[str, Any] | None = None, ax: Axes | None = None
) -> Axes:
    """Plot the number of edges in each interval.

    ``events`` maps a label to its time, as in ``{"Edge moves to Chromium": "2020-01-15"}``.
    A grey background marks the intervals whose estimate rests on few adoptions.

    Parameters
    ----------
    network : DynamicNetwork
    events : dict, optional
        Maps a label to its time, which is marked.
    ax
        Where to draw. The default is a new figure.

    Returns
    -------
    Axes
    """
    ax, counts = axes_or_new(ax), network.edge_counts()
    ax.plot(counts.index.to_numpy(), counts.to_numpy(), color=BLUE, **_dots(network))
    ax.set_ylabel("Number of edges")
    return time_axis(ax, network, events)


def weights_over_time(
    network: "DynamicNetwork",
    edges: Sequence[tuple[str, str]] | tuple[str, str],
    *,
    events: Mapping[str, Any] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot the weight of an edge (source, target), or of each in a list, in every interval.

    ``events`` and the grey background are as for `edges_over_time`.

    Parameters
    ----------
    network : DynamicNetwork
    edges : pair of names, or list of pairs
    events : dict, optional
        Maps a label to its time, which is marked.
    ax
        Where to draw. The default is a new figure.

    Returns
    -------
    Axes
    """
    pairs: Any = [edges] if len(edges) and isinstance(edges[0], str) else edges
    if not len(pairs) or any(isinstance(pair, str) or len(pair) != 2 for pair in pairs):
        raise ValueError("edges must be a pair (source, target), or a list of such pairs.")
    weights = [network.weight(source, target).to_numpy() for source, target in pairs]
    ax, lines, labels = axes_or_new(ax), [], []
    names, fonts = legible(network.nodes, [str(name) for pair in pairs for name in pair])
    shown = dict(zip(network.nodes, names, strict=True))
    for number, weight in enumerate(weights):
        lap, place = divmod(number, len(PALETTE))
        style = {"color": PALETTE[place], "linestyle": ("-", "--", ":")[lap % 3], **_dots(network)}
        label = literal(arrow(*(shown[str(name)] for name in pairs[number])))
        lines += ax.plot(network.times.to_numpy(), weight, label=label, **style)
        labels.append(f" {label}" if label.startswith("_") else label)  # Or the legend hides it.
    ax.legend(lines, labels, loc="upper left", bbox_to_anchor=(1, 1), prop={"family": fonts})
    ax.set_ylabel("Edge weight")
    return time_axis(ax, network, events)


def against_chance(control: "Control", *, ax: Axes | None = None) -> Axes:
    """Plot a network's weights, largest first, over those from `shuffled_control`.

    Parameters
    ----------
    control : Control
        The result of `shuffled_control`.
    ax
        Where to draw. The default is a new figure.

    Returns
    -------
    Axes
    """
    ax, ranks = axes_or_new(ax), np.arange(1, len(control.real) + 1)
    ax.plot(ranks, control.real, color=BLUE, marker=".", label="Your records", zorder=3)
    ax.plot(ranks, control.shuffled.T, color="#999999", linewidth=1)[0].set_label("Shuffled")
    ax.axhline(control.threshold, color=VERMILION, linestyle="--", label="Strongest by chance")
    ax.set(xlabel="Rank of the edge", ylabel="Mean weight", xlim=(0.9, max(len(ranks), 10)))
    ax.set_xscale("log")
    ax.xaxis.set_major_formatter("{x:,.0f}")
    ax.tick_params(axis="x", which="minor", labelbottom=False)
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return ax


def _leaders(network: "DynamicNetwork", time: Any, highlight: Any) -> tuple[np.ndarray, list[str]]:
    """Return the network among the leaders, their followers and the highlighted, with names."""
    A = network.matrix(time, sparse=True)
    leaders = np.argsort(-A.sum(axis=0), kind="stable")[:LEADERS]
    weights = A[:, leaders].toarray()
    followers = np.argsort(-weights, axis=0, kind="stable")[:FOLLOWERS]
    kept = np.union1d(leaders, followers[np.take_along_axis(weights, followers, axis=0) > 0])
    wanted = [str(end) for pair in highlight for end in np.ravel(pair)]
    kept = np.union1d(kept, np.flatnonzero(np.isin(network.nodes, wanted)))
    return A[kept][:, kept].toarray(), [network.nodes[k] for k in kept]


def _pairs(name: str, edges: Any, labels: list[str], nodes: Sequence[str]) -> np.ndarray:
    """Return an (N, N) mask of the edges in a table or a list, among the nodes that are drawn."""
    if hasattr(edges, "columns"):
        if not {"source", "target"} <= set(edges.columns):
            raise ValueError(f"The table in {name} needs the columns source and target.")
        edges = zip(edges["source"], edges["target"], strict=True)
    mask, number = np.zeros((len(labels),) * 2, bool), {label: k for k, label in enumerate(labels)}
    known = set(nodes)
    for pair in edges:
        ends = [str(end) for end in pair] if np.shape(pair) == (2,) else []
        if not ends or not set(ends) <= known:
            raise ValueError(f"{name} has {pair!r}, which is not a pair of nodes.")
        if set(ends) <= number.keys():
            mask[number[ends[1]], number[ends[0]]] = True
    return mask


def _dots(network: "DynamicNetwork") -> dict[str, Any]:
    return {"marker": "o", "markersize": 3} if len(network) <= 60 else {}
