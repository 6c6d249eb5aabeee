"""The next-adopter model beside the default. Some rows need $DSEM_TEST_DATA.

`benchmarks.forecasts` has its forecasts of real records.
"""

import os
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import dsem_edu as dsem
from benchmarks.cascades import SEEDS, infopath_example
from benchmarks.timing import Rows, medians
from dsem_edu.cascades import Cascades, forecast_scores
from dsem_edu.experiments.diffusion import GRAPHS, simulate_diffusion
from dsem_edu.experiments.no_influence import KINDS, simulate_no_influence
from tests.cascades.test_findings import BORDERS, STATES

track = partial(dsem.track_cascades, progress=False)
METHODS = {"default": None, "next adopter": "next-adopter"}
CHROME = ("Chrome", "Chrome Android", "WebView Android")  # They mostly ship on the same day.


def precisions(problems: list[tuple[Cascades, np.ndarray]]) -> str:
    scores = {
        name: np.mean([dsem.average_precision(track(c, method=m).A[0], A) for c, A in problems])
        for name, m in METHODS.items()
    }
    return "; ".join(f"{name} {score:.3f}" for name, score in scores.items())


def switching(**options: Any) -> float:
    """Return the mean average precision over the intervals of a network that switches."""
    scores = []
    for seed in SEEDS:
        data = simulate_diffusion("switching", C=60, T=16, seed=seed)
        A = track(data.cascades, data.interval, **options).A
        scores += [dsem.average_precision(*pair) for pair in zip(A, data.A, strict=True)]
    return float(np.mean(scores))


def gain(runs: list[Cascades], interval: float | str = "all") -> str:
    """Say how much better the model forecasts with its edges than without."""
    score = partial(forecast_scores, models="next adopter", against="no edges")
    rows = [score(records, interval, progress=False).iloc[0] for records in runs]
    ahead = sum(row["low"] > 0 for row in rows)
    return f"{np.mean([row['difference'] for row in rows]):+.3f}; ahead in {ahead} of {len(runs)}"


def turning(browsers: Cascades) -> Rows:
    """Return each year's weight into Edge and Opera, from Chrome alone and from its editions."""
    rows = []
    for name, method in METHODS.items():
        network = track(browsers, "1Y", method=method)
        for target, years in (("Edge", slice("2017", "2024")), ("Opera", slice("2011", "2018"))):
            for sources in (CHROME[:1], CHROME):
                each = [network.weight(source, target)[years] for source in sources]
                weights = sum(each[1:], start=each[0])
                text = ", ".join(f"{time.year} {weight:.2f}" for time, weight in weights.items())
                rows.append((f"{name}: {' + '.join(sources)} → {target}", text))
    return rows


def borders(states: tuple[str, ...]) -> np.ndarray:
    code = dict(entry.strip().rsplit(" ", 1) for entry in STATES.split(","))
    place = {code[state]: k for k, state in enumerate(states)}
    truth = np.zeros((len(states), len(states)))
    for state, *others in map(str.split, BORDERS.split(",")):
        truth[place[state], [place[other] for other in others]] = 1
    return truth + truth.T


def timed(records: Cascades, interval: str) -> str:
    jobs = [partial(track, records, interval, method=method) for method in METHODS.values()]
    default, ours = medians(*jobs, rounds=3)
    return f"{ours:.2f} s, {ours / default:.1f} times the default's"


def measure() -> Rows:
    rows = []
    for graph in GRAPHS:
        runs = [simulate_diffusion(graph=graph, seed=seed) for seed in SEEDS]
        problems = [(run.cascades, run.A[0]) for run in runs]
        rows.append((f"Average precision, {graph} diffusion", precisions(problems)))
    for name, method in METHODS.items():
        online, smoothed = (switching(method=method, smoothing=flag) for flag in (False, True))
        rows.append((f"Switching diffusion, {name}", f"{online:.3f}; smoothed {smoothed:.3f}"))
    seeds = range(5000, 5020)
    for kind in KINDS:
        nothing = [simulate_no_influence(kind, N=20, C=300, seed=seed) for seed in seeds]
        rows.append((f"Gain from edges, no influence, {kind}", gain(nothing)))
        if kind in ("periods", "all three"):
            rows.append(("… in 20 intervals", gain(nothing, 150.0)))
    spread = [simulate_diffusion(N=20, C=300, seed=seed).cascades for seed in seeds]
    rows.append(("Gain from edges, diffusion", gain(spread)))
    browsers = dsem.datasets.load("browsers")
    rows += [*turning(browsers), ("Time, browsers by year", timed(browsers, "1Y"))]
    if not os.environ.get("DSEM_TEST_DATA"):
        return [*rows, ("SPID, MemeTracker, InfoPath example", "skipped: set DSEM_TEST_DATA")]
    folder = Path(os.environ["DSEM_TEST_DATA"])
    policies = dsem.read_cascades(folder / "policy-adoptions.csv")
    news = dsem.read_cascades(folder / "memetracker-sample-cascades.txt.gz")
    news = news.select(start="2011-03", end="2012-02")
    return [
        *rows,
        ("Average precision, InfoPath example", precisions([infopath_example(folder)])),
        ("Average precision, SPID's borders", precisions([(policies, borders(policies.nodes))])),
        ("Time, SPID by decade", timed(policies, "10Y")),
        ("Time, MemeTracker, 200 sites by month", timed(news.select(top=200), "1M")),
        ("Time, MemeTracker, 360 sites by week", timed(news.select(top=360), "7D")),
    ]
