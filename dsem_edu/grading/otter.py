"""Build an Otter-Grader bundle for Gradescope, and mark a submission inside it.

Otter would run the whole notebook, with no limit on time. So the bundle names a plugin, which
marks the notebook as ``dsem-edu grade`` does and gives Otter one cell that holds the verdicts.
"""

import json
import tempfile
import zipfile
from collections.abc import Sequence
from dataclasses import asdict
from importlib import metadata
from pathlib import Path, PurePosixPath
from typing import Any

import nbformat
from otter.generate import main as generate
from otter.plugins import AbstractOtterPlugin

import dsem_edu
from dsem_edu.grading import limits, marking, reports
from dsem_edu.grading.files import File
from dsem_edu.grading.lessons import Lesson
from dsem_edu.grading.submissions import Submission

_TEST = """\
from otter.test_files import test_case

OK_FORMAT = False
name = {name!r}


@test_case(points=1)
def test(verdicts):
    passed, feedback = verdicts[name]
    assert passed, feedback
"""


class Plugin(AbstractOtterPlugin):
    """Puts the verdicts in the place of the student's notebook, before Otter runs it."""

    def before_execution(self, submission: Any) -> Any:
        config = self.plugin_config
        path = Path(self.submission_path)
        lessons = {each["name"]: Lesson(**each) for each in config["lessons"]}
        own = [str(path.parents[1] / "source" / "own" / name) for name in config["exercise_files"]]
        settings = limits.Settings(config["seed"], config["seconds"], config["megabytes"], own)
        files = [
            File(PurePosixPath(each.name), each.read_bytes)
            for each in [path, *sorted(path.parent.glob("[!_]*.py"))]
        ]
        result = marking.mark(Submission("", files), lessons, config["wanted"], settings)
        verdicts = {}
        for lesson in config["wanted"]:
            for name in lessons[lesson].exercises:
                said = f"This notebook is not {lesson}."
                if name in result.verdicts:
                    said = reports.describe(result.verdicts[name])
                verdicts[name] = (bool(result.point(name)), said)
        cell = nbformat.v4.new_code_cell(f"verdicts = {verdicts!a}")
        kernel = {"name": "python3", "display_name": "Python 3"}
        return nbformat.v4.new_notebook(cells=[cell], metadata={"kernelspec": kernel})


def build(lessons: dict[str, Lesson], wanted: Sequence[str], settings: limits.Settings) -> bytes:
    """Return the zip file that ``otter generate`` makes, with this copy of the package in it."""
    own = [Path(name) for name in settings.exercise_files]
    config = {name: getattr(settings, name) for name in ("seed", "seconds", "megabytes")} | {
        "lessons": [asdict(lesson) for lesson in lessons.values()],
        "wanted": list(wanted),
        "exercise_files": [path.name for path in own],
    }
    requirements = [each for each in metadata.requires("dsem_edu") or [] if "extra ==" not in each]
    texts = {
        "otter_config.json": json.dumps(
            {"plugins": [{f"{__name__}.Plugin": config}], "show_all_public": True}
        ),
        "requirements.txt": "\n".join(requirements),
    }
    names = [name for lesson in wanted for name in lessons[lesson].exercises]
    texts |= {f"tests/{k:02}_{name}.py": _TEST.format(name=name) for k, name in enumerate(names)}
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "tests").mkdir()
        for name, text in texts.items():
            (folder / name).write_text(text, encoding="utf-8")
        generate(
            tests_dir=str(folder / "tests"),
            output_path=str(folder / "autograder.zip"),
            config=str(folder / "otter_config.json"),
            requirements=str(folder / "requirements.txt"),
            no_environment=True,
        )
        with zipfile.ZipFile(folder / "autograder.zip", "a", zipfile.ZIP_DEFLATED) as bundle:
            # Gradescope runs a script at the top of the bundle, so Python finds the package there.
            package = Path(dsem_edu.__file__).parent
            for path in sorted(package.rglob("*")):
                parts = path.relative_to(package.parent).parts
                if path.is_file() and not {"__pycache__", "_course"} & set(parts):
                    bundle.writestr("/".join(parts), path.read_bytes())
            for path in own:
                bundle.writestr(f"own/{path.name}", path.read_bytes())
        return (folder / "autograder.zip").read_bytes()
