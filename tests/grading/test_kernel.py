"""An answer earns its mark if, and only if, its check passes in a real kernel."""

import csv
import importlib
import sys

import nbformat
import pytest
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient

from dsem_edu.cli import main
from dsem_edu.exercises import registry
from dsem_edu.grading import limits, worker

START = "import numpy as np\nfrom dsem_edu.exercises import check, mine"
CHECK = 'check("l1_prox", l1_prox)'
RIGHT = "G - np.clip(G, -step * lam, step * lam)"
HELPER = "def shrink(G, step, lam):\n    return "


def answer(result=RIGHT, *lines):
    body = "".join(f"    {line}\n" for line in [*lines, f"return {result}"])
    return f"def l1_prox(G, step, lam):\n{body}{CHECK}"


# The cells of each student. The answer's cell is run again at the end, as a student runs it.
RIGHT_STYLES = {
    "shown": [answer(RIGHT, "display(G)", "%time abs(G)", "%timeit -n1 -r1 -q 1", "!echo")],
    "timed result": [answer("Z", f"Z = %time {RIGHT}")],
    "timed names": ["%time x = 0", "%%time\ny = 0", "%%capture\nz = 0", answer(RIGHT + "+x+y+z")],
    "pylab": ["%pylab inline", answer("sign(G) * maximum(abs(G) - step * lam, 0)")],
    "mended helper": [HELPER + "G", answer("shrink(G, step, lam)"), HELPER + RIGHT],
    "mended twice": ["k = 3", answer(RIGHT + " + k"), "k = 2", "k = 0\nprint(k)"],
    "changed in place": ["M = np.ones((1, 1))\nnp.fill_diagonal(M, 0)", answer(RIGHT + "+M[0, 0]")],
    "global": ["def start():\n    global k\n    k = 0\nstart()", answer(RIGHT + " + k")],
    "written file": [
        f"%%writefile mine_too.py\nimport numpy as np\n{HELPER}{RIGHT}",
        "%run mine_too.py",
        answer("shrink(G, step, lam)"),
    ],
    "brought": ['weights = mine("forgetting_weights")', answer(RIGHT + " * weights(1, 0.5)[0]")],
}
WRONG_STYLES = {
    "wrong, and shown": [answer("G", "display(G)")],
    "wrong helper": [HELPER + "G", answer("shrink(G, step, lam)"), HELPER + "-G"],
}


@pytest.fixture(autouse=True)
def without_new_processes(tmp_path, monkeypatch):
    """Try the attempts here, since starting a process for each student takes most of the time."""
    folder = tmp_path / "work"
    folder.mkdir()
    monkeypatch.syspath_prepend(folder)
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # so that it is put back

    def run(attempts, modules, settings):
        for name, data in modules.items():
            (folder / name).write_bytes(data)
        importlib.invalidate_caches()
        return [worker._try(registry.find(each.exercise), each, 1) for each in attempts]

    monkeypatch.setattr(limits, "run", run)


def test_the_marks_are_those_of_a_kernel(tmp_path, capsys):
    styles = RIGHT_STYLES | WRONG_STYLES
    notebooks = {name: [*map(nbformat.v4.new_code_cell, [START, *styles[name]])] for name in styles}
    run = []
    for cells in notebooks.values():
        again = next(cell for cell in cells if CHECK in cell.source)
        run += [nbformat.v4.new_code_cell("%reset -f"), *cells, again]
    sitting = nbformat.v4.new_notebook()
    sitting.cells = run
    manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    NotebookClient(sitting, km=manager, timeout=600).execute(cwd=str(tmp_path), cleanup_kc=True)

    in_kernel = {name: "✓ l1_prox: passed" in str(cells) for name, cells in notebooks.items()}
    assert in_kernel == {name: name in RIGHT_STYLES for name in styles}
    # This student spoilt a right answer after its check, and did not run it again.
    stale = notebooks["stale"] = nbformat.from_dict(notebooks["shown"])
    stale[-1].source = answer("G")
    (tmp_path / "class").mkdir()
    for name, cells in notebooks.items():
        nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / "class" / f"{name}.ipynb")

    out = tmp_path / "marks.csv"
    assert main(["grade", str(tmp_path / "class"), "--out", str(out), "--jobs", "1"]) == 0
    rows = csv.DictReader(out.read_text("utf-8-sig").splitlines())
    assert {row["student"]: row["l1_prox"] == "1" for row in rows} == in_kernel | {"stale": False}
    disputed = [line for line in capsys.readouterr().out.splitlines() if "shows as passed" in line]
    assert disputed == ["stale: l1_prox shows as passed in the notebook, but got no point."]
