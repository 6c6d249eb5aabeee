"""An attempt runs what its function needs, and nothing else."""

import pytest

from dsem_edu.handouts.attempts import Program

CHECK = 'check("f", f)'


def results(*sources):
    """Return f(1) for each attempt at f. The lesson's demonstrations would raise an error."""
    cells = [{"cell_type": "code", "source": source, "metadata": {}} for source in sources]
    values = []
    for attempt in Program(cells).attempts("f"):
        namespace = {}
        for _, statement in attempt.statements:
            exec(statement, namespace)
        values.append(eval(attempt.function, namespace)(1))
    return values


@pytest.mark.parametrize(
    "sources",
    [
        ["x = demo()", "def f(x):\n    return x + 1", CHECK, "lab(f)"],
        ["k = demo()", "k = 1", "def f(x):\n    return x + k", CHECK, "k = demo()"],
        ["def f(x):\n    return g(x)", CHECK, "def g(x):\n    return 2 * x"],
        ["k = 0\nfor _ in range(2):\n    k += 1", "f = lambda x: k * x"],
        ["t = []\nt.append(0)\nt[0] = 2", "def f(x):\n    return t[0]"],
        ["import math\nmath.demo()", "def f(x):\n    return math.ceil(x + 0.5)"],
        ["λ = 'é'; k = 2; x = demo()", "def f(x):\n    return k"],
        ["from math import *", "def f(x):\n    return ceil(x + 0.5)"],
        ["import functools", "@functools.cache\ndef f(x):\n    return 2 * x"],
        ["%matplotlib inline\n!ls\nk = 2", "%%time\ndef f(x):\n    return k * x"],
        ["def mine(x):\n    return 2 * x", 'check("f", mine)'],
        ["def f(x):\n    return 2 if x == 0 else f(x - 1)", "def broken(:"],
        ["class Two:\n    k = 2", "def f(x):\n    return [Two.k for _ in 'a'][0]"],
    ],
)
def test_the_function_gets_what_it_needs(sources):
    assert results(*sources) == [2]


def test_each_version_is_tried_from_the_bottom_up():
    assert results("def f(x): return 1", CHECK, CHECK, "def f(x): return 2") == [2, 1]


def test_an_instructors_solution_in_the_notebook_is_no_attempt():
    assert results("def f(x): return 2\nregister(Exercise(f))", "def f(x) return", CHECK) == []


def test_an_answer_below_the_declaration_in_its_cell_is_an_attempt():
    declared = "def f(x): return 1\nregister(Exercise(f))"
    assert results(f"{declared}\ndef f(x): return 2\n{CHECK}") == [2]
