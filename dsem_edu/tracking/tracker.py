"""The online tracker: one interval in, one estimate out."""

import inspect
import math
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from dsem_edu.arrays import Array
from dsem_edu.checks import check_flag, check_options
from dsem_edu.diagnostics.data import Watch, copies, weak_instruments
from dsem_edu.intake import Feed, Interval
from dsem_edu.labels import Names
from dsem_edu.progress import progress_bar
from dsem_edu.solvers import Estimate, InstantLoss
from dsem_edu.solvers.losses.instruments import Instrumented
from dsem_edu.tracking.advance import Callback
from dsem_edu.tracking.diagnosis import TrackingWarning, faults_of_fit
from dsem_edu.tracking.engine import Engine
from dsem_edu.tracking.history import Arrival
from dsem_edu.tracking.settings import BETA, INNER, LAM, MAX_INNER, RESTART, TOL, Settings

CHECKS = (10, 100, 1000)  # At the first, a solver may rightly be far from its optimum.


class Tracker:
    """Follow a changing network one interval at a time, in memory that does not grow.

    A tracker can be pickled, and goes on exactly as it would have. A pickle is for the same
    version of the package only, and cannot hold a lambda: use ``functools.partial``.

    Parameters
    ----------
    X : array, shape (N, C), optional
        The outside influences. If they change, give ``nodes`` here and an X to each `update`.
    method : str or function
        "ista" (the paper's Algorithm 1), "fista" (2), "online-fista" (3), "sgd" (4),
        "subgradient", "admm", "mle", or "iv" for two-stage least squares, which allows for noise
        that nodes share. Or your own function of ``(loss, penalty, estimate)``,
        which returns the next ``(A, b)`` or yields one after another.
    beta : float or "auto", default 0.98
        The forgetting factor β. 1 is the batch estimator. "auto" chooses it from past data, and
        starts afresh when the network jumps. Not for "sgd" and "subgradient".
    lam : float, sequence, function or "auto" (the default)
        λ on the paper's scale. A function gets t, counted from 1. "auto" uses past data only,
        and runs three solvers side by side.
    inner : int or None, default 10
        Iterations per interval. None iterates to ``tol``. "online-fista", "sgd" and
        "subgradient" take one step per interval by definition. Left out, with "mle" and
        ``beta="auto"``, it is 10 times the newest interval's share of each window, rounded up.
    tol : float, default 1e-3
        The largest violation of the optimality conditions, as a share of λ (of λ_max if λ = 0).
    max_inner : int, default 10,000
        When to give up on ``tol``, with a warning.
    step : float or "backtracking", default 1/L
        For "ista", "fista" and "online-fista".
    restart : bool, default False
        Drop the momentum of "fista" or "online-fista" whenever it points uphill.
    eta : float, default 1/L of each interval
        The step of "sgd" and "subgradient".
    rho : float, by default chosen from Σ
        The coupling weight of "admm".
    ridge : float, default 1
        Σ⁰ = ridge · I. 1 is the paper's algorithms as printed, 0 its estimator as stated. With an
        automatic λ, "admm" and "mle" default to 0, so that the units of Y and X do not matter.
    penalty : function of λ, or penalty, default `L1`
        Such as ``lambda lam: Temporal(lam, mu=50)``. With a ready penalty, leave ``lam`` out.
    nodes : int, optional
        N, where no X is given.
    intercept : bool, default False
        Give each node a constant of its own, which may differ from one interval to the next.
    warn : bool, default True
        Run `diagnose` after 10, 100 and 1,000 intervals, and warn once of each thing it finds.

    Attributes
    ----------
    t : int
        The number of intervals seen.
    change_points : list of int
        With ``beta="auto"``, the intervals found so far to have begun with a jump, counted from 0.
    nodes : tuple or None
        The labels of the estimate's rows and columns, once a data frame has been given. Frames
        are matched by their labels, and the first Y sets the order.
    loss : Loss, Likelihood, InstantLoss or None
        What the last update minimised, before the penalty.

    Examples
    --------
    >>> from dsem_edu import simulate
    >>> data = simulate("static", N=16, T=3)
    >>> tracker = Tracker(data.X, method="fista", beta=0.98, lam=20, inner=10)
    >>> tracker.update(data.Y[0]).A.shape
    (16, 16)
    """

    def __init__(
        self,
        X: Any = None,
        method: str | Callable[..., Any] = "fista",
        *,
        beta: float | str | None = BETA,
        lam: Any = LAM,
        inner: int | None = INNER,
        tol: float | None = TOL,
        max_inner: int | None = MAX_INNER,
        step: float | str | None = None,
        restart: bool | None = RESTART,
        eta: float | None = None,
        rho: float | None = None,
        ridge: float | None = None,
        penalty: Any = None,
        nodes: int | None = None,
        intercept: bool = False,
        warn: bool = True,
        **unknown: object,
    ) -> None:
        check_options(unknown, OPTIONS)
        self._settings = Settings(
            method, lam, penalty, beta=beta, inner=inner, tol=tol, max_inner=max_inner,
            step=step, restart=restart, eta=eta, rho=rho, ridge=ridge,
        )  # fmt: skip
        self._feed = Feed.checked(X, nodes, check_flag("intercept", intercept))
        self._engine = Engine.initial(self._feed.N, self._settings)
        self._latest: Interval | None = None
        self._warn = check_flag("warn", warn)
        self._warned: set[str] = set()
        self._watch = Watch(self._feed, listening=self._warn)
        self.change_points: list[int] = []
        self.nodes: Names | None = None
        self.t = 0

    @property
    def estimate(self) -> Estimate:
        """A copy of the current estimate."""
        return self._engine.estimate

    @property
    def intercept(self) -> Array | None:
        """Each node's constant in the last interval; None without ``intercept=True``."""
        return self._latest.intercept(self.estimate) if self._latest else None

    @property
    def lam(self) -> float:
        """The λ of the last update."""
        return self._engine.leading.state.lam

    @property
    def beta(self) -> float:
        """The β of the last update; NaN for a method that has none."""
        return self._engine.leading.beta or math.nan

    @property
    def iterations(self) -> int:
        """The number of inner iterations in the last update."""
        return self._engine.leading.state.iterations

    @property
    def loss(self) -> Any:
        """What the last update minimised, before the penalty; None before any update."""
        if self._latest is None:
            return None
        return self._settings.method.criterion.loss(self._engine.leading.history, self._latest.loss)

    def update(self, Y: Any, X: Any = None, *, callback: Callback | None = None) -> Estimate:
        """Take in one interval and return the new estimate. On an error, nothing changes.

        Parameters
        ----------
        Y : array, sparse array or data frame, shape (N, C)
        X : the same, optional
            This interval's outside influences, in place of the tracker's.
        callback : function, optional
            Called with every inner iterate and its cost.

        Returns
        -------
        Estimate
            With ``A`` of shape (N, N) and ``b`` (N,).
        """
        latest = self._feed.interval(Y, X, self.nodes)
        engine = self._advanced(self._arrival(latest.loss, self.t), callback)

        if engine.since != self._engine.since:
            self.change_points.append(engine.since)
        self._engine = engine
        self._latest = latest
        self.nodes = latest.nodes
        self._watch.add(latest, engine.leading.history.statistics, own_X=X is None)
        self.t += 1
        if self._warn and self.t in CHECKS:
            for cause, message in self.faults(of_fit=self.t > CHECKS[0]).items():
                if cause not in self._warned:
                    self._warned.add(cause)
                    warnings.warn(message, TrackingWarning, stacklevel=2)
        return self.estimate

    def diagnose(self) -> list[str]:
        """Return the reasons, if any, to distrust the current estimate, each with its remedy.

        The guide to tracking lists the checks, and what they cannot see.
        """
        return list(self.faults().values())

    def faults(self, *, of_fit: bool = True, earliness: bool = False) -> dict[str, str]:
        """Return the messages of `diagnose` by cause. ``earliness``: Y is of that encoding."""
        if self._latest is None:
            return {}
        loss = self.loss
        latest = self._latest._replace(nodes=self.nodes)
        instrumented = isinstance(loss, Instrumented)
        statistics = self._engine.leading.history.statistics
        if not self._settings.needs_sums:
            statistics = statistics.updated(*latest.loss.given, beta=0)
        if earliness:  # It has its own scale and zero, and a fixed delay rightly gives a multiple.
            faults = copies(statistics, self.nodes, exact=True)
        else:
            faults = self._watch.faults(latest, statistics, independent=not instrumented)
        if of_fit and instrumented:
            faults |= weak_instruments(loss, self.nodes)
        if of_fit and not faults:  # A fault in the data is the cause of any in the fit.
            faults = faults_of_fit(loss, self._engine.leading.state, self._settings)
        return faults if earliness else self._watch.silence(self.nodes) | faults

    def _arrival(self, latest: InstantLoss, t: int) -> Arrival:
        extra = self._settings.method.criterion.extra(latest)
        return Arrival(t, latest, extra, self._settings.penalty.tally(t))

    def _advanced(self, arrival: Arrival, callback: Callback | None) -> Engine:
        return self._engine.advanced(arrival, self._settings, callback)

    def __repr__(self) -> str:
        shown = [f"method={self._settings.method.name!r}", *self._settings.shown]
        if self._feed.centre:
            shown.append("intercept=True")
        return f"Tracker({', '.join(shown)}, nodes={self._feed.N}, t={self.t})"


OPTIONS = dict(inspect.signature(Tracker).parameters)
del OPTIONS["unknown"]


def updates(
    tracker: Tracker, pairs: Iterable[tuple[Any, Any]], T: int | None, progress: bool | None
) -> Iterator[Estimate]:
    """Give a tracker T pairs (Y, X), and yield its estimates. This is the one loop over time."""
    with progress_bar(pairs, progress, T) as bar:
        for Y, X in bar:
            try:
                estimate = tracker.update(Y, X)
            except ValueError as error:
                error.add_note(f"This happened at Y[{tracker.t}].")
                raise
            yield estimate
