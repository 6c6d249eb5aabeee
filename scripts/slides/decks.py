"""Write the slides as MyST pages, and let sphinx-revealjs turn them into reveal.js decks."""

import re
import shutil
import tempfile
from pathlib import Path

import nbformat
from IPython.core.latex_symbols import latex_symbols
from sphinx.cmd.build import build_main

from scripts.slides.outline import Outline, Slide, misconceptions, one_line

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
SIGNS = latex_symbols | {r"\le": "≤", r"\ge": "≥", r"\times": "×", r"\cdot": "·", r"\sqrt": "√"}


def outlines() -> dict[str, list[Slide]]:
    """Return the slides of each lesson, by its name."""
    notes = (ROOT / "docs" / "lesson-notes.md").read_text(encoding="utf-8")
    found = {}
    for path in sorted(ROOT.glob("notebooks/*.ipynb")):
        expected = misconceptions(notes, int(path.stem[:2]))
        found[path.stem] = Outline(nbformat.read(path, as_version=4), expected).slides
    return found


def as_myst(slide: Slide, picture: str, *, first: bool) -> str:
    """Return one slide. ``picture`` is the name of its picture's file."""
    parts = [f"{'#' if first else '##'} {slide.title}", slide.text]
    alt = slide.alt.replace('"', "'")
    image = f'```{{image}} {picture}\n:alt: "{alt}"\n:class: {_look(slide)}\n```'
    if slide.picture:
        parts.insert(1 if slide.recalled else 2, image)
    if slide.answer:
        parts.append(f"```{{container}} fragment answer\n{slide.answer}\n```")
    if slide.notes:
        notes = "\n\n".join(spoken(note) for note in slide.notes)
        parts.append(f"````{{revealjs-notes}}\n```text\n{notes}\n```\n````")
    return "\n\n".join(parts)


def _look(slide: Slide) -> str:
    """Return the classes of a slide's picture. A "fragment" waits for a click."""
    if slide.recalled:
        return "small"
    size = "medium" if len(slide.text) > 160 else "large"
    return f"{size} fragment" if re.search(r"\?|before you look", slide.text) else size


def spoken(markdown: str) -> str:
    """Return text for the speaker's window, which shows neither Markdown nor TeX."""
    text = re.sub(r"\\[a-zA-Z]+", lambda name: SIGNS.get(name[0], name[0][1:]), markdown)
    return one_line(re.sub(r"[$*`]", "", text))


def build(folder: Path) -> int:
    """Write a deck for each lesson, and a list of them, into a folder. Return Sphinx's status."""
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch, "source")
        source.mkdir()
        links = []
        for name, slides in outlines().items():
            pages = []
            for number, slide in enumerate(slides):
                picture = f"{name}-{number}.png"
                if slide.picture:
                    (source / picture).write_bytes(slide.picture)
                pages.append(as_myst(slide, picture, first=number == 0))
            (source / f"{name}.md").write_text("\n\n".join(pages), encoding="utf-8")
            links.append(f"- [{slides[0].title.partition(':')[0]}]({name}.md)")
        index = "# Slides\n\n```{container} contents\n" + "\n".join(links) + "\n```\n"
        (source / "index.md").write_text(index, encoding="utf-8")

        options = ["--builder", "revealjs", "--fail-on-warning", "--quiet", "--conf-dir", str(HERE)]
        options += ["--doctree-dir", str(Path(scratch, "doctrees"))]
        status = build_main([*options, str(source), str(Path(scratch, "html"))])
        shutil.copytree(Path(scratch, "html"), folder, dirs_exist_ok=True)
    return status
