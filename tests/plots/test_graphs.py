"""The drawing of a small network, and the eight friends whom the lessons draw with it."""

import numpy as np
import pytest
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from dsem_edu import plots
from dsem_edu.synthetic import FRIENDS, friends

NAMES = ["Ann", "Bo", "$y$"]
TRUTH = [[0, 0, 0], [0.5, 0, 0], [0.3, 0, 0]]
ESTIMATE = [[0, 0.05, 0], [0.4, 0, 0], [0, -0.2, 0]]


def drawn(A, **options):
    return plots.draw_graph(A, NAMES, ax=Figure().subplots(), **options)


def test_the_three_kinds_are_counted_and_differ_in_more_than_colour():
    ax = drawn(ESTIMATE, truth=TRUTH)
    texts = [text.get_text() for text in ax.texts]
    assert texts == ["1 found", "2 false", "1 missed", "Ann", "Bo", r"\$y\$"]
    lines = [each for each in ax.collections if isinstance(each, LineCollection)]
    samples = lines[1::2]  # The key's arrows all have one width.
    assert len({str(each.get_linestyle()) for each in samples}) == 3
    assert drawn(ESTIMATE, truth=TRUTH, least=0.1).texts[1].get_text() == "1 false"


def test_an_arrow_runs_from_the_column_to_the_row():
    ax = drawn([[0, 0, 0], [0.5, 0, 0], [0, 0, 0]])
    places = np.array([text.get_position() for text in ax.texts])
    (shaft,) = ax.collections[0].get_segments()
    nearest = [np.linalg.norm(places - end, axis=1).argmin() for end in (shaft[0], shaft[-1])]
    assert nearest == [0, 1]


@pytest.mark.parametrize(
    ("A", "cause"), [(np.zeros((2, 2)), "3 names need"), (np.full((3, 3), np.nan), "NaN")]
)
def test_a_bad_network_is_refused(A, cause):
    with pytest.raises(ValueError, match=cause):
        drawn(A)


def test_the_friends_follow_the_model_and_rewire_twice():
    data = friends()
    residuals = data.Y - data.A @ data.Y - data.b[:, :, None] * data.X
    assert residuals.std() == pytest.approx(0.4, rel=0.02)
    assert (np.count_nonzero(data.A, axis=(1, 2)) == 10).all()
    moved = np.count_nonzero(np.diff(data.A, axis=0), axis=(1, 2))
    assert {int(week) + 1: moved[week] for week in np.flatnonzero(moved)} == {60: 4, 120: 4}
    assert data.A[0, FRIENDS.index("Ben"), FRIENDS.index("Ada")] == 0.6
