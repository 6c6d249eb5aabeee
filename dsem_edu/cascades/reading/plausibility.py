"""Ask whether what was read looks like adoptions. A misread file often shows in the result."""

import re
import unicodedata
from typing import Any

import numpy as np
import pandas as pd

from dsem_edu.cascades.reading.job import Job, counted, listed, quoted
from dsem_edu.cascades.reading.values.cells import cell_text
from dsem_edu.cascades.records import Cascades

_FAILED = re.compile(r"#(N/A|REF!|NAME\?|VALUE!|DIV/0!|NUM!|NULL!)|#{5,}")
_SCIENTIFIC = re.compile(r"\d(?:[.,]\d+ ?[eE]\+?|[eE]\+)0?[1-3]\d|[1-9]E[12]\d|\d\.\d{7}e\+00?[89]")
_ROUNDED_TIME = re.compile(r"\d(?:[.,]\d{1,5})?E\+(?:09|1\d)")
_LONG = re.compile(r"([1-9]\d{15,29})(?:[.,]0+)?")
_OTHER_MARK = re.compile(r"^[*†]| ?\([a-z]\)$")  # As often a part of the name.
_THOUSANDS = re.compile(r"(?<=\d)[,. \xa0](?=\d{3}\b)")
_CODE = re.compile(r"-?(99+\d|888+|777+)|(19[067][04]-01-01|.*-12-31)T00:00[0:.]*")


def question_repeats(cascades: Cascades, rows: int, job: Job) -> None:
    """Warn if most rows were dropped as repeats, as those of an unrecognised panel are."""
    if cascades.repeats > max(rows - cascades.repeats, 2):
        job.doubts.append(
            f"{cascades.repeats:,} of the {rows:,} rows repeat a cascade and a node, and only the "
            "earliest of each was kept. That is right for a log of events. "
            "Otherwise check which columns were read as the cascade and the node."
        )


def question_times(cascades: Cascades, times: np.ndarray, cells: Any, job: Job) -> None:
    """Warn of times that were rounded, or may be codes. The times and cells include repeats."""
    frame = cascades.to_frame()
    if _ROUNDED_TIME.fullmatch(first := cell_text(cells[0])):
        job.doubts.append(
            f"A spreadsheet may have rounded the times, such as {quoted(first)}. "
            "Export them again from their source, with all their digits."
        )

    counts = frame["time"].value_counts()
    code = _isolated(frame)
    odd = counts.index.to_numpy()[0] if code is None else code
    spelt = quoted(cell_text(cells[np.argmax(times == odd)]))
    # Every cascade may start at time 0, so one adoption of each does not count.
    tied = counts.iloc[0] - frame["cascade"][frame["time"] == odd].nunique()
    if code is not None:
        job.doubts.append(
            f"The time {spelt}, in {counted(np.sum(times == code), 'cell')}, lies far from "
            f"all the others. If it stands for never, pass never={spelt}."
        )
    elif tied >= 5 and 2 * tied > len(frame) - len(cascades) and cascades.repeats < len(frame):
        job.doubts.append(
            f"{counts.iloc[0]:,} of the {len(frame):,} adoptions have the same time, "
            f"{spelt}, which cannot show who follows whom. Check that the right column "
            f"is the time. If that value stands for never, pass never={spelt}."
        )


def _isolated(frame: pd.DataFrame) -> Any:
    """Return the first or last time, if it lies apart and is shared or is like a code."""
    values, counts = np.unique(frame["time"].to_numpy(), return_counts=True)
    rest, dated = values[1:-1], values.dtype.kind == "M"
    wide_gap = np.timedelta64(20 * 365, "D") if dated else 20
    for end in (0, -1) if len(values) > 3 else ():
        value, gap = values[end], abs(values[end] - rest[end])
        holders = frame["cascade"][frame["time"] == value]
        starts = end == 0 and sorted(holders) == sorted(set(frame["cascade"]))  # Each starts there.
        code = _CODE.fullmatch(cell_text(value)) or (not (dated or value or starts) and gap > 999)
        code = code or (
            not dated and 1500 < rest[0] <= rest[-1] < 2100 and not 1000 <= value <= 2200
        )
        apart = gap > wide_gap and gap > 2 * (rest[-1] - rest[0])
        negative = not dated and -100 < value < 0 <= rest[0]
        shared = counts[end] > 1 and not starts
        if (apart and (shared or code)) or (shared and (negative or (code and gap > wide_gap))):
            return value
    return None


def question_names(role: str, names: np.ndarray, cells: Any, job: Job) -> None:
    """Point out names that look alike, and warn of ids that a spreadsheet has spoilt."""
    spellings: dict[str, str] = {}
    for name in names:
        plain = unicodedata.normalize("NFKC", name).casefold().rstrip(".")
        plain = _OTHER_MARK.sub("", plain)
        first = spellings.setdefault(" ".join(plain.split()), name)
        if first != name:
            job.notes.append(
                f"Some {role}s differ only in capitals, spaces or punctuation, and were kept "
                f"apart, such as {quoted(first)} and {quoted(name)}."
            )
            break
    spoilt = [name for name in names if _FAILED.fullmatch(name) or _SCIENTIFIC.fullmatch(name)]
    if spoilt := spoilt + _rounded(names, cells):
        job.doubts.append(
            f"A spreadsheet may have spoilt these {role}s: {listed(spoilt, 3)}. Rounding makes "
            "different ids the same. Export them again from their source, as text."
        )


def _rounded(names: np.ndarray, cells: Any) -> list[str]:
    """Return the long ids whose last digits are lost, where chance cannot explain them."""
    if cells.dtype.kind == "f":
        exact = 2 ** (24 if cells.dtype.itemsize == 4 else 53)
        return [name for name in names if name.isdecimal() and int(name) > exact]
    bare = (_THOUSANDS.sub("", name) for name in names if len(name) > 15)
    ids = [long[1] for name in bare if (long := _LONG.fullmatch(name))]
    cut = [digits for digits in ids if not digits[15:].strip("0")]  # A spreadsheet keeps 15 digits.
    if 2 * len(cut) > len(ids) and sum(len(digits) - len(digits.rstrip("0")) for digits in cut) > 2:
        return cut
    lost_bits = sum(max(0, int(digits).bit_length() - 53) for digits in ids)
    if lost_bits > 5 and all(int(float(digits)) == int(digits) for digits in ids):
        return ids
    starts = pd.Series([digits[:8] for digits in ids], dtype=object).value_counts()
    return [digits for digits in cut if digits.endswith("0" * 9) and starts[digits[:8]] == 1]
