"""Read what a course platform puts at the start of the name of a student's file or folder."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime

_CANVAS_FILE = r"_(?:(?P<upload>\d{3,})_|(?=(?:text|link)\.html))"
_PATTERNS = [
    ("Moodle", r"(?P<name>.+?)_(?P<id>\d+)_assignsubmission_(?:[a-z]+_?)?"),
    ("Blackboard", r"(?P<name>.+_.+?)_attempt_(?P<time>\d{4}(?:-\d\d){5})_?"),
    (
        "Brightspace",
        r"(?P<id>\d+)-\d+ - (?P<name>.+?) ?- (?P<time>\w+\.? \w+\.?,? \d{4}(?: \d+ [AP]M)?)"
        r"(?:.*? - )?",
    ),
    ("Canvas", rf"(?P<late>LATE_)?(?P<name>anon_[^\W_]+){_CANVAS_FILE}"),
    ("Canvas", rf"(?P<name>.+?)_(?P<late>(?i:late)_)?(?P<id>\d+){_CANVAS_FILE}"),
]
_TIMES = ["%Y-%m-%d-%H-%M-%S", "%b %d, %Y %I%M %p"]


@dataclass(frozen=True)
class Label:
    """What a platform's name for a file tells."""

    platform: str
    name: str  # Blackboard's also holds the assignment's title: see `usernames`.
    id: str
    filename: str  # as the student named it
    late: bool
    time: datetime | None
    order: float | None  # A later attempt has a larger one.


def label(filename: str) -> Label | None:
    """Return what the name tells, if it is in the form of a platform."""
    for platform, pattern in _PATTERNS:
        if match := re.match(pattern, filename):
            parts = match.groupdict("")
            own_name = filename[match.end() :]
            time = _time(parts.get("time", ""))
            order = (time - datetime.min).total_seconds() if time else None
            if parts.get("upload"):
                order = int(parts["upload"])
                own_name = re.sub(r"-\d+\.py$", ".py", own_name)  # Canvas numbers a second upload.
            late = bool(parts.get("late"))
            return Label(platform, parts["name"], parts.get("id", ""), own_name, late, time, order)
    return None


def usernames(name: str, classmates: Collection[str], receipt: str) -> list[str]:
    """Return the usernames that Blackboard's ``title_username`` may hold, the likeliest first.

    Either part may hold underscores. The receipt of an attempt gives the username in brackets.
    Without it, the title is no longer than the start that the whole class's names share.
    """
    stated = re.match(r".*\(([^()]+)\)\s*$", receipt.partition("\n")[0])
    if stated and name.endswith(f"_{stated[1]}"):
        return [stated[1]]
    titles = [name[: k + 1] for k, letter in enumerate(name) if letter == "_"]
    shared = [title for title in titles if all(each.startswith(title) for each in classmates)]
    return [name.removeprefix(title) for title in shared[::-1] or titles]


def _time(text: str) -> datetime | None:
    for form in _TIMES:
        try:
            return datetime.strptime(text, form)
        except ValueError:
            continue
    return None
