"""Forecasts against a ranking by hand, with no sight of the future."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest

from dsem_edu.cascades import Cascades, forecast_scores
from dsem_edu.cascades.evidence import forecasts, ranking
from dsem_edu.cascades.evidence.events import Adoptions
from dsem_edu.experiments.diffusion import simulate_diffusion

QUICK = ["tracked network", "static network", "raw counts", "most active", "chance"]


def records(rows):
    return Cascades(pd.DataFrame(rows, columns=["cascade", "node", "time"]))


def scores(*arguments, **options):
    return forecast_scores(*arguments, **{"models": QUICK} | options).set_index("model")


@pytest.mark.parametrize("seed", range(3))
def test_ranks_and_counts_are_those_of_plain_loops(seed, monkeypatch):
    monkeypatch.setattr(ranking, "CHUNK", 20)
    rng, N = np.random.default_rng(seed), 5
    times = np.where(rng.random((15, N)) < 0.7, rng.integers(4, size=(15, N)), np.inf)
    A, second = 1.0 * rng.integers(2, size=(N, N)), rng.integers(2, size=N)
    cascades = records([(c + 10, i, t) for (c, i), t in np.ndenumerate(times) if t < np.inf])
    expected, raw, shared = [], np.zeros((N, N)), np.zeros((N, N))
    for t in times:
        for i in np.argsort(t, kind="stable"):
            if not t.min() < t[i] < np.inf:
                continue
            earlier, rivals = t < t[i], np.flatnonzero(t > t[i])
            raw[i] += earlier
            shared[i] += earlier / earlier.sum()
            key = [(-A[k, earlier].sum(), -second[k]) for k in range(N)]
            orders = (sorted(order, key=key.__getitem__) for order in permutations([i, *rivals]))
            ranks = np.array([order.index(i) + 1 for order in orders])
            if len(rivals):
                expected.append([np.mean(1 / ranks), np.mean(ranks == 1)])
    adoptions = ranking.Ranking(Adoptions.of(cascades.to_frame(), cascades.nodes))
    assert np.allclose(adoptions.score(ranking.Forecaster(A, second)).T, expected)
    assert np.allclose(adoptions.counts(shared=False), raw)
    assert np.allclose(adoptions.counts(shared=True), shared / np.isfinite(times).sum(axis=0))


def test_no_model_sees_an_adoption_made_after_the_held_out_cascades_start():
    # Early on, b follows a. Later it is c, also in the late tails of the early cascades.
    early = [(k, node, k + lag) for k in range(30) for node, lag in (("a", 0), ("b", 0.5))]
    late = [(k, node, k + lag) for k in range(30, 40) for node, lag in (("a", 0), ("c", 0.5))]
    tails = [(k, "c", 30) for k in range(30)]
    table = forecast_scores(records(early + late + tails), 10, folds=1).set_index("model")
    assert table["score"].to_dict() == dict.fromkeys(forecasts.MODELS, 0.5) | {"chance": 0.75}
    assert (table.attrs["cascades"], table.attrs["forecasts"]) == (10, 10)


def test_tracking_wins_after_a_switch_and_a_network_beats_activity():
    data = simulate_diffusion("switching", graph="random", N=16, C=100, T=8, seed=100)
    table = scores(data.cascades, data.interval, against="static network")
    assert table.loc["tracked network", "low"] > 0
    assert table.loc["most active", "high"] < 0
    assert not table.loc["static network", ["difference", "low", "high"]].any()


def test_the_interval_covers_the_mean_of_forecasts_that_come_in_groups():
    rng, hits = np.random.default_rng(0), 0
    for _ in range(1000):
        group = np.repeat(np.arange(15), rng.geometric(0.1, 15))
        values = rng.normal(size=15)[group] + rng.normal(size=len(group))
        _, low, high = forecasts.mean_interval(values, group)
        hits += low < 0 < high
    assert 920 <= hits <= 975


def test_a_small_file_gets_a_caution():
    table = scores(simulate_diffusion(N=8, C=30).cascades)
    assert "rough guide" in table.attrs["note"]
    assert np.isfinite(table.to_numpy()).all()


@pytest.mark.parametrize(
    ("start", "options", "message"),
    [
        (0, {}, "start at different times"),
        (10, {"held_out": 1}, "below 1"),
        (10, {"held_out": 0.01}, "Too few data to tell"),
        (10, {"folds": 0}, "folds must be"),
        (10, {"lam": [1, 2]}, "one number"),
        (10, {"against": "oracle"}, "Unknown model"),
    ],
)
def test_bad_input(start, options, message):
    rows = [(c, (c + k) % 4, c * start + k) for c in range(8) for k in range(2)]
    with pytest.raises(ValueError, match=message):
        scores(records(rows), **options)
    with pytest.raises(TypeError, match="read_cascades"):
        forecast_scores("adoptions.csv")


def test_two_held_out_cascades_give_an_interval_within_the_possible_scores():
    table = forecast_scores(simulate_diffusion(N=8, C=12).cascades)
    assert table[["low", "high"]].abs().to_numpy().max() == 1
