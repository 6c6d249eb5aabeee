"""Work out what must run to try each of a notebook's exercises, and nothing else."""

import ast
import re
from dataclasses import dataclass

from dsem_edu.handouts import code
from dsem_edu.handouts.notebooks import Cell

MOST = 4  # attempts at one exercise in one notebook, from the bottom up
_SHOWING = {"check", "guard", "lab", "plots", "plt", "progress"}  # No answer needs them.


@dataclass(frozen=True)
class Attempt:
    """One version of a student's function: the statements that make it, and its name."""

    exercise: str
    statements: tuple[tuple[int, str], ...]  # each with the number of its first line
    function: str


class Program:
    """A notebook's code. `imports` come first, in case the student has lost the lesson's own."""

    def __init__(self, cells: list[Cell], imports: str = "") -> None:
        self.statements = list(code.parse(imports)[0])
        self.errors: list[tuple[str, str]] = []  # each unreadable cell, with its syntax error
        self.checks: list[tuple[int, str, ast.expr]] = []
        self.written: dict[str, bytes] = {}  # the modules that its cells write, by name
        self._given = set(range(len(self.statements)))  # statements that are no attempt
        for source in (cell["source"] for cell in cells if cell["cell_type"] == "code"):
            if module := re.match(r"\s*%%writefile +(\w+\.py) *\n", source):
                self.written[module[1]] = source[module.end() :].encode(errors="replace")
            statements, error = code.parse(source)
            if error:
                self.errors.append((source, error))
            for k, statement in enumerate(statements, start=len(self.statements)):
                self.checks += [(k, *found) for found in code.checked(statement)]
            # Where an instructor declares an exercise, its solution stands above the declaration.
            if {"register", "Exercise"} <= {name for each in statements for name in each.reads}:
                last = max(k for k, each in enumerate(statements) if "register" in each.reads)
                self._given.update(len(self.statements) + k for k in range(last + 1))
            self.statements += statements

    def attempts(self, exercise: str) -> list[Attempt]:
        """Return what each check of the exercise was given, and each function of its name."""
        found = [self._attempt(exercise, function, at) for at, function in self._places(exercise)]
        return list(dict.fromkeys(found))[:MOST]

    def retries(self, exercise: str, *, whole: bool = False) -> list[Attempt]:
        """Return other ways in which a kernel may have held an answer that `attempts` finds wrong.

        A student mends a helper or a constant further down, and goes back to run the check. With
        `whole`, the last way is to run all that stands above the check, since a call can change
        a name without showing it.
        """
        found = []
        for at, function in self._places(exercise)[:1]:
            for end in range(len(self.statements), at, -1):
                if self.statements[end - 1].sets | self.statements[end - 1].changes:
                    found.append(self._attempt(exercise, function, end))
            first = self.attempts(exercise)
            found = [each for each in dict.fromkeys(found) if each not in first][:MOST]
            if whole:
                above = [
                    (each.line, each.source)
                    for each in self.statements[:at]
                    if each.sets or not each.reads & _SHOWING
                ]
                found.append(Attempt(exercise, tuple(above), ast.unparse(function)))
        return found

    def _places(self, exercise: str) -> list[tuple[int, ast.expr]]:
        """Return where there is an answer, from the bottom up, and the expression that names it."""
        places = [(k, function) for k, name, function in self.checks if name == exercise]
        setting = [k for k, s in enumerate(self.statements) if exercise in s.sets | s.changes]
        for k, following in zip(setting, [*setting[1:], len(self.statements)], strict=False):
            is_checked = any(k < at < following and ast.unparse(f) == exercise for at, f in places)
            if not is_checked:
                places.append((k + 1, ast.Name(exercise)))
        has_star = any("*" in each.changes for each in self.statements)
        found = []
        for at, function in sorted(places, key=lambda place: -place[0]):
            last = max((k for k in setting if k < at), default=None)
            if exercise not in _names(function) or (
                (setting or has_star) and last not in self._given
            ):
                found.append((at, function))
        return found

    def _attempt(self, exercise: str, function: ast.expr, at: int) -> Attempt:
        needed = code.needed(self.statements, _names(function), at)
        return Attempt(exercise, tuple((s.line, s.source) for s in needed), ast.unparse(function))

    def syntax_error(self, name: str) -> str:
        """Return the error of the last unreadable cell that seems to define `name`, if any."""
        pattern = rf"""\bdef\s+{name}\b|^\s*{name}\s*=|check\(\s*["']{name}["']"""
        errors = [error for source, error in self.errors if re.search(pattern, source, re.M)]
        return errors[-1] if errors else ""


def _names(expression: ast.expr) -> set[str]:
    return {node.id for node in ast.walk(expression) if isinstance(node, ast.Name)}
