"""Imports run one way, and the solvers load without the notebook stack."""

import ast
import subprocess
import sys
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

PACKAGE = Path(__file__).resolve().parents[1] / "dsem_edu"

# From the bottom up. A part may import from its own layer and from those before it.
LAYERS = [
    {"arrays", "checks", "progress"},
    {"solvers"},
    {"intake", "labels"},
    {"diagnostics"},
    {"metrics", "significance", "synthetic", "tracking"},
    {"cascades"},
    {"experiments"},
    {"plots"},
    {"handouts"},
    {"exercises", "labs"},
    {"grading"},
    {"cli", "__main__"},
]
HEIGHT = {part: height for height, parts in enumerate(LAYERS) for part in parts}
# The lowest part that may import each library.
LIBRARIES = {
    "IPython": "plots",
    "ipywidgets": "labs",
    "matplotlib": "plots",
    "networkx": "cascades",
    "pandas": "cascades",
    "pooch": "cascades",
    "tqdm": "progress",
}
# What the top of the package exports, by the part that defines it.
EXPORTS = {"datasets": "cascades", "read_cascades": "cascades", "track_cascades": "cascades"}
MODULES = [
    path.relative_to(PACKAGE)
    for path in sorted(PACKAGE.rglob("*.py"))
    if path != PACKAGE / "__init__.py"
]


def imports(source, package):
    """Yield the dotted name of all that a module imports, inside functions too."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{base}.{alias.name}" for alias in node.names)


def needs(name):
    """Return the lowest layer from which a name may be imported."""
    top, second, *_ = [*name.split("."), ""]
    if top == "dsem_edu":
        return HEIGHT.get(EXPORTS.get(second, second), HEIGHT["tracking"])
    return HEIGHT[LIBRARIES.get(top, "checks")]


def upward(module, source):
    part = Path(module.parts[0]).stem
    assert part in HEIGHT, f"give {part} a place in LAYERS"
    package = ".".join(["dsem_edu", *module.parts[:-1]])
    return [name for name in imports(source, package) if needs(name) > HEIGHT[part]]


def test_imports_run_one_way():
    found = {module: upward(module, (PACKAGE / module).read_text("utf-8")) for module in MODULES}
    assert len(found) > 50
    assert {module: names for module, names in found.items() if names} == {}


@pytest.mark.parametrize(
    "source",
    [
        "from ..plots import show",
        "from .. import tracking",
        "import dsem_edu.cascades.records",
        "from dsem_edu import track",
        "def f():\n    import pandas as pd",
    ],
)
def test_an_upward_import_is_found(source):
    assert upward(Path("solvers/ista.py"), source)


def circle(sources):
    """Return modules that import each other in a circle, given their sources by dotted name."""
    graph = {}
    for module, source in sources.items():
        names = set(imports(source, module.rpartition(".")[0]))
        graph[module] = (names | {name.rpartition(".")[0] for name in names}) & sources.keys()
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return []


def test_no_modules_of_cascades_import_each_other_in_a_circle():
    sources = {
        ".".join(["dsem_edu", *module.with_suffix("").parts]): (PACKAGE / module).read_text("utf-8")
        for module in MODULES
        if module.parts[0] == "cascades"
    }
    assert "dsem_edu.cascades.results.network" in sources
    assert circle(sources) == []


def test_a_circle_is_found_even_through_a_function():
    assert circle({"p.a": "from p.b import B", "p.b": "def f():\n    from p import a"})


@pytest.mark.parametrize("module", ["dsem_edu", "dsem_edu.solvers"])
def test_importing_loads_nothing_heavy(module):
    code = f"import sys, {module}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "numpy" in loaded
    assert not {"IPython", "ipywidgets", "matplotlib", "pandas"} & set(loaded)
