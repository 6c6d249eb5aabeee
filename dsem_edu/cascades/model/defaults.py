"""The rules that choose β and λ from the data. They are the same for every data set."""

from typing import Any

import numpy as np

from dsem_edu.cascades.model.encoding import COPIES, Encoder
from dsem_edu.cascades.model.precedence import Precedence
from dsem_edu.cascades.model.rules import ChanceLam
from dsem_edu.cascades.model.solver import solver_settings
from dsem_edu.checks import check_choice, check_memory, check_number
from dsem_edu.solvers import subgradient
from dsem_edu.tracking.methods import find_method
from dsem_edu.tracking.rules import is_penalty

PAPER_BETA = 0.9
PAPER_LAM = 100.0
MEMORY = 50  # adoptions per node that the tracker should remember
SHORTEST = 0.5  # the least β: it remembers two intervals


def tracker_settings(
    encoder: Encoder,
    *,
    beta: Any,
    lam: Any,
    lam_scale: float,
    penalty: Any,
    method: Any,
    progress: bool | None,
    smoothing: bool = False,
    **options: Any,
) -> dict[str, Any]:
    """Return the arguments of a `Tracker`, with a default in place of each None."""
    N = len(encoder.nodes)
    T = len(encoder)
    paper = encoder.encoding == "paper"
    if penalty is None:
        penalty = "l1" if paper or method in ("subgradient", subgradient) else "precedence"
    if isinstance(penalty, str):
        check_choice("penalty", penalty, ("precedence", "elastic-net", "l1"))
        penalty = None if penalty == "l1" else Precedence(encoder, penalty == "elastic-net")
    options = solver_settings(encoder, method, isinstance(penalty, Precedence), progress, options)
    found = find_method(options["method"])
    windows = smoothing or isinstance(beta, str)  # The tracker keeps several sets of sums.
    if "beta" not in found.shared or isinstance(lam, str) or windows:  # Y is then made dense.
        copies = COPIES + 12 if windows else COPIES  # A residual for each window, and their stack.
        check_memory(copies * N * max(map(encoder.width, range(T))), "Shorten it.", "An interval")
    if beta is None and "beta" in found.shared:
        beta = PAPER_BETA if paper else default_beta(encoder)

    ready = is_penalty(penalty)  # It has its own λ.
    if check_number("lam_scale", lam_scale) != 1 and (lam is not None or ready):
        raise ValueError("lam_scale multiplies the default λ. Give either lam or lam_scale.")
    if lam is not None:
        if np.ndim(lam) == 1 and len(lam) != T:
            raise ValueError(f"lam has {len(lam)} values for {T} intervals. Give one for each.")
        options["lam"] = lam
    elif not ready:
        options["lam"] = lam_scale * PAPER_LAM if paper else ChanceLam(lam_scale)
    return {"beta": beta, "penalty": penalty, **options}


def default_beta(encoder: Encoder) -> float:
    """Return the β whose memory of 1 / (1 − β) intervals holds about 50 adoptions per node."""
    if len(encoder) == 1:
        return 1.0
    per_node_and_interval = len(encoder.node) / len(encoder.nodes) / len(encoder)
    return max(SHORTEST, 1 - per_node_and_interval / MEMORY)
