"""The figure behind the warnings on correlated residuals."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from dsem_edu.diagnostics.residuals import LEAST_PERSISTENCE, Residuals
from dsem_edu.plots.heatmaps import adjacency
from dsem_edu.significance.edges import read_intervals


def residual_checks(
    Y: ArrayLike, X: ArrayLike, *, axes: Sequence[Axes] | None = None
) -> Sequence[Axes]:
    """Draw how the noise is correlated between nodes, and from one interval to the next.

    If the model holds, both are near 0. The heat map shows partial correlations, which leave out
    what two nodes share with the rest. It is grey where the data cannot tell.

    Parameters
    ----------
    Y : array, shape (T, N, C), or a sequence of (N, C) arrays or data frames
    X : array or data frame, shape (N, C)
    axes : two axes, optional
        Where to draw. The default is a new figure.

    Returns
    -------
    The two axes.
    """
    Ys, inputs, nodes = read_intervals(Y, X)
    if len(Ys) < 4:
        raise ValueError(f"The checks need at least 4 intervals, but Y has {len(Ys)}.")
    residuals = Residuals(inputs, Ys)
    if axes is None:
        import matplotlib.pyplot as plt

        axes = plt.subplots(1, 2, figsize=(8.8, 3.4), layout="constrained")[1]
    left, right = axes
    names = [str(node) for node in nodes] if nodes and len(nodes) <= 25 else None
    between = residuals.between_nodes.correlations()
    adjacency(between, vmax=0.3, title="Between nodes", names=names, colorbar=False, ax=left)
    left.set(xlabel="Node", ylabel="Node")
    bar = left.inset_axes((1.05, 0, 0.05, 1))
    left.figure.colorbar(left.images[-1], cax=bar, extend="both", label="Partial correlation")
    right.bar(np.arange(len(inputs)), residuals.over_time.correlations())
    right.axhline(LEAST_PERSISTENCE, color="0.4", linestyle="--", label="No warning below this")
    right.set_xticks(left.get_xticks(), [label.get_text() for label in left.get_xticklabels()])
    right.tick_params("x", labelrotation=left.get_xticklabels()[0].get_rotation())
    right.set(title="From one interval to the next", xlabel="Node", ylabel="Correlation")
    right.set(xlim=(-0.6, len(inputs) - 0.4), ylim=(-0.3, 1.2))
    right.legend(loc="upper right")
    return axes
