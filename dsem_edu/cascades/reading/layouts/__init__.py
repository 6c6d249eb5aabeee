"""The ways in which adoptions are laid out, with one module for each."""

import numpy as np

from dsem_edu.cascades.reading import roles
from dsem_edu.cascades.reading.job import Grid, Job, Records, listed
from dsem_edu.cascades.reading.layouts import advice, long, pairs, panel, snap, wide

_TEXTS = {"pairs": pairs, "snap": snap}
_COLUMN_OPTIONS = (*roles.ROLES, "adopted", "censored", "ignore")


def text_records(text: str, job: Job) -> Records | None:
    """Return the records of a text that is not a table, and None for one that is."""
    options = (*_COLUMN_OPTIONS, "threshold", "separator")
    untold = job.format is None and all(getattr(job, name) is None for name in options)
    for name, layout in _TEXTS.items():
        if job.format == name or (untold and layout.fits(text, job)):
            job.refuse(f"format={name!r}", *options)
            return layout.records(text, job)
    return None


def table_records(table: Grid, job: Job) -> Records:
    """Return the records of a table, in the first layout that fits it."""
    if job.format in _TEXTS:
        raise ValueError(f"format={job.format!r} applies to text files only. Leave it out.")
    if len(table.places.labels) == 0:
        reason = f" that fit it: see {table.faults[0]}" if table.faults else ""
        raise ValueError(f"There are no rows below the header ({listed(table.header)}){reason}.")
    for option in _COLUMN_OPTIONS:
        for i in roles.given(table.header, option, job):
            if option == "ignore":  # Emptied, so that the other columns keep their positions.
                table.header[i] = ""
                table.columns[i] = np.full(len(table.places.labels), "", dtype=object)
    if job.format != "long" and job.censored is None and (found := panel.records(table, job)):
        return found
    if job.format in (None, "long") and roles.names_all_roles(table.header, job):
        return long.records(table, job)
    if job.format in (None, "wide") and wide.fits(table, job):
        return wide.records(table, job)
    raise ValueError(advice.for_unknown_layout(table, job))
