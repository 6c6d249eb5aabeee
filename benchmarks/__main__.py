"""Run the benchmarks and print a table for each: ``python -m benchmarks [JOB ...]``."""

import argparse
import os
import platform
import sys
from importlib import import_module

import numpy as np
import scipy.linalg  # noqa: F401  (loads SciPy's BLAS, so that the thread limit reaches it)
from threadpoolctl import threadpool_info, threadpool_limits

JOBS = (
    "tracking",
    "peers",
    "scaling",
    "large",
    "labs",
    "reading",
    "cascades",
    "working_set",
    "crowd",
    "jobs",
    "forecasts",
    "next_adopter",
    "accuracy",
    "adapting",
    "evidence",
    "assumptions",
    "grading",
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("jobs", nargs="*", metavar="JOB", help=f"any of {', '.join(JOBS)}")
    jobs = parser.parse_args().jobs or JOBS
    if unknown := set(jobs) - set(JOBS):
        parser.error(f"there is no job {unknown.pop()!r}. Choose from {', '.join(JOBS)}.")
    sys.stdout.reconfigure(encoding="utf-8")  # type: ignore[union-attr]
    with threadpool_limits(1):
        blas = {f"{p['internal_api']} {p.get('architecture', '')}" for p in threadpool_info()}
        print(
            f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, one thread of "
            f"{', '.join(sorted(blas))}; Python {platform.python_version()}, NumPy {np.__version__}"
        )
        for job in jobs:
            print(f"\n| {job} | |\n|---|---|", flush=True)
            for label, figure in import_module(f"benchmarks.{job}").measure():
                print(f"| {label} | {figure} |", flush=True)


if __name__ == "__main__":
    main()
