"""Bring a student's answer from their saved copy of a lesson, without running that lesson."""

import __future__

import contextlib
import io
import linecache
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from dsem_edu.exercises import pairs
from dsem_edu.exercises.declaration import Exercise
from dsem_edu.exercises.guarding import FAILURES, remember
from dsem_edu.exercises.judging import grade
from dsem_edu.exercises.output import show_box
from dsem_edu.exercises.registry import find
from dsem_edu.exercises.timing import PATIENCE, OutOfTime, time_limit
from dsem_edu.handouts import notebooks
from dsem_edu.handouts.attempts import Attempt, Program

# Why the reference stands in. A blank lesson and a missing one share their words, so that a new
# lesson prints the same line wherever it runs.
_UNANSWERED = "no answer of yours is saved in {file} in this folder"
_WRONG = "your answer in {file} does not pass its check"
_ENDLESS = "your answer in {file} was stopped for taking too long"
_UNREADABLE = "the cell of your answer in {file} has a syntax error"
_DAMAGED = "{file} is damaged, and no answer could be read from it"

_loading: list[str] = []  # the exercises that are being brought, each for the one before it
_endless: set[Attempt] = set()  # These are not waited for twice.
_marking = False


def _say_nothing(*arguments: object, **options: object) -> None:
    pass


# What a kernel adds to Python. Magics that bear on a result were made plain code when read.
_SHELL = SimpleNamespace(
    run_line_magic=_say_nothing, run_cell_magic=_say_nothing, system=_say_nothing
)
IPYTHON = {"display": _say_nothing, "get_ipython": lambda: _SHELL}


def mine(name: str) -> Callable[..., Any]:
    """Return your answer to an earlier lesson's exercise, or else the course's own.

    The answer is read from the lesson's file in this folder, as you last saved it. Only the
    function and what it uses are run, and they print nothing. If the answer is blank, missing or
    does not pass its check, the course's version stands in. One line says which you have.

    Parameters
    ----------
    name
        The exercise's name.

    Returns
    -------
    function
        It takes the arguments that the exercise describes.
    """
    exercise = find(name)
    if _marking or name in _loading:
        return exercise.solution
    _loading.append(name)
    try:
        with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
            found = _saved_answer(exercise)
    finally:
        _loading.pop()

    file = f"{exercise.lesson}.ipynb"
    if not _loading and isinstance(found, str):
        show_box("blank", f"Using the course's {name},", f"since {found.format(file=file)}.")
    elif not _loading:
        show_box("passed", f"Using your own {name},", f"from {file}.")
    return exercise.solution if isinstance(found, str) else found


def use_references() -> None:
    """Make `mine` give the reference from now on, so that no mark depends on another lesson."""
    global _marking
    _marking = True


def steps(attempt: Attempt, names: dict[str, Any]) -> Iterator[tuple[str, Callable[[], None]]]:
    """Yield the text of each statement of an attempt, and a function that runs it in `names`."""
    for k, (line, text) in enumerate(attempt.statements):
        file = f"<{attempt.exercise} {k}>"
        source = "\n" * (line - 1) + text
        linecache.cache[file] = (len(source), None, source.splitlines(keepends=True), file)

        def step(source: str = source, file: str = file) -> None:
            # Annotations are left unevaluated: a wrong one says nothing about the function.
            exec(compile(source, file, "exec", __future__.annotations.compiler_flag), names)

        yield text, step


def is_from_course(function: object, exercise: Exercise) -> bool:
    """Say whether a supposed answer is only another name for a function of the course."""
    module = str(getattr(function, "__module__", ""))
    return module.startswith("dsem_edu.") or function is exercise.solution


def _saved_answer(exercise: Exercise) -> Callable[..., Any] | str:
    """Return the last answer in the lesson's file that passes, or else why there is none."""
    try:
        notebook = notebooks.read(Path(f"{exercise.lesson}.ipynb").read_bytes())
    except OSError:
        return _UNANSWERED
    program = Program(notebook.cells)
    reason = _DAMAGED if notebook.damaged else _UNANSWERED
    if program.syntax_error(exercise.name):
        reason = _UNREADABLE
    for attempt in [*program.attempts(exercise.name), *program.retries(exercise.name)]:
        found = _ENDLESS if attempt in _endless else _tried(attempt, exercise)
        if not isinstance(found, str):
            return found
        if found == _ENDLESS:
            _endless.add(attempt)
            return found  # Its earlier versions may each take as long.
        if found == _WRONG:
            reason = found
    return reason


def _tried(attempt: Attempt, exercise: Exercise) -> Callable[..., Any] | str:
    # A `print` that helped with one small input would flood a run of a thousand intervals.
    names = {"__name__": "__main__", "print": _say_nothing, **IPYTHON}
    try:
        for text, step in steps(attempt, names):
            is_slow = "mine(" in text or text.startswith(("import ", "from "))
            seconds = exercise.seconds * (PATIENCE if is_slow else 1)
            with contextlib.suppress(Exception), time_limit(seconds):
                step()  # If this fails and matters, so does the check.
        with time_limit(exercise.seconds):
            function = eval(attempt.function, names)
        if is_from_course(function, exercise):
            return _UNANSWERED
        verdict = grade(exercise, function)
    except FAILURES as error:
        return _ENDLESS if isinstance(error, OutOfTime) else _WRONG
    if verdict.passed:
        remember(function, exercise.seconds, "")
        return pairs.naming(function) if verdict._gives_pairs else function
    if verdict._endless:
        return _ENDLESS
    return _UNANSWERED if verdict.status == "blank" else _WRONG
