"""The error rates and power of the tests for edges and changes. SPID needs $DSEM_TEST_DATA."""

import os
import time
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

import dsem_edu as dsem
from benchmarks.nothing import BASELINES, OTHERS, TASTES
from dsem_edu.cascades import (
    Cascades,
    DynamicNetwork,
    EvidenceWarning,
    shuffle_cascades,
    shuffled_control,
)
from dsem_edu.experiments.diffusion import GRAPHS, simulate_diffusion
from dsem_edu.experiments.no_influence import KINDS, simulate_no_influence

SEEDS = range(5000, 5100)  # None of them was used in developing the tests.
FLAWS = ("times rounded to whole units", "a fifth of the adoptions lost", "reports late by 0.5")
Rows = Iterator[tuple[str, str]]


def false_alarms(records: Iterable[Cascades], shuffles: int = 0) -> str:
    """Count the runs that declare anything. The first few also get the shuffled control."""
    networks = [dsem.track_cascades(cascades) for cascades in records]
    edges = sum(len(network.significant_edges(progress=False)) > 0 for network in networks)
    control = sum(len(shuffled_control(n, repeats=9).edges) > 0 for n in networks[:shuffles])
    found = f"an edge in {edges} of {len(networks)} runs"
    return found + (f"; the shuffled control in {control} of {shuffles}" if shuffles else "")


def nulls(kind: str, runs: int) -> Iterator[DynamicNetwork]:
    makers = OTHERS | TASTES | BASELINES
    for seed in SEEDS[:runs]:
        rng = np.random.default_rng(seed)
        records = makers[kind](rng) if kind in makers else simulate_no_influence(kind, seed=seed)
        yield dsem.track_cascades(records, progress=False)


def order_alarms() -> Rows:
    runs = dict.fromkeys(["shared tastes", "many tastes", "graded tastes", "changing tastes"], 100)
    runs |= dict.fromkeys(["all three", "fixed lags", "releases", "whole steps"], 10)
    runs |= dict.fromkeys(["eager tastes", "time zones", "shared calendars"], 10)
    for kind, count in runs.items():
        tables = (n.significant_edges(order_only=True, progress=False) for n in nulls(kind, count))
        found = sum(len(table) > 0 for table in tables)
        yield f"Order, no influence, {kind}", f"an edge in {found} of {count} runs"


def change_alarms() -> Rows:
    runs = {"outside jump": 40, "drifting lags": 40, "sudden lags": 40}
    runs |= dict.fromkeys(["outside burst", "outside wander", "bursts"], 10)
    runs |= dict.fromkeys(["all three", "fixed lags"], 10)
    for kind, count in runs.items():
        tables = [network.significant_changes(progress=False) for network in nulls(kind, count)]
        found = sum(len(table) > 0 for table in tables)
        unclear = sum("cannot tell" in table.attrs["note"] for table in tables)
        yield f"No change, {kind}", f"a change in {found} of {count} runs, a doubt in {unclear}"


def order_power() -> Rows:
    for graph in GRAPHS:
        runs = []
        for seed in SEEDS[:10]:
            data = simulate_diffusion(graph=graph, N=20, edges=40, C=300, seed=seed)
            table = dsem.track_cascades(data.cascades).significant_edges(
                order_only=True, progress=False
            )
            runs.append(matches(table, data.A[0] > 0))
        yield f"Order, {graph}", scores(runs)


def yearly_power() -> Rows:
    """Diffusion with about SPID's nodes, cascades and ties."""
    usual, order, ties = [], [], []
    for seed in SEEDS[:1]:
        data = simulate_diffusion(graph="random", N=50, edges=100, C=700, seed=seed)
        frame = data.cascades.to_frame()
        frame["time"] = frame["time"].round()
        network = dsem.track_cascades(Cascades(frame), progress=False)
        usual.append(matches(network.significant_edges(progress=False), data.A[0] > 0))
        order.append(matches(network.significant_edges(order_only=True), data.A[0] > 0))
        ties.append(frame.duplicated(["cascade", "time"]).mean())
    yield f"{np.mean(ties):.0%} ties", f"usual: {scores(usual)}; order: {scores(order)}"


def no_influence() -> Rows:
    for kind in KINDS:
        seeds = SEEDS[:20] if kind == "shared tastes" else SEEDS  # It is slow, and always fails.
        runs = (simulate_no_influence(kind, seed=seed) for seed in seeds)
        yield f"No influence, {kind}", false_alarms(runs, shuffles=20)


def other_nulls() -> Rows:
    for kind, make in OTHERS.items():
        runs = (make(np.random.default_rng(seed)) for seed in SEEDS[:40])
        yield f"No influence, {kind}", false_alarms(runs)


def other_sizes() -> Rows:
    for kind in ("all three", "fixed lags"):
        for N, C in [(6, 300), (20, 30), (20, 1500), (60, 300)]:
            runs = (simulate_no_influence(kind, N=N, C=C, seed=seed) for seed in SEEDS[:20])
            yield f"No influence, {kind}, N = {N}, C = {C}", false_alarms(runs)


def matches(table: Any, truth: np.ndarray) -> tuple[float, float]:
    """Return the precision and the recall of a table's pairs. An empty table makes no mistake."""
    hits = truth[table["target"].astype(int), table["source"].astype(int)]
    return hits.mean() if len(hits) else 1.0, hits.sum() / truth.sum()


def scores(runs: list[tuple[float, float]]) -> str:
    mean, least = np.mean(runs, axis=0), np.min(runs, axis=0)
    return f"precision {mean[0]:.2f} (least {least[0]:.2f}), recall {mean[1]:.2f} ({least[1]:.2f})"


def diffusion() -> Rows:
    settings = [(graph, 40, 300) for graph in GRAPHS]
    for graph, edges, C in [
        *settings,
        ("random", 25, 300),
        ("random", 40, 100),
        ("random", 40, 30),
    ]:
        runs = []
        for seed in SEEDS[:20]:
            data = simulate_diffusion(graph=graph, N=20, edges=edges, C=C, seed=seed)
            network = dsem.track_cascades(data.cascades)
            runs.append(matches(network.significant_edges(progress=False), data.A[0] > 0))
        yield f"Edges, {graph}, {edges} edges, C = {C}", scores(runs)


def flawed() -> Rows:
    """Diffusion on random graphs, recorded with the flaws of real data."""
    for flaw in FLAWS:
        runs = []
        for seed in SEEDS[: 10 if "late" in flaw else 20]:
            data = simulate_diffusion(graph="random", N=20, C=300, seed=seed)
            frame, rng = data.cascades.to_frame(), np.random.default_rng(seed)
            if "rounded" in flaw:
                frame["time"] = frame["time"].round()
            elif "late" in flaw:
                frame["time"] += rng.exponential(0.5, len(frame))
            else:
                frame = frame.sample(frac=0.8, random_state=seed)
            network = dsem.track_cascades(Cascades(frame))
            runs.append(matches(network.significant_edges(progress=False), data.A[0] > 0))
        yield f"Edges, {flaw}", scores(runs)


def stability() -> Rows:
    """Count the true edges at each level of survival, on 30 cascades."""
    for influence in (True, False):
        survival, true = [], []
        for seed in SEEDS[:10]:
            data = simulate_diffusion(graph="random", N=20, C=30, seed=seed)
            records = data.cascades if influence else simulate_no_influence(C=30, seed=seed)
            table = dsem.track_cascades(records).edge_stability(progress=False)
            pairs = table["target"].astype(int), table["source"].astype(int)
            survival += list(table["survival"])
            true += list(influence * data.A[0][pairs] > 0)
        band = np.digitize(survival, [0.7, 0.9], right=True)
        for k, name in enumerate(("up to 0.7", "0.7 to 0.9", "above 0.9")):
            counts = f"{np.sum(true, where=band == k)} of {np.sum(band == k)} edges are true"
            yield f"Survival {name}, {'diffusion' if influence else 'no influence'}", counts


def switching() -> Rows:
    """Of 40 edges, 4 stop after 400 cascades and 4 start then."""
    for graph in GRAPHS:
        runs = []
        for seed in SEEDS[:4]:
            A = np.repeat(simulate_diffusion(graph=graph, N=20, C=20, seed=seed).A, 2, axis=0)
            i, j = np.random.default_rng(seed).permutation(np.argwhere(A[0]))[:8].T
            A[np.arange(8) % 2, i, j] = 0
            data = simulate_diffusion(graph=A, C=400, seed=seed)
            network = dsem.track_cascades(data.cascades, data.interval)
            runs.append(matches(network.significant_changes(progress=False), A[0] != A[1]))
        yield f"Changes, {graph}", scores(runs)


def model() -> Rows:
    for T in (5, 20, 250):
        runs = []
        for seed in SEEDS[:10]:
            data = dsem.simulate("static", T=T, seed=seed)
            fit, A = dsem.significant_edges(data.Y, data.X), data.A[0]
            covered = (abs(fit.A - A) <= 1.96 * fit.stderr)[A != 0].mean()
            false = 1 - dsem.precision(fit.A, A)
            runs.append([dsem.relative_error(fit.A, A), false, covered, bool(fit.notes)])
        names, columns = ("error", "false share", "coverage", "warned"), np.transpose(runs)
        parts = zip(names, columns.mean(1), columns.min(1), columns.max(1), strict=True)
        yield f"Model, T = {T}", ", ".join("{} {:.3g} ({:.3g} to {:.3g})".format(*p) for p in parts)
    for kind in ("Gaussian", "heavy-tailed", "unequal"):
        alarms = 0
        for rng in map(np.random.default_rng, SEEDS):
            X, shape = rng.uniform(0, 3, (16, 80)), (10, 16, 80)
            E = rng.standard_t(3, shape) if kind == "heavy-tailed" else rng.normal(size=shape)
            E *= np.geomspace(0.3, 3, 16)[:, None] if kind == "unequal" else 1
            alarms += bool(dsem.significant_edges(rng.normal(size=(16, 1)) * X + E, X).A.any())
        yield f"Model without edges, {kind} noise", f"an edge in {alarms} of {len(SEEDS)} runs"


def declared(cascades: Cascades, interval: Any = "all") -> str:
    network, start = dsem.track_cascades(cascades, interval, progress=False), time.process_time()
    edges, changes = network.significant_edges(progress=False), network.significant_changes()
    seconds = time.process_time() - start
    return f"{edges.attrs['note']} {changes.attrs['note']} {seconds:.1f} s"


def large() -> Rows:
    yield "The browsers", declared(dsem.datasets.load("browsers"), "1Y")
    crowd = simulate_diffusion(graph="random", N=300, C=1500, window=3)
    yield f"Diffusion on 300 nodes, {crowd.cascades!r}", declared(crowd.cascades)
    if folder := os.environ.get("DSEM_TEST_DATA"):
        spid = dsem.datasets.load("policies", path=Path(folder) / "policy-adoptions.csv")
        yield "SPID", declared(spid)
        yield "SPID, shuffled", false_alarms(shuffle_cascades(spid, seed=s) for s in SEEDS[:20])


def measure() -> Rows:
    """Run every part. It takes about fifteen minutes of processor time."""
    with warnings.catch_warnings(action="ignore", category=EvidenceWarning):
        alarms = (no_influence, other_nulls, other_sizes, order_alarms, change_alarms)
        powers = (diffusion, flawed, order_power, yearly_power, stability, switching)
        for part in (model, *alarms, *powers, large):
            yield from part()
