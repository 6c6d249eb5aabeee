"""Read a column of times, which are all numbers or all dates."""

import re
from typing import Any

import numpy as np
import pandas as pd

from dsem_edu.cascades.reading.job import Job, Records, counted, listed
from dsem_edu.cascades.reading.values.cells import cell_text, distinct
from dsem_edu.cascades.reading.values.dates import parse_dates
from dsem_edu.cascades.reading.values.footnotes import clean_times, unmarked_time
from dsem_edu.cascades.reading.values.never import find_never, is_code
from dsem_edu.cascades.reading.values.numerals import is_number, parse_numbers, plain_whole
from dsem_edu.cascades.reading.values.spellings import spell_out
from dsem_edu.cascades.reading.values.weeks import WEEKLY, as_days
from dsem_edu.cascades.records import timeline

_SERIALS = (29221, 54789)  # A spreadsheet's numbers for 1980 and 2050.
_COMPACT = re.compile(r"(1[5-9]|20)\d\d(0[1-9]|1[0-2])[0-3]\d([0-2]\d[0-5]\d[0-5]\d)?")


def resembles_time(text: str) -> bool:
    """Whether a text could be a number or a date."""
    text = unmarked_time(text)
    return is_number(text) or any(spell_out(text)[:2])


def parse_times(records: Records, job: Job) -> tuple[np.ndarray, np.ndarray]:
    """Return floats or dates, and which cells mean never. Those and bad cells are NaN or NaT."""
    cells = records.time
    if isinstance(cells.dtype, pd.PeriodDtype):
        cells = cells.to_timestamp()
    if cells.dtype.kind == "m":
        raise ValueError("The times are durations. Make them numbers, with .dt.total_seconds().")
    nothing = np.zeros(len(cells), dtype=bool)
    if cells.dtype.kind == "M" and not _may_hold_codes(cells, job):
        return _in_utc(pd.DatetimeIndex(cells), job), nothing
    if cells.dtype.kind in "iuf" and job.date_format is None and not _may_hold_codes(cells, job):
        values = pd.Series(cells).to_numpy(dtype=float, na_value=np.nan)
        weekly = WEEKLY.search(records.time_heading)
        if not (weekly or _are_compact_dates(distinct(cells[:100])[1], job)):
            return _in_unit(np.where(np.isfinite(values), values, np.nan), records, job), nothing
    codes, texts = distinct(cells)
    texts = as_days(clean_times(texts, job), records.time_heading, job)
    never = find_never(texts, records.time_heading, job)
    if never.any():
        job.notes.append(
            f"{listed(dict.fromkeys(texts[never]), 4)} among the times was read as never adopted, "
            f"in {counted(np.count_nonzero(never[codes]), 'cell')}."
        )
    return _parsed(codes, np.where(never, "", texts), records, job), never[codes]


def _may_hold_codes(cells: Any, job: Job) -> bool:
    """Whether numbers or dates need a look as text. A code lies at one end of their range."""
    column = pd.Series(cells)
    return bool(job.never) or any(is_code(cell_text(end)) for end in (column.min(), column.max()))


def _parsed(codes: np.ndarray, texts: np.ndarray, records: Records, job: Job) -> np.ndarray:
    def place(code: int) -> str:
        return records.places[np.argmax(codes == code)]

    if _are_compact_dates(texts, job):
        job.notes.append("Times like 20240131 were read as dates; unit='number' keeps numbers.")
        whole = map(plain_whole, texts)
        iso = [f"{t[:8]}T{t[8:] or '00'}" if _COMPACT.fullmatch(t) else t for t in whole]
        return parse_dates(np.array(iso, dtype=object), job, place)[codes]
    if job.date_format is None:
        filled = codes[(texts != "")[codes]]
        sample = texts[filled[:: max(1, len(filled) // 1000)]]
        numbers = sum(map(is_number, sample))
        if numbers >= sum(any(spell_out(text)[:2]) for text in sample if not is_number(text)):
            values = parse_numbers(texts, job, place)
            dates_too = any(any(spell_out(text)[:2]) for text in texts[np.isnan(values)])
            years = timeline.evident_unit(values[~np.isnan(values)]) == "year"
            if not (dates_too and (years or numbers == 0)):
                return _in_unit(values, records, job)[codes]
    dates = parse_dates(texts, job, place)
    if job.date_format is None and 4 in map(len, texts[~np.isnat(dates)]):
        job.notes.append("A bare year among the dates was read as its first day.")
    if job.unit == "number":
        raise ValueError("The times are dates, so unit='number' does not apply. Leave it out.")
    job.unit = None
    return dates[codes]


def _are_compact_dates(texts: np.ndarray, job: Job) -> bool:
    sample = [plain_whole(text) for text in texts[:100] if text]
    fitting = sum(_COMPACT.fullmatch(text) is not None for text in sample)
    return job.unit is None and job.date_format is None and fitting > 0.75 * len(sample)


def _in_unit(values: np.ndarray, records: Records, job: Job) -> np.ndarray:
    known = values[~np.isnan(values)]
    serial = len(known) > 0 and _SERIALS[0] <= known.min() and known.max() <= _SERIALS[1]
    if job.unit is None and serial and "date" in records.time_heading.lower():
        job.unit = "excel"
        job.notes.append("The dates were a spreadsheet's day numbers; unit='number' keeps them so.")
    elif job.unit is None and serial:
        job.notes.append("If the times are a spreadsheet's day numbers, pass unit='excel'.")
    years, parts = np.divmod(known, 100)  # From 202112 to 202201 is one month, and not 89.
    periods = np.all((abs(years - 2000) <= 100) & np.isin(parts, range(1, 54)))
    if job.unit is None and periods and len(set(years)) > 1:
        pattern = "%Y%m" if parts.max() <= 12 else "%G%V"
        job.doubts.append(
            f"If {known[0]:.0f} is a year with a month or a week, pass date_format={pattern!r}. "
            "If it is a plain number, pass unit='number'."
        )
    if job.unit == "excel":  # A spreadsheet's numbers are local time. Unix time is UTC.
        return _in_utc(pd.DatetimeIndex(timeline.numbers_to_dates(values, "excel")), job)
    job.refuse("times that are numbers", "timezone")
    return values if job.unit in (None, "number") else timeline.numbers_to_dates(values, job.unit)


def _in_utc(dates: pd.DatetimeIndex, job: Job) -> np.ndarray:
    if dates.tz is None and job.timezone is not None:
        earlier = np.ones(len(dates), dtype=bool)  # Of an hour that the clocks repeat.
        dates = dates.tz_localize(job.timezone, ambiguous=earlier, nonexistent=pd.Timedelta("1h"))
    return (dates.tz_convert(None) if dates.tz else dates).to_numpy().astype(timeline.DATE)
