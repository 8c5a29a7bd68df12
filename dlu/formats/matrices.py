"""Matrices of distances, or of trips from origins to destinations: reading one from rows, and its graph."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.formats.cells import is_blank, is_numeric, typed_labels
from dlu.formats.matrix_layouts import MatrixLayout, could_be_matrix_of_trips, find_layout
from dlu.formats.rows import DelimitedFile, Row
from dlu.formats.sheet import Sheet
from dlu.model.graph import Graph, from_columns
from dlu.tabular.spellings import warn_of_spellings


class Matrix(NamedTuple):
    """The labels down and across, the values with NaN for an empty cell, and the line of each row."""

    down: Array
    across: Array
    values: Array
    lines: Array


def find_matrix(file: DelimitedFile, decimal: str | None, *, forced: bool, of_trips: bool) -> Matrix | None:
    """The matrix, if the rows have the shape of one, with a warning if that is a guess.

    `forced` means that the user says it is a matrix. Any other shape is then an error.
    """
    source = file.source
    rows = file.table_rows()
    line = rows[0].line
    layout = find_layout(rows, forced=forced, of_trips=of_trips)
    if layout is None:
        if forced:
            raise source.error(1, "matrix=true, but the rows and columns are not those of a matrix")
        if of_trips and could_be_matrix_of_trips(rows):
            source.warn(line, "each row is read as a pair; if this is an origin-destination matrix, set matrix=true")
        return None
    if not forced:
        if not all(is_blank(cell) or is_numeric(cell) for row in layout.body for cell in row.cells):
            return None
        if layout.guess:
            source.warn(line, f"this is read as a matrix, and {layout.guess}; if it is a list, set matrix=false")
    return _read_matrix(file, layout, line, decimal)


def _read_matrix(file: DelimitedFile, layout: MatrixLayout, first_line: int, decimal: str | None) -> Matrix:
    source = file.source
    width = len(layout.across)
    # The entries are read as one long column, so that they share one decimal mark.
    entries = [Row(row.line, [cell]) for row in layout.body for cell in row.padded(width).cells[:width]]
    column = Sheet(source, file.delimiter, first_line, names=[""], rows=entries, decimal=decimal)
    values = column.numbers(0, "entry", optional=True)

    for labels in (layout.down, layout.across):
        if len(set(labels)) < len(labels) or "" in labels:
            raise source.error(first_line, "a row or a column of the matrix has no label, or the label of another")
    source.notes["format"] += ", a matrix"
    warn_of_spellings(layout.down + layout.across, lambda cause: source.warn(first_line, cause))
    down, across = typed_labels(layout.down, layout.across)
    return Matrix(down, across, values.reshape(len(down), width), np.array([row.line for row in layout.body]))


def graph_of_matrix(matrix: Matrix, warn: Callable[[str], None], *, directed: bool | None) -> Graph:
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
        warn(f"the matrix's {zeros.sum():,} zeros off the diagonal are read as {meaning}")
    if set(values[values < 0].tolist()) == {-1}:
        warn("-1 in the matrix is read as a length; write inf, or nothing, where there is no arc")
    rows, columns = np.nonzero(is_arc)
    nodes = dict.fromkeys([*matrix.down.tolist(), *matrix.across.tolist()])
    return from_columns(
        matrix.down[rows], matrix.across[columns], values[rows, columns], nodes, directed=directed is not False
    )
