"""What every check recognises, whichever exercise it is for."""

import dataclasses
import itertools
import sys
from collections import namedtuple

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays
from scipy import sparse

from dsem_edu.exercises import Exercise, Mistake
from dsem_edu.exercises.judging import grade
from dsem_edu.solvers import Estimate, Loss, Statistics

Pair = namedtuple("Pair", "A b")


def matrices(rng):
    return [(rng.normal(size=(N, N)),) for N in (2, 3, 6)]


def exercise(solution, **options):
    return Exercise(solution, lesson="test", **{"cases": matrices, **options})


def hollow(M):
    return M - np.diag(np.diag(M))


def split(M):
    return hollow(M), np.diag(M)


def halving(M):
    while True:
        M = M / 2
        yield M


def hollow_in_place(M):
    np.fill_diagonal(M, 0)
    return M


def hollow_without_return(M):
    M = hollow(M)


def halving_one_array(M):
    M = M.copy()
    while True:
        M /= 2
        yield M


def spinning(M):
    while True:
        try:
            M = M + 1
        except Exception:
            yield M


def named(M):
    return Pair(*split(M))


def table(M):
    return pd.DataFrame({"node": [f"n{i}" for i in range(len(M))], "weight": M[0]})


@pytest.mark.parametrize(
    ("solution", "attempt", "words"),
    [
        (hollow, hollow_in_place, "changed its input `M`"),
        (hollow, hollow_without_return, "`return` missing"),
        (hollow, lambda M: hollow(M).T, "transposed"),
        (hollow, lambda M: -hollow(M), "wrong sign"),
        (hollow, lambda M: abs(hollow(M) * 1), "sign"),
        (hollow, lambda M: M, "diagonal"),
        (hollow, lambda M: 2 * hollow(M), "constant factor"),
        (hollow, lambda M: hollow(M) / 0, "NaN"),
        (hollow, lambda M: M[0], "shape (2,), but should have shape (2, 2)"),
        (hollow, lambda M: "M", "should be an array, not `str`"),
        (hollow, split, "should be an array"),
        (hollow, halving, "should `return`"),
        (hollow, lambda M: hollow(M) + 1e-4, "wrong values"),
        (hollow, lambda M: hollow(M) + (len(M) > 3), "right on 2 of the 3"),
        (hollow, lambda M, N: M, "calls `hollow(M)`"),
        (hollow, np.eye(2), "without calling it"),
        (split, hollow, "tuple of 2 values"),
        (split, lambda M: split(M)[::-1], "wrong order"),
        (split, lambda M: (hollow(M), -np.diag(M)), "Part 2 of the result has the wrong sign"),
        (named, split, "type `Pair`"),
        (named, lambda M: Pair(M, np.diag(M)), "`A` of the result is right except"),
        (table, lambda M: table(M)[["node"]], "lacks `weight`"),
        (table, lambda M: table(M).assign(node="x"), "`node` of the result"),
        (halving, lambda M: M / 2, "should be an iterator"),
        (halving, lambda M: itertools.islice(halving(M), 3), "stops after 3"),
        (halving, lambda M: itertools.repeat(M / 2), "starts well, but item 2"),
        (halving, halving_one_array, "after yielding it"),
    ],
)
def test_a_usual_mistake_is_named(solution, attempt, words):
    verdict = grade(exercise(solution), attempt)
    assert verdict.status == "failed"
    assert words in verdict.message


@pytest.mark.parametrize(
    ("solution", "attempt"),
    [
        (hollow, lambda X: np.triu(X, 1) + np.tril(X, -1)),
        (hollow, lambda M: sparse.csr_array(hollow(M))),
        (hollow, lambda M: hollow_in_place(M.copy()) * (1 + 1e-12)),
        (split, named),
        (table, lambda M: table(M)[["weight", "node"]]),
        (halving, lambda M: (M / 2**k for k in itertools.count(1))),
    ],
)
def test_another_right_answer_passes(solution, attempt):
    assert grade(exercise(solution), attempt).status == "passed"


@pytest.mark.parametrize("attempt", [spinning, lambda M: list(itertools.cycle(halving(M)))])
def test_an_endless_loop_is_stopped(attempt):
    tracer = sys.gettrace()
    assert "was stopped" in grade(exercise(halving, seconds=0.05), attempt).message
    assert sys.gettrace() is tracer


def test_an_exception_shows_the_students_line_and_not_numpys():
    def attempt(M):
        M = M + 1
        return np.linalg.inv(M[:1])

    verdict = grade(exercise(hollow), attempt)
    assert "LinAlgError" in verdict.message
    assert "in attempt:\n    return np.linalg.inv(M[:1])" in verdict.detail


def test_a_known_mistake_is_recognised_by_what_it_does():
    task = exercise(hollow, mistakes=[Mistake(np.triu, "Only a triangle.")])
    assert grade(task, lambda M: M - np.tril(M, -1)).message == "Only a triangle."
    assert "expected: [[0, " in grade(task, np.tril).detail


def test_raising_the_same_error_everywhere_is_no_known_mistake():
    task = exercise(hollow, mistakes=[Mistake(lambda M: M[99], "Too far.")])
    assert "IndexError" in grade(task, lambda M: M[0, 0, 0]).message


def test_a_change_inside_an_argument_is_seen_and_spoils_no_later_check():
    start = Pair(np.eye(2), np.ones(2))

    def doubled(pair):
        return 2 * pair.A

    task = exercise(doubled, cases=lambda rng: [(start,)])
    assert "changed its input" in grade(task, lambda p: np.multiply(p.A, 2, out=p.A)).message
    assert np.array_equal(start.A, np.eye(2))


def test_filling_the_caches_of_a_loss_is_no_change_but_writing_to_its_sums_is():
    def stepped(loss, start):
        return start.A - 0.1 * loss.gradient(start).A

    def cases(rng):
        Y, X = rng.normal(size=(2, 3, 5))
        yield Loss(Statistics.empty(3).updated(Y, X, 1)), Estimate.initial(3)

    def cached(loss, start):
        assert loss.lipschitz > 0
        return loss.descend(start, 0.1).A

    def spoiling(loss, start):
        A = stepped(loss, start)
        loss.statistics.Sigma[0, 0] = 0
        return A

    task = exercise(stepped, cases=cases)
    assert grade(task, cached).status == "passed"
    assert "changed its input `loss`" in grade(task, spoiling).message


def test_a_judge_accepts_many_answers():
    def orthogonal(M):
        return np.linalg.qr(M).Q

    def judge(Q, M):
        return None if np.allclose(Q.T @ Q, np.eye(len(M))) else "Not orthogonal."

    task = exercise(orthogonal, judge=judge)
    assert grade(task, lambda M: np.eye(len(M))).status == "passed"
    assert grade(task, lambda M: M).message == "Not orthogonal."
    assert "should be an array" in grade(task, lambda M: "Q").message


def test_an_authors_slip_is_not_blamed_on_the_student():
    with pytest.raises(RuntimeError, match="reference solution"):
        grade(exercise(hollow, cases=lambda rng: [(None,)]), hollow)
    with pytest.raises(ValueError, match=r"\(A,\)"):
        grade(exercise(hollow, cases=lambda rng: [np.eye(2)]), hollow)
    for slip in ({"solution": lambda M: M}, {"hints": "One."}, {"cases": []}, {"mistakes": [abs]}):
        with pytest.raises(TypeError):
            dataclasses.replace(exercise(hollow), **slip)


LEAVES = st.none() | st.text() | st.floats() | arrays.arrays(float, arrays.array_shapes(max_side=3))
ANYTHING = st.recursive(LEAVES, lambda x: st.lists(x, max_size=3) | st.tuples(x, x), max_leaves=5)


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(ANYTHING, st.sampled_from([hollow, split, named, table, halving]))
def test_any_constant_answer_fails_without_an_exception(answer, solution):
    assert grade(exercise(solution), lambda M: answer).status == "failed"
