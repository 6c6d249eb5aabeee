"""Put the marks into a course platform's own export of its gradebook, ready to upload."""

import csv
import io
import json
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from dsem_edu.grading.submissions import Submission

Row = list[str]

# An export has all the headings of one of these forms. They are compared as `_plain` leaves them.
_FORMS = [
    ("Canvas", ["id", "student", "section"]),
    ("Canvas", ["id", "lastname", "firstname", "section"]),
    ("Moodle", ["identifier", "grade", "lastmodifiedgrade"]),  # an assignment's grading worksheet
    ("Moodle", ["emailaddress"]),
    ("Moodle", ["idnumber"]),
    ("Blackboard", ["username"]),
]
_IDS = ["id", "sisuserid", "sisloginid", "username", "studentid", "idnumber", "emailaddress"]


@dataclass
class Roster:
    """An export, with every cell as the text that it was."""

    platform: str
    header: Row
    rows: list[Row]
    has_byte_order_mark: bool

    def cell(self, row: Row, *headings: str) -> str:
        """Return the row's text below the first of these headings that the export has."""
        cells = dict(zip(map(_plain, self.header), row, strict=True))
        return next((cells[each].strip() for each in headings if each in cells), "")

    def name(self, row: Row) -> str:
        """Return a student's name, with the first name first."""
        last, _, first = self.cell(row, "student", "fullname").partition(",")
        first = first or self.cell(row, "firstname")
        return f"{first} {last or self.cell(row, 'lastname', 'surname')}".strip()

    def id(self, row: Row) -> str:
        """Return the id that the platform's download also has, if the export has it."""
        if self.platform == "Moodle":
            return re.sub(r"\D", "", self.cell(row, "identifier"))
        return self.cell(row, "id" if self.platform == "Canvas" else "username")

    def describe(self, row: Row) -> str:
        """Return a name and an id by which the instructor can find the row."""
        ids = [self.id(row), *(self.cell(row, heading) for heading in _IDS)]
        return f"{self.name(row)} ({next(filter(None, ids), 'no id')})".strip()

    def students(self) -> list[Row]:
        """Return the rows without those in which Canvas describes its columns."""
        return [row for row in self.rows if self.platform != "Canvas" or self.id(row)]

    def matches(self, submission: Submission) -> list[Row]:
        """Return each row that the work may belong to. An id, if there is one, decides alone."""
        if submission.platform == self.platform and any(map(self.id, self.students())):
            ids = {each.casefold() for each in submission.ids if each}
            return [row for row in self.students() if self.id(row).casefold() in ids]
        return [row for row in self.students() if self._is_called(row, submission.name)]

    def _is_called(self, row: Row, name: str) -> bool:
        if name.casefold() in [self.cell(row, heading).casefold() for heading in _IDS]:
            return True
        words = [_plain(word) for word in self.name(row).split()]
        orders = {"".join(words[k:] + words[:k]) for k in range(len(words))}
        return _plain(name) in orders - {""}

    def column(self, title: str) -> int:
        """Return the place of the column with this title. If there is none, add it at the end."""
        headings = [_plain(heading) for heading in self.header]
        if "identifier" in headings:
            return headings.index("grade")
        # The platforms add a kind, an id or the points to an assignment's title.
        pattern = rf"(\w+: )?{re.escape(title)}( \((\d+|Real)\)| \[Total Pts.*|\s*\|\d+)?"
        found = [k for k, text in enumerate(self.header) if re.fullmatch(pattern, text, re.I)]
        if len(found) > 1:
            options = " or ".join(repr(self.header[k]) for k in found)
            raise ValueError(f"Several columns are called {title!r}. Give --column {options}.")
        if found and headings[found[0]] in {*_IDS, *(h for _, form in _FORMS for h in form)}:
            raise ValueError(f"The column {title!r} says who a student is. Give another --column.")
        if found:
            return found[0]
        self.header.append(title)
        for row in self.rows:
            row.append("")
        return len(self.header) - 1

    def write(self, path: Path) -> None:
        """Write it with commas and in UTF-8, which every platform reads."""
        encoding = "utf-8-sig" if self.has_byte_order_mark else "utf-8"
        quoting: Literal[0, 1] = (
            csv.QUOTE_ALL if self.platform == "Blackboard" else csv.QUOTE_MINIMAL
        )
        with path.open("w", encoding=encoding, newline="") as file:
            csv.writer(file, quoting=quoting).writerows([self.header, *self.rows])


def read(path: Path) -> Roster:
    """Read an export of Canvas, Moodle or Blackboard."""
    data = path.read_bytes()
    encoding = json.detect_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeError:
        raise ValueError(f"{path} is not text in UTF-8. Export it again, as CSV.") from None
    for separator in ",;\t":
        lines = csv.reader(io.StringIO(text, newline=""), delimiter=separator, strict=True)
        try:
            table = [row for row in lines if "".join(row).strip()]
        except csv.Error:
            continue
        for k, header in enumerate(table[:10]):
            for platform, headings in _FORMS:
                if set(headings) <= set(map(_plain, header)):
                    rows = [_fitted(row, header, path) for row in table[k + 1 :]]
                    header = [heading.strip() for heading in header]
                    return _checked(Roster(platform, header, rows, encoding != "utf-8"), path)
    raise ValueError(
        f"{path} is not a gradebook's CSV export with its headings in English. Canvas's has the "
        "columns Student, ID and Section, Moodle's has Email address, ID number or Identifier, "
        "and Blackboard's has Username."
    )


def fill(
    roster: Roster, column: int, marks: Sequence[tuple[Submission, int | None]], most: int
) -> list[str]:
    """Enter each mark that has one row, and a row to itself. Return what needs attention."""
    notes = _points_possible(roster, column, most)
    matches = [roster.matches(submission) for submission, _ in marks]
    claims = Counter(id(row) for rows in matches for row in rows)
    for (submission, mark), rows in zip(marks, matches, strict=True):
        who = " and ".join(map(roster.describe, rows)) or "nobody in the roster"
        if mark is None:
            notes.append(f"Not entered: {submission.student} has no lesson that could be marked.")
        elif len(rows) != 1 or claims[id(rows[0])] > 1:
            also = ", and so does other work" if len(rows) == 1 else ""
            notes.append(f"Not entered: {submission.student}, with {mark}, matches {who}{also}.")
        else:
            before = rows[0][column].strip()
            if before not in ("", "-") and not _is_number(before, mark):
                notes.append(f"Replaced: {who} had {before}, and now has {mark}.")
            rows[0][column] = str(mark)
    for row in roster.students():
        if not claims[id(row)]:
            notes.append(f"No work was found for {roster.describe(row)}, so no mark was entered.")
        if re.search(r"\blate\b", status := roster.cell(row, "status")):
            notes.append(f"Late: {roster.describe(row)}. {status}")
    return notes


def _points_possible(roster: Roster, column: int, most: int) -> list[str]:
    """Tell Canvas what a new column is out of, and point out one that is out of something else."""
    stated = re.findall(r"Total Pts: (?:up to )?([\d.,]+)", roster.header[column])
    stated += [roster.cell(row, "maximumgrade") for row in roster.rows]
    for row in roster.rows:
        if _plain(row[0]) == "pointspossible":
            row[column] = row[column] or str(most)
            stated.append(row[column])
    others = [text for text in stated if text and not _is_number(text, most)]
    return [f"The marks are out of {most}, but the column is out of {text}." for text in others[:1]]


def _is_number(text: str, number: int) -> bool:
    return bool(re.fullmatch(rf"{number}([.,]0*)?", text))


def _checked(roster: Roster, path: Path) -> Roster:
    """Refuse an export that has been edited into one that its platform would not take back."""
    ids = [roster.id(row) for row in roster.students()]
    if not ids:
        raise ValueError(f"{path} lists no students. Export it again.")
    if roster.platform != "Canvas":
        return roster
    if not _plain("".join(roster.header)).startswith(("studentid", "lastnamefirstnameid")):
        raise ValueError(f"Canvas needs {path} to begin with Student and ID. Export it again.")
    if odd := [each for each in ids if not each.isdecimal()]:
        raise ValueError(f"In {path}, {odd[0]!r} is not an ID of Canvas's. Export it again.")
    return roster


def _fitted(row: Row, header: Row, path: Path) -> Row:
    if "".join(row[len(header) :]).strip():
        raise ValueError(f"In {path}, the row of {row[0]!r} is longer than the headings. Mend it.")
    return (row + [""] * len(header))[: len(header)]


def _plain(text: str) -> str:
    """Keep the letters and digits of a name, since a platform drops the rest from its files."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFC", text).casefold()))
