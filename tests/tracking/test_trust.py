"""A run is right in any units and any order of rows, or it says why it may not be."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from dsem_edu import Tracker, relative_error, simulate, track
from dsem_edu.tracking import TrackingWarning
from dsem_edu.tracking.methods import METHODS

DATA = simulate("static", N=16, C=40, T=30)
Y, X = DATA.Y, DATA.X
TWINS = Y.copy()
TWINS[:, 5] = -2 * Y[:, 2]
SLIP = Y.copy()
SLIP[10, 3, 7] = -999


@pytest.mark.parametrize(
    "options",
    [{"method": "admm"}, {"method": "mle"}, {"method": "mle", "smoothing": True, "inner": 2}],
)
def test_the_units_do_not_matter(options):
    expected = track(Y[:15], X, **options).A
    for of_Y, of_X in [(10, 1), (1, 100), (1e-3, 1e-3), (1e5, 1e-4)]:
        assert_allclose(track(of_Y * Y[:15], of_X * X, **options).A, expected, atol=1e-6)


@pytest.mark.parametrize(
    ("given", "options", "message", "remedy"),
    [
        ((Y, 100 * X), {}, 'not converged.*"admm"', {"method": "admm"}),
        (
            (Y[:1], X),
            {"method": "admm", "inner": 1, "rho": 1e4, "lam": 30},
            "inner=None",
            {"inner": None, "tol": 0.1},
        ),
        ((Y / 1000, X / 1000), {}, "ridge outweighs.*ridge=0", {"ridge": 0}),
        ((Y + 10, X), {}, "mean of Y.*intercept=True", {"intercept": True}),
        ((Y + 50 * (np.arange(16) < 2)[:, None], X), {}, "mean of Y", {"intercept": True}),
        ((Y, X), {"lam": 1e6}, r"leaves no edge.*try lam=", {"lam": 100}),
        ((SLIP, X), {"method": "mle"}, r"Y\[10\], node 3 has a value in cascade 7", None),
        ((SLIP, X), {"intercept": True}, r"Y\[10\], node 3", None),
        ((TWINS, X), {}, "Nodes 2 and 5", None),
    ],
)
def test_it_warns_once_and_the_remedy_works(given, options, message, remedy):
    with pytest.warns(TrackingWarning, match=message) as caught:
        run = track(*given, **options)
    assert [(str(w.message), w.filename) for w in caught] == [(run.warnings[0], __file__)]
    quiet = track(*given, warn=False, **options)
    assert quiet.warnings == run.warnings
    assert_array_equal(quiet.A, run.A)
    if remedy:
        assert not track(*given, **options | remedy).warnings


def test_a_tracker_warns_once_of_each_cause():
    tracker = Tracker(X, lam=50, inner=1)
    with pytest.warns(TrackingWarning, match="intercept=True") as caught:
        for t in range(101):
            tracker.update(Y[t % 30] + 10)
    assert [str(w.message)[:13] for w in caught] == [tracker.diagnose()[0][:13]]


# The simulator draws some b near 0, and "iv" rightly warns of those nodes.
@pytest.mark.parametrize("method", [method for method in METHODS if method != "iv"])
@pytest.mark.parametrize("pattern", ["static", "smooth", "nonsmooth"])
def test_a_healthy_run_does_not_warn(method, pattern):
    data = simulate(pattern, N=16, C=40, T=40, seed=1)
    assert not track(data.Y, data.X, method).warnings


def test_one_step_may_trail_and_a_function_of_ones_own_is_not_judged():
    def idle(loss, penalty, estimate):
        return estimate

    longer = simulate("static", N=16, C=40, T=120).Y
    options = {"inner": 1, "lam": 100, "warn": False}
    assert not track(longer, X, "ista", **options).warnings  # It trails its optimum a little.
    assert "not converged" in track(longer, 100 * X, "ista", **options).warnings[0]
    assert not track(Y, X, idle, lam=100).warnings


def test_the_intercept_is_that_of_a_regression_with_a_constant():
    shifted = Y[0] + np.arange(16)[:, None]
    run = track([shifted], X, "admm", lam=0, ridge=0, tol=1e-10, intercept=True)
    for i in range(16):
        design = np.vstack([np.delete(shifted, i, axis=0), X[i], np.ones(40)]).T
        found = [*np.delete(run.A[0, i], i), run.b[0, i], run.intercept[0, i]]
        assert_allclose(found, np.linalg.lstsq(design, shifted[i])[0], atol=1e-5)


@pytest.mark.parametrize("method", ["fista", "sgd", "mle"])
def test_with_an_intercept_the_zero_of_time_does_not_matter(method):
    clocks = 1e4 * np.random.default_rng(0).random((30, 16, 1))
    run = track(Y + clocks, X, method, intercept=True)
    assert_allclose(run.A, track(Y, X, method, intercept=True).A, atol=1e-6)
    assert relative_error(run.A[-1], DATA.A[-1]) < 0.9


def test_frames_are_matched_by_their_labels():
    rng, names = np.random.default_rng(0), [f"n{i}" for i in range(16)]
    columns = [f"c{k}" for k in range(40)]
    frames = [pd.DataFrame(each, names, columns) for each in [X, *Y]]
    mixed = [frame.iloc[rng.permutation(16), rng.permutation(40)] for frame in frames]
    run = track([frames[1], *mixed[2:]], mixed[0], lam=50)
    assert run.nodes == tuple(names)
    assert_allclose(run.A, track(Y, X, lam=50).A, atol=1e-9)
    with pytest.raises(ValueError, match="lacks 'n3' and also has 'other'"):
        track(frames[1:], frames[0].rename(index={"n3": "other"}))
    with pytest.raises(ValueError, match="lacks 'c3'"):
        track(frames[1:], frames[0].rename(columns={"c3": "other"}))


def test_an_interrupted_run_keeps_what_it_has_done():
    def interrupted():
        yield from Y[:7]
        raise KeyboardInterrupt

    with pytest.warns(TrackingWarning, match="only the first 7 intervals"):
        run = track(interrupted(), X, lam=50)
    assert_array_equal(run.A, track(Y, X, lam=50).A[:7])
    with pytest.raises(KeyboardInterrupt) as stop:
        track(interrupted(), X, lam=50, warn=False)
    assert_array_equal(stop.value.run.A, run.A)
    with pytest.raises(ValueError, match="NaN") as failure:
        track([*Y[:7], np.nan * Y[7]], X, lam=50)
    assert_array_equal(failure.value.run.A, run.A)


def test_the_advice_for_a_missing_X_works():
    with pytest.raises(ValueError, match=r"X=np.zeros_like\(Y\[0\]\)"):
        track(Y, None)
    assert track(Y, np.zeros_like(Y[0]), warn=False).A[-1].any()
