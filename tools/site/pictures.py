"""A Sphinx extension that shows each picture at its printed size, and links it to the whole file."""

from pathlib import Path
from typing import Any

from docutils import nodes
from PIL import Image
from sphinx.application import Sphinx

PIXELS_PER_INCH = 125  # on a screen


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("doctree-resolved", _give_widths)
    return {"parallel_read_safe": True}


def _give_widths(app: Sphinx, page: nodes.document, _name: str) -> None:
    """Sphinx links a picture that has a width to its file, where a reader can enlarge it."""
    for picture in page.findall(nodes.image):
        with Image.open(Path(app.srcdir, picture["uri"])) as file:
            dots_per_inch, _ = file.info.get("dpi", (PIXELS_PER_INCH, PIXELS_PER_INCH))
            picture["width"] = f"{round(file.width * min(PIXELS_PER_INCH / dots_per_inch, 1))}px"
