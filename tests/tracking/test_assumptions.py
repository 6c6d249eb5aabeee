"""Two-stage least squares against statsmodels, and the warnings on noise that breaks the model."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import sparse
from statsmodels.regression.linear_model import OLS
from statsmodels.sandbox.regression.gmm import IV2SLS

import dsem_edu as dsem
from dsem_edu import plots
from dsem_edu.cascades import EvidenceWarning
from dsem_edu.experiments.diffusion import simulate_diffusion
from dsem_edu.significance.fits import ByInstruments
from dsem_edu.solvers import L1, Estimate, fista, solve
from dsem_edu.synthetic import friends
from dsem_edu.tracking import TrackingWarning

N = 10
A = 0.3 * np.roll(np.eye(N), 1, axis=0) + 0.25 * np.roll(np.eye(N), 4, axis=0)


def draw(seed=0, T=150, C=40, hidden=0.0, rho=0.0, levels=1.0, measured=0.0, b=1.0):
    rng = np.random.default_rng(seed)
    X, E = rng.uniform(0, 3, (N, C)), rng.normal(size=(T, N, C)) * np.reshape(levels, (-1, 1))
    E[:, :4] += hidden * rng.normal(size=(T, 1, C))
    for t in range(1, T):
        E[t] = rho * E[t - 1] + np.sqrt(1 - rho**2) * E[t]
    Y = np.linalg.solve(np.eye(N) - A, np.reshape(b, (-1, 1)) * X + E)
    return Y + measured * rng.normal(size=Y.shape), X


def error(Y, X, method, **options):
    return dsem.relative_error(dsem.track(Y, X, method, inner=3, **options).A[-1], A)


def complaints(Y, X):
    """The checks use no estimate, so the quickest method will do."""
    return " ".join(dsem.track(Y, X, "sgd", lam=0, warn=False).warnings)


def outside(Y, X, i, sources):
    return IV2SLS(Y[i], np.vstack([Y[sources], X[i]]).T, X.T).fit()


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_with_forgetting_and_changing_inputs_the_estimate_is_statsmodels(form):
    pairs = [draw(seed, T=1, hidden=1) for seed in range(4)]
    tracker = dsem.Tracker(None, "iv", nodes=N, beta=0.8, lam=0, ridge=0, inner=None, tol=1e-9)
    for Y, X in pairs:
        estimate = tracker.update(form(Y[0]), form(X))
    roots = np.repeat(0.8 ** (np.arange(3, -1, -1) / 2), 40)
    Y, X = np.hstack([Y[0] for Y, _ in pairs]) * roots, np.hstack([X for _, X in pairs]) * roots
    for i in range(N):
        others = np.arange(N) != i
        ours = [*estimate.A[i, others], estimate.b[i]]
        assert ours == pytest.approx(outside(Y, X, i, others).params, abs=1e-4)


def test_fista_minimises_the_same_loss():
    Y, X = draw(T=3)
    tracker = dsem.Tracker(X, "iv", lam=20, inner=None, tol=1e-6)
    ours = [tracker.update(interval) for interval in Y][-1]
    theirs, _ = solve(fista, tracker.loss, L1(20), Estimate.initial(N), inner=3000)
    assert pytest.approx(theirs.A, abs=1e-3) == ours.A


def test_standard_errors_and_first_stages_are_statsmodels():
    Ys, X = draw(T=5, hidden=1)
    fit = ByInstruments(list(Ys), X)
    weights, stderr = fit.estimates(A, A != 0)
    Y, X = np.hstack(Ys), np.tile(X, 5)
    for i in range(N):
        sources = np.flatnonzero(A[i])
        theirs = outside(Y, X, i, sources)
        assert weights[i, sources] == pytest.approx(theirs.params[:2], abs=1e-6)
        assert stderr[i, sources] * np.sqrt(200 / 197) == pytest.approx(theirs.bse[:2], rel=1e-2)
        added = outside(Y, X, i, [*sources, (i + 2) % N])
        assert weights[i, (i + 2) % N] == pytest.approx(added.params[2], abs=1e-6)
        first = OLS(Y[i], X.T).fit()
        together = np.median([first.f_test(np.delete(np.eye(N), k, 0)).fvalue for k in range(N)])
        expected = min(together, first.tvalues[i] ** 2)
        assert fit.loss.strengths()[i] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    "noise", [{"hidden": 1}, {"levels": np.geomspace(0.5, 2, N)}, {"measured": 1}]
)
def test_instruments_are_right_whatever_the_noise(noise):
    assert error(*draw(**noise), "iv", beta=1) < 0.02


def test_instruments_find_a_large_jump_under_a_hidden_cause_in_any_units():
    Y, X = draw(T=90, hidden=1)
    Y[60:] = np.linalg.solve(np.eye(N) + A, (np.eye(N) - A) @ Y[60:])
    run = dsem.track(1e4 * Y, X / 1e3, "iv", beta="auto", inner=3)
    assert list(run.change_points) == [60]
    assert dsem.relative_error(run.A[-1], -A) < 0.1


def test_weak_instruments_are_named():
    Y, X = draw(T=40, b=np.arange(N) != 3)
    names = list("abcdefghij")
    frames = [pd.DataFrame(interval, names) for interval in Y]
    with pytest.warns(TrackingWarning, match="weak for node 'd':"):
        dsem.track(frames, X, "iv", beta=1, inner=3)
    with pytest.warns(EvidenceWarning) as caught:
        dsem.significant_edges(frames, X, method="iv")
    assert any("weak for node 'd':" in str(warning.message) for warning in caught)


@pytest.mark.parametrize("spoil", [np.zeros_like, np.ones_like, lambda X: X[[0] * N]])
def test_inputs_that_identify_nothing_are_weak(spoil):
    Y, X = draw(T=12)
    assert "weak" in dsem.track(Y, spoil(X), "iv", warn=False).warnings[-1]
    with pytest.warns(EvidenceWarning):
        assert "weak" in repr(dsem.significant_edges(Y, spoil(X), method="iv"))


def test_a_hidden_cause_is_named_and_its_remedy_works():
    Y, X = draw(hidden=1)
    with pytest.warns(TrackingWarning, match='nodes 0, 1, 2 and 3 are correlated.*method="iv"'):
        assert error(Y, X, "mle", beta=1) > 0.1
    false, covered = [], []
    for seed in range(12):
        fit = dsem.significant_edges(*draw(seed, hidden=1), method="iv")
        false.append(1 - dsem.precision(fit.A, A))
        covered.append(np.mean((abs(fit.A - A) <= 1.96 * fit.stderr)[A != 0]))
    assert np.mean(false) < 0.08
    assert np.mean(covered) > 0.91


@pytest.mark.parametrize("C", [8, 40])
def test_significant_edges_doubts_a_hidden_cause(C):
    with pytest.warns(EvidenceWarning):
        fit = dsem.significant_edges(*draw(T=400, C=C, hidden=1))
    assert 'method="iv"' in repr(fit)


def test_the_remedy_for_persistent_noise_works_as_it_is_printed():
    Y, X = draw(rho=0.8)
    with pytest.warns(TrackingWarning, match="from one interval to the next") as caught:
        before = error(Y, X, "mle")
    with pytest.warns(EvidenceWarning):
        assert "from one interval to the next" in repr(dsem.significant_edges(Y, X))
    printed = re.search(r"pass (.*) as Y, and (.*) as X", str(caught[0].message)).groups()
    Y, X = (eval(code, {"Y": Y, "X": X}) for code in printed)
    assert error(Y, X, "mle") < min(0.05, before / 5)


def test_the_checks_fire_on_their_own_fault_alone():
    for seed in range(3):
        assert "with each other" in complaints(*draw(seed, hidden=1))
        assert "to the next" in complaints(*draw(seed, C=6, rho=0.5))
        assert "residuals" not in complaints(*draw(seed, levels=np.geomspace(0.3, 3, N)))


@pytest.mark.parametrize("pattern", ["static", "smooth", "nonsmooth", "bernoulli"])
@pytest.mark.parametrize("noise", [0, 0.1, 1])
def test_a_changing_network_sets_off_no_check(pattern, noise):
    data = dsem.simulate(pattern, N=16, C=40, T=120, noise=noise)
    assert "residuals" not in complaints(data.Y, data.X)


def test_a_hidden_cause_shows_with_as_many_nodes_as_cascades():
    assert "some nodes are correlated" in complaints(*draw(T=600, C=N, hidden=2))


@pytest.mark.parametrize("C", [12, 40])
@pytest.mark.parametrize("pattern", ["smooth", "bernoulli"])
def test_a_nearly_singular_network_sets_off_no_check(pattern, C):
    data = dsem.simulate(pattern, "paper", N=16, C=C, T=200)
    assert "residuals" not in complaints(data.Y, data.X)


def test_the_friends_set_off_no_check():
    data = friends()
    assert "residuals" not in complaints(data.Y, data.X)


def test_a_tracker_checks_as_it_goes_in_memory_that_does_not_grow():
    Y, X = draw(T=100, rho=0.6)
    tracker, sizes, buffer = dsem.Tracker(X, "admm", lam=50, inner=2), [], np.empty_like(X)
    with pytest.warns(TrackingWarning, match="to the next"):
        for buffer[:] in Y:
            tracker.update(buffer)
            sizes.append(len(pickle.dumps(tracker)))
    assert sizes[-1] < 1.05 * sizes[10]


def test_the_figure_shows_what_was_put_in():
    signs = (-1) ** np.arange(N)
    left, right = plots.residual_checks(*draw(T=400, hidden=1, b=signs), axes=Figure().subplots(2))
    shown = left.images[0].get_array()
    assert shown[:4, :4].mean() == pytest.approx(1 / 4, abs=0.05)  # from the inverse of I + 11ᵀ
    assert abs(shown[4:]).mean() < 0.03
    left, right = plots.residual_checks(*draw(C=10, rho=0.6), axes=Figure().subplots(2))
    assert np.mean([bar.get_height() for bar in right.patches]) == pytest.approx(0.6, abs=0.07)
    assert left.images[0].get_array().mask.all()


def test_records_of_adoptions_have_no_instruments():
    with pytest.raises(ValueError, match="unrelated to the noise"):
        dsem.track_cascades(simulate_diffusion(C=20, T=2).cascades, method="iv")
