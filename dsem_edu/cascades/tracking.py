"""From records of adoptions to a named, directed network that changes over time."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from dsem_edu.cascades import limits
from dsem_edu.cascades.model.defaults import default_beta, tracker_settings
from dsem_edu.cascades.model.encoding import Encoder
from dsem_edu.cascades.model.infopath import track_rates
from dsem_edu.cascades.model.precedence import Precedence
from dsem_edu.cascades.records import Cascades
from dsem_edu.cascades.records.intervals import split
from dsem_edu.cascades.results.network import DynamicNetwork
from dsem_edu.checks import check_flag, check_memory
from dsem_edu.tracking import Tracker, TrackingWarning
from dsem_edu.tracking.run import follow, salvaged
from dsem_edu.tracking.smoothing import Smoother

__all__ = ["track_cascades"]


def track_cascades(
    cascades: Cascades,
    interval: Any = "all",
    *,
    encoding: str = "earliness",
    tau: float | None = None,
    X: Any = None,
    beta: float | str | None = None,
    smoothing: bool = False,
    lam: Any = None,
    lam_scale: float = 1.0,
    penalty: Any = None,
    method: Any = None,
    keep_strays: bool = False,
    seed: int | None = 0,
    progress: bool | None = None,
    warn: bool = True,
    **options: Any,
) -> DynamicNetwork:
    """Infer who follows whom, in each interval of time.

    Parameters
    ----------
    cascades : Cascades
        From `read_cascades` or `datasets.load`.
    interval : str or number
        Such as "7D", "3M" or "1Y"; a number in the file's own unit; or "all" for one network.
    encoding : "earliness" or "paper"
        Earliness is y = exp(−delay / τ), and 0 for a node that did not adopt in the interval.
        The paper's is the time itself, and 100 t_max for such a node. It also makes the paper's
        settings the defaults: a random X, β = 0.9, λ = 100, ℓ₁, and 10 iterations of FISTA.
    tau : float, optional
        τ, in the file's unit, or in days for dates. The default is half the median delay.
    X : "first", "random", "none" or table, optional
        The outside influences: 1 for a cascade's first adopters (the default), U[0, 0.01], or 0.
        Your own is a DataFrame with nodes as its index and cascades as its columns, or an
        (N, C) array in the sorted order of both.
    beta : float or "auto", optional
        The default remembers about 50 adoptions per node, and at least two intervals. "auto"
        chooses β in each interval from past data, and looks for jumps.
    smoothing : bool
        Let each network use the later intervals too, as far as the next jump.
    lam : float, sequence, function of t or "auto", optional
        λ on the paper's scale. The default follows the amount of data in each interval.
    lam_scale : float
        Multiplies the default λ: 2 gives fewer edges, and 0.5 gives more.
    penalty : "precedence", "elastic-net", "l1" or function of λ, optional
        The default, "precedence", is ℓ₁ on weights that cannot be negative, and is larger for
        an edge whose source seldom adopts first. "elastic-net" adds a ridge term to that: it
        tends to forecast better, but keeps more false edges. "l1" is the paper's.
    method, **options
        As for `Tracker`: ``inner``, ``tol``, ``ridge`` and the rest. The default is "admm". Above
        100 nodes, if cascades reach few of them, it is "working-set", which is then much faster.
        "infopath" fits another model, whose weights are rates of transmission per unit of time.
        It takes ``beta``, ``seed``, ``window``, ``steps``, ``batch`` and ``eta``, as
        `dsem_edu.experiments.infopath.infopath` does.
    keep_strays : bool
        Times far from the rest are left out with a warning, where they would add over ten
        intervals and over a fifth to their number. True keeps them.
    seed : int
        For a random X.
    progress : bool, optional
        Show a progress bar. By default one appears once a run has taken five seconds.
    warn : bool
        Warn if two nodes are copies, if the solver has not converged, or if your λ leaves no
        edge. An interrupted run then warns too, and returns the intervals that it has finished.

    Examples
    --------
    >>> import dsem_edu as dsem
    >>> network = dsem.track_cascades(dsem.datasets.load("browsers"), interval="1Y")
    >>> list(network.edges().columns)
    ['time', 'source', 'target', 'weight']
    >>> bool(network.weight("Chrome", "Edge")["2024-01-01"] > 0.5)
    True
    """
    if not isinstance(cascades, Cascades):
        raise TypeError(
            f"track_cascades needs Cascades, not a {type(cascades).__name__}. "
            "Pass your file or table through dsem.read_cascades first."
        )
    warn = check_flag("warn", warn)
    given = len(cascades.to_frame())
    cascades, bounds = split(cascades, interval, keep_strays)
    N, T = len(cascades.nodes), len(bounds) - 1
    limits.check_nodes(N)
    remedy = "Use a longer interval, a larger λ, or fewer nodes with .select(top=...)."
    if encoding == "paper" or method == "infopath":  # They leave few weights at zero.
        check_memory(1.5 * T * N * N, remedy, "Storing these networks")
    encoder = Encoder(cascades, bounds, encoding, tau, X, seed)
    left_out = given - len(encoder.node)
    if method == "infopath":
        unused = {"tau": tau, "X": X, "lam": lam, "penalty": penalty}
        unused |= {"lam_scale": lam_scale != 1 or None, "encoding": encoding == "paper" or None}
        unused |= {"smoothing": smoothing or None, 'beta="auto"': isinstance(beta, str) or None}
        options = {"beta": default_beta(encoder) if beta is None else beta, "seed": seed} | options
        matrices = track_rates(encoder, unused, options, progress)
        repeat = {"interval": interval, "method": method, "tau": None, "X": None} | options
        b, lams = np.zeros((T, N)), np.zeros(T)
        return DynamicNetwork(cascades, encoder, bounds, matrices, b, lams, repeat, left_out)

    precedence = Precedence(N, elastic=penalty == "elastic-net")
    solving = {
        "beta": beta,
        "smoothing": check_flag("smoothing", smoothing),
        "lam": lam,
        "lam_scale": lam_scale,
        "penalty": penalty,
        "method": method,
    }
    settings = tracker_settings(encoder, precedence, progress=progress, **solving, **options)
    beta, tracker = settings["beta"], Tracker(nodes=N, warn=False, **settings)
    if smoothing:
        tracker = Smoother(lambda k: encoder.matrices(k)[:2], T, None, nodes=N, **settings)
    ordered = settings["penalty"] == precedence.penalty

    def intervals() -> Iterator[tuple[Any, Any]]:
        for k in range(T):
            if ordered:  # SGD has no β: it sees one interval at a time.
                precedence.update(*encoder.adoptions(k), beta or 0.0)
            yield encoder.matrices(k)[:2]

    try:
        run = follow(tracker, intervals(), T, sparse=True, progress=progress, remedy=remedy)
    except KeyboardInterrupt as interrupt:
        run, faults = salvaged(interrupt, warn)
        bounds = bounds[: len(run.lam) + 1]
    else:
        tracker.nodes = cascades.nodes
        # The paper's encoding is run as it was published.
        causes = {} if encoding == "paper" else tracker._faults(earliness=True)
        if (lam is None and lam_scale <= 1) or any(A.nnz for A in run.A):
            causes.pop("empty", None)  # Records may well show no edge, or end in a silence.
        faults = list(causes.values())
    if warn and faults:
        warnings.warn(" ".join(faults), TrackingWarning, stacklevel=2)
    arguments = {
        "interval": interval,
        "encoding": encoding,
        "tau": encoder.tau,
        "X": X,
        "seed": seed,
    }
    arguments |= solving | options | {"beta": beta}  # With these, a control can repeat the run.
    network = DynamicNetwork(cascades, encoder, bounds, run.A, run.b, run.lam, arguments, left_out)
    network.change_points, network.warnings = run.change_points, tuple(faults)
    if isinstance(beta, str):
        network.beta = run.beta
    return network
