"""InfoPath against its equations, finite differences and CVXPY."""

import cvxpy as cp
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import dsem_edu as dsem
from dsem_edu.cascades import shuffled_control
from dsem_edu.cascades.model.infopath import OUTSIDE, gradient, sparse_gradient
from dsem_edu.experiments.diffusion import simulate_diffusion
from dsem_edu.experiments.infopath import infopath

N, WINDOW = 5, 3.0


@pytest.fixture(scope="module")
def data():
    return simulate_diffusion(graph="random", N=N, edges=8, C=100, window=WINDOW)


@pytest.fixture(scope="module")
def delays(data):
    times = data.cascades.to_frame().pivot(index="cascade", columns="node", values="time")
    return times.sub(times.min(axis=1), axis=0).fillna(np.inf).to_numpy()


def terms(delays):
    """The likelihood's survival coefficients, and a row of parents for each hazard."""
    survival, parents = np.zeros((N, N)), []
    for t in delays:
        for i in range(N):
            row = np.zeros((N, N))
            for j in np.flatnonzero(t < t[i]):
                survival[i, j] += (t[i] if np.isfinite(t[i]) else WINDOW) - t[j]
                row[i, j] = 1
            if 0 < t[i] < np.inf:
                parents.append(row.ravel())
    return survival.ravel(), np.array(parents)


def cost(A, delays, outside):
    survival, parents = terms(delays)
    return (survival @ A.ravel() - np.log(outside + parents @ A.ravel()).sum()) / len(delays)


def test_the_gradient_is_that_of_the_cost(delays):
    A = np.random.default_rng(0).random((N, N))
    slopes = [
        (cost(A + h, delays, 0.1) - cost(A - h, delays, 0.1)) / 2e-6
        for h in 1e-6 * np.eye(N * N).reshape(-1, N, N)
    ]
    assert np.allclose(gradient(A, delays, WINDOW, 0.1).ravel(), slopes, atol=1e-7)


def test_it_nears_the_maximum_of_the_likelihood(data, delays):
    outside = OUTSIDE / np.median(delays[np.isfinite(delays) & (delays > 0)])
    survival, parents = terms(delays)
    a = cp.Variable(N * N, nonneg=True)
    objective = (survival @ a - cp.sum(cp.log(outside + parents @ a))) / len(delays)
    best = cp.Problem(cp.Minimize(objective), [a[survival == 0] == 0]).solve(cp.CLARABEL)
    A = infopath(data.cascades, window=WINDOW, batch=100, eta=0.1)[0]
    assert best - 1e-6 < cost(A, delays, outside) < best + 2e-3
    assert np.abs(A.ravel() - a.value).max() < 0.02


def test_an_array_of_times_is_read_in_any_unit_and_from_any_origin(data, delays):
    A = infopath(data.cascades, steps=200)
    assert np.allclose(60 * infopath(60 * delays.T[None] - 1000, steps=200), A, atol=1e-4)


def test_it_follows_a_change():
    data = simulate_diffusion("switching", C=200, T=8, seed=100)
    A = infopath(data.cascades, data.interval)
    for t, other in ((3, 7), (7, 3)):
        assert dsem.average_precision(A[t], data.A[t]) > 0.9
        assert dsem.average_precision(A[t], data.A[other]) < 0.6
        assert dsem.relative_error(A[t], data.A[t]) < 0.15


@pytest.mark.parametrize("beta", [0, 0.5, 1])
def test_empty_intervals(data, beta):
    A = infopath(data.cascades, 0.1, beta=beta, steps=1)
    assert np.isfinite(A).all()
    assert A[-1].any()


def test_it_runs_on_sem_data():
    sem = dsem.simulate("nonsmooth", N=16, T=10)
    Y = sem.Y.copy()
    A = infopath(sem.Y, steps=5, window=3)
    assert A.shape == sem.A.shape
    assert A.min() == 0 < A.max()
    assert not A.diagonal(axis1=1, axis2=2).any()
    assert np.array_equal(sem.Y, Y)


@pytest.mark.parametrize(
    ("times", "options", "message"),
    [
        (np.ones((3, 4)), {}, r"\(T, N, C\)"),
        (np.full((1, 3, 4), np.nan), {}, "no NaN"),
        (np.ones((1, 3, 4)), {}, "No node adopts later"),
        (np.eye(3)[None], {"beta": 2}, "from 0 to 1"),
        (np.eye(3)[None], {"interval": 7}, "Leave interval out"),
    ],
)
def test_bad_input(times, options, message):
    with pytest.raises(ValueError, match=message):
        infopath(times, **options)


def test_the_sparse_gradient_is_the_gradient_also_with_ties(delays):
    A = np.random.default_rng(0).random((N, N))
    for times in (delays, delays.round()):
        assert np.allclose(sparse_gradient(A, times, WINDOW, 0.1), gradient(A, times, WINDOW, 0.1))


def test_track_cascades_gives_the_same_rates_with_names(data, tmp_path):
    records = data.cascades.with_dates("day")
    network = dsem.track_cascades(records, "10D", method="infopath", beta=0.5, steps=50)
    assert np.array_equal(network.A, infopath(records, "10D", steps=50))
    best = network.strongest(1).iloc[0]
    assert data.A[0, int(best["target"]), int(best["source"])] > 0
    assert network.summary()["settings"] == "InfoPath, whose weights are rates per day, β = 0.5"
    assert len(pd.read_csv(network.to_csv(tmp_path / "edges.csv"))) == np.count_nonzero(network.A)
    assert len(nx.read_gexf(network.to_gexf(tmp_path / "network.gexf"))) == N
    assert shuffled_control(network, repeats=1).threshold > 0  # The run can be repeated.
    assert network.edge_stability(2)["survival"].max() == 1


@pytest.mark.parametrize(
    "option", [{"lam": 1}, {"lam_scale": 2}, {"tau": 1}, {"encoding": "paper"}, {"tol": 0.1}]
)
def test_track_cascades_refuses_what_infopath_would_ignore(data, option):
    with pytest.raises(ValueError, match=f"does not use {next(iter(option))}"):
        dsem.track_cascades(data.cascades, method="infopath", **option)
