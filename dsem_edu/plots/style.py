"""The look of the course: one palette, and one colour and label for each method."""

from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from threadpoolctl import threadpool_limits

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE, VERMILION, GREEN, PURPLE = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
ORANGE, SKY, BLACK = "#E69F00", "#56B4E9", "#000000"
PALETTE = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, BLACK)

# Lines that share a colour differ in their dashes.
METHODS: dict[str, dict[str, Any]] = {
    "ista": {"label": "ISTA", "color": ORANGE},
    "fista": {"label": "FISTA", "color": BLUE},
    "online-fista": {"label": "Algorithm 3", "color": "#B5179E"},
    "sgd": {"label": "SGD", "color": GREEN},
    "subgradient": {"label": "Subgradient", "color": "#7A5C1E", "linestyle": "-."},
    "admm": {"label": "ADMM", "color": PURPLE},
    "mle": {"label": "Likelihood", "color": "#332288"},
    "iv": {"label": "Instruments", "color": "#008B8B"},
    "infopath": {"label": "InfoPath", "color": "#882255", "linestyle": "-."},
    "yours": {"label": "Your solver", "color": VERMILION, "linestyle": (0, (3, 2)), "zorder": 3},
    "truth": {"label": "Truth", "color": BLACK},
    "zero": {"label": "Zero guess", "color": "#555555", "linestyle": ":"},
    "previous": {"label": "Previous setting", "color": "#BDBDBD", "zorder": 1.5},
}

RC: dict[Any, Any] = {
    "axes.formatter.limits": (-4, 5),
    "axes.prop_cycle": f"cycler(color={list(PALETTE)})",
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": "medium",
    "axes.titley": 1.0,
    "figure.constrained_layout.use": True,
    "figure.dpi": 100,
    "figure.facecolor": "white",
    "figure.figsize": (7.0, 3.2),
    "font.size": 10,
    "image.cmap": "cividis",
    "image.interpolation": "nearest",
    "legend.frameon": False,
    "lines.linewidth": 1.6,
}


def use_style(*, threads: int | None = 1) -> None:
    """Set up a notebook: give Matplotlib the course's look, and limit the BLAS threads.

    Parameters
    ----------
    threads
        Threads for matrix products. On 64 × 64 matrices one is fastest, above all in a container
        that sees more cores than it may use. ``None`` leaves the number as it is.
    """
    mpl.rcParams.update(RC)
    if threads is not None:
        import scipy.linalg  # noqa: F401  SciPy has its own BLAS, and only a loaded one is limited.

        threadpool_limits(threads, user_api="blas")


def method_style(method: str, **changes: Any) -> dict[str, Any]:
    """Return the keywords with which ``ax.plot`` draws a method in its colour, with its label.

    Parameters
    ----------
    method
        A method of `dsem_edu.track`, or "infopath", "yours" (the student's solver), "truth",
        "zero" (the guess that there are no edges) or "previous" (a lab's ghost).
    **changes
        Keywords to add or replace.

    Returns
    -------
    dict

    Examples
    --------
    >>> method_style("fista")
    {'label': 'FISTA', 'color': '#0072B2'}
    >>> method_style("fista", label="β = 1", linestyle="--")
    {'label': 'β = 1', 'color': '#0072B2', 'linestyle': '--'}
    """
    if method not in METHODS:
        raise ValueError(f"There is no style for {method!r}. Choose from {', '.join(METHODS)}.")
    return METHODS[method] | changes


def axes_or_new(ax: Axes | None, size: tuple[float, float] | None = None) -> Axes:
    """Return the given axes, or else those of a new figure."""
    if ax is None:
        import matplotlib.pyplot as plt  # It starts a backend, which the labs do without.

        ax = plt.subplots(figsize=size)[1]
    return ax


def literal(text: object) -> str:
    r"""Escape someone's text, so that Matplotlib does not read it as mathematics.

    >>> print(literal("$5 to $9"))
    \$5 to \$9
    """
    return str(text).replace("$", r"\$")
