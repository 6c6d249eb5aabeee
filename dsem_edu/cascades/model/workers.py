"""Map a function over blocks through joblib, with the data sent to each worker once."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from numbers import Integral
from typing import Any


def count_jobs(n_jobs: int | None) -> int:
    """Return how many tasks joblib would run at once."""
    import joblib  # It is slow to import, and small records do without it.

    whole = isinstance(n_jobs, Integral) and not isinstance(n_jobs, bool)
    if n_jobs is not None and not (whole and n_jobs):
        raise ValueError(f"n_jobs must be a number of jobs, or -1 for every core, not {n_jobs!r}.")
    return joblib.effective_n_jobs(n_jobs)


@contextmanager
def workers(
    data: object, n_jobs: int | None
) -> Iterator[Callable[[Iterable[Callable[..., Any]]], Iterator[Any]]]:
    """Yield a function that calls each of some tasks on ``data``, and gives the results in order.

    joblib's own processes read the data's large arrays from one memory-mapped copy.
    """
    import joblib

    client = getattr(joblib.parallel.get_active_backend()[0], "client", None)
    shared = data
    if client is not None:
        # Data that are scattered on a Dask cluster are lost with their worker. The result of a
        # task is not: the scheduler can make it again.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            shared = client.submit(_same, data, pure=False)

    def run_all(tasks: Iterable[Callable[..., Any]]) -> Iterator[Any]:
        # With one job, as on a cluster that has shrunk to one worker, joblib runs the tasks here.
        given = shared if count_jobs(n_jobs) > 1 else data
        return parallel(joblib.delayed(_call)(task, given) for task in tasks)

    with joblib.Parallel(n_jobs, return_as="generator", batch_size=1) as parallel:
        yield run_all


def _call(task: Callable[[Any], Any], data: Any) -> Any:
    """Run a task. The data are still Dask's future only if the cluster has just shrunk."""
    return task(data.result() if hasattr(data, "result") else data)


def _same(data: object) -> object:
    return data
