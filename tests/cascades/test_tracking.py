"""track_cascades encodes what it says and solves the problem that it states."""

from dataclasses import replace

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest

import dsem_edu as dsem
from dsem_edu.cascades import Cascades, limits, track_cascades
from dsem_edu.experiments.diffusion import simulate_diffusion
from dsem_edu.solvers import Temporal
from dsem_edu.tracking.criteria import PooledLikelihood
from dsem_edu.tracking.methods import METHODS

ROWS = [
    ("tea", "Ann", 10), ("tea", "Bo", 12), ("tea", "Cy", 16),
    ("jam", "Bo", 11), ("jam", "Cy", 11), ("jam", "Ann", 15), ("oat", "Cy", 17),
]  # fmt: skip


def records(rows):
    return Cascades(pd.DataFrame(rows, columns=["cascade", "node", "time"]))


@pytest.fixture(scope="module")
def small():
    return records(ROWS)


@pytest.fixture(scope="module")
def data():
    return simulate_diffusion("switching", graph="random", N=6, C=40, T=3, seed=1)


def test_earliness_by_hand(small):
    network = track_cascades(small, 5)
    assert network.tau == 2  # The delays are 2, 4 and 6.
    Y, X = network.inputs(10)
    assert (list(Y.index), list(Y.columns)) == (["Ann", "Bo", "Cy"], ["jam", "tea"])
    assert np.allclose(Y, [[0, 1], [1, np.exp(-1)], [1, 0]])
    assert np.array_equal(X, [[0, 1], [1, 0], [1, 0]])
    Y, X = network.inputs(15)  # Delays still count from the cascade's first adoption.
    assert np.allclose(Y, [[np.exp(-2), 0, 0], [0, 0, 0], [0, 1, np.exp(-3)]])
    assert np.array_equal(X, [[0, 0, 0], [0, 0, 0], [0, 1, 0]])


def test_the_papers_encoding_is_the_papers_experiment(small):
    network = track_cascades(small, 5, encoding="paper", seed=3)
    far = 700
    Y = np.array(
        [
            [[far, far, 0], [1, far, 2], [1, far, far]],
            [[5, far, far], [far, far, far], [far, 7, 6]],
        ]
    )
    X = network.inputs(10)[1].to_numpy()
    assert np.array_equal(network.inputs(15)[0], Y[1])
    assert np.array_equal(network.inputs(15)[1], X)
    assert 0 < X.min() < X.max() < 0.01
    assert np.allclose(network.A, dsem.track(Y, X, "fista", beta=0.9, lam=100, inner=10).A)


def test_the_default_estimate_solves_the_documented_problem(data):
    network = track_cascades(data.cascades, data.interval, tol=1e-6)
    N, T, beta = 6, 3, network.beta
    A, b = cp.Variable((N, N), nonneg=True), cp.Variable(N)
    cost, led, energy, n = beta**T * cp.sum_squares(A) / 2, np.zeros((N, N)), np.zeros(N), 0
    for k, time in enumerate(network.times):
        Y, X = (table.to_numpy() for table in network.inputs(time))
        age = beta ** (T - 1 - k)
        cost += age * cp.sum_squares(Y - A @ Y - cp.diag(b) @ X) / 2
        for i, j in np.ndindex(N, N):
            led[i, j] += age * np.sum((Y[j] > Y[i]) & (Y[i] > 0))
        energy, n = energy + age * (Y**2).sum(axis=1), n + age * Y.shape[1]
    lam = 0.75 * energy.mean() / np.sqrt(n)
    price = np.sqrt((energy + 1) / (energy.mean() + 1)) * (led + led.T + 1) / (2 * led + 1)
    cost += lam * cp.sum(cp.multiply(price, A))
    cp.Problem(cp.Minimize(cost), [cp.diag(A) == 0]).solve(cp.CLARABEL)
    assert network.lam[-1] == pytest.approx(lam)
    assert np.abs(network.A[-1] - A.value).max() < 1e-4
    assert np.abs(network.b[-1] - b.value).max() < 1e-4


def test_ties_count_a_half_each_way():
    rows = [(c, node, t) for c in range(20) for node, t in (("z", 0), ("a", 1), ("b", 1))]
    A = track_cascades(records(rows), tol=1e-8, warn=False).matrix()
    assert A[0, 1] == pytest.approx(A[1, 0])
    assert A[0, 2] > 0 == A[2, 0]


def test_neither_the_unit_nor_the_names_matter(data):
    frame = data.cascades.to_frame()
    flipped = frame.assign(node=9 - frame["node"].astype(int), time=3600 * frame["time"] + 1e6)
    A = track_cascades(data.cascades, data.interval, tol=1e-7).A
    B = track_cascades(Cascades(flipped), 3600 * data.interval, tol=1e-7).A
    assert A.any()
    assert np.allclose(A, B[:, ::-1, ::-1], atol=1e-5)


def test_with_tau_and_beta_given_no_estimate_sees_the_future(data):
    options = {"tau": 1.0, "beta": 0.8}
    past = track_cascades(data.cascades.select(end=2 * data.interval), data.interval, **options)
    assert np.allclose(track_cascades(data.cascades, data.interval, **options).A[:2], past.A)


def test_a_users_table_is_aligned_by_name(small):
    X = pd.DataFrame(np.arange(12.0).reshape(3, 4), ["Cy", "Bo", "Ann"], ["tea", "oat", "jam", "x"])
    seen = track_cascades(small, 5, X=X).inputs(10)[1]
    assert np.array_equal(seen, [[10, 8], [6, 4], [2, 0]])
    array = X.loc[["Ann", "Bo", "Cy"], ["jam", "oat", "tea"]].to_numpy()
    assert track_cascades(small, 5, X=array).inputs(10)[1].equals(seen)
    assert not track_cascades(small, 5, X="none").inputs(10)[1].to_numpy().any()


@pytest.mark.parametrize(
    "options",
    [
        {"method": "fista", "inner": 50},
        {"method": "ista", "inner": None},
        {"method": "online-fista"},
        {"method": "sgd"},
        {"method": "subgradient"},
        {"method": "mle"},
        {"lam": "auto"},
        {"lam": [0.1, 0.2, 0.3]},
        {"lam_scale": 0},
        {"penalty": "l1", "X": "random"},
        {"penalty": lambda lam: Temporal(lam, mu=0.1)},
        {"penalty": Temporal(0.3, mu=0.1)},
    ],
)
def test_each_option_changes_the_network(data, options):
    def network(**options):
        return track_cascades(data.cascades, data.interval, warn=False, **options).A

    assert np.isfinite(A := network(**options)).all()
    assert A.any()
    assert not np.array_equal(A, network())


@pytest.mark.parametrize(
    "options",
    [
        {"method": "fista", "inner": 3, "restart": True, "beta": 0.7, "lam": 0.2},
        {"method": "ista", "inner": 2, "step": 0.01, "ridge": 5, "beta": 1, "lam": [0.1, 0.2, 0.3]},
        {"method": "online-fista", "beta": 0.6, "lam": 0.1},
        {"method": "sgd", "eta": 0.02, "lam": 0.1},
        {"method": "admm", "tol": 0.1, "rho": 30, "beta": 0.9, "lam": 0.2},
        {"method": "mle", "inner": 4, "beta": 0.9, "lam": 0.2},
    ],
)
def test_the_trackers_options_pass_through(data, options):
    network = track_cascades(data.cascades, data.interval, penalty="l1", warn=False, **options)
    if options["method"] == "mle":  # On records, the nodes share one noise level.
        options = options | {"method": replace(METHODS["mle"], criterion=PooledLikelihood())}
    tracker = dsem.Tracker(nodes=6, **options)
    for time, A in zip(network.times, network.A, strict=True):
        Y, X = network.inputs(time)
        assert np.allclose(A, tracker.update(Y.to_numpy(), X.to_numpy()).A, rtol=0, atol=1e-9)
    assert A.any()


def test_the_papers_encoding_counts_dates_in_hours():
    times = pd.to_datetime(["2024-01-01 00:00", "2024-01-01 05:00", "2024-01-03 00:00"])
    rows = zip(["tea"] * 3, ["Ann", "Bo", "Cy"], times, strict=True)
    Y, _ = track_cascades(records(rows), encoding="paper").inputs(times[0])
    assert np.allclose(Y["tea"], [0, 5, 48])


def test_a_larger_lambda_leaves_fewer_edges(data):
    with pytest.warns(UserWarning, match="leaves no edge"):
        counts = [len(track_cascades(data.cascades, lam_scale=s).edges()) for s in (0.1, 3, 1000)]
    assert counts[0] > counts[1] > counts[2] == 0


def test_edges_fade_in_a_long_silence_and_come_back(data):
    frame = data.cascades.select(end=100).to_frame()
    later = frame.assign(cascade=frame["cascade"] + "+", time=frame["time"] + 120_000)
    network = track_cascades(Cascades(pd.concat([frame, later])), 100, beta=0.5)
    counts = network.edge_counts().to_numpy()
    assert counts[0] > 0 < counts[-1]
    assert not counts[100:-1].any()
    assert np.isfinite(network.b).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"encoding": "time"}, "'earliness' or 'paper'"),
        ({"tau": 0}, "tau must be a positive number"),
        ({"tau": 1, "encoding": "paper"}, "no tau"),
        ({"beta": 1.5}, "beta must be above 0 and at most 1"),
        ({"beta": -1}, "beta must be"),
        ({"lam": -1}, "lam must be"),
        ({"lam": [1, 2, 3]}, "3 values for 2 intervals"),
        ({"lam": 1, "lam_scale": 2}, "either lam or lam_scale"),
        ({"penalty": "l2"}, "Unknown penalty"),
        ({"method": "newton"}, "Unknown method"),
        ({"X": "last"}, "X must be"),
        ({"X": np.ones((2, 3))}, "3 nodes and 3 cascades"),
        ({"X": np.full((3, 3), np.nan)}, "NaN"),
        ({"X": pd.DataFrame(1, ["Ann", "Bo"], ["jam", "oat", "tea"])}, "such as 'Cy'"),
    ],
)
def test_bad_options(small, options, message):
    with pytest.raises(ValueError, match=message):
        track_cascades(small, 5, **options)


def test_records_that_cannot_show_a_network():
    with pytest.raises(TypeError, match="read_cascades"):
        track_cascades("adoptions.csv", "7D")
    with pytest.raises(ValueError, match="two nodes"):
        track_cascades(records([("a", "Ann", 1), ("b", "Ann", 2)]))
    with pytest.raises(ValueError, match="No node adopts later"):
        track_cascades(records([("a", "Ann", 1), ("a", "Bo", 1)]))


def test_limits_name_the_remedy(data, monkeypatch):
    crowd = records([(k % 7, k, k) for k in range(limits.MAX_NODES + 1)])
    with pytest.raises(ValueError, match=r"3,001 nodes.*select\(top="):
        track_cascades(crowd)
    with pytest.raises(ValueError, match=r"Storing these networks.*longer interval"):
        track_cascades(crowd.select(top=2000), 10, encoding="paper")
    monkeypatch.setattr("dsem_edu.checks.MAX_GIGABYTES", 1e-7)
    with pytest.raises(ValueError, match=r"first 1 networks.*longer interval"):
        track_cascades(data.cascades, data.interval)


def test_a_progress_bar_only_on_request_or_in_a_long_run(small, capsys):
    track_cascades(small, 5, progress=False)
    assert not capsys.readouterr().err
    track_cascades(small, 5, progress=True)
    assert "0/2" in capsys.readouterr().err
