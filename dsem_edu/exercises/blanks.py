"""Tell whether a student has written a function yet, and what else shows without calling it."""

import ast
import dis
import functools
import inspect
import re
import textwrap
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType
from typing import Any


def _empty() -> None:
    pass


_EMPTY = [_empty.__code__, (lambda: None).__code__]


def is_blank(function: Callable[..., Any] | None) -> bool:
    """Say whether an exercise is still to be written, so that a later cell can skip it.

    A function is blank if it can reach ``raise NotImplementedError``, if its body is only
    ``...`` or ``pass``, or if it uses a blank function of the same notebook. None is blank too.

    Parameters
    ----------
    function
        A student's function.

    Returns
    -------
    bool

    Examples
    --------
    >>> def double(x):
    ...     raise NotImplementedError
    >>> is_blank(double), is_blank(lambda x: 2 * x)
    (True, False)
    """
    return function is None or first_blank(function) is not None


def first_blank(function: Any) -> Callable[..., Any] | None:
    """Return `function` if it is blank itself, or else a blank function that it uses."""
    inner = plain(function)
    # An empty function that is only used, such as a silent logger, is not an exercise.
    if inner and _does_nothing(inner.__code__):
        return inner
    for each in _with_helpers(inner, set()):
        if "NotImplementedError" in _globals_used(each.__code__):
            return each
    return None


def misused_fill_diagonal(function: Any) -> str:
    """Name the slip of using what ``np.fill_diagonal`` returns, if the function makes it."""
    for each in _with_helpers(plain(function), set()):
        try:
            nodes = list(ast.walk(ast.parse(textwrap.dedent(inspect.getsource(each)))))
        except (OSError, SyntaxError):
            continue
        discarded = [node.value for node in nodes if isinstance(node, ast.Expr)]
        for node in nodes:
            is_call = isinstance(node, ast.Call) and node not in discarded
            if is_call and re.match(r"(np\.|numpy\.)?fill_diagonal\(", ast.unparse(node)):
                return (
                    f"`{ast.unparse(node)}` changes its array in place and returns None, which "
                    "you then use. Put the call on a line of its own, with no `=` or `return`."
                )
    return ""


def _with_helpers(function: FunctionType | None, seen: set[FunctionType]) -> Iterator[FunctionType]:
    """Yield a function, and then those of the same notebook that it uses."""
    if function is None or function in seen:
        return
    seen.add(function)
    yield function
    for name in _globals_used(function.__code__):
        used = plain(function.__globals__.get(name))
        if used and used.__globals__ is function.__globals__:
            yield from _with_helpers(used, seen)


def plain(function: Any) -> FunctionType | None:
    """Return the Python function behind a partial, a method or a wrapper, or else None."""
    while isinstance(function, functools.partial):
        function = function.func
    function = inspect.unwrap(getattr(function, "__func__", function))
    return function if inspect.isfunction(function) else None


def _globals_used(code: CodeType) -> Iterator[str]:
    # The compiler drops unreachable lines, so a placeholder left after a return does not count.
    for instruction in dis.get_instructions(code):
        if instruction.opname == "LOAD_GLOBAL":
            yield instruction.argval
        elif isinstance(instruction.argval, CodeType):
            yield from _globals_used(instruction.argval)


def _does_nothing(code: CodeType) -> bool:
    # Instructions change with Python's version, so compare with what this one makes of no body.
    return _instructions(code) in map(_instructions, _EMPTY)


def _instructions(code: CodeType) -> list[tuple[str, Any]]:
    steps = [step for step in dis.get_instructions(code) if step.opname != "NOP"]
    return [(step.opname, step.argval) for step in steps]
