"""The friends' lab draws the tracker's estimates, or the student's."""

import numpy as np
import pytest

import dsem_edu as dsem
from dsem_edu.exercises.catalogue.inexact import inexact_tracker
from dsem_edu.labs import lab
from dsem_edu.synthetic import friends


@pytest.fixture
def open_lab(request):
    def opened(**options):
        made = lab("friends", **options)
        request.addfinalizer(made.close)
        return made

    return opened


def graph(made):
    """Return the title of the estimate's drawing, and its key."""
    ax = made._canvas.figure.axes[1]
    return ax.get_title(), [text.get_text() for text in ax.texts[:3]]


def test_it_shows_the_trackers_run(open_lab):
    made, data = open_lab(), friends()
    assert "Week 55: 10 edges found, 0 false, 0 missed." in made.readout
    made.set(beta=0.95, lam=30, inner=3, t=61)
    run = dsem.track(data.Y, data.X, "fista", beta=0.95, lam=30, inner=3)
    np.testing.assert_allclose(made.result.mse, dsem.mse(run.A, data.A))
    np.testing.assert_allclose(made.result.estimate_at(61)[1], run.A[60], atol=1e-6)
    assert "Week 61: 8 edges found, 2 false, 2 missed." in made.readout
    assert graph(made) == ("The tracker's estimate", ["8 found", "2 false", "2 missed"])


def test_the_students_estimates_are_the_ones_drawn(open_lab):
    def backwards(Ys, X, beta, lam, k):
        for A, b in inexact_tracker(Ys, X, beta, lam, k):
            yield A.T, b

    made = open_lab(student=backwards)
    assert graph(made) == ("Your tracker's estimate", ["0 found", "10 false", "10 missed"])
    assert made.readout.startswith("Week 55: 0 edges found, 10 false")
    assert "the course's 0.0018" in made.readout
    right = open_lab(student=inexact_tracker).set(inner=2, lam=50)
    np.testing.assert_allclose(right._job.yours.result.mse, right.result.mse)


def stops_early(Ys, X, beta, lam, k):
    yield from inexact_tracker(Ys[:100], X, beta, lam, k)


def returns(Ys, X, beta, lam, k):
    return next(inexact_tracker(Ys, X, beta, lam, k))


def diverges(Ys, X, beta, lam, k):
    for _ in Ys:
        yield np.full((8, 8), np.nan), np.zeros(8)


def scribbles(Ys, X, beta, lam, k):
    X *= 2
    yield


@pytest.mark.parametrize(
    ("student", "advice"),
    [
        (stops_early, "100 estimate"),
        (returns, "must yield"),
        (diverges, "NaN"),
        (scribbles, "read-only"),
    ],
)
def test_the_course_stands_in_for_a_broken_tracker_and_says_so(open_lab, student, advice):
    made = open_lab(student=student)
    assert advice in made.problem
    assert graph(made) == ("The tracker's estimate", ["10 found", "0 false", "0 missed"])


@pytest.mark.parametrize(
    ("method", "controls"),
    [("ista", "beta lam inner t"), ("online-fista", "beta lam t"), ("sgd", "lam t")],
)
def test_each_method_has_the_sliders_that_it_uses(open_lab, method, controls):
    made = open_lab(method=method)
    assert list(made.controls) == controls.split()
    assert "10 edges found" in made.readout
