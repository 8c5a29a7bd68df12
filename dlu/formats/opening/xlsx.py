"""Excel workbooks, as the text of a table."""

import csv
import io
import warnings
from collections.abc import Iterator
from itertools import compress, repeat
from operator import is_not
from pathlib import Path
from typing import Any, NamedTuple

from dlu.base.errors import InputError, unknown
from dlu.formats.opening.containers import require_within_limits
from dlu.tabular.choices import Basis, Choice, Reading, guess

UNCOMPUTED = "#UNCOMPUTED!"  # It stands for a formula whose value the file does not hold.
RECOMPUTE = "open the workbook in a spreadsheet program, and save it"

Sheet = str | int | None  # A user chooses a sheet by its name or its number from 1, or leaves the choice open.
Cells = dict[int, dict[int, Any]]  # those that hold something, by line from 1 and then by column from 0


class SheetText(NamedTuple):
    """A line of tab-separated text per row. `stored_numbers` has the line and text of each fraction that is no text."""

    text: str
    stored_numbers: frozenset[tuple[int, str]]


def workbook_text(path: Path, data: bytes, reading: Reading, chosen: Sheet) -> SheetText:
    """The sheet that the user chose, or else the first that holds anything."""
    try:
        sheets = _sheets(data, computed=False)
        for sheet in sheets if chosen is None else [_sheet_called(chosen, sheets, reading)]:
            if cells := _filled_cells(path, sheet, packed_size=len(data)):
                break
        formulas = [
            (line, column) for line, row in cells.items() for column, value in row.items() if _is_formula(value)
        ]
        if formulas:
            _put_in_values(_sheets(data, computed=True)[sheets.index(sheet)], cells, formulas)
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"{path}: the workbook is damaged ({error!r:.200}); save it as CSV") from None
    if chosen is not None:
        if not cells:
            raise reading.error(None, f"the sheet {sheet.title!r} is empty")
        reading.record("sheet", Choice(Basis.STATED, f"sheet {sheet.title!r}"))
    elif len(sheets) > 1:
        taken = f"of its {len(sheets)} sheets, {sheet.title!r} is read"
        others = ", ".join(repr(each.title) for each in sheets if each is not sheet)
        reading.record("sheet", guess(taken, f"choose it or another ({others}) with sheet="))
    if formulas and all(cells[line][column] == 0 for line, column in formulas):  # as XlsxWriter leaves them
        reading.record(
            "formulas", guess("every formula is read as its stored value, 0", f"if that is stale, {RECOMPUTE}")
        )
    return _as_text(path, cells, packed_size=len(data))


def _sheet_called(chosen: str | int, sheets: list[Any], reading: Reading) -> Any:
    """A name such as 2024 wins over a number. Excel does not tell names apart by case."""
    by_number = {str(number): sheet for number, sheet in enumerate(sheets, start=1)}
    by_name = {sheet.title.strip().casefold(): sheet for sheet in sheets}
    sheet = (by_number | by_name).get(str(chosen).strip().casefold())
    if sheet is None:
        titles = [each.title for each in sheets]
        raise reading.error(None, f"{unknown('sheet', chosen, titles)}; their numbers are 1 to {len(sheets)}")
    return sheet


def _sheets(data: bytes, *, computed: bool) -> list[Any]:
    """Their cells hold the stored values of formulas if `computed`, and otherwise the formulas."""
    import openpyxl

    with warnings.catch_warnings(action="ignore"):  # openpyxl warns of the styles and extensions that it drops.
        sheets = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=computed).worksheets
    for sheet in sheets:
        sheet.reset_dimensions()  # The dimensions that a file announces may be wrong, or vast.
    return sheets


def _filled_cells(path: Path, sheet: Any, packed_size: int) -> Cells:
    cells = {}
    for line, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        require_within_limits(path, line, packed_size)
        columns = compress(range(len(values)), map(is_not, values, repeat(None)))  # A row may be 16,384 cells wide.
        if row := {column: values[column] for column in columns if str(values[column]).strip()}:
            cells[line] = row
    return cells


def _is_formula(value: object) -> bool:
    """That of an array is an object, which names its range of cells."""
    return value.startswith("=") if isinstance(value, str) else hasattr(value, "ref")


def _put_in_values(sheet: Any, cells: Cells, formulas: list[tuple[int, int]]) -> None:
    waiting = set(formulas)
    for line, row in enumerate(sheet.iter_rows(), start=1):
        for column in cells.get(line, ()):
            if (line, column) in waiting:
                cell = row[column]
                is_stored = cell.value is not None or cell.data_type == "str"  # Its value may be the empty text.
                cells[line][column] = cell.value if is_stored else UNCOMPUTED


def _as_text(path: Path, cells: Cells, packed_size: int) -> SheetText:
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for row in _rows(cells):
        # A line break within a cell would put the lines out of step with the rows.
        writer.writerow(" ".join(value.splitlines()) if isinstance(value, str) else value for value in row)
        require_within_limits(path, text.tell(), packed_size)
    numbers = ((line, str(value)) for line, row in cells.items() for value in row.values() if isinstance(value, float))
    return SheetText(text.getvalue(), frozenset(numbers))


def _rows(cells: Cells) -> Iterator[list[Any]]:
    """Every row up to the last, without the empty columns to the left of all cells."""
    first_column = min(map(min, cells.values()), default=0)
    for line in range(1, max(cells, default=0) + 1):
        row = cells.get(line, {})
        yield list(map(row.get, range(first_column, max(row, default=-1) + 1)))
