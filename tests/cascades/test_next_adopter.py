"""The next-adopter model, against plain loops, a general optimiser and known networks."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

import dsem_edu as dsem
from dsem_edu.cascades import Cascades, forecast_scores, shuffled_control
from dsem_edu.cascades.evidence.events import Adoptions, Events
from dsem_edu.cascades.evidence.ranking import Forecaster, Ranking
from dsem_edu.cascades.model import next_adopter
from dsem_edu.cascades.model.credit import Questions
from dsem_edu.cli import main
from dsem_edu.experiments.diffusion import simulate_diffusion
from dsem_edu.experiments.no_influence import simulate_no_influence

N = 4
STAGES = np.array([0.0, 1.5])
ALLOWED = 1 - np.eye(N, N + 3)


def track(cascades, interval="all", **options):
    return dsem.track_cascades(cascades, interval, method="next-adopter", **options)


def table_of_times(seed, cascades=12):
    """Return times with many ties, a row for each cascade, and the same as `Adoptions`."""
    rng = np.random.default_rng(seed)
    times = np.where(rng.random((cascades, N)) < 0.8, rng.integers(5, size=(cascades, N)), np.inf)
    cascade, node = np.nonzero(np.isfinite(times))
    order = np.lexsort((times[cascade, node], cascade))
    return times, Adoptions(cascade[order], node[order], times[cascade, node][order], N)


def events_by_hand(times, since=0, edges=True):
    """Yield each event's recencies, who adopted, and how far each node was a candidate."""
    for t in times:
        moments = np.unique(t[np.isfinite(t)])
        for step, now in enumerate(moments):
            if step == 0 or now < since:
                continue
            recent = np.zeros(N + 3)
            for j in np.flatnonzero(t < now) if edges else ():
                recent[j] = (step - list(moments).index(t[j])) ** -0.5
            recent[N + np.sum(moments[step - 1] - moments[0] > STAGES)] = 1
            chosen = t == now
            yield recent, chosen, (t > now) + chosen * (chosen.sum() + 1) / (2 * chosen.sum())


def log_likelihood(strengths, events):
    return sum(
        np.log((strengths @ recent)[chosen]).sum()
        - chosen.sum() * np.log(risk @ strengths @ recent)
        for recent, chosen, risk in events
    )


@pytest.mark.parametrize("edges", [True, False])
@pytest.mark.parametrize("since", [0, 3])
@pytest.mark.parametrize("seed", range(3))
def test_the_sums_are_those_of_plain_loops(seed, since, edges):
    times, adoptions = table_of_times(seed)
    strengths = np.random.default_rng(seed).uniform(0.1, 2, ALLOWED.shape) * ALLOWED
    events = list(events_by_hand(times, since, edges))
    credit, exposure = np.zeros((2, *ALLOWED.shape))
    for recent, chosen, risk in events:
        scores = strengths @ recent
        credit += (chosen / scores)[:, None] * strengths * recent
        exposure += chosen.sum() * np.outer(risk, recent) / (risk @ scores)
    questions = Questions(adoptions, adoptions.time >= since, STAGES, edges)
    assert np.allclose(questions.share_out(strengths), (credit, exposure))
    assert questions.log_likelihood(strengths) == pytest.approx(log_likelihood(strengths, events))


def test_identical_cascades_fitted_once_give_the_network_of_all_of_them(monkeypatch):
    frame = simulate_diffusion(N=8, C=30, T=3, seed=100).cascades.to_frame()
    some = frame[frame["cascade"].astype(int) % 3 == 0]
    twins = [some.assign(cascade=some["cascade"] + letter) for letter in "ab"]
    records = Cascades(pd.concat([frame, *twins]))
    merged = track(records, 50.0).A
    monkeypatch.setattr(next_adopter, "_copies", lambda encoder: np.ones(len(encoder.ids)))
    assert np.allclose(merged, track(records, 50.0).A)
    assert not np.allclose(merged, track(Cascades(frame), 50.0).A, atol=0.01)


def test_the_rounds_climb_to_the_optimum_that_a_general_optimiser_finds():
    times, adoptions = table_of_times(0, cascades=15)
    events = list(events_by_hand(times))
    mean = np.random.default_rng(0).uniform(0.5, 2, ALLOWED.shape)

    def cost(logs):
        strengths = np.exp(logs.reshape(mean.shape))
        log_prior = 0.5 * np.sum(np.log(strengths) - strengths / mean)
        return -log_likelihood(strengths * ALLOWED, events) - log_prior

    questions = Questions(adoptions, np.ones(len(adoptions.node), bool), STAGES)
    strengths = mean
    costs = []
    for _ in range(200):
        credit, exposure = questions.share_out(strengths * ALLOWED)
        strengths = (credit + 0.5) / (exposure + 0.5 / mean)
        costs.append(cost(np.log(strengths)))
    best = minimize(cost, np.zeros(mean.size), method="BFGS")
    assert np.diff(costs).max() < 1e-10
    assert np.allclose(strengths.ravel(), np.exp(best.x), rtol=1e-3)


def test_it_has_the_events_and_the_candidates_of_the_tests_of_edges():
    times, adoptions = table_of_times(1, cascades=40)  # Every node is active throughout.
    risk = np.array([risk for _, _, risk in events_by_hand(times)])
    assert np.allclose(risk.T, [Events(adoptions).at_risk(i) for i in range(N)])


def test_a_forecast_ranks_by_the_models_score():
    times, adoptions = table_of_times(2)
    strengths = np.random.default_rng(0).uniform(0.1, 2, ALLOWED.shape)
    expected = []
    for recent, chosen, risk in events_by_hand(times):
        scores = strengths @ recent
        others = scores[(risk > 0) & ~chosen]
        expected += [1 / (1 + np.sum(others > own)) for own in scores[chosen] if len(others)]
    found = Ranking(adoptions).score(Forecaster(strengths, np.zeros(N), STAGES))
    assert np.allclose(found[0], expected)


def test_a_forecast_does_not_use_the_time_of_the_adoption_that_it_predicts():
    frame = simulate_diffusion(N=12, C=200, seed=100).cascades.to_frame()
    time = frame.groupby("cascade")["time"]
    start = time.transform("min")
    last = (frame["time"] == time.transform("max")) & (frame["time"] > start)
    moved = frame.assign(time=frame["time"] + 30 * (last & (start > start.quantile(0.85))))
    options = {"folds": 1, "models": ["next adopter", "no edges"], "against": "chance"}
    scores = [forecast_scores(Cascades(each), **options)["score"] for each in (frame, moved)]
    assert scores[0].equals(scores[1])


def test_a_weight_is_credit_for_each_cascade_of_the_source():
    # b follows a in 60 of a's 200 cascades, and never follows c. d follows c in all of c's.
    rows = [(k, "a", k) for k in range(200)] + [(k, "b", k + 0.5) for k in range(60)]
    rows += [(k, node, k + lag) for k in range(200, 300) for node, lag in (("c", 0), ("d", 0.5))]
    network = track(Cascades(pd.DataFrame(rows, columns=["cascade", "node", "time"])))
    weights = network.strongest().set_index(["source", "target"])["weight"].to_dict()
    assert weights.keys() == {("a", "b"), ("c", "d")}
    assert 0.24 < weights["a", "b"] < 0.3  # The baselines keep a little of the credit.
    assert 0.8 < weights["c", "d"] < 1


def test_a_cascade_that_the_target_already_has_is_no_chance_for_the_source():
    # b follows a at once. c comes an interval later, so the cascades move again without a or b.
    lags = {"a": 0, "b": 0.001, "c": 1}
    rows = [(k, node, k / 300 + lag) for k in range(200) for node, lag in lags.items()]
    network = track(Cascades(pd.DataFrame(rows, columns=["cascade", "node", "time"])), 1, beta=1)
    first, second = network.weight("a", "b")
    assert second == pytest.approx(first)


def test_it_shows_edge_and_opera_turning_to_chrome_no_later_than_the_default():
    def year_of_turn(network, target, since):
        """Return the first year in which Chrome's editions pass on half of their features."""
        editions = ("Chrome", "Chrome Android", "WebView Android")
        weights = sum(network.weight(source, target)[since:] for source in editions)
        return weights.index[weights > 0.5][0].year

    browsers = dsem.datasets.load("browsers")
    ours, default = track(browsers, "1Y"), dsem.track_cascades(browsers, "1Y")
    for target, since, moved in (("Edge", "2016", 2020), ("Opera", "2010", 2013)):
        assert moved <= year_of_turn(ours, target, since) <= year_of_turn(default, target, since)


@pytest.mark.parametrize("graph", ["core-periphery", "hierarchical", "random"])
def test_it_finds_a_network_on_seeds_that_played_no_part_in_choosing_the_defaults(graph):
    data = simulate_diffusion(graph=graph, seed=100)
    assert dsem.average_precision(track(data.cascades).A, data.A) > 0.95


@pytest.fixture(scope="module")
def switching():
    return simulate_diffusion("switching", C=100, T=12, seed=100)


def test_it_shortens_its_memory_after_a_switch_and_follows_it(switching):
    network = track(switching.cascades, switching.interval)
    assert network.beta[7] <= 0.5 < network.beta[5]
    kept = track(switching.cascades, switching.interval, beta=1)
    scores = [dsem.average_precision(each.A[8], switching.A[8]) for each in (network, kept)]
    assert scores[0] > max(0.9, scores[1] + 0.05)
    assert "automatic β" in network.summary()["settings"]
    assert kept.beta == 1


def test_smoothing_helps_where_the_past_is_short(switching):
    def precision(smoothing):
        A = track(switching.cascades, switching.interval, smoothing=smoothing).A
        return np.array([dsem.average_precision(A[t], switching.A[t]) for t in (0, 6)])

    assert (precision(True) > precision(False) + 0.02).all()


def test_later_intervals_reach_an_estimate_only_through_the_stages(switching, monkeypatch):
    monkeypatch.setattr("dsem_edu.cascades.model.next_adopter.STAGES", ())
    early = switching.cascades.select(end=6 * switching.interval)
    whole = track(switching.cascades, switching.interval)
    assert np.allclose(track(early, switching.interval).A, whole.A[:6])


@pytest.mark.parametrize(
    ("kind", "interval"),
    [("plain", "all"), ("early nodes", "all"), ("hits", "all"), ("periods", 200)],
)
def test_edges_do_not_help_a_forecast_where_there_is_no_influence(kind, interval):
    records = simulate_no_influence(kind, N=20, C=400, seed=100)
    table = forecast_scores(records, interval, models="next adopter", against="no edges")
    assert table["low"][0] < 0


def test_edges_help_a_forecast_of_diffusion_and_the_method_is_passed_on():
    records = simulate_diffusion(N=16, C=300, seed=100).cascades
    models = ["next adopter", "tracked network"]
    table = forecast_scores(records, models=models, against="no edges", method="next-adopter")
    assert table["low"][0] > 0.1
    assert table["score"][0] == table["score"][1]


def test_the_bootstrap_the_control_and_the_exports_work_with_empty_intervals(tmp_path):
    data = simulate_diffusion(N=8, C=15, T=2, seed=100)
    network = track(data.cascades, 5.0, smoothing=True, rounds=2)
    assert network.edge_counts().iloc[-1] > 0
    assert np.isfinite(network.A).all()
    assert network.edge_stability(2)["survival"].max() == 1
    assert shuffled_control(network, repeats=1).threshold > 0
    assert len(pd.read_csv(network.to_csv(tmp_path / "edges.csv"))) == network.edge_counts().sum()


def test_a_long_record_with_a_short_memory_keeps_its_scale():
    data = simulate_diffusion(N=8, C=4, T=200, seed=100)
    network = track(data.cascades, data.interval, beta=0.8)
    assert dsem.average_precision(network.A[-50:].mean(axis=0), data.A[-1]) > 0.85


def test_the_command_line(tmp_path, capsys):
    file = tmp_path / "records.csv"
    simulate_diffusion(N=8, C=60, seed=100).cascades.to_frame().to_csv(file, index=False)
    flags = ["--method", "next-adopter", "--interval", "50", "--no-evidence", "--forecast"]
    assert main(["track", str(file), "--out", str(tmp_path / "out"), *flags]) == 0
    printed = capsys.readouterr().out
    assert "who adopts next, automatic β" in printed
    assert "no edges" in printed


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lam": 1}, "does not use lam"),
        ({"inner": 3}, "does not use inner"),
        ({"beta": 2}, "from 0 to 1"),
        ({"beta": "long"}, "from 0 to 1"),
        ({"shrinkage": 0}, "above 0"),
        ({"rounds": 0}, "rounds must be"),
    ],
)
def test_bad_input(options, message):
    records = simulate_diffusion(N=8, C=30).cascades
    with pytest.raises(ValueError, match=message):
        track(records, **options)
    with pytest.raises(ValueError, match=message):
        forecast_scores(records, method="next-adopter", **options)
