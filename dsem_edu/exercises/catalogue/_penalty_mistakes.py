"""The check of lesson 09's positive lasso. Its answer is an object, so it has to be tried out."""

import traceback
from types import SimpleNamespace
from typing import Any

import numpy as np

from dsem_edu.exercises.catalogue._slips import slips

NEGATIVE = "Your `prox` lets negative weights through. Only weights of 0 or more are allowed."
UNSCALED = "Your `prox` shrinks by λ, whatever the step. The threshold is scaled by the step."
UNSHRUNK = "Your `prox` removes the negative weights, but does not shrink the others. Where is λ?"
REVIVED = "Your `prox` turns a negative weight into a positive one. Zero is nearer, and free."
WRONG = "Your `prox` has the wrong values. Minimise ½(z − a)² + step · λz for one entry, z ≥ 0."
IN_PLACE = "Your penalty changed the array `A`, which the solver still needs. Build a new one."
FINITE = "Your `value` is finite for a network with a negative weight. Forbid it with `np.inf`."
STRICT = "Your `value` is infinite for a network with no negative weight. Zero is allowed."


def judge_penalty(penalty: Any, lam: float) -> str | None:
    """Try a penalty on a network with weights of both signs, and on one with none negative."""
    if not (hasattr(penalty, "value") and hasattr(penalty, "prox")):
        return "Return an object with the attributes `value` and `prox`."
    A, step = np.array([[0, 9, -7], [0.1, 0, 5], [-0.1, 2, 0]]), 0.25
    nearly = np.maximum(A, -1e-3)  # Even a slightly negative weight is forbidden.
    given = A.copy(), np.abs(A), nearly.copy()
    try:
        Z, allowed = penalty.prox(given[0], step), penalty.value(given[1])
        forbidden = penalty.value(given[2])
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        where = f" at `{frames[1].line}`" if len(frames) > 1 else ""  # frames[0] is this function
        return f"Your penalty raised {type(error).__name__}{where}: {error}"
    if not all(map(np.array_equal, given, (A, np.abs(A), nearly))):
        return IN_PLACE
    if Z is None or allowed is None or forbidden is None:
        return f"Your `{'prox' if Z is None else 'value'}` returned None. Is a `return` missing?"
    if np.shape(Z) != A.shape or np.ndim(allowed) or np.ndim(forbidden):
        return "`prox` returns an array of the same shape as `A`, and `value` a single number."
    if not np.allclose(Z, np.maximum(A - step * lam, 0)):
        for threshold, message in [(lam, UNSCALED), (0, UNSHRUNK)]:
            if np.allclose(Z, np.maximum(A - threshold, 0)):
                return message
        if np.min(Z) < 0:
            return NEGATIVE
        return REVIVED if np.any(np.asarray(Z)[A < 0]) else WRONG
    if not np.isclose(allowed, lam * np.abs(A).sum()):
        return STRICT if allowed == np.inf else "Your `value` should be λ times the total weight."
    return None if forbidden == np.inf else FINITE


def _penalty(slip: str, lam: float) -> SimpleNamespace:
    def value(A: np.ndarray) -> float:
        allowed = {"finite": True, "strict": (A > 0).all()}.get(slip, (A >= 0).all())
        return lam * np.abs(A).sum() if allowed else np.inf

    def prox(A: np.ndarray, step: float) -> np.ndarray:
        threshold = {"unscaled": lam, "unshrunk": 0}.get(slip, step * lam)
        if slip == "negative":
            return A - A.clip(-threshold, threshold)
        shrunk = (np.abs(A) if slip == "revived" else A) - threshold
        return np.maximum(shrunk, 0, out=A if slip == "in_place" else None)

    return SimpleNamespace(lam=lam, value=value, prox=prox)


WRONG_PENALTIES = slips(
    _penalty,
    negative=NEGATIVE,
    unscaled=UNSCALED,
    unshrunk=UNSHRUNK,
    revived=REVIVED,
    in_place=IN_PLACE,
    finite=FINITE,
    strict=STRICT,
)
