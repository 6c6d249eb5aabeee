"""Gather rows of text, from a file or a sheet, into columns under their header."""

import sys
from array import array
from collections.abc import Iterable
from itertools import chain, islice

import numpy as np

from dsem_edu.cascades.reading import limits
from dsem_edu.cascades.reading.files.headers import find_header
from dsem_edu.cascades.reading.job import Grid, Job, Places, listed
from dsem_edu.cascades.reading.values.cells import cell_text
from dsem_edu.cascades.reading.values.footnotes import FOOTNOTE

Row = tuple[int, list[str]]  # A line number, and the cells that start on it.

_ASIDES = ("#", "```")  # A lone cell that starts so is a comment or a fence.
SAMPLE = 100  # The header is among this many rows at the top.


def build_table(rows: Iterable[Row], word: str, job: Job, *, ragged: bool = False) -> Grid:
    """Find the header among rows of text, and gather the rows below it into columns."""
    rows = iter(rows)
    top = list(islice((row for row in rows if any(map(cell_text, row[1]))), SAMPLE))
    if not top:
        raise ValueError("The table is empty.")
    found = find_header([list(map(cell_text, cells)) for _, cells in top], job)
    header, first = found.names, top[found.start][0]
    if found.start:
        job.notes.append(f"The table starts on {word} {first}; what is above was left out.")
    if found.end > found.start + 1:
        job.notes.append(f"The header runs from {word} {first} to {top[found.end - 1][0]}.")
    if found.row_names:
        job.notes.append("The header is one cell short, as R writes it, so rows start with a name.")
    if ragged:
        header += [""] * (max(len(cells) for _, cells in top) - len(header))
    width, cells, lines, faults = len(header), list[str](), array("q"), []
    headings = [row for _, row in top[found.start : found.end]]
    comments: list[int] = []
    most = limits.MAX_CELLS // width
    for line, row in chain(top[found.end :], rows):
        if row in headings:  # Files joined end to end repeat their header.
            continue
        if (len(row) != width or not row[-1]) and not any(row[1:]) and _is_aside(row):
            comments.append(line)
            continue
        if len(row) != width:
            if not any(map(cell_text, row)):
                continue
            if not ragged and any(map(cell_text, row[width:])):
                faults.append(
                    f"{word} {line}: {len(row)} cells under {width} headings "
                    f"(a cell that holds {job.separator!r} needs quotes around it)"
                )
                continue
            row = row[:width] + [""] * (width - len(row))
        cells.extend(map(sys.intern, row))  # Equal cells share their memory.
        lines.append(line)
        if len(lines) > most:
            limits.check_cells(len(cells))
    if comments:
        job.notes.append(f"Comments or footnotes were left out, on {word} {listed(comments, 5)}.")
    grid = np.array(cells, dtype=object).reshape(-1, width)
    return Grid(header, list(grid.T), Places(word, np.array(lines)), faults)


def _is_aside(row: list[str]) -> bool:
    """Whether a row that has only its first cell is a comment or a footnote."""
    comment = len(row) == 1 and row[0].startswith(_ASIDES)
    return comment or (bool(row) and FOOTNOTE.match(row[0]) is not None)
