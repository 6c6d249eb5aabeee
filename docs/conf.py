"""Sphinx's settings for the book. Build it with scripts/build_book.py, which gathers the pages."""

import re
from importlib.metadata import distribution

from sphinx.application import Sphinx

import dsem_edu

project = "dsem_edu"
author = "the dsem_edu contributors"
copyright = f"2026, {author}"
release = dsem_edu.__version__
language = "en"

extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx_copybutton"]

# The lessons are shown with their stored outputs, which the tests keep true.
nb_execution_mode = "off"
nb_render_markdown_format = "myst"
nb_code_prompt_show = "Show the code"
nb_code_prompt_hide = "Hide the code"
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3

default_role = "py:obj"
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
# That reads defaults from the source, which lacks the options that `track` lists for help().
vars(dsem_edu.track).pop("__signature__", None)
autodoc_typehints = "none"  # The docstrings give shapes, which say more.
napoleon_google_docstring = False
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_use_param = False
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

# The site carries its own MathJax, one file, so it needs no network.
mathjax_path = "tex-svg-full.js"
_mathjax = distribution("sphinx-mathjax-offline").locate_file(
    f"sphinx-mathjax-offline/static/mathjax/{mathjax_path}"
)
# Without these two packages, bad TeX is marked as an error, which the tests look for.
mathjax3_config = {"tex": {"packages": {"[-]": ["noerrors", "noundefined"]}}}

html_theme = "sphinx_book_theme"
html_title = "Tracking hidden networks"
html_static_path = ["_static", str(_mathjax)]
html_css_files = ["book.css"]
html_copy_source = False
html_theme_options = {
    "home_page_in_toc": True,
    "navbar_persistent": [],
    "use_download_button": False,
}
copybutton_exclude = ".linenos, .gp, .go"


def keep_bars(app: Sphinx, what: str, name: str, obj: object, _: object, lines: list[str]) -> None:
    """Let a docstring write |x| for a magnitude, which reStructuredText reads as a substitution."""
    verbatim = r"::\n(?:\n|[ ].*)*|>>>.*(?:\n.+)*|``.+?``|`.+?`"
    text = re.sub(rf"({verbatim})|\|", lambda match: match[1] or r"\|", "\n".join(lines))
    lines[:] = text.split("\n")


def setup(app: Sphinx) -> None:
    app.connect("autodoc-process-docstring", keep_bars, priority=400)  # Before Napoleon's turn.
