"""The small network that runs through the first lessons: eight friends, whose habits change."""

import numpy as np

from dsem_edu.checks import check_count, check_number
from dsem_edu.synthetic.simulation import Simulation

FRIENDS = ("Ada", "Ben", "Cai", "Dev", "Eva", "Fay", "Gus", "Hal")
WEEKS = 180

# The source, its follower, the weight, and the first and the last week of each edge.
EDGES = [
    ("Ada", "Ben", 0.6, 1, 180),
    ("Ada", "Hal", 0.5, 1, 180),
    ("Ben", "Cai", 0.6, 1, 120),
    ("Ben", "Eva", 0.5, 1, 60),
    ("Cai", "Dev", 0.4, 1, 180),
    ("Dev", "Eva", 0.4, 1, 180),
    ("Eva", "Fay", 0.6, 1, 180),
    ("Fay", "Ada", 0.5, 1, 180),
    ("Gus", "Dev", 0.5, 1, 60),
    ("Hal", "Gus", 0.6, 1, 120),
    ("Ada", "Dev", 0.5, 61, 180),
    ("Gus", "Eva", 0.5, 61, 180),
    ("Hal", "Cai", 0.6, 121, 180),
    ("Fay", "Gus", 0.6, 121, 180),
]


def friends(*, C: int = 30, noise: float = 0.4, seed: int | None = 0) -> Simulation:
    """Simulate 180 weeks of rumours among eight invented friends, whose names are `FRIENDS`.

    There are ten edges at any time. Two of them move after week 60, and two more after week 120.
    The data follow the model exactly, with X ~ N(0, 1) and every bᵢ = 1, so a time says how much
    later than usual a friend heard. Strong inputs and times that average zero make this a much
    easier network than that of `simulate`.

    Parameters
    ----------
    C : int
        The number of cascades in each week.
    noise : float
        σ, the standard deviation of E.
    seed : int or None
        Sets X and E. The network is always the same.

    Returns
    -------
    Simulation
        With Y of shape (180, 8, C), X (8, C), A (180, 8, 8) and b (180, 8).

    Examples
    --------
    >>> friends()
    Simulation(T=180, N=8, C=30)
    """
    C = check_count("C", C)
    noise = check_number("noise", noise)
    N = len(FRIENDS)
    A = np.zeros((WEEKS, N, N))
    for source, follower, weight, first, last in EDGES:
        A[first - 1 : last, FRIENDS.index(follower), FRIENDS.index(source)] = weight
    b = np.ones((WEEKS, N))

    rng = np.random.default_rng(seed)
    X = rng.standard_normal((N, C))
    E = noise * rng.standard_normal((WEEKS, N, C))
    Y = np.linalg.solve(np.eye(N) - A, b[:, :, None] * X + E)
    return Simulation(Y, X, A, b)
