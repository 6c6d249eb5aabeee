"""What a table's columns hold, judged by their headings and their cells together."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from dsem_edu.cascades.reading import roles
from dsem_edu.cascades.reading.job import Grid, Job, Records, listed
from dsem_edu.cascades.reading.values.cells import cell_text, combined, numbered, texts_of
from dsem_edu.cascades.reading.values.flags import NO, UNREADABLE, as_flags, flags_of
from dsem_edu.cascades.reading.values.footnotes import clean_names
from dsem_edu.cascades.reading.values.never import is_blank, mostly_dated
from dsem_edu.cascades.reading.values.numerals import is_number, plain_whole
from dsem_edu.cascades.reading.values.times import resembles_time

TOTALS = {"total", "totals", "grand total", "sum", "average", "mean"}

_YEAR = re.compile(r"((iso|epi|mmwr) ?)?(year|yr)")
_WEEK_NUMBER = re.compile(r"(w|week ?)?([0-4]?\d|5[0-3])", re.IGNORECASE)
_DAY = re.compile(r"(.* )?(date|day)")
_CLOCK = re.compile(r"\d\d?:\d\d(:\d\d([.,]\d+)?)?\s?([a-zA-Z. ]*|[+-][\d:]+)")
_ADOPTION = re.compile(r"adopt(s|ed|ion)?|enact(ed|ment)?|ratified|implemented|infected|event")
_FILLERS = {"is", "has", "was", "dummy", "flag", "binary", "indicator", "policy", "law", "status"}


def sample(cells: Any, job: Job, most: int = 20) -> list[str]:
    """Return the first few different texts that say something."""
    found: list[str] = []
    for part in (cells[: 10 * most], cells):
        texts = (cell_text(cell) for cell in pd.unique(part))
        found = list(islice((text for text in texts if not is_blank(text, job)), most))
        if len(found) == most:
            break
    return found


def holds_times(cells: Any, job: Job) -> bool:
    """Whether a column is mostly numbers or dates."""
    texts = sample(cells, job)
    return 2 * sum(map(resembles_time, texts)) > len(texts)


def flags(table: Grid, i: int, job: Job) -> np.ndarray | None:
    """Return what a column of yes and no says, and None for any other column."""
    if i not in table.flags:
        table.flags[i] = as_flags(table.columns[i], job)
    return table.flags[i]


def value_columns(table: Grid, job: Job, besides: Sequence[int]) -> list[int]:
    """Return the columns that may be a panel's values: yes and no, or numbers for a threshold."""
    if job.adopted:
        return roles.given(table.header, "adopted", job)
    found = []
    for i, (heading, cells) in enumerate(zip(table.header, table.columns, strict=True)):
        if not heading or i in besides or heading.lower() in TOTALS:
            continue
        fits = flags(table, i, job) is not None
        if not fits and job.threshold is not None:
            texts = sample(cells, job)
            fits = 2 * sum(map(is_number, texts)) > len(texts)
        elif not fits and says_adopted(heading):  # Under such a heading, slips are bad rows.
            said = flags_of(cells, job)
            fits = NO in said and 4 * sum(said == UNREADABLE) <= sum(said >= NO)
        if fits:
            found.append(i)
    return found


def says_adopted(heading: str) -> bool:
    """Whether a heading is like "adopt" or "Enacted?"."""
    words = [word for word in roles.words_of(heading) if word not in _FILLERS]
    return _ADOPTION.fullmatch(" ".join(words)) is not None


def options(table: Grid, role: str, job: Job) -> list[int]:
    """Return the columns that may play a role. A heading counts less over unfitting cells."""
    found = roles.candidates(table.header, role, job)
    if len(found) > 1:
        said = {i: column for i in found if (column := flags(table, i, job)) is not None}
        answers = [i for i in said if NO in said[i] or says_adopted(table.header[i])]
        found = [i for i in found if i not in answers] or found
    if len(found) > 1 and role == "time" and job.date_format is None:
        clocks = [i for i in found if _are_clocks(table.columns[i], job)]
        found = [i for i in found if i in clocks or holds_times(table.columns[i], job)] or found
    return found


def chosen(table: Grid, role: str, job: Job) -> int:
    """Return the column of the cascade or the node, or say how to choose it."""
    return roles.only(table.header, options(table, role, job), role)


def time_cells(table: Grid, job: Job) -> tuple[Any, list[int]]:
    """Return the times and their columns: one, a date and a clock, or a year and its parts."""
    header, found = table.header, options(table, "time", job) or _periods(table, job)
    if used := _year_and_parts(table, found, job):
        texts = [np.frompyfunc(plain_whole, 1, 1)(texts_of(table.columns[i])) for i in used]
        joined = texts[0] + "/" + texts[1] + ("/" + texts[2] if len(used) == 3 else "")
        return np.where(texts[1] == "", texts[0], joined), used
    i, days = roles.only(header, found, "time"), roles.headed(header, _DAY)
    if len(days) == 1 and days != [i] and _are_clocks(table.columns[i], job):
        return texts_of(table.columns[days[0]]) + " " + texts_of(table.columns[i]), [*days, i]
    return table.columns[i], [i]


def _year_and_parts(table: Grid, found: list[int], job: Job) -> list[int]:
    """Return the columns of a year and its week, or its month and perhaps day, if they are so."""
    patterns = _YEAR, roles.WEEK, re.compile("month"), re.compile("day")
    year, week, month, day = (roles.headed(table.header, pattern)[:1] for pattern in patterns)
    if year and month and set(found) in ({*year, *month}, {*year, *month, *day}):
        return [i for i in year + month + day if i in found]
    if not (year and week) or job.unit is not None or not set(found) <= {*year, *week}:
        return []
    # Week numbers that were asked for stay numbers, as long as they lie within one year.
    if job.time is not None and (found == year or len(sample(table.columns[year[0]], job)) < 2):
        return []
    numbers = [plain_whole(text) for text in sample(table.columns[week[0]], job, 60)]
    slips = sum(not _WEEK_NUMBER.fullmatch(text) for text in numbers)
    return year + week if slips <= min(2, len(numbers) // 3) else []


def _periods(table: Grid, job: Job) -> list[int]:
    """Return the column that may hold a panel's times under an unusual heading, if there is one."""
    for i, cells in enumerate(table.columns[:5]):
        counts = roles.words_of(table.header[i]) in (["wave"], ["round"], ["step"], ["quarter"])
        dated = counts or mostly_dated(sample(cells, job))
        if dated and flags(table, i, job) is None and 2 * len(pd.unique(cells)) <= len(cells):
            return [i]
    return []


def node_and_time(table: Grid, job: Job) -> tuple[Records, list[int]] | None:
    """Return each row's node and time, and their columns, if there is about one row for each."""
    header = table.header
    if not (roles.candidates(header, "time", job) or _periods(table, job)):
        return None
    free = [i for i in range(len(header)) if flags(table, i, job) is None]
    nodes = [i for i in options(table, "node", job) if job.node is not None or i in free]
    if nodes and len(pd.unique(table.columns[nodes[0]])) == len(table.places.labels):
        return None
    time, used = time_cells(table, job)
    for i in free[:5]:  # Under any heading, the first column that repeats once for each time.
        repeats = not nodes and i not in used and len(time) >= 2 * len(pd.unique(table.columns[i]))
        if repeats and rows_per_pair(table.columns[i], time) == 1:
            nodes = [i]
    if not nodes:
        return None
    used = [roles.only(header, nodes, "node"), *used]
    node = table.columns[used[0]]
    if rows_per_pair(node, time) > 4 / 3:  # Another column tells rows apart.
        return None
    question_role(table, used[0], "node", job)
    question_role(table, used[-1], "time", job)
    rows = Records(None, node, time, table.places, table.faults, time_heading=header[used[-1]])
    return rows, used


def question_role(table: Grid, i: int, role: str, job: Job) -> None:
    """Warn if a column got its role from its cells, and not from its heading or the user."""
    if getattr(job, role) is None and table.header[i] and not roles.is_role(table.header[i], role):
        job.doubts.append(
            f"The {role} was guessed. Confirm it with {roles.choices(table.header, [i], role)}, or "
            "say what that column holds with cascade=, node= or time=."
        )


def rows_per_pair(first: Any, second: Any) -> float:
    """Return the mean number of rows that agree in two columns."""
    pairs = combined(numbered(first)[0], numbered(second)[0])
    return len(pairs) / (pairs.max() + 1)


def note_columns(table: Grid, job: Job, read: Sequence[int], **used: Sequence[int]) -> None:
    """Say which columns play each role, and which of the others were not read."""
    named = {role: listed(table.header[i] for i in found) for role, found in used.items() if found}
    job.notes.append(f"Columns: {'; '.join(f'the {role} {named[role]}' for role in named)}.")
    taken = set(read).union(*used.values())
    if others := [h for i, h in enumerate(table.header) if h and i not in taken]:
        job.notes.append(f"Other columns were left out: {listed(others)}.")


def _are_clocks(cells: Any, job: Job) -> bool:
    texts = sample(cells, job)
    return bool(texts) and all(map(_CLOCK.fullmatch, texts))


def heading_names(table: Grid, kept: Sequence[int], role: str, job: Job) -> np.ndarray:
    """Return a different name for each of some columns, even if they share a heading."""
    names, seen = [table.header[i] for i in kept], Counter[str]()
    taken = set(names)
    for k, name in enumerate(names):
        seen[name] += 1
        while seen[name] > 1 and names[k] in taken:
            names[k] = f"{name} ({seen[name]})"
            seen[name] += names[k] in taken
        taken.add(names[k])
    if shared := [name for name, count in seen.items() if count > 1]:
        job.doubts.append(
            f"Several columns have the heading {listed(shared, 3)}. They were kept apart, and "
            f"numbered. If they are one {role}, join them in the file."
        )
    return clean_names(role, np.arange(len(names)), np.array(names, dtype=object), None, job)
