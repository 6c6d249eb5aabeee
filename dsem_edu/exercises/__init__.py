"""Exercises that check themselves, with hints and worked solutions.

A student calls `check`, `hint`, `solution` and `progress`. A lesson also uses `mine`, `guard`,
`is_blank` and `show_source`. An instructor adds an exercise with `register`, `Exercise` and
`Mistake`, and gets a `Verdict` from `grade`.
"""

from dsem_edu.exercises.blanks import is_blank
from dsem_edu.exercises.declaration import Exercise, Mistake
from dsem_edu.exercises.feedback import check, hint, progress, solution
from dsem_edu.exercises.guarding import guard
from dsem_edu.exercises.judging import grade
from dsem_edu.exercises.registry import register
from dsem_edu.exercises.saved import mine
from dsem_edu.exercises.source import show_source
from dsem_edu.exercises.verdict import Verdict

__all__ = [
    "Exercise",
    "Mistake",
    "Verdict",
    "check",
    "grade",
    "guard",
    "hint",
    "is_blank",
    "mine",
    "progress",
    "register",
    "show_source",
    "solution",
]
