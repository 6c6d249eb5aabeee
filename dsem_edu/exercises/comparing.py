"""Compare a result with the expected one, and say in words how they differ."""

import dataclasses
from collections.abc import Mapping
from numbers import Number
from typing import Any

import numpy as np
from scipy import sparse

from dsem_edu.solvers import Estimate


class Items(list[Any]):
    """The first items of an iterator."""


def difference(got: Any, want: Any, tolerance: float, what: str = "the result") -> str | None:
    """Return a sentence on the first way in which `got` is not `want`, or None if they agree."""
    if want is None or isinstance(want, str | set | frozenset):
        same = isinstance(got, type(want) | set) and got == want
        return None if same else f"{what} is not the expected one."
    if isinstance(want, Items):
        if not isinstance(got, Items):
            return f"{what} should be an iterator, which hands over each item with `yield`."
        if len(got) == 1 < len(want):
            return "the iterator stops after 1 item. Is `yield` inside the loop?"
        for k, (mine, theirs) in enumerate(zip(got, want, strict=False), start=1):
            if found := difference(mine, theirs, tolerance, f"item {k}"):
                return found if k == 1 else f"the iterator starts well, but {found}"
        if len(got) != len(want):
            problem = "stops" if len(got) < len(want) else "should have stopped"
            return f"the iterator {problem} after {min(len(got), len(want))} item(s)."
        return None
    if isinstance(got, Items):
        return f"{what} is an iterator. This function should `return` its answer."
    if (wanted := _parts(want)) is not None:
        return _parts_difference(got, want, wanted, tolerance, what)
    return _array_difference(got, _array(want), tolerance, what)


def unchanged(before: Any, after: Any) -> bool:
    """Say whether an object still equals the copy that was taken of it."""
    if before is after:
        return True
    if type(before) is not type(after):
        return False
    if isinstance(before, np.ndarray | np.generic | Number) or sparse.issparse(before):
        old, new = _array(before), _array(after)
        return np.array_equal(old, new, equal_nan=old.dtype.kind in "fcmM")
    if hasattr(before, "equals"):  # pandas
        return bool(before.equals(after))
    if isinstance(before, str | set):
        return bool(before == after)
    if (parts := _parts(before)) is not None:
        now = _parts(after) or {}
        return parts.keys() == now.keys() and all(unchanged(parts[k], now[k]) for k in parts)
    # Private attributes, and those that appear later, are the object's own caches.
    return all(
        name.startswith("_") or unchanged(value, getattr(after, name, None))
        for name, value in getattr(before, "__dict__", {}).items()
    )


def plain_key(key: Any) -> Any:
    """Return a key with Python's numbers in place of NumPy's, which print differently."""
    if isinstance(key, tuple):
        return tuple(plain_key(part) for part in key)
    return key.item() if isinstance(key, np.generic) else key


def _parts(value: Any) -> dict[str, Any] | None:
    """Split a container into named parts. Return None for anything else."""
    if hasattr(value, "_asdict"):
        return {f"`{name}`": part for name, part in value._asdict().items()}
    if dataclasses.is_dataclass(value):
        return {f"`{f.name}`": getattr(value, f.name) for f in dataclasses.fields(value)}
    if isinstance(value, Mapping) or hasattr(value, "columns"):
        return {f"`{plain_key(key)}`": part for key, part in value.items()}
    if isinstance(value, tuple | list):
        return {f"part {k}": part for k, part in enumerate(value, start=1)}
    return None


def _parts_difference(
    got: Any, want: Any, wanted: dict[str, Any], tolerance: float, what: str
) -> str | None:
    if type(want) in (tuple, list):
        if isinstance(got, np.ndarray) and (got.ndim == 1 or (got.ndim and type(want) is list)):
            got = list(got)
        if not isinstance(got, tuple | list):
            return f"{what} should be a {type(want).__name__} of {len(want)} values."
        if len(got) != len(want):
            return f"{what} holds {len(got)} value(s), but should hold {len(want)}."
        got = list(got)
    elif isinstance(want, Estimate):
        if not isinstance(got, tuple | list) or len(got) != 2:
            return f"{what} should be an `Estimate` or a pair `(A, b)`, not `{type(got).__name__}`."
        got = Estimate(*got)
    elif not isinstance(got, type(want)):
        return f"{what} should be of type `{type(want).__name__}`, not `{type(got).__name__}`."
    parts = _parts(got) or {}
    if missing := [name for name in wanted if name not in parts]:
        return f"{what} lacks {', '.join(missing[:3])}."
    if extra := [name for name in parts if name not in wanted]:
        return f"{what} should not hold {', '.join(extra[:3])}."
    for name in wanted:
        if found := difference(parts[name], wanted[name], tolerance, f"{name} of {what}"):
            backwards = zip(reversed(parts.values()), wanted.values(), strict=True)
            if not any(difference(mine, theirs, tolerance) for mine, theirs in backwards):
                return f"{what} has the right values in the wrong order."
            return found
    return None


def _array(value: Any) -> np.ndarray:
    return value.toarray() if sparse.issparse(value) else np.asarray(value)


def _array_difference(value: Any, want: np.ndarray, tolerance: float, what: str) -> str | None:
    kind = "an array" if want.ndim else "a single number"
    try:
        got = _array(value)
    except ValueError:  # parts of unequal shape
        return f"{what} should be {kind}, not a `{type(value).__name__}` of several."
    if want.dtype.kind not in "biufc":
        return None if np.array_equal(got, want) else f"{what} is not the expected one."
    if got.dtype.kind not in "biufc":
        return f"{what} should be {kind}, not `{type(value).__name__}`."

    want, got = want + 0.0, got + 0.0
    allowed = tolerance * (np.abs(want[np.isfinite(want)]).max(initial=0) or 1)

    def matches(guess: np.ndarray) -> bool:
        return guess.shape == want.shape and np.allclose(guess, want, 0, allowed, equal_nan=True)

    if matches(got):
        return None
    if got.ndim == 2 and matches(got.T):
        return f"{what} is transposed. Check what its rows and its columns stand for."
    if got.shape != want.shape:
        expected = f"have shape {want.shape}" if want.ndim else "be a single number"
        return f"{what} has shape {got.shape}, but should {expected}."
    if (~np.isfinite(got) & np.isfinite(want)).any():
        return f"{what} holds NaN or infinity. Look for a division by zero or an overflow."
    if matches(-got):
        return f"{what} has the wrong sign."
    if np.allclose(np.abs(got), np.abs(want), 0, allowed):
        return f"{what} has entries of the right size, but some have lost their sign."
    if got.ndim == 2 and got.shape[0] == got.shape[1] and matches(got - np.diag(np.diag(got))):
        return f"{what} is right except for its diagonal, which should be zero."
    telling = np.isfinite(want).all() and np.unique(want[want != 0]).size > 1 and got.any()
    if telling and matches(got * np.vdot(got, want) / np.vdot(got, got)):
        return f"{what} is off by a constant factor."
    return f"{what} has the wrong value{'s' if want.ndim else ''}."
