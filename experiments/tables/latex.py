"""A grid as LaTeX. A column of numbers is two columns that meet at the decimal point."""

import re

from dlu.base.errors import InputError
from experiments.analysis.escaping import latex
from experiments.analysis.text import Text, followed_by
from experiments.tables import fitting
from experiments.tables.grid import Grid

_NUMBER = re.compile(r"((?:< |\+)?\d[\d,]*)(.*)")  # its whole part, and the rest of the cell


def write(grid: Grid, note: str, caption: str | None, label: str | None) -> str:
    """One tabular if it can be made to fit a page, and otherwise several."""
    if label is not None and not re.fullmatch(r"[\w:./+-]+", label):
        raise InputError(f"a LaTeX label has letters, digits and :./+-, unlike {label!r}")
    authors_words = followed_by(caption, note).removesuffix(note)
    words = Text.authored(authors_words).plus(note).latex()
    parts = fitting.tabulars(grid, caption=words)
    tabulars = list(map(_tabular, parts))
    if caption is None and label is None:
        comment = f"% {words}\n" if note else ""
        return comment + "\n\\par\\medskip\n".join(rf"\noindent{each}" for each in tabulars) + "\n"
    top = rf"\caption{{{words}}}" + (rf"\label{{{label}}}" if label else "")
    lines = []
    for part, tabular in zip(parts, tabulars, strict=True):
        is_wide = part.grid.width() > fitting.COLUMN_CHARACTERS
        kind = "table*" if is_wide else "table"
        lines += [rf"\begin{{{kind}}}", r"\centering\footnotesize", top, r"\smallskip", tabular, rf"\end{{{kind}}}"]
        top = r"\addtocounter{table}{-1}\caption{Continued.}"
    return "\n".join(lines) + "\n"


def _tabular(part: fitting.Tabular) -> str:
    grid = part.grid
    rows = [row for block in part.blocks for row in block.rows]
    numeric = [
        column >= grid.name_columns and any(_NUMBER.fullmatch(str(grid.body[row][column])) for row in rows)
        for column in range(len(grid.head))
    ]
    sides = "".join("r@{}l" if is_numeric else "l" for is_numeric in numeric)
    all_columns = len(numeric) + sum(numeric)
    head = " & ".join(_heading(grid.heading(column), is_numeric) for column, is_numeric in enumerate(numeric))
    lines = [rf"\begin{{tabular}}{{@{{}}{sides}@{{}}}}", r"\toprule", head + r" \\", r"\midrule"]
    for block in part.blocks:
        if block is not part.blocks[0]:
            lines.append(r"\addlinespace[2pt]" if block.subheading is None or grid.tight else r"\addlinespace")
        if block.subheading is not None:
            lines.append(rf"\multicolumn{{{all_columns}}}{{@{{}}l}}{{\itshape {block.subheading.latex()}}} \\")
        lines += [" & ".join(map(_cell, grid.body[row], numeric, grid.bold[row])) + r" \\" for row in block.rows]
    tabular = "\n".join([*lines, r"\bottomrule", r"\end{tabular}"])
    if not grid.tight:
        return tabular
    size = r"\scriptsize" if part.small else r"\renewcommand{\arraystretch}{0.9}"
    return rf"{{{size}\setlength{{\tabcolsep}}{{3pt}}{tabular}}}"


def _heading(lines: list[Text], is_numeric: bool) -> str:
    """Set flush left, since LaTeX puts the numbers at the left of a heading that is wider than they are."""
    stacked = r" \\ ".join(line.latex() for line in lines)
    box = rf"\begin{{tabular}}[b]{{@{{}}l@{{}}}}{stacked}\end{{tabular}}"
    return rf"\multicolumn{{2}}{{l}}{{{box}}}" if is_numeric else box


def _cell(text: Text, in_numeric_column: bool, bold: bool) -> str:
    number = _NUMBER.fullmatch(str(text))
    if not in_numeric_column:
        halves = [text.latex()]
    elif number:
        halves = [latex(number[1]), re.sub("^ ", "~", latex(number[2]))]
    else:
        return rf"\multicolumn{{2}}{{l}}{{{text.latex()}}}"
    return "&".join(rf"\textbf{{{half}}}" if bold and half else half for half in halves)
