"""Sphinx's settings."""

from pathlib import Path

from sphinx.application import Sphinx

import dlu

project = "dlu"
release = dlu.__version__

extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
    "sphinx_copybutton",
    "tools.site.links",
    "tools.site.pictures",
]

myst_enable_extensions = ["colon_fence"]
myst_heading_anchors = 3
nb_execution_mode = "off"  # the notebooks are stored with their output, and the tests run them
nb_merge_streams = True  # or the end of a progress bar gets an empty box of its own
exclude_patterns = ["files/notebooks"]  # these are for download
highlight_language = "text"

default_role = "literal"  # docstrings put code between single backticks
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings give each type in words
autosummary_generate = False
napoleon_google_docstring = False
toc_object_entries_show_parents = "hide"

copybutton_exclude = ".linenos, .gp, .go"  # prompts and output

html_theme = "pydata_sphinx_theme"
html_title = f"dlu {release}"
html_static_path = ["static"]
html_css_files = ["site.css"]
html_js_files = ["enlarge.js"]
html_search_scorer = str(Path(__file__).with_name("scorer.js"))
html_copy_source = False
html_show_copyright = False
html_sidebars: dict[str, list[str]] = {
    page: [] for page in ("index", "tutorial", "recipes", "gallery", "findings", "glossary", "contributing", "files/**")
}
html_theme_options = {
    "header_links_before_dropdown": 6,
    "navbar_align": "left",
    "show_toc_level": 2,
    "secondary_sidebar_items": ["page-toc"],
    "footer_start": [],
}


def setup(app: Sphinx) -> None:
    app.connect("autodoc-process-signature", _with_dots_as_typed)


def _with_dots_as_typed(*event: str | None) -> tuple[str | None, str | None]:
    """Sphinx would show the default `...` as "Ellipsis"."""
    *_, signature, returned = event
    return signature and signature.replace("=Ellipsis", "=..."), returned
