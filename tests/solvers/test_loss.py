"""The losses, against their definitions on the raw data and against finite differences."""

from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

from dsem_edu import solvers
from dsem_edu.solvers import (
    L1,
    Estimate,
    InstantLoss,
    Likelihood,
    Loss,
    Momentum,
    Statistics,
    fista,
    ista,
    online_fista,
)
from dsem_edu.solvers._numerics.spectrum import largest_eigenvalue_bound


@pytest.mark.parametrize(("beta", "ridge"), [(0.8, 0.0), (1.0, 0.0), (0.9, 3.0)])
def test_value_is_the_weighted_sum_of_squares(make_problem, beta, ridge):
    p = make_problem(beta=beta, ridge=ridge)
    A, b = p.point
    expected = ((p.Y - A @ p.Y - b[:, None] * p.X) ** 2).sum() / 2 + p.ridge * (A**2).sum() / 2
    assert p.loss.value(p.point) == pytest.approx(expected)
    assert p.statistics.cascades == pytest.approx(p.cascades)


@pytest.mark.parametrize("kind", ["squares", "instant", "likelihood"])
@pytest.mark.parametrize("seed", range(3))
def test_gradient_matches_finite_differences(make_problem, finite_differences, kind, seed):
    p = make_problem(seed, ridge=1.0)
    losses = {
        "squares": p.loss,
        "instant": InstantLoss(p.Y, p.X),
        "likelihood": Likelihood(p.statistics),
    }
    loss = losses[kind]
    for found, expected in zip(
        loss.gradient(p.point), finite_differences(loss.value, p.point), strict=True
    ):
        assert_allclose(found, expected, atol=1e-4)


@pytest.mark.parametrize("fractional", ["Sigma", "Q", "A", "b"])
def test_the_gradient_takes_arrays_of_integers(fractional):
    given = {"Sigma": [[5, 3], [3, 5]], "Q": [[1, 2], [0, 1]], "A": [[0, 1], [0, 0]], "b": [1, 1]}
    Sigma, Q, A, b = (np.array(v, float if k == fractional else int) for k, v in given.items())
    slope = Loss(Statistics(Sigma, Q, np.array([1, 1]), 2, 0)).gradient(Estimate(A, b))
    assert slope.A.tolist() == [[0, 4], [-3, 0]]


def test_descend_is_a_gradient_step(make_problem):
    p = make_problem()
    slope = p.loss.gradient(p.point)
    for step in (1e-3, 0.5):
        A, b = p.loss.descend(p.point, step)
        assert_allclose(A, p.point.A - step * slope.A, atol=1e-10)
        assert_allclose(b, p.point.b - step * slope.b, atol=1e-10)


@pytest.mark.parametrize("seed", range(10))
def test_lipschitz_bounds_every_rows_hessian_closely(make_problem, seed):
    p = make_problem(seed, N=5 + 3 * seed, C=3 + 2 * seed)
    designs = [np.vstack([np.delete(p.Y, i, 0), p.X[i]]) for i in range(len(p.Y))]
    exact = max(np.linalg.norm(design, 2) ** 2 for design in designs)
    assert exact <= p.loss.lipschitz <= 1.5 * exact
    assert exact <= InstantLoss(p.Y, p.X).lipschitz


@pytest.mark.parametrize("N", [3, 40, 200])
@pytest.mark.parametrize("mean", [0.0, 0.3, 5.0])
def test_eigenvalue_bound_is_within_a_tenth(N, mean):
    Y = mean + np.random.default_rng(N).normal(size=(N, 2 * N))
    exact = np.linalg.norm(Y, 2) ** 2
    assert exact * (1 - 1e-12) <= largest_eigenvalue_bound(Y @ Y.T) <= 1.1 * exact


def test_sparse_input_gives_the_same_sums(make_problem):
    p = make_problem()
    Y, X = p.Y * (p.Y > 1), p.X * (p.X > 2)
    dense = Statistics.empty(7).updated(Y, X, 0.5)
    thin = Statistics.empty(7).updated(sparse.csr_array(Y), sparse.csr_array(X), 0.5)
    for found, expected in zip(thin, dense, strict=True):
        assert not sparse.issparse(found)
        assert_allclose(found, expected)


def test_arithmetic_on_a_whole_estimate_is_explained():
    V = Estimate.initial(2)
    for slip in (lambda: V + V, lambda: V - V, lambda: 2 * V, lambda: 0.1 * V):
        with pytest.raises(TypeError, match=r"its \.A and its \.b"):
            slip()


def test_every_loss_gives_the_same_correlations(make_problem):
    p = make_problem()
    assert_allclose(InstantLoss(p.Y, p.X).correlations(), p.loss.correlations(), atol=1e-9)
    assert_allclose(Likelihood(p.statistics).correlations(), p.loss.correlations())


@pytest.mark.parametrize("solver", [ista, fista, partial(online_fista, memory=Momentum())])
def test_the_gradient_that_the_lessons_show_is_the_one_that_runs(make_problem, solver, monkeypatch):
    p = make_problem()
    monkeypatch.setattr(Loss, "gradient", lambda _, at: Estimate(2 * at.A, at.b))
    expected = (1 - 2 / p.loss.lipschitz) * p.point.A
    assert_allclose(next(solver(p.loss, L1(0), p.point)).A, expected)


@pytest.mark.parametrize("name", ["ista", "fista", "online_fista", "admm", "mle"])
def test_an_algorithm_refuses_a_loss_that_it_cannot_minimise(make_problem, name):
    p = make_problem()
    memory = [Momentum()] if name == "online_fista" else []
    other = (p.loss, "use ista") if name == "mle" else (Likelihood(p.statistics), "use mle")
    for loss, advice in [other, (InstantLoss(p.Y, p.X), "use sgd")]:
        with pytest.raises(TypeError, match=f"cannot minimise the {type(loss).__name__}.*{advice}"):
            next(getattr(solvers, name)(loss, L1(1), p.start, *memory))


def test_no_data_gives_a_usable_loss():
    loss = Loss(Statistics.empty(3, ridge=0))
    assert_allclose(loss.descend(Estimate.initial(3), 1 / loss.lipschitz).b, 1)
    assert not loss.correlations().any()
