"""Estimate each lesson's minutes and measure its pace, by the rules in docs/writing-lessons.md.

python scripts/lesson_time.py            # every lesson
python scripts/lesson_time.py 03 -v      # one lesson, section by section
"""

import argparse
import math
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import nbformat
from nbformat import NotebookNode

NOTEBOOKS = Path(__file__).resolve().parents[1] / "notebooks"
MINUTES_EACH = {
    "words": 1 / 100,
    "figures": 1 / 2,
    "lines": 1 / 10,
    "exercises": 5,
    "labs": 5,
    "answers": 2,
}
CORE_LIMIT = 60
MOST_WORDS_A_FIGURE = 280
LONGEST_STRETCH = 550

_FENCE = re.compile(r"^(`{3,}).*?\n(.*?)^\1", re.M | re.S)
_FORMULA = re.compile(r"\$\$.*?\$\$|\$[^$]+\$", re.S)
_ALT_TEXT = re.compile(r'^ *alt=(?:\s*f?"[^\n]*")+,?$', re.M)


class Section(NamedTuple):
    """What stands between one heading and the next."""

    heading: str
    optional: bool
    counts: Counter[str]
    stretches: list[int]  # the words before its first picture, and after each picture


def sections(notebook: NotebookNode) -> list[Section]:
    """Count the work under each heading. Further reading is left out."""
    found = [Section("", False, Counter(), [0])]
    above: dict[int, str] = {}  # the headings that are in force, by their level
    for heading, counts in _pieces(notebook):
        if heading:
            level = len(heading) - len(heading.lstrip("#"))
            above = {k: text for k, text in above.items() if k < level} | {level: heading}
            optional = any("(optional" in text or "optional)" in text for text in above.values())
            found.append(Section(heading, optional, Counter(), [0]))
        if not any("further reading" in text.lower() for text in above.values()):
            found[-1].counts.update(counts)
            found[-1].stretches[-1] += counts.get("words", 0)
            if counts.get("figures") or counts.get("labs"):
                found[-1].stretches.append(0)
    return [section for section in found if section.counts.total()]


def _pieces(notebook: NotebookNode) -> Iterator[tuple[str, dict[str, int]]]:
    """Yield the counts of each cell or line of prose, with the heading if it is one."""
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", [])
        if "solution" in tags or "reveals" in tags:
            continue
        if "answer" in tags:
            yield "", {"answers": 1}
        elif cell.cell_type == "code":
            yield "", _code(cell)
        else:
            # Code in prose is read as code. A formula counts as one word, and a link as its text.
            text = _FENCE.sub(lambda fence: "\0\n" * _lines(fence[2]), cell.source)
            for line in re.sub(r"\]\([^)]*\)", "", _FORMULA.sub("x", text)).splitlines():
                words = sum(bool(re.search(r"\w", word)) for word in line.split())
                heading = line if re.match(r"#+ ", line) else ""
                yield heading, {"words": words, "lines": line.count("\0")}


def _code(cell: NotebookNode) -> dict[str, int]:
    if exercises := len(re.findall(r"^check\(", cell.source, re.M)):
        return {"exercises": exercises}
    outputs = [out.get("data", {}) for out in cell.get("outputs", [])]
    shown = "".join(data.get("text/markdown", "") for data in outputs)
    collapsed = "hide-input" in cell.metadata.get("tags", [])
    lines = 0 if collapsed else _lines(_ALT_TEXT.sub("", cell.source))
    lines += sum(_lines(fence[2]) for fence in _FENCE.finditer(shown))
    labs = len(re.findall(r"^(?:\w+ = )?[lL]ab\(", cell.source, re.M))
    figures = 0 if labs else sum("image/png" in data for data in outputs)
    return {"lines": lines, "labs": labs, "figures": figures}


def _lines(code: str) -> int:
    return sum(bool(line.strip()) for line in code.splitlines())


def minutes(counts: Counter[str]) -> float:
    """Return the minutes for so many words, lines of code, exercises, labs and written answers."""
    return round(sum(MINUTES_EACH[kind] * count for kind, count in counts.items()), 6)


def totals(notebook: NotebookNode) -> tuple[Counter[str], Counter[str]]:
    """Return the counts of the core and of the optional parts."""
    core, optional = Counter[str](), Counter[str]()
    for section in sections(notebook):
        (optional if section.optional else core).update(section.counts)
    return core, optional


def stretches(notebook: NotebookNode) -> list[int]:
    """Return the core's words before its first picture, and after each. A lab is a picture."""
    found = [0]
    for section in sections(notebook):
        if not section.optional:
            found[-1] += section.stretches[0]
            found += section.stretches[1:]
    return found


def words_a_figure(notebook: NotebookNode) -> float:
    """Return the core's words for each of its pictures."""
    words = stretches(notebook)
    return sum(words) / max(len(words) - 1, 1)


def to_state(counts: Counter[str]) -> int:
    """Return the minutes that a lesson states: the estimate, rounded up to a multiple of 5."""
    return 5 * math.ceil(minutes(counts) / 5)


def _describe(counts: Counter[str]) -> str:
    parts = ", ".join(f"{counts[kind]} {kind}" for kind in MINUTES_EACH if counts[kind])
    return f"{minutes(counts):5.1f} min ({parts or 'nothing'})"


def main() -> None:
    """Print the estimates for the lessons named on the command line, or for all of them."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", help="a lesson's number or name, or a notebook's path")
    parser.add_argument("-v", "--verbose", action="store_true", help="list every section")
    options = parser.parse_args()
    paths = []
    for name in options.names or [""]:
        found = [Path(name)] if Path(name).is_file() else sorted(NOTEBOOKS.glob(f"{name}*.ipynb"))
        if not found:
            parser.error(f"no lesson is called {name}")
        paths += found
    for path in paths:
        notebook = nbformat.read(path, as_version=4)
        core, optional = totals(notebook)
        over = f" The core is over {CORE_LIMIT}." if minutes(core) > CORE_LIMIT else ""
        print(f"{path.stem}: state {to_state(core)} and {to_state(optional)} minutes.{over}")
        print(f"  core     {_describe(core)}\n  optional {_describe(optional)}")
        pace = f"{words_a_figure(notebook):.0f} words a figure"
        print(f"  pace     {pace}; between figures: {stretches(notebook)}")
        for section in sections(notebook) if options.verbose else []:
            print(f"    {section.heading}\n           {_describe(section.counts)}")


if __name__ == "__main__":
    main()
