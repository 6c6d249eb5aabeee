"""A panel: a value for each node and time, such as 0 or 1, a count or a level.

This module finds the columns of a panel. `histories` finds the adoptions in them.
"""

import numpy as np

from dsem_edu.cascades.reading import roles
from dsem_edu.cascades.reading.job import Grid, Job, Records, listed, quoted
from dsem_edu.cascades.reading.layouts import columns, left_out, long, stacking
from dsem_edu.cascades.reading.layouts.histories import Histories
from dsem_edu.cascades.reading.values.cells import numbered
from dsem_edu.cascades.reading.values.flags import UNREADABLE, answers, flags_of


def records(table: Grid, job: Job) -> Records | None:
    """Return the adoptions, or None if the table is no panel."""
    trial = job.trial()
    table = _without_totals(table, trial)
    if stacked := stacking.across(table, trial) or stacking.down(table, trial):
        job.accept(trial)
        return Histories(stacked[0], job).records({"": stacked[1]}, job)
    for shape in (_with_a_column_per_cascade, _with_a_row_per_cascade):
        if found := shape(table, attempt := trial.trial()):
            job.accept(trial)
            job.accept(attempt)
            return found
    return None


def _without_totals(table: Grid, job: Job) -> Grid:
    """Leave out the rows named Total. If they hold only 0 and 1, that is a node's name."""
    for codes, names in map(numbered, table.columns[:4]):
        total = np.array([name.lower() in columns.TOTALS for name in names])[codes]
        if total.any() and not total.all():
            rest = table.at(~total)
            sums = (table.columns[i][total] for i in columns.value_columns(rest, job, ()))
            if any(UNREADABLE in flags_of(cells, job) for cells in sums):
                job.notes.append(f"Rows named {names[codes[total][0]]!r} were left out as sums.")
                return rest
    return table


def _with_a_row_per_cascade(table: Grid, job: Job) -> Records | None:
    """Read a long table in which one more column says who has adopted."""
    if job.format == "wide" or not roles.names_all_roles(table.header, job):
        return None
    rows, used = long.three_columns(table, job)
    found = columns.value_columns(table, job, used)
    if len(job.adopted or ()) > 1:
        raise ValueError("adopted= takes one column where another column names the cascade.")
    named = [i for i in found if columns.says_adopted(table.header[i])]
    told = job.adopted or job.threshold is not None or job.format == "panel"
    if not found or not (told or named or columns.rows_per_pair(rows.cascade, rows.node) >= 1.5):
        return None
    histories = Histories(rows, job)
    read = {i: histories.onsets(answers(table.columns[i], job.trial())) for i in found}
    changing = [i for i in found if read[i].changes]
    if not (told or named or (histories.regular and changing)):
        return None
    shaped = [i for i in changing if job.threshold is not None or read[i].like_adoptions]
    i = max(found, key=lambda i: (i in changing and i in named, i in shaped, i in named))
    columns.note_columns(table, job, (), cascade=used[:1], node=used[1:2], time=used[2:], value=[i])
    left_out.question_times(table, used, job)
    rivals = [k for k in changing if not np.array_equal(read[k].rows, read[i].rows)]
    if i in named:
        rivals = [k for k in rivals if k in named or i not in changing]
    elif not job.adopted:
        rivals += left_out.levels(table, used + found, job)
    if rivals or not (told or i in named + shaped):
        job.doubts.append(
            f"The adoptions were taken from {quoted(table.header[i])}. To say which column is "
            f"meant, pass {roles.choices(table.header, [i, *rivals], 'adopted')}. "
            "If every row is an adoption, pass format='long'."
        )
    return histories.records({table.header[i]: table.columns[i]}, job)


def _with_a_column_per_cascade(table: Grid, job: Job) -> Records | None:
    """Read a table with a row for each node and time, in which no column names the cascade."""
    cascades = roles.candidates(table.header, "cascade", job)
    if job.cascade is not None or any(columns.flags(table, i, job) is None for i in cascades):
        return None
    if not columns.value_columns(table, job, ()) or not (keys := columns.node_and_time(table, job)):
        return None
    rows, used = keys
    found = columns.value_columns(table, job, used)
    nothing_else = 1 < len(found) == len(table.header) - len(used)
    histories = Histories(rows, job)
    if cascades and not job.adopted:  # 0 and 1 may be the ids of two cascades.
        if not (histories.regular and histories.longest > 2):
            return None
    elif not (job.adopted or histories.regular or nothing_else) or not found:
        return None
    kept = found if job.adopted else _without_covariates(table, found, used, histories, job)
    names = columns.heading_names(table, kept, "cascade", job)
    columns.note_columns(table, job, kept, node=used[:1], time=used[1:])
    left_out.question_times(table, used, job)
    values = {name: table.columns[i] for name, i in zip(names, kept, strict=True)}
    return histories.records(values, job)


def _without_covariates(
    table: Grid, found: list[int], used: list[int], histories: Histories, job: Job
) -> list[int]:
    """Leave out columns such as "south" or "election year", which are not adoptions."""
    unlike, doubtful = [], []
    steady = job.threshold is None  # Counts may well rise and fall.
    for i in found:
        read = histories.onsets(answers(table.columns[i], job.trial()))
        switches = steady and 3 * np.sum(read.runs > 1) > len(read.rows)
        period = table.header[i].lower() in ("post", "after")
        if len(read.rows) and (period or switches or not read.changes):
            unlike.append(i)
        elif steady and 3 * np.sum(read.falls & (read.ones > 1)) > len(read.rows):
            doubtful.append(i)
    named = [i for i in found if columns.says_adopted(table.header[i])]
    kept = named or [i for i in found if i not in unlike]
    remedy = "To choose the cascades yourself, name each with adopted=."
    if not kept:
        raise ValueError(f"No column starts low and then rises, as an adoption does. {remedy}")
    levels = [] if named else left_out.levels(table, used + found, job)
    doubtful += levels + [i for i in found if i not in kept and not (named and i in unlike)]
    if doubtful:
        headings = listed(table.header[i] for i in sorted(set(doubtful)))
        remedy = f"If they are counts or levels, pass threshold=1. {remedy}" if levels else remedy
        job.doubts.append(f"These columns may or may not be cascades: {headings}. {remedy}")
    return kept
