"""Build the book: the lessons, the docs and the API reference, with live lessons and slides.

The result is a folder that any static host can serve. Warnings are errors.
"""

import argparse
import importlib
import json
import pkgutil
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from sphinx.cmd.build import build_main

import dsem_edu
from dsem_edu.cli.course import relinked
from scripts.live import site as live

ROOT = Path(__file__).resolve().parents[1]
PART_ONE = 8  # lessons

# Where the pages of docs/ go in the contents. One that is not named here goes under "Reference".
GUIDES = {
    "Running the course": ["install", "live", "updating", "binder", "troubleshooting"],
    "Teaching": ["instructors", "marking", "lesson-notes"],
    "Contributing": ["architecture", "testing", "writing-lessons", "labs"],
}


def gather(source: Path) -> None:
    """Write the book's pages into `source`, laid out as they are in the repository."""
    lessons, solutions = names("notebooks/*.ipynb"), names("notebooks/solutions/*.md")
    docs = [name for name in names("docs/**/*.md") if name != "docs/index.md"]
    places = {name: name for name in (*lessons, *solutions, *docs)}
    places["docs/index.md"] = "index.md"
    pending = list(places)

    def place(name: str) -> str | None:
        if name == "README.md":
            return "index.md"
        if name not in places and (ROOT / name).exists():
            if Path(name).suffix not in (".gif", ".jpg", ".png", ".svg"):
                return None  # Source code and the like are not part of the site.
            places[name] = name
            pending.append(name)
        return places.get(name, name)  # A broken link stays, for Sphinx to report.

    pages = api_pages()
    contents = {
        "Part one: build a tracker": lessons[:PART_ONE],
        "Part two: trust it, and go further": lessons[PART_ONE:],
    }
    for caption, stems in GUIDES.items():
        contents[caption] = [f"docs/{stem}.md" for stem in stems if f"docs/{stem}.md" in docs]
    listed = [name for group in contents.values() for name in group]
    contents["Reference"] = [name for name in docs if name not in listed]
    contents |= {"API": list(pages), "Hints and solutions": solutions}

    files = {name: text.encode() for name, text in pages.items()}
    for name in pending:  # The list grows as pictures are found.
        files[places[name]] = relinked(ROOT, name, place)
    for name in lessons:
        files[name] = with_live_link(files[name], Path(name).name)
    files["index.md"] += "".join(toctree(*entry) for entry in contents.items() if entry[1]).encode()
    for name, data in files.items():
        (source / name).parent.mkdir(parents=True, exist_ok=True)
        (source / name).write_bytes(data)


def with_live_link(data: bytes, lesson: str) -> bytes:
    """Put a link to a lesson's live copy, and one to its slides, under its title."""
    notebook = json.loads(data)
    first = notebook["cells"][0]
    title, _, rest = "".join(first["source"]).partition("\n")
    link = f'<a class="dsem-live" href="../live/{live.link(lesson)}">Run this lesson live</a>'
    slides = f'<a href="../slides/{Path(lesson).stem}.html">its slides</a>'
    offer = f"<p>{link} in your browser, with nothing to install, or open {slides}.</p>"
    first["source"] = f"{title}\n\n{offer}\n{rest}"
    return json.dumps(notebook).encode()


def names(pattern: str) -> list[str]:
    """Return the repository's paths that match, without those in checkpoint and build folders."""
    found = (path.relative_to(ROOT).as_posix() for path in ROOT.glob(pattern))
    return sorted(name for name in found if "/." not in name and "/_" not in name)


def toctree(caption: str, pages: list[str]) -> str:
    """Return one group of the contents, as MyST."""
    entries = "\n".join(pages)
    return f"\n```{{toctree}}\n:caption: {caption}\n:maxdepth: 1\n\n{entries}\n```\n"


def api_pages() -> dict[str, str]:
    """Return a page for each module that has an ``__all__``, with the names that it lists."""
    below = pkgutil.walk_packages(dsem_edu.__path__, "dsem_edu.")
    pages, seen = {}, set()
    for name in ["dsem_edu", *(module.name for module in below if "._" not in module.name)]:
        package = importlib.import_module(name)
        public = {each: getattr(package, each) for each in getattr(package, "__all__", [])}
        if not public:
            continue
        # A name that two packages export is described once, under its shorter path.
        members = [each for each, value in public.items() if id(value) not in seen]
        seen |= {id(value) for value in public.values()}
        if members:
            pages[f"api/{name}.rst"] = (
                f"{name}\n{'=' * len(name)}\n\n"
                f".. automodule:: {name}\n   :members: {', '.join(members)}\n   :undoc-members:\n"
            )
    return pages


def build_slides(folder: Path) -> int:
    """Build the slides in a process of their own, since Sphinx's extensions leave global state."""
    command = [sys.executable, "-m", "scripts.slides", str(folder)]
    return subprocess.run(command, cwd=ROOT, stdout=subprocess.DEVNULL).returncode


def main(argv: list[str] | None = None) -> int:
    """Build the book, and return Sphinx's exit code."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "site", nargs="?", type=Path, default=ROOT / "build" / "book", help="default: build/book"
    )
    parser.add_argument(
        "--pyodide",
        type=Path,
        metavar="FOLDER",
        help="carry this copy of Pyodide, so that readers need not fetch the official one",
    )
    arguments = parser.parse_args(argv)
    site = arguments.site.resolve()
    try:
        if arguments.pyodide:
            live.check_pyodide(arguments.pyodide)
    except ValueError as error:
        parser.error(str(error))
    with tempfile.TemporaryDirectory() as scratch:
        source, html = Path(scratch, "source"), Path(scratch, "html")
        gather(source)
        options = ["--fail-on-warning", "--quiet", "--conf-dir", str(ROOT / "docs")]
        options += ["--doctree-dir", str(Path(scratch, "doctrees"))]
        status = build_main([*options, str(source), str(html)])
        if (html / "index.html").exists():
            live.build(html / "live", arguments.pyodide)
            status = status or build_slides(html / "slides")
            shutil.copytree(html, site, dirs_exist_ok=True)
            print(f"The book is at {(site / 'index.html').as_uri()}")
            print("Its live lessons need a web server. Run this, and open http://127.0.0.1:8000/")
            print(f'  python3 -m http.server --bind 127.0.0.1 --directory "{site}"')
    if status:
        print("The build failed: mend the warnings and errors above.", file=sys.stderr)
    return status


if __name__ == "__main__":
    sys.exit(main())
