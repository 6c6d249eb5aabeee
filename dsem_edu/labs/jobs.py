"""The computation for one setting of a lab's controls, and a cache of finished ones."""

import contextlib
import functools
import inspect
import time
import warnings
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator, Mapping
from typing import Any

import numpy as np

from dsem_edu.exercises import guarding, is_blank, pairs

NOTHING = "Your function returned nothing. Does it end with a return statement?"


class NothingReturned(Exception):
    """The student's function returned None."""


class Strand:
    """One computation, advanced a step at a time. A failure ends it and leaves a sentence."""

    def __init__(self, start: Callable[[], Any] | None, student: Callable[..., Any] | None = None):
        self.result: Any = None
        self.problem = ""
        self.done = start is None
        self._student = student
        self._steps = _steps(start) if start else iter(())

    def step(self) -> None:
        """Take the next result, if there is one."""
        student = self._student
        try:
            with guarding.limited(student) if student else contextlib.nullcontext():
                self.result = next(self._steps)
        except StopIteration:
            self.done = True
        except guarding.FAILURES as error:
            self.done = True
            self.problem = explain_student(error, student) if student else explain(error)


class Job:
    """The reference computation and the student's, in step with each other."""

    def __init__(self, reference: Strand, yours: Strand) -> None:
        self.reference, self.yours = reference, yours
        self.longest_step = 0.0  # seconds
        self.spent = 0.0  # seconds, over all steps
        self._warning = ""

    @property
    def done(self) -> bool:
        """Whether both computations have ended."""
        return self.reference.done and self.yours.done

    @property
    def problems(self) -> list[str]:
        """Sentences on what went wrong."""
        return [s for s in (self.reference.problem, self.yours.problem, self._warning) if s]

    def advance(self, seconds: float, stop: Callable[[], bool], *, yours: bool = True) -> None:
        """Compute for about this long, or until ``stop()``. Take at least one step.

        With ``yours=False``, only the reference advances.
        """
        deadline = time.perf_counter() + seconds
        # A curve that overflows just leaves the plot. Other warnings are for the student to read.
        with warnings.catch_warnings(record=True) as caught, np.errstate(all="ignore"):
            warnings.simplefilter("always")
            while not (self.done if yours else self.reference.done):
                began = time.perf_counter()
                if not self.reference.done:
                    self.reference.step()
                if yours and not self.yours.done:
                    self.yours.step()
                step = time.perf_counter() - began
                self.longest_step = max(self.longest_step, step)
                self.spent += step
                if time.perf_counter() >= deadline or stop():
                    break
        if caught and not self._warning:
            self._warning = _sentence(str(caught[0].message))


class Cache:
    """The jobs used most recently, within limits on their number and their arrays' size."""

    def __init__(self, entries: int = 64, megabytes: float = 48) -> None:
        self._entries, self._bytes = entries, megabytes * 1e6
        self._jobs: OrderedDict[Hashable, tuple[Job, int]] = OrderedDict()

    def get(self, key: Hashable) -> Job | None:
        """Return the job for a setting, if it is still held."""
        if key not in self._jobs:
            return None
        self._jobs.move_to_end(key)
        return self._jobs[key][0]

    def put(self, key: Hashable, job: Job) -> None:
        """Hold a finished job, and drop the oldest ones to make room."""
        self._jobs[key] = job, _size([job.reference.result, job.yours.result], set())
        while len(self._jobs) > 1 and (
            len(self._jobs) > self._entries
            or sum(size for _, size in self._jobs.values()) > self._bytes
        ):
            self._jobs.popitem(last=False)


def explain(error: BaseException) -> str:
    """Turn an error in a lab's own code into a sentence."""
    # The package's own errors are written for students. Python's need their name to make sense.
    plain = isinstance(error, ValueError | ArithmeticError | RuntimeError) and str(error)
    return _sentence(str(error) if plain else f"{type(error).__name__}: {error}")


def explain_student(error: BaseException, student: Callable[..., Any]) -> str:
    """Turn an error in a run of the student's function into a sentence, with their line."""
    if isinstance(error, NothingReturned) and not is_blank(student):
        return NOTHING
    return guarding.explain(error, student)[1].replace("`", "")


def guarded(student: Callable[..., Any]) -> Callable[..., Any]:
    """Wrap the student's function so that returning nothing is an error, then and there."""

    @functools.wraps(student)
    def call(*args: Any, **kwargs: Any) -> Any:
        answer = student(*args, **kwargs)
        if answer is None or answer is Ellipsis:
            raise NothingReturned
        return pairs.named(answer)

    return call


def _steps(start: Callable[[], Any]) -> Iterator[Any]:
    outcome = start()
    if inspect.isgenerator(outcome):
        yield from outcome
    else:
        yield outcome


def _sentence(text: str) -> str:
    text = " ".join(text.split())
    text = text if len(text) <= 400 else text[:400] + "…"
    return text if text.endswith((".", "?", "!", "…")) else text + "."


def _size(thing: Any, seen: set[int]) -> int:
    """Count the bytes of the arrays that a result keeps alive."""
    while isinstance(thing, np.ndarray) and isinstance(thing.base, np.ndarray):
        thing = thing.base
    if id(thing) in seen or callable(thing) or inspect.ismodule(thing):
        return 0
    seen.add(id(thing))
    if isinstance(thing, np.ndarray):
        return thing.nbytes
    if hasattr(thing, "memory_usage"):  # pandas
        return int(np.sum(thing.memory_usage()))
    if isinstance(thing, list | tuple):
        return sum(_size(part, seen) for part in thing)
    parts = thing if isinstance(thing, Mapping) else getattr(thing, "__dict__", {})
    return sum(_size(part, seen) for part in parts.values())
