"""What lessons 01 and 02 say of their labs, and their solutions against independent code."""

import numpy as np
import pytest

import dsem_edu as dsem
from dsem_edu.exercises import grade
from dsem_edu.exercises.catalogue import ewlse, sem_model
from dsem_edu.exercises.registry import find
from dsem_edu.labs import lab
from dsem_edu.solvers import L1, Estimate, Loss, Statistics, fista, solve


@pytest.fixture(scope="module")
def data():
    return dsem.simulate("static", N=16, C=30, T=6)


def test_the_model_runs_forwards_and_backwards(data):
    A, b, X, Y = data.A[0], data.b[0], data.X, data.Y[0]
    E = sem_model.sem_residual(Y, X, A, b)
    assert E.std() == pytest.approx(1, abs=0.1)
    assert np.allclose(sem_model.infection_times(A, b, X, E), Y)
    M = sem_model.infection_times(A, b, X, 0 * E) @ np.linalg.pinv(X)
    found = sem_model.network_from_response(M)
    assert np.allclose(found[0], A)
    assert np.allclose(found[1], b)


def test_the_neumann_series_does_not_pass_for_a_solve():
    def series(A, b, X, E):
        return sum(np.linalg.matrix_power(A, k) for k in range(200)) @ (np.diag(b) @ X + E)

    assert grade(find("infection_times"), series).status == "failed"


@pytest.mark.parametrize("seed", range(3))
def test_the_smallest_singular_value_limits_what_feedback_amplifies(seed):
    def margins(A):
        nearest = np.abs(1 - np.linalg.eigvals(A)).min()
        return nearest, 1 / np.linalg.norm(np.linalg.inv(np.eye(len(A)) - A), 2)

    assert margins(0.9 * np.roll(np.eye(3), 1, axis=0)) == pytest.approx((0.1, 0.1))
    teaching, paper = (
        margins(dsem.simulate("static", preset=preset, T=1, seed=seed).A[0])
        for preset in ("teaching", "paper")
    )
    assert teaching[1] < teaching[0] < 2 * teaching[1]
    assert paper[1] < paper[0] / 5


def test_the_estimator_is_the_packages(data):
    statistics = Statistics.empty(16, ridge=0)
    sums = statistics[:3]
    for Y in data.Y:
        statistics = statistics.updated(Y, data.X, 0.9)
        sums = ewlse.update_statistics(*sums, Y, data.X, 0.9)
    loss, truth = Loss(statistics), Estimate(data.A[0], data.b[0])
    cost = ewlse.ewlse_cost(data.Y, data.X, *truth, 0.9, 3)
    assert cost == pytest.approx(loss.value(truth) + L1(3).value(truth.A))
    for share, has_edges in [(1.01, False), (0.99, True)]:
        penalty = L1(share * ewlse.lambda_max(*sums))
        assert solve(fista, loss, penalty, Estimate.initial(16))[0].A.any() == has_edges


def test_the_ring_lab_shows_what_its_explanation_says():
    ring = lab("ring")
    usual = ring.result.weights
    assert (usual[0] > usual[1]).all()
    assert f"{np.median(abs(np.r_[usual[0] - 0.5, usual[1]])):.2f}." in ring.readout
    without = ring.set(external=0).result.weights
    assert (without[0] > without[1]).mean() < 0.6
    noisier = ring.set(external=1, noise=2).result.weights
    assert np.allclose(noisier, ring.set(external=0.5, noise=1).result.weights)
    heavy = ring.reset().set(weight=0.95).result.weights
    assert 1 < heavy.std(axis=1).mean() / usual.std(axis=1).mean() < 2
    ring.close()


def test_the_forgetting_lab_shows_what_its_explanation_says():
    forgetting, A = lab("forgetting"), dsem.simulate(C=1, T=1000).A

    def fits(beta, lam):
        return {fit.t: fit for fit in forgetting.set(beta=beta, lam=lam).result}

    def mean(run):
        return np.mean([fit.relative_error for t, fit in run.items() if t > 50])

    usual, long, short = fits(0.98, 300), fits(0.995, 300), fits(0.75, 300)
    assert usual[300].mse > 1.5 * usual[240].mse > usual[400].mse
    assert usual[760].mse < 1.1 * usual[740].mse
    assert all(long[t].mse > usual[t].mse for t in (240, 300, 400, 490))
    assert np.count_nonzero(short[240].A) < np.count_nonzero(usual[240].A)
    assert usual[240].lam_max / short[240].lam_max == pytest.approx(50 / 4, rel=0.1)
    false = (usual[240].A != 0) & (A[239] == 0)
    assert false.sum() > np.count_nonzero(usual[240].A) / 2
    assert (false & (A[239].T != 0)).any()
    good = max(mean(fits(0.9, 100)), mean(fits(0.95, 200)))
    assert good < mean(usual) < min(mean(fits(0.5, lam)) for lam in (10, 20, 30, 50))
    forgetting.close()
