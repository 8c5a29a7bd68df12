"""A grid as LaTeX. A column of numbers is two columns that meet at the decimal point."""

import re

from dlu.base.errors import InputError
from experiments.analysis.escaping import latex
from experiments.analysis.text import Text
from experiments.tables.grid import Grid, heading_lines

# What fits, in \footnotesize, across a page, across one of its two columns, and down a page.
_PAGE_CHARACTERS, _COLUMN_CHARACTERS, _PAGE_ROWS = 96, 58, 45
_NUMBER = re.compile(r"((?:< )?\d[\d,]*)(.*)")  # its whole part, and the rest of the cell


def write(grid: Grid, note: str, caption: str | None, label: str | None) -> str:
    """Of two naming columns the first, which is long and repeats, becomes a subheading over its rows."""
    if label is not None and not re.fullmatch(r"[\w:./+-]+", label):
        raise InputError(f"a LaTeX label has letters, digits and :./+-, unlike {label!r}")
    subheadings = [row[0].latex() if grid.name_columns > 1 else "" for row in grid.body]
    grid = grid.only(list(range(grid.name_columns - 1, len(grid.head))), name_columns=1)
    blocks = [(part, rows) for part in grid.split(_PAGE_CHARACTERS) for rows in _pages(subheadings)]
    tabulars = [_tabular(part, rows, subheadings) for part, rows in blocks]
    if caption is None and label is None:
        return f"% {latex(note)}\n" + "\n\\par\\medskip\n".join(rf"\noindent{each}" for each in tabulars) + "\n"
    words = f"{Text.authored(caption or '').latex()} {latex(note)}".strip()
    top = rf"\caption{{{words}}}" + (rf"\label{{{label}}}" if label else "")
    lines = []
    for (part, _), tabular in zip(blocks, tabulars, strict=True):
        is_wide = sum(map(part.width, range(len(part.head)))) > _COLUMN_CHARACTERS
        kind = "table*" if is_wide else "table"
        lines += [rf"\begin{{{kind}}}", r"\centering\footnotesize", top, r"\smallskip", tabular, rf"\end{{{kind}}}"]
        top = r"\addtocounter{table}{-1}\caption{Continued.}"
    return "\n".join(lines) + "\n"


def _pages(subheadings: list[str]) -> list[list[int]]:
    """The rows of each page. A subheading takes a line too."""
    pages: dict[int, list[int]] = {}
    lines, previous = 0, ""
    for row, subheading in enumerate(subheadings):
        lines += 1 if subheading == previous else 2
        pages.setdefault(lines // _PAGE_ROWS, []).append(row)
        previous = subheading
    return list(pages.values())


def _tabular(grid: Grid, rows: list[int], subheadings: list[str]) -> str:
    numeric = [
        column > 0 and any(_NUMBER.fullmatch(str(grid.body[row][column])) for row in rows)
        for column in range(len(grid.head))
    ]
    sides = "".join("r@{}l" if is_numeric else "l" for is_numeric in numeric)
    all_columns = len(numeric) + sum(numeric)
    head = " & ".join(map(_heading, grid.head, numeric))
    lines = [rf"\begin{{tabular}}{{@{{}}{sides}@{{}}}}", r"\toprule", head + r" \\", r"\midrule"]
    previous = ""
    for row in rows:
        if subheadings[row] not in (previous, ""):
            lines.append(rf"\addlinespace\multicolumn{{{all_columns}}}{{@{{}}l}}{{\itshape {subheadings[row]}}} \\")
        previous = subheadings[row]
        lines.append(" & ".join(map(_cell, grid.body[row], numeric, grid.bold[row])) + r" \\")
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}"])


def _heading(text: Text, is_numeric: bool) -> str:
    stacked = r" \\ ".join(line.latex() for line in heading_lines(text))
    box = rf"\begin{{tabular}}[b]{{@{{}}{'c' if is_numeric else 'l'}@{{}}}}{stacked}\end{{tabular}}"
    return rf"\multicolumn{{2}}{{c}}{{{box}}}" if is_numeric else box


def _cell(text: Text, in_numeric_column: bool, bold: bool) -> str:
    number = _NUMBER.fullmatch(str(text))
    if not in_numeric_column:
        halves = [text.latex()]
    elif number:
        halves = [latex(number[1]), re.sub("^ ", "~", latex(number[2]))]
    else:
        return rf"\multicolumn{{2}}{{c}}{{{text.latex()}}}"
    return "&".join(rf"\textbf{{{half}}}" if bold and half else half for half in halves)
