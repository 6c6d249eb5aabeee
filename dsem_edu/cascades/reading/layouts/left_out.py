"""Ask whether a column that was left out could change the meaning of the others."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from dsem_edu.cascades.reading import roles
from dsem_edu.cascades.reading.job import Grid, Job, Records, quoted
from dsem_edu.cascades.reading.layouts import columns
from dsem_edu.cascades.reading.layouts.histories import Histories
from dsem_edu.cascades.reading.values.cells import combined, numbered, texts_of, varies_within
from dsem_edu.cascades.reading.values.flags import NO, YES, flags_of
from dsem_edu.cascades.reading.values.never import is_dated, mostly_dated
from dsem_edu.cascades.reading.values.numerals import is_number
from dsem_edu.cascades.reading.values.spellings import spell_out
from dsem_edu.cascades.reading.values.times import parse_times

_BEGAN = re.compile(r"\b(adopt|enact|ratif|implement|effective|signed|start|beg[aiu]n|first|since)")
_BORN = re.compile(r"birth|born|\bdob\b")
_END = re.compile(r"\b(t?end|stop|exit|until|cut ?off|follow ?up|t?max|last)(time|date)?\b|\bcens")
_STATUS = re.compile(r"^(\w+ )?(?<!marital )(status|outcome|result)$|^(cens\w*|fail\w*|observed)$")
_COUNT = re.compile(r"^(new |total |daily )?(count|cases|n|deaths|value|level|found|uses|sales)$")
_NOT_ADOPTED = {"rejected", "failed", "proposed", "pending", "vetoed", "not adopted", "censored"}


def question_times(table: Grid, used: list[int], job: Job) -> None:
    """Stop or warn if a column that was left out may hold the real time of adoption."""
    time = used[-1]
    ours = columns.sample(table.columns[time], job)
    form = roles.is_stamp(table.header[time]) and not any(map(is_number, ours))
    counter = len(used) < 4 and all(text.isdecimal() and len(text) < 4 for text in ours)
    for i, name in enumerate(table.header if job.time is None else ()):
        heading = " ".join(roles.words_of(name))
        rival = form or _BEGAN.search(heading) or (counter and roles.is_role(name, "time"))
        if i in used or not rival or _BORN.search(heading) or roles.is_stamp(name):
            continue
        texts = columns.sample(table.columns[i], job)
        dated = mostly_dated(text for text in texts if is_number(text) or is_dated(text))
        if not dated or 2 * sum(map(is_dated, texts)) < len(texts) or _same_days(table, i, time):
            continue
        codes = numbered(table.columns[i])[0]  # A date such as a first login describes the user.
        names = [numbered(table.columns[k])[0] for k in used[:2] if k != time]
        if any(len(ids) >= 1.5 * len(set(ids)) and not varies_within(ids, codes) for ids in names):
            continue
        choose, keep = (roles.choices(table.header, [k], "time") for k in (i, time))
        doubt = (
            f"The time is {quoted(table.header[time])}, and the dates in {quoted(name)} "
            f"were left out. Pass {choose} if those are the adoptions, and otherwise {keep}."
        )
        if form:
            raise ValueError(f"The time may only say when a form was sent. {doubt}")
        job.doubts.append(doubt)


def _same_days(table: Grid, first: int, second: int) -> bool:
    """Whether one column only repeats the day or the year of the other."""
    for one, other in zip(*(texts_of(table.columns[i][:50]) for i in (first, second)), strict=True):
        days = [{date.date() for date in spell_out(text)[:2] if date} for text in (one, other)]
        if one != other and not days[0] & days[1] and one not in {str(d.year) for d in days[1]}:
            return False
    return True


def levels(table: Grid, used: Sequence[int], job: Job) -> list[int]:
    """Return the other columns that may be counts or levels, since they hold a 0 or a 1."""
    others = [i for i, h in enumerate(table.header) if h and not roles.is_role(h, "time")]
    texts = {i: set(numbered(table.columns[i])[1]) for i in others if i not in used}
    return [i for i, found in texts.items() if len(found) > 1 and {"0", "1"} & found]


def question_rows(table: Grid, rows: Records, used: list[int], job: Job) -> None:
    """Warn if a status, a count or an end time says that some rows may be no adoptions."""
    others = [i for i, heading in enumerate(table.header) if heading and i not in used]
    repeated = others and columns.rows_per_pair(rows.cascade, rows.node) > 2
    starts = Histories(rows, job.trial()).first_rows if repeated else None
    if found := {i: option for i in others if (option := _option(table, i, rows, starts, job))}:
        job.doubts.append(
            f"Every row was read as an adoption, whatever {quoted(table.header[min(found)])} says. "
            f"To read only some, pass {' or '.join(list(found.values())[:3])}. "
            "If every row is one, pass format='long'."
        )


def _option(table: Grid, i: int, rows: Records, starts: np.ndarray | None, job: Job) -> str:
    """Write the options that would use a column, or nothing if it is harmless."""
    heading, texts = (
        " ".join(roles.words_of(table.header[i])),
        columns.sample(table.columns[i], job),
    )
    adopted, flags = roles.choices(table.header, [i], "adopted"), columns.flags(table, i, job)
    ends = _END.search(heading) if flags is None else heading.startswith("cens")
    if ends and censored(table, i, rows, job).any():
        return roles.choices(table.header, [i], "censored")
    if len(texts) < 8 and (refused := [text for text in texts if text.lower() in _NOT_ADOPTED]):
        return f"{adopted}, never={refused[0] if len(refused) == 1 else refused!r}"
    codes, values = numbered(table.columns[i])
    lowest = np.unique(pd.to_numeric(pd.Series(values), errors="coerce").dropna())[:2]
    counts = np.bincount(codes if starts is None else codes[starts])
    start = values[counts.argmax()]  # In a panel, most nodes start from the value for "not yet".
    panel = starts is not None and 2 * int(counts.max()) >= len(starts)
    panel = panel and varies_within(
        combined(numbered(rows.cascade)[0], numbered(rows.node)[0]), codes
    )
    few = len(texts) < 7
    status = few and (_STATUS.search(heading) or columns.says_adopted(heading))
    status = status or (flags is not None and _end_together(rows, flags == NO))
    count = 0 in lowest and (panel or _COUNT.search(heading))
    if not (status or count or (panel and few)) or len(values) < 2 or mostly_dated(texts):
        return ""
    if flags is not None:
        return adopted
    if len(lowest) < 2 or (panel and pd.to_numeric(start, errors="coerce") != lowest[0]):
        return f"{adopted}, never={start!r}"
    return f"{adopted}, threshold={min(lowest[0] + 1, lowest[1]):g}"


def _end_together(rows: Records, some: np.ndarray) -> bool:
    """Whether some rows share one time in each cascade, as those censored at its end do."""
    cascades, times = numbered(rows.cascade[some])[0], numbered(rows.time[some])[0]
    return len(cascades) > len(set(cascades)) and not varies_within(cascades, times)


def censored(table: Grid, i: int, rows: Records, job: Job) -> np.ndarray:
    """Return the rows that have a 1 in this column or, if it holds times, that reach its time."""
    if columns.flags(table, i, job) is not None:
        return flags_of(table.columns[i], job) == YES
    both = np.r_[texts_of(rows.time), texts_of(table.columns[i])]  # So that they are read alike.
    places = table.places.at(np.tile(np.arange(len(rows.time)), 2))
    together = Records(None, None, both, places, [], time_heading=rows.time_heading)
    times, ends = np.split(parse_times(together, job.trial())[0], 2)
    return times >= ends
