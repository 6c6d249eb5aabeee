"""A run can be repeated on other records, and every model plugs in the same way."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array

from dsem_edu.cascades import Cascades, shuffle_cascades, track_cascades
from dsem_edu.cascades.model import choice
from dsem_edu.cascades.model.recipe import Fit, Report
from dsem_edu.solvers import GroupLasso


@pytest.fixture(scope="module")
def frame():
    """Records whose ids are numbers, with a node and a last interval that few cascades reach."""
    rng = np.random.default_rng(0)
    rows = [(c, (c + k) % 11, c + k * rng.random()) for c in range(30) for k in range(3)]
    return pd.DataFrame([*rows, (29, 11, 45.0)], columns=["cascade", "node", "time"])


def test_select_keeps_the_order_of_numbered_nodes_and_cascades(frame):
    records = Cascades(frame)
    assert records.nodes[9:] == ("9", "10", "11")
    for same in (records.select(min_size=1), records.select(top=12), records.with_dates("day")):
        assert same.nodes == records.nodes
        assert same.to_frame()["cascade"].equals(records.to_frame()["cascade"])


def test_a_given_x_follows_its_cascades_and_nodes(frame):
    first = frame.loc[frame.groupby("cascade")["time"].idxmin()]
    X = np.zeros((12, 30))
    X[first["node"], first["cascade"]] = 1
    given, default = (track_cascades(Cascades(frame), X=each) for each in (X, None))
    pd.testing.assert_frame_equal(given.edge_stability(4), default.edge_stability(4))
    shuffled = given.refit(shuffle_cascades(given.cascades))
    assert shuffled.inputs(0)[1].loc[list(given.nodes), map(str, range(30))].eq(X).all(axis=None)


@pytest.mark.parametrize(
    "options",
    [
        {"lam": [0.05] * 5},
        {"penalty": partial(GroupLasso, groups=np.arange(12) // 3), "lam": 0.05},
        {"method": "infopath", "steps": 4},
    ],
)
def test_the_bootstrap_keeps_the_nodes_and_intervals(frame, options):
    table = track_cascades(Cascades(frame), 10, warn=False, **options).edge_stability(8)
    assert table["survival"].max() > 0.5
    assert table["survival"].min() < 1


@pytest.mark.parametrize("options", [{}, {"method": "infopath", "steps": 4}])
def test_refit_repeats_a_run(frame, options):
    network = track_cascades(Cascades(frame), 10, **options)
    assert np.array_equal(network.refit(network.cascades).A, network.A)
    late = network.refit(network.cascades.select(start=20))
    assert (late.nodes, late.beta, late.tau) == (network.nodes, network.beta, network.tau)
    assert list(late.edge_counts() > 0)[:3] == [False, False, True]
    for other in (frame.assign(node=frame["node"] + 1), frame.assign(time=frame["time"] + 50)):
        with pytest.raises(ValueError, match="call track_cascades"):
            network.refit(Cascades(other))


def test_a_model_with_only_weights_has_summaries_exports_and_a_bootstrap(
    frame, monkeypatch, tmp_path
):
    def neighbours(encoder, recipe, progress, warn):
        recipe.check_only(["seed"], "It only counts.")
        follows = np.flatnonzero(np.diff(encoder.cascade) == 0)
        pairs = encoder.node[follows + 1], encoder.node[follows]
        counts = csr_array((np.ones(len(follows)), pairs), shape=(12, 12))
        return Fit([counts], recipe, Report("counts of neighbours"))

    monkeypatch.setitem(choice.MODELS, "neighbours", neighbours)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    network = track_cascades(Cascades(frame), method="neighbours")
    assert network.summary()["settings"] == "counts of neighbours"
    assert network.to_csv("~/x.csv").samefile(tmp_path / "x.csv")
    assert network.to_gexf("~/x.gexf").samefile(tmp_path / "x.gexf")
    assert network.edge_stability(3)["survival"].max() == 1
    with pytest.raises(ValueError, match="does not use lam"):
        track_cascades(Cascades(frame), method="neighbours", lam=1)
