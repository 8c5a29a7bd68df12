"""A table and its formats."""

import textwrap
from functools import cache
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from experiments.analysis.escaping import markdown
from experiments.analysis.labels import Label, as_text
from experiments.analysis.naming import Naming
from experiments.analysis.text import Text, joined, plain
from experiments.tables import latex
from experiments.tables.grid import Grid
from experiments.tables.markdown import markdown_table

_NOTE_WIDTH = 100


class Table:
    """What the functions of `experiments.tables` return. It prints as a table, in a notebook too.

    Attributes
    ----------
    data : pandas.DataFrame
        The numbers, with a row per value.
    note : str
        How they were worked out, and what a reader must know to believe them.
    verdicts : tuple of str
        What a `versus` table shows, in a sentence per method.
    instances : pandas.DataFrame
        For a `versus` table, a row per instance and method, with its `ratio` and `run_id`; otherwise empty.

    Examples
    --------
    >>> import experiments
    >>> frame = experiments.run("quickstart")
    >>> where = {"algorithm": "dlu2", "n": 64, "replicate": 1}
    >>> experiments.tables.relative_time(frame, value="fill_ins", columns="family", where=where)
    Method                grid
    DLU2, natural order   1.87
    DLU2, Markowitz      *1.00
    <BLANKLINE>
    Fill-ins over the best per instance: the geometric mean over those that the method solved, with
    Student's 95% interval. In bold: the best, and whatever is not shown to be behind it.
    """

    def __init__(
        self,
        *,
        data: pd.DataFrame,
        cells: pd.DataFrame,
        name_columns: int,
        note: str,
        naming: Naming,
        across: pd.DataFrame | None = None,
        bold: Any = None,
        verdicts: tuple[str, ...] = (),
        instances: pd.DataFrame | None = None,
        lines_are: str = "cases",
    ) -> None:
        """The first `name_columns` of `cells` hold labels, and the others text. `bold` has a flag per cell.

        If cases head those others, `across` has a row for each, with its label in each column of the frame that
        tells them apart. Otherwise the first column has the cases, or whatever else the `lines_are`.
        """
        self.data = data
        self.verdicts = verdicts
        self.instances = pd.DataFrame() if instances is None else instances
        self.name_columns = name_columns
        self._cells = cells
        self._naming = naming
        self._across = across
        self._bold = np.zeros(cells.shape, bool) if bold is None else bold
        cases = cells.iloc[:, :1] if across is None else across
        shown_apart = [naming.show_apart(cases[column]) for column in cases]
        self._cases = [list(texts) for texts in zip(*(texts for texts, _ in shown_apart), strict=True)]
        common = joined(", ", [piece for _, pieces in shown_apart for piece in pieces])
        self.note = f"{note} All {lines_are}: {common}.".lstrip() if str(common) else note

    @property
    def cells(self) -> pd.DataFrame:
        """The text of the cells, with methods and cases in the frame's own names."""
        return as_text(self._cells)

    def grid(self, transpose: bool = False) -> Grid:
        """The cells under their display names. Cases leave out what all have in common, which is in the note."""
        shown = cache(self._shown)
        head = list(map(shown, self._cells.columns))
        body = [list(map(shown, row)) for row in self._cells.to_numpy()]
        cases = [joined(", ", parts) for parts in self._cases]
        if self._across is None:
            body = [[case, *row[1:]] for case, row in zip(cases, body, strict=True)]
            grid = Grid(head, body, self.name_columns, self._bold)
            return grid.transposed([plain("")], [[each] for each in head[self.name_columns :]]) if transpose else grid
        grid = Grid([*head[: self.name_columns], *cases], body, self.name_columns, self._bold)
        if not transpose:
            return grid
        corner = list(map(self._naming.column, self._across))
        return grid.transposed(corner, [list(map(_under_heading, parts, corner)) for parts in self._cases])

    def _shown(self, cell: Label | Text | str) -> Text:
        return self._naming.show(cell) if isinstance(cell, Label) else plain("").plus(cell)

    def to_markdown(self, transpose: bool = False, notes: bool = True) -> str:
        """The table as Markdown, with its note below.

        Parameters
        ----------
        transpose : bool, default False
            Swap rows and columns.
        notes : bool, default True
            If false, `note` is left out.

        Returns
        -------
        str

        Examples
        --------
        >>> import experiments
        >>> table = experiments.tables.summary(experiments.run("quickstart"))
        >>> table.to_markdown().splitlines()[0]
        '| Case | Method | Comparisons | Fill-ins | Solve (ms) | Total (ms) |'
        """
        grid = self.grid(transpose)
        head = [heading.markdown() for heading in grid.head]
        body = grid.written(Text.markdown, bold="**{}**")
        table = markdown_table(head, body, grid.name_columns)
        return f"{table}\n{markdown(self.note)}\n" if notes else table

    def to_latex(
        self, caption: str | None = None, label: str | None = None, transpose: bool = False, notes: bool = True
    ) -> str:
        r"""The table as tabulars that need only `booktabs`, as many as it takes for each to fit a page.

        Parameters
        ----------
        caption, label : str, optional
            With either, the tabulars are floats, which span both columns of a page if they need to.
        transpose : bool, default False
            Swap rows and columns.
        notes : bool, default True
            If false, `note` is left out.

        Returns
        -------
        str

        Examples
        --------
        >>> import experiments
        >>> table = experiments.tables.summary(experiments.run("quickstart"))
        >>> r"\label{tab:counts}" in table.to_latex(caption="Counts and times.", label="tab:counts")
        True
        """
        return latex.write(self.grid(transpose), self.note if notes else "", caption, label)

    def __repr__(self) -> str:
        """Plain text, in which a star stands for bold."""
        grid = self.grid()
        rows = [list(map(str, grid.head)), *grid.written(str, bold="*{}")]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        sides = ["<" if column < grid.name_columns else ">" for column in range(len(widths))]
        lines = [
            "  ".join(f"{cell:{side}{width}}" for cell, side, width in zip(row, sides, widths, strict=True))
            for row in rows
        ]
        return "\n".join([*lines, "", textwrap.fill(self.note, _NOTE_WIDTH)]).rstrip()

    def _repr_markdown_(self) -> str:
        return self.to_markdown()

    def _repr_html_(self) -> str:
        grid = self.grid()
        body = grid.written(lambda cell: escape(str(cell)), bold="<b>{}</b>")
        cells = pd.DataFrame(body, columns=[escape(str(heading)) for heading in grid.head])
        with pd.option_context("display.max_colwidth", None):
            return f"{cells.to_html(index=False, escape=False)}\n<p>{escape(self.note)}</p>"


def _under_heading(name: Text, heading: Text) -> Text:
    """Under "Pairs", "100 pairs" is "100"."""
    if not name.pieces[0][:1].isdigit():
        return name
    return Text((*name.pieces[:-1], name.pieces[-1].removesuffix(f" {heading}".lower())))
