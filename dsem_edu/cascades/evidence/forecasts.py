"""Does a network predict? Forecast later cascades from earlier ones, beside simple rivals."""

from collections.abc import Iterator, Sequence
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from dsem_edu.arrays import Array
from dsem_edu.cascades import limits
from dsem_edu.cascades.evidence.events import Adoptions
from dsem_edu.cascades.evidence.ranking import Forecaster, Ranking
from dsem_edu.cascades.model.next_adopter import NextAdopter
from dsem_edu.cascades.model.recipe import Recipe
from dsem_edu.cascades.records import Cascades
from dsem_edu.cascades.records.intervals import split
from dsem_edu.cascades.results.text_frame import NotedFrame
from dsem_edu.cascades.tracking import track_cascades
from dsem_edu.checks import check_choice, check_count, check_number
from dsem_edu.progress import progress_bar

NETWORKS = ("tracked network", "static network", "InfoPath", "next adopter", "no edges")
MODELS = (*NETWORKS, "precedence counts", "raw counts", "most active", "chance")
FEW = 10  # independent groups of forecasts; with fewer, an interval is only a rough guide


def forecast_scores(
    cascades: Cascades,
    interval: Any = "all",
    *,
    held_out: float = 0.25,
    folds: int = 3,
    against: str = "precedence counts",
    models: Sequence[str] | None = None,
    keep_strays: bool = False,
    seed: int | None = 0,
    progress: bool | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Score several models on predicting who adopts next, in cascades that they have not seen.

    The cascades that start last are held out, in consecutive folds. For each fold, every model
    is fitted to the adoptions made before the fold's first cascade started. At each held-out
    adoption, it ranks the nodes yet to adopt by their total weight from those that have. The
    next-adopter model ranks them by its own score. No model sees when that adoption happens.

    Parameters
    ----------
    cascades, interval, keep_strays, seed, progress, **options
        As for `track_cascades`. The options apply to the tracked and the static network.
    held_out : float
        The share of the cascades to forecast.
    folds : int
        How often the models are fitted.
    against : str
        The model that the others are compared with.
    models : list of str, optional
        The rows wanted. By default all: "tracked network" (its latest interval), "static network"
        (one interval), "InfoPath" (one interval), "next adopter" (``method="next-adopter"``, with
        its defaults), "no edges" (that model with baselines alone), "precedence counts" (who came
        before whom, with each adoption's credit shared among the earlier adopters), "raw counts"
        (with full credit to each), "most active" and "chance".

    Returns
    -------
    DataFrame
        A row for each ``model``. ``score`` is the mean of 1 / rank of the true adopter, so 1 is
        perfect, and ``top1`` is how often that rank is 1. ``difference`` is the score minus that of
        ``against``, with a 95% confidence interval from ``low`` to ``high``. Its ``attrs`` hold the
        numbers of held-out ``cascades`` and of ``forecasts``, and a ``note``.

    References
    ----------
    B. Efron and R. J. Tibshirani, An Introduction to the Bootstrap, 1993, for the jackknife.

    Examples
    --------
    >>> from dsem_edu.experiments.diffusion import simulate_diffusion
    >>> records = simulate_diffusion(N=16, C=300).cascades
    >>> table = forecast_scores(records, models=["static network"], against="most active")
    >>> list(table["model"]), bool(table["low"][0] > 0)
    (['static network', 'most active'], True)
    """
    if not isinstance(cascades, Cascades):
        raise TypeError(
            f"forecast_scores needs Cascades, not a {type(cascades).__name__}. Pass the result of "
            "dsem.read_cascades, or a network's .cascades."
        )
    names = list(MODELS if models is None else [models] if isinstance(models, str) else models)
    for name in (*names, against):
        check_choice("model", name, MODELS)
    names = list(dict.fromkeys([*names, against]))
    if np.ndim(options.get("lam", 0)):
        raise ValueError("Each fold has its own intervals, so lam must be one number, not a list.")
    cascades, bounds = split(cascades, interval, keep_strays)
    limits.check_nodes(len(cascades.nodes))
    interval = "all" if len(bounds) == 2 else interval
    frame = cascades.to_frame()
    frame["start"] = frame.groupby("cascade")["time"].transform("min")
    cuts = _cuts(frame, held_out, check_count("folds", folds))
    fold = np.searchsorted(cuts, frame["start"].to_numpy(), side="right") - 1

    options |= {"seed": seed, "progress": None if progress else progress}  # A bar for long fits.
    scores: dict[str, list[Array]] = {name: [] for name in names}
    rows = []
    for k in progress_bar(range(len(cuts)), progress, unit="fold"):
        past = Cascades(frame[frame["time"] < cuts[k]], unit=cascades.unit)
        future = Ranking(Adoptions.of(frame[fold == k], cascades.nodes))
        for name, model in _fitted(names, past, cascades.nodes, interval, options):
            scores[name].append(future.score(model))
        rows.append(frame[fold == k].iloc[future.choices])
    results = {name: np.hstack(parts) for name, parts in scores.items()}
    return _table(results, pd.concat(rows), against)


def _cuts(frame: pd.DataFrame, held_out: float, folds: int) -> np.ndarray:
    """Return the time at which each fold begins. Cascades that start together stay together."""
    if not check_number("held_out", held_out, positive=True) < 1:
        raise ValueError(f"held_out is a share, above 0 and below 1, but it is {held_out!r}.")
    starts = np.sort(frame.drop_duplicates("cascade")["start"].to_numpy())
    places = len(starts) * (1 - held_out + held_out * np.arange(folds) / folds)
    cuts = np.unique(starts[np.minimum(places.astype(int), len(starts) - 1)])
    if not (frame["time"][frame["time"] > frame["start"]] < cuts[0]).any():
        raise ValueError(
            "No cascade spreads before the held-out ones start, so there is nothing to learn from. "
            "A forecast needs cascades that start at different times, on one shared clock. If "
            "yours do, pass a smaller held_out."
        )
    return cuts


def _fitted(
    names: list[str], past: Cascades, nodes: tuple[str, ...], interval: Any, options: dict[str, Any]
) -> Iterator[tuple[str, Forecaster]]:
    """Yield each model, fitted to the past, on all the nodes. Activity breaks its ties."""
    seen = Ranking(Adoptions.of(past.to_frame(), nodes))
    static = {name: value for name, value in options.items() if name not in ("beta", "smoothing")}
    common = {"seed": options["seed"], "progress": options["progress"]}
    runs: dict[str, tuple[Any, dict[str, Any]]] = {
        "tracked network": (interval, options),
        "static network": ("all", static),
        "InfoPath": ("all", {"method": "infopath"} | common),
        "next adopter": (interval, {"method": "next-adopter"}),
        "no edges": (interval, {"method": "next-adopter"}),
    }
    for name in names:
        length, settings = runs.get(name, (interval, {}))
        A = np.zeros((len(nodes), len(nodes)))
        stages = None
        if settings.get("method") == "next-adopter":
            model = _next_adopter(past, nodes, length, settings, edges=name != "no edges")
            A = model.latest()
            stages = model.stages
        elif name in NETWORKS:
            settings["warn"] = False
            network = track_cascades(past, length, keep_strays=True, **settings)
            known = pd.Index(nodes).get_indexer(list(past.nodes))
            A[np.ix_(known, known)] = network.matrix(network.times[-1])
        elif name.endswith("counts"):
            A = seen.counts(shared=name == "precedence counts")
        second = np.zeros(len(nodes)) if name == "chance" else seen.activity()
        yield name, Forecaster(A, second, stages)


def _next_adopter(
    past: Cascades, nodes: tuple[str, ...], interval: Any, settings: dict[str, Any], edges: bool
) -> NextAdopter:
    """Return the model itself, since it forecasts with its strengths and not with its weights."""
    options = {name: value for name, value in settings.items() if name not in ("progress", "warn")}
    named = {
        field.name: options.pop(field.name) for field in fields(Recipe) if field.name in options
    }
    recipe = Recipe(**named, options=options)
    records, bounds = split(past, interval, keep_strays=True)
    return NextAdopter(recipe.encoder(records, bounds, nodes), recipe, edges)


def _table(results: dict[str, Array], rows: pd.DataFrame, against: str) -> pd.DataFrame:
    count = rows["cascade"].nunique()
    if count < 2:
        raise ValueError(
            f"Too few data to tell: {count} of the held-out cascades leave a choice of who adopts "
            "next. Pass a larger held_out, or gather more cascades."
        )
    # Cascades that start together, like the features of one release, are often near copies.
    group = pd.factorize(rows["start" if rows["start"].nunique() >= FEW else "cascade"])[0]
    table = NotedFrame(
        [
            (name, *result.mean(axis=1), *mean_interval(result[0] - results[against][0], group))
            for name, result in results.items()
        ],
        columns=["model", "score", "top1", "difference", "low", "high"],
    )
    table[["low", "high"]] = table[["low", "high"]].clip(-1, 1)  # Scores lie between 0 and 1.
    note = f"{len(rows):,} forecasts in {count:,} later cascades. Differences are from {against}."
    if against == "no edges":
        note += " Habits and shared tastes predict too, so a lead is no proof of influence."
    if count < FEW:
        note += " With so few cascades, the intervals are only a rough guide."
    table.attrs = {"cascades": count, "forecasts": len(rows), "note": note}
    return table


def mean_interval(values: Array, group: np.ndarray) -> tuple[float, float, float]:
    """Return the mean and its 95% confidence interval, by a jackknife that leaves out a group.

    Forecasts within one cascade are not independent, so the usual standard error is too small.
    """
    sums, sizes = np.bincount(group, values), np.bincount(group)
    without = (sums.sum() - sums) / (sizes.sum() - sizes)
    margin = stdtrit(len(sums) - 1, 0.975) * np.sqrt((len(sums) - 1) * without.var())
    mean = float(values.mean())
    return mean, mean - margin, mean + margin
