"""What lesson 07 says of the browsers, and its solutions against the package."""

import numpy as np
import pandas as pd
import pytest

import dsem_edu as dsem
from dsem_edu.cascades.model.precedence import lead_counts, lead_share
from dsem_edu.exercises import grade
from dsem_edu.exercises.catalogue import real_data
from dsem_edu.exercises.registry import find
from dsem_edu.labs import lab
from dsem_edu.labs.catalogue.encodings import PAPER

PLAIN = "Earliness, plain ℓ₁"


@pytest.fixture(scope="module")
def browsers():
    return dsem.datasets.load("browsers")


@pytest.fixture(scope="module")
def encodings():
    made = lab("encodings")
    yield made
    made.close()


@pytest.fixture
def weight(browsers):
    """Look an edge up by year in the lab's result."""
    at = browsers.nodes.index
    return lambda run, source, target, year: run.A[year - 1995, at(target), at(source)]


def records(seed):
    """Return a table of times with ties and gaps, and the same as `Cascades`."""
    times = real_data._table(np.random.default_rng(seed), 5, 40)
    node, cascade = np.nonzero(~np.isnan(times))
    frame = {"cascade": cascade + 100, "node": node, "time": times[node, cascade]}
    return times, dsem.read_cascades(pd.DataFrame(frame))


@pytest.mark.parametrize("seed", range(3))
def test_the_solutions_encode_and_track_as_the_package_does(seed):
    times, cascades = records(seed)
    network = dsem.track_cascades(cascades, 8, penalty="l1")
    bounds = [*network.times, network.times[-1] + 8]
    for start in network.times:
        mine = real_data.encode_interval(times, start, start + 8, network.tau)
        for matrix, table in zip(mine, network.inputs(start), strict=True):
            assert np.allclose(matrix[:, mine[0].any(axis=0)], table)
    run = real_data.track_records(times, bounds, network.tau, network.beta, network.lam)
    assert np.count_nonzero(network.A > 0.01) > 5
    assert np.allclose(list(run), network.A, atol=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_the_lead_shares_are_the_packages(seed):
    times, cascades = records(seed)
    frame = cascades.to_frame()
    columns = [frame[name].to_numpy().astype(int) for name in ("cascade", "node", "time")]
    assert np.allclose(real_data.lead_shares(times), lead_share(lead_counts(*columns, 5)))


def test_the_four_cascades_worked_by_hand(browsers):
    dates = browsers.to_frame().pivot(index="node", columns="cascade", values="time")
    names = ["aspect-ratio", "overflow-clip-margin", "hyphenate-character"]
    features = [f"css.properties.{name}" for name in names] + ["javascript.builtins.Array.at"]
    sample = dates.loc[["Chrome", "Opera", "Firefox", "Safari"], features]
    days = ((sample - pd.Timestamp("2021")) / pd.Timedelta(days=1)).to_numpy()
    Y = real_data.earliness(days, 365)
    assert days[2, 0] - days[0, 0] == 133
    assert [Y[2, 0], Y[3, 1]] == pytest.approx([0.69, 0], abs=0.005)
    assert real_data.lead_shares(days)[[1, 0], [0, 1]] == pytest.approx([0.9, 0.1])


def test_a_tracker_that_drops_empty_columns_or_solves_tightly_passes():
    def other(times, bounds, tau, beta, lam):
        options = {"method": "admm", "inner": None, "tol": 1e-8, "beta": beta, "lam": lam}
        tracker = dsem.Tracker(nodes=len(times), **options)
        for k in range(len(bounds) - 1):
            Y, X = real_data.encode_interval(times, *bounds[k : k + 2], tau)
            yield tracker.update(Y[:, Y.any(axis=0)], X[:, Y.any(axis=0)]).A

    assert grade(find("track_records"), other).status == "passed"


def test_memory_explains_only_part_of_the_delay(encodings, weight):
    encodings.reset()
    runs = {beta: encodings.set(beta=beta).result for beta in encodings.controls["beta"].values}
    assert weight(runs[0.1], "Chrome", "Edge", 2021) > 0.9
    assert max(weight(runs[1], "Chrome", "Edge", year) for year in range(2020, 2027)) < 0.15
    assert max(weight(run, "Chrome", "Edge", 2020) for run in runs.values()) < 0.1


def test_a_larger_penalty_halves_the_edges_and_keeps_the_finding(encodings, weight):
    usual, sparse = encodings.reset().result, encodings.set(lam_scale=30).result
    assert np.count_nonzero(sparse.A) < np.count_nonzero(usual.A) / 2
    assert weight(sparse, "Chrome", "Edge", 2024) > 0.8


def test_order_does_more_for_direction_than_the_input(encodings, weight):
    runs = [encodings.reset().result]
    runs += [encodings.set(encoding=name).result for name in (PLAIN, f"{PLAIN}, no X")]
    ordered, plain, bare = (
        np.array([weight(run, "Opera", "Chrome", year) for year in range(2013, 2024)])
        for run in runs
    )
    assert plain[-1] == pytest.approx(0.7, abs=0.05)
    assert (bare > plain).all()
    assert (plain - ordered).mean() > (bare - plain).mean()


def test_without_the_order_opera_takes_the_credit_for_edge(encodings, weight):
    run = encodings.reset().set(encoding=PLAIN).result
    for year in (2022, 2023):
        assert weight(run, "Opera", "Edge", year) > 2 * weight(run, "Chrome", "Edge", year)


def test_the_readout_names_the_strongest_source(encodings):
    assert "Edge's strongest source: Node.js" in encodings.reset().set(year=2017).readout
    assert "Edge's strongest source: none" in encodings.set(year=2010).readout


def test_operas_credit_moves_to_opera_android_in_its_dips(encodings, weight):
    run = encodings.reset().result
    for before, dip in [(2018, 2019), (2024, 2026)]:
        lost = weight(run, "Chrome", "Opera", before) - weight(run, "Chrome", "Opera", dip)
        won = weight(run, "Opera Android", "Opera", dip)
        assert won - weight(run, "Opera Android", "Opera", before) > lost / 2 > 0.1


def test_the_large_number_makes_each_node_a_weighted_average_of_the_others(encodings):
    A = encodings.reset().set(encoding=PAPER, beta=0.9).result.A[2024 - 1995]
    assert (A + np.eye(17) > 0).all()
    assert A.sum(axis=1) == pytest.approx(1, abs=0.05)


def test_the_students_curve_lies_on_the_plain_lasso():
    yielded = []

    def student(*arguments):
        yielded[:] = real_data.track_records(*arguments)
        return yielded

    made = lab("encodings", student=student).set(encoding=PLAIN)
    assert made.problem == ""
    assert np.allclose(yielded, made.result.A, atol=0.01)
    made.close()


def test_chrome_had_most_of_each_backlog_years_before(browsers):
    dates = browsers.to_frame().pivot(index="cascade", columns="node", values="time")
    for node, day in [
        ("Edge", "2015-07-29"),
        ("Quest Browser", "2018-07-01"),
        ("Edge", "2020-01-15"),
    ]:
        lead = pd.Timestamp(day) - dates["Chrome"][dates[node] == day]
        assert lead.median().days > 2 * 365


def test_the_edge_between_strangers():
    q, M = 0.05, 1e6
    adopted = np.random.default_rng(0).random((2, 400_000)) < q
    for (source, target), weight, correlation in [
        (M * ~adopted, 0.95, 3.6e14),
        (1.0 * adopted, q, 1),
    ]:
        assert source @ target / (source @ source) == pytest.approx(weight, rel=0.1)
        assert 400 * np.mean(source * target) == pytest.approx(correlation, rel=0.1)
