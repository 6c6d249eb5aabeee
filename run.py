"""Run the course from a clone, with nothing installed but Python.

  python3 run.py lab         open your own copy of the lessons, in dsem-lessons/
  python3 run.py test        run every test, the notebooks included
  python3 run.py book        build the book and its live lessons, in build/book/
  python3 run.py slides      build a deck of slides for each lesson, in build/slides/
  python3 run.py benchmark   measure speed

The first run installs what the command needs into .venv/. Further arguments are passed on:
try `python3 run.py lab --help`. To use an environment of your own instead, as it is, set
DSEM_PYTHON to its interpreter.
"""

# Old Pythons must be able to parse this file, so that they reach the message below.
import contextlib
import hashlib
import importlib.util
import json
import os
import shutil
import signal
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

if sys.version_info < (3, 11):  # noqa: UP036
    sys.exit(
        f"The course needs Python 3.11 or later, and this is {sys.version.split()[0]}.\n"
        "Install a newer one from python.org and name it, as in `python3.13 run.py lab`."
    )

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
OURS = VENV / "made-by-run.py.txt"  # No folder without this file is ever deleted.
STAMP = VENV / "installed.json"  # Absent while an install is under way.

# Each command's extras in pyproject.toml, and its arguments to Python.
COMMANDS = {
    "lab": ([], ["-m", "dsem_edu", "lab"]),
    "test": (["book", "test"], ["-m", "pytest", "--numprocesses=logical", "--maxprocesses=8"]),
    "book": (["book"], [str(ROOT / "scripts" / "build_book.py")]),
    "slides": (["book"], ["-m", "scripts.slides"]),
    "benchmark": (["benchmark"], ["-m", "benchmarks"]),
}
THREADS = ["MKL_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"]


def prepare(extras: list[str]) -> None:
    """Bring .venv up to date with pyproject.toml and these extras."""
    try:
        before = json.loads(STAMP.read_text(encoding="utf-8"))
    except (OSError, ValueError):
        before = {}
    sound = succeeds("-c", "import sys; sys.exit(sys.version_info < (3, 11))")
    if not VENV.exists() or (OURS.exists() and not (sound and before.get("root") == str(ROOT))):
        create()  # It is new, or half installed, or the clone or its Python has moved.
        before = {}
    elif not sound:
        sys.exit(f"{VENV} holds no working Python 3.11 or later. Move it away, and try again.")

    wanted = {
        "root": str(ROOT),
        "pyproject": hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest(),
        "extras": sorted({*extras, *before.get("extras", [])}),
    }
    if wanted == before:
        return
    print(f"Installing the course into {VENV}. This can take a few minutes.", flush=True)
    STAMP.unlink(missing_ok=True)
    if not succeeds("-c", "import pip"):
        subprocess.call([PYTHON, "-m", "ensurepip"])
    project = f".[{','.join(wanted['extras'])}]" if wanted["extras"] else "."
    pip = [str(PYTHON), "-m", "pip", "install", "--disable-pip-version-check", "--prefer-binary"]
    status = subprocess.call([*pip, "--editable", project], cwd=ROOT)
    if status == 0:
        STAMP.write_text(json.dumps(wanted), encoding="utf-8")
        return
    if status > 0 and before:  # pip gave up, as it does offline. What worked before still works.
        STAMP.write_text(json.dumps(before), encoding="utf-8")
    sys.exit("The install failed; pip says why above. Run the same command to try again.")


def create() -> None:
    """Make an empty .venv, in place of one that this script made earlier."""
    if not (importlib.util.find_spec("venv") and importlib.util.find_spec("ensurepip")):
        sys.exit(
            "This Python cannot make virtual environments. On Debian or Ubuntu, run\n"
            f"`sudo apt install python3.{sys.version_info.minor}-venv`, and try again."
        )
    import venv

    if VENV.exists():
        print(f"{VENV} is unfinished or out of date, so it is made again.", flush=True)
        shutil.rmtree(VENV)
    VENV.mkdir()
    OURS.write_text("run.py may delete this folder. Keep no work in it.\n", encoding="utf-8")
    venv.create(VENV, symlinks=sys.platform != "win32", with_pip=True)


def succeeds(*arguments: str) -> bool:
    """Return whether .venv's Python starts and exits cleanly with these arguments."""
    try:
        return subprocess.run([PYTHON, *arguments], capture_output=True).returncode == 0
    except OSError:
        return False


@contextlib.contextmanager
def only_installer() -> Iterator[None]:
    """Keep a second run.py from mistaking an install in progress for an interrupted one."""
    with (ROOT / ".venv.lock").open("a") as file:
        try:
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            sys.exit("Another run.py is installing the course. Try again when it has finished.")
        except OSError:
            pass  # Some network drives have no locks.
        yield


def main(argv: list[str]) -> int:
    """Run one command, and return its exit code."""
    if argv[:1] in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    if not argv or argv[0] not in COMMANDS:
        print(f"Choose one of: {', '.join(COMMANDS)}.\n\n{__doc__}", file=sys.stderr)
        return 2
    extras, arguments = COMMANDS[argv[0]]

    own = os.environ.get("DSEM_PYTHON")
    python = shutil.which(own) if own else str(PYTHON)
    if python is None:
        sys.exit(f"DSEM_PYTHON is {own!r}, which is no program. Correct it, or unset it.")
    if not own:
        try:
            with only_installer():
                prepare(extras)
        except KeyboardInterrupt:
            sys.exit("\nThe install was interrupted. Run the same command to start it again.")
        except (OSError, subprocess.CalledProcessError) as error:
            sys.exit(f"Cannot set up {VENV}: {error}")
    command = [str(Path(python).absolute()), *arguments, *argv[1:]]

    os.environ.setdefault("DSEM_LESSONS", str(ROOT / "dsem-lessons"))
    if argv[0] == "test":
        os.environ.update(dict.fromkeys(THREADS, "1"))
    if argv[0] in ("book", "slides"):  # They import their parts from scripts/.
        os.environ["PYTHONPATH"] = str(ROOT)
    if argv[0] in ("test", "benchmark"):
        os.chdir(ROOT)
    if sys.platform == "win32":  # Windows has no true exec. Ctrl-C is the child's to answer.
        signal.signal(signal.SIGINT, lambda *_: None)
        return subprocess.call(command)
    os.execv(command[0], command)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
