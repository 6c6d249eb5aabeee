"""Lesson 08's lab: least squares, the likelihood and instruments, on more and more data."""

import functools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

import dsem_edu as dsem
from dsem_edu import plots
from dsem_edu.labs import Lab, log_slider, slider
from dsem_edu.solvers import L1, Estimate, Likelihood, Loss, Statistics, admm, mle, solve
from dsem_edu.solvers.losses.instruments import Instrumented

N = 16
C = 80
SHARING = 6  # The first so many nodes have the hidden cause.
TIMES = (1, 2, 5, 10, 20, 50, 100, 200, 500)
STEPS = 150  # of the student's function, at each of those times
LOOKS = {
    "Least squares": plots.method_style("admm", marker="s"),
    "Likelihood, one σ": plots.method_style("mle", linestyle="--"),
    "Likelihood, a σ each": plots.method_style("mle", marker="o"),
    "Instruments": plots.method_style("iv", marker="^"),
}
MAPS = ("Truth", "Least squares", "Likelihood, a σ each", "Instruments")


class Fits(NamedTuple):
    """The errors so far and the latest networks, the true one included, by name."""

    errors: dict[str, list[float]]
    networks: dict[str, np.ndarray]


@functools.lru_cache(maxsize=2)
def _causes(seed: int) -> np.ndarray:
    """Return the sums of S Sᵀ at TIMES, where S stacks X, each node's noise and a hidden cause."""
    rng = np.random.default_rng(seed)
    X = np.broadcast_to(rng.standard_normal((N, C)), (TIMES[-1], N, C))
    S = np.concatenate([X, rng.standard_normal((TIMES[-1], N + 1, C))], axis=1)
    return np.cumsum(S @ S.mT, axis=0)[np.subtract(TIMES, 1)]


def _problem(
    seed: int, weight: float, noise: float, unequal: float, hidden: float, b: float
) -> tuple[np.ndarray, list[tuple[Statistics, np.ndarray]]]:
    """Return the true network, and at each of TIMES the running sums and the sum of X Xᵀ."""
    A = dsem.simulate("static", N=N, C=1, T=1, scale=weight, seed=seed).A[0]
    levels = noise * unequal ** np.resize([-0.5, 0.5], N)
    effects = np.column_stack([b * np.eye(N), np.diag(levels), hidden * (np.arange(N) < SHARING)])
    M = np.linalg.solve(np.eye(N) - A, effects)  # Y = M S
    sums = []
    for t, SS in zip(TIMES, _causes(seed), strict=True):
        G = SS[:N, :N]
        sums.append((Statistics(M @ SS @ M.T, SS[:N] @ M.T, G.diagonal(), t * C, 0.0), G))
    return A, sums


def build(*, student: Callable[..., Estimate] | None = None, seed: int = 0) -> Lab:
    """Fit a network of 16 nodes in four ways. ``student`` is lesson 08's ``guarded_step``."""

    def compute(
        weight: float, noise: float, unequal: float, hidden: float, b: float, lam: float
    ) -> Iterator[Fits]:
        truth, sums = _problem(seed, weight, noise, unequal, hidden, b)
        estimates = dict.fromkeys(LOOKS, Estimate.initial(N))
        errors: dict[str, list[float]] = {name: [] for name in LOOKS}
        for statistics, G in sums:
            problems: list[tuple[Callable, Any]] = [
                (admm, Loss(statistics)),
                (mle, Likelihood(statistics)),
                (mle, Likelihood(statistics, pooled=False)),
                (admm, Instrumented(statistics, G)),
            ]
            for name, (solver, loss) in zip(LOOKS, problems, strict=True):
                estimates[name], _ = solve(solver, loss, L1(lam), estimates[name], inner=25)
                error = dsem.relative_error(estimates[name].A, truth)
                errors = errors | {name: [*errors[name], error]}
                networks = {key: estimate.A for key, estimate in estimates.items()}
                yield Fits(errors, networks | {"Truth": truth})

    def yours(
        step: Callable,
        weight: float,
        noise: float,
        unequal: float,
        hidden: float,
        b: float,
        lam: float,
    ) -> Iterator[list[float]]:
        truth, sums = _problem(seed, weight, noise, unequal, hidden, b)
        estimate, errors = Estimate.initial(N), list[float]()
        for statistics, _ in sums:
            loss = Likelihood(statistics)
            for _ in range(STEPS):
                estimate = Estimate(*step(loss, L1(lam), estimate, 2 / loss.lipschitz))
                yield errors
            errors = [*errors, dsem.relative_error(estimate.A, truth)]
        yield errors

    def setup(figure: Figure) -> Any:
        layout = [["curves", *MAPS[:2]], ["curves", *MAPS[2:]]]
        axes = figure.subplot_mosaic(layout, width_ratios=[3, 1, 1])  # type: ignore[arg-type]
        axes["curves"].axhline(1, **plots.method_style("zero"))
        axes["curves"].set(xscale="log", xlim=(0.9, 550), xlabel="Intervals of data")
        axes["curves"].set(yscale="log", ylim=(3e-5, 100), ylabel="Relative error")
        for name in MAPS:
            plots.adjacency(np.zeros((N, N)), vmax=1, colorbar=False, ax=axes[name])
            axes[name].set_title(name, fontsize=9)
            axes[name].set(xlabel="", ylabel="", xticks=[], yticks=[])
        return axes

    def draw(axes: Any, fits: Fits, weight: float, yours: list[float] | None) -> None:
        for name, errors in fits.errors.items():
            axes["curves"].plot(TIMES[: len(errors)], errors, **LOOKS[name] | {"label": name})
        if yours:
            axes["curves"].plot(TIMES[: len(yours)], yours, **plots.method_style("yours"))
        for name in MAPS:
            plots.adjacency(fits.networks[name], vmax=weight, ax=axes[name])

    def readout(fits: Fits) -> str:
        last = "; ".join(f"{name} {errors[-1]:.2g}" for name, errors in fits.errors.items())
        if np.linalg.det(np.eye(N) - fits.networks["Truth"]) < 0:
            return f"Last errors: {last}. The true det(I − A) is negative."
        return f"Last errors: {last}."

    return Lab(
        controls={
            "noise": slider("Noise σ", [0.1, 0.3, 0.5, 1, 2, 3], default=1),
            "unequal": slider("Unequal noise", [1, 1.5, 2, 3, 4], default=1, text="{:g}×".format),
            "hidden": slider("Hidden cause", [0, 0.25, 0.5, 1, 2], default=0),
            "b": slider("Input strength b", [0.01, 0.03, 0.1, 0.3, 1], default=1),
            "lam": log_slider("Penalty λ", 10, 3000, default=0, zero=True),
            "weight": slider("Edge weight", [0.1, 0.2, 0.3, 0.4, 0.6, 1], default=0.3),
        },
        compute=compute,
        setup=setup,
        draw=draw,
        readout=readout,
        student=student,
        yours=yours,
        size=(8.8, 3.7),
        alt="Relative error against the amount of data, on log scales. Least squares levels off, "
        "and the likelihood and instruments keep falling. Heat maps show the truth and the three "
        "final estimates.",
    )
