"""A table and its formats."""

import textwrap
from dataclasses import dataclass

import pandas as pd

from experiments.escaping import latex, markdown

_PAGE_CHARACTERS = 96
_PAGE_ROWS = 45
_HEADING_CHARACTERS = 17


@dataclass(frozen=True)
class Table:
    """`data` holds the numbers, a row per value; `cells` the text, whose first `labels` columns name a row."""

    data: pd.DataFrame
    cells: pd.DataFrame
    labels: int
    note: str

    def to_markdown(self) -> str:
        rule = ["---"] * self.labels + ["---:"] * (self.cells.shape[1] - self.labels)
        head, *body = ([markdown(cell) for cell in row] for row in [self.cells.columns, *self.cells.to_numpy()])
        return "".join(f"| {' | '.join(row)} |\n" for row in [head, rule, *body]) + f"\n{markdown(self.note)}\n"

    def to_latex(self) -> str:
        """Tabulars that need only `booktabs`: as many as it takes for each to fit a page in `\\footnotesize`."""
        blocks = [
            self._tabular(self.cells.iloc[first : first + _PAGE_ROWS, columns])
            for columns in self._column_groups()
            for first in range(0, len(self.cells), _PAGE_ROWS)
        ]
        return f"% {latex(self.note)}\n" + "\n\\par\\medskip\n".join(blocks) + "\n"

    def _repr_markdown_(self) -> str:
        return self.to_markdown()

    def _column_groups(self) -> list[list[int]]:
        widths = [
            3 + max(map(len, [*_heading(name), *self.cells.iloc[:, i]])) for i, name in enumerate(self.cells.columns)
        ]
        groups = [list(range(self.labels))]
        for column in range(self.labels, len(widths)):
            if len(groups[-1]) > self.labels and sum(widths[i] for i in [*groups[-1], column]) > _PAGE_CHARACTERS:
                groups.append(list(range(self.labels)))
            groups[-1].append(column)
        return groups

    def _tabular(self, cells: pd.DataFrame) -> str:
        sides = "l" * self.labels + "r" * (cells.shape[1] - self.labels)
        stacked = (r" \\ ".join(map(latex, _heading(name))) for name in cells.columns)
        head = [
            rf"\begin{{tabular}}[b]{{@{{}}{s}@{{}}}}{text}\end{{tabular}}"
            for s, text in zip(sides, stacked, strict=True)
        ]
        body = [" & ".join(map(latex, row)) + r" \\" for row in cells.to_numpy()]
        top = [rf"\noindent\begin{{tabular}}{{@{{}}{sides}@{{}}}}", r"\toprule", " & ".join(head) + r" \\", r"\midrule"]
        return "\n".join([*top, *body, r"\bottomrule", r"\end{tabular}"])


def _heading(name: str) -> list[str]:
    return textwrap.wrap(name.replace("(", " (").replace("  ", " "), _HEADING_CHARACTERS, break_long_words=False) or [
        ""
    ]
