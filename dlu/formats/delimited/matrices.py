"""Matrices of distances, or of trips from origins to destinations: reading one from rows, and its graph."""

from typing import NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.formats.delimited.cell_text import typed_labels
from dlu.formats.delimited.header import names_both_ends
from dlu.formats.delimited.matrix_layouts import MatrixLayout, could_be_matrix_of_trips, find_layout, holds_values
from dlu.formats.delimited.rows import Row, Rows, width_of
from dlu.formats.delimited.splitting import LOOKAHEAD, DelimitedFile, split_rows
from dlu.formats.delimited.text_table import TextTable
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


def find_matrix(file: DelimitedFile, decimal: str | None, *, forced: bool, of_trips: bool) -> Matrix | None:
    """The matrix, if the rows have the shape of one, with a warning if that is a guess.

    `forced` means that the user says it is a matrix. Any other shape is then an error.
    """
    source = file.source
    table = file.table_rows()
    may_be_rectangle = forced or (of_trips and table.width > 3 and not names_both_ends(table[0].cells))
    if len(table) > table.width + LOOKAHEAD and not may_be_rectangle:
        return None
    rows = _without_size(list(table))
    line = rows[0].line
    layout = find_layout(rows, forced=forced, of_trips=of_trips, first_node=_first_node(source.graph))
    if layout is None:
        if forced:
            raise source.error(1, "matrix=true, but the rows and columns are not those of a matrix")
        if of_trips and could_be_matrix_of_trips(rows):
            remedy = "if this is an origin-destination matrix, set matrix=true"
            source.reading.record("layout", guess("each row is read as a pair", remedy), line)
        return None
    if not forced and not holds_values(layout):
        return None
    basis = basis_of(stated=forced, doubted=layout.guess is not None)
    taken = f"this is read as a matrix, and {layout.guess}"
    source.reading.record("layout", Choice(basis, "a matrix", taken, "if it is a list, set matrix=false"), line)
    _warn_of_short_row(file, layout)
    return _read_matrix(file, layout, line, decimal)


def _without_size(rows: list[Row]) -> list[Row]:
    """The rows below a first line `N` or `N N`, if there are N of them and the longest has N cells."""
    first, *rest = rows
    is_size = len(first.cells) <= 2 < len(rest) and set(first.cells) == {str(len(rest))} and width_of(rest) == len(rest)
    return rest if is_size else rows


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
    values = column.numbers(0, "entry", optional=True)

    for labels in (layout.down, layout.across):
        if len(set(labels)) < len(labels) or "" in labels:
            raise source.error(first_line, "a row or a column of the matrix has no label, or the label of another")
    warn_of_spellings(dict.fromkeys(layout.down + layout.across), source.reading)
    column.check_labels(layout.across, line_of=lambda _: first_line)
    column.check_labels(layout.down, line_of=lambda row: layout.body[row].line)
    last_labels = layout.down[-1:] + layout.across[-1:]
    # pandas calls the margins of a table `All`.
    column.warn_of_totals(Row(layout.body[-1].line, ["total"] if last_labels == ["All", "All"] else last_labels))
    down, across = typed_labels(layout.down, layout.across)
    return Matrix(down, across, values.reshape(len(down), width), np.array([row.line for row in layout.body]))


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
