"""What a tracker keeps of the past: one window for a fixed β, several for ``beta="auto"``.

Both kinds are immutable, and ``advanced`` returns the next. That is what lets a tracker stay as
it was when an update fails.
"""

from typing import NamedTuple

import numpy as np

from dsem_edu.arrays import Array
from dsem_edu.solvers import Estimate, InstantLoss, Statistics
from dsem_edu.tracking.advance import Callback, State, advance
from dsem_edu.tracking.automatic import RATIO, Rivals
from dsem_edu.tracking.jumps import Cusum
from dsem_edu.tracking.mixing import Scores, mixture
from dsem_edu.tracking.settings import Settings
from dsem_edu.tracking.sums import Sums
from dsem_edu.tracking.windows import SHORT, Context, Window, averaged

BETAS = (0.5, 0.75, 0.92, 0.98, 1.0)
YOUNG = 20  # intervals after a jump in which the windows have hardly drawn apart
CALM = 50  # intervals without a jump, after which even a small one can be told from drift
PROOF = 6.0  # the log-likelihood ratio by which a fresh window must beat the old ones
LENGTHS = np.array([1 / (1 - beta) if beta < 1 else np.inf for beta in BETAS])


class Fixed(NamedTuple):
    """One set of running sums, faded by a given β."""

    statistics: Statistics
    state: State
    rivals: Rivals | None
    beta: float
    jump: None = None

    @classmethod
    def initial(cls, nodes: int, settings: Settings) -> "Fixed":
        """Return the memory before any data."""
        state = State(Estimate.initial(nodes))
        rivals = None if settings.lam else Rivals((state,) * 3)
        beta = settings.beta if settings.beta and "beta" in settings.method.shared else np.nan
        return cls(Statistics.empty(nodes, settings.ridge), state, rivals, beta)

    @property
    def solved(self) -> State:
        """The solver's state on the sums."""
        return self.state

    def advanced(
        self, latest: InstantLoss, t: int, settings: Settings, callback: Callback | None
    ) -> "Fixed":
        """Return the memory after Y[t]."""
        statistics = self.statistics
        if settings.method.loss != "instant":
            statistics = statistics.updated(*latest.given, self.beta)
        loss = settings.method.loss_on(statistics, latest)
        if self.rivals:
            rivals = self.rivals.advanced(loss, latest, settings, callback)
            return Fixed(statistics, rivals.states[1], rivals, self.beta)
        assert settings.lam
        state = advance(self.state, loss, settings.lam(t + 1), settings, callback)
        return Fixed(statistics, state, None, self.beta)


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
        Far shorter ones do not: they have forgotten the jump by themselves. ``age`` is the number
        of intervals that the leader could have seen, and ``size`` is NC.
        """
        length = min(LENGTHS[self.leader], age)
        lead = scores[:-1][length / 6 <= LENGTHS].min() - scores[-1]
        return self._replace(evidence=max(self.evidence + size / 2 * float(lead), 0.0))


class Adaptive(NamedTuple):
    """Windows of several lengths, mixed by how well they predict, and restarted at a jump.

    Each interval first scores the estimates that have not seen it. The scores set the weights of
    the mixture, and a CUSUM test watches the leading window's. When that rises, a fresh window goes
    on trial. If it then predicts clearly better than the others, the network has jumped, and
    they all take its sums. So noisier data or one wild interval are not taken for a jump.
    """

    windows: tuple[Window, ...]
    weights: Array
    state: State  # the mixture's estimate, with the λ and iterations of the leading window
    rivals: Rivals | None  # they try other values of λ on the leading window
    record: Scores | None = None
    test: Cusum = Cusum()
    trial: Trial | None = None
    usual: Array | None = None
    since: int = 0  # the first interval after the last jump
    jump: int | None = None  # the same, in the interval that found it

    @classmethod
    def initial(cls, nodes: int, settings: Settings) -> "Adaptive":
        """Return the memory before any data."""
        state = State(Estimate.initial(nodes))
        window = Window(1.0, Sums.empty(nodes, settings.ridge), state)
        return cls._from(window, None if settings.lam else Rivals((state,) * 3))

    @classmethod
    def _from(cls, window: Window, rivals: Rivals | None) -> "Adaptive":
        windows = tuple(window._replace(beta=beta) for beta in BETAS)
        rivals = rivals and Rivals((window.state,) * 3, rivals.rung)
        return cls(windows, np.eye(len(BETAS))[-1], window.state, rivals)

    @property
    def leader(self) -> int:
        """The index of the window with the most weight."""
        return int(self.weights.argmax())

    @property
    def statistics(self) -> Statistics:
        """The sums of the leading window."""
        return self.windows[self.leader].sums.statistics

    @property
    def solved(self) -> State:
        """The solver's state on those sums."""
        return self.windows[self.leader].state

    @property
    def beta(self) -> float:
        """The β in force: that of the leading window."""
        return BETAS[self.leader]

    @property
    def factor(self) -> float:
        """The automatic λ as a multiple of the noise level."""
        return RATIO**self.rivals.rung if self.rivals else 1.0

    def advanced(
        self, latest: InstantLoss, t: int, settings: Settings, callback: Callback | None
    ) -> "Adaptive":
        """Return the memory after Y[t]."""
        now = self._replace(jump=None)._judged(latest, t, settings) if t else self
        newest = Sums.of(latest, t, settings)
        context = Context(settings, latest, t, now.factor, now.usual)
        leader, trial = now.leader, now.trial
        windows = [window.extended(newest) for window in now.windows]
        for k in now._awake(t):
            windows[k] = windows[k].fitted(context, callback if k == leader else None)
        if rivals := now.rivals:
            starts = rivals.states if leader == self.leader else (now.solved,) * 3
            low, high = (
                windows[leader]
                ._replace(state=starts[1 + side])
                .fitted(context._replace(factor=now.factor * RATIO**side))
                for side in (-1, 1)
            )
            rivals = rivals._replace(states=(low.state, windows[leader].state, high.state))
        if trial:
            window, alarmed = trial.window.extended(newest), trial.alarmed or now.test.alarm
            window = window.fitted(context) if alarmed else window
            trial = trial._replace(window=window, alarmed=alarmed)
        estimate = mixture(now.weights, [window.state.estimate for window in windows])
        return now._replace(
            windows=tuple(windows),
            state=windows[leader].state._replace(estimate=estimate),
            rivals=rivals,
            trial=trial,
            usual=averaged(now.usual, estimate.A, t + 1 - now.since),
        )

    def _awake(self, t: int) -> list[int]:
        """Return the windows to fit. To save time, those far from being used take turns."""
        idle = (self.weights == 0) & (abs(np.arange(len(BETAS)) - self.leader) > 1)
        young = t - self.since < YOUNG
        return [k for k in range(len(BETAS)) if young or not idle[k] or (t + k) % 4 == 0]

    def _judged(self, latest: InstantLoss, t: int, settings: Settings) -> "Adaptive":
        """Score every estimate on an interval that it has not seen, and act on the scores."""
        trial, K = self.trial, len(self.windows)
        windows = [*self.windows, trial.window] if trial and trial.alarmed else self.windows
        scores = Scores.of([window.state.estimate for window in windows], latest)
        if scores is None:
            return self
        if trial and trial.alarmed:
            trial = trial.judged(scores.each, trial.start - self.since, latest.Y.size)
        if trial and trial.evidence > PROOF:
            fresh = self._from(trial.window, self.rivals)
            return fresh._replace(usual=self.usual, since=trial.start, jump=trial.start)

        # The mixture soon makes up for a small jump, so the test follows the window that led. A
        # short window recovers sooner, and the ground lost to it adds to the evidence.
        score = scores.each[trial.leader if trial else self.leader]
        test = self.test.updated(score + 1.5 * (score - scores.each[1]), latest.Y.size)
        # Drift too makes the score rise, though not leap. So a rise counts only after a calm.
        calm = t - self.since >= CALM and BETAS[self.leader] >= SHORT
        if test.length == 1 and (test.leapt or calm):
            empty = Sums.empty(len(latest.Y), settings.ridge)
            trial = Trial(t, self.leader, Window(1.0, empty, self.windows[0].state))
        elif test.length <= 1:
            trial = None
        scores = Scores(scores.each[:K], scores.gaps[:K, :K])
        record = scores.after(self.record, latest.Y.shape[1])
        return self._replace(
            weights=record.best_weights(),
            rivals=self.rivals and self.rivals.judged(latest),
            record=record,
            test=test,
            trial=trial,
        )
