"""Students' copies of lesson 3, as the releases handed it out and as the course does today."""

import ast
import json
from pathlib import Path

import pytest

from dsem_edu.cli import course
from dsem_edu.exercises import registry

RELEASES = Path(__file__).resolve().parents[1] / "release"
ANSWERS = json.loads((RELEASES / "17b2cce" / "lessons.json").read_bytes())["03_ista"]["answers"]


class Copy:
    """A notebook that a test edits as a student would."""

    def __init__(self, data):
        self.content = json.loads(data)
        self.cells = self.content["cells"]
        for cell in self.cells:
            cell["source"] = "".join(cell["source"])

    def find(self, text):
        return next(cell for cell in self.cells if text in cell["source"])

    def write(self, name, source):
        cell = self.find(f"def {name}(")
        node = next(n for n in ast.parse(cell["source"]).body if getattr(n, "name", "") == name)
        blank = ast.get_source_segment(cell["source"], node)
        cell["source"] = cell["source"].replace(blank, source)
        return self

    def solve(self, *names):
        for name in names or ANSWERS:
            self.write(name, ANSWERS[name])
        return self

    def add(self, source, kind="code", after=None):
        cell = {"cell_type": kind, "id": f"new-{len(self.cells)}", "metadata": {}, "source": source}
        cell |= {"execution_count": None, "outputs": []} if kind == "code" else {}
        self.cells.insert(
            self.cells.index(self.find(after)) + 1 if after else len(self.cells), cell
        )
        return self

    def save(self, path):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(self.content, indent=1), encoding="utf-8")
        return path


@pytest.fixture(scope="session")
def released():
    """Return a new copy of a release's handout, which has no solutions."""
    return lambda name="17b2cce": Copy((RELEASES / name / "handout-03_ista.json").read_bytes())


@pytest.fixture(scope="session")
def todays():
    files = course.contents(course.shipped())
    return lambda name="03_ista.ipynb": Copy(files[name])


@pytest.fixture
def own_exercise(tmp_path, monkeypatch):
    """An instructor's file, which adds an exercise to lesson 3."""
    monkeypatch.setattr(registry, "_registered", {})
    path = tmp_path / "our_exercises.py"
    path.write_text(
        "from dsem_edu.exercises import Exercise, register\n"
        "def in_degree(A):\n"
        "    return (A != 0).sum(axis=1)\n"
        "def cases(rng):\n"
        "    return [(rng.integers(0, 2, (N, N)),) for N in (3, 5, 12)]\n"
        'register(Exercise(in_degree, lesson="03_ista", cases=cases))\n',
        encoding="utf-8",
    )
    return path
