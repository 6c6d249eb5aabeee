"""Which notebook cell is running, and closing its labs when it is run again."""

import functools
import math
import time
from collections.abc import Callable
from typing import Any

from IPython import get_ipython

# For each cell: the request that last ran it, and how to close the labs which that run made.
_made: dict[str, tuple[str, list[Callable[[], None]]]] = {}


def cell_id() -> str | None:
    """Return the running cell's name. Editors give one, and tools that run in batch do not."""
    return _request().get("metadata", {}).get("cellId")


def close_on_rerun(close: Callable[[], None]) -> None:
    """Close what an earlier run of the current cell left, and note how to close a new lab."""
    request = _request()
    if not request:
        return
    # Front ends that do not name their cells are left with the cell's code as its name.
    cell = cell_id() or request["content"].get("code", "")
    run = request["header"]["msg_id"]
    last_run, closers = _made.get(cell, (run, []))
    if last_run != run:
        while closers:
            closers.pop()()
    _made[cell] = run, [*closers, close]


class Activity:
    """When the notebook last ran a cell, so that idle work can keep out of the way."""

    def __init__(self) -> None:
        self._last = -math.inf
        if (events := getattr(get_ipython(), "events", None)) is not None:
            events.register("pre_run_cell", self._note)
            events.register("post_run_cell", self._note)

    def quiet_for(self, seconds: float) -> bool:
        """Return whether no cell has begun or ended for this long.

        To wait for each cell's end would not do: Pyodide reports none for a cell that awaits.
        """
        return time.monotonic() - self._last >= seconds

    def _note(self, _cell: object) -> None:
        self._last = time.monotonic()


activity = functools.cache(Activity)


def _request() -> dict[str, Any]:
    """Return the message that the kernel is answering, or nothing if there is no kernel."""
    kernel: Any = getattr(get_ipython(), "kernel", None)
    return kernel.get_parent() if hasattr(kernel, "get_parent") else {}
