"""A long table: a row for each adoption, with its cascade, node and time."""

from dsem_edu.cascades.reading import roles
from dsem_edu.cascades.reading.job import Grid, Job, Records, counted
from dsem_edu.cascades.reading.layouts import columns, left_out


def records(table: Grid, job: Job) -> Records:
    """Return a record for each row that is not censored."""
    job.refuse("a table with no column of values, or with censored=", "adopted", "threshold")
    found, used = three_columns(table, job)
    if len(table.header) > 3 or [table.header[i].lower() for i in used] != list(roles.ROLES):
        columns.note_columns(table, job, (), cascade=used[:1], node=used[1:2], time=used[2:])
    left_out.question_times(table, used, job)
    for i in roles.given(table.header, "censored", job):
        if columns.flags(table, i, job) is None and not columns.holds_times(table.columns[i], job):
            raise ValueError("censored= takes a column of 0 and 1, or a column of end times.")
        kept = ~left_out.censored(table, i, found, job)
        job.notes.append(f"Left out {counted(len(kept) - kept.sum(), 'row')} as censored.")
        table = table.at(kept)
        found = three_columns(table, job)[0]
    if job.format is None and len(found.time):
        left_out.question_rows(table, found, used, job)
    return found


def three_columns(table: Grid, job: Job) -> tuple[Records, list[int]]:
    """Return every row as a record, and the columns of the cascade, the node and the time."""
    cascade, node = columns.chosen(table, "cascade", job), columns.chosen(table, "node", job)
    time, used = columns.time_cells(table, job)
    if len({cascade, node, *used}) < 2 + len(used):
        raise ValueError("cascade=, node= and time= must be three different columns.")
    names = table.columns[cascade], table.columns[node]
    found = Records(*names, time, table.places, table.faults, time_heading=table.header[used[-1]])
    return found, [cascade, node, *used]
