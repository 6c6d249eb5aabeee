"""The lab: controls, and a picture that follows them."""

import contextlib
import functools
import itertools
import math
import time
from collections.abc import Callable, Generator, Mapping
from typing import Any

import numpy as np
from IPython.display import DisplayHandle, display
from matplotlib.figure import Figure
from threadpoolctl import ThreadpoolController

from dsem_edu.labs.canvas import Canvas
from dsem_edu.labs.cells import cell_id, close_on_rerun
from dsem_edu.labs.controls import Control
from dsem_edu.labs.driver import Driver
from dsem_edu.labs.jobs import Cache, Job, explain
from dsem_edu.labs.panel import Panel
from dsem_edu.labs.recipe import Function, Recipe
from dsem_edu.labs.still import captioned, stand_in
from dsem_edu.plots.display import picture_bundle

FIRST_FRAME = 0.015  # seconds of computing before the first frame of a new setting
QUICK = 0.15  # A lab that has just finished in these seconds gets as long to finish in one frame.
TURN = 0.06  # seconds of computing between the kernel's turns
WORK_PER_FRAME = 10  # computing gets this many times as long as drawing,
LONGEST_WAIT = 0.3  # but no more than these seconds between frames
REST = 0.5  # seconds without a move before the picture for saving is renewed
IDLE_TURN = 0.008  # seconds of computing ahead between the kernel's turns
CLOSED = "This lab is closed. Run its cell again to make a new one."

_thread_pools = functools.cache(ThreadpoolController)


def _one_thread() -> contextlib.AbstractContextManager[object]:
    return _thread_pools().limit(limits=1, user_api="blas")


class Lab:
    """Controls and a live picture. Leave it as a cell's last expression to show it.

    The functions below receive, by name, whichever controls they name as arguments. A control
    that neither ``compute`` nor ``yours`` names only redraws the picture.

    Parameters
    ----------
    controls
        The controls, by the name of their argument.
    compute
        ``compute(<controls>)`` returns a result, or yields ever more complete ones.
    setup
        ``setup(figure)`` makes the axes and all that never changes, and returns the axes.
    draw
        ``draw(axes, result, <controls>)`` plots a result. It may also name ``previous``, the
        result of the last setting, and ``yours``, the student's result. Either may be None.
    alt
        What the picture shows, for readers who cannot see it.
    readout
        ``readout(result, <as for draw>)`` returns a line of text on a finished result.
    student, yours
        The student's function or None, and ``yours(student, <controls>)``, which is like
        ``compute``. If it fails the lab says why, and still draws the reference.
    breaks
        The ends of controls at which the lab is meant to fail, such as ``{"eta": "high"}``.
    size
        The picture's width and height, in hundreds of pixels.
    click
        The names of two sliders, which a click moves to its x and its y. The click must be on the
        first axes, or on others that share both their scales.
    ahead
        Whether to compute the settings one notch away while the notebook is idle. Only
        ``compute`` runs then: a student's function is never run unasked.

    Attributes
    ----------
    result
        The latest result of ``compute``.
    readout, problem : str
        The read-out, and the sentence on what went wrong (empty if nothing did).
    png : bytes
        The picture on show.

    Examples
    --------
    >>> from dsem_edu.labs import slider
    >>> powers = Lab(
    ...     controls={"p": slider("Power", [1, 2, 3], default=2)},
    ...     compute=lambda p: [k**p for k in range(5)],
    ...     setup=lambda figure: figure.subplots(),
    ...     draw=lambda ax, result: ax.plot(result),
    ...     alt="Powers of the numbers 0 to 4.",
    ... )
    >>> powers.set(p=3).result
    [0, 1, 8, 27, 64]
    >>> powers.close()
    """

    def __init__(
        self,
        *,
        controls: Mapping[str, Control],
        compute: Function,
        setup: Callable[[Figure], Any],
        draw: Function,
        alt: str,
        readout: Function | None = None,
        student: Function | None = None,
        yours: Function | None = None,
        breaks: Mapping[str, str] | None = None,
        size: tuple[float, float] = (8.8, 3.2),
        click: tuple[str, str] | None = None,
        ahead: bool = False,
    ) -> None:
        self.controls, self.breaks = dict(controls), dict(breaks or {})
        self.alt = " ".join(alt.split())
        if not self.alt:
            raise ValueError("alt must be a sentence that says what the lab's picture shows.")
        if any(n not in controls or end not in ("low", "high") for n, end in self.breaks.items()):
            raise ValueError('breaks must map names of controls to "low" or "high".')
        sliders = {name for name, control in controls.items() if control.kind == "slider"}
        if click is not None and (len(click) != 2 or len(sliders & set(click)) != 2):
            raise ValueError("click must name two of the lab's sliders, for x and for y.")
        self.result: Any = None
        self.readout, self.problem, self.png = "", "", b""
        self._recipe = Recipe(controls, compute, draw, readout, student, yours)
        self._canvas = Canvas(setup, size)
        self._cache = Cache()
        self._job: Job | None = None
        self._key: tuple[int, ...] | None = None
        self._previous: Any = None
        self._first_frame = FIRST_FRAME
        # The sliders to look ahead on. The one that moved last comes first.
        self._ahead = [name for name in self._recipe.computed if ahead and name in sliders]
        self._closed = False
        self._saved: DisplayHandle | None = None
        self._driver = Driver(functools.partial(self._work, live=True))
        self._panel = Panel(self.controls, self.alt, round(100 * size[0]), self._driver.restart)
        close_on_rerun(self.close)
        self.set()
        if click is not None:
            xs, ys = (self.controls[name].values for name in click)
            self._panel.take_clicks(click, self._canvas.locate(xs, ys))

    @property
    def values(self) -> dict[str, Any]:
        """The value of each control."""
        return self._values(self._open_panel().places())

    def set(self, **values: Any) -> "Lab":
        """Move some controls, and return when the picture is finished. It needs no event loop."""
        if unknown := values.keys() - self.controls.keys():
            names = ", ".join(self.controls)
            raise ValueError(f"The lab has no control {min(unknown)!r}. Choose from {names}.")
        self._open_panel().move({n: self.controls[n].index(value) for n, value in values.items()})
        self._driver.cancel()
        for _ in self._work(live=False):
            pass
        return self

    def reset(self) -> "Lab":
        """Put every control back to its default, like `set`."""
        return self.set(**{name: c.values[c.start] for name, c in self.controls.items()})

    def close(self) -> None:
        """Remove the lab and free its memory. Running its cell again does this too."""
        if not self._closed:
            self._closed = True
            self._driver.cancel()
            self._panel.close()
            self.result = self._previous = self._job = None
            del self._recipe, self._canvas, self._cache, self._panel

    def __repr__(self) -> str:
        return f"Lab: {self.alt}"

    def _ipython_display_(self) -> None:
        """In an editor, show the widget, and under it a picture for the notebook to save."""
        if self._closed or not cell_id():
            raise NotImplementedError  # IPython then turns to _repr_mimebundle_.
        data, metadata = self._panel.bundle()
        display(data, metadata=metadata, raw=True)
        self._saved = DisplayHandle(self._panel.name)
        self._save(self._saved.display)
        self._driver.when_idle(REST, lambda: None, self._look_ahead())

    def _repr_mimebundle_(self, **_options: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        """Offer the live widget, and the picture for readers who have no kernel."""
        if self._closed:
            return {"text/plain": CLOSED}, {}
        live, still = self._panel.bundle(), self._still()
        return live[0] | still[0], live[1] | still[1]

    def _still(self) -> tuple[dict[str, Any], dict[str, Any]]:
        places = self._panel.places()
        setting = [f"{c.label}: {c.texts[places[name]]}" for name, c in self.controls.items()]
        png = captioned(self.png, ["  ·  ".join(setting), self.readout, self.problem])
        return picture_bundle(png, self.alt, text=repr(self))

    def _save(self, send: Callable[..., None]) -> None:
        data, metadata = self._still()
        send(stand_in(data, self.alt, self._panel.name), metadata=metadata, raw=True)

    def _open_panel(self) -> Panel:
        if self._closed:
            raise RuntimeError(CLOSED)
        return self._panel

    def _values(self, places: Mapping[str, int]) -> dict[str, Any]:
        return {name: self.controls[name].values[place] for name, place in places.items()}

    def _work(self, *, live: bool) -> Generator[None, None, None]:
        """Bring the picture up to date, yielding whenever the kernel may have a turn."""
        places = self._panel.places()
        if self._job is not None and self._job.longest_step > TURN:
            self._first_frame = 0  # Draw after one step, since the next may be a long one.
        quick = self._job is not None and self._job.done and self._job.spent < QUICK
        job = self._job_for(places)
        wait = QUICK if quick or job.reference.done else self._first_frame
        if not live:
            wait = math.inf
        drawn = False  # Draw one frame before giving up, or a steady drag would show nothing.
        while not job.done:
            began = time.perf_counter()
            with _one_thread():
                if drawn:
                    job.advance(min(wait, TURN), stop=lambda: self._driver.stale)
                else:
                    job.advance(wait, stop=lambda: False)
            wait -= time.perf_counter() - began
            if job.done:
                self._cache.put(self._key, job)
                break
            if wait <= 0:
                began = time.perf_counter()
                self._show(job, places)
                wait = min(WORK_PER_FRAME * (time.perf_counter() - began), LONGEST_WAIT)
                drawn = True
            yield
        self._show(job, places)
        if self._saved is not None:
            save = functools.partial(self._save, self._saved.update)
            self._driver.when_idle(REST, save, self._look_ahead())
        yield

    def _look_ahead(self) -> Generator[None, None, None]:
        """Fill the cache with the settings one notch away, yielding before each short turn."""
        here = self._panel.places()
        for name, notch in itertools.product(self._ahead, (1, -1)):
            places = here | {name: here[name] + notch}
            if not 0 <= places[name] < len(self.controls[name].values):
                continue
            key = self._key_of(places)
            job = self._cache.get(key) or self._recipe.job(self._values(places))
            self._cache.put(key, job)  # A move there takes the job over, however far it has come.
            while not job.reference.done:
                yield
                with _one_thread():
                    job.advance(IDLE_TURN, stop=lambda: self._driver.stale, yours=False)
            self._cache.put(key, job)

    def _key_of(self, places: Mapping[str, int]) -> tuple[int, ...]:
        return tuple(places[name] for name in self._recipe.computed)

    def _job_for(self, places: Mapping[str, int]) -> Job:
        """Carry on with the job in hand if only the view changed. Else it becomes `previous`."""
        key = self._key_of(places)
        if self._job is None or key != self._key:
            before = dict(zip(self._recipe.computed, self._key or key, strict=True))
            self._ahead.sort(key=lambda name: places[name] == before[name])
            if self._job is not None and self._job.done:
                self._previous = self._job.reference.result
            self._key = key
            self._job = self._cache.get(key) or self._recipe.job(self._values(places))
        return self._job

    def _show(self, job: Job, places: Mapping[str, int]) -> None:
        self.result, values = job.reference.result, self._values(places)
        problems = job.problems
        # If the student's result cannot be drawn, go on without it.
        for yours in (job.yours.result, None):
            try:
                self._paint(job, {**values, "previous": self._previous, "yours": yours})
                break
            except Exception as error:
                if yours is None:
                    problems = [*job.problems, explain(error)]
                    self.readout = ""
                    with contextlib.suppress(Exception):  # The sentence must appear regardless.
                        self.png = self._canvas.render(lambda axes: None)
                    break
                problems = [*problems, f"Your function's result cannot be drawn. {explain(error)}"]
        self.problem = " ".join(problems)
        setting = " ".join(map(str, places.values()))
        self._panel.show(self.png, self.readout, self.problem, busy=not job.done, setting=setting)

    def _paint(self, job: Job, offered: Mapping[str, Any]) -> None:
        result, recipe = job.reference.result, self._recipe
        with np.errstate(all="ignore"):
            self.png = self._canvas.render(
                lambda axes: result is None or recipe.draw(offered, axes, result)
            )
            if job.done:
                failed = result is None or job.reference.problem
                self.readout = "" if failed else str(recipe.readout(offered, result))
