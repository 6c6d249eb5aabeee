"""One Matplotlib figure that is redrawn in milliseconds.

A full draw spends about 100 ms on ticks and text, which seldom change. So a frame is built in
layers, each copied from the last frame unless it has changed: the axes, the legend, the titles,
and on top the artists that ``draw`` has just added.
"""

import contextlib
import struct
import zlib
from collections.abc import Callable, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator

from dsem_edu.labs.lettering import StampingCanvas
from dsem_edu.plots.style import RC

LEGEND_ROW = 0.27  # inches
LEGEND_COLUMNS = 5
STYLE = dict(mpl.RcParams(RC))


class Canvas:
    """A figure whose axes ``setup`` makes once, and on which each frame is drawn afresh."""

    def __init__(self, setup: Callable[[Figure], Any], size: tuple[float, float]) -> None:
        with mpl.rc_context(RC):
            self.figure = Figure(figsize=size)
            self._agg: Any = StampingCanvas(self.figure)
            self._handed = setup(self.figure)
        self._axes = list(self.figure.axes)
        self._fixed = {artist for ax in self._axes for artist in ax.get_children()}
        self._layers: list[tuple[Any, Any]] = []  # from the bottom up: (what it shows, its pixels)
        self._laid_out = False

    def render(self, draw: Callable[[Any], object]) -> bytes:
        """Remove the last frame's artists, call ``draw`` on the axes, and return a PNG."""
        # Switching style takes a tenth of a frame, and a lesson has usually done it already.
        styled = all(mpl.rcParams[key] == value for key, value in STYLE.items())
        with contextlib.nullcontext() if styled else mpl.rc_context(RC):
            self._wipe()
            draw(self._handed)
            if self.figure.axes != self._axes:
                for extra in set(self.figure.axes) - set(self._axes):
                    self.figure.delaxes(extra)
                raise ValueError("draw added axes or a colour bar. Make those in setup.")
            added = self._added()
            titles = [title for ax in self._axes for title in _titles(ax)]
            entries = self._legend_entries()
            self._stack(
                ([_looks(ax) for ax in self._axes], lambda: self._draw_axes(titles, len(entries))),
                ([_entry_looks(entry) for entry in entries], lambda: self._draw_legend(entries)),
                ([title.get_text() for title in titles], lambda: self._draw(titles)),
            )
            self._draw(sorted(added, key=lambda artist: artist.get_zorder()))
            for ax in self._axes:
                if ax.axison and ax.images:  # A heat map has covered half of its frame.
                    self._draw(list(ax.spines.values()))
        return encode_png(np.asarray(self._agg.buffer_rgba()))

    def locate(self, xs: Sequence[float], ys: Sequence[float]) -> list[list[list[float]]]:
        """Return where values lie, as shares of the picture's width and height from its top left.

        There is an entry for the first axes, and for all others that share both their scales.
        """
        first = self._axes[0]
        twins = set(first.get_shared_x_axes().get_siblings(first))
        twins &= set(first.get_shared_y_axes().get_siblings(first))
        planes = []
        for ax in twins:
            to_picture = (ax.transData - self.figure.transFigure).transform
            across = to_picture([(x, ys[0]) for x in xs])[:, 0]
            down = 1 - to_picture([(xs[0], y) for y in ys])[:, 1]
            planes.append([across.tolist(), down.tolist()])
        return planes

    def _added(self) -> list[Artist]:
        return [
            artist
            for ax in self._axes
            for kept in [{ax.patch, *_titles(ax)}]  # ax.clear() makes these anew.
            for artist in ax.get_children()
            if artist not in self._fixed and artist not in kept
        ]

    def _wipe(self) -> None:
        for artist in self._added():
            artist.remove()
        for ax in self._axes:
            ax.containers.clear()
            ax.set_prop_cycle(None)
            if ax.get_autoscalex_on() or ax.get_autoscaley_on():
                ax.relim()

    def _stack(self, *layers: tuple[Any, Callable[[], None]]) -> None:
        """Restore the layers that are as they were, and paint those above them."""
        kept = 0
        while kept < len(self._layers) and self._layers[kept][0] == layers[kept][0]:
            kept += 1
        del self._layers[kept:]
        if kept:
            self._agg.restore_region(self._layers[-1][1])
        for looks, paint in layers[kept:]:
            paint()
            self._layers.append((looks, self._agg.copy_from_bbox(self.figure.bbox)))

    def _draw(self, artists: list[Any]) -> None:
        for artist in artists:
            artist.draw(self._agg.get_renderer())

    def _draw_axes(self, titles: list[Text], entries: int) -> None:
        if not self._laid_out:  # Only once, so that the axes stay put while a slider moves.
            # Leave room in the legend for one more entry, such as the ghost.
            rows = entries // LEGEND_COLUMNS + 1 if entries else 0
            strip = rows * LEGEND_ROW / self.figure.get_figheight()
            self.figure.set_layout_engine("none")
            if any(ax.get_subplotspec() for ax in self._axes):  # Else setup has placed them.
                ConstrainedLayoutEngine(rect=(0, strip, 1, 1 - strip)).execute(self.figure)
            self._laid_out = True
        hidden = [artist for artist in (*self._added(), *titles) if artist.get_visible()]
        for artist in hidden:
            artist.set_visible(False)
        try:
            self._agg.draw()
        finally:
            for artist in hidden:
                artist.set_visible(True)

    def _legend_entries(self) -> list[tuple[str, Any]]:
        entries: dict[str, Any] = {}
        for ax in self._axes:
            if ax.get_legend() is None:
                for handle, label in zip(*ax.get_legend_handles_labels(), strict=True):
                    entries.setdefault(label, handle)
        return list(entries.items())

    def _draw_legend(self, entries: list[tuple[str, Any]]) -> None:
        if entries:
            labels, handles = zip(*entries, strict=True)
            legend = self.figure.legend(
                handles, labels, loc="lower left", ncols=LEGEND_COLUMNS, borderaxespad=0.1
            )
            self._draw([legend])
            legend.remove()


def _titles(ax: Axes) -> list[Text]:
    texts = set(ax.texts)
    return [a for a in ax.get_children() if isinstance(a, Text) and a not in texts]


def _looks(ax: Axes) -> list[Any]:
    """Whatever decides how the empty axes look."""
    looks: list[Any] = [ax.get_xlim(), ax.get_ylim(), ax.get_aspect(), ax.axison, ax.get_visible()]
    for axis in (ax.xaxis, ax.yaxis):
        looks += [axis.get_scale(), axis.get_label_text()]
        if isinstance(axis.get_major_locator(), FixedLocator) or axis.have_units():
            ticks = list(axis.get_majorticklocs())
            looks += [ticks, axis.get_major_formatter().format_ticks(ticks)]
    return looks


def _entry_looks(entry: tuple[str, Any]) -> tuple[str, str]:
    label, handle = entry
    return label, str(handle.get_color()) if hasattr(handle, "get_color") else ""


def encode_png(rgba: np.ndarray) -> bytes:
    """Encode pixels of shape (height, width, 4) as a PNG.

    Pillow tries several filters on every row, which takes four times as long and saves nothing
    on a plot.
    """
    height, width, _ = rgba.shape
    rows = np.zeros((height, 1 + 4 * width), dtype=np.uint8)  # A leading 0 means "no filter".
    rows[:, 1:] = rgba.reshape(height, -1)
    header = b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0)
    chunks = (header, b"IDAT" + zlib.compress(rows.data, 1), b"IEND")
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )
