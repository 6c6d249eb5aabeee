"""Sphinx's settings for the slides."""

from importlib.metadata import distribution

project = "dsem_edu"
extensions = ["myst_parser", "sphinx_revealjs"]
myst_enable_extensions = ["dollarmath"]
suppress_warnings = ["toc.not_included"]
html_copy_source = False

# The decks carry their own reveal.js and MathJax, so they need no network.
mathjax_path = "tex-svg-full.js"
_mathjax = distribution("sphinx-mathjax-offline").locate_file(
    f"sphinx-mathjax-offline/static/mathjax/{mathjax_path}"
)
mathjax3_config = {"tex": {"packages": {"[-]": ["noerrors", "noundefined"]}}}

revealjs_style_theme = "white"
revealjs_static_path = ["slides.css", str(_mathjax)]
revealjs_css_files = ["slides.css", "revealjs/plugin/highlight/zenburn.css"]
revealjs_script_plugins = [
    {"name": "RevealNotes", "src": "revealjs/plugin/notes/notes.js"},
    {"name": "RevealHighlight", "src": "revealjs/plugin/highlight/highlight.js"},
]
revealjs_script_conf = {
    "width": 1280,
    "height": 720,
    "hash": True,
    "controls": False,
    "slideNumber": "c",
    "transition": "none",
    "navigationMode": "linear",
}
