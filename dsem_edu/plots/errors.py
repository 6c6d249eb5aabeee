"""Error over time, always beside the error of guessing that there are no edges."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from dsem_edu.metrics import zero_guess
from dsem_edu.plots.style import METHODS, PALETTE, axes_or_new, literal, method_style


def error_over_time(
    errors: Mapping[str, ArrayLike],
    *,
    truth: ArrayLike | None = None,
    t: ArrayLike | None = None,
    log: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Plot curves of error against the interval, with the zero guess dotted beside them.

    Parameters
    ----------
    errors
        Curves of shape (T,), by name. A method's name, such as "fista" or "yours", gives the
        curve that method's colour and label. Any other name is the label itself.
    truth : (T, N, N), optional
        The true networks. Give them if the curves are MSEs, since the MSE of the zero guess
        depends on them. Without them the curves are relative errors, and the zero guess scores 1.
    t : (T,), optional
        The intervals. The default is 1, ..., T.
    log
        Whether the error is on a log scale.
    ax
        Where to draw. The default is a new figure.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> ax = error_over_time({"fista": [0.9, 0.5, 0.3]}, ax=Figure().subplots())
    >>> [line.get_label() for line in ax.lines]
    ['FISTA', 'Zero guess']
    """
    if not isinstance(errors, Mapping) or not errors:
        raise TypeError('errors must name its curves, as in {"fista": dsem.mse(run.A, data.A)}.')
    curves = {name: np.asarray(curve, dtype=float) for name, curve in errors.items()}
    t = np.arange(1, next(iter(curves.values())).size + 1) if t is None else np.asarray(t)
    for name, curve in curves.items():
        if curve.shape != t.shape:
            raise ValueError(
                f"The curve {name!r} has shape {curve.shape}. It needs one error for each "
                f"interval, which is shape {t.shape}."
            )
    zero = np.ones(len(t)) if truth is None else _zero_guess(np.asarray(truth), len(t))

    ax = axes_or_new(ax)
    taken = {METHODS[name]["color"] for name in curves if name in METHODS}
    spare = [colour for colour in PALETTE if colour not in taken]
    others = [name for name in curves if name not in METHODS]
    for name, curve in curves.items():
        if name in METHODS:
            ax.plot(t, curve, **method_style(name))
        else:
            lap, place = divmod(others.index(name), len(spare))
            dashes = ("-", "--", "-.")[lap % 3]
            ax.plot(t, curve, label=literal(name), color=spare[place], linestyle=dashes)
    ax.plot(t, zero, **method_style("zero"))
    ax.set(xlabel="Interval t", ylabel="Relative error" if truth is None else "MSE")
    ax.margins(x=0)
    if log:
        ax.set_yscale("log")
    else:
        ax.set_ylim(bottom=0)
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return ax


def _zero_guess(truth: np.ndarray, intervals: int) -> np.ndarray:
    if truth.ndim != 3 or len(truth) != intervals:
        raise ValueError(
            f"truth has shape {truth.shape}. It needs one network for each point of the curves, "
            f"which is shape ({intervals}, N, N)."
        )
    return zero_guess(truth)
