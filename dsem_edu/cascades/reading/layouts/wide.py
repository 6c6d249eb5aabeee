"""A wide table: a row for each node and a column for each cascade, or the other way round."""

import re

import numpy as np
import pandas as pd

from dsem_edu.cascades.reading import limits, roles
from dsem_edu.cascades.reading.job import Grid, Job, Places, Records, listed, quoted
from dsem_edu.cascades.reading.layouts import columns, stacking
from dsem_edu.cascades.reading.values.cells import distinct, texts_of
from dsem_edu.cascades.reading.values.never import is_blank, is_code, is_dated, mostly_dated
from dsem_edu.cascades.reading.values.times import resembles_time

_BORN = re.compile(r"(year|date) of birth|birth ?(year|date)|dob")
_WITH_A_YEAR = re.compile(r".{0,12}\b(1[6-9]|20)\d\d.{0,12}")
_PERIOD = re.compile(r"w|wk|week|day|month|year|period|wave", re.IGNORECASE)
_COVARIATE = re.compile(
    r"age|sex|gender|income|pop(ulation)?|gdp.*|area|size|weight|height|score|rank|degree|group"
    r"|followers|lat(itude)?|lon(g|gitude)?|fips|zip|founded|statehood"
)


def fits(table: Grid, job: Job) -> bool:
    """Whether each row has a name of its own, and most other columns hold times."""
    if job.format == "wide":
        return True
    told = (job.time, job.adopted, job.threshold, job.censored)
    if any(option is not None for option in told) or None not in (job.node, job.cascade):
        return False
    key, _ = _key(table, job)
    if key < 0 or resembles_time(table.header[key]):
        return False
    if re.fullmatch(r"\d[\d.]* \d+", table.header[key]):  # "11,0.5 12,0.7" split at its commas.
        return False
    kept, left_out = time_columns(table, key, job)
    names = [name for name in texts_of(table.columns[key]) if name]
    known = {i for role in roles.ROLES for i in roles.candidates(table.header, role, job)}
    numbered = not table.header[key] and len(kept) == 3 and "".join(names).isdigit()
    if numbered and all(len(_filled(table, i, job)[0]) >= len(names) for i in kept):
        return False  # As likely a long table of numeric ids, saved with its row numbers.
    form = any(_is_stamp(table, i, key, job) for i in left_out)
    empty = {i for i, heading in enumerate(table.header) if heading} - {key, *kept, *left_out}
    missing = len(empty if job.never else ()) + len(job.ignore or ())
    return (
        len(kept) + missing >= (2 if form else max(2, len(left_out)))
        and len(set(names)) >= 0.8 * len(names)
        and (len(kept) > 5 or known.isdisjoint(kept))
    )


def records(table: Grid, job: Job) -> Records:
    """Return a record for each cell that is not blank."""
    job.refuse("a wide table", "time", "adopted", "threshold", "censored")
    if job.cascade is not None and job.node is not None:
        raise ValueError("A wide table takes node= or cascade=, whichever names its rows.")
    key, role = _key(table, job)
    if key < 0:
        raise ValueError(f"Pass node= for the column of names, one of {listed(table.header)}.")
    other = "cascade" if role == "node" else "node"
    job.notes.append(f"Read as a wide table, with a row per {role} and a column per {other}.")
    names = texts_of(table.columns[key])
    last = np.flatnonzero(names != "")[-1:]
    if len(last) and names[last[0]].lower() in columns.TOTALS:
        job.notes.append(f"The last row, {quoted(names[last[0]])}, was left out as a summary.")
        table, names = table.at(np.arange(last[0])), names[: last[0]]
    kept = _without_covariates(table, key, job)
    if job.format is None and not _question_sides(table, key, kept, job):
        _question_covariates(table, kept, job)
        columns.question_role(table, key, role, job)
    if 0.8 * np.count_nonzero(names != "") > len(set(names)):
        job.doubts.append("The rows' names repeat, so this may not be a wide table.")
    filled, count = [], 0
    for i in kept:
        filled.append(_filled(table, i, job))
        limits.check_rows(count := count + len(filled[-1][0]), "adoptions")
    rows, times = zip(*filled, strict=True)
    row, time = np.concatenate(rows), np.concatenate(times)
    if set(time) == {"0", "1"}:
        raise ValueError("The table holds only 0 and 1. If one side is times, pass threshold=1.")
    headings = columns.heading_names(table, kept, other, job)
    column = np.repeat(headings, list(map(len, rows)))
    cascade, node = (column, names[row]) if role == "node" else (names[row], column)
    places = Places(table.places.word, table.places.labels[row], column)
    expected = {role: names, other: headings}
    return Records(cascade, node, time, places, table.faults, settled=(other,), expected=expected)


def time_columns(table: Grid, key: int, job: Job) -> tuple[list[int], list[int]]:
    """Return the columns that have a heading and some times, and the others that are not empty."""
    kept, left_out = list[int](), list[int]()
    for i, (heading, cells) in enumerate(zip(table.header, table.columns, strict=True)):
        if i != key and (texts := columns.sample(cells, job)):
            timed = any(resembles_time(t) or (job.date_format and t[0].isdigit()) for t in texts)
            usable = timed and _is_headed(heading) and not _is_stamp(table, i, key, job)
            (kept if usable else left_out).append(i)
    return kept, left_out


def _is_stamp(table: Grid, i: int, key: int, job: Job) -> bool:
    """Whether a column says when a form was sent. In any language it comes before the names."""
    if roles.is_stamp(table.header[i]):
        return True
    texts = columns.sample(table.columns[i], job) if i == 0 < key else []
    return bool(texts) and all(":" in text and is_dated(text) for text in texts)


def _is_headed(heading: str) -> bool:
    return re.fullmatch(r"|Unnamed: \d+", heading) is None


def _filled(table: Grid, i: int, job: Job) -> tuple[np.ndarray, np.ndarray]:
    """Return the rows in which a column says something, and what it says."""
    codes, texts = distinct(table.columns[i])
    rows = np.flatnonzero(np.array([not is_blank(text, job) for text in texts])[codes])
    return rows, texts[codes[rows]]


def _key(table: Grid, job: Job) -> tuple[int, str]:
    """Return the column that names the rows, or -1, and the role that it plays."""
    for role in ("node", "cascade"):
        if getattr(job, role) is not None:
            return columns.chosen(table, role, job), role
    cells = table.columns
    used = (i for i, h in enumerate(table.header) if h or columns.sample(cells[i], job))
    first = next((i for i in used if not roles.is_stamp(table.header[i])), 0)
    for role in ("node", "cascade"):
        for i in roles.candidates(table.header, role, job):
            if i == first or not columns.holds_times(cells[i], job):
                return i, role
    for i in range(first, min(first + 2, len(cells))):  # Row numbers may stand before the names.
        if columns.sample(cells[i], job) and not columns.holds_times(cells[i], job):
            return i, "node"
    numeric = columns.holds_times(cells[first], job)
    return -1 if numeric and table.header[first].lower() not in ("", "id") else first, "node"


def _without_covariates(table: Grid, key: int, job: Job) -> list[int]:
    """Return the columns of times. Warn of any other that could be meant as one."""
    timed, others = time_columns(table, key, job)
    if not timed:
        raise ValueError(f"No column beside {quoted(table.header[key])} holds times.")
    if len(timed) > 1 and table.header[timed[-1]].lower() in columns.TOTALS:
        timed.pop()
    kept = [i for i in timed if not _describes_rows(table, i)] or timed
    texts = {i: columns.sample(table.columns[i], job) for i in kept + others}
    odd = [i for i in kept if not _may_be_dates(texts[i])]
    rest = [i for i in kept if i not in odd]
    dated = job.unit in (None, "year") and mostly_dated(t for i in rest[:50] for t in texts[i])
    if dated and (len(rest) > 1 or all(columns.flags(table, i, job) is not None for i in odd)):
        kept = rest
    doubtful = [i for i in odd if i not in kept]
    for i in others:
        spoilt = any(map(_WITH_A_YEAR.fullmatch, texts[i])) and not _is_stamp(table, i, key, job)
        unheaded = i > key and any(map(resembles_time, texts[i]))
        if spoilt if _is_headed(table.header[i]) else unheaded:
            doubtful.append(i)
    columns.note_columns(table, job, kept, name=[key])
    if doubtful:
        job.doubts.append(
            "Columns with no heading, or with cells unlike the other times, were left out. Correct "
            f"them if they hold adoptions. If not, pass {_ignoring(table, doubtful)}."
        )
    return kept


def _may_be_dates(texts: list[str]) -> bool:
    """Whether a column holds years, dates or a spreadsheet's day numbers, or only codes."""
    years = any(is_dated(text) or re.fullmatch(r"[12]\d{3}([.,]\d+)?", text) for text in texts)
    day_numbers = all(re.fullmatch(r"[2-5]\d{4}|0", text) for text in texts)
    return years or day_numbers or all(map(is_code, texts))


def _describes_rows(table: Grid, i: int) -> bool:
    heading = " ".join(roles.words_of(table.header[i]))
    if heading not in ("index", "id", "no", "number"):
        return _BORN.fullmatch(heading) is not None
    texts = list(texts_of(table.columns[i]))  # The cells decide, since ID may be Idaho.
    return any(texts == [str(k + first) for k in range(len(texts))] for first in (0, 1))


def _ignoring(table: Grid, found: list[int]) -> str:
    values = [table.header[i] or i for i in sorted(found)[:20]]
    return f"ignore={values[0] if len(values) == 1 else values!r}"


def _question_sides(table: Grid, key: int, kept: list[int], job: Job) -> bool:
    """Warn if one side of the table is times, so that its cells may be counts."""
    cells = [text for i in kept[:50] for text in texts_of(table.columns[i][:50])]
    rows = [] if table.header[key] else list(texts_of(table.columns[key]))
    for side, labels in ("column", [table.header[i] for i in kept]), ("row", rows):
        found = list(stacking.timed(labels).values())
        if 2 * len(found) <= len(labels) or mostly_dated(filter(None, cells)):
            continue
        word, time = found[0]
        counter = not word and len(found) > 3 and all(map(str.isdecimal, cells))
        if counter or stacking.is_calendar(time) or _PERIOD.fullmatch(word):
            job.doubts.append(
                f"If each {side} is a time, and the cells are counts or levels, pass threshold=1 "
                "to take the first that reaches 1. If the cells are times, pass format='wide'."
            )
            return True
    return False


def _question_covariates(table: Grid, kept: list[int], job: Job) -> None:
    """Warn of a column that has a covariate's heading, or that is full and unlike all the rest."""
    cells = pd.DataFrame({i: texts_of(table.columns[i][:200]) for i in kept})
    numbers = cells.mask(cells.isin(job.never)).apply(pd.to_numeric, errors="coerce")
    odd = set(roles.headed(table.header, _COVARIATE)) & set(kept)
    middles = numbers.median().dropna()
    for i in (middles.idxmin(), middles.idxmax()) if len(middles) > 2 else ():
        own, others = numbers[i], numbers.drop(columns=i).to_numpy(dtype=float)
        low, high = np.nanmin(others), np.nanmax(others)
        apart = low < high and not 2 * low - high <= middles[i] <= 2 * high - low
        if own.notna().all() and own.nunique() > 1 and (apart or set(own) == {0, 1}):
            odd.add(i)
    if odd:
        job.doubts.append(
            f"If a column only describes the rows, leave it out with {_ignoring(table, [*odd])}. "
            "If all hold times of adoption, pass format='wide'."
        )
