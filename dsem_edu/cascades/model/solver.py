"""Which solver fits the records, and its progress within one long interval."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from dsem_edu.cascades.model.encoding import Encoder
from dsem_edu.checks import check_number
from dsem_edu.progress import progress_bar
from dsem_edu.solvers.algorithms.working_set import working_set
from dsem_edu.solvers.estimate import Estimate
from dsem_edu.tracking.criteria import PooledLikelihood
from dsem_edu.tracking.methods import ITERATED, Method, find_method

LARGE = 100  # Up to this many nodes, ADMM's N×N products cost little.
SPARSE = 0.06  # Cascades that reach a larger share of the nodes give more edges, and ADMM wins.
ADMM_OPTIONS = ("inner", "max_inner", "rho")


def solver_settings(
    encoder: Encoder, method: Any, positive: bool, progress: bool | None, options: dict[str, Any]
) -> dict[str, Any]:
    """Return a `Tracker`'s options with its ``method``. ``positive``: the penalty keeps A ≥ 0."""
    N, paper = len(encoder.nodes), encoder.encoding == "paper"
    if progress and len(encoder) > 1:
        progress = None  # The intervals have a bar already, so this one waits for a long interval.
    given = [name for name in ADMM_OPTIONS if options.get(name) is not None]
    if method is None and paper:
        method = "fista"
    elif method is None:
        sparse = N > LARGE and len(encoder.node) < SPARSE * N * len(encoder.ids)
        method = "working-set" if sparse and positive and not given else "admm"

    if method == "working-set":
        if given or not positive:
            raise ValueError(
                f"The method working-set needs the default penalty or the elastic net, and takes "
                f'none of {", ".join(ADMM_OPTIONS)}. Leave those out, or use method="admm".'
            )
        tol = 1e-3 if options.get("tol") is None else options["tol"]
        rows = partial(progress_bar, progress=progress, unit="node")
        solver = partial(working_set, tol=check_number("tol", tol, positive=True), rows=rows)
        method = Method(method, solver, ITERATED, unitless=True)
        return options | {"method": method, "inner": 1, "tol": None}

    found = find_method(method)
    if found.name == "iv":
        raise ValueError(
            'The method "iv" needs an X that is unrelated to the noise, and records of adoptions '
            "have none. Leave method out. If you have such an X, use track(Y, X) with your own Y."
        )
    if found.name == "mle":  # Earliness has one scale, and its zeros are no silence.
        method = found = replace(found, criterion=PooledLikelihood())
    if not paper and "tol" in found.shared and options.get("inner") is None:
        options = {"tol": 1e-3 if N <= LARGE else 0.25} | options  # An iteration costs N³.
    if N > LARGE and progress is not False:
        method = replace(found, solver=partial(_counted, found, progress))
    return options | {"method": method}


def _counted(
    method: Method, progress: bool | None, *arguments: Any, **options: Any
) -> Iterator[Estimate]:
    """Yield a method's iterates, and count them on a bar."""
    yield from progress_bar(method.solver(*arguments, **options), progress, unit="iteration")
