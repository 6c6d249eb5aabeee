"""What lesson 15 says of its screening rule, its lab and its cluster, where no cell prints it."""

from pathlib import Path

import joblib
import nbformat
import numpy as np
import pytest
from scipy import sparse
from sklearn.linear_model import Lasso

import dsem_edu as dsem
from dsem_edu.exercises import grade
from dsem_edu.exercises.catalogue.scaling_up import solve_rows
from dsem_edu.experiments.crowd import simulate_crowd
from dsem_edu.labs import lab

LESSON = Path(__file__).resolve().parents[2] / "notebooks/15_scaling_up.ipynb"


def test_screening_does_not_change_scikit_learns_answer():
    rng = np.random.default_rng(0)
    Y = rng.random((30, 80)) * (rng.random((30, 80)) < 0.15)
    edges = solve_rows(sparse.csr_array(Y), range(1), lam=0.2)
    lasso = Lasso(0.2 / 80, positive=True, fit_intercept=False, tol=1e-12).fit(Y[1:].T, Y[0])
    assert len(edges) > 2
    assert np.allclose([edges.get((0, j), 0) for j in range(1, 30)], lasso.coef_, atol=1e-6)


@pytest.mark.parametrize("kind", [int, np.int32, np.int64])
def test_the_keys_of_an_answer_may_hold_any_kind_of_integer(kind):
    def answer(Y, rows, lam):
        return {(kind(i), kind(j)): weight for (i, j), weight in solve_rows(Y, rows, lam).items()}

    assert grade("solve_rows", answer).passed


def test_a_wrong_dictionary_is_shown_with_the_key_that_is_wrong():
    verdict = grade("solve_rows", lambda *arguments: solve_rows(*arguments) | {(2, 0): 0.0})
    assert "should not hold `(2, 0)`" in verdict.message
    assert "expected: {(1, 0): 0.4}" in str(verdict)


@pytest.mark.parametrize(
    ("setting", "speedup"),
    [
        ({}, "5.8"),
        ({"blocks": 10}, "4.2"),
        ({"blocks": 1000}, "1.9"),
        ({"busy": True}, "3.2"),
        ({"busy": True, "workers": 32}, "3.2"),
    ],
)
def test_the_lab_shows_what_its_explanation_says(setting, speedup, request):
    made = lab("workers")
    request.addfinalizer(made.close)
    assert f"speed-up of {speedup}." in made.set(**setting).readout


def test_the_dask_cell_runs_when_it_is_switched_on(capsys):
    cells = nbformat.read(LESSON, as_version=4).cells
    (source,) = [cell.source for cell in cells if cell.source.startswith("USE_DASK = False")]
    crowd, _ = simulate_crowd(50)
    names = {"dsem": dsem, "joblib": joblib, "np": np, "crowd": crowd}
    names["network"] = dsem.track_cascades(crowd, n_jobs=1)
    exec(source.replace("False", "True", 1), names)
    assert "The cluster found the same network: True." in capsys.readouterr().out
