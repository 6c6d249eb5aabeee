"""Two-stage least squares and the checks of the residuals, when the noise breaks the model."""

import warnings
from collections import Counter
from collections.abc import Iterator

import numpy as np

import dsem_edu as dsem
from dsem_edu.arrays import Array
from dsem_edu.diagnostics.residuals import Residuals

Rows = Iterator[tuple[str, str]]
SEEDS = range(200, 220)
SIZES = ((12, 40, 300), (30, 70, 200), (48, 100, 100), (32, 32, 400), (24, 16, 400))  # N, C and T
HEALTHY = ("plain", "unequal", "heavy-tailed", "nonsmooth", "smooth", "bernoulli")
CASES = (
    ("unequal", "iv"),
    ("hidden cause", "mle"),
    ("hidden cause", "iv"),
    ("measured", "iv"),
    ("persistent", "mle"),
    ("remedied", "mle"),
)


def draw(kind: str, seed: int, N: int = 20, C: int = 50, T: int = 400) -> tuple[Array, ...]:
    """Return Y, X and A. A node has two sources on average, and b is between 0.5 and 1.5."""
    if kind in ("nonsmooth", "smooth", "bernoulli"):
        data = dsem.simulate(kind, N=N, C=C, T=T, seed=seed)
        return data.Y, data.X, data.A
    rng = np.random.default_rng(seed)
    A = (rng.random((N, N)) < 2 / N) * rng.uniform(0.15, 0.35, (N, N)) * (1 - np.eye(N))
    X = rng.uniform(0, 3, (N, C))
    E = rng.standard_t(3, (T, N, C)) if kind == "heavy-tailed" else rng.normal(size=(T, N, C))
    if kind == "unequal":
        E *= np.geomspace(0.5, 2, N)[:, None]
    if kind == "hidden cause":
        E[:, : round(0.35 * N)] += rng.normal(size=(T, 1, C))
    if kind in ("persistent", "remedied"):
        for t in range(1, T):
            E[t] = 0.8 * E[t - 1] + 0.6 * E[t]
    Y = np.linalg.inv(np.eye(N) - A) @ (rng.uniform(0.5, 1.5, (N, 1)) * X + E)
    if kind == "measured":
        Y += rng.normal(size=Y.shape)
    if kind == "remedied":
        return Y[1:] - 0.8 * Y[:-1], 0.2 * X, A
    return Y, X, A


def checks() -> Rows:
    for N, C, T in SIZES:
        for kinds in (HEALTHY, ["hidden cause"], ["measured"], ["persistent"]):
            fired: Counter[str] = Counter()
            for kind in kinds:
                for seed in SEEDS:
                    Y, X, _ = draw(kind, seed, N, C, T)
                    fired.update(list(Residuals(X, Y).faults(None)))
            name = "healthy" if kinds is HEALTHY else kinds[0]
            yield f"{N} × {C} × {T}, {name}", f"{dict(fired)} of {len(kinds) * len(SEEDS)}"


def errors() -> Rows:
    for kind, method in CASES:
        found = []
        for seed in SEEDS[:3]:
            Y, X, A = draw(kind, seed)
            run = dsem.track(Y, X, method, beta="auto", inner=3, warn=False, progress=False)
            found.append(dsem.relative_error(run.A[-1], A))
        yield f"Tracking, {kind}, {method}", f"{max(found):.3f} at worst"


def edges() -> Rows:
    for kind, method in CASES:
        runs = []
        for seed in SEEDS:
            Y, X, A = draw(kind, seed)
            with warnings.catch_warnings(action="ignore"):
                fit = dsem.significant_edges(Y, X, method=method)
            covered = (abs(fit.A - A) <= 1.96 * fit.stderr)[A != 0].mean()
            runs.append([1 - dsem.precision(fit.A, A), covered, bool(fit.notes)])
        figures = "false share {:.3f}, coverage {:.3f}, warned {:.2f}"
        yield f"Edges, {kind}, {method}", figures.format(*np.mean(runs, axis=0))


def measure() -> Rows:
    yield from checks()
    yield from errors()
    yield from edges()
