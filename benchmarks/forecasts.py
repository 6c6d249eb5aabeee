"""Who forecasts the next adopter best. Most rows need $DSEM_TEST_DATA."""

import os
from pathlib import Path

import numpy as np
import pandas as pd

import dsem_edu as dsem
from benchmarks.timing import Rows
from dsem_edu.cascades import Cascades, forecast_scores
from dsem_edu.experiments.diffusion import simulate_diffusion


def scores(name: str, cascades: Cascades, interval: str) -> Rows:
    table = forecast_scores(cascades, interval, progress=False)
    note, tracked = table.attrs["note"], "tracked network"
    elastic = forecast_scores(
        cascades, interval, models=[tracked], penalty="elastic-net", progress=False
    )
    table = pd.concat([table, elastic[:1].assign(model=f"{tracked}, elastic net")])
    return [(f"{name}, interval {interval}", note)] + [
        (f"… {model}", f"{score:.3f}; difference {difference:+.3f} ({low:+.3f} to {high:+.3f})")
        for model, score, _, difference, low, high in table.itertuples(index=False)
    ]


def coverage(held_out: int, runs: int = 100) -> str:
    """Keep the earlier cascades fixed, draw the held-out ones afresh, and count the hits."""
    frame = simulate_diffusion(N=20, C=100 + runs * held_out, seed=100).cascades.to_frame()
    number = frame["cascade"].astype(int)
    frame["time"] += 20 * number - frame.groupby("cascade")["time"].transform("min")

    def row(chosen: pd.Series) -> pd.Series:
        records = Cascades(frame[(number < 100) | chosen])
        share = 1 - 100.5 / len(records)
        return forecast_scores(records, held_out=share, folds=1, models="static network").iloc[0]

    truth = row(number >= 100)["difference"]
    rows = [row((number - 100) // held_out == run) for run in range(runs)]
    return f"{np.mean([each['low'] <= truth <= each['high'] for each in rows]):.0%} of {runs} runs"


def measure() -> Rows:
    rows = [(f"95% intervals that cover, {n} held-out cascades", coverage(n, 200)) for n in (8, 50)]
    rows += scores("Browsers", dsem.datasets.load("browsers"), "1Y")
    if not os.environ.get("DSEM_TEST_DATA"):
        return [*rows, ("SPID, MemeTracker, InfoPath example", "skipped: set DSEM_TEST_DATA")]
    folder = Path(os.environ["DSEM_TEST_DATA"])
    news = dsem.read_cascades(folder / "memetracker-sample-cascades.txt.gz")
    example = dsem.read_cascades(folder / "infopath-example-cascades.txt")
    policies = dsem.read_cascades(folder / "policy-adoptions.csv")
    return [
        *rows,
        *scores("SPID", policies, "10Y"),
        *scores("SPID", policies, "all"),
        *scores(
            "MemeTracker, 200 sites", news.select(start="2011-03", end="2012-02", top=200), "1M"
        ),
        *scores("InfoPath example", example, "all"),
    ]
