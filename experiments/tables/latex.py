"""A grid as LaTeX. A column of numbers is two columns that meet at the decimal point."""

import re

import numpy as np

from dlu.base.errors import InputError
from experiments.analysis.escaping import latex
from experiments.analysis.naming import Text
from experiments.tables.grid import Grid, heading_lines

# What fits, in \footnotesize, across a page, across one of its two columns, and down a page.
_PAGE_CHARACTERS, _COLUMN_CHARACTERS, _PAGE_ROWS = 96, 58, 45
_NUMBER = re.compile(r"((?:< )?\d[\d,]*)(.*)")


def write(grid: Grid, note: str, caption: str | None, label: str | None) -> str:
    """Of two naming columns the first, which is long and repeats, becomes a heading over its rows."""
    if label is not None and not re.fullmatch(r"[\w:./+-]+", label):
        raise InputError(f"a LaTeX label has letters, digits and :./+-, unlike {label!r}")
    groups = [row[0].latex() if grid.names > 1 else "" for row in grid.body]
    grid = grid.only(list(range(grid.names - 1, len(grid.head))), names=1)
    page = (
        np.cumsum([1 + (group != before) for group, before in zip(groups, ["", *groups], strict=False)]) // _PAGE_ROWS
    )
    blocks = [(part, np.flatnonzero(page == at)) for part in grid.split(_PAGE_CHARACTERS) for at in np.unique(page)]
    tabulars = [_tabular(part, rows.tolist(), groups) for part, rows in blocks]
    if caption is None and label is None:
        return f"% {latex(note)}\n" + "\n\\par\\medskip\n".join(rf"\noindent{each}" for each in tabulars) + "\n"
    floats = []
    for number, ((part, _), tabular) in enumerate(zip(blocks, tabulars, strict=True)):
        kind = "table*" if sum(map(part.width, range(len(part.head)))) > _COLUMN_CHARACTERS else "table"
        words = "Continued." if number else f"{Text.authored(caption or '').latex()} {latex(note)}".strip()
        top = r"\addtocounter{table}{-1}" * bool(number) + rf"\caption{{{words}}}"
        top += rf"\label{{{label}}}" if label and not number else ""
        floats += [rf"\begin{{{kind}}}", r"\centering\footnotesize", top, r"\smallskip", tabular, rf"\end{{{kind}}}"]
    return "\n".join(floats) + "\n"


def _tabular(grid: Grid, rows: list[int], groups: list[str]) -> str:
    numeric = [i > 0 and any(_NUMBER.fullmatch(str(grid.body[row][i])) for row in rows) for i in range(len(grid.head))]
    head = []
    for heading, is_number in zip(grid.head, numeric, strict=True):
        side, stacked = "c" if is_number else "l", r" \\ ".join(line.latex() for line in heading_lines(heading))
        box = rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{stacked}\end{{tabular}}"
        head.append(rf"\multicolumn{{2}}{{c}}{{{box}}}" if is_number else box)
    sides = "".join("r@{}l" if is_number else "l" for is_number in numeric)
    lines = [rf"\begin{{tabular}}{{@{{}}{sides}@{{}}}}", r"\toprule", " & ".join(head) + r" \\", r"\midrule"]
    for row in rows:
        if groups[row] and (row == rows[0] or groups[row] != groups[row - 1]):
            lines.append(
                rf"\addlinespace\multicolumn{{{len(numeric) + sum(numeric)}}}{{@{{}}l}}{{\itshape {groups[row]}}} \\"
            )
        lines.append(" & ".join(map(_cell, grid.body[row], numeric, grid.marked[row])) + r" \\")
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}"])


def _cell(text: Text, in_numbers: bool, bold: bool) -> str:
    number = _NUMBER.fullmatch(str(text))
    if in_numbers and not number:
        return rf"\multicolumn{{2}}{{c}}{{{text.latex()}}}"
    halves = [latex(number[1]), re.sub("^ ", "~", latex(number[2]))] if in_numbers and number else [text.latex()]
    return "&".join(rf"\textbf{{{half}}}" if bold and half else half for half in halves)
