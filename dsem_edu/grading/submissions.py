"""Find whose work is in a folder or a zip file, however deep the students lie in it."""

import contextlib
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from dsem_edu.grading import files, platforms
from dsem_edu.grading.files import File
from dsem_edu.grading.lessons import Lesson, recognise
from dsem_edu.handouts import notebooks


@dataclass
class Submission:
    """All that one student handed in."""

    student: str
    files: list[File] = field(default_factory=list)
    name: str = ""  # without what `student` adds to tell namesakes apart
    platform: str = ""
    ids: list[str] = field(default_factory=list)  # what the platform may know them by


class Labelled(NamedTuple):
    """A file, and the platform's label on it or on the folder or zip file that holds it."""

    file: File
    place: PurePosixPath  # what has the label
    label: platforms.Label


def find(source: Path, lessons: dict[str, Lesson]) -> tuple[list[Submission], list[str]]:
    """Return each student's files, and the paths of the loose files that are nobody's.

    A student is the name that a platform gave to a file or folder, at any depth. Any other
    folder, zip file or notebook is named after its student, unless it holds a whole class.
    """
    found = files.listed(source)
    labelled = _labelled(found)
    people = _on_platforms(labelled)
    downloads = {folder for each in labelled for folder in each.place.parents}
    tops = {file.path.parts[0] for file in found}
    if source.suffix == ".zip" and tops == {source.stem}:  # The zip file was made from a folder.
        downloads.add(PurePosixPath(source.stem))
    taken = {each.file.path for each in labelled}
    rest = [file for file in found if file.path not in taken]
    strays = []
    for place, name, theirs in _by_name(rest, PurePosixPath(), downloads, lessons):
        if name:
            people.setdefault((name, place.name), Submission(name, name=name)).files += theirs
        else:
            strays += [str(file.path) for file in theirs]
    for path in source.iterdir() if source.is_dir() else []:
        if path.is_dir() and path.name not in tops and not files.is_litter(path.name):
            label = platforms.label(path.name)
            key = (label.name, label.id) if label else (path.name, "")
            people.setdefault(key, Submission(key[0], name=key[0]))

    namesakes = Counter(name for name, _ in people)
    for (name, number), each in people.items():
        each.student = _printable(f"{name} ({number})" if number and namesakes[name] > 1 else name)
    return sorted(people.values(), key=lambda s: (s.student.casefold(), s.student)), strays


def _labelled(found: list[File]) -> list[Labelled]:
    """Return the files that a platform named, or that lie in a folder or zip file that it named."""
    # A zip file that holds every notebook is the class's, even if it is called CS_101_2026_a.zip.
    work = [file.path for file in found if file.is_notebook]
    held = Counter(place for path in work for place in path.parents if place.suffix == ".zip")
    zipped = {place for file in found for place in file.path.parents if place.suffix == ".zip"}
    zipped -= {place for place, count in held.items() if 1 < count == len(work)}
    labelled = []
    for file in found:
        places = [*reversed(file.path.parents), file.path]
        labels = [(place, label) for place in places if (label := platforms.label(place.name))]
        certain = [pair for pair in labels if pair[1].platform != "Canvas"]
        likely = [pair for pair in labels if pair[0] == file.path or pair[0] in zipped]
        for place, label in (certain or likely)[:1]:
            own_name = label.filename if place == file.path else file.path.name
            labelled.append(Labelled(file, place, replace(label, filename=own_name)))

    # Canvas's form is one that a student may hit on, as in ada/lesson_3_2026_final.ipynb. So it
    # counts at the top, where a folder has several such names, and where no notebook lacks one.
    names = defaultdict(set)
    for _, place, label in labelled:
        names[place.parent].add(label.name)
    lacking = len(work) - sum(e.file.is_notebook for e in labelled)
    if any(len(each) > 1 for each in names.values()) or (len(names) == 1 and not lacking):
        return labelled
    return [e for e in labelled if len(e.place.parts) == 1 or e.label.platform != "Canvas"]


def _on_platforms(labelled: list[Labelled]) -> dict[tuple[str, str], Submission]:
    """Gather the files that a platform named, by the student's name and number."""
    classmates = {label.name for _, _, label in labelled if label.platform == "Blackboard"}
    receipts = defaultdict(str)
    for file, _, label in labelled:
        if label.filename == ".txt":
            with contextlib.suppress(OSError):
                receipts[label.name] = file.read().decode(errors="replace")
    people: dict[tuple[str, str], Submission] = {}
    for file, _, label in labelled:
        name = label.name
        ids = [label.id]
        if label.platform == "Blackboard":
            ids = platforms.usernames(name, classmates, receipts[name])
            name = ids[0]
        new = Submission(name, [], name, label.platform, ids)
        people.setdefault((name, label.id), new).files.append(replace(file, label=label))
    return people


def _by_name(
    found: list[File],
    place: PurePosixPath,
    downloads: set[PurePosixPath],
    lessons: dict[str, Lesson],
) -> Iterator[tuple[PurePosixPath, str, list[File]]]:
    """Yield the folder that each student lies in, their name and files. A stray has no name."""
    entries = _entries(found, place)
    with_work = [name for name, held in entries.items() if any(f.is_notebook for f in held)]
    # One folder may wrap the class. Several may be its sections, which takes more to believe.
    least = 2 if len(with_work) == 1 else 3
    are_classes = all(_copies(entries[name], place / name, lessons) >= least for name in with_work)
    for name, held in entries.items():
        if place / name in downloads or (are_classes and name in with_work):
            yield from _by_name(held, place / name, downloads, lessons)
        else:
            yield place, _student(place / name, held, lessons), held


def _entries(found: list[File], place: PurePosixPath) -> dict[str, list[File]]:
    entries = defaultdict(list)
    for file in found:
        if file.path != place:
            entries[file.path.parts[len(place.parts)]].append(file)
    return entries


def _student(path: PurePosixPath, held: list[File], lessons: dict[str, Lesson]) -> str:
    """Return the name in that of a folder, or of a notebook or zip file without its lesson."""
    if path.suffix.lower() not in (".ipynb", ".zip"):
        return "" if held[0].path == path else path.name
    titles = "|".join(map(re.escape, lessons))
    return re.sub(rf"[ _-]*({titles})( ?\(\d+\))?", "", path.stem).strip(" _-") or path.stem


def _copies(found: list[File], place: PurePosixPath, lessons: dict[str, Lesson]) -> int:
    """Count the students who would have the same lesson, if this place held a class."""
    entries = _entries(found, place)
    if any(PurePosixPath(name).stem in lessons for name in entries if name.endswith(".ipynb")):
        return 0  # It is one student's folder of lessons.
    owners = defaultdict(set)
    for name, held in entries.items():
        for file in held:
            if file.is_notebook:
                with contextlib.suppress(OSError):
                    notebook = notebooks.read(file.read())
                    for lesson in recognise(notebook, file.path.name, lessons.values()):
                        owners[lesson.name].add(_student(place / name, held, lessons))
    inner = [_copies(held, place / name, lessons) for name, held in entries.items()]
    return max([*map(len, owners.values()), min(inner, default=0)])


def _printable(name: str) -> str:
    """Compose the accents, which macOS stores apart, and spell out bytes that are no text."""
    return unicodedata.normalize("NFC", name).encode(errors="backslashreplace").decode()
