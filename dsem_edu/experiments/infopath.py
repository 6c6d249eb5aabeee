"""InfoPath, the baseline that the paper compares with, on records or on the SEM's own Y.

`dsem_edu.cascades.model.infopath` states its model and holds the algorithm.
"""

from typing import Any

import numpy as np

from dsem_edu.arrays import Array
from dsem_edu.cascades.model.encoding import Encoder
from dsem_edu.cascades.model.infopath import delay_table, rates
from dsem_edu.cascades.records import Cascades
from dsem_edu.cascades.records.intervals import split
from dsem_edu.checks import check_memory

__all__ = ["infopath"]


def infopath(
    data: Any,
    interval: Any = "all",
    *,
    beta: float = 0.5,
    window: float | None = None,
    steps: int | None = None,
    batch: int = 16,
    eta: float = 0.3,
    seed: int | None = 0,
) -> Array:
    """Estimate the rates of transmission over time, by projected stochastic gradient.

    Each step draws past cascades, those of age s with odds βˢ, and takes A ← max(A − η ∇, 0).
    An interval's estimate is the mean of the later half of its iterates.
    ``track_cascades(cascades, method="infopath")`` gives the same rates with names and exports.

    Parameters
    ----------
    data : Cascades, or array of shape (T, N, C)
        An array, such as the SEM's Y, is read as times of infection. Infinity means never.
    interval
        For Cascades, as in `track_cascades`. A cascade counts, whole, where it starts.
    beta : float
        How slowly old cascades are forgotten, from 0 (at once) to 1 (never).
    window : float, optional
        How long each cascade was watched. The default is the length of the longest.
    steps, batch : int
        The steps in each interval, and the cascades in each step. By default a run has about
        4,000 steps in all, and at least 4 in an interval.
    eta : float
        The step η, where the unit of time is the median delay, so that it suits any unit.

    Returns
    -------
    array, shape (T, N, N)
        ``A[t, i, j]`` is the rate from j to i, per unit of time, or per day for dates.

    Examples
    --------
    >>> from dsem_edu import average_precision
    >>> from dsem_edu.experiments.diffusion import simulate_diffusion
    >>> data = simulate_diffusion(N=8, C=400)
    >>> average_precision(infopath(data.cascades)[0], data.A[0]) > 0.9
    True
    """
    delays, born, T = (
        _from_records(data, interval) if isinstance(data, Cascades) else _from_array(data, interval)
    )
    check_memory(T * delays.shape[1] ** 2, "Use a longer interval, or fewer nodes.")
    options: dict[str, Any] = {"window": window, "steps": steps, "batch": batch, "eta": eta}
    return np.array(list(rates(delays, born, T, beta=beta, seed=seed, **options)))


def _from_records(cascades: Cascades, interval: Any) -> tuple[Array, np.ndarray, int]:
    encoder = Encoder(*split(cascades, interval, keep_strays=False), "earliness", None, None, None)
    return *delay_table(encoder), len(encoder)


def _from_array(Y: Any, interval: Any) -> tuple[Array, np.ndarray, int]:
    Y = np.asarray(Y, dtype=float)
    if Y.ndim != 3 or not Y.size:
        raise ValueError(f"Give Cascades or times of shape (T, N, C), not of shape {Y.shape}.")
    if interval != "all":
        raise ValueError("An array is already cut into intervals. Leave interval out.")
    first = Y.min(axis=1, keepdims=True)
    if not np.isfinite(first).all():
        raise ValueError("Every cascade needs an adopter, and no NaN. Use infinity for never.")
    T, N, C = Y.shape
    return (Y - first).swapaxes(1, 2).reshape(T * C, N), np.repeat(np.arange(T), C), T
