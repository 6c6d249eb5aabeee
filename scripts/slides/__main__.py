"""Build a deck of slides for each lesson. The decks open in a browser, and need no network."""

import argparse
import sys
from pathlib import Path

from scripts.slides.decks import ROOT, build


def main() -> int:
    """Build the decks, and return Sphinx's exit code."""
    parser = argparse.ArgumentParser(prog="run.py slides", description=__doc__)
    default = ROOT / "build" / "slides"
    parser.add_argument(
        "folder", nargs="?", type=Path, default=default, help="default: build/slides"
    )
    folder = parser.parse_args().folder.resolve()
    status = build(folder)
    if status:
        print("The build failed: mend the warnings and errors above.", file=sys.stderr)
    else:
        print(f"The slides are at {(folder / 'index.html').as_uri()}")
        print("The space bar goes on, and S opens the speaker's notes.")
    return status


if __name__ == "__main__":
    sys.exit(main())
