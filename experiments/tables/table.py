"""A table and its formats."""

import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from experiments.analysis.escaping import latex, markdown
from experiments.analysis.selection import spaced

_PAGE_CHARACTERS = 96
_PAGE_ROWS = 45
_HEADING_CHARACTERS = 17


@dataclass(frozen=True)
class Table:
    """`data` holds the numbers, a row per value; `cells` the text, whose first `labels` columns name a row.

    `marked` says which cells are bold.
    """

    data: pd.DataFrame
    cells: pd.DataFrame
    labels: int
    note: str
    marked: Any = None

    def _escaped(self, escape: Callable[[Any], str], bold: str) -> pd.DataFrame:
        text = self.cells.map(escape)
        return text if self.marked is None else text.mask(self.marked, text.map(bold.format))

    def to_markdown(self) -> str:
        rule = ["---"] * self.labels + ["---:"] * (self.cells.shape[1] - self.labels)
        head, body = list(map(markdown, self.cells.columns)), self._escaped(markdown, "**{}**").to_numpy()
        return "".join(f"| {' | '.join(row)} |\n" for row in [head, rule, *body]) + f"\n{markdown(self.note)}\n"

    def to_latex(self) -> str:
        """Tabulars that need only `booktabs`: as many as it takes for each to fit a page in `\\footnotesize`.

        Of two label columns the first, which is long and repeats, becomes a heading over its rows.
        """
        cells = self.cells.iloc[:, self.labels - 1 :]
        groups = self.cells.iloc[:, 0] if self.labels > 1 else pd.Series("", cells.index)
        page = (1 + (groups != groups.shift())).cumsum() // _PAGE_ROWS
        blocks = [
            _tabular(rows.iloc[:, columns], groups[rows.index])
            for columns in _column_groups(cells)
            for _, rows in self._escaped(latex, r"\textbf{{{}}}").iloc[:, self.labels - 1 :].groupby(page)
        ]
        return f"% {latex(self.note)}\n" + "\n\\par\\medskip\n".join(blocks) + "\n"

    def _repr_markdown_(self) -> str:
        return self.to_markdown()


def _column_groups(cells: pd.DataFrame) -> list[list[int]]:
    """The columns of each tabular; the first is in all of them."""
    widths = [3 + max(map(len, [*_heading(name), *cells.iloc[:, i]])) for i, name in enumerate(cells.columns)]
    groups = [[0]]
    for column in range(1, len(widths)):
        if len(groups[-1]) > 1 and sum(widths[i] for i in [*groups[-1], column]) > _PAGE_CHARACTERS:
            groups.append([0])
        groups[-1].append(column)
    return groups


def _tabular(cells: pd.DataFrame, groups: pd.Series) -> str:
    sides = "l" + "r" * (cells.shape[1] - 1)
    stacked = (r" \\ ".join(map(latex, _heading(name))) for name in cells.columns)
    head = [
        rf"\begin{{tabular}}[b]{{@{{}}{s}@{{}}}}{text}\end{{tabular}}" for s, text in zip(sides, stacked, strict=True)
    ]
    lines = [rf"\noindent\begin{{tabular}}{{@{{}}{sides}@{{}}}}", r"\toprule", " & ".join(head) + r" \\", r"\midrule"]
    for row, group, previous in zip(cells.to_numpy(), groups, groups.shift(), strict=True):
        if group and group != previous:
            lines.append(rf"\addlinespace\multicolumn{{{len(sides)}}}{{@{{}}l}}{{\itshape {latex(group)}}} \\")
        lines.append(" & ".join(row) + r" \\")
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}"])


def _heading(name: str) -> list[str]:
    return textwrap.wrap(spaced(name), _HEADING_CHARACTERS, break_long_words=False) or [""]
