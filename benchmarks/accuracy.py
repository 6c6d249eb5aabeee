"""Accuracy over five seeds: the likelihood beside least squares, and "auto" beside a fixed λ."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import dsem_edu as dsem
from benchmarks.timing import Rows
from dsem_edu.synthetic import Simulation

BEFORE_JUMPS = np.r_[200:250, 450:500, 700:750]
SEEDS = range(5)
SETTINGS = ((64, 80, 1), (16, 80, 1), (64, 20, 1), (64, 80, 0.1), (64, 80, 3))  # N, C and σ


def error(data: Simulation, when: Any, method: str, lam: float | str, **options: Any) -> float:
    """Return the mean relative error over the intervals ``when``."""
    Y = data.Y[: when[-1] + 1]
    run = dsem.track(Y, data.X, method, lam=lam, keep=when, progress=False, warn=False, **options)
    return dsem.relative_error(run.A, data.A[run.t]).mean()


def spread(values: Any, digits: int = 3) -> str:
    return f"{np.mean(values):.{digits}f} ({min(values):.{digits}f} to {max(values):.{digits}f})"


def likelihood(preset: str, lams: list[float | str], rival_lams: list[float]) -> Rows:
    best, errors = [], []
    for seed in SEEDS:
        data = dsem.simulate("nonsmooth", preset, seed=seed)
        best.append(min(error(data, BEFORE_JUMPS, "admm", lam) for lam in rival_lams))
        errors.append([error(data, BEFORE_JUMPS, "mle", lam) for lam in lams])
    return [(f"{preset}: least squares at each seed's best λ", spread(best))] + [
        (f"… likelihood, λ = {lam}", f"{spread(own)}, lower by {spread(np.divide(best, own), 1)}")
        for lam, own in zip(lams, np.transpose(errors), strict=True)
    ]


def automatic(method: str, N: int, C: int, noise: float) -> tuple[str, str]:
    when, ratios = np.arange(200, 250), []
    for seed in SEEDS:
        data = dsem.simulate("static", N=N, C=C, T=250, noise=noise, seed=seed)
        run = dsem.track(data.Y, data.X, method, keep=when, progress=False, warn=False)
        # Walk a grid of factors √2 in both directions, until the error rises.
        fixed = {0: error(data, when, method, centre := run.lam[when].mean())}
        for side in (-1, 1):
            rung = 0
            while fixed[rung] == min(fixed.values()) and abs(rung) < 20:
                rung += side
                fixed[rung] = error(data, when, method, centre * 2 ** (rung / 2))
        ratios.append(dsem.relative_error(run.A, data.A[0]).mean() / min(fixed.values()))
    return f'"auto" over the best λ: {method}, N = {N}, C = {C}, σ = {noise}', spread(ratios, 2)


def measure() -> Iterator[tuple[str, str]]:
    yield from likelihood("teaching", ["auto", 25], [200, 280, 400, 560, 800])
    yield from likelihood("paper", ["auto", 25], [5, 25, 100, 400])
    for method in ("mle", "fista"):
        yield from (automatic(method, *setting) for setting in SETTINGS)
