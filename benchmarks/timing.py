"""Timing of jobs side by side."""

import time
from collections.abc import Callable
from statistics import median

from dsem_edu.arrays import Array

Rows = list[tuple[str, str]]


def seconds(job: Callable[[], object]) -> float:
    """Return the processor time of one run."""
    start = time.process_time()
    job()
    return time.process_time() - start


def medians(*jobs: Callable[[], object], rounds: int = 5) -> list[float]:
    """Run the jobs in turn, so that a slow spell hits them alike, and return each one's median."""
    times = [[seconds(job) for job in jobs] for _ in range(rounds)]
    return [median(column) for column in zip(*times, strict=True)]


def bare_products(Y: Array, X: Array, A: Array) -> None:
    """Do the products that no method with ten iterations an interval can avoid."""
    for interval in Y:
        Sigma = interval @ interval.T
        X @ interval.T
        for _ in range(10):
            A @ Sigma
