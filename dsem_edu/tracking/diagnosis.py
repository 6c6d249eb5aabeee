"""The check of where a solver has ended. Those of the data are in `dsem_edu.diagnostics`."""

from collections.abc import Callable
from itertools import islice

import numpy as np

from dsem_edu.solvers import InstantLoss, Likelihood, admm, mle
from dsem_edu.solvers.losses.protocol import SmoothLoss
from dsem_edu.tracking.advance import State
from dsem_edu.tracking.methods import METHODS
from dsem_edu.tracking.settings import Settings

FAR = 0.2  # the relative error against the optimum at which a run is far from it
FAR_FOR_ONE_STEP = 0.6  # A run with one step an interval is meant to trail its optimum.


class TrackingWarning(UserWarning):
    """An estimate may be wrong, for a reason that the message gives."""


def faults_of_fit(loss: SmoothLoss, state: State, settings: Settings) -> dict[str, str]:
    """Return a message, by its cause, if the estimate is empty or far from its cost's minimum."""
    method = settings.method
    inner = settings.stop.get("inner", 0)
    if method.name not in METHODS and not method.unitless:
        return {}  # A function of the user's own may have another aim than this cost.
    inexact = inner > 0 and method.name in METHODS and not isinstance(loss, InstantLoss)
    if inexact and (gap := _gap(loss, state)) > (FAR if inner > 1 else FAR_FOR_ONE_STEP):
        remedy = "Pass inner=None, which iterates until it has converged."
        if not method.unitless:
            remedy = (
                "Gradient steps are slow when the intervals are few, or when Y and X differ in "
                'scale or are far from 1. Use method="admm" or "mle", or allow more iterations.'
            )
        return {
            "optimum": "The solver has not converged: the last estimate has a relative error of "
            f"{gap:.2g} against the minimiser of its own cost. {remedy}"
        }
    if state.estimate.A.any():
        return {}
    top = float(np.abs(loss.correlations()).max())
    tenth = float(f"{top / 10:.1g}")
    remedy = f"Under ℓ₁ the first edge appears at λ = {top:.3g}, so try lam={tenth:g}."
    if top == 0:
        remedy = "No λ would: the recent data show no relation between any two nodes."
    elif settings.lam is None:
        remedy = (
            "It was chosen automatically. The data may be too few to show an edge, or some nodes' "
            "Y may be far larger than the others': give all nodes the same unit."
        )
    return {"empty": f"λ = {state.lam:.3g} leaves no edge in the last estimate. {remedy}"}


def _gap(loss: SmoothLoss, state: State) -> float:
    """Return ‖A − A*‖² over the larger of their squares, with A* from a solver that is quick."""
    A = state.estimate.A
    solver: Callable = mle if isinstance(loss, Likelihood) else admm
    with np.errstate(all="ignore"):
        best = next(islice(solver(loss, state.penalty, state.estimate), 29, None)).A
    size = max(np.vdot(A, A), np.vdot(best, best))
    return float(np.vdot(A - best, A - best) / size) if size > 1e-6 else 0.0
