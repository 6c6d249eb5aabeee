"""The sample exam can be marked by the guide's recipe, and its answers are right."""

import ast
import csv
import subprocess
import sys
import tomllib
from itertools import islice
from pathlib import Path

import cvxpy as cp
import nbformat
import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
ANSWERS = ROOT / "exam" / "part_one_answers.py"


@pytest.fixture(scope="module")
def sources():
    text = ANSWERS.read_text(encoding="utf-8")
    functions = [node for node in ast.parse(text).body if isinstance(node, ast.FunctionDef)]
    return {node.name: ast.get_source_segment(text, node) for node in functions[:4]}


def test_right_answers_earn_their_marks_and_blank_ones_do_not(sources, tmp_path):
    for student in ("ada", "ben"):
        notebook = nbformat.read(ROOT / "exam" / "part_one.ipynb", 4)
        for cell in notebook.cells if student == "ada" else []:
            if cell.source.startswith("def "):
                answer = sources[cell.source[4:].partition("(")[0]]
                cell.source = f"from collections.abc import Iterator\n{answer}"
            cell.source = cell.source.replace("…", "A delay travels with the arrows.")
        (tmp_path / "submissions" / student).mkdir(parents=True)
        nbformat.write(notebook, tmp_path / "submissions" / student / "part_one.ipynb")
    command = ["grade", "submissions", "--exercises", str(ANSWERS), "--out", "marks.csv"]
    subprocess.run([sys.executable, "-m", "dsem_edu", *command], cwd=tmp_path, check=True)
    rows = csv.DictReader((tmp_path / "marks.csv").read_text("utf-8-sig").splitlines())
    assert {row["student"]: row["total"] for row in rows} == {"ada": "4", "ben": "0"}
    feedback = (tmp_path / "marks-feedback" / "ada.txt").read_text("utf-8")
    assert feedback.count("A delay travels with the arrows.") == 4


def test_the_answers_agree_with_independent_ones(sources):
    answers = {}
    exec("import numpy as np\nfrom typing import Iterator\n" + "\n".join(sources.values()), answers)
    rng = np.random.default_rng(0)

    A = rng.uniform(0, 0.2, (4, 4))
    paths = sum(np.linalg.matrix_power(A, hops) for hops in range(60))
    assert np.allclose(answers["knock_on_delays"](A, 1, 2.0), 2 * paths[:, 1])

    Ys, days = rng.normal(size=(3, 2, 5)), np.array([1, 2, 6])
    direct = sum(0.8 ** (6 - day) * Y @ Y.T for Y, day in zip(Ys, days, strict=True))
    assert np.allclose(answers["uneven_sum"](Ys, days, 0.8), direct)

    G, z = rng.normal(size=4), cp.Variable(4)
    penalty = 0.8 * cp.norm1(z) + 3 / 2 * cp.sum_squares(z)
    cp.Problem(cp.Minimize(cp.sum_squares(z - G) / 2 + 0.5 * penalty)).solve(solver="CLARABEL")
    assert np.allclose(answers["elastic_prox"](G, 0.5, 0.8, 3), z.value, atol=1e-4)

    S, r = A @ A.T + np.eye(4), np.array([3.0, -2.0, 0.2, 1.0])
    cp.Problem(cp.Minimize(cp.quad_form(z, S) / 2 - r @ z + 0.5 * cp.sum(z)), [z >= 0]).solve(
        solver="CLARABEL"
    )
    *_, last = islice(answers["positive_ista"](S, r, 0.5), 100)
    assert np.allclose(last, z.value, atol=1e-4)


def test_it_is_not_among_what_the_wheel_carries():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    carried = project["tool"]["hatch"]["build"]["targets"]["wheel"]["include"]
    assert not any(ANSWERS.is_relative_to(ROOT / each.lstrip("/")) for each in carried)
