"""The widget of a lab: its controls, its picture and two lines of text.

The sliders of ipywidgets have no name for a screen reader, and announce their index rather than
their value. So panel.js builds the panel from the browser's own controls.
"""

import secrets
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import anywidget
import traitlets

from dsem_edu.labs.controls import Control


class View(anywidget.AnyWidget):
    """What the kernel and panel.js share. The page changes only ``places``."""

    _esm = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
    _css = Path(__file__).with_suffix(".css").read_text(encoding="utf-8")

    design = traitlets.Dict().tag(sync=True)
    places = traitlets.List(traitlets.Int()).tag(sync=True)
    picture = traitlets.Bytes().tag(sync=True)
    status = traitlets.Dict().tag(sync=True)
    clicks = traitlets.Dict().tag(sync=True)


class Panel:
    """A widget that calls ``on_move`` whenever the student changes a control."""

    def __init__(
        self, controls: Mapping[str, Control], alt: str, width: int, on_move: Callable[[], None]
    ) -> None:
        self.name = secrets.token_hex(16)
        self._names = list(controls)
        self._on_move = on_move
        self._quiet = False
        described = [
            {"kind": c.kind, "label": c.label, "texts": c.texts, "start": c.start, "pace": c.pace}
            for c in controls.values()
        ]
        self.view = View(
            model_id=self.name,
            design={"controls": described, "alt": alt, "width": width, "name": self.name},
            places=[control.start for control in controls.values()],
        )
        self.view.observe(self._moved, "places")

    def places(self) -> dict[str, int]:
        """Return where each control stands, as an index into its values."""
        return dict(zip(self._names, self.view.places, strict=True))

    def move(self, places: Mapping[str, int]) -> None:
        """Move controls without calling ``on_move``."""
        self._quiet = True
        try:
            self.view.places = list({**self.places(), **places}.values())
        finally:
            self._quiet = False

    def show(self, png: bytes, readout: str, problem: str, *, busy: bool, setting: str) -> None:
        """Show a frame of a setting. While the curve is growing, the old read-out is dimmed."""
        status = {"readout": readout, "problem": problem, "busy": busy, "setting": setting}
        with self.view.hold_sync():
            self.view.picture, self.view.status = png, status

    def take_clicks(self, names: Sequence[str], planes: list[list[list[float]]]) -> None:
        """Let a click move two sliders, given where their stops lie: see `Canvas.locate`."""
        controls = [self._names.index(name) for name in names]
        self.view.clicks = {"controls": controls, "planes": planes}

    def bundle(self) -> tuple[dict[str, Any], dict[str, Any]]:
        """Return the data and metadata of a notebook output that shows the widget."""
        data, metadata = self.view._repr_mimebundle_() or ({}, {})
        return data | {"text/plain": ""}, metadata

    def close(self) -> None:
        """Close the widget. Until then ipywidgets keeps it, and all that it refers to, alive."""
        self.view.close()
        self.view.layout.close()

    def _moved(self, _change: object) -> None:
        if not self._quiet:
            self._on_move()
