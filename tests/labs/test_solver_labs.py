"""The labs of lessons 03 and 04 show what those lessons say."""

import numpy as np
import pytest

from dsem_edu.exercises.registry import find
from dsem_edu.labs import lab
from dsem_edu.labs.catalogue import acceleration, two_edges
from dsem_edu.labs.catalogue._plane import Plane
from dsem_edu.solvers import ista


def test_the_two_edges_lab_lands_on_an_exact_zero_from_the_chosen_start(request):
    made = lab("two_edges", student=find("my_ista").solution)
    request.addfinalizer(made.close)
    assert made.problem == ""
    np.testing.assert_allclose(made._job.yours.result.path, made.result.path)
    assert made.set(k=7).readout.startswith("Iterate 7 is (1.48, 0.017).")
    assert made.set(k=8).readout.startswith("Iterate 8 is (1.55, exactly 0).")
    assert not made.result.path[8:, 1].any()
    by_hand = [[0, 0], [1, 0.5], [1.1875, 0.3125]]
    np.testing.assert_allclose(made.set(x=0, y=0).result.path[:3], by_hand)

    made.reset()
    assert "diverge" in made.set(step=2.5, lam=2).readout
    assert "diverge" in made.set(step=2.1, lam=0).readout
    assert "below 0.001" in made.set(step=2.1, lam=8).readout


def test_the_step_decides_the_pace_and_the_penalty_the_zero():
    def gap(step):
        return two_edges._descend(ista, step, 2, 1, 3).gaps[15]

    assert min([0.1, 0.25, 0.5, 1, 1.6, 1.9, 2, 2.1, 2.5], key=gap) == 1.6
    assert [Plane(two_edges.S, two_edges.R, lam).best()[1] > 1e-9 for lam in (5.9, 6)] == [1, 0]
    for step in (2, 2.1):  # These bounce for ever.
        late = Plane(two_edges.S, two_edges.R, 2).path(ista, (1, 3), 500, step=step / 8)[-3:]
        assert np.allclose(late[0], late[2])
        assert not np.allclose(late[0], late[1], atol=0.1)


def race(kappa, momentum, start=(0.5, 1.4)):
    *_, paths = acceleration._race(kappa, momentum, *start)
    return paths


def test_a_fixed_momentum_follows_its_recurrence_and_arrives_first_just_above_critical():
    paths = {m: race(100, m)["fixed"] for m in (0.78, 0.82, 0.85, 0.9, 1)}
    counts = {m: acceleration.arrival(path) or np.inf for m, path in paths.items()}
    assert min(counts, key=counts.get) == 0.85
    assert counts[1] == np.inf
    left = {m: path[:, 0] - acceleration.BEST[0] for m, path in paths.items()}
    for m, e in left.items():
        np.testing.assert_allclose(e[2:], 0.99 * (e[1:-1] + m * (e[1:-1] - e[:-2])), atol=1e-12)
    assert min(left, key=lambda m: np.abs(left[m][200:220]).max()) == 0.82  # in the long run


def test_acceleration_turns_kappa_into_its_square_root():
    narrow, wide = race(100, 0), race(10, 0)
    arrival = acceleration.arrival
    np.testing.assert_allclose(narrow["fixed"], narrow["ista"])
    *_, yours = acceleration._path(find("my_fista").solution, 100, 0.5, 1.4)
    np.testing.assert_allclose(yours, narrow["fista"])
    assert arrival(narrow["ista"]) / arrival(wide["ista"]) == pytest.approx(10, rel=0.1)
    assert arrival(narrow["restarted"]) / arrival(wide["restarted"]) == pytest.approx(3, rel=0.2)
    assert arrival(race(100, 0, acceleration.BEST)["ista"]) == 0
