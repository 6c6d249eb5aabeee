"""The rule of every panel: the adoption is the first time that a value reaches the threshold.

A history is one node's values for one cascade, in order of time, such as 0, 0, 14, 17.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from dsem_edu.cascades.reading.job import Job, Records, counted, quoted
from dsem_edu.cascades.reading.values.cells import cell_text, combined, numbered
from dsem_edu.cascades.reading.values.flags import NO, UNREADABLE, YES, answers
from dsem_edu.cascades.reading.values.footnotes import clean_names, stems
from dsem_edu.cascades.reading.values.times import parse_times


@dataclass
class Onsets:
    """What one column of values says. Each array has an entry for each history with a yes."""

    rows: np.ndarray  # The row of its first yes.
    from_start: np.ndarray  # Whether it begins with that.
    runs: np.ndarray  # The number of its stretches of yes.
    ones: np.ndarray  # The number of its rows that say yes.
    falls: np.ndarray  # Whether a no follows a yes.

    @property
    def changes(self) -> bool:
        """Whether some history has both a yes and a no."""
        return bool((~self.from_start | self.falls).any())

    @property
    def like_adoptions(self) -> bool:
        """Whether nearly all histories stay at 1, or nearly all have a single 1."""
        return bool(self.falls.mean() <= 0.1 or np.mean(self.ones > 1) <= 0.05)


class Histories:
    """The rows of a panel, sorted by node (and cascade, if rows name one) and then by time."""

    def __init__(self, rows: Records, job: Job) -> None:
        self._rows = rows
        codes_for_never = job.never
        job.never = () if job.adopted else job.never  # It then speaks of that column.
        self._times, never = parse_times(rows, job)
        job.never = codes_for_never
        rank = pd.factorize(self._times, sort=True)[0]  # -1 where there is no time.
        cells = {"node": rows.node} | ({} if rows.cascade is None else {"cascade": rows.cascade})
        found = {role: numbered(column) for role, column in cells.items()}
        self._names: dict[str, np.ndarray] = {}
        history = np.zeros(len(rank), dtype=np.int64)
        for role, (codes, names) in found.items():
            context = rank + 1  # Two spellings with a row each for one time are two names.
            for other, (others, texts) in found.items():
                if other != role:
                    context = combined(context, stems(others, texts))
            names = clean_names(role, codes, names, context, job)
            self._names[role] = names[codes]
            history = combined(history, numbered(names)[0][codes])
        self._undated = np.flatnonzero((rank < 0) & ~never)
        order = np.lexsort((rank, history))
        self._order = order[rank[order] >= 0]
        self._history = history[self._order]
        steps = np.diff(rank[self._order])[np.diff(self._history) == 0]
        self.first_rows = self._order[np.diff(self._history, prepend=-1) != 0]
        self.longest = int(np.bincount(self._history).max(initial=0))
        # In a panel, unlike a log of events, all share a few times and each skips hardly any.
        self.regular = bool(
            3 * len(steps) >= len(order) >= 1.5 * (rank.max() + 1) and np.mean(steps == 1) >= 0.8
        )
        if 0 in steps and job.threshold not in (None, 1):
            job.doubts.append("Rows with the same node and time were not added up. Sum them first.")

    def onsets(self, said: np.ndarray) -> Onsets:
        """Return the first yes of each history, and how the history goes on. Gaps are skipped."""
        known = said[self._order] >= NO
        rows, history = self._order[known], self._history[known]
        yes, opens = said[rows] == YES, np.diff(history, prepend=-1) != 0
        after_yes = np.r_[False, yes[:-1]][: len(yes)] & ~opens
        first = np.flatnonzero(yes)[np.diff(history[yes], prepend=-1) != 0]

        def count(where: np.ndarray) -> np.ndarray:
            return np.bincount(history[where], minlength=len(said))[history[first]]

        runs, falls = count(yes & ~after_yes), count(~yes & after_yes) > 0
        return Onsets(rows[first], opens[first], runs, count(yes), falls)

    def records(self, values: dict[str, Any], job: Job) -> Records:
        """Return the adoptions. If the rows name no cascade, each column of values is one."""
        rows, faults = self._rows, list(self._rows.faults)
        wanted = "0 or 1" if job.threshold is None else "a number"
        found, undated = [], []  # Rows with a yes but no time are kept, so that they are reported.
        for heading, cells in values.items():
            said = answers(cells, job)
            found.append(self.onsets(said))
            undated.append(self._undated[said[self._undated] == YES])
            column = f", column {quoted(heading)}" if rows.places.columns is None else ""
            faults += [
                f"{rows.places[row]}{column}: {quoted(cell_text(cells[row]))} is not {wanted}"
                for row in np.flatnonzero(said == UNREADABLE)
            ]
        parts = [one.rows for one in found] + undated
        kept, node = np.concatenate(parts), self._names["node"]
        names = self._names.get("cascade", np.array(list(values), dtype=object))
        sizes = [len(part) for part in parts]
        cascade = np.repeat(np.tile(names, 2), sizes) if rows.cascade is None else names[kept]
        level = f"{1 if job.threshold is None else job.threshold:g}"
        if not len(kept):
            faults.append(f"no value reaches {level}")
        job.notes.append(f"Read as a panel: an adoption is the first value to reach {level}.")
        early = np.flatnonzero(np.concatenate([one.from_start for one in found]))
        if self.longest > 1 and len(early):
            job.notes.append(
                f"In {counted(len(early), 'case')} a node was already at {level} in its first row, "
                f"and may have adopted earlier: {node[kept[early[0]]]!r} for {cascade[early[0]]!r}."
            )
        adoptions = Records(cascade, node[kept], rows.time[kept], rows.places.at(kept), faults)
        adoptions.times = self._times[kept]
        adoptions.settled = ("cascade", "node")
        adoptions.expected = {"cascade": names, "node": node}
        return adoptions
