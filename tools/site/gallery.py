"""Run the gallery's examples on the committed results, and set what each draws beside its code."""

import ast
import re
from contextlib import chdir
from functools import cache
from pathlib import Path
from typing import Any

from experiments.analysis.escaping import markdown
from experiments.figures.sheet import Sheet
from experiments.tables import Table
from tools import ROOT

_PYTHON = re.compile(r"```python\n(?P<code>.*?)```\n", re.DOTALL)
_EXAMPLE = re.compile(rf"^### (?P<kind>[^\n]+)\n(?P<words>.*?){_PYTHON.pattern}", re.DOTALL | re.MULTILINE)
_PIXELS_PER_INCH = 125  # on a screen; the file has twice as many
_WIDEST_BESIDE_CODE = 4  # in inches; a wider figure goes under its code


def draw(sources: Path) -> None:
    """The page's first block of code has the imports. Each later one stands under a heading, and ends in a call."""
    page = sources / "gallery.md"
    text = page.read_text("utf-8")
    imported: dict[str, Any] = {}
    exec(_PYTHON.findall(text)[0], imported)
    imported["load"] = cache(imported["load"])  # several examples open the same large folder
    (sources / "gallery").mkdir()

    def with_output(example: re.Match[str]) -> str:
        drawn = _last_value(example["code"], dict(imported))
        name = re.sub(r"\W+", "-", example["kind"].lower())
        shown = drawn.to_markdown() if isinstance(drawn, Table) else _picture(drawn, sources, f"gallery/{name}.png")
        is_narrow = isinstance(drawn, Sheet) and drawn.get_figwidth() < _WIDEST_BESIDE_CODE
        return (
            f"### {example['kind']}\n{example['words']}"
            f"::::{{container}} example {'beside' if is_narrow else 'below'}\n"
            f"```python\n{example['code']}```\n"
            f":::{{container}} drawn\n{shown}\n:::\n::::\n"
        )

    page.write_text(_EXAMPLE.sub(with_output, text), "utf-8")


def _last_value(code: str, names: dict[str, Any]) -> Sheet | Table:
    *statements, last = ast.parse(code).body
    with chdir(ROOT):
        exec("\n".join(map(ast.unparse, statements)), names)
        return eval(ast.unparse(last), names)


def _picture(figure: Sheet, sources: Path, file: str) -> str:
    """Save the figure, and return the Markdown that shows it over its caption."""
    figure.savefig(sources / file, dpi=2 * _PIXELS_PER_INCH)
    width = round(figure.get_figwidth() * _PIXELS_PER_INCH)
    subject = figure.caption.partition(". ")[0]
    return f'```{{image}} {file}\n:alt: "{subject}"\n:width: {width}px\n```\n\n{markdown(figure.caption)}'
