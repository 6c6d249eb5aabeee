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
from dsem_edu.labs.catalogue import two_edges
from dsem_edu.labs.catalogue._plane import Plane
from dsem_edu.solvers import L1, Estimate, Loss, Statistics, admm, backtrack, fista, ista, solve
from dsem_edu.synthetic import friends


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


@pytest.mark.parametrize(
    ("student", "advice"),
    [(lambda *given, step: given[2], "with yield"), (lambda *given, step: iter([]), "ran out")],
)
def test_a_solver_that_does_not_go_on_is_told_so(student, advice, request):
    made = lab("two_edges", student=student)
    request.addfinalizer(made.close)
    assert advice in made.problem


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


def along_the_floor(kappa, momentum, count):
    """Return d[0], d[1], ... by powers of the rule's matrix, where the lesson uses a loop."""
    rule = np.array([[(1 - 1 / kappa) * (1 + momentum), -(1 - 1 / kappa) * momentum], [1, 0]])
    return np.array([np.linalg.matrix_power(rule, k)[0].sum() for k in range(count)])


@pytest.mark.parametrize("kappa", [100, 540, 10_000])
def test_critical_damping_has_a_double_root_and_takes_over_twice_the_root_of_kappa(kappa):
    root, k = np.sqrt(kappa), np.arange(300)
    d = along_the_floor(kappa, (root - 1) / (root + 1), len(k))
    assert np.allclose(d, (1 + k / root) * (1 - 1 / root) ** k)
    assert np.argmax(d < 1 / 3) / root == pytest.approx(2.2, abs=0.11)


def test_a_little_more_than_critical_arrives_first_and_loses_in_the_long_run():
    critical, more = (np.abs(along_the_floor(100, m, 420)) for m in (9 / 11, 0.85))
    assert np.flatnonzero(more > 0.01)[-1] < np.flatnonzero(critical > 0.01)[-1]
    assert (more > critical)[-60:].mean() > 0.8  # Only its passes through zero lie below.


@pytest.mark.parametrize("seed", range(5))
def test_fista_finds_the_friends_sooner_whatever_the_seed(seed):
    data, sums = friends(seed=seed), Statistics.empty(8, ridge=0)
    for Y in data.Y[:60]:
        sums = sums.updated(Y, data.X, 0.9)
    slow, quick = (
        solve(solver, Loss(sums), L1(20), Estimate.initial(8), inner=15)[0].A
        for solver in (ista, fista)
    )
    assert dsem.relative_error(quick, data.A[59]) < dsem.relative_error(slow, data.A[59]) / 2
    assert (quick[data.A[59] != 0] > 0.1).all()
