"""Delimited text cut into rows of cells."""

import csv
import io
import re
from collections.abc import Iterator
from typing import NamedTuple

from dlu.formats.cells import is_numeric
from dlu.formats.source import Source

LOOKAHEAD = 50  # The delimiter and the header are judged by so many rows.

# A label may start with # or % too. So a line is a comment only if a space follows the mark, or no delimiter does.
_COMMENT = re.compile(r"\s*[#%](\s|[^,;\t|]*$)")


class Row(NamedTuple):
    """The line on which a row starts, and its trimmed cells."""

    line: int
    cells: list[str]

    def padded(self, width: int) -> "Row":
        """This row with empty cells added, if it has fewer than `width`."""
        missing = width - len(self.cells)
        return Row(self.line, self.cells + [""] * missing) if missing > 0 else self

    def without_first_cell(self) -> "Row":
        return Row(self.line, self.cells[1:])


class DelimitedFile(NamedTuple):
    """A file cut into rows. `chosen_names` are the column names that the user gave, which identify the header."""

    source: Source
    delimiter: str
    rows: list[Row]
    chosen_names: list[str]

    def table_rows(self, start: int | None = None) -> list[Row]:
        """The rows from `start`, or else from below the titles, without the empty columns to their left."""
        if start is None:
            start = _count_titles(self.rows)
        rows = self.rows[start:]
        if not rows:
            raise self.source.error(self.source.last_line, "there are no rows with two or more columns")
        while not any(row.cells[0] for row in rows):
            rows = [row.without_first_cell() for row in rows]
        return rows


def split_rows(source: Source, delimiter: str) -> Iterator[Row]:
    """The rows that hold something, without comments. The last cell of a row is never empty."""
    reader = csv.reader(_lines_to_split(source, delimiter), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for untrimmed in reader:
            cells = [cell.strip() for cell in untrimmed]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        raise source.error(line, f"{error}; is a quotation mark left open?") from None


def width_of(rows: list[Row]) -> int:
    return max(len(row.cells) for row in rows)


def _lines_to_split(source: Source, delimiter: str) -> Iterator[str]:
    """A comment becomes an empty line, so that the lines keep their numbers. Among spaces, a tab is one more."""
    for line in io.StringIO(source.text):
        if delimiter == " ":
            line = line.replace("\t", " ")
        yield "\n" if _COMMENT.match(line) else line


def _count_titles(rows: list[Row]) -> int:
    """How many leading rows hold a single cell of text."""
    for index, row in enumerate(rows):
        filled = [cell for cell in row.cells if cell]
        if len(filled) > 1 or is_numeric(filled[0]):
            return index
    return len(rows)
