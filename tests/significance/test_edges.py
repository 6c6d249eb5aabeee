"""Standard errors against finite differences and regression, and what the test promises."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control

import dsem_edu as dsem
from dsem_edu.cascades import EvidenceWarning
from dsem_edu.significance.discoveries import cutoff
from dsem_edu.significance.doubts import summed
from dsem_edu.significance.refit import Profile, estimates, refit


@pytest.fixture(scope="module")
def small():
    return dsem.simulate("static", N=8, C=40, T=60)


def test_the_cutoff_is_scipys_rule():
    for rng in map(np.random.default_rng, range(20)):
        p = rng.random(40) ** rng.uniform(1, 6)
        assert np.array_equal(p <= cutoff(p, 0.1, 40), false_discovery_control(p) <= 0.1)


@pytest.mark.parametrize("pooled", [True, False])
def test_the_derivatives_are_those_of_the_likelihood_row_by_row(small, pooled):
    Y, X = np.hstack(small.Y[:2]), np.tile(small.X, 2)

    def value(A):
        rows = zip(Y - A @ Y, X, strict=True)
        variance = np.array([np.mean((r - x * (r @ x) / (x @ x)) ** 2) for r, x in rows])
        variance[:] = variance.mean() if pooled else variance
        return 80 * (np.log(variance).sum() / 2 - np.log(np.linalg.det(np.eye(8) - A)))

    A, edges = small.A[0], (np.array([0, 0, 1, 3]), np.array([1, 2, 0, 5]))
    profile = Profile(summed(small.Y[:2], small.X), A, pooled)
    steps = 1e-4 * np.eye(64).reshape(8, 8, 8, 8)[edges]
    slopes = [(value(A + d) - value(A - d)) / 2e-4 for d in steps]
    curves = [
        [value(A + d + e) - value(A + d - e) - value(A - d + e) + value(A - d - e) for e in steps]
        for d in steps
    ]
    assert profile.gradient[edges] == pytest.approx(slopes, rel=1e-5)
    L = profile.factor(edges)
    assert pytest.approx(np.array(curves) / 4e-8, abs=1e-3) == L @ L.T


def test_without_feedback_the_errors_are_a_regressions(small):
    Y, X, support = small.Y[0], small.X, np.zeros((8, 8), dtype=bool)
    support[0, 1:3] = True
    profile = refit(Profile(summed([Y], X), np.zeros((8, 8)), pooled=False), support)
    weights, stderr = estimates(profile, support)
    design = np.column_stack([Y[1], Y[2], X[0]])
    solution, squares, *_ = np.linalg.lstsq(design, Y[0])
    errors = np.sqrt(np.linalg.inv(design.T @ design).diagonal() * squares / 40)
    assert weights[0, 1:3] == pytest.approx(solution[:2], abs=1e-3)
    assert stderr[0, 1:3] == pytest.approx(errors[:2], rel=1e-2)


def test_on_the_teaching_preset_it_keeps_its_promises():
    data = dsem.simulate("static", T=250)
    fit, A = dsem.significant_edges(data.Y, data.X), data.A[0]
    assert dsem.relative_error(fit.A, A) <= 0.0015
    assert dsem.precision(fit.A, A) >= 0.92
    assert np.mean((abs(fit.A - A) <= 1.96 * fit.stderr)[A != 0]) >= 0.9
    pairs = ~np.eye(64, dtype=bool)
    assert np.array_equal(fit.A[pairs] != 0, false_discovery_control(fit.p[pairs]) <= 0.05)


def test_the_units_do_not_matter(small):
    fit, scaled = (dsem.significant_edges(k * small.Y, small.X / k) for k in (1, 1e6))
    assert pytest.approx(fit.A, abs=1e-4) == scaled.A


def test_unequal_noise_makes_no_edges():
    rng = np.random.default_rng(0)
    X, noise = rng.uniform(0, 3, (8, 80)), np.geomspace(0.5, 2, 8)[:, None]
    fits = [dsem.significant_edges(X + noise * E, X) for E in rng.normal(size=(10, 40, 8, 80))]
    assert sum(fit.A.any() for fit in fits) <= 2


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda Y, X: (Y[:2], X), "Too few data"),
        (lambda Y, X: (Y[0, :, :5], X[:, :5]), "at least 18 cascades"),
        (lambda Y, X: (Y + 3, X), "Subtract each row's mean"),
        (lambda Y, X: (dsem.simulate(N=8, C=40, T=60).Y, X), "two halves"),
    ],
)
def test_it_says_when_it_cannot_be_trusted(small, spoil, message):
    with pytest.warns(EvidenceWarning) as caught:
        fit = dsem.significant_edges(*spoil(small.Y, small.X))
    assert message in repr(fit)
    assert fit.notes == tuple(str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda Y, X: (Y, X, 5), "such as 0.05"),
        (lambda Y, X: (Y[0].T, X), "transposed"),
        (lambda Y, X: (Y * np.nan, X), "NaN"),
        (lambda Y, X: (Y * np.arange(8)[:, None], X), "Row 0"),
        (lambda Y, X: (Y[:, [0, 1, 2, 3, 4, 5, 6, 2]], X), "copies"),
        (lambda Y, X: (np.ones((500, 2)), np.ones((500, 2))), "400 nodes"),
    ],
)
def test_bad_input_is_refused(small, spoil, message):
    with pytest.raises(ValueError, match=message):
        dsem.significant_edges(*spoil(small.Y, small.X))


@pytest.mark.parametrize("method", ["mle", "iv"])
def test_data_frames_are_matched_by_their_labels(small, method):
    nodes, cascades = list("abcdefgh"), [f"c{c}" for c in range(40)]
    frames = [pd.DataFrame(Y, nodes, cascades) for Y in small.Y]
    frames[1:] = [
        frame.sample(frac=1, random_state=t).sample(frac=1, axis=1, random_state=t)
        for t, frame in enumerate(frames[1:])
    ]
    X = pd.DataFrame(small.X, nodes, cascades).iloc[::-1, ::-1]
    with warnings.catch_warnings(action="ignore", category=EvidenceWarning):
        expected = dsem.significant_edges(small.Y, small.X, method=method)
        fit = dsem.significant_edges(iter(frames), X, method=method)
        assert dsem.significant_edges(frames[0], X).nodes == tuple(nodes)
    assert fit.nodes == tuple(nodes)
    assert pytest.approx(expected.A, abs=1e-6) == fit.A


def test_instruments_too_doubt_a_network_that_changes():
    data = dsem.simulate(N=8, C=40, T=200)
    with pytest.warns(EvidenceWarning):
        assert "two halves" in repr(dsem.significant_edges(data.Y, data.X, method="iv"))


def test_an_edge_missed_for_lack_of_data_is_not_taken_for_a_hidden_cause():
    data = dsem.simulate("static", N=32, T=3)
    with pytest.warns(EvidenceWarning, match="Too few"):
        assert len(dsem.significant_edges(data.Y, data.X).notes) == 1
