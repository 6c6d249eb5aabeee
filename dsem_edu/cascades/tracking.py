"""From records of adoptions to a named, directed network that changes over time."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from dsem_edu.cascades.model.choice import choose_model
from dsem_edu.cascades.model.encoding import Influences, NamedInfluences
from dsem_edu.cascades.model.recipe import Recipe
from dsem_edu.cascades.records import Cascades
from dsem_edu.cascades.records.intervals import split
from dsem_edu.cascades.results.network import DynamicNetwork
from dsem_edu.checks import check_flag
from dsem_edu.solvers import Penalty
from dsem_edu.tracking import TrackingWarning

__all__ = ["track_cascades"]


def track_cascades(
    cascades: Cascades,
    interval: Any = "all",
    *,
    encoding: str = "earliness",
    tau: float | None = None,
    X: Influences = None,
    beta: float | str | None = None,
    smoothing: bool = False,
    lam: ArrayLike | Callable[[int], float] | None = None,
    lam_scale: float = 1.0,
    penalty: str | Penalty | Callable[[float], Penalty] | None = None,
    method: str | Callable[..., Any] | None = None,
    keep_strays: bool = False,
    seed: int | None = 0,
    n_jobs: int | None = None,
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
        "next-adopter" fits the order of adoption, and tends to forecast better. A weight is the
        credit that the source gets for the target's adoptions, for each cascade that it could have
        passed on. It takes ``beta`` (by default "auto"), ``smoothing``, ``shrinkage`` and
        ``rounds``.
    keep_strays : bool
        Times far from the rest are left out with a warning, where they would add over ten
        intervals and over a fifth to their number. True keeps them.
    seed : int
        For a random X.
    n_jobs : int, optional
        Solve blocks of rows in this many processes; -1 takes every core. Inside
        ``joblib.parallel_config("dask")`` they go to the cluster. This, like any run on more than
        3,000 nodes, needs the default model: its encoding, X, method and penalty (or the elastic
        net), with no "auto" and no smoothing.
    progress : bool, optional
        Show a progress bar. By default one appears once a run has taken five seconds.
    warn : bool
        Warn if two nodes are copies, if the solver has not converged, or if your λ leaves no
        edge. An interrupted run then warns too, and returns the intervals that it has finished.

    Returns
    -------
    DynamicNetwork
        A sparse (N, N) network for each interval, with tables, tests and exports.

    References
    ----------
    B. Baingana, G. Mateos and G. B. Giannakis, "Proximal-Gradient Algorithms for Tracking Cascades
    Over Social Networks", IEEE Journal of Selected Topics in Signal Processing, August 2014.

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
    recipe = Recipe(
        encoding=encoding,
        tau=tau,
        X=X,
        beta=beta,
        smoothing=check_flag("smoothing", smoothing),
        lam=lam,
        lam_scale=lam_scale,
        penalty=penalty,
        method=method,
        seed=seed,
        n_jobs=n_jobs,
        options=options,
    )
    records, bounds = split(cascades, interval, keep_strays)
    if len(records.nodes) < 2:
        raise ValueError("A network needs at least two nodes. Check which column holds the nodes.")
    model = choose_model(recipe, len(records.nodes))
    encoder = recipe.encoder(records, bounds, records.nodes)
    if X is not None and not isinstance(X, str):  # With names, it can follow its cascades.
        recipe = replace(recipe, X=NamedInfluences(encoder.X, encoder.nodes, encoder.ids))
    fit = model(encoder, recipe, progress, warn)
    if warn and fit.report.warnings:
        warnings.warn(" ".join(fit.report.warnings), TrackingWarning, stacklevel=2)
    left_out = len(cascades.to_frame()) - len(encoder.node)
    return DynamicNetwork(
        records, encoder, bounds, fit.matrices, fit.b, fit.lam, fit.recipe, left_out, fit.report
    )
