"""``beta="auto"`` and smoothing, on seeds and networks that played no part in their design."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import dsem_edu as dsem
from benchmarks.accuracy import spread
from benchmarks.timing import medians
from dsem_edu.synthetic import Simulation
from dsem_edu.synthetic.changes import changing
from dsem_edu.tracking.criteria import PooledLikelihood
from dsem_edu.tracking.methods import METHODS

Row = tuple[str, str]

SEEDS = {"nonsmooth": range(101, 106), "smooth": range(111, 116), "static": range(101, 106)}
BETAS = (0.5, 0.65, 0.8, 0.9, 0.95, 0.98, 0.995, 1.0)
OTHERS: list[dict[str, Any]] = [
    {"N": 12, "C": 30, "drift": 0.01},
    {"N": 20, "C": 100, "drift": 0.03, "signed": True},
    {"N": 40, "C": 50, "drift": 0.003, "signed": True},
    {"N": 24, "C": 40, "drift": 0.1},
    {"N": 12, "C": 30, "jumps": [110, 190], "size": 0.5},
    {"N": 20, "C": 100, "jumps": [70, 130, 240], "size": 0.1, "signed": True},
    {"N": 40, "C": 50, "jumps": [93, 211], "size": 0.3, "signed": True},
    {"N": 24, "C": 40, "jumps": [160], "size": 0.5, "drift": 0.01},
]
DRIFTS = [(24, 40, 150), (24, 80, 150), (14, 60, 400), (30, 25, 80)]
UNEVEN = ("levels", "weak inputs", "one level changes", "leave", "enter", "overwritten")


def tracked(data: Simulation, method: Any = "mle", **options: Any) -> tuple[float, list[int]]:
    """Return the mean relative error over t > 50, and the interval in which each jump was found."""
    if options.get("smoothing"):
        run = dsem.track(data.Y, data.X, method, progress=False, warn=False, **options)
        return dsem.relative_error(run.A, data.A)[50:].mean(), []
    tracker, errors = dsem.Tracker(data.X, method, warn=False, **options), []
    found: list[int] = []
    for t, (Y, A) in enumerate(zip(data.Y, data.A, strict=True)):
        errors.append(dsem.relative_error(tracker.update(Y).A, A))
        found += [t] * (len(tracker.change_points) - len(found))
    return float(np.mean(errors[50:])), found


def preset(pattern: str) -> Iterator[Row]:
    rival: dict[str, Any] = {"beta": 1} if pattern == "static" else {"smoothing": True}
    online, others, found = [], [], []
    for seed in SEEDS[pattern]:
        data = dsem.simulate(pattern, seed=seed)
        others.append(tracked(data, **rival)[0])
        error, times = tracked(data, beta="auto")
        online.append(error)
        found.append(times)
    yield f'{pattern}: beta="auto"', spread(online, 4)
    yield f"… {rival}", spread(others, 4)
    yield "… the first over the second", spread(np.divide(online, others), 2)
    yield "… intervals in which a jump was reported", str(found)


def other(seed: int, setting: dict[str, Any]) -> Row:
    """Walk the grid of β from 0.9 in both directions, until the error rises."""
    data = changing(T=300, seed=seed, **setting)
    error, found = tracked(data, beta="auto", inner=3)
    fixed = {3: tracked(data, beta=BETAS[3], inner=3)[0]}
    for side in (-1, 1):
        k = 3
        while fixed[k] == min(fixed.values()) and 0 <= (k := k + side) < len(BETAS):
            fixed[k] = tracked(data, beta=BETAS[k], inner=3)[0]
    best = min(fixed, key=fixed.__getitem__)
    return str(setting), (
        f"{error:.3f} against {fixed[best]:.3f} at β = {BETAS[best]}: "
        f"{error / fixed[best]:.2f} times; jumps reported in {found}"
    )


def false_alarms(seed: int, noise: str) -> Row:
    """Count the jumps reported in 1,000 intervals of a network that stands still."""
    rng, data = np.random.default_rng(seed), changing(16, 30, 1000, noise=0, signed=True, seed=seed)
    shape = data.Y.shape
    E = rng.standard_t(3, shape) / 3**0.5 if noise == "heavy tails" else rng.normal(size=shape)
    if noise == "changing level":
        E *= np.repeat(rng.uniform(0.5, 2, 20), 50)[:, None, None]
    Y = data.Y + np.linalg.inv(np.eye(16) - data.A[0]) @ E
    run = dsem.track(Y, data.X, "mle", beta="auto", inner=3, keep=[], progress=False, warn=False)
    return f"False alarms in 1,000 intervals, N = 16, C = 30, {noise}", str(len(run.change_points))


def smoothed_drift(seeds: range, N: int, C: int, period: int) -> Row:
    online, smoothed = [], []
    for seed in seeds:
        data = changing(N, C, 300, drift=2 * np.pi / period, signed=seed % 2 == 0, seed=seed)
        online.append(tracked(data, beta="auto")[0])
        smoothed.append(tracked(data, smoothing=True)[0])
    ratios = spread(np.divide(smoothed, online), 2)
    name = f"Smoothing over tracking, N = {N}, C = {C}, period {period}"
    return name, f"{np.mean(smoothed):.3f} against {np.mean(online):.3f}: {ratios}"


def uneven(kind: str, N: int = 20, C: int = 50) -> Row:
    """Score the last 100 of 400 static intervals, on the edges among the nodes that are left."""
    errors, jumps = [], 0
    for seed in (511, 512, 513):
        data = changing(N, C, 400, seed=seed)
        b = data.b if kind == "weak inputs" else np.random.default_rng(seed).uniform(0.5, 1.5, N)
        A, levels = data.A.copy(), np.ones((400, N, 1))
        absent = {"leave": slice(200, None), "enter": slice(200)}.get(kind, slice(0))
        if kind in ("levels", "weak inputs"):
            levels *= np.geomspace(0.5, 2, N)[:, None]
        elif kind == "one level changes":
            levels[200:, 5] = 3
        A[absent, :, :3] = 0
        E = levels * np.random.default_rng(seed).normal(size=data.Y.shape)
        Y = np.linalg.solve(np.eye(N) - A, b[..., None] * data.X + E)
        Y[slice(200, None) if kind == "overwritten" else absent, :3] = 0
        run = dsem.track(Y, data.X, "mle", beta="auto", progress=False, warn=False)
        k = 3 if kind in ("leave", "enter", "overwritten") else 0
        errors.append(dsem.relative_error(run.A[300:, k:, k:], A[300:, k:, k:]).mean())
        jumps += len(run.change_points)
    return f"Noise: {kind}, N = {N}, C = {C}", f"{spread(errors)}; {jumps} jumps in 3 runs"


def shared_level(N: int, C: int) -> Row:
    """Compare a noise level for each node with one for all, where one for all is the truth."""
    pooled: Any = replace(METHODS["mle"], criterion=PooledLikelihood())
    ratios = []
    for seed in range(601, 606):
        data = changing(N, C, 300, signed=seed % 2 == 0, seed=seed)
        ratios.append(tracked(data, beta="auto")[0] / tracked(data, pooled, beta="auto")[0])
    return f"A noise level for each node over one for all, N = {N}, C = {C}", spread(ratios, 2)


def cost(method: str) -> Row:
    data = dsem.simulate("smooth", T=200)
    run = partial(dsem.track, data.Y, data.X, method, keep=[], progress=False, warn=False)
    automatic, fixed = medians(partial(run, beta="auto"), partial(run, beta=0.98), rounds=3)
    return f'Time of "auto" over β = 0.98: {method}', f"{automatic / fixed:.1f}"


def measure() -> Iterator[Row]:
    for pattern in SEEDS:
        yield from preset(pattern)
    yield from (other(seed, setting) for seed, setting in enumerate(OTHERS, start=201))
    for seed, noise in enumerate(("Gaussian", "heavy tails", "changing level"), start=301):
        yield false_alarms(seed, noise)
    for k, size in enumerate(DRIFTS):
        yield smoothed_drift(range(811 + 10 * k, 815 + 10 * k), *size)
    yield from (uneven(kind) for kind in UNEVEN)
    yield from (shared_level(12, C) for C in (8, 30))
    yield from (cost(method) for method in ("mle", "admm", "fista"))
