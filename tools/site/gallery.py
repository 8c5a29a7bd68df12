"""Run the gallery's examples on the committed results, and set what each draws beside its code."""

import re
from contextlib import chdir
from functools import cache, partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import experiments
from experiments.analysis.escaping import markdown
from experiments.figures.sheet import Sheet
from tools import ROOT
from tools.site.pictures import PIXELS_PER_INCH

_EXAMPLE = re.compile(r"(?ms)^### (?P<kind>[^\n]+)\n(?P<words>.*?)```python\n(?P<code>.*?)```\n")
_WIDEST_BESIDE_CODE = 4  # in inches; a wider figure goes under its code


def draw(sources: Path) -> None:
    page = sources / "gallery.md"
    (sources / "gallery").mkdir()
    with patch("experiments.load", cache(experiments.load)):  # several examples open the same large folder
        page.write_text(_EXAMPLE.sub(partial(_with_output, sources), page.read_text("utf-8")), "utf-8")


def _with_output(sources: Path, example: re.Match[str]) -> str:
    """An example makes a `figure` or a `table`. Its last line, which saves or prints that, is not run."""
    names: dict[str, Any] = {}
    with chdir(ROOT):
        exec("\n".join(example["code"].splitlines()[:-1]), names)
    if "table" in names:
        shown, place = names["table"].to_markdown(), "below"
    else:
        shown = _picture(names["figure"], sources, f"gallery/{example['kind']}.png")
        place = "beside" if names["figure"].get_figwidth() < _WIDEST_BESIDE_CODE else "below"
    return (
        f"### {example['kind']}\n{example['words']}"
        f"::::{{container}} example {place}\n"
        f"```python\n{example['code']}```\n"
        f":::{{container}} drawn\n{shown}\n:::\n::::\n"
    )


def _picture(figure: Sheet, sources: Path, file: str) -> str:
    """Save the figure, and return the Markdown that shows it over its caption."""
    figure.savefig(sources / file, dpi=2 * PIXELS_PER_INCH)
    subject = figure.caption.partition(". ")[0]
    return f'```{{image}} {file}\n:alt: "{subject}"\n```\n\n{markdown(figure.caption)}'
