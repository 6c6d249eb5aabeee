"""Stack a table with times along one side, so that it has a row for each node and time.

Headings are times, or a word and a time: 1990, X1990, adopt_1990, week 3. If no column names the
cascade, that word does, as in lottery1990, lottery1991, belts1990.
"""

import re
from typing import Any

import numpy as np

from dsem_edu.cascades.reading import roles
from dsem_edu.cascades.reading.job import Grid, Job, Places, Records, listed
from dsem_edu.cascades.reading.layouts import columns
from dsem_edu.cascades.reading.values.cells import texts_of
from dsem_edu.cascades.reading.values.footnotes import unmarked
from dsem_edu.cascades.reading.values.never import is_dated, mostly_dated
from dsem_edu.cascades.reading.values.weeks import YEAR_AND_WEEK

_HEADING = re.compile(r"(.*?)[\s_.]*(\d{1,4}|(?<=^X)[\d.]+)")
_LONE_CASCADE = "adoption"


def timed(labels: Any) -> dict[int, tuple[str, str]]:
    """Return the word and the time in each label that ends in a time. Dates outrank counters."""
    found = {}
    for i, label in enumerate(map(unmarked, labels)):
        if is_calendar(label):
            found[i] = "", label
        elif parts := _HEADING.fullmatch(label[:200]):
            found[i] = parts[1], parts[2]
    return {i: parts for i, parts in found.items() if is_calendar(parts[1])} or found


def is_calendar(label: str) -> bool:
    """Whether a label is a year, a date, or a year and a week."""
    return is_dated(label) or YEAR_AND_WEEK.fullmatch(label) is not None


def across(table: Grid, job: Job) -> tuple[Records, np.ndarray] | None:
    """Return the rows and their values, if there is a column of values for each time."""
    header, found = table.header, timed(table.header)
    if job.time is not None or job.adopted or not found:
        return None
    rest = [i for i in range(len(header)) if i not in found]
    cascades = [i for i in columns.options(table, "cascade", job) if i in rest]
    nodes = [i for i in columns.options(table, "node", job) if i in rest]
    words, times = (np.array(part, dtype=object) for part in zip(*found.values(), strict=True))
    counted = job.threshold is not None
    if not nodes and (counted or rest == [0]):
        nodes = [i for i in rest if not columns.holds_times(table.columns[i], job)] or rest
        nodes = [i for i in nodes if i not in cascades]
    if not nodes or len(found) < 2 * len(set(words)):
        return None
    if not (is_calendar(times[0]) or ((cascades or counted) and len(set(words)) == 1)):
        return None
    if set(rest) & set(roles.candidates(header, "time", job)):
        return None
    values = set(columns.value_columns(table, job, rest))
    slips = [i for i in found if i not in values and columns.sample(table.columns[i], job)]
    if not values or 3 * len(slips) > len(found):
        return None
    used = [roles.only(header, nodes, "node")]
    node = texts_of(table.columns[used[0]])
    repeats = not cascades and len(set(node)) < 0.8 * len(node)
    if (cascades and len(set(words)) > 1) or (repeats and not (counted and job.node is not None)):
        raise ValueError(
            "The columns are times, but it is not clear what names the cascade. Keep one column "
            f"for each time, and pass cascade= with one of {listed(header[i] for i in rest)}."
        )
    cascade = np.repeat(np.where(words == "", _LONE_CASCADE, words), len(node))
    if cascades:
        used.append(roles.only(header, cascades, "cascade"))
        cascade = np.tile(texts_of(table.columns[used[1]]), len(found))
    columns.note_columns(table, job, list(found), cascade=used[1:], node=used[:1])
    places, cells = _stacked(table, list(found))
    node, time = np.tile(node, len(found)), np.repeat(times, len(node))
    rows = Records(cascade, node, time, places, table.faults)
    if is_calendar(times[0]) and not all(map(is_dated, times)):  # There is no month 2021-13.
        rows.time_heading = "week"
    return rows, cells


def down(table: Grid, job: Job) -> tuple[Records, np.ndarray] | None:
    """Return the rows and their values, if there is a row for each time and a column per node."""
    header = table.header
    if job.adopted or roles.candidates(header, "node", job):
        return None
    cascades, times = (roles.candidates(header, role, job) for role in ("cascade", "time"))
    if len(cascades) > 1 or not (times or job.threshold is not None):
        return None
    found = columns.value_columns(table, job, [*cascades, *(times or [0])])
    if job.threshold is None and len({*cascades, *times, *found}) < len(header):
        return None
    first = table.columns[0]  # Dates will do under any heading, and numbers under none.
    unheaded = not header[0] and columns.holds_times(first, job)
    if len(found) < 2 or not (times or unheaded or mostly_dated(columns.sample(first, job))):
        return None
    time, used = columns.time_cells(table, job) if times else (first, [0])
    cascade = texts_of(table.columns[cascades[0]]) if cascades else [_LONE_CASCADE] * len(time)
    if columns.rows_per_pair(np.array(cascade, dtype=object), time) > 1.1:
        return None
    found = [i for i in found if i not in used]
    columns.note_columns(table, job, found, cascade=cascades, time=used)
    places, values = _stacked(table, found)
    node = np.repeat(columns.heading_names(table, found, "node", job), len(time))
    cascade, time = np.tile(cascade, len(found)), np.tile(texts_of(time), len(found))
    return Records(cascade, node, time, places, table.faults, time_heading=header[used[-1]]), values


def _stacked(table: Grid, found: list[int]) -> tuple[Places, np.ndarray]:
    """Return the place and the text of every cell of these columns, one column after another."""
    headings = np.array([table.header[i] for i in found], dtype=object)
    word, labels = table.places.word, table.places.labels
    places = Places(word, np.tile(labels, len(found)), np.repeat(headings, len(labels)))
    return places, np.concatenate([texts_of(table.columns[i]) for i in found])
