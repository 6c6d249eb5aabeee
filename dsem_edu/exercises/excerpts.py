"""Show enough of an input or a result for a student to see what went wrong."""

from numbers import Number
from typing import Any

import numpy as np
from scipy import sparse

from dsem_edu.exercises.comparing import difference, plain_key

SMALL = 12  # entries


def brief(value: Any) -> str:
    """Show a small value in full, and a large one by its shape."""
    if sparse.issparse(value):
        return f"sparse {brief(value.toarray())}"
    if isinstance(value, np.ndarray | np.generic | Number):
        array = np.asarray(value)
        if array.size > SMALL:
            return f"array of shape {array.shape}"
        if array.dtype.kind == "f" and np.isfinite(array).all():  # Show rounding errors as 0.
            array = np.where(np.abs(array) < 1e-14 * np.abs(array).max(initial=0), 0, array)
        digits = np.array2string(array, separator=", ", formatter={"float_kind": "{:z.4g}".format})
        return " ".join(digits.split())
    if isinstance(value, tuple | list):
        shown = ", ".join([brief(part) for part in value[:3]] + ["..."] * (len(value) > 3))
        return f"[{shown}]" if isinstance(value, list) else f"({shown})"
    if isinstance(value, dict):
        entries = [f"{plain_key(key)!r}: {brief(part)}" for key, part in value.items()]
        return "{" + ", ".join(entries[:6] + ["..."] * (len(value) > 6)) + "}"
    return repr(value) if isinstance(value, str | range | None) else f"<{type(value).__name__}>"


def contrast(got: Any, want: Any, tolerance: float) -> list[str]:
    """Show two results that differ. Where they are large, show the entry that differs most."""
    yours, expected = brief(got), brief(want)
    if yours == expected:
        if isinstance(want, tuple | list):
            for mine, theirs in zip(got, want, strict=False):
                if difference(mine, theirs, tolerance):
                    return contrast(mine, theirs, tolerance)
        elif _numeric(got) and _numeric(want):
            worst = np.unravel_index(np.abs(1.0 * got - want).argmax(), want.shape)
            where = f"at [{', '.join(map(str, worst))}]"
            yours, expected = f"{got[worst]:.8g} {where}", f"{want[worst]:.8g} {where}"
    return [f"yours:    {yours}", f"expected: {expected}"]


def _numeric(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.ndim > 0 and value.dtype.kind in "biuf"
