"""Find the statements of a notebook that a function needs, without running any."""

import ast
import dis
import functools
import re
import warnings
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from types import CodeType

from dsem_edu.handouts.notebooks import Cell

_UNREADABLE = (SyntaxError, ValueError, RecursionError, MemoryError)
_CELL_MAGIC = re.compile(r"\A\s*%%(time|timeit|capture|prun)\b.*")  # Their body is Python.
# Line magics that set names or run code, each with the plain Python that does the same.
_LINE_MAGICS = {
    r"^([ \t]*(?:[^=\n#]+=[ \t]*)?)%(?:time|prun)[ \t]+": r"\1",
    r"^%pylab\b.*": "import numpy, numpy as np, matplotlib.pyplot as plt; "
    "from pylab import *; from numpy import *",
    r"^%run[ \t]+(?:-i[ \t]+)?(?:\./)?(\w+)(?:\.py)?[ \t]*$": r"from \1 import *",
}
_IN_PLACE = {"add", "append", "extend", "fill", "insert", "pop", "remove", "sort", "update"}


@dataclass(frozen=True)
class Statement:
    """A statement at the top level of a cell, and the global names that it touches."""

    node: ast.stmt
    source: str
    line: int  # where it begins in its cell
    reads: frozenset[str]
    sets: frozenset[str]  # What these held before no longer matters.
    changes: frozenset[str]  # It may set these, or change them in place.

    @property
    def is_import(self) -> bool:
        return isinstance(self.node, ast.Import | ast.ImportFrom)


@functools.lru_cache(maxsize=2048)  # A class's copies share most of their cells.
def parse(source: str) -> tuple[list[Statement], str]:
    """Return a code cell's statements, or else none and its syntax error."""
    source = _CELL_MAGIC.sub("", source)
    with warnings.catch_warnings(action="ignore"):
        try:
            try:
                tree = ast.parse(source)
            except SyntaxError:  # Perhaps it is only IPython's syntax, such as `%pip install`.
                from IPython.core.inputtransformer2 import TransformerManager

                for magic, python in _LINE_MAGICS.items():
                    source = re.sub(magic, python, source, flags=re.M)
                source = TransformerManager().transform_cell(source)
                tree = ast.parse(source)
            lines = source.encode().splitlines(keepends=True)  # Columns count bytes.
            return [_statement(node, lines) for node in tree.body], ""
        except _UNREADABLE as error:
            return [], f"{type(error).__name__}: {error}".replace("<unknown>, ", "")


def statements(cells: Iterable[Cell]) -> list[Statement]:
    """Return the statements of all code cells that can be read."""
    code = (cell["source"] for cell in cells if cell["cell_type"] == "code")
    return [statement for source in code for statement in parse(source)[0]]


def needed(
    program: Sequence[Statement], names: Iterable[str], at: int, given: Container[str] = ()
) -> list[Statement]:
    """Return the statements, in order, that give these names their values before statement `at`.

    A name that is set only further down is taken from there, since cells are run in any order.
    The names in `given` are taken to have their values already.
    """
    chosen = {k for k, statement in enumerate(program[:at]) if "*" in statement.changes}
    pending, seen = [(name, at) for name in names], set()
    while pending:
        name, when = item = pending.pop()
        if item in seen or name in given:
            continue
        seen.add(item)
        for k in _sources(program, name, when):
            chosen.add(k)
            # A function looks its names up when it is called, and not when it is defined.
            late = isinstance(program[k].node, ast.FunctionDef | ast.ClassDef) or isinstance(
                getattr(program[k].node, "value", None), ast.Lambda
            )
            pending += [(read, max(when, k + 1) if late else k) for read in program[k].reads]
    return [program[k] for k in sorted(chosen)]


def checked(statement: Statement) -> Iterator[tuple[str, ast.expr]]:
    """Yield the exercise's name and the function of each ``check("name", function)``."""
    if "check" not in statement.reads:
        return
    for node in ast.walk(statement.node):
        match node:
            case ast.Call(ast.Name("check"), [ast.Constant(str(name)), function]):
                yield name, function


def _sources(program: Sequence[Statement], name: str, at: int) -> list[int]:
    touching = [k for k, each in enumerate(program) if name in each.sets or name in each.changes]
    setting = [k for k in touching if name in program[k].sets]
    start = max((k for k in setting if k < at), default=0)
    return [k for k in touching if start <= k < at] or setting[:1] or touching[:1]


def _statement(node: ast.stmt, lines: list[bytes]) -> Statement:
    first = min(each.lineno for each in [node, *getattr(node, "decorator_list", [])])
    *whole, last = lines[first - 1 : node.end_lineno]
    text = b"".join([*whole, last[: node.end_col_offset]])[node.col_offset :].decode()
    flags = ast.PyCF_ALLOW_TOP_LEVEL_AWAIT
    code = compile(ast.Module([node], []), "<unknown>", "exec", flags, dont_inherit=True)
    stored = frozenset(_names(code, "STORE_NAME", "STORE_GLOBAL", nested=False))
    reads = frozenset(_names(code, "LOAD_NAME", "LOAD_GLOBAL", nested=True))
    # `import a.b` adds to `a`, and a loop or a branch may leave a name as it was.
    dotted = isinstance(node, ast.Import) and any("." in (a.asname or a.name) for a in node.names)
    certain = isinstance(node, ast.FunctionDef | ast.ClassDef) or not hasattr(node, "body")
    sets = stored if certain and not dotted else frozenset()
    return Statement(node, text, first, reads, sets, (stored - sets).union(_changed(node)))


def _names(code: CodeType, *operations: str, nested: bool) -> Iterator[str]:
    for instruction in dis.get_instructions(code):
        if instruction.opname in operations:
            yield instruction.argval
        elif nested and isinstance(instruction.argval, CodeType):
            yield from _names(instruction.argval, *operations, nested=True)


def _changed(node: ast.AST) -> Iterator[str]:
    """Yield the `x` of each ``x[i] = ...``, ``x.a = ...`` and ``x.append(...)``."""
    match node:
        case ast.FunctionDef() | ast.ClassDef():
            return
        case ast.ImportFrom(names=[ast.alias("*")]):
            yield "*"
        case ast.Subscript(ast.Name(name), ctx=ast.Store()):
            yield name
        case ast.Attribute(ast.Name(name), ctx=ast.Store()):
            yield name
        case ast.Expr(ast.Call(ast.Attribute(ast.Name(name), method))) if method in _IN_PLACE:
            yield name
    for child in ast.iter_child_nodes(node):
        yield from _changed(child)
