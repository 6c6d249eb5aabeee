"""Decide whether a function solves an exercise, and if it does not, why."""

import inspect
import linecache
import traceback
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from dsem_edu.exercises.blanks import first_blank, misused_fill_diagonal
from dsem_edu.exercises.comparing import Items, difference
from dsem_edu.exercises.declaration import Exercise
from dsem_edu.exercises.excerpts import brief, contrast
from dsem_edu.exercises.registry import find
from dsem_edu.exercises.running import FAR, Outcome, length, run
from dsem_edu.exercises.timing import OutOfTime
from dsem_edu.exercises.verdict import ENDLESS, Verdict
from dsem_edu.solvers import Estimate


def grade(exercise: str | Exercise, function: Callable[..., Any], seed: int = 0) -> Verdict:
    """Return the verdict that `check` would show, and show nothing.

    Parameters
    ----------
    exercise
        An exercise, or its name.
    function
        The student's function.
    seed
        Seeds the random test inputs. `check` uses 0, so another seed gives inputs that the student
        has not seen. Inputs that the exercise's author wrote out stay the same.

    Returns
    -------
    Verdict
        With ``status``, ``passed``, ``message`` and ``detail``.

    Examples
    --------
    >>> grade("forgetting_weights", lambda t, beta: [beta**age for age in range(t)][::-1]).passed
    True
    >>> grade("forgetting_weights", lambda t, beta: None, seed=7).status
    'blank'
    """
    exercise = exercise if isinstance(exercise, Exercise) else find(exercise)
    if not callable(function):
        call = f'check("{exercise.name}", {exercise.name})'
        return Verdict("failed", f"Pass the function itself, without calling it: `{call}`.")
    expected = run(exercise, exercise.solution, seed)
    for outcome in expected:
        if outcome.error:
            problem = f"The reference solution of {exercise.name!r} fails on one of its own cases."
            raise RuntimeError(problem) from outcome.error

    outcomes = run(exercise, function, seed)
    verdict = _verdict(exercise, function, seed, outcomes, expected)
    if verdict.status == "failed" and (slip := misused_fill_diagonal(function)):
        verdict = Verdict("failed", slip)
    return replace(
        verdict,
        _unsafe=_unsafe(outcomes, expected),
        _endless=isinstance(outcomes[-1].error, OutOfTime),
        _gives_pairs=_is_estimate(expected[0].value) and not _is_estimate(outcomes[0].value),
    )


def _is_estimate(result: object) -> bool:
    first = result[0] if isinstance(result, Items) and result else result
    return isinstance(first, Estimate)


def _unsafe(outcomes: list[Outcome], expected: list[Outcome]) -> str:
    for got, want in zip(outcomes, expected, strict=False):
        if isinstance(got.error, OutOfTime):
            return ENDLESS.format(got.error.seconds)
        if changed := [name for name in got.changed if name not in want.changed]:
            return f"Your function changes its input `{changed[0]}`, so it was not run here."
    return ""


def _verdict(
    exercise: Exercise, function: Any, seed: int, outcomes: list[Outcome], expected: list[Outcome]
) -> Verdict:
    cases = exercise.arguments(seed)
    faults = [
        _fault(exercise, function, *each) for each in zip(cases, outcomes, expected, strict=False)
    ]
    fault = next((fault for fault in faults if fault is not None), None)
    if fault is None:
        if shortcut := _shortcut(exercise, function, seed, outcomes):
            return Verdict("failed", shortcut)
        return Verdict("passed", f"Right on all {len(cases)} test inputs.")

    # A half-written function may fail before it reaches its placeholder. Then show the error.
    errors = [outcome.error for outcome in outcomes if outcome.error]
    blank = first_blank(function)
    if blank and (not errors or isinstance(errors[0], NotImplementedError)):
        if blank is function:
            return Verdict("blank", "Write your code in place of the placeholder, and run it.")
        return Verdict("blank", f"It uses `{blank.__name__}`, which is still blank.")
    if len(errors) < len(outcomes) == len(cases):
        known = exercise._outcomes
        for k, mistake in enumerate(exercise.mistakes):
            if (k, seed) not in known:
                known[k, seed] = run(exercise, mistake.function, seed)
            if _alike(outcomes, known[k, seed], exercise.tolerance):
                return Verdict("failed", mistake.message)
    if right := faults.count(None):
        count = f" (It is right on {right} of the {len(cases)} test inputs.)"
        return Verdict("failed", fault.message + count, fault.detail)
    return fault


def _shortcut(exercise: Exercise, function: Any, seed: int, outcomes: list[Outcome]) -> str | None:
    """Say what is wrong, if anything, with a function whose results are all right."""
    if borrowed := next((outcome.borrowed for outcome in outcomes if outcome.borrowed), None):
        return f"The results are right, but `{borrowed}` did the work. Write it without that call."
    if isinstance(outcomes[0].value, Items) and len(outcomes[0].value) == exercise.take:
        count = length(exercise, function, exercise.arguments(seed)[0])
        if count < FAR and length(exercise, exercise.solution, exercise.arguments(seed)[0]) == FAR:
            return (
                f"The iterator starts well, but stops after {count} items. It should go on without "
                "end, as in `while True:`, and leave the caller to decide when to stop."
            )
    return None


def _alike(these: list[Outcome], those: list[Outcome], tolerance: float) -> bool:
    return len(these) == len(those) and all(
        type(this.error) is type(that.error)
        and (this.changed, this.overwrote) == (that.changed, that.overwrote)
        and not difference(this.value, that.value, tolerance)
        for this, that in zip(these, those, strict=True)
    )


def _fault(
    exercise: Exercise, function: Any, case: tuple[Any, ...], got: Outcome, want: Outcome
) -> Verdict | None:
    inputs = [
        f"{name} = {brief(value)}" for name, value in zip(exercise.parameters, case, strict=False)
    ]
    if got.error:
        return _crash(exercise, function, got.error, inputs)
    if got.value is None and want.value is not None:
        word = "yield" if isinstance(want.value, Items) else "return"
        return Verdict("failed", f"Your function returned None. Is a `{word}` missing?")
    in_place = "`-=`, `x[...] = ` and `np.fill_diagonal` write into the array that they are given."
    if changed := [name for name in got.changed if name not in want.changed]:
        problem = f"Your function changed its input `{changed[0]}`, which the caller still needs."
        return Verdict("failed", f"{problem} Operations such as {in_place}")
    if got.overwrote and not want.overwrote:
        problem = "Your function changed an item after yielding it, so a list of them is spoilt."
        return Verdict("failed", f"{problem} Operations such as {in_place}")

    if exercise.judge:
        try:
            complaint = exercise.judge(got.value, *case)
        except Exception:
            # A judge may assume the solution's type and shape. Describe what it was given.
            complaint = difference(got.value, want.value, exercise.tolerance)
            if not complaint:
                raise
        return Verdict("failed", _sentence(complaint)) if complaint else None
    if complaint := difference(got.value, want.value, exercise.tolerance):
        results = contrast(got.value, want.value, exercise.tolerance)
        return Verdict("failed", _sentence(complaint), "\n".join(inputs + results))
    return None


def _crash(exercise: Exercise, function: Any, error: BaseException, inputs: list[str]) -> Verdict:
    """Describe an exception by the last line of the student's own code that it passed."""
    home = getattr(inspect.unwrap(getattr(function, "func", function)), "__globals__", None)
    frames = list(traceback.walk_tb(error.__traceback__))
    lines = [
        f"line {number}, in {frame.f_code.co_name}:\n"
        f"    {linecache.getline(frame.f_code.co_filename, number).strip()}"
        for frame, number in frames
        if frame.f_globals is home
    ]
    if isinstance(error, OutOfTime):
        return Verdict("failed", ENDLESS.format(error.seconds))
    if isinstance(error, TypeError) and len(frames) == 1:
        call = f"{exercise.name}({', '.join(exercise.parameters)})"
        return Verdict("failed", f"The check calls `{call}`. Keep those parameters.", str(error))
    detail = [*lines[-1:], f"{type(error).__name__}: {error}", "", *inputs]
    return Verdict("failed", f"Your function raised {type(error).__name__}.", "\n".join(detail))


def _sentence(text: str) -> str:
    return text[0].upper() + text[1:] if text.startswith(("the ", "item ", "part ")) else text
