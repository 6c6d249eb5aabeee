"""The paper's synthetic experiment for one preset and seed. Each run is made only once."""

from functools import cached_property
from typing import Any, NamedTuple

from dsem_edu.arrays import Array
from dsem_edu.checks import check_choice, check_count, check_number
from dsem_edu.experiments.curves import SOLVED, Curve, minimisers, score
from dsem_edu.experiments.infopath import infopath
from dsem_edu.experiments.paper_step import lipschitz_constants, with_constants
from dsem_edu.synthetic import Simulation, simulate
from dsem_edu.tracking import Tracker

BETA = 0.98
LAM = {"paper": 25.0, "teaching": 200.0}
INNER = 10  # The paper says that 5 to 10 iterations converge, and states no tolerance.
METHODS = ("ista", "fista", "admm", "online-fista", "sgd", "minimiser", "infopath")


class Reading(NamedTuple):
    """One way to settle what the paper leaves open."""

    meaning: str
    converged: bool = False  # Algorithms 1 and 2 give the minimiser, and not 10 iterations
    papers_lam: bool = False  # λ = 25 under both presets
    papers_step: bool = False
    redraw_b: bool = False


READINGS = {
    "stated": Reading("Algorithms 1 and 2 run to convergence, and the paper's λ", True, True),
    "stated-redraw-b": Reading(
        "the stated reading, but b drawn anew in every interval", True, True, redraw_b=True
    ),
    "standard": Reading("10 inner iterations, the step 1/L, and b drawn once"),
    "converged": Reading("the minimiser in place of 10 inner iterations", converged=True),
    "paper-step": Reading("the paper's step 1/L_f", papers_step=True),
    "redraw-b": Reading("b drawn anew in every interval", redraw_b=True),
}


class Setting(NamedTuple):
    """All that tells one run of a study from another."""

    method: str
    pattern: str
    noise: float
    beta: float
    lam: float
    inner: int | None
    eta: float | None


class Study:
    """The runs behind the paper's figures, with T = 1,000 and C = 80.

    Parameters
    ----------
    preset : {"paper", "teaching"}
        "paper" has weights up to 1 and λ = 25. "teaching" has weights up to 0.2 and λ = 200.
    seed : int
    reading : str
        How to read the paper. "stated" is the one on which to judge it: Algorithms 1 and 2 run
        to convergence, and λ is the paper's under both presets. "stated-redraw-b" also draws b
        anew in every interval. "standard" is how the lessons run a tracker: 10 inner iterations
        of step 1/L, with the preset's λ and b drawn once. "converged", "paper-step" and
        "redraw-b" each change one thing in the standard reading.
    N : int
        The number of nodes.

    Examples
    --------
    >>> study = Study("teaching", N=16)
    >>> study.run("admm", inner=1).error() < 1
    True
    """

    def __init__(
        self, preset: str, *, seed: int = 0, reading: str = "standard", N: int = 64
    ) -> None:
        check_choice("preset", preset, LAM)
        check_choice("reading", reading, READINGS)
        self.preset, self.reading, self._choices = preset, reading, READINGS[reading]
        self.lam = LAM["paper" if self._choices.papers_lam else preset]
        self.seed, self.N = check_count("seed", seed, 0), check_count("N", N, 2)
        self._curves: dict[Setting, Curve] = {}
        self._constants: dict[tuple[str, float, float], Array] = {}

    @cached_property
    def data(self) -> Simulation:
        """The data of most runs: nonsmooth weights and unit noise."""
        return self._simulate("nonsmooth", 1.0)

    def run(
        self,
        method: str = "fista",
        *,
        pattern: str = "nonsmooth",
        noise: float = 1.0,
        beta: float = BETA,
        lam: float | None = None,
        inner: int | None = None,
        eta: float | None = None,
    ) -> Curve:
        """Return the error over time of one run.

        Parameters
        ----------
        method : str
            "ista", "fista", "admm", "online-fista", "sgd", "infopath", or "minimiser" for the
            estimator itself, solved at every tenth interval.
        pattern, noise
            As for `simulate`.
        beta, lam : float
            λ is the preset's by default. SGD sees one interval, not 1/(1 − β), so its default is
            that λ times 1 − β. InfoPath has neither, and runs with its own defaults.
        inner : int, optional
            Iterations per interval, if not the reading's.
        eta : float, optional
            A fixed step for SGD, in place of each interval's 1/L.
        """
        check_choice("method", method, METHODS)
        if not 0 < check_number("beta", beta) <= 1:
            raise ValueError(f"beta must be above 0 and at most 1, but it is {beta!r}.")
        iterated = method in ("ista", "fista", "admm")
        unused = {
            "inner": inner is not None and not iterated,
            "eta": eta is not None and method != "sgd",
            "lam or beta": method == "infopath" and (lam, beta) != (None, BETA),
        }
        for name in filter(unused.get, unused):
            raise ValueError(f"The method {method} does not use {name} here. Leave it out.")
        if lam is None:
            lam = self.lam * (1 - beta) if method == "sgd" else self.lam
        if iterated and inner is None:
            method, inner = ("minimiser", None) if self._choices.converged else (method, INNER)
        setting = Setting(method, pattern, noise, beta, check_number("lam", lam), inner, eta)
        if setting not in self._curves:
            self._curves[setting] = self._measure(setting)
        return self._curves[setting]

    def _measure(self, setting: Setting) -> Curve:
        method, pattern, noise, beta, lam, inner, eta = setting
        usual = (pattern, noise) == ("nonsmooth", 1)
        data = self.data if usual else self._simulate(pattern, noise)
        if method == "minimiser":
            return score(minimisers(data, beta, lam), data.A, SOLVED)
        if method == "infopath":
            return score(infopath(data.Y), data.A)

        options: dict[str, Any] = {"eta": eta} if method == "sgd" else {"beta": beta}
        options |= {"lam": lam} if inner is None else {"lam": lam, "inner": inner}
        if self._choices.papers_step and method in ("ista", "fista", "online-fista"):
            key = pattern, noise, beta
            if key not in self._constants:
                self._constants[key] = lipschitz_constants(data, beta)[0]
            return score(with_constants(data, self._constants[key], method, **options), data.A)
        tracker = Tracker(data.X, method, warn=False, **options)
        return score((tracker.update(Y).A for Y in data.Y), data.A)

    def _simulate(self, pattern: str, noise: float) -> Simulation:
        redraw = self._choices.redraw_b
        return simulate(
            pattern, self.preset, N=self.N, noise=noise, seed=self.seed, redraw_b=redraw
        )

    def __repr__(self) -> str:
        return f"Study({self.preset!r}, seed={self.seed}, reading={self.reading!r}, N={self.N})"
