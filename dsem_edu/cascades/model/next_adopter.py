"""Track the model of who adopts next, by sharing out credit and letting it fade.

The likelihood is a partial one, as in D. R. Cox, "Regression Models and Life-Tables", 1972. It is
fitted as in D. R. Hunter, "MM Algorithms for Generalized Bradley-Terry Models", 2004.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from dsem_edu.arrays import Array
from dsem_edu.cascades import limits
from dsem_edu.cascades.evidence.events import Adoptions, Places, spans
from dsem_edu.cascades.model.credit import Questions
from dsem_edu.cascades.model.encoding import Encoder
from dsem_edu.cascades.model.recipe import Fit, Recipe, Report
from dsem_edu.checks import check_count, check_memory, check_number
from dsem_edu.progress import progress_bar

OPTIONS = ("beta", "smoothing", "shrinkage", "rounds", "seed")
BETAS = (1.0, 0.95, 0.8, 0.5, 0.2)  # The memories that compete, unless β is given.
RECORD_FADING = 0.5  # of each memory's past log likelihood, in each interval
MOST_REMEMBERED = 10  # of a target's adoptions, for each node, where β is automatic
SHRINKAGE = 0.05  # the imagined credit of each pair
ROUNDS = 16  # in each interval, which starts from the fit to the earlier ones
SOURCE_SHRINKAGE = 20.0  # the imagined credit that pulls each source towards the average one
BASELINE_SHRINKAGE = 2.0  # the imagined credit of each baseline
BASELINE_SIZE = 5.0  # Before any data, a baseline is as strong as this many sources.
STAGES = (0.25, 0.5, 0.75)  # These quantiles of the delays, and 0, divide a cascade's life.
LEAST_CREDIT = 1.0  # A pair with less is not reported as an edge.
NOTE = (
    "A weight is the credit that the source gets for the target's adoptions, for each cascade "
    "that it could have passed on. Luck earns credit too, so test the edges."
)


class Totals(NamedTuple):
    """Sums over intervals, with a row for each target. `_chances` says what the last one counts."""

    credit: Array
    exposure: Array
    chances: Array

    def faded(self, beta: float | Array) -> "Totals":
        """Return the sums one interval later."""
        return Totals(beta * self.credit, beta * self.exposure, beta * self.chances)

    def limited(self) -> "Totals":
        """Fade the row of any target that has more adoptions than its strengths need.

        Otherwise one huge batch, like a browser's change of engine, would outweigh many years.
        """
        most = MOST_REMEMBERED * len(self.credit)
        return self.faded(most / np.maximum(self.credit.sum(axis=1, keepdims=True), most))

    def plus(self, other: "Totals") -> "Totals":
        """Return the sums with those of another interval added."""
        return Totals(*(mine + theirs for mine, theirs in zip(self, other, strict=True)))


class Step(NamedTuple):
    """The fit after an interval, and the faded sums from before it and up to its end."""

    strengths: Array
    beta: float
    before: Totals
    totals: Totals


def prior_factors(credit: Array, exposure: Array) -> tuple[Array, Array]:
    """Return each target's eagerness and each source's reach. Their product is the prior mean."""
    received = credit.sum(axis=1)
    given = credit.sum(axis=0)
    eagerness = received + 0.5
    for _ in range(2):
        offered = eagerness @ exposure
        average = (given.sum() + 1) / (offered.sum() + 1)
        reach = (given + SOURCE_SHRINKAGE) / (offered + SOURCE_SHRINKAGE / average)
        reach /= reach.mean()
        expected = exposure @ reach
        usual = (given.sum() + 1) / (expected.sum() + 1)
        eagerness = (received + 0.5) / (expected + 0.5 / usual)
    return eagerness, reach


class NextAdopter:
    """The model on some records. Without ``edges``, the nodes have only their baselines."""

    def __init__(self, encoder: Encoder, recipe: Recipe, edges: bool = True) -> None:
        N = len(encoder.nodes)
        limits.check_nodes(N)
        recipe.check_only(OPTIONS, "It fits the order of adoption, with no Y, X or penalty.")
        self._rounds = check_count("rounds", recipe.options.get("rounds", ROUNDS))
        shrinkage = recipe.options.get("shrinkage", SHRINKAGE)
        check_number("shrinkage", shrinkage, positive=True)
        self.betas = _memories(recipe.beta, len(encoder))

        self._edges = edges
        self.stages = np.r_[0, np.quantile(encoder.delay[encoder.delay > 0], STAGES)]
        is_source = np.arange(N + len(self.stages) + 1) < N
        self._shrinkage = np.where(is_source, shrinkage, BASELINE_SHRINKAGE)
        self._size = np.where(is_source, 1.0, BASELINE_SIZE)
        copies = _copies(encoder)[encoder.cascade]
        kept = np.flatnonzero(copies)
        self._copies = copies[kept]
        self._adoptions = Adoptions(encoder.cascade, encoder.node, encoder.delay, N).take(kept)
        self._first = Places(self._adoptions).first
        self._interval = encoder.interval[kept]
        self._entry = np.full(N, len(encoder))  # A node is a candidate from its first interval on.
        np.minimum.at(self._entry, encoder.node, encoder.interval)
        # The row after each cascade's last adoption in each interval, grouped by interval.
        closes = np.diff(self._adoptions.cascade * len(encoder) + self._interval, append=-1) != 0
        stops = np.flatnonzero(closes) + 1
        order = np.argsort(self._interval[closes], kind="stable")
        counts = np.bincount(self._interval[closes], minlength=len(encoder))
        self._stops = np.split(stops[order], np.cumsum(counts)[:-1])

    def steps(self, intervals: Iterable[int]) -> Iterator[Step]:
        """Take in the intervals one by one, and yield the fit after each.

        A memory for each β forecasts the interval before it is seen. The one with the best record
        is then fitted to it. An interval without adoptions only ages the sums.
        """
        N = self._adoptions.nodes
        shape = (N, len(self._size))
        nothing = Totals(np.zeros(shape), np.zeros(shape), np.zeros((N, N)))
        memories = [nothing] * len(self.betas)
        records = np.zeros(len(self.betas))
        step = Step(np.zeros(shape), self.betas[0], nothing, nothing)
        for k in intervals:
            earlier = [past.limited() for past in memories] if len(memories) > 1 else memories
            memories = [past.faded(beta) for past, beta in zip(earlier, self.betas, strict=True)]
            if not len(self._stops[k]):
                yield step
                continue
            _, rows = spans(self._first[self._stops[k] - 1], self._stops[k])
            adoptions = self._adoptions.take(rows)
            new = self._interval[rows] == k
            copies = self._copies[rows]
            questions = Questions(adoptions, new, self.stages, self._edges, copies)
            allowed = (self._entry <= k)[:, None] * (1 - np.eye(*shape))
            if len(self.betas) > 1 and len(questions):
                forecasts = (self._strengths(past) * allowed for past in earlier)
                scores = [questions.log_likelihood(forecast) for forecast in forecasts]
                records = RECORD_FADING * records + scores
            best = int(records.argmax())

            chances = _chances(adoptions, new, copies)
            totals = memories[best]
            for _ in range(self._rounds):
                credit, exposure = questions.share_out(self._strengths(totals) * allowed)
                latest = Totals(credit, exposure * allowed, chances)
                totals = memories[best].plus(latest)
            step = Step(self._strengths(totals) * allowed, self.betas[best], memories[best], totals)
            memories = [past.plus(latest) for past in memories]
            yield step

    def latest(self) -> Array:
        """Return the strengths after the last interval."""
        return deque(self.steps(range(len(self._stops))), maxlen=1)[0].strengths

    def _strengths(self, totals: Totals) -> Array:
        """Return credit over exposure, shrunk towards the prior mean."""
        credit, exposure, _ = totals
        eagerness, reach = prior_factors(credit, self._size * exposure)
        imagined = np.outer(1 / eagerness, self._shrinkage / (self._size * reach))
        return (credit + self._shrinkage) / (exposure + imagined)


def _copies(encoder: Encoder) -> Array:
    """Return for each cascade the number of identical ones, or 0 if an earlier one stands for it.

    The features of one browser release, for example, are often shipped together everywhere.
    """
    table = pd.DataFrame({"node": encoder.node, "delay": encoder.delay, "in": encoder.interval})
    hashes = pd.util.hash_pandas_object(table, index=False).to_numpy()
    starts = np.flatnonzero(np.diff(encoder.cascade, prepend=-1))
    fingerprints = np.add.reduceat(hashes, starts)
    _, firsts, counts = np.unique(fingerprints, return_index=True, return_counts=True)
    return np.bincount(firsts, counts, len(starts))


def _chances(adoptions: Adoptions, new: np.ndarray, copies: Array) -> Array:
    """Count, at [i, j], the cascades that j has adopted and that i lacked as the interval began."""
    where = (adoptions.node, adoptions.cascade)
    shape = (adoptions.nodes, adoptions.cascade.max() + 1)
    has = csr_array((copies, where), shape)
    had = csr_array((1.0 * ~new, where), shape)
    return has.sum(axis=1) - (had @ has.T).toarray()


def _memories(beta: float | str | None, T: int) -> tuple[float, ...]:
    """Return the values of β that compete."""
    if beta is None or (isinstance(beta, str) and beta == "auto"):
        return BETAS if T > 1 else (1.0,)
    if isinstance(beta, str) or check_number("beta", beta) > 1:
        raise ValueError(f'beta must be from 0 to 1, or "auto", but it is {beta!r}.')
    return (float(beta),)


def fit_next_adopter(encoder: Encoder, recipe: Recipe, progress: bool | None, warn: bool) -> Fit:
    """Return networks whose weight is the credit of j for i, for each of j's `_chances`."""
    model = NextAdopter(encoder, recipe)
    N = len(encoder.nodes)
    T = len(encoder)
    later = []
    if recipe.smoothing:  # The same tracker, run backwards, supplies the later intervals.
        check_memory(2 * T * N * N, "Use a longer interval, or fewer nodes.", "Smoothing")
        for step in model.steps(progress_bar(range(T - 1, -1, -1), progress)):
            later.append((step.before.credit[:, :N], step.before.chances))

    matrices = []
    betas = []
    stored = 0
    for step in model.steps(progress_bar(range(T), progress)):
        later_credit, later_chances = later.pop() if later else (0.0, 0.0)
        credit = step.totals.credit[:, :N] + later_credit
        chances = np.maximum(step.totals.chances + later_chances, LEAST_CREDIT)
        matrices.append(csr_array(np.where(credit >= LEAST_CREDIT, credit / chances, 0)))
        betas.append(step.beta)
        stored += 2 * matrices[-1].nnz
        check_memory(stored, "Use a longer interval, or fewer nodes.", "Storing these networks")

    automatic = len(model.betas) > 1
    memory = f"automatic β, from {min(betas)} to {max(betas)}" if automatic else f"β = {betas[0]:g}"
    if recipe.smoothing:
        memory += ", smoothed with later intervals"
    chosen = np.array(betas) if automatic else None
    report = Report(f"who adopts next, {memory}", notes=(NOTE,), chosen_beta=chosen)
    return Fit(matrices, replace(recipe, beta="auto" if automatic else betas[0]), report)
