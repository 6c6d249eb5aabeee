"""Runs a lab's frames on the kernel's event loop, so that its sliders stay alive meanwhile."""

import asyncio
from collections.abc import Callable, Generator, Iterable

from dsem_edu.labs.cells import activity

# Long enough for the kernel to take in a slider's message. A pause of 0 is not.
PAUSE = 0.002


class Driver:
    """Works through ``work()``, and starts it afresh whenever a control has moved.

    ``work`` is a generator function that yields whenever the kernel may have a turn. With no
    event loop, as in a script, `restart` runs it to its end.
    """

    def __init__(self, work: Callable[[], Generator[None, None, None]]) -> None:
        self.stale = False
        self._work = work
        self._task: asyncio.Task[None] | None = None
        self._idle: asyncio.Task[None] | None = None
        self._cells = activity()
        try:
            self._loop: asyncio.AbstractEventLoop | None = asyncio.get_running_loop()
        except RuntimeError:
            self._loop = None

    def restart(self) -> None:
        """Drop the work in hand and start again. A kernel may call this from another thread."""
        if self._loop is None or self._loop.is_closed():
            for _ in self._work():
                pass
        else:
            self.stale = True
            self._loop.call_soon_threadsafe(self._wake)

    def cancel(self) -> None:
        """Drop the work in hand."""
        self.stale = False
        self._stop_idling()
        if self._task is not None:
            self._task.cancel()
            self._task = None

    def when_idle(self, seconds: float, action: Callable[[], None], extra: Iterable[None]) -> None:
        """Call ``action`` after this long, and then step through ``extra`` between cells.

        A restart or `cancel` drops both. With no event loop there is no idle time for ``extra``.
        """
        self._stop_idling()
        if self._loop is None or self._loop.is_closed():
            action()
        else:
            self._idle = self._loop.create_task(self._rest(seconds, action, extra))

    async def _rest(
        self, seconds: float, action: Callable[[], None], extra: Iterable[None]
    ) -> None:
        await asyncio.sleep(seconds)
        action()
        for _ in extra:
            await asyncio.sleep(PAUSE)
            while not self._cells.quiet_for(seconds):
                await asyncio.sleep(seconds)

    def _stop_idling(self) -> None:
        if self._idle is not None:
            self._idle.cancel()
            self._idle = None

    def _wake(self) -> None:
        if self.stale and (self._task is None or self._task.done()):
            self._task = asyncio.ensure_future(self._run())

    async def _run(self) -> None:
        while self.stale:
            self.stale = False
            self._stop_idling()
            for _ in self._work():
                await asyncio.sleep(PAUSE)
                if self.stale:
                    break
