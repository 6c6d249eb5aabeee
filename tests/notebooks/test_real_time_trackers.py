"""What lessons 05 and 06 claim and no cell prints, and their solutions against independent code."""

import functools
from collections import deque
from itertools import islice

import numpy as np
import pytest

import dsem_edu as dsem
from dsem_edu.exercises.catalogue import inexact, sgd
from dsem_edu.labs import lab
from dsem_edu.labs.catalogue._streams import against, reference_scores, student_scores
from dsem_edu.solvers import L1, Estimate, Loss, Statistics, admm, fista, ista, solve
from dsem_edu.synthetic import friends

SEED = 0  # the lessons' seed


def finished(stream):
    return deque(stream, maxlen=1).pop()


@pytest.fixture(scope="module")
def small():
    return dsem.simulate("nonsmooth", N=16, C=20, T=60)


@pytest.fixture(scope="module")
def jumps():
    return dsem.simulate("nonsmooth", seed=SEED)


@pytest.fixture(scope="module")
def scores(jumps):
    return functools.cache(lambda **options: finished(reference_scores(jumps, **options)))


def steepest(Ys):
    return max(np.linalg.eigvalsh(Y @ Y.T)[-1] for Y in Ys)


@pytest.mark.parametrize(
    ("solution", "options"),
    [
        (inexact.inexact_tracker, {"method": "fista", "beta": 0.9, "lam": 20, "inner": 4}),
        (inexact.inexact_tracker, {"method": "ista", "beta": 0.9, "lam": 20, "inner": 1}),
        (inexact.my_online_fista, {"method": "online-fista", "beta": 0.9, "lam": 20}),
        (sgd.my_sgd, {"method": "sgd", "eta": 5e-4, "lam": 4}),
    ],
)
def test_the_students_trackers_are_the_packages(small, solution, options):
    settings = list(options.values())[1:]
    A, b = zip(*solution(small.Y, small.X, *settings), strict=True)
    run = dsem.track(small.Y, small.X, warn=False, **options)
    assert run.A.any()
    assert np.allclose(A, run.A)
    assert np.allclose(b, run.b)
    yours = finished(student_scores(solution, small, *settings))
    assert np.allclose(yours.relative_error, dsem.relative_error(run.A, small.A))
    assert "matches" in against(yours, finished(reference_scores(small, **options)))
    assert "differs" in against(yours, finished(reference_scores(small, **options | {"lam": 1})))


def test_the_steps_follow_the_papers_equations_row_by_row(small):
    Y, X, A, b, eta, lam = small.Y[0], small.X, small.A[-1], np.ones(16), 1e-3, 30
    proximal = sgd.proximal_sgd_step(Y, X, A, b, eta, lam)
    plain = sgd.subgradient_step(Y, X, A, b, eta, lam)
    for i in range(16):
        others = np.arange(16) != i
        a, Z = A[i, others], Y[others]
        moved = a - eta * Z @ (Z.T @ a + X[i] * b[i] - Y[i])
        shrunk = np.sign(moved) * np.maximum(np.abs(moved) - eta * lam, 0)
        assert np.allclose(proximal[0][i], np.insert(shrunk, i, 0))
        assert np.allclose(plain[0][i], np.insert(moved - eta * lam * np.sign(a), i, 0))
        expected = b[i] - eta * (a @ Z @ X[i] + b[i] * X[i] @ X[i] - Y[i] @ X[i])
        assert proximal[1][i] == plain[1][i] == pytest.approx(expected)


def overwriting(Ys, X):
    Ys[0] *= 2
    yield Estimate.initial(16)


@pytest.mark.parametrize(
    ("student", "sentence"),
    [
        (lambda Ys, X: Estimate.initial(16), "not return one"),
        (lambda Ys, X: iter([Estimate.initial(16)]), "1 estimate.s. for 60 intervals"),
        (lambda Ys, X: (np.zeros((16, 16)) for _ in Ys), "must yield Estimate"),
        (overwriting, "read-only"),
    ],
)
def test_a_lab_says_what_is_wrong_with_a_students_stream(small, student, sentence):
    with pytest.raises(ValueError, match=sentence):
        finished(student_scores(student, small))


def test_the_tracking_errors_worked_by_hand():
    t = np.arange(1.0, 2001)
    assert list(inexact.chase_target(t[:3], 0.5, 1)) == [0.5, 1.25, 2.125]
    lags = [t[-1] - inexact.chase_target(t, 0.5, k)[-1] for k in (1, 2, 3)]
    assert lags == pytest.approx([1, 1 / 3, 1 / 7])
    window, factor = inexact.chase_target(t, 1 - 0.98, 1), (1 - 1 / 500) ** 10
    assert t[-1] - inexact.chase_target(window, 1 / 500, 10)[-1] == pytest.approx(
        49 + factor / (1 - factor)
    )


FREE = ~np.eye(8, dtype=bool)


def as_point(estimate):
    return np.r_[estimate.A[FREE], estimate.b]


def as_estimate(point):
    A = np.zeros((8, 8))
    A[FREE] = point[:56]
    return Estimate(A, point[56:])


@pytest.fixture(scope="module")
def first_week():
    """The friends' first loss, its minimum, and the eigenvalues and vectors of its Hessian."""
    data = friends()
    loss = Loss(Statistics.empty(8).updated(data.Y[0], data.X, 0.9))
    target, _ = solve(admm, loss, L1(20), Estimate.initial(8), tol=1e-11)
    slopes = np.array([as_point(loss.gradient(as_estimate(unit))) for unit in np.eye(65, 64)])
    return loss, as_point(target), np.linalg.eigh(slopes[:-1] - slopes[-1])


def test_a_step_of_ista_contracts_by_the_stated_factor_and_no_better(first_week):
    loss, target, (curvatures, directions) = first_week
    rho = 1 - curvatures[0] / loss.lipschitz
    offsets = [*np.random.default_rng(0).normal(size=(50, 64)), 1e6 * directions[:, 0]]
    factors = []
    for offset in offsets:
        landed = next(ista(loss, L1(20), as_estimate(target + offset)))
        factors.append(np.linalg.norm(as_point(landed) - target) / np.linalg.norm(offset))
    assert max(factors) <= rho + 1e-6 < 1
    assert factors[-1] == pytest.approx(rho, abs=1e-5)


def test_a_step_of_fista_can_lead_away_from_the_target(first_week):
    loss, target, _ = first_week
    iterates = islice(fista(loss, L1(20), Estimate.initial(8)), 100)
    distances = np.array([np.linalg.norm(as_point(each) - target) for each in iterates])
    assert (distances[1:] > 1.05 * distances[:-1])[distances[1:] > 1e-6].any()


def test_the_lab_keeps_a_point_for_each_run_that_it_has_shown():
    made = lab("inner_iterations")
    price = made._canvas.figure.axes[1]
    errors = [made.result.fista.mean_error, made.set(inner=2).result.fista.mean_error]
    assert [text.get_text() for text in price.texts] == ["The sums", "1", "2"]
    made.set(lam=100)
    assert [text.get_text() for text in price.texts] == ["The sums", "2"]
    assert errors in [list(line.get_ydata()) for line in price.lines]
    made.close()


def test_a_restart_removes_most_of_the_climb_on_the_waves():
    waves = dsem.simulate("smooth", T=700, seed=SEED)
    kept, restarted = (
        finished(reference_scores(waves, method="online-fista", beta=0.8, lam=50, restart=restart))
        for restart in (False, True)
    )
    assert restarted.mse[500:].mean() < kept.mse[500:].mean() / 2


def test_the_jitter_worked_by_hand():
    noise = np.random.default_rng(0).normal(size=20_000)
    assert inexact.chase_target(noise, 0.5, 1).var() == pytest.approx(0.5 / (2 - 0.5), rel=0.05)


def test_the_hops_worked_by_hand():
    stories = np.tile([[1.0, 2.0], [3.0, 1.0]], (20, 1))[:, :, None]
    *_, first, second = sgd.my_sgd(stories, np.zeros((2, 1)), 0.1, 0)
    assert [first.A[1, 0], second.A[1, 0]] == pytest.approx([0.52, 0.35], abs=0.005)


def test_a_rate_of_one_over_t_is_batch_least_squares():
    rng = np.random.default_rng(0)
    stories = np.array([rng.choice([-1.0, 1.0], 30), rng.normal(size=30)]).T
    A, b = np.zeros((2, 2)), np.ones(2)
    for t, story in enumerate(stories, start=1):
        A, b = sgd.proximal_sgd_step(story[:, None], np.zeros((2, 1)), A, b, 1 / t, 0)
    assert A[1, 0] == pytest.approx(np.linalg.lstsq(stories[:, :1], stories[:, 1])[0][0])


def test_a_right_tracker_matches_although_rounding_errors_grow(jumps, scores):
    reference = scores(beta=0.5, lam=30, method="online-fista")
    yours = finished(student_scores(inexact.my_online_fista, jumps, 0.5, 30))
    assert "matches" in against(yours, reference)
    later = yours._replace(relative_error=yours.relative_error * np.where(yours.t > 500, 1.1, 1))
    assert "differs" in against(later, reference)


def test_what_an_iteration_buys(scores):
    def error(beta, lam, k=None):
        how = {"inner": k} if k else {"method": "online-fista"}
        return scores(beta=beta, lam=lam, **how).mean_error

    one, five, ten, thirty = (error(0.98, 200, k) for k in (1, 5, 10, 30))
    assert ten < error(0.98, 200) < five
    assert one > 1.7 * error(0.98, 200)
    assert ten - thirty == pytest.approx(0.01, abs=0.005)
    assert thirty - error(0.9, 100, 5) > 3 * (ten - thirty)
    assert error(0.5, 30) > 1.15 * error(0.5, 30, 10)


def test_with_unscaled_weights_agreeing_curves_have_learned_little():
    data = dsem.simulate("nonsmooth", preset="paper", seed=SEED)
    ten, fifteen = (finished(reference_scores(data, lam=25, inner=k)).mean_error for k in (10, 15))
    assert 0.9 < fifteen < ten < fifteen + 0.05


def capped(Ys, X, beta, lam):
    statistics, c, w = Statistics.empty(len(X)), 1, 0
    estimate = previous = Estimate.initial(len(X))
    for Y in Ys:
        statistics = statistics.updated(Y, X, beta)
        step = inexact.look_ahead_step(Loss(statistics), lam, estimate, previous, min(w, 0.8))
        previous, estimate, c_next = estimate, step, (1 + np.sqrt(1 + 4 * c**2)) / 2
        c, w = c_next, (c - 1) / c_next
        yield estimate


def test_capped_momentum_beats_one_plain_step_on_both_networks(jumps, scores):
    error = finished(student_scores(capped, jumps, 0.98, 200)).mean_error
    assert scores(beta=0.98, lam=200, method="online-fista").mean_error < error
    assert error < scores(beta=0.98, lam=200, inner=1).mean_error
    waves = dsem.simulate("smooth", T=500, seed=SEED)
    size = (waves.A**2).sum(axis=(1, 2))  # turns relative errors into a total squared error
    plain = finished(reference_scores(waves, beta=0.8, lam=50, inner=1))
    assert (
        finished(student_scores(capped, waves, 0.8, 50)).relative_error @ size
        < plain.relative_error @ size
    )


def test_what_the_stochastic_lab_shows(jumps, scores):
    def run(lam, eta=1e-4, method="sgd"):
        return scores(method=method, eta=eta, lam=lam)

    assert run(4, 7e-5).mean_error > run(4).mean_error
    best, dense = run(10), run(10, method="subgradient")
    assert best.mean_error < min(run(lam).mean_error for lam in (0, 4, 20))
    assert np.abs(best.relative_error - dense.relative_error).mean() < 0.005
    assert 4032 / 2 < best.edges.mean() < dense.edges.min() == 4032
    true = np.count_nonzero(jumps.A) / 1000
    assert run(100).edges.mean() > true > run(200).edges.mean()
    assert [run(100).mean_error, run(200).mean_error] == pytest.approx([0.88, 0.99], abs=0.005)
    slope, _ = sgd.instant_gradient(jumps.Y[0], jumps.X, jumps.A[0], jumps.b[0])
    assert np.median(np.abs(slope[jumps.A[0] == 0])) > 10


def test_part_of_sgds_lead_over_ista_is_its_tuned_step(jumps, scores):
    gaps = [
        scores(beta=0.98, lam=200, inner=1, **step).mean_error
        - scores(method="sgd", eta=1e-4, lam=4).mean_error
        for step in ({}, {"step": 1e-4 * (1 - 0.98)})
    ]
    assert 0 < gaps[1] < gaps[0]
    assert scores(method="sgd", lam=4).mean_error > scores(method="sgd", eta=1e-4, lam=4).mean_error


def test_centring_removes_the_steep_direction_and_keeps_the_model():
    data = dsem.simulate("static", T=4, noise=0, seed=SEED)
    Ys, X = (each - each.mean(axis=-1, keepdims=True) for each in (data.Y, data.X))
    assert np.allclose(Ys[0], data.A[0] @ Ys[0] + data.b[0][:, None] * X)
    assert steepest(Ys) < steepest(data.Y) / 2
