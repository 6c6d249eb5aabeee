"""``beta="auto"`` and smoothing: what they find, what they may look at, and what they keep."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from dsem_edu import Tracker, relative_error, track
from dsem_edu.solvers import Estimate, InstantLoss
from dsem_edu.synthetic.changes import changing
from dsem_edu.tracking import validation_score
from dsem_edu.tracking.criteria import LeastSquares
from dsem_edu.tracking.jumps import Cusum
from dsem_edu.tracking.methods import METHODS
from dsem_edu.tracking.mixing import Scores, mixture

JUMPY = changing(12, 60, 120, jumps=[37, 85], signed=True, seed=1)
QUICK = {"method": "mle", "inner": 2}


def error(run, data):
    return relative_error(run.A, data.A)[20:].mean()


@pytest.fixture(scope="module")
def online():
    return track(JUMPY.Y, JUMPY.X, beta="auto", **QUICK)


def test_it_finds_the_jumps_and_beats_fixed_windows(online):
    assert list(online.change_points) == [37, 85]
    fixed = [error(track(JUMPY.Y, JUMPY.X, beta=b, **QUICK), JUMPY) for b in (0.6, 0.8, 0.95)]
    assert error(online, JUMPY) < 0.75 * min(fixed)


def test_smoothing_gains_again_and_does_not_blur_a_jump(online):
    run = track(JUMPY.Y, JUMPY.X, smoothing=True, **QUICK)
    assert list(run.change_points) == [37, 85]
    assert error(run, JUMPY) < 0.5 * error(online, JUMPY)
    assert relative_error(run.A, JUMPY.A)[[36, 37, 84, 85]].max() < 0.1


def test_smoothing_does_not_keep_an_edge_reversed():
    """Node 10 has almost no input, so its edge to node 6 is easily reversed while it is weak."""
    data = changing(14, 60, 300, drift=2 * np.pi / 400, seed=413)
    run = track(data.Y, data.X, "mle", beta=0.9, smoothing=True, keep=[-1], warn=False)
    assert run.A[0, 6, 10] == pytest.approx(data.A[-1, 6, 10], abs=0.1)
    assert abs(run.A[0, 10, 6]) < 0.05


def test_it_uses_only_the_past(online):
    early = track(JUMPY.Y[:41], JUMPY.X, beta="auto", **QUICK)
    assert_array_equal(early.A, online.A[:41])
    assert_array_equal(early.beta, online.beta[:41])


def test_a_pickle_resumes_in_the_middle_of_a_jump_and_does_not_grow(online):
    tracker, sizes = Tracker(JUMPY.X, beta="auto", **QUICK), []
    for Y, expected in zip(JUMPY.Y, online.A, strict=True):
        sizes.append(len(saved := pickle.dumps(tracker)))
        tracker = pickle.loads(saved)
        assert_array_equal(tracker.update(Y).A, expected)
    assert tracker.change_points == [37, 85]
    assert max(sizes[60:]) < 1.05 * max(sizes[:60])


def test_the_window_is_long_in_a_calm_and_short_under_drift():
    still, drifting = (changing(12, 60, 100, drift=drift, seed=2) for drift in (0, 0.15))
    calm, fast = (track(d.Y, d.X, beta="auto", **QUICK) for d in (still, drifting))
    assert np.median(calm.beta[50:]) >= 0.98
    assert np.median(fast.beta[50:]) <= 0.75
    assert not len(calm.change_points)
    assert error(calm, still) < 1.5 * error(track(still.Y, still.X, beta=1, **QUICK), still)


@pytest.mark.parametrize("upset", ["louder", "outlier", "silence"])
def test_other_upsets_are_not_taken_for_jumps(upset):
    data, loud = (changing(12, 60, 70, noise=noise, seed=3) for noise in (1, 2))
    Y = data.Y.copy()
    if upset == "louder":
        Y[40:] = loud.Y[40:]
    else:
        Y[40] = loud.Y[40] if upset == "outlier" else 0
    assert not len(track(Y, data.X, beta="auto", **QUICK).change_points)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("options", [{"beta": "auto"}, {"smoothing": True}])
def test_every_method_with_a_beta_takes_them(method, options):
    given = (JUMPY.Y[25:50], JUMPY.X, method)
    if "beta" not in METHODS[method].shared:
        with pytest.raises(ValueError, match=r"does not use beta|cannot smooth"):
            track(*given, **options)
        return
    run = track(*given, lam=20, warn=False, **options)
    assert list(run.change_points) == [12]
    assert relative_error(run.A[-1], JUMPY.A[49]) < 0.8


@pytest.mark.parametrize("T", [1, 2, 9, 11])
def test_smoothing_solves_the_problem_with_weights_on_both_sides(T):
    Y, X, exact = JUMPY.Y[:T], JUMPY.X, {"lam": 30, "ridge": 0, "tol": 1e-8}
    run = track(Y, X, "admm", beta=0.7, smoothing=True, **exact)
    for t in range(T):
        roots = np.sqrt(0.7 ** np.abs(np.arange(T) - t))[:, None, None]
        batch = track([np.hstack(roots * Y)], np.hstack(roots * X), "admm", **exact)
        assert_allclose(run.A[t], batch.A[0], atol=1e-6)


def test_the_mixture_has_about_the_best_score_of_all_mixtures():
    rng, interval = np.random.default_rng(0), InstantLoss(JUMPY.Y[0], JUMPY.X)
    noises = rng.normal(size=(3, 12, 12)) * (1 - np.eye(12)) * [[[0.03]], [[0.04]], [[0.05]]]
    estimates = [Estimate(JUMPY.A[0] + noise, JUMPY.b[0]) for noise in noises]

    def score(weights):
        return validation_score(mixture(weights, estimates), *interval.given)

    scores = Scores.of(estimates, interval, LeastSquares())
    assert_allclose(scores.each, [score(weights) for weights in np.eye(3)])
    best = min(score(weights) for weights in rng.dirichlet(np.ones(3), 300))
    assert score(scores.best_weights()) - best < 0.1 * (scores.each.min() - best)


def test_the_cumulative_sum_sees_a_rise_that_no_single_score_shows():
    scores = np.random.default_rng(0).normal(0, np.sqrt(2 / 5000), 130)
    scores[100:] += 2 * np.sqrt(2 / 5000)
    test, alarms = Cusum(), []
    for score in scores:
        alarms.append((test := test.updated(score, 5000)).alarm)
    assert 100 < alarms.index(True) < 115
