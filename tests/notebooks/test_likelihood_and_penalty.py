"""What lessons 08 and 09 say, and their solutions against independent code."""

import re
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import optimize, stats

import dsem_edu as dsem
from dsem_edu.exercises import grade
from dsem_edu.exercises.catalogue import bias_and_likelihood as eight
from dsem_edu.exercises.catalogue import choosing_the_penalty as nine
from dsem_edu.exercises.registry import find
from dsem_edu.labs import lab
from dsem_edu.labs.catalogue import penalties
from dsem_edu.labs.catalogue.penalty_path import LAMS
from dsem_edu.solvers import (
    L1,
    Estimate,
    GroupLasso,
    Likelihood,
    Loss,
    Statistics,
    Temporal,
    mle,
    solve,
)
from dsem_edu.tracking import path, validation_score

ROWS = np.array([[1.0, 1, 1, 1], [1, 1, -1, -1], [1, -1, 1, -1], [1, -1, -1, 1]])


def sums(Ys, X):
    statistics = Statistics.empty(len(X))
    for Y in Ys:
        statistics = statistics.updated(Y, X, 1)
    return statistics


@pytest.fixture
def opened(request):
    def open_lab(name, **options):
        made = lab(name, **options)
        request.addfinalizer(made.close)
        return made

    return open_lab


@pytest.mark.parametrize(("a", "noise"), [(1, 1), (0.5, 2), (-2, 0.3)])
def test_the_bias_on_two_nodes_and_its_cure(a, noise):
    X = ROWS[:2]
    Y = np.linalg.solve([[1, 0], [-a, 1]], X + noise * ROWS[2:])
    backward = a * noise**2 / (1 + noise**2 + a**2 * noise**2)
    assert eight.regress_node(Y, X, 0) == pytest.approx([0, backward])
    assert eight.regress_node(Y, X, 1) == pytest.approx([a, 0])

    def cost(p):
        return eight.likelihood_cost(Y, X, np.array([[0, p[0]], [p[1], 0]]), p[2:], noise)

    assert optimize.minimize(cost, [backward, a, 1, 1]).x == pytest.approx([0, a, 1, 1], abs=1e-4)


def test_the_costs_are_the_gaussian_density_and_the_push_is_their_slope():
    rng = np.random.default_rng(0)
    (N, C), noise = (4, 6), 0.7
    Y, X = rng.normal(size=(2, N, C))
    A, b = rng.normal(0, 0.4, (N, N)) * (1 - np.eye(N)), rng.normal(size=N)

    def surprise(A, noise):
        spread = np.linalg.inv(np.eye(N) - A)
        density = stats.multivariate_normal(cov=noise**2 * spread @ spread.T)
        return -density.logpdf((Y - spread @ (b[:, None] * X)).T).sum()

    constant = N * C / 2 * np.log(2 * np.pi * noise**2)
    cost = eight.likelihood_cost(Y, X, A, b, noise)
    assert cost / noise**2 + constant == pytest.approx(surprise(A, noise))

    least = optimize.minimize_scalar(lambda s: surprise(A, s), bounds=(0.1, 10)).fun
    score = nine.holdout_score(A, b, Y, X)
    assert N * C / 2 * (score + 1 + np.log(2 * np.pi)) == pytest.approx(least)
    assert score == pytest.approx(validation_score(Estimate(A, b), Y, X))

    slope = optimize.approx_fprime(
        A.ravel(), lambda a: -np.log(abs(np.linalg.det(np.eye(N) - a.reshape(N, N))))
    )
    assert np.allclose(eight.barrier_gradient(A), slope.reshape(N, N) * (1 - np.eye(N)), atol=1e-5)


def test_the_guarded_step_finds_the_right_valley_slowly():
    data = dsem.simulate("static", T=50)
    loss, estimate, errors = Likelihood(sums(data.Y, data.X)), Estimate.initial(64), []
    for _ in range(2):
        for _ in range(1000):
            estimate = eight.guarded_step(loss, L1(100), estimate, 1 / loss.lipschitz)
        errors.append(dsem.relative_error(estimate.A, data.A[0]))
    assert errors[0] > 0.1 > errors[1]
    assert np.linalg.eigvals(estimate.A).real.max() < 1


@pytest.mark.parametrize("margin", [-1e-6, 1e-6])
def test_no_case_of_the_guarded_step_hangs_on_a_tie(margin):
    def step(loss, penalty, estimate, size):
        def value(point):
            return loss.value(point) + (margin if point is estimate else 0)

        shifted = SimpleNamespace(gradient=loss.gradient, value=value)
        return eight.guarded_step(shifted, penalty, estimate, size)

    assert grade("guarded_step", step).status == "passed"


def test_the_likelihood_needs_equal_variances_but_not_gaussian_noise():
    data, rng = dsem.simulate("static", N=16, T=1, scale=0.3), np.random.default_rng(0)
    A, driven = data.A[0], data.b[0, :, None] * data.X

    def error(E):
        loss = Likelihood(sums(np.linalg.inv(np.eye(16) - A) @ (driven + E), data.X))
        return dsem.relative_error(solve(mle, loss, L1(100), Estimate.initial(16))[0].A, A)

    skewed = rng.exponential(size=(300, 16, 80)) - 1
    assert error(skewed) < 0.01
    assert error(skewed * np.tile([0.5, 1.5], 8)[:, None]) > 0.05
    assert error(skewed + rng.normal(size=(300, 1, 80))) > 0.05


def test_the_bias_lab_shows_what_its_explanation_says(opened):
    bias = opened("bias")
    squares, pooled, own, instruments = names = list(bias.result.errors)

    def right(**setting):
        errors = bias.reset().set(**setting).result.errors
        assert not [name for name in names if 0.01 < errors[name][-1] < 0.1], "a doubtful case"
        return [name for name in names if errors[name][-1] < 0.01]

    assert right() == [pooled, own, instruments]
    usual = bias.result.errors
    assert max(names, key=lambda name: usual[name][0]) == instruments
    assert np.greater(usual[instruments], usual[own]).all()
    assert all(30 < usual[name][2] / usual[name][-1] < 300 for name in names[1:])
    assert right(unequal=4) == [own, instruments]
    assert right(hidden=1) == [instruments]
    false = abs(bias.result.networks[own] - bias.result.networks["Truth"]) ** 2
    assert false[:6, :6].sum() > false.sum() / 2
    assert right(lam=100, b=0.03) == [pooled]
    assert right(noise=0.1) == names
    quiet = bias.result.errors[squares]
    assert 0.6 * quiet[-3] < quiet[-1] < 0.001
    assert right(weight=0.6) == [instruments]
    assert "negative" in bias.readout


def test_least_squares_on_the_projection_is_the_packages_two_stage_estimate():
    data = dsem.simulate("static", N=8, C=200, T=1)
    loss = Loss(Statistics.empty(8).updated(eight.project_on_inputs(data.Y[0], data.X), data.X, 1))
    (ours,) = path(loss, [5], tol=1e-6)
    run = dsem.track(data.Y, data.X, "iv", beta=1, lam=5, inner=None, tol=1e-6, warn=False)
    assert pytest.approx(run.A[0], abs=1e-4) == ours.A


def test_the_solutions_of_lesson_09_are_the_packages():
    A_hat, A = np.random.default_rng(0).integers(-1, 2, (2, 6, 6)) * (1 - np.eye(6))
    assert nine.precision_recall(A_hat, A) == (dsem.precision(A_hat, A), dsem.recall(A_hat, A))
    grouped = GroupLasso(0.2, groups=[0, 0, 0, 1, 1, 1]).prox(A, 1)
    assert np.allclose(nine.shrink_group(A[:3, 3:].ravel(), 0.2 * 3), grouped[:3, 3:].ravel())
    nearest = optimize.nnls(np.eye(36), A.ravel() - 0.5 * 0.4)[0]
    assert np.allclose(nine.positive_lasso(0.4).prox(A, 0.5).ravel(), nearest)


def test_the_edges_that_overshoot_on_the_path_run_both_ways():
    data = dsem.simulate("static", N=32, T=51)
    (fit,) = path(Loss(sums(data.Y[:50], data.X)), [14])
    true, both = data.A[0] != 0, data.A[0] * data.A[0].T != 0
    assert fit.A[true & ~both].max() < 0.23 < fit.A[both].min()


def test_the_first_false_edges_on_the_path_come_from_the_busiest_sources():
    data = dsem.simulate("static", N=32, T=51)
    statistics, true = sums(data.Y[:50], data.X), data.A[0] != 0
    fits = np.array([fit.A for fit in path(Loss(statistics), [5000, 3000, 2000])])
    false = (fits[-1] != 0) & ~true
    busiest = np.argsort(statistics.Sigma.diagonal())[-4:]
    assert 0 < false.sum() == false[:, busiest].sum()
    assert not (false & true.T).any()
    assert (np.diff(dsem.precision(fits, data.A[0])) > 0).all()


def test_dead_edges_linger_when_mu_exceeds_lambda():
    data = dsem.simulate("nonsmooth", N=32, T=400)
    dead = (data.A[150] > 0) & (data.A[250] == 0)

    def lingering(mu):
        options = {"beta": 0.75, "inner": 2, "penalty": Temporal(30, mu=mu), "progress": False}
        return np.mean(dsem.track(data.Y[:290], data.X, "mle", **options).A[-1][dead] > 0.01)

    assert lingering(30) < 0.15
    assert 0.25 < lingering(100) < 0.42


def test_when_a_temporal_weight_moves():
    held = Temporal(1.0, mu=2.0, previous=np.full(5, 4.0)).prox(np.array([0, 2.9, 3, 7, 7.1]), 1)
    assert held == pytest.approx([1, 3.9, 4, 4, 4.1])


def test_a_crash_inside_a_penalty_shows_the_students_line():
    def positive_lasso(lam):
        penalty = nine.positive_lasso(lam)
        penalty.prox = lambda A, step: max(A - step * lam, 0)
        return penalty

    verdict = grade(find("positive_lasso"), positive_lasso)
    assert "ValueError" in verdict.message
    assert "max(A - step * lam, 0)" in verdict.message


def test_the_path_lab_shows_what_its_explanation_says(opened):
    made = opened("penalty_path")

    def chosen(found):
        return {rule: found.errors[k] for rule, k in found.chosen.items()}

    usual, long = made.result, made.set(intervals=200).result
    fits = np.array([fit.A for fit in usual.estimates])
    cleanest = np.nanargmax(dsem.precision(fits, usual.truth))
    assert cleanest > usual.errors.argmin()
    assert dsem.recall(fits[cleanest], usual.truth) < 1
    assert chosen(long)["Prediction"] > chosen(usual)["Prediction"] > 1.5 * usual.errors.min()
    assert LAMS[long.errors.argmin()] >= 3 * LAMS[usual.errors.argmin()]
    likely = made.set(intervals=50, method="mle").result
    assert max(chosen(likely).values()) < min(2 * likely.errors.min(), usual.errors.min() / 4)
    for method in ("mle", "admm"):
        short = made.set(intervals=2, method=method).result
        others = short.chosen["Prediction"], short.chosen["Likelihood score"]
        assert short.chosen["BIC"] > max(*others, short.errors.argmin())


def test_the_penalties_lab_shows_what_its_explanation_says(opened):
    made = opened("penalties", student=nine.positive_lasso)

    def least(**setting):
        readout = made.set(**{"network": "full", "intervals": 2} | setting).readout
        return [float(number) for number in re.findall(r"\d\.\d+", readout)]

    lasso, group, sparse, yours = least()
    assert group < sparse < lasso
    assert yours == pytest.approx(lasso, rel=0.15)
    *_, curve = penalties._curve(nine.positive_lasso, *penalties._problem("full", 2, 0))
    assert curve.errors[-1] < made.result["Lasso"].errors[-1] / 2
    thinned, signed = least(network="thinned"), least(network="signed")
    assert thinned[1] < thinned[2] < thinned[0] < thinned[1] * lasso / group
    assert signed[1] < signed[2] < signed[0] < signed[3]
    scattered = least(network="scattered")
    assert scattered[0] < scattered[2] < scattered[1]
    little, plenty = least(intervals=1), least(intervals=20)
    assert little[0] > max(0.5, 2.5 * little[1])
    assert 2 * plenty[1] <= plenty[0] < 0.06
