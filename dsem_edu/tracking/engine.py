"""What a tracker keeps of the past: one window for a fixed β, and several for ``beta="auto"``."""

from typing import NamedTuple

import numpy as np

from dsem_edu.arrays import Array
from dsem_edu.solvers import Estimate, InstantLoss
from dsem_edu.tracking.advance import Callback
from dsem_edu.tracking.automatic import LamSearch
from dsem_edu.tracking.history import Arrival
from dsem_edu.tracking.jumps import Cusum
from dsem_edu.tracking.mixing import Scores, mixture
from dsem_edu.tracking.settings import Settings
from dsem_edu.tracking.windows import Context, Window

BETAS = (0.5, 0.75, 0.92, 0.98, 1.0)
LENGTHS = np.array([1 / (1 - beta) if beta < 1 else np.inf for beta in BETAS])
SHORT_BETA = 0.9  # below this, a window has too few data to find the edges by itself
USUAL_MEMORY = 50  # the most intervals that the usual network remembers
YOUNG = 20  # intervals after a jump in which the windows have hardly drawn apart
IDLE_PERIOD = 4  # after those, a window far from being used is fitted once in this many intervals
CALM = 50  # intervals without a jump, after which even a small one can be told from drift
QUICK_WINDOW = 1  # the index of a window that soon recovers from a jump
QUICK_CREDIT = 1.5  # how much the ground lost to that window counts as evidence of a jump
FAR_SHORTER = 6  # a window this many times shorter than the leader forgets a jump by itself
PROOF = 6.0  # the log-likelihood ratio by which a fresh window must beat the old ones


class Trial(NamedTuple):
    """A window that began with a rise in the score. It is fitted only once the alarm is raised."""

    start: int
    leader: int  # the window that led until then
    window: Window
    alarmed: bool = False
    evidence: float = 0.0  # its log-likelihood ratio against the others; never below 0

    def judged(self, scores: Array, age: int, size: int) -> "Trial":
        """Add the lead of the last score, which is the trial's, over the best of the windows'.

        Under drift, a somewhat shorter window would mend the rise as well, so those count too.
        ``age`` is the number of intervals that the leader could have seen, and ``size`` is NC.
        """
        length = min(LENGTHS[self.leader], age)
        lead = scores[:-1][length / FAR_SHORTER <= LENGTHS].min() - scores[-1]
        return self._replace(evidence=max(self.evidence + size / 2 * float(lead), 0.0))

    def advanced(self, context: Context, alarm: bool) -> "Trial":
        """Return the trial after one more interval."""
        window = self.window.extended(context.arrival)
        if alarm or self.alarmed:
            return self._replace(window=window.fitted(context), alarmed=True)
        return self._replace(window=window)


class Engine(NamedTuple):
    """Windows on the past, mixed by how well they predict, and restarted at a jump.

    Each interval first scores the estimates that have not seen it. The scores set the windows'
    shares of the mixture, and a CUSUM test watches the leading window's. When that rises, a fresh
    window goes on trial. If it then predicts clearly better than the others, the network has
    jumped, and they all take its sums. So noisier data or one wild interval are no jump.

    With one window there is nothing to mix or to restart. An engine never changes: `advanced`
    returns the next, so a tracker stays as it was when an update fails.
    """

    windows: tuple[Window, ...]
    shares: Array
    search: LamSearch | None = None  # None unless λ is automatic
    record: Scores | None = None
    test: Cusum = Cusum()
    trial: Trial | None = None
    usual: Array | None = None  # the running average of the estimates
    since: int = 0  # the first interval after the last jump

    @classmethod
    def initial(cls, nodes: int, settings: Settings) -> "Engine":
        """Return the engine before any data."""
        betas = BETAS if settings.beta is None else (settings.beta,)
        empty = Window.empty(nodes, settings.ridge)
        windows = tuple(empty._replace(beta=beta) for beta in betas)
        search = LamSearch((empty.state,) * 3) if settings.lam is None else None
        return cls(windows, np.eye(len(betas))[-1], search)

    @property
    def leader(self) -> int:
        """The index of the window with the largest share."""
        return int(self.shares.argmax())

    @property
    def leading(self) -> Window:
        """That window."""
        return self.windows[self.leader]

    @property
    def estimate(self) -> Estimate:
        """The mixture of the windows' estimates, in new arrays."""
        return mixture(self.shares, [window.state.estimate for window in self.windows])

    @property
    def factor(self) -> float:
        """The automatic λ, as a multiple of the noise level."""
        return self.search.factor if self.search else 1.0

    def advanced(self, arrival: Arrival, settings: Settings, callback: Callback | None) -> "Engine":
        """Return the engine after one more interval."""
        engine = self
        if self.search and arrival.t:
            search = self.search.judged(arrival.latest, settings.method.criterion)
            engine = engine._replace(search=search)
        if len(self.windows) > 1 and arrival.t:
            engine = engine._windows_judged(arrival.latest, arrival.t, settings)
        return engine._fitted(Context(settings, arrival, engine.factor), callback)

    def _fitted(self, context: Context, callback: Callback | None) -> "Engine":
        """Add the interval to every window, and fit them."""
        t = context.arrival.t
        leader = self.leader
        search = self.search
        windows = []
        for k, window in enumerate(self.windows):
            if context.settings.needs_sums:
                window = window.extended(context.arrival)
            own = context._replace(usual=self.usual) if window.beta < SHORT_BETA else context
            if k == leader and search:
                window, search = search.fitted(window, own, callback)
            elif self._awake(k, t):
                window = window.fitted(own, callback if k == leader else None)
            windows.append(window)
        trial = self.trial and self.trial.advanced(context, self.test.alarm)
        engine = self._replace(windows=tuple(windows), search=search, trial=trial)
        if len(windows) == 1:
            return engine
        A = engine.estimate.A
        usual = A if self.usual is None else self.usual
        share = max(2 / (t + 2 - self.since), 1 / USUAL_MEMORY)  # Later estimates have more data.
        return engine._replace(usual=usual + share * (A - usual))

    def _awake(self, k: int, t: int) -> bool:
        """Tell whether to fit window k. To save time, those far from being used take turns."""
        near = self.shares[k] > 0 or abs(k - self.leader) <= 1
        return near or t - self.since < YOUNG or (t + k) % IDLE_PERIOD == 0

    def _windows_judged(self, latest: InstantLoss, t: int, settings: Settings) -> "Engine":
        """Score every window on an interval that it has not seen, and act on the scores."""
        trial = self.trial
        windows = [*self.windows, trial.window] if trial and trial.alarmed else self.windows
        estimates = [window.state.estimate for window in windows]
        scores = Scores.of(estimates, latest, settings.method.criterion)
        if scores is None:
            return self
        if trial and trial.alarmed:
            trial = trial.judged(scores.each, trial.start - self.since, latest.Y.size)
        if trial and trial.evidence > PROOF:
            return self._restarted(trial)

        # The mixture soon makes up for a small jump, so the test follows the window that led.
        score = scores.each[trial.leader if trial else self.leader]
        lost = score - scores.each[QUICK_WINDOW]
        test = self.test.updated(score + QUICK_CREDIT * lost, latest.Y.size)
        # Drift too makes the score rise, though not leap. So a rise counts only after a calm.
        calm = t - self.since >= CALM and self.leading.beta >= SHORT_BETA
        if test.length == 1 and (test.leapt or calm):
            empty = Window.empty(len(latest.Y), settings.ridge)
            trial = Trial(t, self.leader, empty._replace(state=self.windows[0].state))
        elif test.length <= 1:
            trial = None

        K = len(self.windows)
        record = Scores(scores.each[:K], scores.gaps[:K, :K]).after(self.record, latest.Y.shape[1])
        engine = self._replace(shares=record.best_weights(), record=record, test=test, trial=trial)
        if self.search and engine.leader != self.leader:
            return engine._replace(search=self.search._replace(states=(engine.leading.state,) * 3))
        return engine

    def _restarted(self, trial: Trial) -> "Engine":
        """Return an engine whose windows all begin as the trial's."""
        windows = tuple(trial.window._replace(beta=beta) for beta in BETAS)
        search = self.search and LamSearch((trial.window.state,) * 3, self.search.rung)
        return Engine(windows, np.eye(len(BETAS))[-1], search, usual=self.usual, since=trial.start)
