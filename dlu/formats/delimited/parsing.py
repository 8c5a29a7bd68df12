"""Reading delimited text as people and spreadsheets save it: first into rows, and then into a table."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from typing import Literal, NamedTuple

import numpy as np

from dlu.base.limits import check_size
from dlu.formats.delimited.header import find_header, locate_table
from dlu.formats.delimited.rows import Row, Rows
from dlu.formats.delimited.splitting import LOOKAHEAD, DelimitedFile, all_rows, split_rows
from dlu.formats.delimited.text_table import TextTable
from dlu.formats.source import Source
from dlu.tabular.roles import Column

DecimalMark = Literal[".", ","] | None
Delimiter = Literal[",", ";", "\t", "|", " ", ":"] | None

_DETECTED_DELIMITERS = ("\t", ";", ",", "|", " ")  # Of those with equal evidence, the first wins.
_DELIMITER_LINE = re.compile(r'"?sep=(?P<delimiter>.)"?(?=\n)')  # Excel reads a first line `sep=;`.
_SAMPLE_CHARACTERS = 60_000
_SPACE_DISCOUNT = 0.6  # Spaces also stand inside labels and after commas, so they count for less.


class _Evidence(NamedTuple):
    """What speaks for a delimiter, the strongest first."""

    reveals_header: bool
    rows_split: float


def read_rows(source: Source, delimiter: str | None, chosen_columns: Iterable[Column]) -> DelimitedFile:
    """Cut a file into rows, at the delimiter that the user or the file gives, or else at the likeliest."""
    names = [column for column in chosen_columns if isinstance(column, str) and not column.isdecimal()]
    declared = _DELIMITER_LINE.match(source.text)
    if declared:
        # The line is left empty, so that the others keep their numbers.
        source = replace(source, text=source.text[declared.end() :])
        delimiter = delimiter or declared["delimiter"]
    check_size(str(source.path), arcs=source.text.count("\n") // 2)  # Every other line may be blank.
    if source.name == ".xlsx":
        delimiter = "\t"
    if not delimiter:
        delimiter = max(_DETECTED_DELIMITERS, key=lambda candidate: _evidence(source, candidate, names))
    return DelimitedFile(source, delimiter, all_rows(source, delimiter), names)


def _evidence(source: Source, delimiter: str, chosen_names: list[str]) -> _Evidence:
    sample = replace(source, text=source.text[:_SAMPLE_CHARACTERS])
    rows = list(islice(split_rows(sample, delimiter), LOOKAHEAD))
    widths = [len(row.cells) for row in rows if len(row.cells) > 1]
    if delimiter == " ":
        equally_wide = max(Counter(widths).values(), default=0)
        return _Evidence(reveals_header=False, rows_split=_SPACE_DISCOUNT * equally_wide)
    return _Evidence(reveals_header=find_header(rows, chosen_names) is not None, rows_split=len(widths))


def read_table(file: DelimitedFile, *, header: bool | None, decimal: DecimalMark) -> TextTable:
    """Take the names from the header, if there is one."""
    rows, has_header = locate_table(file, header=header)
    first = rows[0]
    if has_header and _holds_only_numbers(first):
        # Sizes or column numbers name nothing, and the rows below them may be wider.
        rows = rows.without_columns(1) if _has_pandas_index(first) else rows
        names = [""] * rows.width
    else:
        _refuse_wider_rows(file.source, rows)
        names = first.cells if has_header else [""] * len(first.cells)
    return TextTable(file.source, file.delimiter, first.line, names, rows.after(1) if has_header else rows, decimal)


def _has_pandas_index(header: Row) -> bool:
    """pandas leaves the cell above its index empty."""
    return header.cells[0] == ""


def _holds_only_numbers(header: Row) -> bool:
    cells = header.cells[1:] if _has_pandas_index(header) else header.cells
    return all(cell.isdecimal() for cell in cells)


def _refuse_wider_rows(source: Source, rows: Rows) -> None:
    first = rows[0]
    wider = np.flatnonzero(rows.widths > len(first.cells))
    if len(wider):
        row = rows[int(wider[0])]
        raise source.error(row.line, f"{len(row.cells)} columns here, {len(first.cells)} on line {first.line}")
