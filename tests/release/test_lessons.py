"""A student's copy of a released lesson runs on today's package, and right answers still pass.

The releases' copies of one lesson are much alike. So a long run or a lab that an earlier copy has
had, with the same arguments, is not computed again.
"""

import ast
import copy
import hashlib
import inspect
import json
import pickle
import re
import sys
import types
from pathlib import Path

import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from PIL import Image

import dsem_edu as dsem
from dsem_edu.labs import Lab

RELEASES = {
    record.parent.name: json.loads(record.read_text(encoding="utf-8"))
    for record in sorted(Path(__file__).parent.glob("*/lessons.json"))
}
BROWSERS = 'load("browsers")'
NAMES = sorted({name for lessons in RELEASES.values() for name in lessons})


def answered(cell, answers):
    """Return the cell with the release's answers in place of its blanks."""
    filled = cell
    for node in ast.parse(cell).body:
        if isinstance(node, ast.FunctionDef) and node.name in answers:
            filled = filled.replace(ast.get_source_segment(cell, node), answers[node.name])
    return filled


def run(cell, namespace):
    """Run a cell, and return the value of its last line, which a notebook would show."""
    tree = ast.parse(cell)
    last = tree.body.pop() if tree.body and isinstance(tree.body[-1], ast.Expr) else None
    exec(compile(tree, "<cell>", "exec"), namespace)
    return last and eval(compile(ast.Expression(last.value), "<cell>", "eval"), namespace)


def once(function):
    """Return `function`, made to give a copy of its result when it gets the same call again."""
    results = {}

    def call(*arguments, **options):
        given = inspect.signature(function).bind(*arguments, **options).arguments
        given.update(given.pop("options", {}))
        try:
            text = b"".join(name.encode() + pickle.dumps(given[name]) for name in sorted(given))
        except (pickle.PicklingError, AttributeError, TypeError):
            return function(*arguments, **options)
        if b"student" in text:  # A pickle holds only the name of a notebook's function.
            return function(*arguments, **options)
        key = hashlib.sha256(text).digest()
        if key not in results:
            results[key] = function(*arguments, **options)
        return copy.deepcopy(results[key])

    return call


def draw_only(figure, file, **options):
    """Lay out and draw a figure, which finds any fault in it, but make no picture of it."""
    figure.draw_without_rendering()
    Image.new("RGB", (1, 1)).save(file, "png")


# A later version may warn about a result that the release gave in silence.
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", NAMES)
def test_a_students_copy_runs(name, shrink, tmp_path, monkeypatch, capsys):
    smaller = shrink(monkeypatch)
    monkeypatch.setattr(Figure, "savefig", draw_only)
    monkeypatch.setattr(dsem, "track", once(dsem.track))
    labs_seen = []
    for release, lessons in RELEASES.items():
        if name not in lessons:
            continue
        cells, answers = lessons[name]["cells"], lessons[name]["answers"]
        (tmp_path / release).mkdir()
        monkeypatch.chdir(tmp_path / release)
        monkeypatch.setitem(sys.modules, "student", student := types.ModuleType("student"))
        student.display = print
        if name[:2] in ("12", "13"):  # These name no feature, so a tenth of the features will do.
            cells = [cell.replace(BROWSERS, f"{BROWSERS}.select(min_size=15)") for cell in cells]
        for cell in map(smaller, cells):
            if re.fullmatch(r'lab\("\w+"\)', cell):  # tests/labs makes that very call.
                continue
            if cell.startswith("lab(") and "\n" not in cell:
                if (cell, answers) in labs_seen:
                    continue
                labs_seen.append((cell, answers))
            # An exercise's cell is run blank and then answered, as a student runs it.
            for version in dict.fromkeys([cell, answered(cell, answers)]):
                shown = run(version, vars(student))
            if isinstance(shown, Lab):
                assert shown._repr_mimebundle_()
                assert not shown.problem, release
            pyplot.close("all")
        printed = capsys.readouterr().out
        assert [each for each in answers if f"✓ {each}: passed" not in printed] == [], release
