"""What a user meets at the edges of the interface: options, reprs, odd inputs and results."""

import inspect
import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy.sparse import csr_array

from dsem_edu import Tracker, relative_error, simulate, solvers, track
from dsem_edu.diagnostics.residuals import Residuals
from dsem_edu.solvers import L1, Estimate, GroupLasso, InstantLoss, Loss, Statistics, solve
from dsem_edu.tracking import validation_score

DATA = simulate("static", N=8, C=12, T=6)
Y, X = DATA.Y, DATA.X
START = Estimate.initial(8)


@pytest.mark.parametrize(
    ("call", "option", "meant"),
    [
        (partial(track, Y), "smothing", "smoothing"),
        (partial(track, Y), "lamda", "lam"),
        (Tracker, "betta", "beta"),
    ],
)
def test_a_misspelt_option_gets_a_suggestion(call, option, meant):
    with pytest.raises(TypeError, match=f"no option {option}. Did you mean {meant}"):
        call(X, **{option: 1})


def test_the_defaults_that_help_shows_are_those_in_use():
    shown = inspect.signature(track).parameters
    defaults = {name: eval(repr(shown[name].default)) for name in ("beta", "lam", "inner")}
    assert_array_equal(track(Y, X, warn=False, **defaults).A, track(Y, X, warn=False).A)


def test_reprs_show_the_settings():
    tracker = Tracker(X, "admm", penalty=solvers.Temporal(3, mu=2), inner=4)
    assert repr(tracker) == (
        "Tracker(method='admm', beta=0.98, penalty=Temporal(lam=3, mu=2), inner=4, nodes=8, t=0)"
    )
    tracker.update(Y[0])
    assert repr(tracker.loss) == "Loss(nodes=8, cascades=12, ridge=0.98)"
    assert repr(L1(np.ones((8, 8)))) == "L1(lam=<array of shape (8, 8)>)"


@pytest.mark.parametrize("kind", [np.asarray, csr_array])
@pytest.mark.parametrize("dtype", [bool, np.uint8, np.int8])
def test_small_types_are_counted_in_full(kind, dtype):
    ones = kind(np.ones((2, 300), dtype=dtype))
    Sigma, Q, xx, _, _ = Statistics.empty(2, ridge=0).updated(ones, ones, 1)
    assert {*Sigma.flat, *Q.flat, *xx} == {300}
    assert InstantLoss(ones, ones).lipschitz >= 900


def test_a_score_cannot_destroy_the_run():
    run = track(Y, X, lam=5, warn=False, score=lambda t, estimate: np.arange(t))
    assert [len(score) for score in run.scores] == list(range(6))
    with pytest.raises(ZeroDivisionError) as failure:
        track(Y, X, lam=5, score=lambda t, estimate: 1 / (4 - t))
    assert_array_equal(failure.value.run.A, run.A[:4])


@pytest.mark.parametrize(
    ("name", "options"),
    [("sgd", {"eta": 1e-3}), ("subgradient", {"eta": 1e-3}), ("mle", {}), ("admm", {"rho": 9})],
)
def test_a_partial_solver_is_its_method(name, options):
    run = partial(track, Y, X, lam=3, warn=False)
    assert_array_equal(run(partial(getattr(solvers, name), **options)).A, run(name, **options).A)


def test_subgradient_refuses_another_penalty():
    with pytest.raises(TypeError, match="use sgd"):
        next(solvers.subgradient(InstantLoss(Y[0], X), GroupLasso(1, np.arange(8)), START))


@pytest.mark.parametrize("name", ["tol", "inner", "max_inner"])
def test_solve_refuses_a_limit_of_zero(name):
    loss = Loss(Statistics.empty(8).updated(Y[0], X, 1))
    with pytest.raises(ValueError, match=f"{name} must be"):
        solve(solvers.ista, loss, L1(1), START, **{name: 0})


def test_a_quiet_run_is_checked_only_when_its_warnings_are_read(monkeypatch):
    calls = []
    monkeypatch.setattr(Tracker, "diagnose", lambda tracker: calls.append(1) or ["fault"])
    run = track(Y, X, lam=lambda t: 5, warn=False)
    assert not calls
    assert pickle.loads(pickle.dumps(run)).warnings == run.warnings == ("fault",)
    assert len(calls) == 1


def test_a_quiet_run_checks_its_noise_only_when_its_warnings_are_read(monkeypatch):
    heard = []
    monkeypatch.setattr(Residuals, "add", lambda _, interval: heard.append(interval))
    run = track(Y, X, "admm", lam=5, warn=False)
    assert not heard
    assert run.warnings == ()
    assert_array_equal(heard, Y)
    track(iter(Y), X, "admm", lam=5, warn=False)  # A stream cannot wait.
    assert len(heard) == 2 * len(Y)


def test_scores_match_frames_by_their_labels():
    names = list("abcdefgh")
    of_Y, of_X, of_A = (pd.DataFrame(M, names) for M in (Y[0], X, DATA.A[0]))
    truth = Estimate(DATA.A[0], DATA.b[0])
    assert validation_score(truth, of_Y, of_X[::-1]) == validation_score(truth, Y[0], X)
    assert relative_error(of_A, of_A[::-1]) == 0
