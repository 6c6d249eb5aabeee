"""What a student calls: check, hint, solution and progress."""

import inspect
from collections import Counter
from collections.abc import Callable
from typing import Any

from dsem_edu.exercises.declaration import Exercise
from dsem_edu.exercises.guarding import remember
from dsem_edu.exercises.judging import grade
from dsem_edu.exercises.older_cells import guard_later_cells
from dsem_edu.exercises.output import show_box, show_markdown
from dsem_edu.exercises.registry import find, of_lesson
from dsem_edu.exercises.source import fenced, source_of
from dsem_edu.exercises.verdict import Status

_MARKS = {"passed": "✓", "failed": "✗", "blank": "○", None: "○"}
_WORDS = {"passed": "passed", "failed": "not right yet", "blank": "blank", None: "not checked"}

# Both last as long as the kernel.
_latest: dict[str, Status] = {}
_hints_seen: Counter[str] = Counter()


def check(name: str, function: Callable[..., Any]) -> None:
    """Try your function on several inputs, and say whether it is right or what looks wrong.

    A wrong or blank function raises nothing, so the rest of the notebook still runs. To use the
    verdict in a program, call `grade`.

    Parameters
    ----------
    name
        The exercise's name.
    function
        Your function itself, not its result.
    """
    exercise = find(name)
    verdict = grade(exercise, function)
    remember(function, exercise.seconds, verdict._unsafe, verdict._gives_pairs)
    guard_later_cells(name)
    _latest[name] = status = verdict.status
    title = f"{_MARKS[status]} {name}: {_WORDS[status]}."
    show_box(status, title, verdict.message, verdict.detail)


def hint(name: str) -> None:
    """Show one more hint for an exercise, below those that you have seen.

    Parameters
    ----------
    name
        The exercise's name.
    """
    hints = find(name).hints
    _hints_seen[name] += 1
    lines = [
        f"**Hint {k} of {len(hints)}.** {inspect.cleandoc(text)}"
        for k, text in enumerate(hints[: _hints_seen[name]], start=1)
    ]
    if _hints_seen[name] < len(hints):
        lines.append("*Run this again for the next hint.*")
    show_markdown("\n\n".join(lines) or "This exercise has no hints.")


def solution(name: str) -> None:
    """Show the worked solution of an exercise, and why it is right.

    Parameters
    ----------
    name
        The exercise's name.
    """
    show_markdown(worked_solution(find(name)))


def worked_solution(exercise: Exercise) -> str:
    """Return an exercise's solution and its explanation, as Markdown."""
    code = fenced(source_of(exercise.solution))
    return f"{code}\n\n{inspect.cleandoc(exercise.explanation)}".rstrip()


def progress(lesson: str) -> None:
    """Show how each exercise of a lesson, such as ``"01_sem_model"``, did at its latest check.

    The record lasts as long as the kernel. After a restart, run the lesson from the top.

    Parameters
    ----------
    lesson
        The notebook's name, without ``.ipynb``.
    """
    statuses = {exercise.name: _latest.get(exercise.name) for exercise in of_lesson(lesson)}
    passed = list(statuses.values()).count("passed")
    show_box(
        "passed" if passed == len(statuses) else "blank",
        f"{lesson}:",
        f"{passed} of {len(statuses)} exercises passed.",
        "\n".join(f"{_MARKS[state]} {name}: {_WORDS[state]}" for name, state in statuses.items()),
    )
