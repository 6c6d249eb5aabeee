"""What a run stores, and the symmetries that it must respect."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from dsem_edu import mse, simulate, track

DATA = simulate("static", N=8, C=12, T=20)
Y, X = DATA.Y, DATA.X


def test_a_long_run_can_store_less():
    whole = track(Y, X, lam=5)
    part = track(Y, X, lam=5, keep=[-1, 3], score=lambda t, estimate: mse(estimate.A, DATA.A[t]))
    assert list(part.t) == [3, 19]
    assert_array_equal(part.A, whole.A[[3, 19]])
    assert_array_equal(part.b, whole.b[[3, 19]])
    assert_array_equal(part.scores, mse(whole.A, DATA.A))
    assert_array_equal(mse(track(Y, X, lam=5, sparse=True).A, DATA.A), part.scores)
    assert_array_equal(track(iter(Y), X, lam=5).A, whole.A)
    assert track(Y, X, lam=5, keep=[]).A.shape == (0, 8, 8)


def test_lam_may_vary():
    by_function = track(Y, X, lam=lambda t: 2 * t)
    assert_array_equal(by_function.lam, 2 * np.arange(1, 21))
    assert_array_equal(by_function.A, track(Y, X, lam=by_function.lam).A)


@pytest.mark.parametrize(
    ("given", "options", "message"),
    [
        (Y[0], {}, r"pass \[Y\]"),
        (Y.transpose(0, 2, 1), {}, "transposed"),
        (Y[:0], {}, "no intervals"),
        (Y, {"lam": [1, 2]}, "2 values for 20 intervals"),
        (iter(Y), {"lam": [1, 2]}, "only 2 values"),
        (Y, {"lam": lambda t: 3 - t}, r"lam\(4\)"),
        (Y, {"keep": [20]}, r"last interval is Y\[19\]"),
        (iter(Y), {"keep": [20]}, r"last interval is Y\[19\]"),
        (Y, {"keep": 3}, "must list"),
        (np.broadcast_to(Y[0], (10**8, 8, 12)), {}, "sparse=True"),
    ],
)
def test_bad_runs_are_refused(given, options, message):
    with pytest.raises(ValueError, match=message):
        track(given, X, **options)


def test_the_progress_bar_shows_on_long_runs_only(capsys, monkeypatch):
    track(Y, X, lam=5)
    assert not capsys.readouterr().err
    monkeypatch.setattr("dsem_edu.progress.QUIET_SECONDS", 0)
    track(Y, X, lam=5, progress=False)
    assert not capsys.readouterr().err
    track(Y, X, lam=5)
    assert "/20" in capsys.readouterr().err


@pytest.mark.parametrize("method", ["ista", "fista", "admm"])
@pytest.mark.parametrize("seed", range(3))
def test_relabelling_and_rescaling_change_nothing(method, seed):
    rng = np.random.default_rng(seed)
    nodes, cascades, unit = rng.permutation(8), rng.permutation(12), 10 ** rng.uniform(-3, 3)
    options = {"ridge": 0, "tol": 1e-7, "max_inner": 50_000}
    expected = track(Y[:3], X, method, lam=4, **options).A[:, nodes][:, :, nodes]
    moved_Y, moved_X = unit * Y[:3, nodes][:, :, cascades], unit * X[nodes][:, cascades]
    found = track(moved_Y, moved_X, method, lam=4 * unit**2, **options).A
    assert_allclose(found, expected, atol=1e-5)
