"""`mine` brings a saved answer if it passes, and otherwise says why the reference stands in."""

import json
import sys
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
import pytest

from dsem_edu.exercises import Exercise, check, grade, guard, mine, registry, saved
from dsem_edu.labs.jobs import guarded
from dsem_edu.solvers import Estimate


def double(x):
    return 2 * x


def quadruple(x):
    return 4 * x


def halvings(A, b):
    while True:
        A, b = A / 2, b / 2
        yield Estimate(A, b)


@pytest.fixture(autouse=True)
def course(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(saved, "_endless", set())
    first = Exercise(double, lesson="first", cases=lambda rng: [(3,), (-1.5,)], seconds=0.2)
    second = replace(first, solution=quadruple, lesson="second")
    third = Exercise(halvings, lesson="third", cases=lambda rng: [(np.eye(2), np.ones(2))])
    monkeypatch.setattr(registry, "_registered", {e.name: e for e in (first, second, third)})


def save(lesson, *sources):
    cells = [{"cell_type": "code", "metadata": {}, "source": source} for source in sources]
    Path(f"{lesson}.ipynb").write_text(json.dumps({"cells": cells}), encoding="utf-8")


def test_only_the_answer_and_what_it_uses_are_run(capsys):
    save(
        "first",
        "%pip install nothing\nTWO = 2",
        "open('ran', 'w').close()",
        "def double(x):\n    print(x)\n    display(x)\n    return TWO * x\ncheck('double', double)",
    )
    before = sys.gettrace()
    function = mine("double")
    assert function(21) == 42
    assert function.__globals__["TWO"] == 2
    assert sys.gettrace() is before
    assert capsys.readouterr().out == "Using your own double, from first.ipynb.\n"
    assert not Path("ran").exists()


@pytest.mark.parametrize(
    ("source", "why"),
    [
        (None, "no answer of yours is saved in first.ipynb in this folder"),
        ("def double(x):\n    raise NotImplementedError", "no answer of yours is saved"),
        ("double = mine('double')", "no answer of yours is saved"),
        ("def double(x):\n    return 3 * x", "does not pass"),
        ("def double(x):\n    raise SystemExit", "does not pass"),
        ("def double(x):\n    while True: x += 1", "too long"),
        ("k = 0\nwhile True: k += 1\ndef double(x): return k", "too long"),
        ("def double(x)\n    return 2 * x", "syntax error"),
    ],
)
def test_the_reference_stands_in(source, why, capsys):
    if source:
        save("first", "from dsem_edu.exercises import mine", source)
    assert mine("double") is double
    (line,) = capsys.readouterr().out.splitlines()
    assert line.startswith("Using the course's double, since ")
    assert why in line


@pytest.mark.parametrize("body", ["return x + x", "return x", "while True: pass"])
def test_an_answer_may_use_one_that_its_lesson_brought(body, capsys):
    save("first", f"def double(x):\n    {body}")
    save(
        "second",
        "from dsem_edu.exercises import mine\ndouble = mine('double')",
        "def quadruple(x):\n    return double(double(x))",
    )
    function = mine("quadruple")
    assert function(1) == 4
    assert (function.__globals__["double"] is double) == (body != "return x + x")
    assert capsys.readouterr().out == "Using your own quadruple, from second.ipynb.\n"


def test_an_answer_that_is_saved_again_is_read_again():
    save("first", "def double(x):\n    while True: pass")
    assert mine("double") is double
    save("first", "def double(x):\n    return x + x")
    assert mine("double") is not double


def test_marking_gets_the_reference(monkeypatch):
    save("first", "def double(x):\n    return x + x")
    monkeypatch.setattr(saved, "_marking", False)  # so that it is put back
    saved.use_references()
    assert mine("double") is double


def test_a_plain_pair_serves_as_an_estimate(capsys):
    source = "def halvings(A, b):\n    while True:\n        A, b = A / 2, b / 2\n        yield A, b"
    save("third", source)
    notebook = {"guard": guard, "start": (np.eye(2), np.ones(2))}
    exec(source, notebook)
    original = notebook["halvings"]
    check("halvings", original)
    exec("with guard(halvings):\n    b = next(halvings(*start)).b", notebook)
    assert "✓ halvings: passed" in capsys.readouterr().out
    assert notebook["b"].tolist() == [0.5, 0.5]
    assert notebook["halvings"] is original
    for function in (mine("halvings"), guarded(original)):
        assert [each.b[0] for each in islice(function(*notebook["start"]), 2)] == [0.5, 0.25]
    swapped = grade("halvings", lambda A, b: ((b, A) for A, b in halvings(A, b)))
    assert "wrong order" in swapped.message


def test_the_result_of_fill_diagonal_is_named(capsys):
    def assigned(Sigma, Q, xx, A, b):
        G = A @ Sigma
        G = np.fill_diagonal(G, 0)
        return -G, b

    def in_place(Sigma, Q, xx, A, b):
        G = A @ Sigma
        np.fill_diagonal(G, 0)
        return -G, b

    assert "`np.fill_diagonal(G, 0)` changes" in grade("loss_gradient", assigned).message
    assert "returns None" not in grade("loss_gradient", in_place).message
    with guard(assigned):
        assigned(*[np.eye(2)] * 5)
    assert "returns None" in capsys.readouterr().out
