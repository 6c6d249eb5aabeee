"""A mark goes into the row of its student, or else is listed."""

import csv

import pytest

from dsem_edu.grading import rosters
from dsem_edu.grading.submissions import Submission

CANVAS = """\
Student,ID,SIS User ID,SIS Login ID,Section,Week 3 (901),Final Score
,,,,,Manual Posting,
    Points Possible,,,,,10.00,(read only)
"Li, Wei",11,0071,wli,A,EX,
"Li, Wei",22,0072,wli2,A,,
"""
MOODLE = """\
First name,Last name,ID number,Email address,Assignment: Week 3 (Real)
Wei,Li,0071,a@example.org,-
Wei,Li,0072,b@example.org,-
Zoë,O'Neil,0073,c@example.org,-
"""


@pytest.fixture
def fill(tmp_path):
    def fill(export, people, title="New"):
        path = tmp_path / "export.csv"
        path.write_bytes(export.encode() if isinstance(export, str) else export)
        roster = rosters.read(path)
        column = roster.column(title)
        marks = [(Submission(name, [], name, *more), k) for k, (name, *more) in enumerate(people)]
        notes = rosters.fill(roster, column, marks, 4)
        roster.write(path)
        with path.open(encoding="utf-8-sig", newline="") as file:
            return [row[column] for row in csv.reader(file)], "\n".join(notes)

    return fill


def test_an_id_decides_and_a_name_cannot_stand_in_for_it(fill):
    cells, notes = fill(CANVAS, [("liwei", "Canvas", ["22"]), ("wli", "Canvas", ["33"])])
    assert cells == ["New", "", "4", "", "0"]
    assert "wli, with 1, matches nobody" in notes
    assert "No work was found for Wei Li (11)" in notes


def test_a_column_that_is_there_is_filled_in(fill):
    cells, notes = fill(CANVAS, [("0072",), ("wli",), ("71",)], "week 3")
    assert cells == ["Week 3 (901)", "Manual Posting", "10.00", "1", "0"]
    assert "out of 4, but the column is out of 10.00" in notes
    assert "Wei Li (11) had EX, and now has 1" in notes
    assert "71, with 2, matches nobody" in notes


def test_namesakes_are_never_guessed(fill):
    people = [("Wei Li", "Moodle", ["5"]), ("Zoe\u0308 ONeil", "Moodle", ["6"])]
    cells, notes = fill(MOODLE, people, "Week 3")
    assert cells[1:] == ["-", "-", "1"]
    assert "matches Wei Li (0071) and Wei Li (0072)" in notes
    cells, notes = fill(MOODLE, [("O'Neil, Zoë",), ("0073",)])
    assert cells[1:] == ["", "", ""]
    assert notes.count("and so does other work") == 2


def test_a_username_that_may_be_two_peoples_is_listed(fill):
    export = "Last Name\tUsername\nL\tl\nA\tada_l\nB\tBob_l\n".encode("utf-16")
    people = [("l", "Blackboard", ["l", "ada_l"]), ("x", "Blackboard", ["x", "bob_l"])]
    cells, notes = fill(export, people)
    assert cells == ["New", "", "", "1"]
    assert "matches L (l) and A (ada_l)" in notes


@pytest.mark.parametrize(
    ("export", "title", "message"),
    [
        ("", "New", "not a gradebook"),
        ("student,total\nada,3\n", "New", "not a gradebook"),
        (MOODLE.encode("cp1252"), "New", "UTF-8"),
        (MOODLE + "Al,Bo,Jr,7,d@example.org,-\n", "New", "'Al' is longer"),
        (MOODLE.splitlines()[0], "New", "no students"),
        (CANVAS.replace(",22,", ",22.0,"), "New", "'22.0' is not an ID"),
        (CANVAS.replace("Student,ID", "ID,Student"), "New", "begin with Student and ID"),
        (CANVAS, "ID", "who a student is"),
        (CANVAS.replace("Final Score", "Week 3 (902)"), "Week 3", "Several columns"),
    ],
)
def test_an_export_that_cannot_be_used_is_refused(fill, export, title, message):
    with pytest.raises(ValueError, match=message):
        fill(export, [], title)
