"""Tracking over a whole sequence of intervals."""

import inspect
import warnings
from collections.abc import Callable, Iterable, Sequence, Sized
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import issparse

from dsem_edu.checks import check_flag, check_options
from dsem_edu.solvers.estimate import Estimate
from dsem_edu.tracking.diagnosis import TrackingWarning
from dsem_edu.tracking.results import Recorder, Run, checked_indices
from dsem_edu.tracking.smoothing import Smoother
from dsem_edu.tracking.tracker import OPTIONS, Tracker, updates


def track(
    Y: Any,
    X: Any,
    method: str | Callable[..., Any] = "fista",
    *,
    smoothing: bool = False,
    keep: Iterable[int] | None = None,
    sparse: bool = False,
    score: Callable[[int, Estimate], Any] | None = None,
    progress: bool | None = None,
    warn: bool = True,
    **options: Any,
) -> Run:
    """Run a `Tracker` over all intervals.

    If you interrupt it, it warns and returns the intervals that it has finished. If it stops with
    an error, or is interrupted with ``warn=False``, they are the exception's ``run``.
    Smoothing has finished none until its second pass.

    Parameters
    ----------
    Y : array, shape (T, N, C), or an iterable of (N, C) arrays, sparse arrays or data frames
    X : array or data frame, shape (N, C)
    method : str or function
        "fista" is the paper's solver. "mle" comes closer to the truth if the model holds, and
        "iv" if nodes share noise. `Tracker` lists them all.
    beta : float or "auto"
        The forgetting factor β. "auto" chooses it from past data, and looks for jumps.
    lam : float, sequence, function of t or "auto"
        λ, the size of the penalty. A larger one gives fewer edges.
    inner, tol, max_inner, step, restart, eta, rho, ridge, penalty, intercept
        The iterations in each interval, and the other options of `Tracker`, which explains them.
    smoothing : bool
        Let each estimate use the later intervals too, as far as the next jump. ``beta`` then
        fades the intervals on both sides, and its default is "auto".
    keep : sequence of int, optional
        Store the estimates of only these indices into Y, in order of time. −1 is the last,
        if Y has a length.
    sparse : bool
        Store each network as a SciPy sparse array.
    score : function, optional
        Called with the index and the estimate of every interval. Its results are stored.
    progress : bool, optional
        Show a progress bar. By default one appears once a run has taken five seconds.
    warn : bool
        Warn if `Tracker.diagnose` finds fault with the end of the run.

    Returns
    -------
    Run
        With ``A`` of shape (T, N, N) and ``b`` (T, N). ``A[t, i, j]`` is the edge j → i.

    References
    ----------
    Baingana, Mateos and Giannakis (2014), IEEE Journal of Selected Topics in Signal Processing.

    Examples
    --------
    >>> import dsem_edu as dsem
    >>> data = dsem.simulate("static", T=100)
    >>> run = dsem.track(data.Y, data.X, method="mle", beta=0.98, lam=200)
    >>> bool(dsem.relative_error(run.A, data.A)[-1] < 0.05)
    True
    """
    if X is None:
        raise ValueError(
            "track needs X, the outside influences, shape (N, C). If there truly are none, pass "
            "X=np.zeros_like(Y[0]). The directions of the edges are then much less certain, and "
            "any outside influence that you leave out will show as false edges."
        )
    check_options(options, inspect.signature(track).parameters)
    warn = check_flag("warn", warn)
    T = _length(Y, options.get("lam"))
    if check_flag("smoothing", smoothing):
        Y = list(Y)
        T = _length(Y, options.get("lam"))
        tracker: Tracker = Smoother(lambda t: (Y[t], None), len(Y), X, method, **options)
    else:
        tracker = Tracker(X, method, warn=False, **options)
    if warn or not isinstance(Y, np.ndarray | Sequence):  # A stream cannot be checked later.
        tracker._watch.listening = True
    else:
        tracker._watch.unheard = iter(Y)
    pairs = ((interval, None) for interval in Y)
    run = follow(tracker, pairs, T, progress, warn, keep=keep, sparse=sparse, score=score)
    run = replace(run, warnings=run.warnings or tracker.diagnose)
    if warn and run.warnings:
        warnings.warn(" ".join(run.warnings), TrackingWarning, stacklevel=2)
    return run


# help(track) shows the options of Tracker, with their defaults, before those of track itself.
_OWN = inspect.signature(track)
_MERGED = {"Y": _OWN.parameters["Y"], **OPTIONS, **_OWN.parameters}
del _MERGED["nodes"]
track.__signature__ = _OWN.replace(parameters=[*_MERGED.values()])  # type: ignore[attr-defined]


def follow(
    tracker: Tracker,
    pairs: Iterable[tuple[Any, Any]],
    T: int | None,
    progress: bool | None,
    warn: bool,
    **storing: Any,
) -> Run:
    """Give a tracker T pairs (Y, X), or a stream if T is None, and store its estimates.

    ``storing`` is for the `Recorder`. With ``warn``, an interrupt returns the intervals done so
    far, and only such a run has a warning. Any other exception has them as its attribute ``run``.
    """
    recorder = Recorder(tracker, T, **storing)
    if isinstance(tracker, Smoother):
        tracker.plan(progress)
    try:
        for estimate in updates(tracker, pairs, T, progress):
            recorder.add(estimate)
        if not len(recorder):
            raise ValueError("Y has no intervals. Give it the shape (T, N, C) with T at least 1.")
        checked_indices(recorder.wanted or (), len(recorder))
    except (Exception, KeyboardInterrupt) as stop:
        if warn and len(recorder) and isinstance(stop, KeyboardInterrupt):
            note = f"Interrupted: the result holds only the first {len(recorder):,} intervals."
            return replace(recorder.run(), warnings=(note,))
        if len(recorder):
            stop.run = recorder.run()  # type: ignore[union-attr]
        raise
    return recorder.run()


def _length(Y: Any, lam: Any) -> int | None:
    """Return the number of intervals, or None for a stream, after checking what can be now."""
    if issparse(Y) or getattr(Y, "ndim", 3) != 3 or not isinstance(Y, Iterable):
        raise ValueError(
            f"Y must be (T, N, C), but its shape is {np.shape(Y)}. For one interval, pass [Y]."
        )
    if not isinstance(Y, Sized):
        return None
    if np.ndim(lam) == 1 and len(lam) != len(Y):
        raise ValueError(f"lam has {len(lam)} values for {len(Y)} intervals. Give one for each.")
    return len(Y)
