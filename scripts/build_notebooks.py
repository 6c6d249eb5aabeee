"""Run the lessons, store their outputs, and write their pages of hints and solutions.

python scripts/build_notebooks.py            # every lesson
python scripts/build_notebooks.py 03 04_fista
"""

import argparse
import hashlib
import inspect
import os
import sys
import tempfile
from collections import Counter
from pathlib import Path

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from nbformat import NotebookNode

from dsem_edu.exercises.feedback import worked_solution
from dsem_edu.exercises.registry import shipped
from dsem_edu.exercises.source import fold

NOTEBOOKS = Path(__file__).resolve().parents[1] / "notebooks"
WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}


def execute(notebook: NotebookNode, folder: Path) -> None:
    """Run a notebook in place, in `folder`, with this Python whatever kernels are installed."""
    # A backend chosen in the shell would keep the figures out of the notebook.
    environment = {name: value for name, value in os.environ.items() if name != "MPLBACKEND"}
    with tempfile.TemporaryDirectory() as scratch:
        # Private sockets, where there are any, spare the kernel's warning about open ports.
        sockets = {"transport": "ipc", "ip": f"{scratch}/kernel"} if os.name == "posix" else {}
        specs = KernelSpecManager(kernel_dirs=[])
        manager = AsyncKernelManager(kernel_spec_manager=specs, **sockets)
        client = NotebookClient(notebook, km=manager, timeout=600, record_timing=False)
        client.execute(cwd=str(folder), env=environment, cleanup_kc=True)


def tidy(notebook: NotebookNode) -> None:
    """Strip widget state and all else that differs between two runs."""
    notebook.metadata = nbformat.from_dict(METADATA)
    notebook.nbformat_minor = 5
    seen: Counter[str] = Counter()
    for cell in notebook.cells:
        seen[cell.source] += 1
        cell.id = hashlib.sha256(f"{seen[cell.source]} {cell.source}".encode()).hexdigest()[:8]
        tags = cell.metadata.get("tags")
        cell.metadata = nbformat.from_dict({"tags": tags} if tags else {})
        if "hide-input" in (tags or []):  # The book reads the tag, and JupyterLab reads this.
            cell.metadata["jupyter"] = {"source_hidden": True}
        if cell.cell_type == "code":
            cell.outputs = _joined_streams(cell.outputs)
            for output in cell.outputs:
                output.get("data", {}).pop(WIDGET_VIEW, None)
                # myst-nb looks for a figure's alt text in the cell, not in the output.
                if alt := output.get("metadata", {}).get("image/png", {}).get("alt"):
                    cell.metadata["mystnb"] = {"image": {"alt": alt}}


def _joined_streams(outputs: list[NotebookNode]) -> list[NotebookNode]:
    """Join neighbouring pieces of printed text, which the kernel cuts up by the clock."""
    joined: list[NotebookNode] = []
    for output in outputs:
        if output.output_type == "stream" and joined and joined[-1].get("name") == output.name:
            joined[-1].text += output.text
        else:
            joined.append(output)
    return joined


def solutions_page(lesson: str) -> str | None:
    """Return a lesson's hints and worked solutions as Markdown, or None if it has no exercises."""
    exercises = [each for each in shipped() if each.lesson == lesson]
    if not exercises:
        return None
    blocks = [
        f"# Hints and solutions for lesson {lesson.split('_')[0]}",
        "<!-- Written by scripts/build_notebooks.py from dsem_edu/exercises/catalogue/. -->",
        f"Open one hint at a time, then try again. [Back to the lesson](../{lesson}.ipynb).",
    ]
    for exercise in exercises:
        blocks.append(f"## {exercise.name}")
        for k, hint in enumerate(exercise.hints, start=1):
            blocks.append(fold(f"Hint {k}", inspect.cleandoc(hint)))
        blocks.append(fold("Worked solution", worked_solution(exercise)))
    return "\n\n".join(blocks) + "\n"


def build(path: Path) -> None:
    """Rewrite one lesson and its page of solutions. If a cell fails, neither is touched."""
    notebook = nbformat.read(path, as_version=4)
    execute(notebook, path.parent)
    tidy(notebook)
    nbformat.validate(notebook)
    path.write_text(nbformat.writes(notebook) + "\n", encoding="utf-8", newline="\n")
    if page := solutions_page(path.stem):
        target = path.parent / "solutions" / f"{path.stem}.md"
        target.parent.mkdir(exist_ok=True)
        target.write_text(page, encoding="utf-8", newline="\n")


def main(argv: list[str] | None = None) -> int:
    """Build the lessons named on the command line, or all of them."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", help="a lesson's number, name or path")
    lessons = sorted(NOTEBOOKS.glob("*.ipynb"))
    chosen = []
    for name in parser.parse_args(argv).names:
        found = [path for path in lessons if Path(name).stem in (path.stem, path.stem[:2])]
        if not found:
            parser.error(f"no lesson is called {name}; there are {[p.stem for p in lessons]}")
        chosen += found

    failed = False
    for path in chosen or lessons:
        try:
            build(path)
        except CellExecutionError as error:
            failed = True
            print(f"{path.name} failed and is left as it was.\n{error}", file=sys.stderr)
        else:
            print(f"{path.name}: {path.stat().st_size // 1000} kB")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
