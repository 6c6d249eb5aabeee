"""Read adoption records from files and DataFrames.

`files` turns bytes into a text or a grid of cells. One of the `layouts` takes raw records from
that, with `roles` to tell the columns apart. `values` reads their names and times, `checks`
reports the bad ones, and `plausibility` asks whether the result looks like adoptions.
"""

import warnings
from collections.abc import Sequence
from typing import Any

import pandas as pd

from dsem_edu.cascades.reading.checks import checked
from dsem_edu.cascades.reading.files import formats, sources
from dsem_edu.cascades.reading.files.delimited import text_table
from dsem_edu.cascades.reading.files.frames import frame_table
from dsem_edu.cascades.reading.files.text import decode
from dsem_edu.cascades.reading.files.workbooks import workbook_records
from dsem_edu.cascades.reading.job import Job, Records
from dsem_edu.cascades.reading.layouts import table_records, text_records
from dsem_edu.cascades.records import Cascades

__all__ = ["read_cascades"]


def read_cascades(
    source: Any,
    *,
    format: str | None = None,
    cascade: str | int | None = None,
    node: str | int | None = None,
    time: str | int | None = None,
    unit: str | None = None,
    dayfirst: bool | None = None,
    date_format: str | None = None,
    timezone: str | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    bad_rows: str = "error",
    never: Any = None,
    adopted: str | int | Sequence[str | int] | None = None,
    footnotes: str | None = None,
    threshold: float | None = None,
    censored: str | int | None = None,
    ignore: str | int | Sequence[str | int] | None = None,
) -> Cascades:
    """Read who adopted what, and when.

    Most files need no option. Where a file could mean two things, the error names the option
    that settles it. Whatever was decided or left out is in the result's ``summary()``.
    If the reader had to guess, it warns once, with an example of its reading and the remedy.

    Parameters
    ----------
    source : path, bytes, open file, upload or DataFrame
        Delimited text, a text of cascades, an xlsx workbook, a Stata or Parquet file or JSON
        Lines, compressed or not. The content decides, not the file's name.
    format : {"long", "wide", "panel", "pairs", "snap"}, optional
        A long table has a row per adoption. A wide one has a row per node and a column per
        cascade, blank for never. A panel has a value, such as 0 or 1, for each node at each
        time. ``"pairs"`` is one cascade a line, as ``node,time node,time``. ``"snap"`` covers
        InfoPath's and NetInf's files.
    cascade, node, time : str or int, optional
        A column's heading, or its position counted from 0. A wide table takes ``node``, or
        ``cascade`` if its rows are the cascades.
    unit : str, optional
        Turns numbers into dates: ``"year"``; ``"day"``, ``"hour"``, ``"minute"``, ``"s"``,
        ``"ms"``, ``"us"`` or ``"ns"`` since 1970; or ``"excel"`` for a spreadsheet's day
        numbers. Without it numbers stay numbers (see `Cascades.with_dates`), except those
        like 20240131, which ``"number"`` keeps from being read as dates.
    dayfirst : bool, optional
        Whether 01/02/2024 is 1 February. Needed only if no date in the file shows which.
    date_format : str, optional
        A `strptime` pattern, such as ``"%y%m%d"``, for dates in an unusual spelling.
    timezone : str, optional
        The zone of dates that name none, such as ``"Europe/Paris"``. All dates end up in UTC.
    decimal : {".", ","}, optional
        The decimal mark.
    separator : str, optional
        The character between cells. ``" "`` stands for any run of spaces.
    encoding : str, optional
        The text's encoding, such as ``"cp1251"``.
    sheet : str or int, optional
        A workbook's sheet, by name or by position counted from 0.
    bad_rows : {"error", "skip"}
        Whether to stop at records that cannot be read, or to leave them out and say so.
    never : number, str or list, optional
        What stands in place of a time for "never adopted", such as ``-1`` or ``"no"``. Among
        years and dates, the usual codes (0, 9999, -99 and the like) are found without it.
        With ``adopted``, it is what that column says until the adoption, in place of 0.
    adopted : str, int or list, optional
        A panel's column of values, or its columns if there is one for each cascade.
    footnotes : {"drop", "keep"}, optional
        What to do with marks such as ``[1]`` and ``*`` after a name or a time. By default they
        are dropped, unless that would merge two names that the table shows to be different.
    threshold : float, optional
        For counts or levels: the adoption is the first time that a value is at least this.
    censored : str or int, optional
        A long table's column of end times, or of 1 for a censored row and 0 for any other.
        A row that is marked, or whose time is at or after its end, is left out.
    ignore : str, int or list, optional
        Columns to leave out, such as a covariate in a wide table.

    Returns
    -------
    Cascades
        Names stay text. Of repeated adoptions the earliest is kept.

    Examples
    --------
    >>> read_cascades(b"Song;User;Date\\nHey;007;31/01/2024\\nHey;NA;01/02/2024").to_frame()
      cascade node       time
    0     Hey  007 2024-01-31
    1     Hey   NA 2024-02-01
    >>> read_cascades(b"state,seat belts,lottery\\nOhio,1986,1974\\nUtah,1986,", unit="year")
    <Cascades: 2 cascades, 2 nodes, 3 adoptions, 1974-01-01 to 1986-01-01>
    """
    job = Job(**{name: value for name, value in locals().items() if name != "source"})
    if isinstance(source, Cascades):
        source, job.footnotes = source.to_frame(), "keep"
    cascades = checked(_records(source, job), job)
    if job.doubts:
        warnings.warn("\n".join(job.doubts), stacklevel=2)
    return cascades


def _records(source: Any, job: Job) -> Records:
    if isinstance(source, pd.DataFrame):
        job.refuse("a DataFrame", "sheet", "separator", "encoding")
        return table_records(frame_table(source, job), job)
    content = sources.content(source)
    if isinstance(content, bytes) and sources.is_workbook(content):
        job.refuse("a workbook", "separator", "encoding")
        return workbook_records(content, job)
    if isinstance(content, bytes) and (frame := formats.binary_frame(content)) is not None:
        job.refuse("a Stata or Parquet file", "sheet", "separator", "encoding")
        if isinstance(frame.index, pd.RangeIndex):
            frame.index += 1  # As Stata counts its rows.
        return table_records(frame_table(frame, job), job)
    job.refuse("a text file", "sheet")
    text = decode(content, job)
    del content
    if formats.is_json_lines(text):
        job.refuse("JSON Lines", "separator")
        frame, faults = formats.json_frame(text, job)
        table = frame_table(frame, job)
        table.places.word, table.faults = "line", faults
        return table_records(table, job)
    return text_records(text, job) or table_records(text_table(text, job), job)
