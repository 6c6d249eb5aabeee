"""The sparse path gives the dense path's network, in one process, in two and on a cluster."""

import re
import tracemalloc
from functools import partial

import joblib
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import dsem_edu as dsem
from dsem_edu.cascades import Cascades, limits, track_cascades
from dsem_edu.cascades.model import large, rows
from dsem_edu.cli import main
from dsem_edu.experiments.crowd import simulate_crowd
from dsem_edu.plots import draw_network
from dsem_edu.progress import progress_bar
from dsem_edu.tracking import TrackingWarning


@pytest.fixture(scope="module")
def crowd():
    return simulate_crowd(60)[0]


@pytest.fixture(scope="module")
def pairs():
    """Records of 10,000 nodes, of which 200 follow their neighbour."""
    k = np.arange(10_000)
    alone = pd.DataFrame({"cascade": k, "node": k, "time": 0.0})
    return Cascades(pd.concat([alone, alone[:200].assign(node=k[1:201], time=1 + k[:200] % 3)]))


@pytest.mark.parametrize(
    ("interval", "options"),
    [
        ("all", {}),
        (250, {}),
        (250, {"penalty": "elastic-net", "beta": 0.3}),
        (250, {"X": "none", "lam_scale": 0.5, "tau": 3}),
        (250, {"lam": lambda t: 0.1 / t, "ridge": 0.01}),
        ("all", {"lam": 0}),
        (50, {"beta": 1, "lam": np.linspace(0.3, 0.1, 20)}),
    ],
)
def test_it_agrees_with_the_dense_path(crowd, interval, options):
    frame = crowd.to_frame()
    frame["time"] = frame["time"].round()  # It makes ties.
    frame.loc[frame["time"].between(240, 520), "time"] += 300  # It leaves a silence.
    run = partial(track_cascades, Cascades(frame), interval, tol=1e-7, warn=False, **options)
    ours, dense = run(n_jobs=1), run(method="admm")
    assert dense.A.any()
    assert np.allclose(ours.A, dense.A, atol=1e-5)
    assert np.allclose(ours.b, dense.b, atol=1e-4)
    assert np.allclose(ours.lam, dense.lam)
    assert ours.summary()["settings"] == dense.summary()["settings"]


def test_a_busy_nodes_row_is_the_same_when_it_is_iterated(crowd, monkeypatch):
    factorised = track_cascades(crowd, 600, n_jobs=1, tol=1e-6)
    monkeypatch.setattr(rows, "MOST", 12)
    iterated = track_cascades(crowd, 600, n_jobs=1, tol=1e-6)
    assert 0 < np.abs(iterated.A - factorised.A).max() < 1e-6


def test_unrelated_parts_do_not_lower_the_default_lambda(crowd, monkeypatch):
    monkeypatch.setattr(limits, "MAX_NODES", 60)
    frame = crowd.to_frame()
    other = frame.assign(cascade=frame["cascade"] + "'", node=frame["node"] + "'")
    alone, both = track_cascades(crowd), track_cascades(Cascades(pd.concat([frame, other])))
    assert both.lam == pytest.approx(alone.lam)
    assert len(both.edges()) == 2 * len(alone.edges())


def test_two_jobs_give_the_same_network(crowd):
    one, two = (track_cascades(crowd, 400, n_jobs=jobs) for jobs in (1, 2))
    joblib.externals.loky.get_reusable_executor().shutdown()
    assert np.array_equal(one.A, two.A)


def test_a_cluster_gets_the_data_once_and_survives_the_loss_of_a_worker(crowd, monkeypatch):
    from distributed import Client, LocalCluster

    expected = track_cascades(crowd, 400, n_jobs=1)
    sent = []

    def counted(records):
        sent.append(records)
        return vars(records)

    monkeypatch.setattr(large.SparseRecords, "__getstate__", counted, raising=False)
    local = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    local["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0", "dashboard": False}
    with LocalCluster(2, threads_per_worker=1, **local) as cluster, Client(cluster) as client:
        stopped = []

        def stop_the_holder():
            holders = [who for key, who in client.who_has().items() if key.startswith("_same")]
            stopped.append(holders[0][0])
            client.run(exec, "import os; os._exit(1)", workers=stopped, on_error="ignore")

        def bar(*arguments, **options):  # A worker stops when the first block comes back.
            made = progress_bar(*arguments, **options)
            made.update = lambda count: stopped or stop_the_holder()
            return made

        with joblib.parallel_config("dask"):
            assert np.array_equal(track_cascades(crowd, 400, n_jobs=-1).A, expected.A)
            assert 1 <= len(sent) <= 3  # of 24 blocks; Dask also pickles the data to name them
            monkeypatch.setattr(large, "progress_bar", bar)
            assert np.array_equal(track_cascades(crowd, 400, n_jobs=-1).A, expected.A)
        assert stopped[0] not in client.nthreads()


def after_first(action, numbers, remedy, what):
    """Stand in for the check of memory that follows each interval."""
    if what.startswith("The first"):
        action()


def test_an_interrupt_keeps_the_finished_intervals(crowd, monkeypatch):
    def interrupt():
        raise KeyboardInterrupt

    whole = track_cascades(crowd, 400, n_jobs=1)
    monkeypatch.setattr(large, "check_memory", partial(after_first, interrupt))
    with pytest.warns(TrackingWarning, match="only the first 1 intervals"):
        assert np.array_equal(track_cascades(crowd, 400, n_jobs=1).A, whole.A[:1])
    with pytest.raises(KeyboardInterrupt):
        track_cascades(crowd, 400, n_jobs=1, warn=False)


def test_it_warns_of_copies_and_of_too_large_a_lambda(crowd):
    frame = crowd.to_frame()
    twin = frame[frame["node"] == "7"].assign(node="twin")
    with pytest.warns(TrackingWarning, match="'7' and 'twin' have the same Y"):
        track_cascades(Cascades(pd.concat([frame, twin])), n_jobs=1)
    with pytest.warns(TrackingWarning, match="leaves no edge"):
        track_cascades(crowd, n_jobs=1, lam=1000)


def test_results_need_no_array_of_all_pairs(pairs, monkeypatch):
    network = track_cascades(pairs, tau=5, lam=0.01)
    tracemalloc.start()
    assert network.summary()["nodes"] == 10_000
    top = network.strongest(1).iloc[0]
    assert abs(int(top["target"]) - int(top["source"])) == 1
    assert len(network.influential(3)) == 3
    assert network.changes().empty
    assert network.matrix(sparse=True).nnz == len(network.edges().groupby(["source", "target"]))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10_000**2 / 10
    monkeypatch.setattr("dsem_edu.checks.MAX_GIGABYTES", 0.5)
    for dense in (lambda: network.A, network.matrix):
        with pytest.raises(ValueError, match=r"select\(top=\d+\)"):
            dense()


def test_a_drawing_of_the_leaders_takes_pairs_of_any_nodes(pairs):
    network = track_cascades(pairs.select(top=3100), tau=5, lam=0.01)
    idle = [name for name in network.nodes if int(name) > 200][:4]
    ax = draw_network(network, highlight=[idle[:2]], evidence=[idle[2:]], ax=Figure().subplots())
    assert {text.get_text() for text in ax.texts} & set(idle) == set(idle[:2])
    assert ax.get_xlabel().startswith("The 12 most influential of 3,100 nodes")
    with pytest.raises(ValueError, match="not a pair of nodes"):
        draw_network(network, highlight=[("0", "nobody")], ax=ax)


def test_the_command_tracks_and_draws_many_nodes(pairs, tmp_path, capsys):
    pairs.select(top=3100).to_frame().to_csv(tmp_path / "in.csv", index=False)
    flags = [
        "--interval",
        "all",
        "--tau",
        "5",
        "--jobs",
        "1",
        "--no-evidence",
        "--out",
        str(tmp_path / "out"),
    ]
    assert main(["track", str(tmp_path / "in.csv"), *flags]) == 0
    assert len(pd.read_csv(tmp_path / "out/edges.csv")) >= 200
    assert (tmp_path / "out/network.png").exists()
    assert main(["track", str(tmp_path / "in.csv"), *flags, "--overwrite", "--smoothing"]) == 1
    assert "--top 3000" in capsys.readouterr().err


@pytest.mark.parametrize(
    "options",
    [{"method": "admm"}, {"method": "infopath"}, {"penalty": "l1"}, {"beta": "auto"}, {"inner": 3}],
)
def test_other_models_are_refused_with_a_selection(pairs, options):
    with pytest.raises(ValueError, match=r"10,000 nodes.*select\(top=3000\)"):
        track_cascades(pairs, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n_jobs": 0}, "n_jobs must be"),
        ({"n_jobs": 1.5}, "n_jobs must be"),
        ({"n_jobs": 2, "smoothing": True}, "n_jobs does not go with this choice of smoothing"),
        ({"n_jobs": 2, "method": "infopath"}, "does not use n_jobs"),
        ({"beta": 2}, "at most 1"),
        ({"lam": [1, 2]}, "2 values for 1 intervals"),
        ({"lam": -1}, "lam must be"),
        ({"lam": 1, "lam_scale": 2}, "either lam or lam_scale"),
        ({"tol": 0}, "tol must be"),
    ],
)
def test_bad_options(crowd, options, message):
    with pytest.raises(ValueError, match=message):
        track_cascades(crowd, **{"n_jobs": 1} | options)


def test_a_misspelt_argument_gets_a_suggestion(crowd):
    with pytest.raises(TypeError, match="Did you mean n_jobs"):
        track_cascades(crowd, njobs=2)


def test_too_much_work_is_refused_with_selections_that_do(crowd, monkeypatch):
    monkeypatch.setattr(limits, "MAX_WORK", 2e6)
    huge = pd.DataFrame({"cascade": "all", "node": np.arange(200).astype(str), "time": range(200)})
    records = Cascades(pd.concat([crowd.select(max_size=8).to_frame(), huge]))
    with pytest.raises(ValueError, match="largest cascade has 200") as refusal:
        track_cascades(records, n_jobs=1)
    remedies = re.findall(r"select\((\w+)=(\d+)\)", str(refusal.value))
    assert [name for name, _ in remedies] == ["top", "max_size"]
    for name, count in remedies:
        chosen = records.select(**{name: int(count)})
        assert len(track_cascades(chosen, n_jobs=1, warn=False).edges())


def test_swapped_columns_are_noticed(monkeypatch):
    monkeypatch.setattr(limits, "MAX_NODES", 60)
    frame = simulate_crowd(60)[0].to_frame()
    swapped = Cascades(frame.rename(columns={"node": "cascade", "cascade": "node"}))
    with pytest.warns(TrackingWarning, match="only 60 cascades. Check that .* not swapped"):
        dsem.track_cascades(swapped)
