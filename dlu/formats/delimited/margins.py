"""What may stand around a matrix: its size, the headings of a pivot table, and totals."""

import re

import numpy as np

from dlu.base.arrays import Array
from dlu.formats.delimited.cell_text import is_numeric, is_total, is_zero
from dlu.formats.delimited.header import names_both_ends
from dlu.formats.delimited.rows import Row, width_of

_PIVOT_CAPTION = re.compile(r"(sum|count|average|min|max)( of | - )", re.IGNORECASE)  # Excel's and LibreOffice's
_ROUNDING = 0.02  # the share by which totals may differ from the sums of rounded cells
_FEWEST_SUMMED = 3  # With fewer lines, a sum is too likely to be chance.
_LARGEST_SUMMED = 1e100  # A larger value stands for no arc, and its sums could overflow.


def without_size(rows: list[Row]) -> list[Row]:
    """The rows below a first line `N` or `N N`, if there are N of them and the longest has N cells."""
    first, *rest = rows
    is_size = len(first.cells) <= 2 < len(rest) and set(first.cells) == {str(len(rest))} and width_of(rest) == len(rest)
    return rest if is_size else rows


def pivot_table_in(rows: list[Row]) -> int | None:
    """The index of its caption, which stands above its first wide row, and below any filters such as `mode,car`."""
    labels = next((index for index, row in enumerate(rows) if len(row.cells) > 2), 0)
    return labels - 1 if labels and _opens_pivot_table(rows[labels - 1]) else None


def _opens_pivot_table(row: Row) -> bool:
    return len(row.cells) == 2 and _PIVOT_CAPTION.match(row.cells[0]) is not None


def without_pivot_headings(rows: list[Row]) -> list[Row]:
    """The rows below one such as `Sum of trips,Column Labels` in Excel, or `,trips,trips,trips` in pandas."""
    if len(rows) < 3 or any(map(is_numeric, rows[0].cells)) or names_both_ends(rows[0].cells):
        return rows
    heading, labels, *body = rows
    across = heading.cells[1:]
    is_short = _opens_pivot_table(heading) or (len(across) <= 1 and len(labels.cells) > 3)
    is_repeated = len(across) > 1 and len(set(across)) == 1
    if is_numeric(labels.cells[0]) or not (is_short or is_repeated):
        return rows
    names_the_rows = is_repeated and len(body[0].cells) == 1  # pandas gives that name a row of its own.
    return [labels, *body[names_the_rows:]]


def without_totals(rows: list[Row]) -> tuple[list[Row], str | None]:
    """The rows without any row or column that is labelled as totals, and that label.

    A node may have such a name too. It then has both a row and a column, which meet in a zero.
    """
    header, *body = rows
    shift = max(width_of(rows) - len(header.cells), 0)  # R writes no corner.
    columns = [shift + at for at, cell in enumerate(header.cells) if shift + at > 0 and labels_totals(cell)]
    total_rows = [row for row in body if labels_totals(row.cells[0])]
    is_node = any(is_zero(row.padded(column + 1).cells[column]) for row in total_rows for column in columns)
    if is_node or not (columns or total_rows) or len(total_rows) == len(body):
        return rows, None
    label = total_rows[0].cells[0] if total_rows else header.cells[columns[0] - shift]
    kept = [_without_cells(row, columns) for row in body if not labels_totals(row.cells[0])]
    return [_without_cells(header, [column - shift for column in columns]), *kept], label


def labels_totals(cell: str) -> bool:
    return is_total(cell) or cell == "All"  # as pandas calls its margins


def _without_cells(row: Row, columns: list[int]) -> Row:
    return Row(row.line, [cell for column, cell in enumerate(row.cells) if column not in columns] or [""])


def holds_sums(values: Array, column: int) -> bool:
    """Whether a column holds the sums of the others, within rounding, and is no mere copy of single cells."""
    if min(values.shape) < _FEWEST_SUMMED:
        return False
    finite = np.where(abs(values) < _LARGEST_SUMMED, values, 0)
    others, sums = np.delete(finite, column, axis=1), finite[:, column]
    error = abs(others.sum(axis=1) - sums).sum()
    return np.count_nonzero(others, axis=1).max() > 1 and error < _ROUNDING * sums.sum()
