"""The course's labs. Each module has a ``build(**options)`` that returns a `Lab`.

A module whose name starts with an underscore is no lab, and holds what several labs share.
"""

import importlib
import inspect
import pkgutil
from typing import Any

from dsem_edu.labs.component import Lab


def names() -> list[str]:
    """Return the names of all labs."""
    return sorted(m.name for m in pkgutil.iter_modules(__path__) if not m.name.startswith("_"))


def lab(name: str, **options: Any) -> Lab:
    """Open one of the course's labs. Leave it as a cell's last expression to show it.

    Parameters
    ----------
    name
        The lab's name, such as "tracking".
    **options
        Whatever that lab takes, such as ``student=`` for your own function.

    Returns
    -------
    Lab
        A notebook shows it when it ends a cell.
    """
    if name not in names():
        raise ValueError(f"There is no lab named {name!r}. Choose from {', '.join(names())}.")
    build = importlib.import_module(f"{__name__}.{name}").build
    signature = inspect.signature(build)
    try:
        signature.bind(**options)
    except TypeError as error:
        known = ", ".join(signature.parameters) or "none"
        raise TypeError(f"lab({name!r}): {error}. Its options are: {known}.") from None
    return build(**options)
