"""The arrows and names of a circular drawing."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba_array

from dsem_edu.plots.style import BLUE, GREEN, VERMILION, literal

MOST_NAMES = 64  # More than this overlap, so only the best connected nodes are named.
LONGEST_NAME = 24
# An arrow's look. GREY has no evidence, BACKED has some, and IN_ORDER has it from order alone.
PLAIN, MARKED, BACKED, GREY, IN_ORDER = range(5)


def draw_arrows(ax: Axes, tails: Any, tips: Any, size: Any, negative: Any, look: Any) -> None:
    """Draw curved arrows as two collections, which is far quicker than a patch for each."""
    chord = tips - tails
    scale = np.clip(np.sqrt(15 / max(size.sum(), 1)), 0.25, 1)  # Many strong edges get less ink.
    # Each bends towards the centre and to its own right, so opposite edges stay apart.
    inward = np.minimum(0.06 + 0.2 * np.linalg.norm(chord, axis=1, keepdims=True), 0.15)
    bend = (0.5 - inward) * (tails + tips) + 0.12 * chord[:, ::-1] * [1, -1]
    heading = (tips - bend) / np.linalg.norm(tips - bend, axis=1, keepdims=True)
    length = (0.04 + 0.07 * scale * size)[:, None]
    tips = tips - 0.03 * heading
    necks, wing = tips - length * heading, 0.4 * length * heading[:, ::-1] * [1, -1]
    s = np.linspace(0, 1, 16)[:, None, None]
    curves = ((1 - s) ** 2 * tails + 2 * s * (1 - s) * bend + s**2 * necks).swapaxes(0, 1)
    colours = to_rgba_array([BLUE, VERMILION, BLUE, "#A0A0A0", GREEN])[look]
    colours[:, 3] = 0.25 + 0.7 * np.where(np.isin(look, [PLAIN, GREY]), scale * size, 1)
    dashes: Any = ["--" if sign else "-" for sign in negative] if negative.any() else "-"
    widths = np.maximum(0.4 + 2.6 * scale**2 * size, 1.3 * np.isin(look, [BACKED, IN_ORDER]))
    lines = LineCollection(list(curves), colors=colours, linewidths=widths, linestyles=dashes)
    heads = np.stack([tips, necks + wing, necks - wing], axis=1)
    ax.add_collection(lines, autolim=False)
    ax.add_collection(PolyCollection(list(heads), facecolors=colours, linewidths=0), autolim=False)


def draw_names(
    ax: Axes, labels: list[str], angles: Any, strength: Any, seat: Any, fonts: list[str]
) -> None:
    """Write the names outside the circle: all of them, or as many of the strongest as fit."""
    N, named = len(labels), list(range(len(labels)))
    if N > MOST_NAMES:
        named = []
        for node in np.argsort(-strength, kind="stable")[: np.count_nonzero(strength)]:
            apart = (seat[named] - seat[node]) % N
            if (np.minimum(apart, N - apart) >= N / (1.5 * MOST_NAMES)).all():
                named.append(int(node))
    for node in named:
        x, y, name = np.cos(angles[node]), np.sin(angles[node]), " ".join(labels[node].split())
        name = name if len(name) <= LONGEST_NAME else name[: LONGEST_NAME - 1] + "…"
        left = x < -1e-9
        style: dict[str, Any] = {"ha": "right" if left else "left", "va": "center", "family": fonts}
        if N > 20:  # Names point outwards, like spokes.
            style |= {"rotation": np.degrees(angles[node]) + 180 * left, "rotation_mode": "anchor"}
        elif abs(y) > 0.9:
            style["va"] = "bottom" if y > 0 else "top"
            if abs(x) < 0.1:  # In a crowd, the middle name stands clear of its neighbours.
                style["ha"], y = "center", y * (1.07 if N > 12 else 1)
        ax.text(1.07 * x, 1.07 * y, literal(name), fontsize=9 if N <= 20 else 7, **style)
