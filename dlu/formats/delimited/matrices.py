"""Matrices of distances, or of trips from origins to destinations: reading one from rows, and its graph."""

from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.formats.delimited.cell_text import counts_from, typed_labels
from dlu.formats.delimited.header import names_both_ends
from dlu.formats.delimited.margins import (
    holds_sums,
    labels_totals,
    pivot_table_in,
    without_pivot_headings,
    without_size,
    without_totals,
)
from dlu.formats.delimited.matrix_layouts import (
    LIST_WIDTH,
    MatrixLayout,
    could_be_matrix,
    could_have_labels,
    find_layout,
)
from dlu.formats.delimited.rows import Row, Rows, width_of
from dlu.formats.delimited.splitting import LOOKAHEAD, DelimitedFile, split_rows
from dlu.formats.delimited.text_table import TextTable
from dlu.formats.source import shorten
from dlu.model.graph import Graph, from_columns, labels_of
from dlu.tabular.choices import Choice, Reading, basis_of, guess
from dlu.tabular.spellings import warn_of_spellings


class Matrix(NamedTuple):
    """The labels down and across, the values with NaN for an empty cell, and the line of each row."""

    down: Array
    across: Array
    values: Array
    lines: Array
    places: Array | None = None  # per value, its place in the file, unless that runs row by row


def find_matrix(
    file: DelimitedFile, decimal: str | None, *, forced: bool, of_trips: bool, header: bool | None
) -> Matrix | None:
    """The matrix, if the rows have the shape of one, with a warning if that is a guess.

    `forced` means that the user says it is a matrix. Any other shape is then an error. `header` is the user's option.
    """
    source = file.source
    table = file.table_rows()
    caption = pivot_table_in(table.first(LOOKAHEAD))
    is_sure = forced or caption is not None
    may_be_rectangle = is_sure or (of_trips and table.width > LIST_WIDTH and not names_both_ends(table[0].cells))
    if len(table) > table.width + LOOKAHEAD and not may_be_rectangle:
        return None
    whole = without_pivot_headings(without_size(list(table.after(caption or 0))))
    rows, totals = without_totals(whole)
    line = rows[0].line
    find = partial(find_layout, forced=is_sure, of_trips=of_trips, first_node=_first_node(source.graph), header=header)
    layout = find(rows)
    if layout is None and totals:
        layout, totals = find(whole), None
    if layout is None:
        if forced:
            cause = "matrix=true, but the rows and columns are not those of a matrix"
            raise source.error(1, f"{cause}; if it has labels around a number in the corner, add header=true")
        if could_be_matrix(rows, of_trips=of_trips):
            taken = f"each row is read as {'a pair' if of_trips else 'an arc'}"
            remedy = "if this is a matrix, set matrix=true, and if not, matrix=false"
            source.reading.record("layout", guess(taken, remedy), line)
        return None
    basis = basis_of(stated=forced, doubted=layout.guess is not None)
    taken = f"this is read as a matrix, and {layout.guess}"
    source.reading.record("layout", Choice(basis, "a matrix", taken, "if it is a list, set matrix=false"), line)
    if totals:
        taken = f"what is labelled {totals!r} is passed over as totals"
        source.reading.record("margins", guess(taken, "delete them, or if that is a node, rename it"))
    if layout.body is rows and header is None and could_have_labels(rows) and (not forced or _counts_on(rows[0])):
        taken = "its first row and column are read as values, though they could be labels"
        remedy = "set matrix=true, with header=true if they are labels and header=false if not"
        source.reading.record("corner", guess(taken, remedy), line)
    _warn_of_short_row(file, layout)
    return _read_matrix(file, layout, line, decimal)


def _counts_on(first_row: Row) -> bool:
    return counts_from(int(first_row.cells[1]), first_row.cells[1:])


def _warn_of_short_row(file: DelimitedFile, layout: MatrixLayout) -> None:
    """In text, a row that ends early may have lost any of its cells. A workbook keeps each in its column."""
    rows = [row for row in split_rows(file.source, file.delimiter) if row.line >= layout.body[0].line]
    width = width_of(rows)
    short = next((row for row in rows if row.written < width), None)
    if short is not None and file.source.name != ".xlsx":
        taken = f"this row has {short.written} of {width} cells, and the missing ones are taken to be its last"
        file.source.reading.record("short row", guess(taken, "write every cell, or its delimiter"), short.line)


def _first_node(graph: Graph | None) -> int:
    """The number of the first row of a matrix without labels: 1 if the graph has such a node and no node 0."""
    if graph is None:
        return 0
    has_zero, has_one = labels_of(graph).positions(np.array([0, 1]), by_text=True) >= 0
    return 1 if has_one and not has_zero else 0


def _read_matrix(file: DelimitedFile, layout: MatrixLayout, first_line: int, decimal: str | None) -> Matrix:
    source = file.source
    width = len(layout.across)
    # The entries are read as one long column, so that they share one decimal mark.
    entries = [Row(row.line, [cell]) for row in layout.body for cell in row.padded(width).cells[:width]]
    column = TextTable(source, file.delimiter, first_line, names=[""], rows=Rows(entries), decimal=decimal)
    values = column.numbers(0, "entry", optional=True).reshape(len(layout.body), width)

    for labels in (layout.down, layout.across):
        if len(set(labels)) < len(labels) or "" in labels:
            cause = "a row or a column of the matrix has no label, or the label of another"
            raise source.error(first_line, f"{cause}; if it holds totals, delete it")
    _warn_of_totals(source.reading, layout, values)
    warn_of_spellings(dict.fromkeys(layout.down + layout.across), source.reading)
    column.check_labels(layout.across, line_of=lambda _: first_line)
    column.check_labels(layout.down, line_of=lambda row: layout.body[row].line)
    down, across = typed_labels(layout.down, layout.across)
    return Matrix(down, across, values, np.array([row.line for row in layout.body]))


def _warn_of_totals(reading: Reading, layout: MatrixLayout, values: Array) -> None:
    """Warn of an outer row or column that is kept, though its label or its values are like totals."""
    sides = (("column", layout.across, values), ("row", layout.down, values.T))
    for (what, labels, columns), (place, at) in product(sides, (("last", -1), ("first", 0))):
        if labels and (holds_sums(columns, at) or labels_totals(labels[at])):
            taken = f"the {place} {what}, {shorten(labels[at])}, is read like the others"
            reading.record("totals", guess(taken, "if it holds totals, delete it"))
            return


def graph_of_matrix(matrix: Matrix, reading: Reading, *, directed: bool | None) -> Graph:
    """An empty cell or `inf` is no arc. Nor is a zero, unless the matrix marks missing arcs in one of those ways."""
    values = matrix.values
    off_diagonal = matrix.down[:, None] != matrix.across[None, :]
    is_arc = np.isfinite(values) & (values != 0)
    zeros = off_diagonal & (values == 0)
    if zeros.any():
        marks_missing_arcs = not np.isfinite(values[off_diagonal]).all()
        if marks_missing_arcs:
            is_arc |= zeros
        meaning = "arcs" if marks_missing_arcs else "no arc"
        taken = f"the matrix's {zeros.sum():,} zeros off the diagonal are read as {meaning}"
        reading.record("zeros", guess(taken, "a zero is an arc only if inf, or nothing, marks the missing arcs"))
    if set(values[values < 0].tolist()) == {-1}:
        remedy = "write inf, or nothing, where there is no arc"
        reading.record("minus one", guess("-1 in the matrix is read as a length", remedy))
    rows, columns = np.nonzero(is_arc)
    if matrix.places is not None:
        as_in_file = np.argsort(matrix.places[rows, columns])
        rows, columns = rows[as_in_file], columns[as_in_file]
    nodes = dict.fromkeys([*matrix.down.tolist(), *matrix.across.tolist()])
    return from_columns(
        matrix.down[rows], matrix.across[columns], values[rows, columns], nodes, directed=directed is not False
    )


def warn_of_triangle(matrix: Matrix, reading: Reading) -> None:
    """A table of distances is often written as one triangle. A graph without cycles looks the same."""
    size = len(matrix.down)
    if size < 3 or not np.array_equal(matrix.down, matrix.across):
        return
    is_filled = ~np.isnan(matrix.values) & (matrix.values != 0)
    sides = {"above": np.triu(is_filled, 1).any(), "below": np.tril(is_filled, -1).any()}
    filled_sides = [side for side, is_used in sides.items() if is_used]
    if len(filled_sides) == 1:
        taken = f"only the triangle {filled_sides[0]} the diagonal has lengths, and each is read as one way"
        reading.record("triangle", guess(taken, "set directed=false if they hold both ways, or else directed=true"))
