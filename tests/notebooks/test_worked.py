"""Each lesson as a student meets it, gets it wrong, runs it again and leaves it."""

import ast
import copy
import inspect
import re
import sys
import time
import types
import warnings
from collections import defaultdict

import cloudpickle
import matplotlib as mpl
import pytest
from matplotlib import pyplot

from dsem_edu import plots
from dsem_edu.exercises import grade, timing

LOOP_NAMES = {"i", "j", "k", "t"}  # A student's own loop may overwrite these at any time.
BODIES = {
    "blank": "raise NotImplementedError",
    "wrong": "return _mistake(*arguments, **options)",
    "of the wrong type": "return 'text'",
    "crashing": "return [][0]",
    "endless": "while True: _spend_a_second()",
}


@pytest.fixture(scope="module")
def helpers(load):
    return load("tests/notebooks/sitting.py")


@pytest.fixture(scope="module")
def sitting(notebook, exercises, helpers, shrink, tmp_path_factory):
    """The lesson, run once with its solutions. nbval has its full sizes and renders its figures."""
    mpl.use("agg")
    with pytest.MonkeyPatch.context() as patch, mpl.rc_context():
        patch.chdir(tmp_path_factory.mktemp("lesson"))
        patch.setitem(sys.modules, "student", student := types.ModuleType("student"))
        patch.setattr(plots, "show", lambda figure, *, alt: pyplot.close("all"))
        student.display = print
        smaller, notebook = shrink(patch), copy.deepcopy(notebook)
        for cell in notebook.cells:
            cell.source = smaller(cell.source)
        cloudpickle.register_pickle_by_value(student)  # Workers get functions as from a kernel.
        yield helpers.Sitting(notebook, exercises, vars(student))
        cloudpickle.unregister_pickle_by_value(student)
    pyplot.close("all")


def definition(notebook, name):
    """Return the one cell that defines a function, and the definition."""
    found = [
        (cell, node)
        for cell in notebook.cells
        if cell.cell_type == "code" and f"def {name}(" in cell.source
        for node in ast.parse(cell.source).body
        if isinstance(node, ast.FunctionDef) and node.name == name
    ]
    assert len(found) == 1, f"the lesson should define {name} once"
    return found[0]


def test_no_exercise_passes_as_it_is_written(notebook, exercises):
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    namespace = {}
    for line in re.findall(r"^(?:import .*|from \S+ import (?:\([^)]*\)|.*))$", code, re.M):
        exec(line, namespace)
    for exercise in exercises:
        cell, node = definition(notebook, exercise.name)
        exec(ast.get_source_segment(cell.source, node), namespace)
        written = namespace[exercise.name]
        assert list(inspect.signature(written).parameters) == exercise.parameters
        assert grade(exercise, written).status != "passed"

    stored = "\n".join(
        output.get("data", {}).get("text/plain", "")
        for cell in notebook.cells
        for output in cell.get("outputs", [])
    )
    for exercise in exercises:
        assert re.search(rf"[○✗] {exercise.name}: (blank|not right yet)\. ", stored)
        assert f"✓ {exercise.name}:" not in stored


def test_with_the_solutions_filled_in_every_check_passes(sitting, exercises):
    printed = "".join(cell.printed for cell in sitting.cells.values())
    assert not re.findall(r"^[✗○] .*", printed, re.M)
    assert not any(sitting.labs), "a lab shows a failure as a sentence, where nbval cannot see it"
    for exercise in exercises:
        assert f"✓ {exercise.name}: passed. " in printed
        assert f"{len(exercises)} of {len(exercises)} exercises passed" in printed


def test_a_name_that_cells_share_has_one_meaning(sitting):
    bound, taken = defaultdict(set), defaultdict(set)
    for number, cell in sitting.cells.items():
        for part in cell.statements:
            if not isinstance(part.node, ast.Import | ast.ImportFrom):
                for name in part.binds:
                    bound[name].add(number)
        for name in cell.inputs:
            taken[name].add(number)
    faults = [
        f"{name} is set in cells {sorted(bound[name])} and used by cells {sorted(users)}"
        for name, users in taken.items()
        if len(bound[name]) > 1 or name in LOOP_NAMES
    ]
    assert not faults, "Running a cell again, or a student's loop, would change:\n" + "\n".join(
        faults
    )


def test_any_cell_can_be_run_again(sitting, helpers):
    for number, cell in reversed(sitting.cells.items()):
        # A cell whose inputs are as they were does what it did.
        now = {name: helpers.fingerprint(sitting.names[name]) for name in cell.inputs}
        if changed := [name for name in now if now[name] != cell.inputs[name]]:
            again = "".join(sitting.run(part) for part in cell.statements)
            assert again == cell.printed, f"cell {number} depends on the state of {changed}"


class Hung(BaseException):
    """Nothing stopped an endless function."""


@pytest.mark.parametrize("kind", BODIES)
def test_a_students_mistake_stops_no_cell(sitting, exercises, kind, monkeypatch):
    spent = 0

    def spend_a_second():
        """Move the checker's clocks on, so that the real time limit costs no time."""
        nonlocal spent
        if (spent := spent + 1) > 200:
            raise Hung("put this use of the student's function in `with guard(...):`")

    clocks = types.SimpleNamespace(
        thread_time=lambda: time.thread_time() + spent,
        perf_counter=lambda: time.perf_counter() + spent,
    )
    monkeypatch.setattr(timing, "time", clocks)
    monkeypatch.setattr("builtins._spend_a_second", spend_a_second, raising=False)
    for exercise in exercises:
        spent = 0
        monkeypatch.setattr("builtins._mistake", exercise.mistakes[0].function, raising=False)
        source = f"def {exercise.name}(*arguments, **options):\n    {BODIES[kind]}"
        with warnings.catch_warnings(action="ignore"):  # A wrong answer may well earn a warning.
            # tests/labs gives every lab a blank function and one that crashes.
            printed = sitting.retry(exercise.name, source, labs=kind in ("wrong", "endless"))
        verdict = "○ {}: blank." if kind == "blank" else "✗ {}: not right yet."
        assert verdict.format(exercise.name) in printed
