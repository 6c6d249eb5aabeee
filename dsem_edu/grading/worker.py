"""The process in which a student's code runs. `limits` starts it, and watches it."""

import faulthandler
import json
import os
import sys
import types
from pathlib import Path

from dsem_edu.exercises import Exercise, Verdict, grade, registry, saved
from dsem_edu.grading import own
from dsem_edu.handouts.attempts import Attempt


def main(folder: Path) -> None:
    """Try each attempt of the folder's job, and write a line for each as soon as it is known."""
    job = json.loads((folder / "job.json").read_bytes())
    saved.use_references()
    own.load(map(Path, job["exercise_files"]))
    # Found now, since the student's code could register another exercise under the same name.
    exercises = [registry.find(attempt["exercise"]) for attempt in job["attempts"]]
    sys.path.append(str(Path.cwd()))  # for modules that came with the notebook
    with (
        (folder / "verdicts").open("w", encoding="utf-8") as results,
        Path(os.devnull).open("w") as nowhere,
    ):
        os.dup2(nowhere.fileno(), 2)
        print("ready", file=results, flush=True)
        for exercise, attempt in zip(exercises, job["attempts"], strict=True):
            # This ends an endless loop even if the watching process has been killed.
            faulthandler.dump_traceback_later(2 * job["seconds"] + 10, exit=True, file=nowhere)
            verdict = _try(exercise, Attempt(**attempt), job["seed"])
            line = [verdict.status, verdict.message[:2000], verdict.detail[:4000]]
            print(json.dumps(line), file=results, flush=True)
    os._exit(0)  # without waiting for any thread of the student's


def _try(exercise: Exercise, attempt: Attempt, seed: int) -> Verdict:
    sys.modules["__main__"] = notebook = types.ModuleType("__main__")
    vars(notebook).update(saved.IPYTHON)
    problems = []
    for text, step in saved.steps(attempt, vars(notebook)):
        try:
            step()
        except BaseException as error:
            problems.append(f"`{text.splitlines()[0]}` raised {_describe(error)}")
    try:
        function = eval(attempt.function, vars(notebook))
        if saved.is_from_course(function, exercise):
            return Verdict("failed", "This is the course's own function. Write yours.")
        verdict = grade(exercise, function, seed=seed)
    except BaseException as error:
        verdict = Verdict("failed", f"It could not be checked: {_describe(error)}")
    if verdict.status == "failed" and problems:
        return Verdict("failed", verdict.message, "\n".join([*problems, verdict.detail]).strip())
    return verdict


def _describe(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"
