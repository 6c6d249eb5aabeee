"""Mark all that one student handed in."""

import contextlib
import re
import threading
from collections.abc import Collection
from dataclasses import dataclass, field

from dsem_edu.exercises import Verdict
from dsem_edu.grading import limits, written
from dsem_edu.grading.lessons import Lesson, recognise
from dsem_edu.grading.submissions import File, Submission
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

    def point(self, exercise: str) -> int:
        """Return 1 if the exercise passed, or else 0."""
        return int(exercise in self.verdicts and self.verdicts[exercise].passed)


def mark(
    submission: Submission,
    lessons: dict[str, Lesson],
    wanted: Collection[str],
    settings: limits.Settings,
) -> Result:
    """Mark the notebooks of the wanted lessons. Of several attempts, the best counts."""
    result = Result(submission.student)
    others = []
    for file in submission.files:
        if not re.search(r"\.ipynb(\.txt|\.json)?$", file.path.name, re.I):
            others.append(file.path.name)
            continue
        try:
            _mark_file(file, submission, lessons, wanted, settings, result)
        except limits.Stopped:
            raise
        except Exception as error:  # One file must not cost the class its marks.
            result.notes.append(f"{file.path} was not marked. {type(error).__name__}: {error}")
    for lesson, files in result.files.items():
        if (count := sum(".before-update" not in name for name in files)) > 1:
            result.notes.append(f"There are {count} copies of {lesson}. The best answers count.")
    for name, verdict in result.verdicts.items():
        if verdict.message.startswith(limits.OVER_A_LIMIT):  # A busy computer can cause this too.
            result.notes.append(f"{name} ran into --timeout or --memory, and got no point.")
    if not result.files:
        unread = f" These are not notebooks: {', '.join(others[:5])}." if others else ""
        result.notes.append(f"No notebook to mark was found.{unread}")
    elif broken := [name for name in others if name.lower().endswith(".zip")]:
        result.notes.append(f"{', '.join(broken)} could not be unpacked.")
    return result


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
    if not (found := [lesson for lesson in found if lesson.name in wanted]):
        return
    with _PARSING:
        program = Program(notebook.cells, "\n".join(lesson.imports for lesson in found))
    _note_unknown(program, lessons, file, result)
    _check(program, found, _modules(file, submission), settings, result)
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
    """Return the Python files that lie beside a notebook."""
    modules = {}
    for file in submission.files:
        is_module = file.path.suffix == ".py" and file.path.stem.isidentifier()
        if is_module and file.path.parent == notebook.path.parent:
            with contextlib.suppress(OSError):  # Importing it then fails, and the feedback says so.
                modules[file.path.name] = file.read()
    return modules
