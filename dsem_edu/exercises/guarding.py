"""Use a student's function outside its check, without letting it hang or stop the notebook."""

import inspect
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import CodeType
from typing import Any

import numpy as np

from dsem_edu.exercises import pairs
from dsem_edu.exercises.blanks import first_blank, misused_fill_diagonal, plain
from dsem_edu.exercises.declaration import SECONDS
from dsem_edu.exercises.output import show_box
from dsem_edu.exercises.timing import OutOfTime, on_each_call, time_limit
from dsem_edu.exercises.verdict import ENDLESS, Status

AGAIN = "then run its cell and this one again."

# By function: the time limit of its check, and why it is not safe to call again, if it is not.
_seconds: dict[Any, float] = {}
_unsafe: dict[Any, str] = {}
_gives_pairs: dict[Any, bool] = {}


class Refused(BaseException):
    """Ends a block in place of a call that would hang, or spoil the notebook's variables."""


FAILURES = (Exception, OutOfTime, Refused, SystemExit)


def remember(function: Any, seconds: float, unsafe: str, gives_pairs: bool = False) -> None:
    """Note what the latest check of a function found."""
    if inner := plain(function):
        _seconds[inner], _unsafe[inner] = seconds, unsafe
        _gives_pairs[inner] = gives_pairs


@contextmanager
def guard(function: Callable[..., Any]) -> Iterator[None]:
    """Run a block that uses a student's function. If that goes wrong, say why and carry on.

    The block ends early if the function is blank, raises an error, returns something that the
    block cannot use, or runs past its check's time limit without returning or yielding. A function
    that its check found to hang, or to change its input, is not called at all. One that gives
    plain pairs (A, b) gives an `Estimate` for each inside the block.

    Parameters
    ----------
    function
        The student's function itself.

    Returns
    -------
    context manager

    Examples
    --------
    >>> def double(x):
    ...     raise NotImplementedError
    >>> with guard(double):
    ...     print(double(21))
    ○ double: Your function is still blank. Write it, then run its cell and this one again.
    """
    if not callable(function):
        raise TypeError("Give guard the function itself, with no brackets after its name.")
    try:
        with np.errstate(all="ignore"), limited(function), _pairs_named(function):
            yield
    except FAILURES as error:
        status, message = explain(error, function)
        name = getattr(plain(function), "__name__", "your function")
        show_box(status, f"{'○' if status == 'blank' else '✗'} {name}:", message)


@contextmanager
def _pairs_named(function: Any) -> Iterator[None]:
    """For the block, let the notebook's answers that give plain pairs give estimates instead."""
    inner = plain(function)
    notebook = inner.__globals__ if inner else {}
    wrappers = {
        name: (value, pairs.naming(value))
        for name, value in notebook.items()
        if inspect.isfunction(value) and _gives_pairs.get(value)
    }
    for name, (_, wrapper) in wrappers.items():
        notebook[name] = wrapper
    try:
        yield
    finally:
        for name, (original, wrapper) in wrappers.items():
            if notebook.get(name) is wrapper:
                notebook[name] = original


@contextmanager
def limited(function: Any) -> Iterator[None]:
    """Hold each call of `function` in the block to its time limit. Cells and labs share this."""
    inner = plain(function)
    seconds, unsafe = _seconds.get(inner, SECONDS), _unsafe.get(inner)

    def refuse(called: CodeType) -> None:
        if inner and called is inner.__code__:
            raise Refused(unsafe)

    try:
        with time_limit(seconds, each_call_into=inner.__code__.co_filename if inner else None):
            if unsafe:
                on_each_call(refuse)
            yield
    except OutOfTime as error:
        if error.seconds == seconds:  # Do not wait that long again at each move of a slider.
            remember(function, seconds, ENDLESS.format(seconds))
        raise


def explain(error: BaseException, function: Any) -> tuple[Status, str]:
    """Say in a sentence or two why a use of the student's function failed, with their line."""
    if isinstance(error, Refused):
        return "failed", f"{error} Mend it, {AGAIN}"
    if isinstance(error, OutOfTime):
        return "failed", f"{ENDLESS.format(error.seconds)} Mend it, {AGAIN}"
    inner, blank = plain(function), first_blank(function)
    if blank and blank is not inner:
        return "blank", f"Your function uses `{blank.__name__}`, which is blank. Write it, {AGAIN}"
    if blank or isinstance(error, NotImplementedError):
        return "blank", f"Your function is still blank. Write it, {AGAIN}"
    if slip := misused_fill_diagonal(function):
        return "failed", slip
    cause = " ".join(f"{type(error).__name__}: {error}".split())
    cause = cause.rstrip(".") + "." if len(cause) <= 400 else cause[:400] + "…"
    file = inner.__code__.co_filename if inner else None
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.line for frame in frames if frame.filename == file and frame.name != "<module>"]
    if not lines:
        return "failed", f"Your function's result could not be used. {cause} Does its check pass?"
    where = f" at the line “{lines[-1]}”" if lines[-1] else ""
    return "failed", f"Your function stopped{where}. {cause}"
