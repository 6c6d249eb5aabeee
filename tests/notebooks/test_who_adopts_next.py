"""What lesson 14 says of its lab and its exercises, where no cell prints it."""

import numpy as np

from dsem_edu.cascades.evidence.events import Adoptions
from dsem_edu.cascades.model.credit import Questions
from dsem_edu.exercises.catalogue.who_adopts_next import update_strengths
from dsem_edu.labs import lab


def test_the_lab_shows_what_its_explanation_says(request):
    made = lab("next_adopter")
    request.addfinalizer(made.close)
    assert "the favourite is Edge" in made.readout
    assert made.result[2][0].max() > 0.9
    assert np.allclose(made.result[2].sum(axis=1), 1)
    assert "Next came Opera Android (4%)" in made.set(step=2).readout
    assert made.set(feature="html.elements.search").result[2][0].max() < 0.4


def test_the_students_update_is_the_packages():
    # Two cascades on four nodes: 0, 1, 2 in one, and 2, 0 in the other.
    cascade, node = np.array([0, 0, 0, 1, 1]), np.array([0, 1, 2, 2, 0])
    recent = np.array([[1, 0, 0, 0, 1], [2**-0.5, 1, 0, 0, 1], [0, 0, 1, 0, 1]])
    A = np.random.default_rng(0).uniform(0.5, 2, (4, 5))
    questions = Questions(Adoptions(cascade, node, np.arange(5.0), 4), node >= 0, np.empty(0))
    credit, exposure = questions.share_out(A)
    yours = update_strengths(A, recent, recent[:, :4] == 0, np.array([1, 2, 0]), 0.3)
    assert np.allclose(yours, (credit + 0.3) / (exposure + 0.3))


def test_the_round_by_hand():
    recent, waiting = np.array([[1.0, 0, 0]] * 2), np.array([[False, True, True]] * 2)
    new = update_strengths(np.ones((3, 3)), recent, waiting, np.array([1, 1]), 1)
    assert list(new[1:, 0]) == [1.5, 0.5]
