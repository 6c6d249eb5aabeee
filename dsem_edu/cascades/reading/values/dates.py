"""Read a column of dates: one order of day and month for them all, and every zone made UTC."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from dsem_edu.cascades.reading.job import Job, quoted
from dsem_edu.cascades.reading.values.spellings import spell_out
from dsem_edu.cascades.records.timeline import DATE

_MICROSECOND = timedelta(microseconds=1)
_EPOCH, _EPOCH_UTC = datetime(1970, 1, 1), datetime(1970, 1, 1, tzinfo=UTC)
_ISO = re.compile(r"|[12]\d{3}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,6})?)?Z?)?", re.ASCII)
_NOT_A_TIME = np.iinfo(np.int64).min


def parse_dates(texts: np.ndarray, job: Job, place: Callable[[int], str]) -> np.ndarray:
    """Return the date in each text, in UTC, or NaT."""

    def cite(i: int) -> str:
        return f"{quoted(texts[i])} on {place(i)}"

    if job.date_format is None and job.timezone is None and all(map(_ISO.fullmatch, texts)):
        with suppress(ValueError):  # The commonest case, which NumPy reads all at once.
            return np.array([text.removesuffix("Z") for text in texts], dtype=DATE)
    if job.date_format is not None:
        dates = [_by_pattern(text, job.date_format) for text in texts]
    else:
        dates = _by_spelling(texts, job, cite)
    if job.timezone is None:
        zoned = next((i for i, date in enumerate(dates) if date and date.tzinfo), None)
        bare = next((i for i, date in enumerate(dates) if date and not date.tzinfo), None)
        if zoned is not None and bare is not None and any(d and d.utcoffset() for d in dates):
            raise ValueError(
                f"{cite(zoned)} has a time zone, and {cite(bare)} has none. Pass the zone of "
                "those that have none, such as timezone='UTC' or timezone='Europe/Paris'."
            )
    else:
        zone = ZoneInfo(job.timezone)
        dates = [date and date.replace(tzinfo=date.tzinfo or zone) for date in dates]
    counts = [
        (date - (_EPOCH_UTC if date.tzinfo else _EPOCH)) // _MICROSECOND if date else _NOT_A_TIME
        for date in dates
    ]
    return np.array(counts, dtype=np.int64).view(DATE)


def _by_pattern(text: str, pattern: str) -> datetime | None:
    if "%V" in pattern and "%u" not in pattern:  # A week is read as its Monday.
        text, pattern = f"{text} 1", f"{pattern} %u"
    try:
        return datetime.strptime(text, pattern)
    except (ValueError, re.error):
        return None


def _by_spelling(texts: np.ndarray, job: Job, cite: Callable[[int], str]) -> list[datetime | None]:
    day_first, month_first = [], []
    seen: dict[str, int] = {}  # The first text of each kind.
    for i, text in enumerate(texts):
        one, other, short_year, unknown_zone = spell_out(text)
        day_first.append(one)
        month_first.append(other)
        if one is not other and one != other:
            seen.setdefault("either" if one and other else "day" if one else "month", i)
        if short_year and (one or other):
            seen.setdefault("short", i)
        if unknown_zone and (one or other) and job.timezone is None:
            raise ValueError(
                f"The zone of {cite(i)} is unknown, or is the name of several. "
                "Pass the one that is meant, such as timezone='America/Chicago'."
            )
    dayfirst = job.dayfirst if job.dayfirst is not None else _order(texts, seen, job, cite)
    dates = day_first if dayfirst else month_first
    if "short" in seen:
        job.notes.append(
            f"Two-digit years, as in {cite(seen['short'])}, were taken to come last and to lie "
            "between 1969 and 2068."
        )
    return dates


def _order(texts: np.ndarray, seen: dict[str, int], job: Job, cite: Callable[[int], str]) -> bool:
    """Return whether the day comes first, if the column shows it."""
    choices = "dayfirst=True for day/month/year, or dayfirst=False for month/day/year"
    if "short" in seen and "month" not in seen and re.match(r"\d\d-\d\d-", texts[seen["short"]]):
        raise ValueError(
            f"{cite(seen['short'])} may start or end with its year. "
            f"Pass date_format='%y-%m-%d' for year/month/day, {choices}."
        )
    if "day" in seen and "month" in seen:
        raise ValueError(
            f"{cite(seen['day'])} has the day first, but {cite(seen['month'])} has the month "
            f"first. Correct the file, or pass {choices} to list the rows that differ."
        )
    if "day" in seen or "month" in seen:
        first = "day" if "day" in seen else "month"
        if "either" in seen:
            job.notes.append(f"The {first} comes first, as {cite(seen[first])} shows.")
        return first == "day"
    if "either" in seen:
        raise ValueError(
            f"{cite(seen['either'])} may have the day or the month first, and no other date "
            f"shows which. Pass {choices}."
        )
    return True
