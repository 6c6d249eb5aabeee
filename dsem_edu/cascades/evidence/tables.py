"""The tests of a network's records, as tables that say how far to trust them."""

import warnings
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from dsem_edu.cascades.evidence.changes import find_changes
from dsem_edu.cascades.evidence.edges import ROUNDS, Findings, find_edges
from dsem_edu.cascades.evidence.events import Adoptions, Events
from dsem_edu.cascades.records import Cascades
from dsem_edu.cascades.results.snapshots import ranked
from dsem_edu.cascades.results.text_frame import NotedFrame
from dsem_edu.progress import progress_bar
from dsem_edu.significance.discoveries import EvidenceWarning, check_fdr

MAX_CELLS = 12_000_000  # Nodes × events. Time and memory are proportional to it.
FEW = 12  # Adoptions that must follow the source's for a change in an edge to have a chance.
TIED = 0.1  # The share of adoptions with a repeated time above which the note mentions ties.


class Evidence:
    """The tests behind `DynamicNetwork.significant_edges` and ``significant_changes``.

    ``weights`` is the tracked network's mean, a sparse array.
    """

    def __init__(self, cascades: Cascades, weights: Any) -> None:
        self._cascades, self._weights = cascades, weights
        self._names = np.array(cascades.nodes, dtype=object)
        self._edges: dict[tuple[float, int | None], Findings] = {}
        self._changes: dict[tuple[float, int | None], dict] = {}

    def edges(self, fdr: float, seed: int | None, progress: bool | None) -> pd.DataFrame:
        """Return the declared edges, the smallest p-value first."""
        p, habitual, power = self._findings(fdr, seed, progress)
        pairs = sorted(p, key=p.__getitem__)
        notes = [_declared(len(p), "edge", fdr)]
        if habitual:
            notes.append(
                f"The records cannot tell habit from influence for {habitual:,} "
                f"{'more ' * bool(p)}pair{'s' * (habitual > 1)}: a node's usual lag, or its "
                "adopting in batches, could explain why it follows the other."
            )
        if power < 0.5:
            share = f"only {power:.0%}" if power >= 0.01 else "hardly any"
            notes.append(
                f"Too few data to tell for most pairs: an edge that triples a node's rate would "
                f"be found for {share} of them. A missing edge is no sign of absence."
            )
        if p and np.bincount([i for i, _ in p]).max() == ROUNDS:
            notes.append(f"The search stops at {ROUNDS} sources for a node, and reached that.")
        if p and (tied := self._records[0].duplicated(["cascade", "time"]).mean()) > TIED:
            notes.append(
                f"{tied:.0%} of the adoptions repeat a time in their cascade. Such ties hide who "
                "passed it on, so an edge may stand for a path through other nodes."
            )
        if p:
            notes.append("A common cause or shared tastes can also make an edge.")
        weights = np.array([self._weights[pair] for pair in pairs], dtype=float)
        columns = {"weight": weights, "p": np.array([p[pair] for pair in pairs], dtype=float)}
        return self._table(pairs, columns, notes, warn=not p and (habitual > 0 or power < 0.5))

    def changes(self, fdr: float, seed: int | None, progress: bool | None) -> pd.DataFrame:
        """Return the declared changes, the smallest p-value first."""
        declared, (frame, adoptions, events) = self._findings(fdr, seed, progress).p, self._records
        i, j, _ = ranked(self._weights.maximum(0), 2 * len(self._names))
        held = {pair for pair in declared if self._weights[pair]}
        pairs = sorted(held.union(zip(i.tolist(), j.tolist(), strict=True)))
        tested = [(i, j) for i, j in pairs if events.exposed(j, events.chosen[i]).sum() >= FEW]
        if (fdr, seed) not in self._changes:
            followers = {i for i, _ in declared}
            self._changes[fdr, seed] = (
                find_changes(events, tested, followers, fdr) if tested else {}
            )
        found = self._changes[fdr, seed]
        notes = [_declared(len(found), "change", fdr), f"Edges tested: {len(tested):,}."]
        if few := len(pairs) - len(tested):
            notes.append(
                f"Too few data to tell for {few:,} other edge{'s' * (few > 1)}, whose target "
                f"follows the source in under {FEW} cascades."
            )
        if unproven := len(found.keys() - declared.keys()):
            notes.append(
                f"For {unproven:,} of the changes, the edge itself is not significant, so the "
                "change may be in one node's usual lag and not in any influence."
            )
        elif found:
            notes.append("A change may be one of habit, or of a common cause.")
        pairs = sorted(found, key=found.__getitem__)
        rows = [np.argmax(adoptions.time == found[pair][1]) for pair in pairs]
        times = frame["time"].to_numpy()[np.array(rows, dtype=int)]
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
            raise ValueError(
                f"These records are too large to test: {N:,} nodes × {count:,} moments of "
                f"adoption is above the limit of {MAX_CELLS:,}. Track fewer nodes, as with "
                f".select(top={max(MAX_CELLS // count, 2)}), or a shorter range of time."
            )
        adoptions = Adoptions.of(frame, self._cascades.nodes)
        return frame, adoptions, Events(adoptions)

    def _findings(self, fdr: float, seed: int | None, progress: bool | None) -> Findings:
        key, (_, adoptions, events) = (check_fdr(fdr), seed), self._records
        if key not in self._edges:
            with progress_bar(iter(()), progress, unit="pass") as bar:
                self._edges[key] = find_edges(adoptions, events, *key, bar.update)
        return self._edges[key]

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
