"""The result of tracking real cascades: tables, a summary, and ways out to other tools."""

from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from dsem_edu.arrays import Array
from dsem_edu.cascades.evidence.stability import edge_stability
from dsem_edu.cascades.evidence.tables import Evidence
from dsem_edu.cascades.model.choice import choose_model
from dsem_edu.cascades.model.encoding import Encoder
from dsem_edu.cascades.model.recipe import Recipe, Report
from dsem_edu.cascades.records import Cascades
from dsem_edu.cascades.records.facts import Summary, show_range
from dsem_edu.cascades.results import export
from dsem_edu.cascades.results.arrows import arrow
from dsem_edu.cascades.results.snapshots import Snapshots, ranked
from dsem_edu.cascades.results.text_frame import TextFrame
from dsem_edu.checks import check_count, check_flag


class DynamicNetwork(Snapshots):
    """A named, directed network for each interval of time, as `track_cascades` returns it.

    A ``time`` argument picks the interval that holds that time: a number, or for dates
    ``2024``, ``"2024-03"`` or a date. The interval number k is ``network.times[k]``.
    Without a time you get the mean over the intervals, each weighted by its adoptions.
    ``len`` counts the intervals.

    Attributes
    ----------
    nodes : tuple of str
        The names, in the order of the matrices' rows and columns.
    times : pandas.Index
        The start of each interval.
    b : array, shape (T, N)
        The response to X. It means nothing for a node whose x has always been 0.
    lam : array, shape (T,)
    beta, tau : float or None
        The settings used. τ is in the file's unit, or in days for dates. With ``beta="auto"``,
        β is an array with a value for each interval.
    change_points : array of int
        The intervals that began with a jump, if ``beta="auto"`` or smoothing found any.
    warnings : tuple of str
        The reasons, if any, to distrust the run. The summary repeats them.
    cascades : Cascades
        The records that were tracked.

    Examples
    --------
    >>> import dsem_edu as dsem
    >>> network = dsem.track_cascades(dsem.datasets.load("browsers"), interval="1Y")
    >>> network.to_networkx(2024).has_edge("Chrome", "Edge")
    True
    """

    def __init__(
        self,
        cascades: Cascades,
        encoder: Encoder,
        bounds: np.ndarray,
        matrices: list[csr_array],
        b: Array | None,
        lam: Array | None,
        arguments: Recipe,
        left_out: int,
        report: Report = Report(),  # noqa: B008 (it cannot be changed)
    ) -> None:
        T = len(matrices)
        super().__init__(encoder.nodes, bounds[: T + 1], matrices, encoder.counts()[:T])
        self.cascades = cascades
        self.b = np.zeros((T, len(self.nodes))) if b is None else b
        self.lam = np.zeros(T) if lam is None else lam
        self.beta: Any = arguments.beta if report.chosen_beta is None else report.chosen_beta
        self.tau = arguments.tau
        self.change_points = np.array(report.change_points, dtype=int)
        self.warnings = report.warnings
        self._encoder = encoder
        self._recipe = arguments
        self._report = report
        self._left_out = left_out

    def inputs(self, time: Any) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Return the Y and X that the tracker saw in an interval: nodes by cascades."""
        if not self._report.has_inputs:
            raise ValueError(
                f"The method {self._recipe.method} has no Y or X. "
                "It fits the times in network.cascades."
            )
        Y, X = self._encoder.frames(self._index(time))
        return TextFrame(Y), TextFrame(X)

    def strongest(self, n: int = 10, *, time: Any = None) -> pd.DataFrame:
        """Return the n edges of largest absolute weight at a time, or on average over time.

        Returns
        -------
        DataFrame
            ``source``, ``target`` and ``weight``, the strongest first.
        """
        i, j, weight = ranked(self._at(time), check_count("n", n))
        return self._named(i, j, weight=weight)

    def influential(self, n: int = 10, *, time: Any = None) -> pd.DataFrame:
        """Return the n nodes with the most weight on their outgoing edges.

        Returns
        -------
        DataFrame
            ``node``, ``influence`` (that sum of absolute weights), ``followers`` (the number of
            those edges) and ``influenced`` (the sum over its incoming edges).
        """
        A = abs(self._at(time))
        sums = {"influence": A.sum(0), "followers": (A > 0).sum(0), "influenced": A.sum(1)}
        table = TextFrame({"node": self._names, **sums})
        return table.nlargest(check_count("n", n), "influence").reset_index(drop=True)

    def changes(self, n: int = 10, *, start: Any = None, end: Any = None) -> pd.DataFrame:
        """Return the n largest changes of weight from one interval to the next.

        Noise alone makes large changes, so test them with `significant_changes`.

        Parameters
        ----------
        start, end : time, optional
            With either, compare these two times instead. They default to the first and the last.

        Returns
        -------
        DataFrame
            ``time`` (the later one), ``source``, ``target``, ``before``, ``after`` and ``change``.
        """
        n = check_count("n", n)
        pairs = list(pairwise(range(len(self))))
        if start is not None or end is not None or not pairs:
            last = len(self) - 1 if end is None else self._index(end)
            pairs = [(0 if start is None else self._index(start), last)]
        found = []
        for earlier, k in pairs:
            old, new = self._matrices[earlier], self._matrices[k]
            moves = zip(*ranked(new - old, n), strict=True)
            found += [(k, i, j, change, earlier) for i, j, change in moves]
        found = sorted(found, key=lambda move: -abs(move[3]))[:n]
        before = np.array([self._matrices[old][i, j] for _, i, j, _, old in found], dtype=float)
        after = np.array([self._matrices[new][i, j] for new, i, j, _, _ in found], dtype=float)
        ks, rows, columns = ([move[place] for move in found] for place in range(3))
        table = self._named(rows, columns, before=before, after=after, change=after - before)
        table.insert(0, "time", self.times[ks])
        return table

    def significant_edges(
        self,
        fdr: float = 0.05,
        *,
        order_only: bool = False,
        seed: int | None = 0,
        progress: bool | None = None,
    ) -> pd.DataFrame:
        """Return the edges that the records support.

        The test asks whether the target is likelier to adopt next once the source has adopted. It
        allows for early nodes, periods of activity and popular cascades, but not for common causes.

        Parameters
        ----------
        fdr : float
            The share of false edges that you accept among those returned.
        order_only : bool
            Test only the order of adoption, given who adopted each cascade. Tastes that decide
            who adopts cannot pass this test, but it finds fewer true edges.

        Returns
        -------
        DataFrame
            ``source``, ``target``, ``weight`` (the tracked mean, which the test does not use) and
            ``p``. ``attrs["note"]`` says what the records cannot tell, and is shown below the
            table. ``attrs["in_order"]`` lists the pairs that also pass the test of order.
        """
        return self._evidence.edges(fdr, seed, progress, check_flag("order_only", order_only))

    def significant_changes(
        self, fdr: float = 0.05, *, seed: int | None = 0, progress: bool | None = None
    ) -> pd.DataFrame:
        """Return the edges whose strength changed: ``source``, ``target``, ``time`` and ``p``.

        It tests the mean network's 2N strongest edges, and its significant ones, for one change
        each. ``time`` is the estimated moment, not an interval. `weight` shows the direction.
        A change counts only beyond what a change in the target's own rate or lag could explain.
        """
        return self._evidence.changes(fdr, seed, progress)

    def edge_stability(
        self, repeats: int = 50, *, seed: int | None = 0, progress: bool | None = None
    ) -> pd.DataFrame:
        """Return how each edge of the mean network fares when the cascades are resampled.

        Parameters
        ----------
        repeats : int
            How often to draw the cascades with replacement (the bootstrap), and track them again.

        Returns
        -------
        DataFrame
            ``source``, ``target``, ``weight``, ``low`` and ``high`` (the middle 90% of the
            resampled weights), and ``survival``, the share of the repeats that keep the edge.
        """
        return edge_stability(self._encoder, self._recipe, self._mean, repeats, seed, progress)

    @cached_property
    def _evidence(self) -> Evidence:
        return Evidence(self.cascades, self._at(None))

    def refit(self, cascades: Cascades, *, progress: bool | None = None) -> "DynamicNetwork":
        """Track other records on this network's nodes and intervals, with all its settings.

        β and τ stay as they were, and a default λ follows the new records.

        Parameters
        ----------
        cascades : Cascades
            Such as a part of ``network.cascades``, or a shuffled copy.
        """
        if not isinstance(cascades, Cascades):
            raise TypeError(f"refit needs Cascades, not a {type(cascades).__name__}.")
        if self.cascades.dated:
            cascades = cascades.with_dates()
        bounds = self._encoder.bounds
        times = cascades.to_frame()["time"]
        on_time = cascades.dated == self.cascades.dated and times.between(*bounds[[0, -1]]).all()
        if not (on_time and set(cascades.nodes) <= set(self.nodes)):
            raise ValueError(
                f"refit needs records of this network's nodes, from {self._span}. "
                "For any others, call track_cascades."
            )
        encoder = self._recipe.encoder(cascades, bounds, self.nodes)
        model = choose_model(self._recipe, len(self.nodes))
        fit = model(encoder, self._recipe, progress, warn=False)
        return DynamicNetwork(
            cascades, encoder, bounds, fit.matrices, fit.b, fit.lam, fit.recipe, 0, fit.report
        )

    def to_networkx(self, time: Any = None) -> Any:
        """Return a ``networkx.DiGraph`` with weights: at a time, or averaged over time."""
        import networkx as nx

        i, j, weight = ranked(self._at(time))
        graph = nx.DiGraph()
        graph.add_nodes_from(self.nodes)
        edges = zip(self._names[j], self._names[i], weight.tolist(), strict=True)
        graph.add_weighted_edges_from(edges)
        return graph

    def to_csv(
        self, path: str | Path, *, spreadsheet: bool = True, overwrite: bool = False
    ) -> Path:
        """Write `edges` as UTF-8, and return the file's path.

        Parameters
        ----------
        spreadsheet : bool
            A spreadsheet would run a name that starts with =, +, - or @, so an apostrophe goes
            before it. With False the names are exact, for a program to read.
        overwrite : bool
            Whether to replace a file that exists.
        """
        return export.write_csv(self.edges(), path, spreadsheet, overwrite)

    def to_gexf(self, path: str | Path, *, overwrite: bool = False) -> Path:
        """Write the changing network as GEXF, for Gephi's timeline."""
        entries = self._entries(range(len(self)))
        return export.write_gexf(self.nodes, self._bounds, entries, path, overwrite)

    def summary(self) -> Summary:
        """Return the sizes, the settings and the main findings, as a dict that prints well."""
        N = len(self.nodes)
        counts = show_range(self.edge_counts(), ",")
        form = self._report.weight_format
        edges = self.strongest(3).itertuples(index=False)
        leaders = self.influential(3).query("influence > 0")["node"]
        facts = Summary(
            {
                "nodes": N,
                "cascades": len(self.cascades),
                "intervals": f"{len(self):,}, from {self._span}",
                "edges": f"{counts} per interval, of {N * (N - 1):,} possible",
                "settings": self._report.settings,
                "strongest": ", ".join(f"{arrow(s, t)} ({w:{form}})" for s, t, w in edges)
                or "none",
                "most influential": ", ".join(leaders) or "none",
            }
        )
        if notes := " ".join(self._notes()):
            facts["notes"] = notes
        return facts

    def _notes(self) -> list[str]:
        notes = list(self.warnings)
        if self._left_out:
            notes.append(f"Adoptions left out for their stray times: {self._left_out:,}.")
        if strays := len(self.cascades.strays):
            notes.append(f"Adoptions kept despite their stray times: {strays:,}.")
        notes += self._report.notes
        if len(self.cascades) < len(self.nodes):
            notes.append("There are fewer cascades than nodes, so any edge rests on little.")
        if not self.edge_counts().any():
            remedy = "a smaller λ" if self._report.has_inputs else "more cascades"
            notes.append(f"No edge was found. Try a longer interval or {remedy}.")
        return notes

    def __repr__(self) -> str:
        intervals = "1 interval" if len(self) == 1 else f"{len(self):,} intervals"
        return f"<DynamicNetwork: {len(self.nodes):,} nodes, {intervals}, {self._span}>"

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()
