"""Read the sheet of an xlsx workbook that holds the adoptions."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

from dsem_edu.cascades.reading import limits
from dsem_edu.cascades.reading.files.grids import Row, build_table
from dsem_edu.cascades.reading.files.sources import DAMAGED
from dsem_edu.cascades.reading.job import Job, Records, listed, quoted
from dsem_edu.cascades.reading.layouts import pairs, table_records
from dsem_edu.cascades.reading.values.cells import cell_text

_BROKEN = (*DAMAGED, KeyError, SyntaxError)  # XML's parse errors are SyntaxErrors.


def workbook_records(data: bytes, job: Job) -> Records:
    """Return the records of the chosen sheet, or of the only one that holds any."""
    import openpyxl  # Slow to load, and most files do not need it.

    try:
        with warnings.catch_warnings():
            # It warns of styles and extensions that it would lose on saving. We never save.
            warnings.filterwarnings("ignore", module="openpyxl")
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            try:
                records = _choose(book.worksheets, job)
            finally:
                book.close()
        if _has_blank_formulas(data):
            job.doubts.append(
                "Some formulas have no stored result, and were read as blank. "
                "Open the workbook in a spreadsheet program and save it again."
            )
    except _BROKEN as error:
        raise ValueError(
            f"This is not a whole xlsx workbook ({error}). Save the table again as xlsx or CSV."
        ) from None
    return records


def _choose(sheets: list[Any], job: Job) -> Records:
    titles = [sheet.title for sheet in sheets]
    if job.sheet is not None:
        for i, sheet in enumerate(sheets):
            if job.sheet == i or str(job.sheet).strip().lower() == sheet.title.strip().lower():
                return _records(sheet, job)
        raise ValueError(f"sheet={job.sheet!r} is not in the workbook, which has {listed(titles)}.")
    sheets = [s for s in sheets if s.sheet_state == "visible" and next(_rows(s), None)]
    if not sheets:
        raise ValueError(f"The visible sheets are empty. Pass sheet=, one of {listed(titles)}.")
    if len(sheets) == 1:
        return _records(sheets[0], job)
    found, reasons = {}, []
    for sheet in sheets:
        trial = job.trial()
        try:
            found[sheet.title] = _records(sheet, trial), trial
        except ValueError as error:
            reasons.append(f"\nSheet {quoted(sheet.title)}: {error}")
    if not found:
        raise ValueError("No sheet could be read. Choose one with sheet=." + "".join(reasons[:5]))
    if len(found) > 1:
        raise ValueError(f"Several sheets hold a table. Pass sheet=, one of {listed(found)}.")
    ((title, (records, trial)),) = found.items()
    job.notes.append(f"Read the sheet {quoted(title)}; sheet= chooses another.")
    job.accept(trial)
    return records


def _records(sheet: Any, job: Job) -> Records:
    top = "\n".join(" ".join(cells) for _, cells in islice(_rows(sheet), 20))
    if job.format == "pairs" or (job.format is None and pairs.fits(top, job)):
        lines = {number: " ".join(cells) for number, cells in _rows(sheet)}
        text = "\n".join(lines.get(number + 1, "") for number in range(max(lines, default=0)))
        return pairs.records(text, job)
    return table_records(build_table(_rows(sheet), "row", job, ragged=True), job)


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # Some programs store the wrong ones.
    for number, cells in enumerate(sheet.iter_rows(), start=1):
        limits.check_rows(number - 1)
        row = [_shown(cell) for cell in cells]
        while row and not row[-1]:
            row.pop()
        if row:
            yield number, row


def _shown(cell: Any) -> str:
    text = cell_text(cell.value)
    if cell.data_type == "n" and text.isdigit() and re.fullmatch("0+", cell.number_format or ""):
        return text.zfill(len(cell.number_format))  # The id 7, formatted to show as 007.
    return text


def _has_blank_formulas(data: bytes) -> bool:
    blank = re.compile(rb'(?<!t="str")><f>[^<]*</f>(<v ?/>|<v></v>|</c>)')
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        sheets = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
        return any(b"</f>" in xml and blank.search(xml) for xml in sheets)
