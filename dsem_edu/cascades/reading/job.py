"""What the steps of reading share: the options, the notes, and the forms that they pass on."""

import numbers
import zoneinfo
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from dsem_edu.cascades.reading.values.cells import cell_text
from dsem_edu.cascades.records.timeline import check_unit

_SNAP_NAMES = ("infopath", "netinf")


@dataclass
class Job:
    """The checked options of one call to `read_cascades`, and the notes made on the way."""

    format: str | None
    cascade: str | int | None
    node: str | int | None
    time: str | int | None
    unit: str | None
    dayfirst: bool | None
    date_format: str | None
    timezone: str | None
    decimal: str | None
    separator: str | None
    encoding: str | None
    sheet: str | int | None
    bad_rows: str
    never: Any  # These three become tuples.
    adopted: Any
    ignore: Any
    footnotes: str | None
    threshold: float | None
    censored: str | int | None
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)  # Notes that also make up the warning.

    def __post_init__(self) -> None:
        if self.format in _SNAP_NAMES:
            self.format = "snap"
        if self.separator in ("\\t", "tab"):
            self.separator = "\t"
        for name, choices in {
            "format": ("long", "wide", "panel", "pairs", "snap", None),
            "dayfirst": (True, False, None),
            "decimal": (".", ",", None),
            "bad_rows": ("error", "skip"),
            "footnotes": ("drop", "keep", None),
        }.items():
            if (value := getattr(self, name)) not in choices:
                raise ValueError(f"{name} must be one of {listed(choices)}, not {value!r}.")
        for name in ("cascade", "node", "time", "sheet", "censored"):
            if not isinstance(value := getattr(self, name), str | numbers.Integral | None):
                raise ValueError(f"{name} must be one name or position, not {value!r}.")
        self.never = tuple(map(cell_text, _several(self.never)))
        for name in ("adopted", "ignore"):
            setattr(self, name, (value := _several(getattr(self, name))) or None)
            if not all(isinstance(one, str | numbers.Integral) for one in value):
                raise ValueError(f"{name} must be headings or positions, not {value!r}.")
        level = 1 if self.threshold is None else self.threshold
        if not isinstance(level, numbers.Real) or not np.isfinite(float(level)):
            raise ValueError(f"threshold must be a number, such as 1, not {level!r}.")
        if self.unit not in (None, "number"):
            self.unit = check_unit(str(self.unit))
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r\n'):
            raise ValueError(f"separator must be one character, like ';', not {self.separator!r}.")
        if self.date_format is not None:
            if "%" not in self.date_format:
                raise ValueError(
                    f"date_format must be a pattern like '%d/%m/%Y', not {self.date_format!r}."
                )
            self.refuse("a date_format", "unit", "dayfirst")
        if self.timezone is not None:
            try:
                self.timezone = zoneinfo.ZoneInfo(str(self.timezone)).key
            except (KeyError, ValueError, OSError):
                raise ValueError(
                    f"timezone={self.timezone!r} is unknown. Use a name like 'Europe/Paris'."
                ) from None

    def refuse(self, kind: str, *names: str) -> None:
        """Reject options that would have no effect on this kind of input."""
        for name in names:
            if getattr(self, name) is not None:
                raise ValueError(f"{name}= does not apply to {kind}. Leave it out.")

    def trial(self) -> "Job":
        """Return a copy with which to try a reading and leave no trace."""
        return replace(self, notes=[], doubts=[])

    def accept(self, trial: "Job") -> None:
        """Take over what a trial decided and noted."""
        notes, doubts = self.notes + trial.notes, self.doubts + trial.doubts
        vars(self).update(vars(trial), notes=notes, doubts=doubts)


def _several(value: Any) -> tuple[Any, ...]:
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return tuple(value)
    return () if value is None else (value,)


@dataclass
class Places:
    """Where each row or record stands in the input, for messages."""

    word: str  # "line" or "row"
    labels: np.ndarray
    columns: np.ndarray | None = None  # Headings, in a wide table.

    def __getitem__(self, i: Any) -> str:
        column = "" if self.columns is None else f", column {quoted(self.columns[i])}"
        return f"{self.word} {self.labels[i]}{column}"

    def at(self, rows: np.ndarray) -> "Places":
        """Return the places of some rows."""
        headings = None if self.columns is None else self.columns[rows]
        return Places(self.word, self.labels[rows], headings)


@dataclass
class Grid:
    """Headings, and a column of raw cells for each. Faults are rows that could not be split."""

    header: list[str]
    columns: list[Any]
    places: Places
    faults: list[str] = field(default_factory=list)
    flags: dict[int, np.ndarray | None] = field(default_factory=dict)  # Kept by `columns.flags`.

    def at(self, rows: np.ndarray) -> "Grid":
        """Return some rows."""
        columns = [cells[rows] for cells in self.columns]
        return Grid(self.header, columns, self.places.at(rows), self.faults)


@dataclass
class Records:
    """One raw cascade, node and time for each adoption, none of them checked yet."""

    cascade: Any
    node: Any
    time: Any
    places: Places
    faults: list[str]
    snap: bool = False
    time_heading: str = ""
    times: np.ndarray | None = None  # Parsed, if the layout had to put the rows in order.
    settled: tuple[str, ...] = ()  # Roles whose names have no footnote marks left to drop.
    expected: dict[str, Any] = field(default_factory=dict)  # By role, names that may lack a record.


def quoted(value: Any) -> str:
    """Quote a cell for a message, cut to a readable length."""
    if isinstance(value, str):
        return repr(str(value) if len(value) <= 50 else value[:47] + "...")
    return str(value)


def counted(count: int | np.integer, noun: str) -> str:
    """Write "1 row" or "1,200 rows"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(values: Iterable[Any], most: int = 12) -> str:
    """Quote the first few values, and count the others."""
    values = list(values)
    rest = f" and {len(values) - most:,} more" if len(values) > most else ""
    return ", ".join(map(quoted, values[:most])) + rest
