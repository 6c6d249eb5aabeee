"""The controls of a lab. Each offers a short list of values, so that settings can be cached."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, Literal

import numpy as np


@dataclass(frozen=True)
class Control:
    """A label, the values on offer with the text shown for each, and the place of the default."""

    kind: Literal["slider", "choice", "toggle"]
    label: str
    values: tuple[Any, ...]
    texts: tuple[str, ...]
    start: int
    pace: float = 0  # seconds for which Play shows each value, or 0 for no Play button

    def index(self, value: Any) -> int:
        """Return the place of a value among those on offer."""
        return _find(value, self.values, self.label)


def slider(
    label: str, values: Iterable[Any], *, default: Any, text: Callable[[Any], str] | None = None
) -> Control:
    """Make a slider that stops at the given values.

    Parameters
    ----------
    label
        Plain text. Write Greek letters as they are.
    values
        Its stops, from left to right.
    default
        One of the values.
    text
        Turns a value into the text beside the slider.

    Returns
    -------
    Control

    Examples
    --------
    >>> slider("Step", [0.5, 1, 2], default=1, text=lambda step: f"{step}/L").texts
    ('0.5/L', '1/L', '2/L')
    """
    stops = tuple(value.item() if isinstance(value, np.number) else value for value in values)
    return _control("slider", label, stops, tuple(map(text or _text, stops)), default)


def play_slider(
    label: str,
    values: Iterable[Any],
    *,
    default: Any,
    text: Callable[[Any], str] | None = None,
    pace: float = 0.15,
) -> Control:
    """Make a `slider` with Back, Play and Step buttons, for time or for iterations.

    Play shows each value for ``pace`` seconds, or for as long as the next picture takes.

    Parameters
    ----------
    label, values, default, text
        As for `slider`.
    pace : float

    Returns
    -------
    Control

    Examples
    --------
    >>> play_slider("Iteration k", range(4), default=3, pace=0.5).texts
    ('0', '1', '2', '3')
    """
    if not 0 < pace < math.inf:
        raise ValueError(f"{label}: pace is {pace}, but must be a positive number of seconds.")
    return replace(slider(label, values, default=default, text=text), pace=pace)


def log_slider(
    label: str, low: float, high: float, *, default: float, zero: bool = False
) -> Control:
    """Make a slider on a log scale, for λ or η.

    It stops at 1, 2, 3 and 5 times each power of ten, at both ends and at the default.
    ``zero=True`` adds a first stop at 0.

    Parameters
    ----------
    label
        Plain text.
    low, high : float
        The two ends.
    default : float
    zero : bool

    Returns
    -------
    Control

    Examples
    --------
    >>> log_slider("λ", 10, 300, default=25, zero=True).texts
    ('0', '10', '20', '25', '30', '50', '100', '200', '300')
    """
    if not 0 < low < high < math.inf:
        raise ValueError(f"{label}: a log scale needs 0 < low < high. For 0, pass zero=True.")
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    round_numbers = [float(f"{digit}e{power}") for power in powers for digit in (1, 2, 3, 5)]
    stops = {float(x) for x in (low, high, default, *round_numbers) if low <= x <= high}
    return slider(label, [0.0] * zero + sorted(stops), default=default)


def window_slider(label: str = "Forgetting β", *, default: float = 0.98) -> Control:
    """Make a slider for β that moves by the length of the window, 1/(1 − β), and ends at β = 1.

    Parameters
    ----------
    label
        Plain text.
    default : float
        The β at which it starts.

    Returns
    -------
    Control

    Examples
    --------
    >>> texts = window_slider().texts
    >>> texts[0], texts[-2], texts[-1]
    ('0.5 (window 2)', '0.999 (window 1000)', '1 (never forgets)')
    """
    if not 0 < default <= 1:
        raise ValueError(f"{label}: the default is {default}, but β must lie in (0, 1].")
    stops = {0.5, 0.75, 0.8, 0.9, 0.95, 0.97, 0.98, 0.99, 0.995, 0.998, 0.999, 1.0, default}
    return slider(label, sorted(stops), default=default, text=_window_text)


def choice(label: str, options: Iterable[Any] | Mapping[str, Any], *, default: Any) -> Control:
    """Make a drop-down list of values, or of a mapping from the text shown to the value.

    Parameters
    ----------
    label
        Plain text.
    options : list or dict
    default
        One of the values.

    Returns
    -------
    Control

    Examples
    --------
    >>> choice("Method", {"ISTA": "ista", "FISTA": "fista"}, default="fista").start
    1
    """
    if isinstance(options, Mapping):
        return _control("choice", label, tuple(options.values()), tuple(options), default)
    values = tuple(options)
    return _control("choice", label, values, tuple(map(_text, values)), default)


def toggle(label: str, *, default: bool = False) -> Control:
    """Make a check box, whose value is False or True.

    Parameters
    ----------
    label
        Plain text.
    default : bool

    Returns
    -------
    Control
    """
    return _control("toggle", label, (False, True), ("off", "on"), default)


def _control(kind: Any, label: str, values: tuple, texts: tuple[str, ...], default: Any) -> Control:
    if len(values) < 2 or len(set(texts)) < len(texts):
        raise ValueError(f"{label}: a control needs two or more values, each with its own text.")
    return Control(kind, label, values, texts, _find(default, values, label))


def _find(value: Any, values: tuple, label: str) -> int:
    for place, offered in enumerate(values):
        numbers = isinstance(value, Real) and isinstance(offered, Real)
        if math.isclose(value, offered) if numbers else value == offered:
            return place
    listed = ", ".join(map(_text, values))
    raise ValueError(f"{label} cannot be {value!r}. Choose from {listed}.")


def _text(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


def _window_text(beta: float) -> str:
    return "1 (never forgets)" if beta == 1 else f"{beta:g} (window {1 / (1 - beta):.0f})"
