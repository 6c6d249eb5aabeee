"""``dsem-edu grade`` and ``dsem-edu otter``: mark a class here, or on Gradescope."""

import argparse
import functools
import importlib.util
import os
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dsem_edu.cli import course

if TYPE_CHECKING:
    from dsem_edu.grading.lessons import Lesson
    from dsem_edu.grading.limits import Settings

WARNING = (
    "This runs the students' code with your rights, and is no sandbox. The marks are for "
    "completion, since the solutions are in the package."
)


def add_parser(subparsers: Any) -> None:
    """Add the ``grade`` and ``otter`` commands."""
    grade = subparsers.add_parser(
        "grade",
        help="mark a class's notebooks",
        description="Give a point for each exercise that passes its check, and write each "
        f"student's feedback and written answers. {WARNING}",
    )
    grade.add_argument(
        "submissions",
        type=Path,
        metavar="SUBMISSIONS",
        help="a folder or zip file with a folder for each student, or a course platform's download",
    )
    _add_shared(grade, "marks.csv", "default: every lesson that was handed in", megabytes=1024)
    add = grade.add_argument
    add(
        "--roster",
        type=Path,
        metavar="EXPORT",
        help="the gradebook, exported from Canvas, Moodle or Blackboard; --out is then a copy of "
        "it with the totals, to upload",
    )
    add("--column", metavar="TITLE", help="the roster's column to fill in or to add")
    add("--last", action="store_true", help="count a student's last attempt, and not their best")
    add("--due", type=_moment, metavar="TIME", help="list later work; as in '2026-10-01 23:59'")
    cores = min(os.cpu_count() or 1, 4)
    _add_number(grade, "--jobs", "N", cores, "how many notebooks run at once")
    grade.set_defaults(run=functools.partial(_run, "grade", _grade))

    otter = subparsers.add_parser(
        "otter",
        help="build an Otter-Grader bundle for Gradescope",
        description="Write an autograder that gives the same marks as `dsem-edu grade`.",
    )
    # Gradescope's default container has 768 MB, of which Otter itself needs some.
    _add_shared(otter, "autograder.zip", "required", megabytes=512)
    otter.set_defaults(run=functools.partial(_run, "otter", _otter))


def _add_shared(parser: argparse.ArgumentParser, out: str, lessons: str, megabytes: int) -> None:
    add = parser.add_argument
    add("--out", type=Path, default=Path(out), metavar="FILE", help="default: %(default)s")
    add("--overwrite", action="store_true", help="replace earlier results")
    add(
        "--lesson",
        action="append",
        default=[],
        required=lessons == "required",
        help=f"a lesson to mark, such as 3 or 03_ista; can be repeated ({lessons})",
    )
    add(
        "--exercises",
        action="append",
        default=[],
        type=Path,
        metavar="FILE",
        help="a .py or .ipynb file that registers exercises of your own; can be repeated",
    )
    _add_number(parser, "--seed", "N", 1, "picks the test inputs; the notebooks use 0", least=0)
    _add_number(parser, "--timeout", "SECONDS", 30, "the time allowed for each exercise")
    _add_number(parser, "--memory", "MB", megabytes, "the memory allowed for each notebook")


def _add_number(
    parser: argparse.ArgumentParser, flag: str, unit: str, default: int, text: str, least: int = 1
) -> None:
    def number(given: str) -> int:
        if not given.isdecimal() or not least <= int(given) <= 10**9:
            raise argparse.ArgumentTypeError(f"{given!r} is not a whole number from {least} up")
        return int(given)

    text += " (default: %(default)s)"
    parser.add_argument(flag, type=number, metavar=unit, default=default, help=text)


def _moment(given: str) -> datetime:
    try:
        return datetime.strptime(given, "%Y-%m-%d %H:%M").replace(second=59)
    except ValueError:
        raise argparse.ArgumentTypeError(f"write {given!r} as in '2026-10-01 23:59'") from None


def _run(
    name: str, job: Callable[[argparse.Namespace], None], arguments: argparse.Namespace
) -> int:
    try:
        job(arguments)
    except (ValueError, OSError, RuntimeError) as error:
        print(f"dsem-edu {name}: error: {error}", file=sys.stderr)
        return 1
    return 0


def _grade(arguments: argparse.Namespace) -> None:
    from tqdm import tqdm

    from dsem_edu.grading import marking, reports, rosters, submissions

    source, out = arguments.submissions.expanduser(), arguments.out.expanduser()
    pages = out.with_name(f"{out.stem}-feedback")
    if not source.exists():
        raise ValueError(f"There is no {source}. Name the folder that holds the submissions.")
    if out.suffix.lower() != ".csv":
        raise ValueError(f"--out must name a .csv file, such as marks.csv, and not {out}.")
    roster = rosters.read(arguments.roster.expanduser()) if arguments.roster else None
    if arguments.column and not roster:
        raise ValueError("--column names a column of the gradebook, so it needs --roster.")
    column = roster.column(arguments.column) if roster and arguments.column else None
    lessons, wanted, settings = _prepare(arguments, out, pages)
    settings = replace(settings, last=arguments.last)
    found, strays = submissions.find(source, lessons)
    if pages.resolve().parent == source.resolve():  # An earlier run wrote it there.
        found = [each for each in found if each.student != pages.name]
    if not found:
        raise ValueError(f"{source} holds no submissions: no folder, notebook or zip file.")

    print(WARNING, flush=True)
    with ThreadPoolExecutor(arguments.jobs) as pool:
        jobs = [pool.submit(marking.mark, s, lessons, wanted or lessons, settings) for s in found]
        try:
            for job in tqdm(as_completed(jobs), "Marking", len(jobs), unit=" student"):
                job.result()
        finally:
            settings.stop.set()
            pool.shutdown(cancel_futures=True)
    results = [job.result() for job in jobs]
    for submission, result in zip(found, results, strict=True):
        result.notes += marking.lateness(submission, arguments.due)

    notes = [f"{result.student}: {note}" for result in results for note in result.notes]
    notes += [f"{name} is no student's notebook, and was left out." for name in strays]
    if arguments.due and not any(f.label and f.label.time for each in found for f in each.files):
        notes.append("--due was not used, since the names of these files give no times.")
    for note in notes:
        print(reports.printable(note))
    handed_in = {name for result in results for name in result.files}
    marked = [lessons[name] for name in wanted or lessons if wanted or name in handed_in]
    if not marked:
        raise ValueError(f"No notebook in {source} is a lesson of the course.")
    reports.write_feedback(results, marked, pages)
    table = pages / "marks.csv" if roster else out
    reports.write_marks(results, marked, table)
    title = ", ".join(lesson.name for lesson in marked)
    print(f"Marked {title} for {len(results)} student(s).")
    print(f"The marks are in {table}. The feedback and the written answers are in {pages}.")
    if roster:
        column = roster.column(title) if column is None else column
        exercises = [name for lesson in marked for name in lesson.exercises]
        totals = [sum(map(each.point, exercises)) if each.files else None for each in results]
        marks = list(zip(found, totals, strict=True))
        for note in rosters.fill(roster, column, marks, len(exercises)):
            print(reports.printable(note))
        roster.write(out)
        print(f"Upload {out} to {roster.platform}. The totals are in {roster.header[column]!r}.")


def _otter(arguments: argparse.Namespace) -> None:
    if not importlib.util.find_spec("otter"):
        raise ValueError('This needs Otter-Grader: python -m pip install "otter-grader>=7"')
    from dsem_edu.grading import otter

    out = arguments.out.expanduser()
    lessons, wanted, settings = _prepare(arguments, out)
    if not (count := sum(len(lessons[name].exercises) for name in wanted)):
        raise ValueError(f"There is no exercise to check in {', '.join(wanted)}.")
    out.write_bytes(otter.build(lessons, wanted, settings))
    print(f"Wrote {out}, which marks {', '.join(wanted)} out of {count} points.")


def _prepare(
    arguments: argparse.Namespace, *outputs: Path
) -> "tuple[dict[str, Lesson], list[str], Settings]":
    """Refuse what would fail later. Return all lessons, the chosen ones, and the limits."""
    from dsem_edu.exercises import grade
    from dsem_edu.grading import lessons, limits, own

    for path in outputs:
        if path.exists() and not arguments.overwrite:
            raise ValueError(f"{path} exists. Choose another --out, or pass --overwrite.")
    if outputs[0].is_dir():
        raise ValueError(f"--out must be a file, but {outputs[0]} is a folder.")
    outputs[0].parent.mkdir(parents=True, exist_ok=True)

    paths = [path.expanduser().resolve() for path in arguments.exercises]
    exercises = own.load(paths)
    for exercise in exercises:
        if not (verdict := grade(exercise, exercise.solution, seed=arguments.seed)).passed:
            raise ValueError(f"The solution of {exercise.name} fails its check. {verdict.message}")
    root = course.shipped()
    known = lessons.catalogue(course.contents(root), course.forms(root), exercises)
    files = [str(path) for path in paths]
    settings = limits.Settings(arguments.seed, arguments.timeout, arguments.memory, files)
    return known, lessons.choose(arguments.lesson, known), settings
