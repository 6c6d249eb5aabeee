"""Run a notebook's attempts in a process of their own, under limits on time and memory."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

import psutil

from dsem_edu.exercises import Verdict
from dsem_edu.handouts.attempts import Attempt

OVER_A_LIMIT = "It was stopped"  # how a verdict begins if a limit decided it
START_UP = 300  # seconds in which the process must have loaded the package
# It finds the package where this process did, and nothing of the student's can stand in for it.
_LAUNCH = (
    "import sys, json, pathlib; sys.path[:] = json.loads(sys.argv[2]);"
    "from dsem_edu.grading import worker; worker.main(pathlib.Path(sys.argv[1]))"
)
_ENVIRONMENT = {"MPLBACKEND": "Agg", "PYTHONUTF8": "1"} | {
    f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")
}


class Stopped(RuntimeError):
    """The marking cannot go on, through no fault of a student's."""


@dataclass(frozen=True)
class Settings:
    """How attempts are tried. The limits hold for each attempt."""

    seed: int
    seconds: float
    megabytes: int
    exercise_files: Sequence[str] = ()
    last: bool = False  # Mark only the last attempt at a lesson.
    stop: threading.Event = field(default_factory=threading.Event)  # Set it to give up at once.


def run(attempts: list[Attempt], modules: dict[str, bytes], settings: Settings) -> list[Verdict]:
    """Return a verdict for each attempt. If one ends its process, the rest get a new one.

    `modules` holds the Python files that came with the notebook, by name.
    """
    verdicts: list[Verdict] = []
    while len(verdicts) < len(attempts):
        with tempfile.TemporaryDirectory(prefix="dsem-edu-", ignore_cleanup_errors=True) as scratch:
            folder = Path(scratch)
            (folder / "work").mkdir()
            for name, data in modules.items():
                (folder / "work" / name).write_bytes(data)
            verdicts += _run_once(attempts[len(verdicts) :], folder, settings)
    return verdicts


def _run_once(attempts: list[Attempt], folder: Path, settings: Settings) -> list[Verdict]:
    job = {name: getattr(settings, name) for name in ("seed", "seconds", "exercise_files")}
    job["attempts"] = [asdict(attempt) for attempt in attempts]
    (folder / "job.json").write_text(json.dumps(job), encoding="utf-8")
    (folder / "verdicts").touch()
    paths = json.dumps([str(Path(path).resolve()) for path in sys.path])
    # Both files are opened first, so that they can be read even if the student deletes them.
    with (folder / "log").open("w+b") as log, (folder / "verdicts").open("rb") as results:
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", _LAUNCH, str(folder), paths],
            cwd=folder / "work",
            env=os.environ | _ENVIRONMENT,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=log,
            start_new_session=True,
        )
        try:
            ending = _watch(process, results.fileno(), settings)
        finally:
            _kill(process)
        lines = results.read().split(b"\n")[:-1]
        if not lines:  # This must not pass for a mark of zero.
            log.seek(0)
            said = log.read().decode(errors="replace").strip().rpartition("\n")[2]
            raise Stopped(f"The process that runs the checks did not start. {said or ending}")
    verdicts = []
    with contextlib.suppress(ValueError, TypeError):
        for line in lines[1 : len(attempts) + 1]:
            verdicts.append(Verdict(*json.loads(line)))
    return [*verdicts, Verdict("failed", ending)][: len(attempts)]


def _watch(process: subprocess.Popen[bytes], results: int, settings: Settings) -> str:
    """Wait until the process ends or passes a limit, and say which."""
    written, deadline = 0, time.monotonic() + START_UP
    family: list[psutil.Process] = []
    looked = 0.0
    while process.poll() is None:
        if settings.stop.wait(0.03):
            raise Stopped("The marking was interrupted.")
        now = time.monotonic()
        if (size := os.fstat(results).st_size) != written:
            written, deadline = size, now + settings.seconds
        if now > deadline:
            return f"{OVER_A_LIMIT} after {settings.seconds:g} seconds. Look for an endless loop."
        if now > looked + 0.5:  # Listing the children is slow.
            family, looked = _family(process), now
        with contextlib.suppress(psutil.Error):
            if sum(each.memory_info().rss for each in family) > settings.megabytes * 2**20:
                return f"{OVER_A_LIMIT} for using more than {settings.megabytes} MB of memory."
    return f"It ended Python itself, with exit code {process.returncode}."


def _family(process: subprocess.Popen[bytes]) -> list[psutil.Process]:
    try:
        parent = psutil.Process(process.pid)
        return [parent, *parent.children(recursive=True)]
    except psutil.Error:
        return []


def _kill(process: subprocess.Popen[bytes]) -> None:
    """End the process, and any that the student's code started."""
    for member in _family(process) if process.poll() is None else []:
        with contextlib.suppress(psutil.Error):
            member.kill()
    if sys.platform != "win32":
        with contextlib.suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
    process.wait()
