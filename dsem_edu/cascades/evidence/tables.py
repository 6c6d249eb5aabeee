"""The tests of a network's records, as tables that say how far to trust them."""

import warnings
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from dsem_edu.cascades.evidence.changes import Change, baseline_drift, find_changes
from dsem_edu.cascades.evidence.edges import MAX_SOURCES, Findings, find_edges
from dsem_edu.cascades.evidence.events import Adoptions, Events
from dsem_edu.cascades.reading.job import counted
from dsem_edu.cascades.records import Cascades
from dsem_edu.cascades.records.timeline import show_time
from dsem_edu.cascades.results.snapshots import ranked
from dsem_edu.cascades.results.text_frame import NotedFrame
from dsem_edu.progress import progress_bar
from dsem_edu.significance.discoveries import EvidenceWarning, check_fdr

MAX_CELLS = 12_000_000  # Nodes × events. Time and memory are proportional to it.
MIN_FOLLOWED = 12  # Adoptions that must follow the source's for an edge's change to be tested.
SHOWN = 5  # The pairs that a note names.
MANY_TIES = 0.1  # The share of adoptions with a repeated time above which the note says so.

Pair = tuple[int, int]  # A target and a source.


class Evidence:
    """The tests behind `DynamicNetwork.significant_edges` and ``significant_changes``.

    ``weights`` is the tracked network's mean, a sparse array.
    """

    def __init__(self, cascades: Cascades, weights: Any) -> None:
        self._cascades, self._weights = cascades, weights
        self._names = np.array(cascades.nodes, dtype=object)
        self._edges: dict[tuple[float, int | None, bool], Findings] = {}
        self._changes: dict[tuple[float, int | None], list[dict[Pair, Change]]] = {}

    def edges(
        self, fdr: float, seed: int | None, progress: bool | None, order_only: bool
    ) -> pd.DataFrame:
        """Return the declared edges, the smallest p-value first."""
        p, habitual, power = self._findings(fdr, seed, progress, order_only)
        pairs = sorted(p, key=p.__getitem__)
        notes = [_declared(len(p), "edge", fdr)]
        if order_only:
            notes.append("The test used only the order of adoption, given who adopted.")
        if habitual:
            amount = counted(habitual, "more pair" if p else "pair")
            notes.append(
                f"The records cannot tell habit from influence for {amount}: a node's usual lag, "
                "or its adopting in batches, could explain why it follows the other."
            )
        if power < 0.5:
            share = f"only {power:.0%}" if power >= 0.01 else "hardly any"
            notes.append(
                f"Too few data to tell for most pairs: an edge that triples a node's rate would "
                f"be found for {share} of them. A missing edge is no sign of absence."
            )
        if p and np.bincount([i for i, _ in p]).max() == MAX_SOURCES:
            notes.append(f"The search stops at {MAX_SOURCES} sources for a node, and reached that.")
        if p and (tied := self._records[0].duplicated(["cascade", "time"]).mean()) > MANY_TIES:
            notes.append(
                f"{tied:.0%} of the adoptions repeat a time in their cascade. Such ties hide who "
                "passed it on, so an edge may stand for a path through other nodes."
            )
        in_order = self._findings(fdr, seed, progress, True).p if p else {}
        both = [pair for pair in pairs if pair in in_order]
        if p and order_only:
            notes.append("A common cause of timing, such as a time zone, can also make an edge.")
        elif p:
            notes.append(
                "A common cause or shared tastes can also make an edge. The test of order, "
                f"order_only=True, passes {self._listed(both) or 'none of them'}."
            )
        weights = np.array([self._weights[pair] for pair in pairs], dtype=float)
        columns = {"weight": weights, "p": np.array([p[pair] for pair in pairs], dtype=float)}
        table = self._table(pairs, columns, notes, warn=not p and (habitual > 0 or power < 0.5))
        table.attrs["in_order"] = [(self._names[j], self._names[i]) for i, j in both]
        return table

    def changes(self, fdr: float, seed: int | None, progress: bool | None) -> pd.DataFrame:
        """Return the declared changes, the smallest p-value first."""
        declared = self._findings(fdr, seed, progress, False).p
        frame, adoptions, events = self._records
        i, j, _ = ranked(self._weights.maximum(0), 2 * len(self._names))
        held = {pair for pair in declared if self._weights[pair]}
        pairs = sorted(held.union(zip(i.tolist(), j.tolist(), strict=True)))
        tested = [
            (i, j) for i, j in pairs if events.exposed(j, events.chosen[i]).sum() >= MIN_FOLLOWED
        ]
        if tested and (fdr, seed) not in self._changes:
            followers = {i for i, _ in declared}
            self._changes[fdr, seed] = [
                find_changes(events, tested, followers, fdr, drift)
                for drift in (baseline_drift(events), None)
            ]
        found, with_fixed_baselines = self._changes.get((fdr, seed), ({}, {}))
        notes = [_declared(len(found), "change", fdr), f"Edges tested: {len(tested):,}."]
        if few := len(pairs) - len(tested):
            notes.append(
                f"Too few data to tell for {counted(few, 'other edge')}, whose target follows the "
                f"source in under {MIN_FOLLOWED} cascades."
            )
        if found:
            notes.append("A common cause, or a sudden change in a lag, can also make a change.")

        def date(change: Change) -> Any:
            return frame["time"].to_numpy()[np.argmax(adoptions.time == change[1])]

        unclear = {pair: date(c) for pair, c in with_fixed_baselines.items() if pair not in found}
        if unclear:
            notes.append(
                "The records cannot tell a changed edge from a change in the target's own rate or "
                f"lag for {self._listed(sorted(unclear, key=unclear.__getitem__), unclear)}."
            )
        pairs = sorted(found, key=found.__getitem__)
        times = np.array([date(found[pair]) for pair in pairs], dtype=frame["time"].dtype)
        columns = {"time": times, "p": np.array([found[pair][0] for pair in pairs], dtype=float)}
        return self._table(pairs, columns, notes, warn=not found and few > len(tested))

    @cached_property
    def _records(self) -> tuple[pd.DataFrame, Adoptions, Events]:
        """The records without repeated cascades: a copy of a cascade is no new evidence."""
        frame, N = self._cascades.to_frame(), len(self._names)
        rows = pd.util.hash_pandas_object(frame[["node", "time"]], index=False)
        distinct = rows.groupby(frame["cascade"]).sum().drop_duplicates().index
        frame = frame[frame["cascade"].isin(distinct)]
        count = len(frame.drop_duplicates(["cascade", "time"])) - len(distinct)
        if N * count > MAX_CELLS:
            kept = frame["node"].value_counts().cumsum().to_numpy()  # By the most active nodes.
            cells = kept * np.arange(1, len(kept) + 1)
            raise ValueError(
                f"These records are too large to test: {N:,} nodes × {count:,} moments of "
                f"adoption is above the limit of {MAX_CELLS:,}. Track fewer nodes, as with "
                f".select(top={max(np.sum(cells <= MAX_CELLS), 2)}), or a shorter range of time."
            )
        adoptions = Adoptions.of(frame, self._cascades.nodes)
        return frame, adoptions, Events(adoptions)

    def _findings(
        self, fdr: float, seed: int | None, progress: bool | None, order_only: bool
    ) -> Findings:
        key = check_fdr(fdr), seed, order_only
        _, adoptions, events = self._records
        if key not in self._edges:
            events = Events(adoptions, order_only) if order_only else events
            with progress_bar(iter(()), progress, unit="pass") as bar:
                self._edges[key] = find_edges(adoptions, events, fdr, seed, bar.update)
        return self._edges[key]

    def _listed(self, pairs: list[Pair], times: dict[Pair, Any] | None = None) -> str:
        """Name the first few pairs, each with its time if it has one, and count the others."""
        names = [
            f"{self._names[j]} → {self._names[i]}"
            + (f" ({show_time(times[i, j])})" if times else "")
            for i, j in pairs[:SHOWN]
        ]
        return ", ".join(names) + (f" and {len(pairs) - SHOWN:,} more" if pairs[SHOWN:] else "")

    def _table(self, pairs: list, columns: dict, notes: list[str], warn: bool) -> pd.DataFrame:
        if copies := len(self._cascades) - int(self._records[1].cascade.max()) - 1:
            notes.append(f"Cascades left out as exact copies of others: {copies:,}.")
        i, j = np.array(pairs, dtype=int).reshape(-1, 2).T
        table = NotedFrame({"source": self._names[j], "target": self._names[i], **columns})
        table.attrs["note"] = " ".join(notes)
        if warn:
            warnings.warn(table.attrs["note"], EvidenceWarning, stacklevel=4)
        return table


def _declared(count: int, noun: str, fdr: float) -> str:
    subject = {0: f"No {noun} passes", 1: f"1 {noun} passes"}.get(count, f"{count:,} {noun}s pass")
    return f"{subject} at a false discovery rate of {100 * fdr:g}%."
