"""Users' names as plain text in every output."""

import re
import unicodedata
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dlu.base import atomic

if TYPE_CHECKING:
    import pandas as pd

_LATEX = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "''",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "\u00d7": r"$\times$",
    "\u2013": r"\textendash{}",
    "\u2020": r"\dag{}",
}


def file_name(name: str) -> str:
    """A name that is safe as one part of a path.

    >>> file_name("../a b/$x")
    'a-b-x'
    """
    return re.sub(r"[^\w.]+|\.{2,}", "-", name)[:60].strip("-.") or "unnamed"


def one_line(text: Any) -> str:
    return "".join(c if c.isprintable() else " " for c in str(text))


def figure_text(text: Any) -> str:
    """Text that Matplotlib does not take for mathematics."""
    from matplotlib import rcParams

    if rcParams["text.usetex"]:
        return latex(text)
    return one_line(text).replace("$", r"\$")


def latex(text: Any) -> str:
    r"""Text that pdflatex compiles with no package: a letter that it lacks is given by its code point.

    >>> print(latex("50% a_b Köln 北"))
    50\% a\_b Köln (U+5317)
    """

    def character(c: str) -> str:
        base, *accents = list(unicodedata.normalize("NFD", c))
        known = c.isascii() or c in _LATEX or c in "ßæÆøØ" or (c <= "ÿ" and base.isalpha() and accents)
        return _LATEX.get(c, c) if known else f"(U+{ord(c):04X})"

    return "".join(map(character, one_line(text))).replace("--", "-{}-")


def markdown(text: Any) -> str:
    return re.sub(r"([\\`*_|<>&$~\[\]])", r"\\\1", one_line(text))


def write_csv(frame: "pd.DataFrame", path: Path) -> None:
    """Write a table whose text no spreadsheet runs as a formula."""

    def inert(cell: Any) -> Any:
        return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell

    frame = frame.copy()
    for name in frame.select_dtypes(exclude=["number", "bool"]):
        frame[name] = frame[name].map(inert)
    atomic.write(path, frame.rename(columns=inert).to_csv(index=False, lineterminator="\n"))
