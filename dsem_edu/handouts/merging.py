"""Carry all that a student wrote in one version of a lesson into another."""

import ast
import builtins
import json
import re
import textwrap
from collections import defaultdict
from collections.abc import Container, Iterable

from dsem_edu.handouts import code, notebooks, versions
from dsem_edu.handouts.notebooks import Cell, Notebook

ALIKE = 0.4  # Two cells with this share of their words in common are one cell, reworded.
_PROMPT = re.compile(r"\*\*(Predict|Explain)\b")
_ASKED = "*The earlier lesson asked:*"
_SET_ASIDE = (
    "## Your cells from the earlier lesson\n\nThese use names that now have another meaning above. "
    "Here they run as they did. After them, run the lesson from the top before you go back to it."
)


def merge(old: Notebook, original: versions.Version, fresh: bytes) -> tuple[bytes, int]:
    """Return the notebook `fresh` with the student's cells of `old`, and how many those are.

    An exercise takes the place of its blank, and a written answer that of the placeholder below
    the same question. So does a cell that they edited, if the course has left that one alone.
    Any other cell of theirs follows the cell that it followed before, or the nearest above it
    that is still in the lesson. `original` is the version that `old` began as.
    """
    cells = notebooks.read(fresh).cells
    pairs = versions.authorship(old, original)
    present = {versions.of_cell(cell) for cell, _ in pairs}
    edited = set(original) - present  # or deleted
    replaced: dict[int, Cell] = {}
    added: defaultdict[int, list[Cell]] = defaultdict(list)
    anchor = -1  # the last cell found in `fresh`
    above = None  # the lesson's cell just before, to which a text of the student's replies
    for cell, theirs in pairs:
        if not theirs:
            if not notebooks.is_unanswered(cell):
                found = _end_of(cell, cells)
                anchor = anchor if found is None else found
                above = above if notebooks.gives_away(cell) else cell
            continue
        place = _exercise(cell, cells, old)
        found = _counterpart(cell, cells)
        if place is None and found is not None and versions.of_cell(cells[found]) in edited:
            place = found
        elif place is None and above and (question := _question(above, cell)):
            if cell["cell_type"] == "markdown":
                place = _placeholder(question, cells, anchor, replaced)
            asking = anchor if place is None else place - 1
            if _words(question) != _words(_ending(cells[asking])) or added[asking]:
                cell = _quoting(question, cell)
        elif place is None and found is not None:
            anchor = max(anchor, found)
        above = None
        if place is None or place in replaced:
            if any(map(notebooks.is_unanswered, cells[anchor + 1 : anchor + 2])):
                anchor += 1  # Nothing comes between a question and the place for its answer.
            added[anchor].append(cell)
        else:
            replaced[place] = _in_place_of(cells[place], cell)
            anchor = place

    merged = list(added[-1])
    for k, cell in enumerate(cells):
        merged += [replaced.get(k, cell), *added[k]]
    extra = [cell for group in added.values() for cell in group]
    carried = [*replaced.values(), *extra]
    aside = _clashing(extra, cells, old)
    merged = _with_what_they_use([c for c in merged if c not in aside], carried, old)
    if aside:
        program = code.statements(merged)
        same = _names(s for s in program if s.is_import).union(*map(_checked, cells))
        merged.append({"cell_type": "markdown", "metadata": {}, "source": _SET_ASIDE})
        merged += _as_they_ran(aside, old, same)
    return notebooks.dumps(json.loads(fresh) | {"cells": _tidy(merged)}), len(carried)


def _defined(cell: Cell) -> set[str]:
    # Read as text, since a half-written exercise may not parse.
    is_code = cell["cell_type"] == "code"
    return set(re.findall(r"^def (\w+)", cell["source"], re.M)) if is_code else set()


def _checked(cell: Cell) -> set[str]:
    is_code = cell["cell_type"] == "code"
    return set(re.findall(r"""^check\(["'](\w+)""", cell["source"], re.M)) if is_code else set()


def _exercise(cell: Cell, cells: list[Cell], old: Notebook) -> int | None:
    """Return the place of the exercise that `cell` answers, unless it is a second attempt."""
    for k, blank in enumerate(cells):
        for name in _defined(blank) & _checked(blank) & (_defined(cell) | _checked(cell)):
            attempts = [other for other in old.cells if name in _defined(other)]
            if not attempts or attempts[0] is cell:
                return k
    return None


def _counterpart(cell: Cell, cells: list[Cell]) -> int | None:
    """Return the place of the same cell in another version of the lesson."""

    def likeness(other: Cell) -> float:
        if other["cell_type"] != cell["cell_type"] or notebooks.is_unanswered(other):
            return 0
        if _checked(other) or _checked(cell):
            return float(_checked(other) == _checked(cell))
        return _likeness(cell["source"], other["source"])

    scores = [likeness(other) for other in cells]
    return scores.index(max(scores)) if max(scores, default=0) >= ALIKE else None


def _words(text: str) -> list[str]:
    return re.findall(r"\w+", text.lower())


def _likeness(one: str, other: str) -> float:
    these, those = set(_words(one)), set(_words(other))
    return len(these & those) / max(len(these | those), 1)


def _sections(cell: Cell) -> list[Cell]:
    """Split a text cell at its headings."""
    if cell["cell_type"] != "markdown":
        return [cell]
    return [cell | {"source": text} for text in re.split(r"\n(?=#+ )", cell["source"])]


def _end_of(cell: Cell, cells: list[Cell]) -> int | None:
    """Return the place of the cell's last section, to which a student's text below it replies."""
    sections = [(k, section) for k, other in enumerate(cells) for section in _sections(other)]
    found = _counterpart(_sections(cell)[-1], [section for _, section in sections])
    return _counterpart(cell, cells) if found is None else sections[found][0]


def _ending(cell: Cell) -> str:
    """Return the last section of a cell, or only its prompt if it has one."""
    text = _sections(cell)[-1]["source"]
    prompt = _PROMPT.search(text)
    return text[prompt.start() :] if prompt else text


def _question(above: Cell, cell: Cell) -> str:
    """Return what the lesson's cell asks, if the student's cell below it is a reply in words."""
    is_comment = all(line.lstrip()[:1] in "#" for line in cell["source"].splitlines())
    if above["cell_type"] != "markdown" or (cell["cell_type"] == "code" and not is_comment):
        return ""
    text = _ending(above)
    asks = _PROMPT.match(text) or re.match(r"#+ Exercise", text) or "?" in text.split("\n\n")[-1]
    return text if asks or notebooks.has_tag(cell, "answer") else ""


def _placeholder(
    question: str, cells: list[Cell], anchor: int, taken: Container[int]
) -> int | None:
    """Return the place for an answer to much the same question. Of equals, the nearest wins."""
    places = [k for k, cell in enumerate(cells) if notebooks.is_unanswered(cell) and k not in taken]
    scores = {k: _likeness(question, _ending(cells[k - 1])) for k in places}
    best = max(places, key=lambda k: (scores[k], -abs(k - anchor)), default=None)
    return best if best is not None and scores[best] >= ALIKE else None


def _quoting(question: str, cell: Cell) -> Cell:
    """Put the question above an answer, since even a small change may be one of its numbering."""
    if _ASKED in cell["source"]:  # It answers a question that is older still.
        return cell
    quote = f"{_ASKED}\n\n{textwrap.indent(question.lstrip('# '), '> ', bool)}"
    if cell["cell_type"] == "code":
        quote = textwrap.indent(quote, "# ")
    return cell | {"source": f"{quote}\n\n{cell['source']}"}


def _in_place_of(blank: Cell, cell: Cell) -> Cell:
    calls = [f'\n\n\ncheck("{name}", {name})' for name in sorted(_checked(blank) - _checked(cell))]
    metadata = cell["metadata"] | blank["metadata"]
    return cell | {"source": cell["source"] + "".join(calls), "metadata": metadata}


def _clashing(extra: list[Cell], cells: list[Cell], old: Notebook) -> list[Cell]:
    """Return the student's further cells that would spoil the new lesson's names, or misread them.

    A cell that an answer needs is never one of them.
    """
    program = code.statements(old.cells)
    lesson = code.statements(cells)
    exercises = {name for cell in cells for name in _checked(cell)}
    unchanged = {each.source for each in lesson}
    defined = _names(each for each in lesson if not each.is_import) - exercises
    shared = set()  # the names that a cell of the new lesson takes from another
    for own in (code.statements([cell]) for cell in cells):
        shared |= (_reads(own) & defined) - _names(own)
    helpers = {
        each.source
        for at, statement in enumerate(program)
        for each in code.needed(program, statement.sets & exercises, at + 1)
    }
    clashing = []
    for cell in extra:
        own = code.statements([cell])
        if not own or any(each.source in helpers and not each.is_import for each in own):
            continue
        used = code.needed(program, _reads(own) - _names(own), _place(own, program), exercises)
        changed = [each for each in used if each.source not in unchanged]
        if _names(own) & shared or _names(changed) & defined:
            clashing.append(cell)
    return clashing


def _with_what_they_use(merged: list[Cell], carried: list[Cell], old: Notebook) -> list[Cell]:
    """Put in the old lesson's imports and helpers that the student uses and the new one lacks."""
    program = code.statements(old.cells)
    known = set(vars(builtins))
    cells = []
    for cell in merged:
        own = code.statements([cell])
        known |= _names(own)
        if any(cell is each for each in carried):
            found = code.needed(program, _reads(own), _place(own, program), given=known)
            if lines := [_only_new(each, known) for each in found if _names([each]) - known]:
                cells.append(_preamble(lines))
                known |= _names(found)
        cells.append(cell)
    return cells


def _as_they_ran(aside: list[Cell], old: Notebook, given: set[str]) -> list[Cell]:
    """Return these cells in their old order, each after the old statements that it still lacks."""
    program = code.statements(old.cells)
    done: list[code.Statement] = []
    cells = []
    for cell in sorted(aside, key=lambda cell: _place(code.statements([cell]), program)):
        own = code.statements([cell])
        found = code.needed(program, _reads(own) - _names(own), _place(own, program), given)
        done += own
        if lines := [each.source for each in found if each not in done]:
            cells.append(_preamble(lines))
        done += found
        cells.append(cell)
    return cells


def _preamble(lines: list[str]) -> Cell:
    source = "\n".join(["# Your next cell uses these, from the earlier lesson.", *lines])
    return {"cell_type": "code", "metadata": {}, "source": source}


def _names(statements: Iterable[code.Statement]) -> set[str]:
    return {name for each in statements for name in each.sets | each.changes}


def _reads(statements: Iterable[code.Statement]) -> set[str]:
    return {name for each in statements for name in each.reads}


def _place(own: list[code.Statement], program: list[code.Statement]) -> int:
    """Return where a cell's statements begin in its notebook's."""
    return next((k for k, each in enumerate(program) if own and each is own[0]), len(program))


def _only_new(statement: code.Statement, known: set[str]) -> str:
    if isinstance(node := statement.node, ast.ImportFrom):
        names = [alias for alias in node.names if (alias.asname or alias.name) not in known]
        return ast.unparse(ast.ImportFrom(node.module, names, node.level))
    return statement.source


def _tidy(cells: list[Cell]) -> list[Cell]:
    """Give each cell the fields that Jupyter requires, and an id of its own."""
    tidied: dict[str, Cell] = {}
    for k, cell in enumerate(cells):
        name = str(cell.get("id") or f"carried-{k}")
        while name in tidied:
            name += "-2"
        empty: Cell = (
            {"execution_count": None, "outputs": []} if cell["cell_type"] == "code" else {}
        )
        tidied[name] = empty | cell | {"id": name, "source": cell["source"].splitlines(True)}
    return list(tidied.values())
