"""A lasso with two unknowns, which can be drawn, in a form that any solver of the course takes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice, product
from typing import Any

import numpy as np

from dsem_edu.arrays import Array
from dsem_edu.solvers import L1, Estimate, Loss, Statistics

CONTOURS = "#A9BCC9"


@dataclass(frozen=True)
class Plane:
    """The cost ½ aᵀS a − rᵀa + λ‖a‖₁ of the edges 0 → 2 and 1 → 2."""

    S: Array
    r: Array
    lam: float

    def cost(self, a: Array) -> Array:
        """Return the cost at points of shape (..., 2)."""
        return np.vecdot(a @ self.S / 2 - self.r, a) + self.lam * np.abs(a).sum(axis=-1)

    def best(self) -> Array:
        """Return the exact minimiser, by trying every pattern of signs."""
        candidates = np.zeros((9, 2))
        for a, signs in zip(candidates, np.array(list(product((0, 1, -1), repeat=2))), strict=True):
            on = signs != 0
            a[on] = np.linalg.solve(self.S[np.ix_(on, on)], (self.r - self.lam * signs)[on])
        return candidates[self.cost(candidates).argmin()]

    def gap(self, a: Array) -> Array:
        """Return how far the cost lies above its minimum."""
        return self.cost(a) - self.cost(self.best())

    def path(self, solver: Callable[..., Any], start: Any, count: int, **options: Any) -> Array:
        """Return the start and the solver's first iterates, of shape (count + 1, 2)."""
        *_, whole = self.growing_path(solver, start, count, **options)
        return whole

    def growing_path(
        self, solver: Callable[..., Any], start: Any, count: int, **options: Any
    ) -> Iterator[Array]:
        """Yield the path so far, after each iteration.

        The solver sees a network of three nodes, in which nothing but the two edges can move.
        """
        S, r = self.S, self.r
        Sigma = np.block([[S, r[:, None]], [r, r @ np.linalg.solve(S, r)]])
        loss = Loss(Statistics(Sigma, np.zeros((3, 3)), np.zeros(3), 1.0, 0.0))
        loss.lipschitz = float(np.linalg.eigvalsh(S)[-1])
        pinned = 2 * np.abs(Sigma).max()  # above every pull on the edges into nodes 0 and 1
        A = np.zeros((3, 3))
        A[2, :2] = start
        penalty = L1([[pinned], [pinned], [self.lam]])
        iterates = solver(loss, penalty, Estimate(A, np.zeros(3)), **options)
        if not isinstance(iterates, Iterator):
            raise ValueError("It must hand over each iterate with yield, not return.")
        points, k = np.full((count + 1, 2), start, dtype=float), 0
        for k, (A, _) in enumerate(islice(iterates, count), start=1):
            points[k] = A[2, :2]
            yield points[: k + 1]
        if k < count:
            raise ValueError("It ran out of iterates. Make it yield inside an endless loop.")

    def draw(self, ax: Any, levels: Any) -> None:
        """Draw contours of the gap across the axes, and a star at the minimum."""
        left, right, bottom, top = ax.axis()
        x, y = np.meshgrid(np.linspace(left, right, 101), np.linspace(bottom, top, 101))
        gaps = self.gap(np.stack([x, y], axis=-1))
        ax.contour(x, y, gaps, levels, colors=CONTOURS, linewidths=0.7, zorder=1)
        ax.plot(*self.best(), "*", color="black", markersize=10, zorder=4)
