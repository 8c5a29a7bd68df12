"""Delimited text cut into rows of cells."""

import csv
import re
from collections.abc import Iterator
from itertools import chain, count, islice
from typing import NamedTuple

from dlu.formats.delimited import blocks
from dlu.formats.delimited.cell_text import is_numeric
from dlu.formats.delimited.rows import Row, Rows
from dlu.formats.source import Source

LOOKAHEAD = 50  # The delimiter and the header are judged by so many rows.
COMMENT_MARKS = "#%"

_LINE = re.compile(r".*\n|.+")


class DelimitedFile(NamedTuple):
    """A file cut into rows. `chosen_names` are the column names that the user gave, which identify the header."""

    source: Source
    delimiter: str
    rows: Rows
    chosen_names: list[str]

    def table_rows(self, start: int | None = None) -> Rows:
        """The rows from `start`, or else from below the titles, without the empty columns to their left."""
        rows = self.rows.after(_count_titles(self.rows) if start is None else start)
        if not rows:
            raise self.source.error(self.source.last_line, "there are no rows with two or more columns")
        if rows[0].cells[0]:
            return rows
        return rows.without_columns(next(each for each in count() if not rows.column(each).equal("").all()))


def all_rows(source: Source, delimiter: str) -> Rows:
    """The rows of `split_rows`. In a long file, pandas splits all but the first if it can."""
    rows = split_rows(source, delimiter)
    first = list(islice(rows, LOOKAHEAD + 1))
    if len(first) > LOOKAHEAD and blocks.is_long(source):
        width = max(row.written for row in first)
        block = blocks.read_block(source, first[-1].line, delimiter, width, spaces=b"\t" if delimiter == " " else b"")
        if block is not None:
            return Rows(first[:-1], block)
    return Rows([*first, *rows])


def split_rows(source: Source, delimiter: str) -> Iterator[Row]:
    """The rows that hold something, without comments. The last cell of a row is never empty.

    A label may start with # or % too. So a line that starts so, and has delimiters, is kept unless it stands above
    the others and does not fit them.
    """
    rows = _filled_rows(source, delimiter)
    marked: list[Row] = []
    for row in rows:
        if not row.cells[0].startswith(tuple(COMMENT_MARKS)):
            marked = [each for each in marked if not _is_remark(each, row)] + [row]
            break
        marked.append(row)
    return chain(marked, rows)


def _is_remark(marked: Row, first: Row) -> bool:
    """Whether a row that starts like a comment is one, given the first row that does not."""
    is_prose = any(" " in cell for cell in marked.cells)
    return len(marked.cells) != len(first.cells) and (is_prose or len(first.cells) == 1)


def _filled_rows(source: Source, delimiter: str) -> Iterator[Row]:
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


def _lines_to_split(source: Source, delimiter: str) -> Iterator[str]:
    """A comment becomes an empty line, so that the lines keep their numbers. Among spaces, a tab is one more."""
    # A line is surely a comment if a space follows the mark, or no delimiter does.
    comment = re.compile(r"\s*[#%]" if delimiter == " " else rf"\s*[#%](\s|[^{re.escape(delimiter)}]*$)")
    for found in _LINE.finditer(source.text):
        line = found[0].replace("\t", " ") if delimiter == " " else found[0]
        yield "\n" if comment.match(line) else line


def _count_titles(rows: Rows) -> int:
    """How many leading rows hold a single cell of text."""
    for index, row in enumerate(rows):
        filled = [cell for cell in row.cells if cell]
        if len(filled) > 1 or is_numeric(filled[0]):
            return index
    return len(rows)
