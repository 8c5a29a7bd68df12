"""Delimited text that is a matrix: of distances, or of trips from origins to destinations."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.formats.registry import as_typed
from dlu.formats.spreadsheet import Rows, Sheet, is_blank, is_numeric, names_both_ends
from dlu.model.graph import Graph, from_columns
from dlu.tabular.table import warn_of_spellings


class Matrix(NamedTuple):
    """The labels down and across, the values with NaN for an empty cell, and the line of each row."""

    down: Array
    across: Array
    values: Array
    lines: Array


def find_matrix(found: Rows, decimal: str | None, forced: bool, of_trips: bool) -> Matrix | None:
    """The matrix, if the rows have the shape of one; with a warning if that is a guess."""
    rows, source = found.table(), found.source
    (line, first), rest = rows[0], rows[1:]
    width, sides = max(len(cells) for _, cells in rows), [cells[0] for _, cells in rest]
    if names_both_ends(first) and not forced and set(first[1:]) != set(sides):
        return None
    corner = len(first) == width and (not first[0] or not is_numeric(first[0]))
    one_short = len(first) == width - 1 == len(rest)  # R writes no corner
    across, guess = first[1:] if corner else first, None
    if (corner or one_short) and len(sides) > 1 and len(across) == len(sides) and set(across) == set(sides):
        body, down = [(at, cells[1:]) for at, cells in rest], sides
        if across == ["0", "1", "2"][: len(across)] and not _hollow(body):
            guess = "it could also be a list with pandas' index and numbers for a header"
        elif corner and all(map(is_numeric, across)) and _like_its_diagonal(first[0], body):
            guess = "its first row and column are taken for labels, not values"
    elif (corner or one_short) and len(across) == len(sides) > 2 and _hollow([(at, cells[1:]) for at, cells in rest]):
        body, down, across = [(at, cells[1:]) for at, cells in rest], sides, sides
        guess = "its columns are taken to be in the order of its rows"
    elif corner and rest and (forced or (of_trips and len(across) > 2 and _like_labels(across, sides, first[0]))):
        body, down, guess = [(at, cells[1:]) for at, cells in rest], sides, "origins run down and destinations across"
    elif len(first) == width == len(rest) and width > 2 and all(first) and _hollow(rest):
        body, down, across, guess = rest, first, first, "its first row names the nodes"
    elif width == len(rows) and (forced or (width > 2 and (_hollow(rows) or (width > 3 and of_trips)))):
        down = across = list(map(str, range(width)))
        body, guess = rows, f"its nodes are 0 to {width - 1}"
    else:
        if width == len(rows) > 2 and of_trips and all(is_numeric(cell) for _, cells in rows for cell in cells):
            source.warn(line, "each row is read as a pair; if this is an origin-destination matrix, set matrix=true")
        return None
    if not forced and not all(is_blank(cell) or is_numeric(cell) for _, cells in body for cell in cells):
        return None
    if guess and not forced:
        source.warn(line, f"this is read as a matrix, and {guess}; if it is a list, set matrix=false")
    cells = [(at, [cell]) for at, row in body for cell in [*row, *[""] * len(across)][: len(across)]]
    values = Sheet(source, found.delimiter, line, [""], cells, decimal).numbers(0, "entry", optional=True)
    for labels in (down, across):
        if len(set(labels)) < len(labels) or "" in labels:
            raise source.error(line, "a row or a column of the matrix has no label, or the label of another")
    source.notes["format"] += ", a matrix"
    warn_of_spellings([*down, *across], lambda cause: source.warn(line, cause))
    typed = as_typed(down, across)
    return Matrix(typed[0], typed[1], values.reshape(len(down), len(across)), np.array([at for at, _ in body]))


def _hollow(rows: list[tuple[int, list[str]]]) -> bool:
    """Whether the diagonal holds only zeros, infinities or nothing."""
    diagonal = [cells[i] if i < len(cells) else "" for i, (_, cells) in enumerate(rows)]
    return all(
        is_blank(cell) or cell.lower() == "inf" or not cell.lower().split("e")[0].strip("0.,") for cell in diagonal
    )


def _like_its_diagonal(corner: str, body: list[tuple[int, list[str]]]) -> bool:
    """A symmetric matrix without labels also has its first row for its first column."""
    diagonal = {cells[i] if i < len(cells) else "" for i, (_, cells) in enumerate(body)}
    return diagonal == {corner} or (bool(corner) and not re.fullmatch(r"[^\W\d][\w ]*", corner))


def _like_labels(across: list[str], down: list[str], corner: str) -> bool:
    """Whether a header could be destinations, and not the names of a list's columns or pandas' numbers for them."""
    if all(map(is_numeric, across)):
        return not (across[0] == down[0] == "0" and len(across) == 3)
    return bool(set(across) & set(down)) or (not corner and not any(map(is_numeric, down)))


def graph_of_matrix(matrix: Matrix, directed: bool | None, warn: Callable[[str], None]) -> Graph:
    """An empty cell or `inf` is no arc. Nor is a zero, unless the matrix marks missing arcs in one of those ways."""
    values, loops = matrix.values, matrix.down[:, None] == matrix.across[None, :]
    present = np.isfinite(values) & ~(loops & (values == 0))
    if (zeros := present & (values == 0)).any():
        marked = not np.isfinite(values[~loops]).all()
        warn(f"the matrix's {zeros.sum():,} zeros off the diagonal are read as {'arcs' if marked else 'no arc'}")
        present &= marked | ~zeros
    if set(values[values < 0].tolist()) == {-1}:
        warn("-1 in the matrix is read as a length; write inf, or nothing, where there is no arc")
    s, t = np.nonzero(present)
    nodes = dict.fromkeys([*matrix.down.tolist(), *matrix.across.tolist()])
    return from_columns(matrix.down[s], matrix.across[t], values[s, t], nodes, directed=directed is not False)
