"""Delimited text as people and spreadsheets save it: the delimiter, the header and the numbers."""

import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from dlu.columns import SOURCE, TARGET, WEIGHT, Role, candidates, find_column, plain
from dlu.errors import InputError
from dlu.formats.source import Source, is_number, shorten

Row = tuple[int, list[str]]

_DELIMITERS = ("\t", ";", ",", "|", " ")
_LOOKAHEAD = 50
_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


@dataclass(frozen=True)
class Sheet:
    """Rows of trimmed cells, all as wide as `names`. Without a header the names are empty."""

    source: Source
    delimiter: str
    header_line: int
    names: list[str]
    rows: list[Row]

    def column(self, role: Role, chosen: str | int | None) -> int | None:
        try:
            return find_column(self.names, role, chosen)
        except InputError as error:
            raise self.error(str(error)) from None

    def error(self, cause: str) -> InputError:
        return self.source.error(self.header_line, cause)

    def cells(self, column: int, what: str) -> list[str]:
        for line, cells in self.rows:
            if not cells[column]:
                cause = "; the file may be truncated" if line == self.rows[-1][0] else ""
                raise self.source.error(line, f"the {what} is missing{cause}")
        return [cells[column] for _, cells in self.rows]

    def numbers(self, column: int, what: str, decimal: str | None) -> list[float]:
        """A column of numbers, with one decimal mark throughout and perhaps digits in groups of three."""
        cells = [cell.replace("\u2212", "-") for cell in self.cells(column, what)]
        decimal = decimal or self._decimal_mark(cells)
        group = f"[{'.' if decimal == ',' else ','} '\u2019\u00a0\u202f]"
        grouped = re.compile(rf"[+-]?[1-9]\d{{0,2}}({group}\d{{3}})+(\{decimal}\d*)?")
        values = []
        for (line, _), cell in zip(self.rows, cells, strict=True):
            if grouped.fullmatch(cell):
                cell = re.sub(group, "", cell)
            elif ("." if decimal == "," else ",") in cell and _is_numeric(cell):
                raise self.source.error(line, f"{shorten(cell)} does not fit decimal={decimal!r}")
            values.append(self.source.number(line, cell.replace(decimal, ".") if _is_numeric(cell) else cell, what))
        return values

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


def read_sheet(source: Source, delimiter: str | None, header: bool | None, named: list[str]) -> Sheet:
    """Find the table in a file. `named` are column names that the user gave, which identify the header."""
    if declared := re.match(r'"?sep=(.)"?\n', source.text):
        source, delimiter = Source(source.path, source.text[declared.end() - 1 :]), delimiter or declared[1]
    delimiter = delimiter or max(_DELIMITERS, key=lambda candidate: _evidence(source, candidate, named))
    rows = list(_rows(source, delimiter))
    at = None if header is False else _find_header(rows, named)
    rows = _without_margins(rows[_titles(rows) if at is None else at :])
    if not rows:
        raise source.error(source.last_line, "there are no rows with two or more columns")
    first_line, first = rows[0]
    if header is None:
        header = _is_header(source, rows, recognized=at is not None)
    width = len(first)
    for line, cells in rows:
        if len(cells) > width:
            raise source.error(line, f"{len(cells)} columns here, {width} on line {first_line}")
        cells += [""] * (width - len(cells))
    return Sheet(source, delimiter, first_line, first if header else [""] * width, rows[header:])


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
    rows = list(islice(_rows(Source(source.path, source.text[:60_000]), delimiter), _LOOKAHEAD))
    widths = Counter(len(cells) for _, cells in rows if len(cells) > 1)
    # Spaces also stand inside labels and after commas, so they count for less.
    alike = sum(widths.values()) if delimiter != " " else 0.6 * max(widths.values(), default=0)
    return delimiter != " " and _find_header(rows, named) is not None, alike


def _find_header(rows: list[Row], named: list[str]) -> int | None:
    """The first row that names both ends, if no row of data comes before it."""
    for index, (_, cells) in enumerate(rows[:_LOOKAHEAD]):
        ends = bool(candidates(cells, SOURCE) and candidates(cells, TARGET))
        chosen = bool(named) and {plain(name) for name in named} <= {plain(cell) for cell in cells}
        if (ends or chosen) and not (len(cells) == 3 and _is_numeric(cells[2])):
            return index
        if len(cells) > 2 and cells[1] and _is_numeric(cells[-1]):
            break
    return None


def _titles(rows: list[Row]) -> int:
    """How many leading rows hold a single cell of text."""
    for index, (_, cells) in enumerate(rows):
        if sum(map(bool, cells)) > 1 or _is_numeric(cells[-1]):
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
    recognized = recognized or (named and not any(map(_is_numeric, first)))
    if not recognized:
        others = [cells for _, cells in rows[1:_LOOKAHEAD] if len(cells) == len(first)]
        numeric = [all(map(_is_numeric, column)) for column in zip(*others, strict=True)]
        if any(map(_is_numeric, first)) or not others or not (all(numeric[:2]) or any(numeric[2:])):
            return False
    if not candidates(first, WEIGHT) and any(set(first[:2]) & set(cells[:2]) - {""} for _, cells in rows[1:]):
        raise source.error(line, f"{shorten(', '.join(first))} could be a header or data; set the option header=")
    if not recognized and len(first) == 2:
        warnings.warn(f"{source.path}, line {line}: taken as a header; if it is data, set header=false", stacklevel=2)
    return True


def _is_numeric(cell: str) -> bool:
    return is_number(re.sub("[,. '\u2019\u00a0\u202f]", "", cell.replace("\u2212", "-")))
