"""A drawing of a network with few nodes, which tells found, false and missed edges apart."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import LinearSegmentedColormap
from numpy.typing import ArrayLike

from dsem_edu.plots.style import BLUE, ORANGE, VERMILION, axes_or_new, literal

MOST_NODES = 12
DISC = LinearSegmentedColormap.from_list("disc", ["#E8EDF2", ORANGE])


class Look(NamedTuple):
    """How one kind of edge is drawn. The kinds differ in more than colour."""

    colour: str
    dashes: str
    hollow: bool = False
    crossed: bool = False


LOOKS = {
    "found": Look(BLUE, "solid"),
    "false": Look(VERMILION, "dashed", crossed=True),
    "missed": Look("#888888", "dotted", hollow=True),
}


def draw_graph(
    A: ArrayLike,
    names: Sequence[str],
    *,
    truth: ArrayLike | None = None,
    least: float = 0.0,
    weights: bool = False,
    shade: ArrayLike | None = None,
    notes: Sequence[str] = (),
    title: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw up to 12 named nodes, with an arrow from each source to its follower.

    A wider arrow is a weight of larger size. For more nodes, use `draw_network`.

    Parameters
    ----------
    A : array, shape (N, N)
        ``A[i, j]`` is the edge j → i.
    names : N strings
    truth : array, shape (N, N), optional
        The true network. Edges that A has found are then solid, its false ones are dashed and
        crossed, and those that it missed are dotted and hollow. A key counts each kind.
    least : float
        A weight of this size or less counts as no edge.
    weights : bool
        Write each weight on its arrow.
    shade : array, shape (N,), optional
        How deeply to colour each node, from 0 to 1.
    notes : N strings, optional
        Text to write beside the nodes.
    title : str, optional
    ax : Axes, optional
        Where to draw. The default is a new figure.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> A, truth = [[0, 0.1], [0.5, 0]], [[0, 0], [0.5, 0]]
    >>> ax = draw_graph(A, ["Ann", "Bo"], truth=truth, ax=Figure().subplots())
    >>> [text.get_text() for text in ax.texts]
    ['1 found', '1 false', '0 missed', 'Ann', 'Bo']
    """
    N = len(names)
    if N > MOST_NODES:
        raise ValueError(f"{N} nodes are too many for draw_graph. Use draw_network.")
    A = _network("A", A, N)
    true = A if truth is None else _network("truth", truth, N)
    ax = axes_or_new(ax, (3.4, 3.4))

    angles = np.pi / 2 - 2 * np.pi * np.arange(N) / N
    places = np.column_stack([np.cos(angles), np.sin(angles)])
    radius = 0.3 if N <= 4 else 0.19
    present = np.abs(A) > least
    kinds = {
        "found": present & (true != 0),
        "false": present & (true == 0),
        "missed": ~present & (true != 0) & (truth is not None),
    }
    drawn = present | kinds["missed"]
    for position, (kind, edges) in enumerate(kinds.items()):
        pairs = np.argwhere(edges)
        paths = [_path(places[j], places[i], radius, bent=drawn[j, i]) for i, j in pairs]
        sizes = np.full(len(pairs), 0.3) if kind == "missed" else np.abs(A[edges])
        _arrows(ax, paths, sizes, radius, LOOKS[kind])
        if weights and kind != "missed":
            for path, weight in zip(paths, A[edges], strict=True):
                _label(ax, path, f"{round(weight, 2):g}")
        if truth is not None:
            left = (-1.4, -0.38, 0.53)[position]
            sample = np.linspace([left, -1.45], [left + 0.22, -1.45], 9)
            _arrows(ax, [sample], np.array([0.3]), radius, LOOKS[kind])
            ax.text(left + 0.25, -1.45, f"{len(pairs)} {kind}", va="center", fontsize=8)

    turn = np.linspace(0, 2 * np.pi, 40)
    outline = radius * np.column_stack([np.cos(turn), np.sin(turn)])
    colours = DISC(np.zeros(N) if shade is None else np.asarray(shade, dtype=float))
    discs = PolyCollection(list(places[:, None] + outline), fc=colours, ec="#66707A", zorder=3)
    ax.add_collection(discs, autolim=False)
    for (x, y), name in zip(places, names, strict=True):
        ax.text(x, y, literal(name), ha="center", va="center", fontsize=9, color="black", zorder=4)
    for (x, y), note in zip(places, notes, strict=False):
        above = radius + 0.14 if y > -0.01 else -radius - 0.16
        ax.text(x, y + above, literal(note), ha="center", va="center", fontsize=9)

    margin = radius + (0.3 if len(notes) else 0.06)
    keyed = truth is not None or N > 4  # Drawings with and without a key then match in size.
    reach = 1.55 if keyed else 1 + margin
    bottom = -1.6 if keyed else places[:, 1].min() - margin
    ax.set(xlim=(-reach, reach), ylim=(bottom, 1 + margin), aspect="equal", anchor="N")
    ax.set_axis_off()
    if title is not None:
        ax.set_title(literal(title))
    return ax


def _network(name: str, values: ArrayLike, N: int) -> np.ndarray:
    """Return a finite (N, N) array without its diagonal, or say what is wrong."""
    A = np.array(values, dtype=float)
    if A.shape != (N, N):
        raise ValueError(f"{name} has shape {A.shape}, but {N} names need shape ({N}, {N}).")
    if not np.isfinite(A).all():
        raise ValueError(f"{name} holds NaN or infinity. Did the solver diverge?")
    np.fill_diagonal(A, 0)
    return A


def _path(source: np.ndarray, follower: np.ndarray, radius: float, *, bent: bool) -> np.ndarray:
    """Return points from rim to rim. Two opposite edges are bent, each to its own right."""
    along = (follower - source) / np.linalg.norm(follower - source)
    right = np.array([along[1], -along[0]])
    share = np.linspace(0, 1, 21)[:, None]
    line = source + radius * along + share * (follower - source - 2 * radius * along)
    if np.linalg.norm(follower - source) > 1 and radius < 0.3:
        line = line * (1 - 0.5 * share * (1 - share))  # Keep clear of the nodes that it passes.
    return line + bent * right * (0.06 + 0.2 * share * (1 - share))


def _arrows(
    ax: Axes, paths: list[np.ndarray], sizes: np.ndarray, radius: float, look: Look
) -> None:
    """Draw arrows along the paths, as two collections, which is quick enough to animate."""
    sizes = np.minimum(sizes, 1)
    shafts = []
    heads = []
    for path, size in zip(paths, sizes, strict=True):
        tip = path[-1]
        length = radius * (0.4 + 0.7 * size)
        back = length * (path[-2] - tip) / np.linalg.norm(path[-2] - tip)
        wing = 0.42 * np.array([back[1], -back[0]])
        shafts.append(np.vstack([path[np.linalg.norm(path - tip, axis=1) > length], tip + back]))
        heads.append([tip, tip + back + wing, tip + back - wing])
    lines = LineCollection(shafts, colors=look.colour, linestyles=look.dashes, lw=0.6 + 4 * sizes)
    fill = "none" if look.hollow else look.colour
    ax.add_collection(lines, autolim=False)
    ax.add_collection(PolyCollection(heads, fc=fill, ec=look.colour, lw=0.9), autolim=False)
    if look.crossed and paths:
        x, y = np.transpose([path[len(path) // 3] for path in paths])
        ax.scatter(x, y, s=22, marker="x", color=look.colour, linewidths=1.2, zorder=2.5)


def _label(ax: Axes, path: np.ndarray, text: str) -> None:
    """Write on an arrow, or just outside one that is too short to be written on."""
    place = path[len(path) // 2]
    if np.linalg.norm(path[-1] - path[0]) < 0.6:
        place = 1.22 * place
    box = {"boxstyle": "round,pad=0.15", "facecolor": ax.get_facecolor(), "linewidth": 0}
    ax.text(place[0], place[1], text, ha="center", va="center", fontsize=9, bbox=box)
