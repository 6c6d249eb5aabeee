"""Network figures show the edges that are there, pointing the right way."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.dates import date2num
from matplotlib.figure import Figure

from dsem_edu.cascades import Cascades, shuffled_control, track_cascades
from dsem_edu.experiments.diffusion import simulate_diffusion
from dsem_edu.plots.networks import against_chance, draw_network, edges_over_time, weights_over_time

NAMES = ["$\\frac{$", "<b>", "=1", "_x"]


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.fixture(scope="module")
def network():
    frame = simulate_diffusion(graph="random", N=4, C=30, T=3).cascades.to_frame()
    frame["node"] = [NAMES[int(node)] for node in frame["node"]]
    return track_cascades(Cascades(frame).with_dates("day"), "100D")


def test_the_arrow_runs_from_column_to_row(ax):
    A = np.zeros((4, 4))
    A[1, 0] = 1
    lines, heads, dots = draw_network(A, ax=ax).collections
    places = np.asarray(dots.get_offsets())
    assert np.allclose(lines.get_segments()[0][0], places[0])
    assert np.linalg.norm(heads.get_paths()[0].vertices[0] - places[1]) < 0.05


def test_a_drawing_says_what_it_leaves_out(ax):
    A = np.random.default_rng(0).normal(size=(200, 200))
    draw_network(A, top=50, ax=ax)
    assert len(ax.collections[0].get_segments()) == 50
    assert ax.get_xlabel() == "The 50 strongest of 39,800 edges. Dashed edges are negative"
    assert 0 < len(ax.texts) <= 100


def test_highlight_and_an_empty_network(ax):
    draw_network([[0, 1], [2, 0]], names="ab", highlight=[("a", "b")], ax=ax)
    weak, strong = ax.collections[0].get_colors()
    assert weak[2] > weak[0]  # Blue.
    assert strong[0] > strong[2]  # Vermilion.
    empty = draw_network(np.zeros((3, 3)), ax=Figure().subplots())
    empty.figure.draw_without_rendering()
    assert len(empty.texts) == 3


def test_curves_events_and_odd_names(network):
    circle, counts, weights, control = Figure().subplots(4)
    draw_network(network, "1970-05", ax=circle)
    assert len(circle.collections[0].get_segments()) == network.edge_counts().iloc[1]

    edges_over_time(network, events={"$\\oops{$": "1970-05"}, ax=counts)
    assert list(counts.lines[0].get_ydata()) == list(network.edge_counts())
    assert date2num(counts.lines[1].get_xdata()[0]) == date2num(pd.Timestamp("1970-05-01"))

    weights_over_time(network, ("_x", NAMES[0]), ax=weights)
    assert list(weights.lines[0].get_ydata()) == list(network.A[:, 0, 3])
    assert "_x → " in weights.get_legend().get_texts()[0].get_text()

    against_chance(shuffled_control(network, repeats=2), ax=control)
    assert len(control.lines) == 4
    circle.figure.draw_without_rendering()  # A name read as mathematics would fail here.


@pytest.mark.parametrize(
    ("A", "options", "message"),
    [
        (np.ones((2, 3, 3)), {}, r"\(N, N\)"),
        (np.ones((3, 3)), {"names": ["a"]}, "1 names for 3 nodes"),
        (np.ones((3, 3)), {"time": 1}, "Pass one matrix"),
        (np.ones((3, 3)), {"highlight": [(0, 5)]}, "not a pair of nodes"),
        (np.ones((3, 3)), {"evidence": pd.DataFrame({"a": [0]})}, "source and target"),
        (np.ones((3, 3)), {"order": [0, 1, 1]}, "every node once"),
    ],
)
def test_bad_input(ax, A, options, message):
    with pytest.raises(ValueError, match=message):
        draw_network(A, ax=ax, **options)


def test_a_single_interval_has_one_tick(ax):
    times = pd.to_datetime(["2022-01-05", "2022-03-01"])
    records = Cascades(pd.DataFrame({"cascade": "c", "node": ["a", "b"], "time": times}))
    edges_over_time(track_cascades(records), ax=ax)
    assert [label.get_text() for label in ax.get_xticklabels()] == ["2022-01-05"]


def seats(ax):
    """Return each node's place round the circle, clockwise from the top."""
    x, y = np.asarray(ax.collections[2].get_offsets()).T
    return np.round(np.arctan2(x, y) / (2 * np.pi) * len(x)).astype(int) % len(x)


@pytest.mark.parametrize("seed", range(3))
def test_groups_sit_together_despite_weak_edges_between_them(ax, seed):
    rng = np.random.default_rng(seed)
    group = rng.permutation(24) % 4
    A = rng.random((24, 24)) * np.where(group[:, None] == group, 1, 0.1)
    round_the_circle = group[np.argsort(seats(draw_network(A, order="groups", ax=ax)))]
    assert np.count_nonzero(np.diff(round_the_circle)) == 3


def test_a_network_keeps_its_order_over_time_and_takes_your_own(network):
    first, last, own = Figure().subplots(3)
    draw_network(network, network.times[0], ax=first)
    draw_network(network, network.times[-1], ax=last)
    assert list(seats(first)) == list(seats(last))
    assert list(seats(draw_network(network, order=network.nodes[::-1], ax=own))) == [3, 2, 1, 0]


def test_an_edge_with_evidence_is_drawn_in_colour_however_weak(ax):
    table = pd.DataFrame({"source": ["c"], "target": ["a"]})
    draw_network([[0, 1, 0], [2, 0, 0], [0, 0, 0]], names="abc", evidence=table, top=2, ax=ax)
    lines, _, dots = ax.collections
    grey, blue = lines.get_colors()
    assert grey[0] == grey[2]
    assert blue[2] > blue[0]
    assert np.allclose(lines.get_segments()[1][0], dots.get_offsets()[2])
    assert ax.get_xlabel() == "2 of 3 edges. Those with evidence are blue"


def test_an_edge_that_passes_the_test_of_order_is_green(ax):
    table = pd.DataFrame({"source": ["a", "b"], "target": ["b", "a"]})
    table.attrs["in_order"] = [("a", "b"), ("a", "left out")]
    draw_network([[0, 1], [2, 0]], names="ab", evidence=table, ax=ax)
    blue, green = ax.collections[0].get_colors()
    assert (blue[:3].argmax(), green[:3].argmax()) == (2, 1)
    assert "Green passes the test of order" in ax.get_xlabel()


def test_intervals_that_rest_on_few_adoptions_are_shaded(ax):
    starts = [0] + [20] * 20 + [40]  # With β = 0.4, memory holds 2, 0.8, 40, 16 and 8 adoptions.
    rows = [(c, node, start + k) for c, start in enumerate(starts) for k, node in enumerate("ab")]
    records = Cascades(pd.DataFrame(rows, columns=["cascade", "node", "time"]))
    edges_over_time(track_cascades(records, 10, beta=0.4, keep_strays=True), ax=ax)
    spans = [(patch.get_x(), patch.get_x() + patch.get_width()) for patch in ax.patches]
    assert spans == [(0, 15), (35, 40)]
    assert "fewer than 5 adoptions per node" in ax.get_xlabel()
