"""Tables are written here as CSV with a bar between the rows, and saved as CSV and as xlsx."""

import ast
import csv
import datetime
import io
import re

import openpyxl
import pytest

from dsem_edu import read_cascades


def as_csv(table):
    return table.replace("|", "\n").encode()


def as_xlsx(table):
    """Store each cell as a spreadsheet would if it were typed in."""

    def typed(cell):
        if re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?(e\+\d+)?", cell):
            return float(cell)
        if re.fullmatch(r"[1-9]\d{3}-\d\d-\d\d", cell) and cell >= "1900-03":
            return datetime.date.fromisoformat(cell)
        return {"TRUE": True, "FALSE": False, "": None}.get(cell, cell)

    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in csv.reader(table.split("|")):
        book.active.append(list(map(typed, row)))
    book.save(file)
    return file.getvalue()


@pytest.fixture(params=[as_csv, as_xlsx], ids=["csv", "xlsx"])
def read(request):
    return lambda table, **options: read_cascades(request.param(table), **options)


@pytest.fixture
def first_advice():
    """Return the first run of options in a message, as in ``format='wide', node='a'``."""

    def parse(message):
        option = r"\b(\w+)=('[^']*'|\d+|\[[^]]*\])"
        run = re.search(rf"{option}(, {option})*", str(message))[0]
        return {name: ast.literal_eval(value) for name, value in re.findall(option, run)}

    return parse


@pytest.fixture
def told():
    """Write records as "tea: Ann 1990, Bo 1991; jam: ...", with a date of 1 January as its year."""

    def write(cascades):
        def show(time):
            return f"{time:%Y-%m-%d}".removesuffix("-01-01") if cascades.dated else f"{time:.12g}"

        return "; ".join(
            f"{name}: " + ", ".join(f"{node} {show(time)}" for _, node, time in rows.to_numpy())
            for name, rows in cascades.to_frame().groupby("cascade")
        )

    return write
