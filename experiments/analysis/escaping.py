"""Users' names as plain text in every output."""

import re
import sys
import unicodedata
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dlu.base import atomic
from experiments.analysis.latex_letters import in_latex

if TYPE_CHECKING:
    import pandas as pd

_OPENING_QUOTE = re.compile(r'(?<![^\s(\[])"(?=\w)')
_DEVICE = re.compile(r"^(con|prn|aux|nul|(com|lpt)[0-9\xb9\xb2\xb3])(?=\.|$)", re.IGNORECASE)


def file_name(name: str) -> str:
    """A name that is safe as one part of a path.

    >>> file_name("../a b/$x")
    'a-b-x'
    """
    safe = re.sub(r"[^\w.]+|\.{2,}", "-", name)[:60].strip("-.") or "unnamed"
    on_windows = _DEVICE.sub(r"\g<0>-1", safe)
    if on_windows != safe:  # Elsewhere the name stays, as a paper may include that file.
        warnings.warn(
            f"Windows can have no file named {safe!r}, so there it is {on_windows!r}; rename it", stacklevel=1
        )
    return on_windows if sys.platform == "win32" else safe


def one_line(text: Any) -> str:
    return "".join(c if c.isprintable() else " " for c in str(text))


def figure_text(text: Any) -> str:
    """Text that Matplotlib does not take for mathematics."""
    from matplotlib import rcParams

    if rcParams["text.usetex"]:
        return latex(text)
    return one_line(text).replace("$", r"\$")


def latex(text: Any) -> str:
    r"""Text that pdflatex compiles with no package. A letter that it lacks is given by its code point, with a warning.

    >>> print(latex("50% a_b Köln Erdős"))
    50\% a\_b Köln Erd\H{o}s
    """
    composed = unicodedata.normalize("NFC", _OPENING_QUOTE.sub("\u201c", str(text)))
    letters = [c if in_latex(c) else one_line(c) for c in composed]
    if lacking := "".join(dict.fromkeys(c for c in letters if not in_latex(c))):
        advice = "reword it, or rename it under `labels`"
        warnings.warn(f"pdflatex cannot set {lacking:.40}, so the LaTeX has code points there; {advice}", stacklevel=1)
    return re.sub("-(?=-)", "-{}", "".join(in_latex(c) or f"(U+{ord(c):04X})" for c in letters))


def latex_mathematics(text: str) -> str:
    r"""An author's own LaTeX, with commands for the letters that pdflatex does not take there.

    >>> print(latex_mathematics("$π ≤ 4$"))
    $\ensuremath{\pi} \ensuremath{\leq} 4$
    """

    def command(letter: re.Match[str]) -> str:
        written = latex(letter[0])
        return written if written.startswith(r"\ensuremath") else rf"\mbox{{{written}}}"

    return re.sub(r"[^\x00-\x7f]", command, unicodedata.normalize("NFC", text))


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
