"""A set of cascades: who adopted what, and when."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from dsem_edu.cascades.records import filters, overview, timeline
from dsem_edu.cascades.records.facts import Summary


class Cascades:
    """Adoption records, one for each node that took part in each cascade.

    Get them from `read_cascades` or `datasets.load`, which check their input. They never
    change: `select` and `with_dates` return new ones. ``len`` counts the cascades.

    Times are all numbers or all dates (in UTC, with no zone attached). Numbers stay as the
    file has them, and go with an interval that is a number in the same unit. An interval such
    as ``"7D"`` or ``"1Y"`` needs dates, which `with_dates` or ``read_cascades(unit=...)`` gives.

    Parameters
    ----------
    frame : DataFrame
        The columns ``cascade``, ``node`` and ``time``, with nothing missing.

    Attributes
    ----------
    nodes : tuple of str
        The nodes that adopted something, sorted. `select` keeps their order.
    unit : str or None
        What the file's numbers count, where that is known: ``"year"``, ``"hour"``, ``"s"``...
        It is kept when the numbers become dates.
    repeats : int
        How many later adoptions of a cascade by the same node were left out.
    notes : tuple of str
        What the reader decided or left out. The summary shows them.

    Examples
    --------
    >>> from dsem_edu.cascades.reading import read_cascades
    >>> cascades = read_cascades(b"cascade,node,time\\ntea,Ann,1990\\ntea,Bo,1993\\njam,Bo,1991")
    >>> cascades
    <Cascades: 2 cascades, 2 nodes, 3 adoptions, 1990 to 1993>
    >>> cascades.select(min_size=2).with_dates()
    <Cascades: 1 cascade, 2 nodes, 2 adoptions, 1990-01-01 to 1993-01-01>
    """

    def __init__(
        self,
        frame: pd.DataFrame,
        *,
        unit: str | None = None,
        repeats: int = 0,
        notes: Sequence[str] = (),
    ) -> None:
        if frame.empty:
            raise ValueError("There are no adoptions.")
        cascade, ids = pd.factorize(frame["cascade"], sort=True)
        node, names = pd.factorize(frame["node"], sort=True)
        times = frame["time"].to_numpy()
        times = times.astype(timeline.DATE if times.dtype.kind == "M" else float)
        if min(cascade.min(), node.min()) < 0 or not np.isfinite(times).all():
            raise ValueError("Some records are incomplete. read_cascades(frame) says which.")
        order = np.lexsort((node, times, cascade))
        order = order[~pd.Index((cascade * len(names) + node)[order]).duplicated()]
        self._frame = pd.DataFrame(
            {
                "cascade": ids.astype(str)[cascade[order]],
                "node": names.astype(str)[node[order]],
                "time": times[order],
            }
        )
        self._count = len(ids)
        self.nodes: tuple[str, ...] = tuple(names.astype(str))
        self.unit = unit
        self.repeats = repeats + len(frame) - len(order)
        self.notes = tuple(notes)

    def to_frame(self) -> pd.DataFrame:
        """Return a copy of the records, sorted by cascade, then time, then node.

        The columns are ``cascade`` (str), ``node`` (str) and ``time`` (float or datetime64[us]).
        """
        return self._frame.copy()

    @property
    def dated(self) -> bool:
        """Whether the times are dates, not numbers."""
        return self._times.dtype.kind == "M"

    @cached_property
    def usual_range(self) -> tuple[Any, Any]:
        """The first and last time, strays aside: a ``start`` and an ``end`` for `select`."""
        first, last = timeline.usual_range(self._times)
        kind = pd.Timestamp if self.dated else float
        return kind(first), kind(last)

    @property
    def strays(self) -> pd.DataFrame:
        """The few records whose times lie far from all the others, often by a slip."""
        return self._frame[~self._frame["time"].between(*self.usual_range)].copy()

    def with_dates(self, unit: str | None = None) -> "Cascades":
        """Return these cascades with dates for times. Dates are returned as they are.

        Parameters
        ----------
        unit : str, optional
            What the numbers count, as in `read_cascades`. It may be left out for years, for Unix
            time in seconds or finer, and for the Unix hours of SNAP's files. Other numbers
            raise a ValueError that asks for it.
        """
        if self.dated:
            return self
        dates, unit = timeline.as_dates(self._times, unit or self.unit)
        return self._derived(self._frame.assign(time=dates), unit)

    def select(
        self,
        *,
        min_size: int | None = None,
        max_size: int | None = None,
        top: int | None = None,
        start: Any = None,
        end: Any = None,
    ) -> "Cascades":
        """Keep a date range, then the most active nodes, then the cascades of a size.

        Chain two calls for another order.

        Parameters
        ----------
        min_size, max_size : int, optional
            Keep cascades with at least, or at most, this many nodes. The paper's least is 7.
        top : int, optional
            Keep this many nodes, those with the most adoptions. Ties go by name.
        start, end : number, str or date, optional
            Keep adoptions in this range, both ends included. A year, month or day counts whole,
            so ``end="2012-02"`` keeps all of February.

        Returns
        -------
        Cascades
        """
        frame = filters.in_range(self._frame, self.unit, start, end)
        if top is not None:
            frame = filters.most_active(frame, top)
        if min_size is not None:
            frame = filters.at_least(frame, min_size)
        if max_size is not None:
            frame = filters.at_most(frame, max_size)
        chosen = self._derived(frame, self.unit)
        if start is not None:
            earlier = self._frame["cascade"][self._times < chosen._times.min()]
            if cut := earlier[earlier.isin(frame["cascade"])].nunique():
                note = (
                    f"Cascades that began before the start, so lack their first adopter: {cut:,}."
                )
                chosen.notes += (note,)
        return chosen

    def summary(self) -> Summary:
        """Return the counts, the time span and anything odd, as a dict that prints as a table."""
        return overview.summarise(self._frame, self.usual_range, self.repeats, self.notes)

    def __len__(self) -> int:
        return self._count

    def __repr__(self) -> str:
        counts = {"cascade": len(self), "node": len(self.nodes), "adoption": len(self._frame)}
        parts = [f"{n:,} {noun}{'s' * (n != 1)}" for noun, n in counts.items()]
        strays = f", {len(self.strays):,} stray (see .summary())" if len(self.strays) else ""
        return f"<Cascades: {', '.join(parts)}, {timeline.show_span(self._times)}{strays}>"

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()

    @property
    def _times(self) -> np.ndarray:
        return self._frame["time"].to_numpy()

    def _derived(self, frame: pd.DataFrame, unit: str | None) -> "Cascades":
        """Return some of these records, in their order. Ids that were numbers keep 9 before 10."""
        frame = frame.assign(
            cascade=pd.Categorical(frame["cascade"], frame["cascade"].unique()),
            node=pd.Categorical(frame["node"], self.nodes),
        )
        return Cascades(frame, unit=unit, repeats=self.repeats, notes=self.notes)
