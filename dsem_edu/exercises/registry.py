"""Find exercises: the course's own in the catalogue, and those that an instructor registers."""

import difflib
import functools
import importlib
import pkgutil

from dsem_edu.exercises import catalogue
from dsem_edu.exercises.declaration import Exercise

_registered: dict[str, Exercise] = {}


def register(exercise: Exercise) -> None:
    """Make an exercise of your own known to `check`, `hint`, `solution` and `progress`.

    It takes the place of any exercise with the same name, so a cell can be run again, and an
    exercise that the course gains later cannot displace yours.

    Parameters
    ----------
    exercise : Exercise
    """
    if not isinstance(exercise, Exercise):
        raise TypeError(f"register takes an Exercise, not {type(exercise).__name__}.")
    _registered[exercise.name] = exercise


def registered() -> list[Exercise]:
    """Return the exercises that have been given to `register`."""
    return list(_registered.values())


@functools.cache
def shipped() -> tuple[Exercise, ...]:
    """Return the exercises that the catalogue's modules declare in their ``EXERCISES``."""
    names = sorted(m.name for m in pkgutil.iter_modules(catalogue.__path__) if m.name[0] != "_")
    modules = (importlib.import_module(f"{catalogue.__name__}.{name}") for name in names)
    return tuple(exercise for module in modules for exercise in module.EXERCISES)


def _known() -> dict[str, Exercise]:
    return {exercise.name: exercise for exercise in shipped()} | _registered


def find(name: str) -> Exercise:
    """Return the exercise of that name."""
    if not isinstance(name, str):
        raise TypeError('Give the exercise\'s name first, in quotes: check("residual", residual).')
    if exercise := _known().get(name):
        return exercise
    raise ValueError(_unknown("exercise", name, list(_known())))


def of_lesson(lesson: str) -> list[Exercise]:
    """Return a lesson's exercises in the order of their declaration."""
    if found := [exercise for exercise in _known().values() if exercise.lesson == lesson]:
        return found
    lessons = [exercise.lesson for exercise in _known().values()]
    raise ValueError(_unknown("lesson with exercises", str(lesson), lessons))


def _unknown(kind: str, name: str, names: list[str]) -> str:
    close = difflib.get_close_matches(name, names, n=1)
    advice = f"Did you mean {close[0]!r}?" if close else f"There are: {sorted(set(names))}."
    return f"There is no {kind} called {name!r}. {advice}"
