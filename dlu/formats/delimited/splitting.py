"""Delimited text cut into rows of cells."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from dlu.formats.delimited.cell_text import is_numeric
from dlu.formats.source import Source

LOOKAHEAD = 50  # The delimiter and the header are judged by so many rows.

COMMENT_MARKS = ("#", "%")


class Row(NamedTuple):
    """The line on which a row starts, and its trimmed cells."""

    line: int
    cells: list[str]
    written: int = 0  # how many cells the line has, with the empty ones at its end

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
        if rows[0].cells[0]:
            return rows
        margin = min(next(column for column, cell in enumerate(row.cells) if cell) for row in rows)
        return [Row(row.line, row.cells[margin:]) for row in rows]


def split_rows(source: Source, delimiter: str) -> Iterator[Row]:
    """The rows that hold something, without comments. The last cell of a row is never empty.

    A label may start with # or % too. So a line that starts so, and has delimiters, is kept unless it stands above
    the others and does not fit them.
    """
    rows = _all_rows(source, delimiter)
    marked: list[Row] = []
    for row in rows:
        if not row.cells[0].startswith(COMMENT_MARKS):
            marked = [each for each in marked if not _is_remark(each, row)] + [row]
            break
        marked.append(row)
    return chain(marked, rows)


def _is_remark(marked: Row, first: Row) -> bool:
    """Whether a row that starts like a comment is one, given the first row that does not."""
    is_prose = any(" " in cell for cell in marked.cells)
    return len(marked.cells) != len(first.cells) and (is_prose or len(first.cells) == 1)


def _all_rows(source: Source, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(_lines_to_split(source, delimiter), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for untrimmed in reader:
            cells = [cell.strip() for cell in untrimmed]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield Row(line, cells, written=len(untrimmed))
            line = reader.line_num + 1
    except csv.Error as error:
        raise source.error(line, f"{error}; is a quotation mark left open?") from None


def width_of(rows: list[Row]) -> int:
    return max(len(row.cells) for row in rows)


def _lines_to_split(source: Source, delimiter: str) -> Iterator[str]:
    """A comment becomes an empty line, so that the lines keep their numbers. Among spaces, a tab is one more."""
    # A line is surely a comment if a space follows the mark, or no delimiter does.
    comment = re.compile(r"\s*[#%]" if delimiter == " " else rf"\s*[#%](\s|[^{re.escape(delimiter)}]*$)")
    for line in io.StringIO(source.text):
        if delimiter == " ":
            line = line.replace("\t", " ")
        yield "\n" if comment.match(line) else line


def _count_titles(rows: list[Row]) -> int:
    """How many leading rows hold a single cell of text."""
    for index, row in enumerate(rows):
        filled = [cell for cell in row.cells if cell]
        if len(filled) > 1 or is_numeric(filled[0]):
            return index
    return len(rows)
