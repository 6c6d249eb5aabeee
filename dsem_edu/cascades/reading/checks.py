"""Check every raw record, report the bad ones by their place, and build the result."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from dsem_edu.cascades.reading import plausibility
from dsem_edu.cascades.reading.job import Job, Records, counted, listed, quoted
from dsem_edu.cascades.reading.values.cells import cell_text, numbered, texts_of
from dsem_edu.cascades.reading.values.footnotes import clean_names, stems, unmarked
from dsem_edu.cascades.reading.values.times import parse_times
from dsem_edu.cascades.records import Cascades
from dsem_edu.cascades.records.timeline import show_time

_SHOWN = 5
_NO_NAME = re.compile(r"the (cascade|node) is blank$")
_UNIX_HOURS = (262_968, 525_960)  # From 2000 to 2030.
# What a stray quotation mark makes of two rows.
_SWALLOWED = re.compile(r"[,;\t|].*\n.*[,;\t|]|[,;\t|].*[,;\t|].*\n|\n.*[,;\t|].*[,;\t|]")


def checked(records: Records, job: Job) -> Cascades:
    """Return the cascades, or raise an error that lists the first bad records."""
    if len(records.time) == 0:
        reason = "; ".join(records.faults[:_SHOWN]) or "every row is blank, censored or a comment"
        raise ValueError(f"No adoption could be read: {reason}.")
    never = np.zeros(len(records.time), dtype=bool)
    times, never = parse_times(records, job) if records.times is None else (records.times, never)
    found = {role: numbered(getattr(records, role)) for role in ("cascade", "node")}
    columns, blank, bad = {}, {}, ~np.isfinite(times)
    for (role, (codes, texts)), other in zip(found.items(), ("node", "cascade"), strict=True):
        if role not in records.settled:
            texts = clean_names(role, codes, texts, stems(*found[other]), job)
        columns[role], blank[role] = texts[codes], (texts == "")[codes]
        swallowed = ["\n" in text and _SWALLOWED.search(text[:500]) is not None for text in texts]
        bad |= blank[role] | np.array(swallowed)[codes]
        plausibility.question_names(role, texts, getattr(records, role), job)
    empty = never.copy()  # Neither an empty row nor a code for never is a fault.
    nameless = np.flatnonzero(blank["cascade"] & blank["node"])
    empty[nameless] |= texts_of(records.time[nameless]) == ""
    wrong = np.flatnonzero(bad & ~empty)
    if len(wrong) or records.faults:
        faults = [
            f"{records.places[i]}: {_fault(columns, i, records, times, job)}"
            for i in wrong[:_SHOWN]
        ]
        unread = texts_of(records.time[wrong[~np.isfinite(times[wrong])]])
        count = len(records.faults) + len(wrong)
        _report([*records.faults, *faults][:_SHOWN], count, unread, int(np.sum(~bad)), job)
    if bad.all():
        raise ValueError("No adoption could be read: every time is blank or means never.")
    frame = pd.DataFrame({role: pd.Series(columns[role][~bad], dtype=object) for role in columns})
    frame["time"] = times[~bad]
    unit = None if job.unit == "number" else job.unit
    if records.snap and job.unit is None and times.dtype.kind == "f":
        unit = "hour" if _UNIX_HOURS[0] <= np.median(times[~bad]) <= _UNIX_HOURS[1] else None
    _note_absent(records, frame, job)
    cascades = Cascades(frame, unit=unit)
    plausibility.question_repeats(cascades, len(frame), job)
    plausibility.question_times(cascades, times[~bad], records.time[~bad], job)
    if job.doubts:
        cascade, node, time = cascades.to_frame().iloc[(len(frame) - cascades.repeats) // 2]
        example = f"{quoted(node)} adopted {quoted(cascade)} at time {show_time(time)}"
        job.doubts = [f"Check this reading, in which {example}.", *dict.fromkeys(job.doubts)]
    cascades.notes = (*job.doubts, *job.notes)
    return cascades


def _fault(names: dict, i: int, records: Records, times: np.ndarray, job: Job) -> str:
    for role, column in names.items():
        if not column[i]:
            return f"the {role} is blank"
        if _SWALLOWED.search(column[i][:500]):
            return f"the {role} {quoted(column[i])} runs over several rows; check its quotes"
    text = cell_text(records.time[i])
    if not text:
        return "the time is blank"
    if not any(map(str.isdigit, text)):
        return f"{quoted(text)} is not a number or a date"
    if job.date_format is not None:
        return f"{quoted(text)} does not fit date_format={job.date_format!r}"
    if job.unit not in (None, "number"):
        return f"{quoted(text)} is not a date in unit={job.unit!r}"
    if not np.isfinite(times).any():
        return f"{quoted(text)} is not a number or a date (date_format= gives a date's pattern)"
    if times.dtype.kind == "f":
        return f"{quoted(text)} is not a number like the other times"
    order = "" if job.dayfirst is None else f" with dayfirst={job.dayfirst}"
    return f"{quoted(text)} is not a date{order} like the other times"


def _report(faults: list[str], count: int, unread: np.ndarray, good: int, job: Job) -> None:
    """Stop at the bad records or note them. Skipping is offered only where it loses little."""
    amount = counted(count, "record")
    if count > len(faults):
        faults.append(f"and {count - len(faults):,} more")
    wordy = Counter(text for text in unread if not any(map(str.isdigit, text)))
    lost = count - wordy.total()  # Records that may well be adoptions.
    many = bool(lost > 1 and 10 * lost > good + lost)
    if job.bad_rows == "skip" and good:
        remedy = " That may change the network, so correct the file if you can." * many
        (job.doubts if many else job.notes).append(
            f"Left out {amount} that could not be read: {'; '.join(faults)}.{remedy}"
        )
        return
    remedy = "Correct the file, or pass bad_rows='skip' to leave them out."
    if not good:
        remedy = "Check that the right column is the time." if wordy else ""
    elif count > 1 and all(_NO_NAME.search(fault) for fault in faults[:_SHOWN]):
        remedy = "If a blank means the name above it, as under merged cells, fill it in."
        remedy += " Otherwise pass bad_rows='skip' to leave them out." * (not many)
    elif many:
        remedy = "Correct the file. Too many adoptions would be lost by leaving these out."
    elif not lost and len(wordy) == 1 and count > 1:
        remedy = f"If that means never, pass never={quoted(unread[0])}. If not, correct the file."
    listing = "\n  ".join([f"{amount} could not be read:", *faults])
    raise ValueError("\n".join(filter(None, [listing, remedy, *job.doubts])))


def _note_absent(records: Records, frame: pd.DataFrame, job: Job) -> None:
    for role, names in records.expected.items():
        present = {"", *pd.unique(frame[role])}
        if absent := [name for name in pd.unique(names) if not {name, unmarked(name)} & present]:
            amount = counted(len(absent), role)
            job.notes.append(f"Left out {amount} with no adoption: {listed(absent, 5)}.")
