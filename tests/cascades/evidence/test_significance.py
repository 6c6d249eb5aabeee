"""Edges and changes on records: what is found, what is not, and what the tables say."""

import warnings

import numpy as np
import pandas as pd
import pytest

import dsem_edu as dsem
from dsem_edu.cascades import Cascades, EvidenceWarning, shuffled_control
from dsem_edu.cascades.evidence import tables
from dsem_edu.experiments.diffusion import GRAPHS, simulate_diffusion
from dsem_edu.experiments.no_influence import KINDS, simulate_no_influence

quietly = pytest.mark.filterwarnings("ignore::dsem_edu.cascades.EvidenceWarning")


@pytest.fixture(scope="module")
def data():
    return simulate_diffusion(N=20, C=300)


@pytest.fixture(scope="module")
def network(data):
    return dsem.track_cascades(data.cascades)


def hits(table, truth):
    return truth[table["target"].astype(int), table["source"].astype(int)]


def tracked(frame, **options):
    return dsem.track_cascades(Cascades(frame), **options)


def test_true_edges_are_found_and_a_static_network_has_no_change(data, network):
    table = network.significant_edges()
    assert list(table) == ["source", "target", "weight", "p"]
    assert hits(table, data.A[0] > 0).mean() >= 0.9
    assert hits(table, data.A[0] > 0).sum() >= 0.8 * 40
    assert table["p"].is_monotonic_increasing
    assert table["p"].max() <= 0.05 * len(table) / 380
    assert list(table["weight"]) == list(hits(table, network.matrix()))
    assert network.significant_changes().empty


@quietly
@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "shared tastes"])
def test_without_influence_little_is_declared(kind):
    runs = [dsem.track_cascades(simulate_no_influence(kind, N=12, seed=s)) for s in range(4)]
    assert sum(len(run.significant_edges()) + len(run.significant_changes()) for run in runs) <= 1


def test_fixed_lags_fool_the_shuffle_but_are_called_habit():
    network = dsem.track_cascades(simulate_no_influence("fixed lags"))
    assert len(shuffled_control(network, repeats=3).edges)
    with pytest.warns(EvidenceWarning, match="cannot tell habit from influence"):
        assert network.significant_edges().empty


def test_switched_edges_are_found_with_their_time():
    found = []
    for graph in GRAPHS:
        A = np.repeat(simulate_diffusion(graph=graph, N=20, C=20).A, 2, axis=0)
        i, j = np.argwhere(A[0])[::5].T
        A[np.arange(8) % 2, i, j] = 0
        data = simulate_diffusion(graph=A, C=400)
        table = dsem.track_cascades(data.cascades, data.interval).significant_changes()
        assert list(table) == ["source", "target", "time", "p"]
        assert abs(table["time"].median() - data.interval) < 15
        found += list(hits(table, A[0] != A[1]))
    assert np.mean(found) >= 0.8
    assert sum(found) >= 0.7 * 24


def test_the_browsers_changes_of_engine_are_named_but_not_declared():
    network = dsem.track_cascades(dsem.datasets.load("browsers"), "1Y")
    table = network.significant_changes(progress=False)
    assert table.empty
    unclear = table.attrs["note"].split("own rate or lag for")[1]
    assert "Chrome → Opera (2013-07-02)" in unclear
    assert "Chrome → Edge (2020-01-15)" in unclear


@quietly
def test_nodes_that_change_their_lags_seldom_make_a_changed_edge():
    lags = np.tile(np.linspace(1, 3, 6), (300, 1))
    lags[150:, [0, 5]] = 6, 0.5
    results = []
    for rng in map(np.random.default_rng, range(4)):
        times = 100 * np.arange(300)[:, None] + lags * rng.lognormal(0, 0.4, lags.shape)
        cascade, node = np.nonzero(rng.random(lags.shape) < 0.6)
        frame = pd.DataFrame({"cascade": cascade, "node": node, "time": times[cascade, node]})
        results.append(tracked(frame).significant_changes())
    named = sum(table.attrs["note"].count("→") for table in results)  # With baselines held fixed.
    assert sum(map(len, results)) < named / 3


def test_shared_tastes_pass_the_usual_test_but_not_the_test_of_order():
    network = dsem.track_cascades(simulate_no_influence("shared tastes", N=12))
    usual = network.significant_edges()
    assert len(usual) > 10
    assert usual.attrs["in_order"] == []
    assert "order_only=True, passes none of them" in usual.attrs["note"]
    with warnings.catch_warnings(action="ignore", category=EvidenceWarning):
        assert network.significant_edges(order_only=True).empty


def test_influence_passes_the_test_of_order_and_the_usual_table_says_so(data, network):
    table, usual = network.significant_edges(order_only=True), network.significant_edges()
    assert hits(table, data.A[0] > 0).mean() >= 0.95
    assert hits(table, data.A[0] > 0).sum() >= 0.75 * 40
    both = usual.merge(table, on=["source", "target"])
    assert usual.attrs["in_order"] == list(zip(both["source"], both["target"], strict=True))
    assert f" and {len(both) - 5} more." in usual.attrs["note"]


def test_coarse_times_come_with_a_caveat():
    frame = simulate_diffusion(N=8, C=100).cascades.to_frame()
    for times, tied in [(frame["time"], False), (frame["time"].round(), True)]:
        note = tracked(frame.assign(time=times)).significant_edges().attrs["note"]
        assert ("ties hide who passed it on" in note) == tied


@quietly
def test_copies_of_cascades_are_no_evidence():
    frame = simulate_diffusion(N=8, C=60).cascades.to_frame()
    copies = pd.concat([frame.assign(cascade=frame["cascade"] + tag) for tag in "abc"])
    once, thrice = (tracked(records).significant_edges() for records in (frame, copies))
    assert len(once)
    assert list(once["p"]) == pytest.approx(list(thrice["p"]))
    assert "exact copies" in thrice.attrs["note"]


@quietly
def test_tiny_and_tied_records_give_a_table_or_say_why_not():
    for rng in map(np.random.default_rng, range(25)):
        n = rng.integers(1, 80)
        rows = [(-1, 0, 0), (-1, 1, 1), *rng.integers(0, rng.integers(1, 9, 3), (n, 3))]
        network = tracked(pd.DataFrame(rows, columns=["cascade", "node", "time"]))
        for table in (network.significant_edges(0.5), network.significant_changes(0.5)):
            assert table["p"].between(0, 0.5).all()
            assert "false discovery rate of 50%" in table.attrs["note"]
        assert network.edge_stability(2)["survival"].between(0, 1).all()


def test_few_data_are_called_few_wherever_the_table_is_shown():
    network = dsem.track_cascades(simulate_no_influence(C=30))
    for test in (network.significant_edges, network.significant_changes):
        with pytest.warns(EvidenceWarning, match="Too few data to tell") as caught:
            table = test()
        assert caught[0].filename == __file__
        assert "Too few data" in repr(table.head())
        assert "Too few data" in table._repr_html_()


def test_large_records_and_a_bad_rate_are_refused(data, network, monkeypatch):
    with pytest.raises(ValueError, match=r"such as 0\.05"):
        network.significant_changes(fdr=5)
    monkeypatch.setattr(tables, "MAX_CELLS", 30_000)
    with pytest.raises(ValueError, match=r"select\(top=11\)"):
        dsem.track_cascades(data.cascades).significant_edges()
    assert len(dsem.track_cascades(data.cascades.select(top=11)).significant_edges())


def test_true_edges_survive_resampling_more_often():
    data = simulate_diffusion(N=10, C=30)
    table = dsem.track_cascades(data.cascades).edge_stability(20)
    true = hits(table, data.A[0] > 0)
    assert table["survival"][true].mean() > table["survival"][~true].mean() + 0.1
    assert (table["low"] <= table["high"]).all()


def test_your_own_x_is_resampled_with_its_cascades():
    records = simulate_diffusion(N=6, C=40).cascades
    default = dsem.track_cascades(records)
    X = default.inputs(0)[1]
    for given in (X.iloc[::-1, ::-1], X.to_numpy()):
        table = dsem.track_cascades(records, X=given).edge_stability(3)
        pd.testing.assert_frame_equal(table, default.edge_stability(3))
