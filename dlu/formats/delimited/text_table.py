"""Rows of text as a `Table`, whose columns can be read as labels or as numbers."""

import re
from dataclasses import dataclass

import numpy as np

from dlu.base.arrays import Array
from dlu.base.errors import InputError
from dlu.formats.delimited.cell_text import (
    MINUS_SIGN,
    THOUSANDS_SEPARATORS,
    is_blank,
    is_failed_formula,
    is_numeric,
    typed_labels,
)
from dlu.formats.delimited.splitting import COMMENT_MARKS, Row
from dlu.formats.opening.xlsx import RECOMPUTE, UNCOMPUTED
from dlu.formats.source import Source, shorten
from dlu.tabular.choices import Choice, guess
from dlu.tabular.spellings import warn_of_spellings

_OTHER_MARK = {".": ",", ",": "."}  # If one of them is the decimal mark, the other may separate thousands.
_POINT_OR_COMMA = re.compile("[.,]")
_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # such as 1.234 and 12,500
_WORDS_FOR_TOTAL = ("total", "totals", "sum", "grand total")


@dataclass(frozen=True)
class TextTable:
    """A `Table` of trimmed cells, in rows as wide as `names`. `decimal` is the decimal mark, if it is known."""

    source: Source
    delimiter: str
    header_line: int
    names: list[str]
    rows: list[Row]
    decimal: str | None = None

    def __len__(self) -> int:
        return len(self.rows)

    def error(self, cause: str, row: int | None = None) -> InputError:
        line = self.header_line if row is None else self.rows[row].line
        return self.source.error(line, cause)

    def record(self, topic: str, choice: Choice) -> None:
        self.source.reading.record(topic, choice, self.header_line)

    def texts(self, column: int) -> list[str]:
        return [row.cells[column] for row in self.rows]

    def _complete(self, column: int, what: str) -> list[str]:
        """The texts of a column that must have a value in every row."""
        texts = self.texts(column)
        if "" in texts:
            row = texts.index("")
            hint = "; the file may be truncated" if row == len(texts) - 1 else ""
            if _speaks_of_totals(self.rows[row]):
                hint = "; if this row holds totals, delete it"
            raise self.error(f"the {what} is missing{hint}", row)
        return texts

    def labels(self, first: int, second: int) -> list[Array]:
        sources = self._complete(first, "source")
        targets = self._complete(second, "target")
        lines = [row.line for row in self.rows]
        self.check_labels(sources, lines)
        self.check_labels(targets, lines)
        if self.rows:
            self.warn_of_totals(self.rows[-1])
        tails, heads = typed_labels(sources, targets)
        if tails.dtype == object:
            self._warn_of_stray_word(sources + targets)
            self._warn_of_remark()
            warn_of_spellings(sources + targets, self.source.reading)
        return [tails, heads]

    def check_labels(self, labels: list[str], lines: list[int]) -> None:
        for label, line in zip(labels, lines, strict=True):
            if "\n" in label:
                raise self.source.error(line, "a label runs over several lines; is a quotation mark left open?")
            if label == UNCOMPUTED:
                raise self._uncomputed(line)

    def _uncomputed(self, line: int) -> InputError:
        return self.source.error(line, f"a formula has no stored value; {RECOMPUTE}")

    def warn_of_totals(self, last: Row) -> None:
        if _speaks_of_totals(last):
            choice = guess("this row is read like the others", "if it holds totals, delete it")
            self.source.reading.record("totals", choice, last.line)

    def warn_of_index(self) -> None:
        """Warn if the first column, which is taken as the source, counts the rows from 0 or from 1."""
        numbers = [str(number) for number in range(len(self) + 1)]
        if len(self) > 1 and self.texts(0) in (numbers[:-1], numbers[1:]):
            self.record(
                "index", guess("column 1 is read as the source, but looks like an index", "see source= and target=")
            )

    def _warn_of_stray_word(self, labels: list[str]) -> None:
        """Warn if the only label that is no number looks like a missing value or a failed formula."""
        words = [label for label in set(labels) if label.isalpha() or not is_numeric(label)]
        if len(words) != 1:
            return
        word = words[0]
        if is_blank(word) or is_failed_formula(word) or word == "inf":
            taken = f"{word!r} is read as a node, though all the others are numbers"
            self.source.reading.record("stray word", guess(taken, "if it is none, mend its rows"))

    def _warn_of_remark(self) -> None:
        """Warn if a row starts like a comment, unless labels elsewhere start so too."""
        marked = [row for row in self.rows if row.cells[0].startswith(COMMENT_MARKS)]
        if marked and not any(cell.startswith(COMMENT_MARKS) for row in self.rows for cell in row.cells[1:]):
            first = marked[0]
            taken = f"{shorten(first.cells[0])} is read as the start of a row"
            remedy = f"if it is a comment, put a space after the {first.cells[0][0]}"
            self.source.reading.record("remark", guess(taken, remedy), first.line)

    def numbers(self, column: int, what: str, *, optional: bool = False) -> Array:
        """A column of numbers, with one decimal mark throughout and perhaps digits in groups of three.

        The mark is that of the cells of text. What a workbook stores as a number is taken as it is.
        """
        texts = self.texts(column) if optional else self._complete(column, what)
        cells = [text.replace(MINUS_SIGN, "-") for text in texts]
        stored = self.source.stored_numbers
        is_stored = [(row.line, cell) in stored for row, cell in zip(self.rows, cells, strict=True)]
        typed = ["" if is_stored[index] else cell for index, cell in enumerate(cells)]
        decimal = self.decimal or self._decimal_mark(typed)
        separator = f"[{_OTHER_MARK[decimal]}{THOUSANDS_SEPARATORS}]"
        in_groups = re.compile(rf"[+-]?[1-9]\d{{0,2}}({separator}\d{{3}})+({re.escape(decimal)}\d*)?")  # 1 234 567.8

        def as_python_writes_it(line: int, cell: str) -> str:
            if cell == UNCOMPUTED:
                raise self._uncomputed(line)
            if in_groups.fullmatch(cell):
                cell = re.sub(separator, "", cell)
            if not is_numeric(cell):
                return cell
            if _OTHER_MARK[decimal] in cell:
                raise self.source.error(line, f"{shorten(cell)} does not fit decimal={decimal!r}")
            return cell.replace(decimal, ".")

        values = np.full(len(cells), np.nan)
        for index, (row, cell) in enumerate(zip(self.rows, cells, strict=True)):
            if not (optional and is_blank(cell)):
                token = cell if is_stored[index] else as_python_writes_it(row.line, cell)
                values[index] = self.source.number(row.line, token, what)
        return values

    def _decimal_mark(self, cells: list[str]) -> str:
        """The mark that some value proves. Failing that, the one that goes with the delimiter, if all values agree."""
        for cell in cells:
            proven = _proven_decimal_mark(cell)
            if proven is not None:
                return proven
        usual = "," if self.delimiter == ";" else "."
        for row, cell in enumerate(cells):
            if _OTHER_MARK[usual] in cell:
                advice = "name the decimal mark with the option decimal="
                raise self.error(f"{cell!r} could be a fraction or thousands; {advice}", row)
        return usual


def _speaks_of_totals(row: Row) -> bool:
    return any(cell.lower().rstrip(":") in _WORDS_FOR_TOTAL for cell in row.cells)


def _proven_decimal_mark(cell: str) -> str | None:
    """The decimal mark, if this value can be read in only one way."""
    marks = _POINT_OR_COMMA.findall(cell)
    if not marks or _COULD_BE_THOUSANDS.fullmatch(cell):
        return None
    if len(marks) > 1 and len(set(marks)) == 1:
        return _OTHER_MARK[marks[0]]  # A mark that is repeated separates thousands.
    return marks[-1]
