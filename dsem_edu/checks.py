"""Checks on arguments, with errors that name the cause and the remedy."""

import difflib
import math
from collections.abc import Collection, Iterable
from numbers import Integral, Real
from typing import Any

import numpy as np

MAX_GIGABYTES = 4.0


def check_choice(name: str, value: Any, choices: Collection[str]) -> None:
    """Refuse a value that is not one of the choices."""
    if not isinstance(value, str) or value not in choices:
        listed = ", ".join(f'"{choice}"' for choice in choices)
        raise ValueError(f"Unknown {name} {value!r}. Choose one of {listed}.")


def check_options(given: Iterable[str], known: Collection[str]) -> None:
    """Refuse the name of an option that does not exist, and suggest the nearest that does."""
    for name in given:
        if name not in known:
            nearest = difflib.get_close_matches(name, known, n=1)
            hint = f"Did you mean {nearest[0]}?" if nearest else f"Choose from {', '.join(known)}."
            raise TypeError(f"There is no option {name}. {hint}")


def check_count(name: str, value: Any, least: int = 1) -> int:
    """Return a whole number that is at least ``least``."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number, at least {least}, but it is {value!r}.")
    return int(value)


def check_flag(name: str, value: object) -> bool:
    """Refuse anything but True and False."""
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False, but it is {value!r}.")
    return bool(value)


def check_number(name: str, value: Any, *, positive: bool = False) -> float:
    """Return a finite number that is at least 0, or above 0 if it must be positive."""
    number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    if not 0 <= number < math.inf or (positive and number == 0):
        bound = "above 0" if positive else "at least 0"
        raise ValueError(f"{name} must be a finite number, {bound}, but it is {value!r}.")
    return number


def check_memory(numbers: float, remedy: str, what: str = "The result") -> None:
    """Refuse to store more floating-point numbers than a student's laptop is likely to hold."""
    gigabytes = 8 * numbers / 1e9
    if gigabytes > MAX_GIGABYTES:
        raise ValueError(
            f"{what} would take {gigabytes:.1f} GB, above the limit of "
            f"{MAX_GIGABYTES:g} GB. {remedy}"
        )
