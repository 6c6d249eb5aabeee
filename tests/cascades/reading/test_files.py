"""A file as people save it gives the same records as a clean one."""

import bz2
import csv
import datetime
import gzip
import io
import lzma
import unicodedata
import zipfile

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dsem_edu import read_cascades
from dsem_edu.cascades.reading import limits

CLEAN = "cascade,node,time\njam,null,1.5\ntea,José,2\ntea,007,3.25\ntea,NA,1300\n"
ROWS = [("jam", "null", 1.5), ("tea", "José", 2), ("tea", "007", 3.25), ("tea", "NA", 1300)]
HEADER = ("cascade", "node", "time")


def rows(source, **options):
    return list(read_cascades(source, **options).to_frame().itertuples(index=False, name=None))


def zipped(**members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def workbook(edit=None, **sheets):
    book, packed = openpyxl.Workbook(), io.BytesIO()
    for title, lines in sheets.items():
        sheet = book.create_sheet(title)
        for line in lines:
            sheet.append(line)
    if edit:
        edit(book)
    book.save(packed)
    return packed.getvalue()


SAVED = {
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "aligned": CLEAN.replace(",", "    "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "thousands": CLEAN.replace(",", ";").replace(".", ",").replace("1300", "1.300,0"),
    "excel's hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "padded": CLEAN.replace(",", " ,\xa0"),
    "quoted and padded": '"' + CLEAN.strip().replace(",", '" , "').replace("\n", '"\n"') + '"',
    "usual headings": CLEAN.replace("cascade,node,time", " Meme ID ,userName,TIME (hours)"),
    "title": "Who, what, and when\nExported:,2024-01-01\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "extra columns": CLEAN.replace("\n", ",remark,\n"),
    "comments": "# start\n" + CLEAN + "# end\n",
    "joined files": CLEAN.replace("tea,007", "\ufeffcascade,node,time\ntea,007"),
    "decomposed accents": unicodedata.normalize("NFD", CLEAN),
}


@pytest.mark.parametrize("kind", SAVED)
def test_ways_of_saving(kind):
    assert rows(SAVED[kind].encode()) == ROWS


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(encoding):
    assert rows(CLEAN.encode(encoding)) == ROWS


def test_a_guessed_code_page_is_reported():
    assert "'José' on line 3" in read_cascades(CLEAN.encode("cp1252")).summary()["notes"]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Иван", "cp1251"), ("Łódź", "cp1250"), ("José", "mac_roman"), ("東京", "shift_jis")],
)
def test_other_code_pages_are_asked_for(name, encoding):
    data = CLEAN.replace("José", name).encode(encoding)
    with pytest.raises(ValueError, match=r"Line 3 .* encoding="):
        read_cascades(data)
    assert name in read_cascades(data, encoding=encoding).nodes


@pytest.mark.parametrize(
    "wrap",
    [
        gzip.compress,
        bz2.compress,
        lzma.compress,
        lambda data: zipped(**{"a.csv": data, "__MACOSX/._a.csv": b"x"}),
        memoryview,
        io.BytesIO,
        lambda data: io.StringIO(data.decode()),
        lambda data: ({"name": "a.csv", "content": memoryview(data)},),
        lambda data: {"a.csv": {"metadata": {}, "content": data}},
    ],
)
def test_containers(wrap):
    assert rows(wrap(CLEAN.encode())) == ROWS


def test_the_content_decides_not_the_name(tmp_path):
    path = tmp_path / "données.xlsx"
    path.write_bytes(gzip.compress(CLEAN.encode()))
    assert rows(path) == rows(str(path)) == ROWS


def test_unquoted_tabs_keep_their_quotation_marks():
    assert rows(b'cascade\tnode\ttime\nc\t"Al" Y\t1\n') == [("c", '"Al" Y', 1)]


NAMES = st.text("aB0 .,;|\"'#=<$é\t", min_size=1, max_size=6).filter(lambda s: s == s.strip())


# A lone -1 or -99 among small times is read as it stands, with a warning that it may mean "never".
@pytest.mark.filterwarnings("ignore:(?s)Check this reading.*stands for never")
@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(
    st.dictionaries(st.tuples(NAMES, NAMES), st.integers(-99, 99), min_size=1, max_size=6),
    st.sampled_from(",;\t|"),
)
def test_whatever_csv_writes_is_read_back(records, separator):
    expected = [(*names, time) for names, time in records.items()]
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([HEADER, *expected])
    assert sorted(rows(text.getvalue().encode())) == sorted(expected)


def test_workbook_with_a_title_and_other_sheets():
    data = workbook(about=[["Read me"]], data=[["My study"], [], HEADER, *ROWS])
    assert rows(data) == ROWS


def test_workbook_dates_and_ids_are_read_as_shown():
    def pad(book):
        book["data"]["B2"].number_format = "000"

    noon = datetime.datetime(2024, 2, 1, 12)
    data = workbook(pad, data=[HEADER, [12, 7, noon]])
    assert rows(data) == [("12", "007", pd.Timestamp(noon))]


def test_several_sheets_are_asked_about():
    data = workbook(one=[HEADER, ROWS[0]], two=[HEADER, *ROWS])
    with pytest.raises(ValueError, match="sheet=, one of 'one', 'two'"):
        read_cascades(data)
    assert rows(data, sheet="Two") == rows(data, sheet=2) == ROWS
    with pytest.raises(ValueError, match="not in the workbook"):
        read_cascades(data, sheet="three")


def test_formulas_without_results_are_reported():
    data = workbook(data=[["node", "a", "b"], ["x", 1, "=B2+1"], ["y", 2, 3]])
    with pytest.warns(UserWarning, match="no stored result"):
        read_cascades(data)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (b"", "empty"),
        (b"cascade,node,time\n", "no rows below the header"),
        (gzip.compress(CLEAN.encode())[:-9], "cut short"),
        (workbook(data=[HEADER])[:-40], "cut short"),
        (zipped(**{"[Content_Types].xml": "<"}), "not a whole xlsx"),
        (zipped(a="1", b="2"), "holds 'a', 'b'"),
        (b"\xd0\xcf\x11\xe0", r"\.xls"),
        (b'[{"node": 1}]', "JSON"),
        (CLEAN.replace("007", "0\x007").encode(), "Line 4 holds a NUL"),
        ("http://127.0.0.1/a.csv", "Download the file"),
        (CLEAN, "StringIO"),
        ((), "holds 0 files"),
    ],
    ids=range(12),
)
def test_what_is_no_table_is_named(source, message):
    with pytest.raises(ValueError, match=message):
        read_cascades(source)


def test_a_missing_file(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"nothing\.csv"):
        read_cascades(tmp_path / "nothing.csv")


@pytest.mark.parametrize(
    "options",
    [
        {"format": "tall"},
        {"unit": "fortnight"},
        {"decimal": ";"},
        {"separator": ",,"},
        {"encoding": "klingon"},
        {"timezone": "Mars/Olympus"},
        {"timezone": "UTC"},
        {"date_format": "dd/mm/yyyy"},
        {"sheet": 0},
        {"node": ["a"]},
        {"bad_rows": "ignore"},
    ],
)
def test_a_bad_option_is_named(options):
    with pytest.raises(ValueError, match=f"^{next(iter(options))}"):
        read_cascades(CLEAN.encode(), **options)


@pytest.mark.parametrize(
    ("limit", "value", "source"),
    [
        ("MAX_BYTES", 20, CLEAN.encode()),
        ("MAX_BYTES", 2000, gzip.compress(CLEAN.encode() * 100)),
        ("MAX_BYTES", 2000, zipped(a=CLEAN * 100)),
        ("MAX_ROWS", 3, CLEAN.encode()),
        ("MAX_ROWS", 3, workbook(data=[HEADER, *ROWS])),
        ("MAX_ROWS", 3, pd.DataFrame(ROWS, columns=HEADER)),
        ("MAX_ROWS", 3, b"node,a,b\nx,1,2\ny,3,4\n"),
        ("MAX_ROWS", 3, b"0,a\n\n1;0,1,0,2,0,3,0,4,0,5\n"),
        ("MAX_CELLS", 9, CLEAN.encode()),
    ],
    ids=range(9),
)
def test_limits(monkeypatch, limit, value, source):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(ValueError, match=r"limit of .* Keep only"):
        read_cascades(source)
