"""Build the manual with `sphinx-build -W docs build/docs`. It needs the `docs` extra."""

import sys
from pathlib import Path

import variates

sys.path.insert(0, str(Path(__file__).parent / "_extensions"))

project = "variates"
version = release = variates.__version__

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "numpydoc",
    "sphinx_copybutton",
    # Ours, which let the pages stay plain Markdown.
    "contents",
    "formulas",
    "gallery",
    "name_links",
    "reference",
]

myst_heading_anchors = 3
default_role = "literal"
smartquotes = False  # the quotes in `method : {"ziggurat", "inversion"}` are code

# The docstrings give the types in words, which read better than the annotations.
autodoc_typehints = "none"
autodoc_preserve_defaults = True
autosummary_generate = False
numpydoc_show_class_members = False
toc_object_entries_show_parents = "hide"

copybutton_exclude = ".linenos, .gp, .go"
copybutton_selector = "div:not(.highlight-output, .highlight-text) > div.highlight > pre"

html_theme = "pydata_sphinx_theme"
html_title = f"variates {release}"
html_math_renderer = "svg"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_show_copyright = False
html_show_sourcelink = False
html_copy_source = False
html_sidebars = {name: [] for name in ("index", "start", "performance", "quality", "upgrading")}
html_theme_options = {
    "header_links_before_dropdown": 6,
    "navbar_align": "left",
    "navbar_persistent": ["search-button"],
    "secondary_sidebar_items": ["page-toc"],
    "footer_start": [],
}
