"""Delimited text as people and spreadsheets save it: the delimiter, the header and the numbers."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.base.errors import InputError
from dlu.base.limits import check_size
from dlu.formats.registry import as_typed
from dlu.formats.source import Source, is_number, shorten
from dlu.tabular.columns import SOURCE, TARGET, WEIGHT, candidates, plain
from dlu.tabular.table import warn_of_spellings

Row = tuple[int, list[str]]

_DELIMITERS = ("\t", ";", ",", "|", " ")
_LOOKAHEAD = 50
_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


@dataclass(frozen=True)
class Sheet:
    """A `Table` of trimmed cells, in rows as wide as `names`."""

    source: Source
    delimiter: str
    header_line: int
    names: list[str]
    rows: list[Row]
    decimal: str | None = None

    @property
    def notes(self) -> dict[str, str]:
        return self.source.notes

    def __len__(self) -> int:
        return len(self.rows)

    def error(self, cause: str, row: int | None = None) -> InputError:
        return self.source.error(self.header_line if row is None else self.rows[row][0], cause)

    def warn(self, cause: str) -> None:
        self.source.warn(self.header_line, cause)

    def texts(self, column: int) -> list[str]:
        return [cells[column] for _, cells in self.rows]

    def _complete(self, column: int, what: str) -> list[str]:
        texts = self.texts(column)
        if "" in texts:
            cause = "; the file may be truncated" if texts.index("") == len(texts) - 1 else ""
            raise self.error(f"the {what} is missing{cause}", texts.index(""))
        return texts

    def labels(self, first: int, second: int) -> list[Array]:
        columns = self._complete(first, "source"), self._complete(second, "target")
        for row, ends in enumerate(zip(*columns, strict=True)):
            if "\n" in ends[0] or "\n" in ends[1]:
                raise self.error("a label runs over several lines; is a quotation mark left open?", row)
        typed = as_typed(*columns)
        if self.rows and any(cell.lower().rstrip(":") in ("total", "sum", "grand total") for cell in self.rows[-1][1]):
            self.source.warn(self.rows[-1][0], "this row is read like the others; if it holds totals, delete it")
        if typed[0].dtype == object:
            words = [label for label in {*columns[0], *columns[1]} if not is_numeric(label) or label.isalpha()]
            if len(words) == 1 and (is_blank(words[0]) or re.fullmatch(r"#.*[!?]|-?inf", words[0])):
                self.source.warn(None, f"{words[0]!r} is read as a node, though all the others are numbers")
            warn_of_spellings([*columns[0], *columns[1]], lambda cause: self.source.warn(None, cause))
        return typed

    def numbers(self, column: int, what: str, optional: bool = False) -> Array:
        """A column of numbers, with one decimal mark throughout and perhaps digits in groups of three."""
        cells = [
            cell.replace("\u2212", "-") for cell in (self.texts(column) if optional else self._complete(column, what))
        ]
        decimal = self.decimal or self._decimal_mark(cells)
        group = f"[{'.' if decimal == ',' else ','} '\u2019\u00a0\u202f]"
        grouped = re.compile(rf"[+-]?[1-9]\d{{0,2}}({group}\d{{3}})+(\{decimal}\d*)?")
        values = []
        for (line, _), cell in zip(self.rows, cells, strict=True):
            if optional and is_blank(cell):
                values.append(np.nan)
                continue
            if grouped.fullmatch(cell):
                cell = re.sub(group, "", cell)
            elif ("." if decimal == "," else ",") in cell and is_numeric(cell):
                raise self.source.error(line, f"{shorten(cell)} does not fit decimal={decimal!r}")
            values.append(self.source.number(line, cell.replace(decimal, ".") if is_numeric(cell) else cell, what))
        return np.array(values, float)

    def _decimal_mark(self, cells: list[str]) -> str:
        """The mark that some value proves; failing that, the one that goes with the delimiter."""
        usual, doubtful = "," if self.delimiter == ";" else ".", None
        for (line, _), cell in zip(self.rows, cells, strict=True):
            marks = re.findall("[.,]", cell)
            if len(marks) > 1 and len(set(marks)) == 1:
                return "." if marks[0] == "," else ","
            if marks and not _COULD_BE_THOUSANDS.fullmatch(cell):
                return marks[-1]
            if marks and marks[0] != usual:
                doubtful = doubtful or (line, cell)
        if doubtful:
            cause = f"{doubtful[1]!r} could be a fraction or thousands; name the decimal mark with the option decimal="
            raise self.source.error(doubtful[0], cause)
        return usual


class Rows(NamedTuple):
    """A file cut into cells. `named` are column names that the user gave, which identify the header."""

    source: Source
    delimiter: str
    rows: list[Row]
    named: list[str]

    def table(self, start: int | None = None) -> list[Row]:
        """The rows from `start`, or from below the titles, without the empty columns to their left."""
        rows = _without_margins(self.rows[_titles(self.rows) if start is None else start :])
        if not rows:
            raise self.source.error(self.source.last_line, "there are no rows with two or more columns")
        return rows


def read_rows(source: Source, delimiter: str | None, named: list[str]) -> Rows:
    if declared := re.match(r'"?sep=(.)"?\n', source.text):
        source, delimiter = replace(source, text=source.text[declared.end() - 1 :]), delimiter or declared[1]
    check_size(str(source.path), arcs=source.text.count("\n") // 2)
    if source.name == ".xlsx":
        delimiter = "\t"
    delimiter = delimiter or max(_DELIMITERS, key=lambda candidate: _evidence(source, candidate, named))
    return Rows(source, delimiter, list(_rows(source, delimiter)), named)


def read_sheet(found: Rows, header: bool | None, decimal: str | None) -> Sheet:
    """Find the header, if there is one, and make the rows equally wide."""
    source = found.source
    at = None if header is False else _find_header(found.rows, found.named)
    rows = found.table(at)
    if at is None and header is not False and _gives_sizes(source, rows):
        rows = rows[1:]
    first_line, first = rows[0]
    if at is None and header is None and (commented := _commented_header(found, len(first))):
        rows, header, first = [(first_line, commented), *rows], True, commented
    if header is not False and _has_row_names(found, rows):
        rows[0], header = (first_line, first := ["", *first]), True
    if header is None:
        header = _is_header(source, rows, recognized=at is not None)
    width = len(first)
    for line, cells in rows:
        if len(cells) > width and not (header and line > first_line and _counts_or_sizes(first)):
            raise source.error(line, f"{len(cells)} columns here, {width} on line {first_line}")
    width = max(len(cells) for _, cells in rows)
    rows = [(line, cells + [""] * (width - len(cells))) for line, cells in rows]
    names = rows[0][1] if header else [""] * width
    if header and _counts_or_sizes(first):
        names, rows = [""] * (width - (not first[0])), [(line, cells[not first[0] :]) for line, cells in rows]
    return Sheet(source, found.delimiter, first_line, names, rows[header:], decimal)


def _counts_or_sizes(header: list[str]) -> bool:
    """A header of whole numbers names nothing. pandas leaves the cell above its index empty."""
    return all(cell.isdecimal() for cell in header[not header[0] :])


def _gives_sizes(source: Source, rows: list[Row]) -> bool:
    """Whether the first row is `NODES` or `NODES ARCS`, and too short to be a row of the list."""
    line, first = rows[0]
    if len(rows) < 2 or not len(first) < min(len(rows[1][1]), 3) or not all(cell.isdecimal() for cell in first):
        return False
    if len(first) == 2 and source.count(line, first[1], "arcs") not in (len(rows) - 1, (len(rows) - 1) / 2):
        source.expect(len(rows) - 1, int(first[1]), "arcs")
    return True


def _commented_header(found: Rows, width: int) -> list[str] | None:
    """The names in the last comment above the data, where NumPy and SNAP put them."""
    for comment in found.source.leading_comments()[-1:]:
        for _, cells in _rows(replace(found.source, text=comment.lstrip("#% ")), found.delimiter):
            if len(cells) == width and _find_header([(0, cells)], found.named) is not None:
                return cells
    return None


def _has_row_names(found: Rows, rows: list[Row]) -> bool:
    """R's `write.table` starts each row with its name, quoted or its number, and has no name for that column."""
    (_, first), rest = rows[0], rows[1:]
    if not rest or any(map(is_numeric, first)) or max(len(cells) for _, cells in rest) != len(first) + 1:
        return False
    if len(re.findall(r'(?m)^"', found.source.text)) > len(rest) and len({row[0] for _, row in rest}) == len(rest):
        return True
    return found.delimiter in " \t" and all(cells[0] == str(row) for row, (_, cells) in enumerate(rest, start=1))


def names_both_ends(cells: list[str]) -> bool:
    return bool(candidates(cells, SOURCE) and candidates(cells, TARGET))


def _rows(source: Source, delimiter: str) -> Iterator[Row]:
    """The rows that hold something, without trailing empty cells and without comment lines."""
    lines = (line.replace("\t", " ") if delimiter == " " else line for line in io.StringIO(source.text))
    uncommented = ("\n" if re.match(r"\s*[#%](\s|[^,;\t|]*$)", line) else line for line in lines)
    reader = csv.reader(uncommented, delimiter=delimiter, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            cells = [cell.strip() for cell in cells]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield start, cells
            start = reader.line_num + 1
    except csv.Error as error:
        raise source.error(start, f"{error}; is a quotation mark left open?") from None


def _evidence(source: Source, delimiter: str, named: list[str]) -> tuple[bool, float]:
    """Whether the delimiter reveals a header, and how many of the first rows it splits alike."""
    rows = list(islice(_rows(replace(source, text=source.text[:60_000]), delimiter), _LOOKAHEAD))
    widths = Counter(len(cells) for _, cells in rows if len(cells) > 1)
    # Spaces also stand inside labels and after commas, so they count for less.
    alike = sum(widths.values()) if delimiter != " " else 0.6 * max(widths.values(), default=0)
    return delimiter != " " and _find_header(rows, named) is not None, alike


def _find_header(rows: list[Row], named: list[str]) -> int | None:
    """The first row that names both ends, if no row of data comes before it."""
    for index, (_, cells) in enumerate(rows[:_LOOKAHEAD]):
        ends = names_both_ends(cells)
        chosen = bool(named) and {plain(name) for name in named} <= {plain(cell) for cell in cells}
        if (ends or chosen) and not (len(cells) == 3 and is_numeric(cells[2])):
            return index
        if len(cells) > 2 and cells[1] and is_numeric(cells[-1]):
            break
    return None


def _titles(rows: list[Row]) -> int:
    """How many leading rows hold a single cell of text."""
    for index, (_, cells) in enumerate(rows):
        if sum(map(bool, cells)) > 1 or is_numeric(cells[-1]):
            return index
    return len(rows)


def _without_margins(rows: list[Row]) -> list[Row]:
    while rows and not any(cells[0] for _, cells in rows):
        rows = [(line, cells[1:]) for line, cells in rows]
    return rows


def _is_header(source: Source, rows: list[Row], recognized: bool) -> bool:
    """Whether the first row holds names. If they are also labels further down, only the user knows."""
    line, first = rows[0]
    # One-letter names such as s and v are too likely to be labels to count here.
    named = any(len(first[i]) > 1 for role in (SOURCE, TARGET, WEIGHT) for i in candidates(first, role))
    recognized = recognized or (named and not any(map(is_numeric, first)))
    if not recognized:
        others = [cells for _, cells in rows[1:_LOOKAHEAD] if len(cells) == len(first)]
        numeric = [all(map(is_numeric, column)) for column in zip(*others, strict=True)]
        if any(map(is_numeric, first)) or not others or not (all(numeric[:2]) or any(numeric[2:])):
            numbered = [str(column) for column in range(len(first))]
            if first == ["", *numbered[:-1]]:
                return True
            if first == numbered and others and source.name.lower().endswith((".csv", ".tsv", ".xlsx")):
                source.warn(line, "read as data; if it is pandas' header of column numbers, set header=true")
            return False
    if not candidates(first, WEIGHT) and any(set(first[:2]) & set(cells[:2]) - {""} for _, cells in rows[1:]):
        raise source.error(line, f"{shorten(', '.join(first))} could be a header or data; set the option header=")
    if not recognized and len(first) == 2:
        source.warn(line, "taken as a header; if it is data, set header=false")
    return True


def is_blank(cell: str) -> bool:
    return cell.lower() in ("", "na", "n/a", "#n/a", "nan", "null", "none", "-")


def is_numeric(cell: str) -> bool:
    return is_number(re.sub("[,. '\u2019\u00a0\u202f]", "", cell.replace("\u2212", "-")))
