"""The likelihood when nodes differ in noise or in unit, or fall silent."""

from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize

from dsem_edu import relative_error, track
from dsem_edu.solvers import L1, Estimate, GroupLasso, Likelihood, Statistics, mle, solve
from dsem_edu.synthetic.changes import changing
from dsem_edu.tracking import TrackingWarning

DATA = changing(10, 50, 70, seed=21)
LEVELS = np.geomspace(0.5, 2, 10)[:, None]


def observed(levels, A=DATA.A):
    E = levels * np.random.default_rng(0).normal(size=DATA.Y.shape)
    return np.linalg.solve(np.eye(10) - A, DATA.b[:, :, None] * DATA.X + E)


def likelihood(Y, X):
    return Likelihood(Statistics.empty(len(Y), ridge=0).updated(Y, X, 1), pooled=False)


@pytest.mark.parametrize("C", [4, 50])
def test_the_gradient_matches_finite_differences(C):
    loss, rng = likelihood(observed(LEVELS)[0, :, :C], DATA.X[:, :C]), np.random.default_rng(1)
    A, b = DATA.A[0], DATA.b[0]
    dA, db = 1e-6 * rng.normal(size=(10, 10)) * (1 - np.eye(10)), 1e-6 * rng.normal(size=10)
    change = loss.value(Estimate(A + dA, b + db)) - loss.value(Estimate(A - dA, b - db))
    slope = loss.gradient(Estimate(A, b))
    assert change / 2 == pytest.approx(np.vdot(slope.A, dA) + slope.b @ db, rel=1e-5)


def test_the_minimiser_is_that_of_the_gaussian_likelihood_written_out():
    rng, edges = np.random.default_rng(2), ~np.eye(3, dtype=bool)
    X = rng.normal(size=(3, 5000))
    E = np.array([[0.5], [1], [2]]) * rng.normal(size=X.shape)
    Y = np.linalg.solve(np.eye(3) - 0.4 * np.roll(np.eye(3), 1, axis=0), X + E)

    def deviance(parameters):
        A = np.zeros((3, 3))
        A[edges], b, log_sigma = np.split(parameters, [6, 9])
        R = (Y - A @ Y - b[:, None] * X) / np.exp(log_sigma)[:, None]
        return (R**2).mean(axis=1).sum() / 2 + log_sigma.sum() - np.linalg.slogdet(np.eye(3) - A)[1]

    found, _ = solve(mle, likelihood(Y, X), L1(0), Estimate.initial(3), tol=1e-6)
    assert_allclose(found.A[edges], minimize(deviance, np.zeros(12)).x[:6], atol=2e-3)


def test_a_group_penalty_reaches_the_optimum_under_unequal_noise():
    loss = likelihood(np.hstack(observed(LEVELS)[:10]), np.tile(DATA.X, 10))
    found, _ = solve(
        mle, loss, GroupLasso(20, np.arange(100).reshape(10, 10)), Estimate.initial(10)
    )
    assert_allclose(found.A, solve(mle, loss, L1(20), Estimate.initial(10))[0].A, atol=1e-3)


def test_unequal_noise_does_no_harm():
    run = track(observed(LEVELS), DATA.X, "mle", beta="auto")
    assert relative_error(run.A[-1], DATA.A[-1]) < 0.05


@pytest.mark.parametrize("options", [{}, {"beta": "auto"}, {"smoothing": True, "inner": 2}])
def test_rescaling_a_node_changes_only_the_units_of_its_edges(options):
    units = np.ones((10, 1))
    units[[2, 7]] = [[3], [1e-3]]
    run = partial(track, X=DATA.X, method="mle", **options)
    assert_allclose(run(units * DATA.Y[:25]).A / units * units.T, run(DATA.Y[:25]).A, atol=1e-5)


@pytest.mark.parametrize("factor", [4, 1 / 4])
def test_a_change_in_one_nodes_noise_is_no_jump(factor):
    levels = np.ones((70, 10, 1))
    levels[55:, 4] = factor
    run = track(observed(levels), DATA.X, "mle", beta="auto")
    assert not len(run.change_points)
    assert relative_error(run.A[-1], DATA.A[-1]) < 0.05


@pytest.mark.parametrize("absent", [slice(30, None), slice(30)])
@pytest.mark.parametrize("options", [{"beta": "auto"}, {"beta": 0.95, "lam": 40}])
def test_absent_nodes_are_named_and_leave_the_others_edges(absent, options):
    A = DATA.A.copy()
    A[absent, :, :2] = 0
    Y = observed(1, A)
    Y[absent, :2] = 0
    with pytest.warns(TrackingWarning, match="constant for nodes 0 and 1"):
        run = track(Y, DATA.X, "mle", **options)
    assert relative_error(run.A[-1, 2:, 2:], A[-1, 2:, 2:]) < 0.1
