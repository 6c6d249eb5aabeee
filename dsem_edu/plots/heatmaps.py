"""Adjacency matrices as heat maps."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from dsem_edu.plots.style import axes_or_new, literal

# Red for negative weights, blue for positive ones, and pure white for no edge.
_RED_BLUE = colormaps["RdBu"]
WEIGHTS = LinearSegmentedColormap.from_list(
    "weights", [*_RED_BLUE([0.0, 0.15, 0.3]), "white", *_RED_BLUE([0.7, 0.85, 1.0])], N=101
).with_extremes(bad="#999999")


def adjacency(
    A: ArrayLike,
    *,
    vmax: float | None = None,
    title: str | None = None,
    names: Sequence[str] | None = None,
    colorbar: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draw a network as a heat map: row i, column j shows the weight of the edge j → i.

    Positive weights are blue, negative ones red, and a missing edge is white. On axes that hold a
    heat map already, the new one covers it and shares its labels and colour bar. So a lab calls
    this once in ``setup``, on zeros, and again for every frame.

    Parameters
    ----------
    A : (N, N)
        The adjacency matrix.
    vmax
        The weight with the darkest colour. Give heat maps the same one to compare them. The
        default is that of the covered heat map, or else the largest weight.
    title
        A title in plain text, if any.
    names
        The nodes' names, in place of their numbers.
    colorbar
        Whether to add a colour bar.
    ax
        Where to draw. The default is a new figure.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> ax = adjacency([[0, 0], [0.5, 0]], names=["Ada", "Bo"], ax=Figure().subplots())
    >>> ax.get_xlabel(), ax.get_ylabel()
    ('Source j', 'Target i')
    """
    A = np.asarray(A, dtype=float)
    if A.ndim != 2 or A.shape[0] != A.shape[1] or not A.size:
        raise ValueError(f"A has shape {A.shape}, not (N, N). For one interval of a run, use A[t].")
    if names is not None and len(names) != len(A):
        raise ValueError(f"There are {len(names)} names for {len(A)} nodes. Give one name a node.")
    if vmax is not None and not vmax > 0:
        raise ValueError(f"vmax is {vmax}. It must be positive.")

    ax = axes_or_new(ax, (4.2, 3.4))
    covered = ax.images[0] if ax.images else None
    if vmax is None:
        vmax = covered.get_clim()[1] if covered else np.abs(A[np.isfinite(A)]).max(initial=0) or 1
    image = ax.imshow(A, cmap=WEIGHTS, vmin=-vmax, vmax=vmax, interpolation="nearest")
    if title is not None:
        ax.set_title(literal(title))
    if covered is None:
        _label(ax, names)
        if colorbar:
            ax.figure.colorbar(image, cax=ax.inset_axes((1.05, 0, 0.05, 1)), label="Weight")
    return ax


def _label(ax: Axes, names: Sequence[str] | None) -> None:
    ax.set(xlabel="Source j", ylabel="Target i")
    ax.spines[:].set_visible(True)
    if names is None:
        ax.xaxis.set_major_locator(MaxNLocator(4, integer=True))
        ax.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    else:
        labels = [literal(name) for name in names]
        ax.set_xticks(range(len(labels)), labels, rotation=90 if max(map(len, labels)) > 3 else 0)
        ax.set_yticks(range(len(labels)), labels)
