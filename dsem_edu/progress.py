"""The progress bar of every long loop."""

import sys
from collections.abc import Iterable

from tqdm import tqdm

QUIET_SECONDS = 5.0


def progress_bar(
    items: Iterable[object],
    progress: bool | None,
    total: int | None = None,
    unit: str = "interval",
) -> tqdm:
    """Wrap items in a bar that shows at once (True), never (False), or on a long run (None)."""
    if sys.platform == "emscripten":  # A browser has no thread for tqdm's monitor, and it warns.
        tqdm.monitor_interval = 0
    delay = 0 if progress else QUIET_SECONDS
    return tqdm(items, total=total, unit=unit, delay=delay, leave=False, disable=progress is False)
