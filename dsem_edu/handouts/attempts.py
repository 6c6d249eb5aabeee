"""Work out what must run to try each of a notebook's exercises, and nothing else."""

import ast
import re
from dataclasses import dataclass

from dsem_edu.handouts import code
from dsem_edu.handouts.notebooks import Cell

MOST = 4  # attempts at one exercise in one notebook, from the bottom up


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
        self._given = set(range(len(self.statements)))  # statements that are no attempt
        for source in (cell["source"] for cell in cells if cell["cell_type"] == "code"):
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
        places = [(k, function) for k, name, function in self.checks if name == exercise]
        setting = [k for k, s in enumerate(self.statements) if exercise in s.sets | s.changes]
        for k, following in zip(setting, [*setting[1:], len(self.statements)], strict=False):
            is_checked = any(k < at < following and ast.unparse(f) == exercise for at, f in places)
            if not is_checked:
                places.append((k + 1, ast.Name(exercise)))
        found = []
        for at, function in sorted(places, key=lambda place: -place[0]):
            names = {node.id for node in ast.walk(function) if isinstance(node, ast.Name)}
            last = max((k for k in setting if k < at), default=None)
            if exercise in names and (not setting or last in self._given):
                continue
            needed = tuple((s.line, s.source) for s in code.needed(self.statements, names, at))
            found.append(Attempt(exercise, needed, ast.unparse(function)))
        return list(dict.fromkeys(found))[:MOST]

    def syntax_error(self, name: str) -> str:
        """Return the error of the last unreadable cell that seems to define `name`, if any."""
        pattern = rf"""\bdef\s+{name}\b|^\s*{name}\s*=|check\(\s*["']{name}["']"""
        errors = [error for source, error in self.errors if re.search(pattern, source, re.M)]
        return errors[-1] if errors else ""
