"""The runs in each of the paper's synthetic figures. Its claims are measured on the same ones."""

import numpy as np

from dsem_edu.arrays import Array
from dsem_edu.cascades.tracking import track_cascades
from dsem_edu.experiments.curves import Curve
from dsem_edu.experiments.diffusion import simulate_diffusion
from dsem_edu.experiments.infopath import infopath
from dsem_edu.experiments.study import LAM, Study
from dsem_edu.metrics import average_precision

__all__ = [
    "against_infopath",
    "by_forgetting",
    "by_iterations",
    "by_noise",
    "by_pattern",
    "by_penalty",
    "edge_counts",
    "on_diffusion",
    "real_time",
]

BETAS = (0.999, 0.99, 0.9, 0.75)
VISIBLE = 0.1  # An edge shows in a heat map if it has this share of the largest true weight.


def by_pattern(study: Study) -> dict[str, Curve]:
    """Algorithm 1 on the three ways in which the weights change.

    Parameters
    ----------
    study : Study

    Returns
    -------
    dict of Curve, by pattern
    """
    patterns = ("smooth", "nonsmooth", "bernoulli")
    return {pattern: study.run("ista", pattern=pattern) for pattern in patterns}


def by_penalty(study: Study) -> dict[float, Curve]:
    """Algorithm 2 with λ = 0, 50 and 100, each scaled as the preset scales the paper's λ = 25.

    Parameters
    ----------
    study : Study

    Returns
    -------
    dict of Curve, by λ
    """
    lams = [lam * study.lam / LAM["paper"] for lam in (0, 50, 100)]
    return {lam: study.run(lam=lam) for lam in lams}


def by_forgetting(
    study: Study, *, pattern: str = "nonsmooth", scaled: bool = False
) -> dict[float, Curve]:
    """Algorithm 2 with the paper's four values of β.

    Parameters
    ----------
    study : Study
    pattern : str
        As for `simulate`.
    scaled : bool
        One λ penalises a long window less, since its sums are larger. If True, the shortest
        window keeps the study's λ, and the others get the same λ (1 − β).

    Returns
    -------
    dict of Curve, by β
    """
    curves = {}
    for beta in BETAS:
        lam = study.lam * (1 - min(BETAS)) / (1 - beta) if scaled else None
        curves[beta] = study.run(pattern=pattern, beta=beta, lam=lam)
    return curves


def by_noise(study: Study) -> dict[float, Curve]:
    """Algorithm 2 with σ halved and doubled. The paper's text does not give its levels.

    Parameters
    ----------
    study : Study

    Returns
    -------
    dict of Curve, by σ
    """
    return {noise: study.run(noise=noise) for noise in (0.5, 1, 2)}


def by_iterations(study: Study) -> dict[int, Curve]:
    """Algorithm 2, stopped after k inner iterations.

    Parameters
    ----------
    study : Study

    Returns
    -------
    dict of Curve, by k
    """
    return {k: study.run(inner=k) for k in (1, 5, 10, 15)}


def real_time(study: Study) -> dict[str, Curve]:
    """The four trackers that take one step per interval.

    Parameters
    ----------
    study : Study

    Returns
    -------
    dict of Curve, by method
    """
    return {
        "ista": study.run("fista", inner=1),  # FISTA's first step is ISTA's, so they share a run.
        "online-fista": study.run("online-fista"),
        "sgd": study.run("sgd"),
        "admm": study.run("admm", inner=1),
    }


def against_infopath(study: Study) -> dict[str, Curve]:
    """Algorithm 2 and InfoPath, both on data from the structural equation model.

    Parameters
    ----------
    study : Study

    Returns
    -------
    dict of Curve, by method
    """
    return {method: study.run(method) for method in ("fista", "infopath")}


def on_diffusion(*, seed: int = 0) -> dict[str, Array]:
    """Return each method's average precision in 20 intervals of InfoPath's own kind of data.

    Rates and SEM weights have different units, so only the ranking of the edges is scored.

    Parameters
    ----------
    seed : int

    Returns
    -------
    dict of arrays of shape (20,), by method
    """
    data = simulate_diffusion("switching", C=100, T=20, seed=seed)
    cascades, interval = data.cascades, data.interval
    estimates = {
        "InfoPath": infopath(cascades, interval),
        "SEM, our encoding": track_cascades(cascades, interval=interval).A,
        "SEM, the paper's encoding": track_cascades(
            cascades, interval=interval, encoding="paper"
        ).A,
        "Chance": 0 * data.A,
    }
    return {name: average_precision(A, data.A) for name, A in estimates.items()}


def edge_counts(curve: Curve, t: int = 900) -> tuple[float, float, float]:
    """Count the true edges that show at t, the false ones that show, and the true ones missed.

    Parameters
    ----------
    curve : Curve
    t : int
        A multiple of 50.

    Returns
    -------
    found, false, missed : int
        All are NaN if the run has diverged.
    """
    if t not in curve.estimates:
        raise ValueError(f"The run kept no network at t={t!r}. Choose from 50, 100, 150, ….")
    estimate, truth = curve.estimates[t], curve.truths[t]
    if np.isnan(estimate).any():
        return np.nan, np.nan, np.nan
    shown, true = np.abs(estimate) > VISIBLE * truth.max(), truth != 0
    return int((shown & true).sum()), int((shown & ~true).sum()), int((~shown & true).sum())
