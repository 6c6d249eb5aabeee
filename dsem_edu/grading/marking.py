"""Mark all that one student handed in."""

import contextlib
import json
import re
import threading
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import datetime

from dsem_edu.exercises import Verdict
from dsem_edu.grading import limits, written
from dsem_edu.grading.files import File
from dsem_edu.grading.lessons import Lesson, recognise
from dsem_edu.grading.submissions import Submission
from dsem_edu.handouts import notebooks
from dsem_edu.handouts.attempts import Program

_RANK = {"blank": 0, "failed": 1, "passed": 2}
_PARSING = threading.Lock()  # Parsing silences warnings, which two threads cannot do at once.


@dataclass
class Result:
    """One student's verdicts and written answers, and what the marker should know."""

    student: str
    files: dict[str, list[str]] = field(default_factory=dict)  # by lesson
    verdicts: dict[str, Verdict] = field(default_factory=dict)  # by exercise
    answers: dict[str, list[written.Answer]] = field(default_factory=dict)  # by lesson
    notes: list[str] = field(default_factory=list)
    shown_passed: set[str] = field(default_factory=set)  # exercises, by the stored outputs
    latest: dict[str, float] = field(default_factory=dict)  # by lesson, the last attempt's order

    def point(self, exercise: str) -> int:
        """Return 1 if the exercise passed, or else 0."""
        return int(exercise in self.verdicts and self.verdicts[exercise].passed)


def mark(
    submission: Submission,
    lessons: dict[str, Lesson],
    wanted: Collection[str],
    settings: limits.Settings,
) -> Result:
    """Mark the notebooks of the wanted lessons. The best attempt counts, or else the last."""
    result = Result(submission.student)
    others = [file.path.name for file in submission.files if not file.is_notebook]
    for file in sorted(submission.files, key=_order, reverse=True):
        try:
            if file.is_notebook:
                _mark_file(file, submission, lessons, wanted, settings, result)
        except limits.Stopped:
            raise
        except Exception as error:  # One file must not cost the class its marks.
            result.notes.append(f"{file.path} was not marked. {type(error).__name__}: {error}")
    for lesson, files in result.files.items():
        if (count := sum(".before-update" not in name for name in files)) > 1:
            result.notes.append(
                f"There are {count} copies of {lesson}"
                f"{', and nothing shows which is the last' if settings.last else ''}. The best "
                "answers count. If they are several students', give each a folder at the top."
            )
    for name, verdict in result.verdicts.items():
        if verdict.message.startswith(limits.OVER_A_LIMIT):  # A busy computer can cause this too.
            result.notes.append(f"{name} ran into --timeout or --memory, and got no point.")
        if name in result.shown_passed and not verdict.passed:
            result.notes.append(f"{name} shows as passed in the notebook, but got no point.")
    if not result.files:
        unread = f" These are not notebooks: {', '.join(others[:5])}." if others else ""
        result.notes.append(f"No notebook to mark was found.{unread}")
    elif broken := [name for name in others if name.lower().endswith(".zip")]:
        result.notes.append(f"{', '.join(broken)} could not be unpacked.")
    return result


def lateness(submission: Submission, due: datetime | None) -> list[str]:
    """Return a note for each late attempt, as far as the names of the files tell."""
    notes = []
    for label in (file.label for file in submission.files if file.label):
        if due and label.time and label.time > due:
            notes.append(f"Late: the attempt of {label.time} came {label.time - due} after --due.")
        elif label.late:
            notes.append(f"Late, according to {label.platform}.")
    return list(dict.fromkeys(notes))


def _order(file: File) -> float:
    """Return a number that is larger for a later attempt, or 0 if nothing tells."""
    is_backup = ".before-update" in file.path.name
    return -1 if is_backup else (file.label and file.label.order) or 0


def _mark_file(
    file: File,
    submission: Submission,
    lessons: dict[str, Lesson],
    wanted: Collection[str],
    settings: limits.Settings,
    result: Result,
) -> None:
    notebook = notebooks.read(file.read())
    if notebook.damaged:
        rescued = f"{len(notebook.cells)} of its cells could be read"
        result.notes.append(f"{file.path} is damaged, and {rescued}.")
    found = recognise(notebook, file.path.name, lessons.values())
    if not found and (notebook.cells or not notebook.damaged):
        result.notes.append(f"{file.path} is not one of the lessons, and was not marked.")
    found = [lesson for lesson in found if lesson.name in wanted]
    if settings.last:
        order = _order(file)
        found = [each for each in found if result.latest.setdefault(each.name, order) == order]
    if not found:
        return
    outputs = json.dumps([cell.get("outputs") for cell in notebook.cells], ensure_ascii=False)
    result.shown_passed.update(re.findall(r"✓ (\w+): passed", outputs))
    with _PARSING:
        program = Program(notebook.cells, "\n".join(lesson.imports for lesson in found))
    _note_unknown(program, lessons, file, result)
    _check(program, found, _modules(file, submission) | program.written, settings, result)
    for lesson in found:
        result.files.setdefault(lesson.name, []).append(str(file.path))
    earlier = result.answers.setdefault(found[0].name, [])
    texts = {answer.text for answer in earlier}
    known = [each for lesson in found for each in lesson.versions]
    earlier += [a for a in written.answers(notebook, known) if a.text not in texts]


def _check(
    program: Program,
    lessons: list[Lesson],
    modules: dict[str, bytes],
    settings: limits.Settings,
    result: Result,
) -> None:
    names = [name for lesson in lessons for name in lesson.exercises if not result.point(name)]
    attempts = [attempt for name in names for attempt in program.attempts(name)]
    tried = list(zip(attempts, limits.run(attempts, modules, settings), strict=True))
    passed = {attempt.exercise for attempt, verdict in tried if verdict.passed}
    retries = [
        attempt
        for name in names
        if name not in passed
        for attempt in program.retries(name, whole=name in result.shown_passed)
    ]
    tried += zip(retries, limits.run(retries, modules, settings), strict=True)
    for name in names:
        verdicts = [_explained(v, program) for attempt, v in tried if attempt.exercise == name]
        if error := program.syntax_error(name):
            verdicts.insert(0, Verdict("failed", "Its cell has a syntax error.", error))
        verdicts += [result.verdicts[name]] if name in result.verdicts else []
        absent = Verdict("blank", f"The notebook has no function called `{name}`.")
        result.verdicts[name] = max(verdicts, key=lambda v: _RANK.get(v.status, 0), default=absent)


def _explained(verdict: Verdict, program: Program) -> Verdict:
    """If a name is missing because its cell has a syntax error, say so."""
    missing = re.search(r"name '(\w+)' is not defined", verdict.message + verdict.detail)
    if missing and (error := program.syntax_error(missing[1])):
        cause = f"It uses `{missing[1]}`, whose cell has a syntax error."
        return Verdict("failed", cause, error)
    return verdict


def _note_unknown(program: Program, lessons: dict[str, Lesson], file: File, result: Result) -> None:
    known = {name for lesson in lessons.values() for name in lesson.exercises}
    if unknown := sorted({name for _, name, _ in program.checks} - known):
        result.notes.append(
            f"{file.path} checks {', '.join(unknown)}, which the course does not have. "
            "An instructor's own exercises are marked with --exercises."
        )


def _modules(notebook: File, submission: Submission) -> dict[str, bytes]:
    """Return the Python files beside a notebook. Of several versions, its own attempt's wins."""
    modules = {}
    for file in sorted(submission.files, key=lambda f: (_order(f) == _order(notebook), _order(f))):
        name = file.label.filename if file.label else file.path.name
        is_module = name.endswith(".py") and name.removesuffix(".py").isidentifier()
        if is_module and file.path.parent == notebook.path.parent:
            with contextlib.suppress(OSError):  # Importing it then fails, and the feedback says so.
                modules[name] = file.read()
    return modules
