"""The paper's model of real records: a `Tracker` follows their Y and X through the intervals."""

from dataclasses import replace

import numpy as np

from dsem_edu.cascades import limits
from dsem_edu.cascades.model.defaults import tracker_settings
from dsem_edu.cascades.model.encoding import Encoder
from dsem_edu.cascades.model.recipe import Fit, Recipe, Report
from dsem_edu.cascades.records.facts import show_range
from dsem_edu.checks import check_memory
from dsem_edu.tracking import Run, Tracker
from dsem_edu.tracking.run import follow
from dsem_edu.tracking.smoothing import Smoother


def fit_sem(encoder: Encoder, recipe: Recipe, progress: bool | None, warn: bool) -> Fit:
    """Fit Y = A Y + diag(b) X in each interval."""
    N = len(encoder.nodes)
    T = len(encoder)
    limits.check_nodes(N)
    if recipe.encoding == "paper":  # It leaves few weights at zero.
        check_memory(1.5 * T * N * N, limits.STORE_LESS, "Storing these networks")
    settings = tracker_settings(
        encoder,
        beta=recipe.beta,
        smoothing=recipe.smoothing,
        lam=recipe.lam,
        lam_scale=recipe.lam_scale,
        penalty=recipe.penalty,
        method=recipe.method,
        progress=progress,
        **recipe.options,
    )
    beta = settings["beta"]
    tracker = Tracker(nodes=N, warn=False, **settings)
    if recipe.smoothing:
        tracker = Smoother(lambda k: encoder.matrices(k)[:2], T, None, nodes=N, **settings)
    intervals = (encoder.matrices(k)[:2] for k in range(T))
    run = follow(tracker, intervals, T, progress, warn, sparse=True, remedy=limits.STORE_LESS)
    faults = list(run.warnings)
    if not faults:  # It was not interrupted.
        tracker.nodes = encoder.nodes
        # The paper's encoding is run as it was published.
        causes = {} if recipe.encoding == "paper" else tracker.faults(earliness=True)
        if (recipe.lam is None and recipe.lam_scale <= 1) or any(A.nnz for A in run.A):
            causes.pop("empty", None)  # Records may well show no edge, or end in a silence.
        faults = list(causes.values())
    return sem_fit(encoder, replace(recipe, beta=beta), run, faults)


def sem_fit(encoder: Encoder, recipe: Recipe, run: Run, faults: list[str]) -> Fit:
    """Return a run as a `Fit`, with the words for its summary."""
    automatic = isinstance(recipe.beta, str)
    settings = [f"{recipe.encoding} encoding"]
    if encoder.tau is not None:
        unit = " days" if encoder.dated else ""
        settings.append(f"τ = {encoder.tau:.4g}{unit}")
    if automatic:
        settings.append(f"automatic β, from {run.beta.min():.2g} to {run.beta.max():.2g}")
    elif recipe.beta is not None:
        settings.append(f"β = {recipe.beta:.4g}")
    if recipe.smoothing:
        settings.append("smoothed with later intervals")
    settings.append(f"λ = {show_range(run.lam, '.3g')}")
    report = Report(
        settings=", ".join(settings),
        notes=_short_intervals(encoder, len(run.lam)),
        warnings=tuple(faults),
        change_points=tuple(run.change_points),
        chosen_beta=run.beta if automatic else None,
        has_inputs=True,
        weight_format=".2f",
    )
    return Fit(run.A, replace(recipe, tau=encoder.tau), report, run.b, run.lam)


def _short_intervals(encoder: Encoder, finished: int) -> tuple[str, ...]:
    """Return a note if the intervals are too short to show who follows whom."""
    empty = np.count_nonzero(encoder.counts()[:finished] == 0)
    if empty > finished / 2:
        return (f"{empty:,} intervals have no adoption. Try a longer interval.",)
    share = encoder.in_view()
    if share < 0.25:
        return (
            f"Only {share:.0%} of the followers share an interval with an earlier adopter, "
            "and the rest can show no edge. Try a longer interval.",
        )
    return ()
