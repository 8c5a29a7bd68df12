"""A table and its formats."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from experiments.analysis.escaping import markdown
from experiments.analysis.naming import Naming, Text, plain
from experiments.tables import latex
from experiments.tables.grid import Grid


@dataclass(frozen=True)
class Table:
    """`data` holds the numbers, a row per value, and `cells` the text in the frame's own names.

    The first columns of `cells` name a row, by values of the frame's columns `rows`. The others are headed by values
    of the column `across`, if there is one. `marked` says which cells are bold; `verdicts` is what the table shows.
    """

    data: pd.DataFrame
    cells: pd.DataFrame
    rows: tuple[str, ...]
    note: str
    naming: Naming = field(default_factory=Naming)
    across: str | None = None
    marked: Any = None
    verdicts: tuple[str, ...] = ()

    def grid(self, transpose: bool = False) -> Grid:
        """The cells under their display names."""
        names = len(self.rows)
        head: list[Text] = [plain(name) for name in self.cells.columns]
        if self.across:
            head[names:] = (self.naming.value(name, self.across) for name in self.cells.columns[names:])
        body = [
            [*map(self.naming.value, row[:names], self.rows), *map(plain, row[names:])] for row in self.cells.to_numpy()
        ]
        marked = np.zeros(self.cells.shape, bool) if self.marked is None else self.marked
        grid = Grid(head, body, names, marked)
        if not transpose:
            return grid
        corner = self.naming.column(self.across) if self.across else plain("")
        return replace(turned := grid.transposed(), head=[corner, *turned.head[1:]])

    def to_markdown(self, transpose: bool = False) -> str:
        grid = self.grid(transpose)
        rule = ["---"] * grid.names + ["---:"] * (len(grid.head) - grid.names)
        body = (
            [f"**{cell.markdown()}**" if bold else cell.markdown() for cell, bold in zip(row, marks, strict=True)]
            for row, marks in zip(grid.body, grid.marked, strict=True)
        )
        lines = [[cell.markdown() for cell in grid.head], rule, *body]
        return "".join(f"| {' | '.join(line)} |\n" for line in lines) + f"\n{markdown(self.note)}\n"

    def to_latex(self, caption: str | None = None, label: str | None = None, transpose: bool = False) -> str:
        """Tabulars that need only `booktabs`, as many as it takes for each to fit a page.

        With a caption or a label they are floats, and span both columns of a page if they need to.
        """
        return latex.write(self.grid(transpose), self.note, caption, label)

    def _repr_markdown_(self) -> str:
        return self.to_markdown()
