"""A few named facts that print as a table."""

import html
from typing import Any

import numpy as np
from numpy.typing import ArrayLike


class Summary(dict[str, Any]):
    """Facts by name, shown as a table in a terminal and in a notebook."""

    def _rows(self) -> list[tuple[str, str]]:
        return [(k, f"{v:,}" if isinstance(v, int) else str(v)) for k, v in self.items()]

    def __repr__(self) -> str:
        return "\n".join(f"{name:<17}{value}" for name, value in self._rows())

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))

    def _repr_html_(self) -> str:
        left = 'style="text-align:left"'
        rows = "".join(
            f"<tr><th {left}>{name}</th><td {left}>{_inert(value)}</td></tr>"
            for name, value in self._rows()
        )
        return f'<table class="tex2jax_ignore mathjax_ignore">{rows}</table>'


def _inert(text: str) -> str:
    """Escape HTML, and isolate the signs that would start a formula in a notebook."""
    return html.escape(text).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


def show_range(values: ArrayLike, form: str) -> str:
    """Return "least to greatest" in a format, or one value if both look the same."""
    ends = np.sort(np.ravel(values))[[0, -1]]
    return " to ".join(dict.fromkeys(format(end, form) for end in ends))
