"""Read a year and the number of a week, such as 2021-05, as the first day of that week."""

import re
from datetime import date, timedelta

import numpy as np

from dsem_edu.cascades.reading.job import Job, quoted
from dsem_edu.cascades.reading.values.numerals import plain_whole

YEAR_AND_WEEK = re.compile(r"((?:19|20)\d\d)(?:[-/_ ]?w(?:eek)? ?|[-/_ ]|(?=\d\d))(\d\d?)", re.I)
WEEKLY = re.compile(r"week|\bwk\b|woche|semaine|semana", re.I)
_FROM_SUNDAY = re.compile(r"mmwr|cdc|epi", re.I)


def as_days(texts: np.ndarray, heading: str, job: Job) -> np.ndarray:
    """Respell the weeks among a column's distinct texts as dates, if its heading says weeks."""
    if job.unit is not None or job.date_format is not None or not WEEKLY.search(heading):
        return texts
    weeks = {text: week for text in texts if (week := YEAR_AND_WEEK.fullmatch(plain_whole(text)))}
    if 2 * len(weeks) <= np.count_nonzero(texts != ""):
        return texts
    sunday = _FROM_SUNDAY.search(heading) is not None
    days = {text: _first_day(int(week[1]), int(week[2]), sunday) for text, week in weeks.items()}
    calendar = "MMWR weeks, from Sunday" if sunday else "ISO weeks, from Monday"
    job.notes.append(f"The times are {calendar}: {quoted(min(days))} is {days[min(days)]}.")
    return np.array([days.get(text, text) for text in texts], dtype=object)


def _first_day(year: int, week: int, sunday: bool) -> str:
    """In both calendars, a week belongs to the year that holds at least four of its days."""
    fourth = date(year, 1, 4)
    day = fourth - timedelta((fourth.weekday() + sunday) % 7) + timedelta(weeks=week - 1)
    return day.isoformat() if (day + timedelta(3)).year == year else "no such week"
