"""How the edges' weights change over time."""

import numpy as np

from dsem_edu.arrays import Array

# The paper shows its nonsmooth profiles only in a figure. These are ours, one value a quarter.
QUARTERS = np.array([[1, 1, 0, 0], [0, 1, 1, 1], [1, 0, 0, 0], [0, 0, 1, 0.6]])


def profiles(pattern: str, T: int = 1000) -> Array:
    """Return the four curves, shape (4, T), of which each "smooth" or "nonsmooth" edge follows one.

    Parameters
    ----------
    pattern : {"smooth", "nonsmooth"}
    T : int

    Returns
    -------
    array, shape (4, T)

    Examples
    --------
    >>> profiles("nonsmooth", T=4)[3]
    array([0. , 0. , 1. , 0.6])
    """
    t = np.arange(1, T + 1)
    if pattern == "smooth":
        waves = [0.5 + 0.5 * np.sin(0.1 * t), 0.5 + 0.5 * np.cos(0.1 * t)]
        return np.array([*waves, np.exp(-0.01 * t), np.zeros(T)])
    if pattern == "nonsmooth":
        return QUARTERS[:, 4 * (t - 1) // T]
    raise ValueError(f'Only "smooth" and "nonsmooth" weights follow profiles, not {pattern!r}.')


def draw_weights(pattern: str, edges: int, T: int, rng: np.random.Generator) -> Array:
    """Return every edge's weight, from 0 to 1, in every interval: shape (T, edges)."""
    if pattern == "bernoulli":
        return (rng.random((T, edges)) < 0.5).astype(float)
    if pattern == "static":
        return np.tile(draw_weights("bernoulli", edges, 1, rng), (T, 1))
    return profiles(pattern, T)[rng.integers(4, size=edges)].T
