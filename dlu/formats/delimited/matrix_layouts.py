"""The ways in which rows of cells can be a matrix, and how each is told from a list of links or pairs."""

import re
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dlu.formats.delimited.cell_text import (
    counts_from,
    is_blank,
    is_failed_formula,
    is_numeric,
    is_zero,
    with_plain_signs,
)
from dlu.formats.delimited.header import names_both_ends
from dlu.formats.delimited.rows import Row, width_of
from dlu.formats.source import is_whole_number
from dlu.tabular.roles import SOURCE, plain

LIST_WIDTH = 3  # A list has two ends and a value, so a table that is no wider could be one.
_SMALLEST_GUESS = 3  # With fewer rows, a zero diagonal is too likely to be chance.
_MOST_FAULTS = 0.25  # the share of a matrix's cells that may be text, to be reported as faults
_PANDAS_LIST_HEADERS = (["0", "1"], ["0", "1", "2"])  # pandas writes these above a list whose columns have no names.
_FOR_NO_ARC = ("-1", "999", "9999", "99999", "999999", "1000000")
_FRACTION = re.compile(r"\d*[.,]\d*[1-9]\d*")
_WORDS = re.compile(r"[^\W\d][\w ]*")  # A letter comes first, and then letters, digits or spaces.


class MatrixLayout(NamedTuple):
    """The labels down and across, and the rows of values. `guess` words what was assumed, if anything was."""

    down: list[str]
    across: list[str]
    body: list[Row]
    guess: str | None


class _Grid:
    """Rows seen as a matrix with its labels in the first row and the first column, whether or not they are one."""

    def __init__(self, rows: list[Row], *, has_labels: bool = False) -> None:
        self.first_row = rows[0].cells
        self.other_rows = rows[1:]
        self.width = width_of(rows)
        self.corner = self.first_row[0]
        is_zero_among_names = is_zero(self.corner) and not any(map(_is_value, self.first_row[1:]))
        may_be_corner = has_labels or is_zero_among_names or not is_numeric(self.corner)
        self.has_corner = len(self.first_row) == self.width and may_be_corner
        self.across = self.first_row[1:] if self.has_corner else self.first_row
        self.down = [row.cells[0] for row in self.other_rows]

    @property
    def is_labelled_square(self) -> bool:
        corner_left_out = len(self.first_row) == self.width - 1  # R writes no corner.
        return (self.has_corner or corner_left_out) and len(self.across) == len(self.down)

    @cached_property
    def body(self) -> list[Row]:
        return [row.without_first_cell() for row in self.other_rows]


def find_layout(
    rows: list[Row], *, forced: bool, of_trips: bool, first_node: int, header: bool | None
) -> MatrixLayout | None:
    """The first layout that fits. Without labels, the nodes count from `first_node`.

    `forced` means that the user says it is a matrix, which needs less evidence. With `header` the user says too that
    its first row holds labels.
    """
    grid = _Grid(rows, has_labels=bool(header))
    has_list_header = names_both_ends(grid.first_row) and set(grid.first_row[1:]) != set(grid.down)
    if has_list_header and not forced:
        return None
    layout = _same_labels_down_and_across(grid)
    if layout is not None:
        return layout if forced or _holds_values(layout, most_faults=1) else None
    layout = (
        _other_labels_across(grid, of_trips=of_trips)
        or _origins_and_destinations(grid, forced=forced, of_trips=of_trips)
        or _labels_only_across(grid)
        or _no_labels(rows, first_node, forced=forced, of_trips=of_trips)
    )
    return layout if layout is None or forced or _holds_values(layout, _MOST_FAULTS) else None


def _holds_values(layout: MatrixLayout, most_faults: float) -> bool:
    """Whether the body holds numbers, but for a share of faults. A whole row or column of text belongs to a list."""
    is_text = np.array([[not _is_value(cell) for cell in cells] for cells in _square(layout.body, len(layout.across))])
    has_line_of_text = is_text.all(axis=0).any() or is_text.all(axis=1).any()
    return not has_line_of_text and is_text.mean() <= most_faults


def _square(rows: list[Row], width: int) -> list[list[str]]:
    return [row.padded(width).cells[:width] for row in rows]


def _is_value(cell: str) -> bool:
    return is_blank(cell) or is_numeric(cell) or is_failed_formula(cell)


def could_be_matrix(rows: list[Row], *, of_trips: bool) -> bool:
    """Whether rows that fit no layout are still like a matrix, and would be read as a list without an error."""
    corner, *across = rows[0].cells
    may_be_corner = (is_zero(corner) and len(across) >= LIST_WIDTH) or plain(corner) in SOURCE.usual_names
    if of_trips and may_be_corner and _are_distinct_numbers(across):
        return True
    body = rows[1:] if len(rows) > LIST_WIDTH == width_of(rows) and not of_trips else rows
    if len(body) < _SMALLEST_GUESS or width_of(body) != len(body) or names_both_ends(rows[0].cells):
        return False
    if not all(is_numeric(cell) for row in body for cell in row.cells):
        return False
    if of_trips or len(body) > LIST_WIDTH:
        return of_trips  # As a list of arcs, a wider one is refused.
    first, *others = _diagonal(body)
    has_fractional_end = any(_FRACTION.fullmatch(cell) for row in body for cell in row.cells[:2])
    return has_fractional_end or (set(others) == {first} and (_is_symmetric(body) or first in _FOR_NO_ARC))


def could_have_labels(rows: list[Row]) -> bool:
    """Whether the first row and column of a square of values could number the others, around a 0 in the corner."""
    corner, *across = rows[0].cells
    down = [row.cells[0] for row in rows[1:]]
    return is_zero(corner) and _are_distinct_numbers(across) and sorted(across) == sorted(down)


def _are_distinct_numbers(cells: list[str]) -> bool:
    return len(set(cells)) == len(cells) > 1 and all(map(is_whole_number, cells))


def _same_labels_down_and_across(grid: _Grid) -> MatrixLayout | None:
    """The first row and the first column hold the same labels, in any order."""
    if not grid.is_labelled_square or len(grid.down) < 2 or set(grid.across) != set(grid.down):
        return None
    guess = None
    if grid.across in _PANDAS_LIST_HEADERS and not _has_zero_diagonal(grid.body):
        guess = "it could also be a list with pandas' index and numbers for a header"
    elif grid.has_corner and _labels_could_be_values(grid):
        guess = "its first row and column are taken for labels, not values"
    return MatrixLayout(grid.down, grid.across, grid.body, guess)


def _other_labels_across(grid: _Grid, *, of_trips: bool) -> MatrixLayout | None:
    """A square of distances, whose columns are labelled in another way than its rows, such as `V1` for `1`."""
    if not grid.is_labelled_square or not _is_like_distances(grid.body):
        return None
    # A pivot table has only the origins and destinations that occur, and may be square by chance.
    may_be_pivot = of_trips or all(map(is_blank, _diagonal(grid.body)))
    are_of_one_kind = not set(grid.across).isdisjoint(grid.down) or all(map(is_numeric, grid.across + grid.down))
    if may_be_pivot and are_of_one_kind and not counts_from(0, grid.across):
        return None
    return MatrixLayout(grid.down, grid.down, grid.body, "its columns are taken to be in the order of its rows")


def _origins_and_destinations(grid: _Grid, *, forced: bool, of_trips: bool) -> MatrixLayout | None:
    """A rectangle of any shape, with labels of its own down and across."""
    if not grid.has_corner or not grid.other_rows:
        return None
    if not any(map(is_numeric, grid.first_row)) and _labels_only_across(grid):
        return None
    if forced or (of_trips and _could_be_destinations(grid)):
        return MatrixLayout(grid.down, grid.across, grid.body, "origins run down and destinations across")
    return None


def _labels_only_across(grid: _Grid) -> MatrixLayout | None:
    """A row of labels above a square of distances."""
    labels = grid.first_row
    if len(labels) != grid.width or len(labels) < _SMALLEST_GUESS or not all(labels):
        return None
    if len(grid.other_rows) != len(labels) or not _is_like_distances(grid.other_rows):
        return None
    return MatrixLayout(labels, labels, grid.other_rows, "its first row names the nodes")


def _no_labels(rows: list[Row], first_node: int, *, forced: bool, of_trips: bool) -> MatrixLayout | None:
    """A square of values alone. Trips may stay within a zone, so their diagonal need not be zero."""
    size = len(rows)
    if width_of(rows) != size:
        return None
    like_trips = of_trips and size > LIST_WIDTH
    if not (forced or like_trips or _is_like_distances(rows)):
        return None
    labels = [str(node) for node in range(first_node, first_node + size)]
    return MatrixLayout(labels, labels, rows, f"its nodes are {labels[0]} to {labels[-1]}")


def _diagonal(rows: list[Row]) -> list[str]:
    return [row.cells[index] if index < len(row.cells) else "" for index, row in enumerate(rows)]


def _has_zero_diagonal(rows: list[Row]) -> bool:
    """Whether the diagonal holds only zeros. Infinities, empty cells and failed formulas count as zeros here."""
    cells = [with_plain_signs(cell).lower() for cell in _diagonal(rows)]
    return all(is_blank(cell) or cell == "inf" or is_zero(cell) or is_failed_formula(cell) for cell in cells)


def _is_symmetric(rows: list[Row]) -> bool:
    cells = _square(rows, len(rows))
    return cells == list(map(list, zip(*cells, strict=True)))


def _is_like_distances(rows: list[Row]) -> bool:
    """Whether a square has a zero diagonal, or is symmetric and too wide to be a plain list."""
    if len(rows) > LIST_WIDTH and _is_symmetric(rows):
        return True
    return len(rows) >= _SMALLEST_GUESS and _has_zero_diagonal(rows)


def _labels_could_be_values(grid: _Grid) -> bool:
    """A symmetric matrix without labels also has its first row as its first column. Its corner is on the diagonal."""
    if not all(map(is_numeric, grid.across)):
        return False
    corner_is_a_symbol = grid.corner != "" and not _WORDS.fullmatch(grid.corner)
    return corner_is_a_symbol or set(_diagonal(grid.body)) == {grid.corner}


def _could_be_destinations(grid: _Grid) -> bool:
    """Whether the first row could hold labels, and not the names of a list's columns or pandas' numbers for them."""
    if grid.width <= LIST_WIDTH:
        return False
    if all(map(is_numeric, grid.across)):
        both_count_from_0 = grid.across[0] == "0" and grid.down[0] == "0"
        return not (both_count_from_0 and len(grid.across) == LIST_WIDTH)
    if set(grid.across) & set(grid.down):
        return True
    return grid.corner == "" and not any(map(is_numeric, grid.down))
