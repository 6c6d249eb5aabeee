"""Every claim can get every verdict, from scripted runs whose right reading is plain."""

import re
from pathlib import Path

import numpy as np
import pytest

from dsem_edu.experiments import CLAIMS, Claim, claims_table, figures
from dsem_edu.experiments.curves import Curve
from dsem_edu.experiments.study import LAM
from dsem_edu.experiments.verdicts import FAILS, HOLDS, RESCALED, UNJUDGED, UNTESTABLE, Finding

T = np.arange(1, 1001)
AFTER_A_JUMP = (T > 250) & ((T - 1) % 250 < 50)
TRUTH = np.eye(10, k=1)


def curve(mse, estimate=TRUTH):
    times = range(50, 1001, 50)
    networks = dict.fromkeys(times, estimate), dict.fromkeys(times, TRUTH)
    return Curve(T, mse * np.ones(1000), np.ones(1000), *networks)


def with_false_edges(count):
    return TRUTH + np.eye(10, k=-1) * (np.arange(10) < count)


class AsClaimed:
    """A world in which all that the paper says is so."""

    def __init__(self, preset):
        self.preset, self.lam = preset, LAM[preset]

    def run(self, method="fista", pattern="nonsmooth", noise=1, beta=0.98, lam=None, inner=None):
        if lam is not None and beta == 0.98:
            return curve(0.2, with_false_edges(9 - 2 * lam / self.lam))
        level = {"online-fista": 0.3, "sgd": 0.4, "infopath": 2}.get(method, 0.2)
        level = {"smooth": 0.1, "bernoulli": 0.6}.get(pattern, 0.45 if inner == 1 else level)
        by_beta = {0.999: 0.3 + AFTER_A_JUMP, 0.99: 0.1 + 0.3 * AFTER_A_JUMP}
        return curve(by_beta.get(beta, level * noise))


class Contrary(AsClaimed):
    """A world in which none of it is."""

    def run(self, method="fista", pattern="nonsmooth", noise=1, beta=0.98, lam=None, inner=None):
        if lam is not None and beta == 0.98:
            return curve(1, with_false_edges(1 + 2 * lam / self.lam))
        if method == "minimiser":
            return curve(0.1, 2 * TRUTH)
        return curve(0.5 if inner == 15 else 1, TRUTH.T if pattern == "bernoulli" else TRUTH)


class Diverged(AsClaimed):
    def run(self, *args, **kwargs):
        return curve(np.inf, np.nan * TRUTH)


@pytest.mark.parametrize("name", CLAIMS)
@pytest.mark.parametrize(
    ("paper", "teaching", "if_stated", "if_guessed"),
    [
        (AsClaimed, AsClaimed, HOLDS, HOLDS),
        (AsClaimed, Contrary, HOLDS, UNTESTABLE),
        (Contrary, AsClaimed, RESCALED, UNTESTABLE),
        (Contrary, Contrary, FAILS, UNTESTABLE),
        (Diverged, Diverged, FAILS, UNTESTABLE),
    ],
)
def test_each_claim_can_get_each_verdict(name, paper, teaching, if_stated, if_guessed):
    verdict = if_stated if name in ("patterns", "bernoulli") else if_guessed
    verdict = UNJUDGED if name == "tracks" else verdict
    table = claims_table([paper("paper"), teaching("teaching")], {name: CLAIMS[name]})
    assert table[name].verdict == verdict
    assert f"**{verdict}**" in repr(table)


def test_the_figures_are_those_worked_out_by_hand():
    expected = {
        "tracks": 0.2,
        "patterns": 6,
        "bernoulli": 1,
        "sparsity": 5 / 9,
        "support": 18 / 19,
        "spikes": 0.3,
        "best-beta": (0.1 + 0.3 / 5) / 0.2,
        "noise": 2,
        "same-curve": 0,
        "converges": 0,
        "five": 1,
        "online-lags": 0.45 / 0.2,
        "online-gentle": 0.45,
        "online-wins": 0.3 / 0.4,
        "online-admm": 0.3 / 0.45,
        "sgd": 0.4,
        "infopath": 10,
    }
    for preset in LAM:
        measured = {name: claim.measure(AsClaimed(preset)) for name, claim in CLAIMS.items()}
        assert measured == pytest.approx(expected)
    assert CLAIMS["converges"].measure(Contrary("paper")) == pytest.approx(0.25)
    assert CLAIMS["same-curve"].measure(Contrary("paper")) == pytest.approx(1)


def test_the_bernoulli_claim_is_scored_against_every_edge_that_is_ever_on():
    class Flickering(AsClaimed):
        def run(self, *args, **kwargs):
            made = curve(1, with_false_edges(6))
            made.truths[450], made.truths[900] = np.eye(10, k=5), np.eye(10, k=5)
            return made

    assert CLAIMS["bernoulli"].measure(Flickering("paper")) == pytest.approx(18 / (18 + 6 + 5))


def test_a_faint_edge_does_not_count_and_a_negative_one_does():
    estimate = TRUTH + 0.09 * np.eye(10, k=2) - 0.11 * np.eye(10, k=8)
    estimate[0, 1] = 0.05
    assert figures.edge_counts(curve(1, estimate)) == (8, 2, 1)
    with pytest.raises(ValueError, match="no network at t=901"):
        figures.edge_counts(curve(1, estimate), t=901)


@pytest.mark.parametrize(
    ("paper", "teaching", "verdict"),
    [
        ([0, 1, np.inf], [2, 2, 2], HOLDS),
        ([0, np.nan, np.nan], [0, 0, 2], RESCALED),
        ([0, 2], [0, 2], FAILS),
    ],
)
def test_more_than_half_of_the_seeds_must_meet_the_bar(paper, teaching, verdict):
    assert Finding(Claim("", "", float, at_most=1), paper, teaching).verdict == verdict


def test_the_table_shows_the_median_the_range_and_the_votes():
    values = iter([3, 0.1, np.inf, 0.2, 0.5, 0.3])
    claim = Claim("It is | small.", "Size", lambda study: next(values), at_most=1)
    table = claims_table([AsClaimed(preset) for preset in [*LAM] * 3], {"mine": claim})
    assert repr(table).endswith(
        r"| 1 | It is \| small. | Size ≤ 1 | 3.00 (0.50 to ∞), 1/3 | 0.20 (0.10 to 0.30), 3/3 "
        "| – | **holds only when rescaled** |"
    )


def test_what_cannot_be_judged_is_refused():
    with pytest.raises(ValueError, match="cannot fail"):
        Claim("", "", float)
    with pytest.raises(ValueError, match="No figure can meet"):
        Claim("", "", float, at_least=2, at_most=1)
    with pytest.raises(ValueError, match="both presets"):
        claims_table([AsClaimed("paper")])
    with pytest.raises(ValueError, match="no claims"):
        claims_table([], {})


def test_the_manual_has_the_present_claims_and_verdicts_that_follow_from_its_votes():
    page = (Path(__file__).parents[2] / "docs" / "replication.md").read_text(encoding="utf-8")
    for number, claim in enumerate(CLAIMS.values(), start=1):
        start = re.escape(f"| {number} | {claim.statement} | {claim.criterion} |")
        row = re.search(rf"{start}.* (\d)/5 \|.* (\d)/5 \|.*\| \*\*(.*)\*\*", page)
        assert row, "run python -m dsem_edu.experiments"
        passes = next(value for value in (0.0, 0.9, 1e9) if claim.is_met(value))
        votes = ([passes] * int(met) + [np.nan] * (5 - int(met)) for met in row.groups()[:2])
        assert row[3] == Finding(claim, *votes).verdict


def test_each_beta_is_scored_at_the_same_penalty_for_each_interval_that_it_remembers():
    class Recording(AsClaimed):
        def run(self, **options):
            seen.append(options["lam"] * (1 - options["beta"]))
            return super().run(**options)

    seen = []
    CLAIMS["best-beta"].measure(Recording("paper"))
    assert seen == pytest.approx([25 / 4] * 4)
