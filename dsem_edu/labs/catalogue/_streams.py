"""Score a stream of estimates, whether the package's tracker or a student's loop yields it."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import dsem_edu as dsem
from dsem_edu.labs.catalogue._runs import SETTLED, Trace, traced


def reference_scores(data: Any, **options: Any) -> Iterator[Trace]:
    """Yield the scores of ``Tracker(data.X, **options)`` after each interval."""
    return traced(map(dsem.Tracker(data.X, warn=False, **options).update, data.Y), data.A)


def student_scores(student: Callable[..., Any], data: Any, *settings: float) -> Iterator[Trace]:
    """Yield the scores of the generator ``student(Ys, X, *settings)`` after each interval."""
    Ys, X = data.Y.view(), data.X.view()
    Ys.flags.writeable = X.flags.writeable = False  # Other labs share the data.
    yield from traced(student(Ys, X, *settings), data.A)


def against(yours: Trace | None, reference: Trace) -> str:
    """Return a sentence that compares a student's finished run with the reference, if any."""
    if yours is None or len(yours.t) != len(reference.t):
        return ""
    # Online FISTA amplifies rounding errors, so two right runs drift a few per cent apart.
    same_start = np.allclose(yours.relative_error[:SETTLED], reference.relative_error[:SETTLED])
    if (
        same_start
        and np.abs(yours.relative_error - reference.relative_error).mean()
        <= 0.02 * reference.relative_error.mean()
    ):
        return " Yours matches."
    return f" Yours differs, with an error of {yours.mean_error:.2g}."
