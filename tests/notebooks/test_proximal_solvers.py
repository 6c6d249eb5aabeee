"""What lessons 03 and 04 say of their labs and problems, and their solutions against other code."""

from itertools import islice

import numpy as np
import pytest
from sklearn.linear_model import Lasso

import dsem_edu as dsem
from dsem_edu.exercises import grade
from dsem_edu.exercises.catalogue import fista as lesson4
from dsem_edu.exercises.catalogue import ista as lesson3
from dsem_edu.exercises.catalogue._problems import problem
from dsem_edu.exercises.registry import find
from dsem_edu.labs import lab
from dsem_edu.labs.catalogue import acceleration, two_edges
from dsem_edu.labs.catalogue._plane import Plane
from dsem_edu.solvers import L1, Estimate, Loss, Statistics, admm, backtrack, fista, ista, solve


def first(iterates, count):
    return np.array([np.column_stack(estimate) for estimate in islice(iterates, count)])


@pytest.mark.parametrize("seed", range(3))
def test_the_solutions_are_the_packages_solvers(seed):
    loss, penalty, start = arguments = problem(np.random.default_rng(seed), 6)
    for mine, theirs in [
        (lesson3.my_ista(*arguments), ista(*arguments)),
        (lesson4.my_fista(*arguments), fista(*arguments)),
        (lesson4.frugal_fista(*arguments), fista(*arguments)),
        (lesson4.restarted_fista(*arguments), fista(*arguments, restart=True)),
    ]:
        assert np.allclose(first(mine, 60), first(theirs, 60))
    assert lesson3.backtracked_step(*arguments, 3.0) == backtrack(*arguments, 3.0)
    assert np.allclose(lesson3.l1_prox(start.A, 0.1, penalty.lam), penalty.prox(start.A, 0.1))
    slope = lesson3.loss_gradient(*loss.statistics[:3], *start)
    assert np.allclose(np.column_stack(slope), np.column_stack(loss.gradient(start)))


@pytest.mark.parametrize("lam", [2, 6, 8, 14])
def test_two_edges_have_the_minimum_that_scikit_learn_finds(lam):
    S, r = two_edges.S, two_edges.R
    root = np.linalg.cholesky(S)
    lasso = Lasso(lam / 2, fit_intercept=False, tol=1e-12).fit(root.T, np.linalg.solve(root, r))
    *_, z = islice(lesson4.admm_lasso(S, r, lam, 4), 200)
    assert np.allclose(z, lasso.coef_)
    assert np.allclose(Plane(S, r, lam).best(), lasso.coef_)


def test_the_examples_worked_by_hand():
    rounds = islice(lesson4.admm_lasso(two_edges.S, two_edges.R, 8, 4), 2)
    assert np.allclose(list(rounds), [[0, 0], [7 / 18, 0]])
    assert np.allclose(list(islice(lesson4.momentum_weights(), 3)), [0, 0.282, 0.434], atol=1e-3)


def test_a_right_answer_may_use_descend_and_a_wrong_one_may_not_change_its_start():
    def descending(loss, penalty, estimate, step=None):
        step = step or 1 / loss.lipschitz
        while True:
            G, b = loss.descend(estimate, step)
            yield (estimate := Estimate(penalty.prox(G, step), b))

    def in_place(loss, penalty, start, step=None):
        for estimate in ista(loss, penalty, start, step=step):
            start.b[:] = estimate.b
            yield estimate

    exercise = find("my_ista")
    assert grade(exercise, descending).status == "passed"
    assert "changed its input `start`" in grade(exercise, in_place).message


@pytest.mark.parametrize(
    ("answer", "advice"),
    [(lambda step: step, "right way round"), (lambda step: 1e-9, "tiny steps")],
)
def test_a_search_that_never_or_always_halves_is_told_so(answer, advice):
    assert advice in grade(find("backtracked_step"), lambda *given: answer(given[3])).message


def test_the_two_edges_lab_shows_what_the_lesson_says(request):
    made = lab("two_edges", student=lesson3.my_ista)
    request.addfinalizer(made.close)

    def gaps(step, lam):
        return two_edges._descend(ista, step, lam).gaps

    assert made.problem == ""
    assert np.allclose(two_edges._descend(lesson3.my_ista, 1, 2).path, made.result.path)
    assert np.allclose(made.set(lam=8).result.path[1:3], [[1, 0.5], [1.1875, 0.3125]])
    assert min(made.controls["step"].values, key=lambda step: gaps(step, 2)[15]) == 1.6
    assert gaps(1, 8)[10] < gaps(1, 2)[10]
    assert [Plane(two_edges.S, two_edges.R, lam).best()[1] > 1e-9 for lam in (5.9, 6)] == [1, 0]
    for step in (2, 2.1):  # These bounce for ever.
        late = Plane(two_edges.S, two_edges.R, 2).path(ista, (0, 0), 500, step=step / 8)[-3:]
        assert np.allclose(late[0], late[2])
        assert not np.allclose(late[0], late[1], atol=0.1)
    assert "diverge" in made.set(step=2.5, lam=2).readout
    assert "diverge" in made.set(step=2.1, lam=0).readout
    assert "below 0.001" in made.set(step=2.1, lam=8).readout


@pytest.mark.parametrize(
    ("student", "advice"),
    [(lambda *given, step: given[2], "with yield"), (lambda *given, step: iter([]), "ran out")],
)
def test_a_solver_that_does_not_go_on_is_told_so(student, advice, request):
    made = lab("two_edges", student=student)
    request.addfinalizer(made.close)
    assert advice in made.problem


def test_the_acceleration_lab_shows_what_the_lesson_says():
    def race(kappa, momentum):
        return list(acceleration._race(kappa, momentum))[-1]

    arrival = acceleration.arrival
    weights = [0, 0.3, 0.5, 0.7, 0.82, 0.9, 0.94, 0.98, 1]
    counts = {w: arrival(race(100, w)["fixed"]) or np.inf for w in weights}
    assert min(counts, key=counts.get) == 0.82
    assert counts[1] == np.inf
    narrow, wide = race(100, 0), race(10, 0)
    assert np.allclose(narrow["fixed"], narrow["ista"])
    assert np.allclose(list(acceleration._path(lesson4.my_fista, 100))[-1], narrow["fista"])
    assert arrival(narrow["ista"]) / arrival(wide["ista"]) == pytest.approx(10, rel=0.1)
    assert arrival(narrow["restarted"]) / arrival(wide["restarted"]) == pytest.approx(3, rel=0.2)
    assert arrival(narrow["restarted"]) < counts[0.82]
    assert acceleration.left_to_go(race(1000, 0)["fista"])[10] > 0.95
    gap = {name: acceleration.valley(3).gap(path) for name, path in race(3, 0).items()}
    last_seen = {name: np.flatnonzero(gap[name] > acceleration.FLOOR)[-1] for name in gap}
    assert last_seen["ista"] < last_seen["fista"] < 50


def test_what_the_answers_say_of_the_network():
    data, sums = dsem.simulate("nonsmooth"), Statistics.empty(64)
    for Y in data.Y[:240]:
        sums = sums.updated(Y, data.X, 0.98)
    loss, penalty, start = Loss(sums), L1(300), Estimate.initial(64)

    def cost(iterates):
        estimate = next(islice(iterates, 299, None))
        return loss.value(estimate) + penalty.value(estimate.A)

    least = cost(admm(loss, penalty, start))
    assert cost(fista(loss, penalty, start, step=1.3 / loss.lipschitz)) < 1.001 * least
    assert cost(fista(loss, penalty, start, step=1.5 / loss.lipschitz)) > 1e10 * least
    assert sums.xx.max() < loss.lipschitz / 20
    assert np.abs(loss.correlations()).max() < 300 * 700_000 < 300 * loss.lipschitz
    stiff, _ = solve(lambda *given: admm(*given, rho=1.0), loss, penalty, start, inner=200)
    assert not stiff.A.any()
