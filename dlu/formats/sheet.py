"""Rows of text as a `Table`, whose columns can be read as labels or as numbers."""

import re
from dataclasses import dataclass

import numpy as np

from dlu.base.arrays import Array
from dlu.base.errors import InputError
from dlu.formats.cells import MINUS_SIGN, THOUSANDS_SEPARATORS, is_blank, is_numeric, typed_labels
from dlu.formats.rows import Row
from dlu.formats.source import Source, shorten
from dlu.tabular.spellings import warn_of_spellings

_OTHER_MARK = {".": ",", ",": "."}  # If one of them is the decimal mark, the other may separate thousands.
_POINT_OR_COMMA = re.compile("[.,]")
_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # such as 1.234 and 12,500
_FAILED_FORMULA = re.compile(r"#.*[!?]|-?inf")  # such as #REF! and #NAME?
_WORDS_FOR_TOTAL = ("total", "sum", "grand total")


@dataclass(frozen=True)
class Sheet:
    """A `Table` of trimmed cells, in rows as wide as `names`. `decimal` is the decimal mark, if it is known."""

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
        line = self.header_line if row is None else self.rows[row].line
        return self.source.error(line, cause)

    def warn(self, cause: str) -> None:
        self.source.warn(self.header_line, cause)

    def texts(self, column: int) -> list[str]:
        return [row.cells[column] for row in self.rows]

    def _complete(self, column: int, what: str) -> list[str]:
        """The texts of a column that must have a value in every row."""
        texts = self.texts(column)
        if "" in texts:
            row = texts.index("")
            hint = "; the file may be truncated" if row == len(texts) - 1 else ""
            raise self.error(f"the {what} is missing{hint}", row)
        return texts

    def labels(self, first: int, second: int) -> list[Array]:
        sources = self._complete(first, "source")
        targets = self._complete(second, "target")
        for row, (source, target) in enumerate(zip(sources, targets, strict=True)):
            if "\n" in source or "\n" in target:
                raise self.error("a label runs over several lines; is a quotation mark left open?", row)
        self._warn_of_totals()
        tails, heads = typed_labels(sources, targets)
        if tails.dtype == object:
            self._warn_of_stray_word(sources + targets)
            warn_of_spellings(sources + targets, lambda cause: self.source.warn(None, cause))
        return [tails, heads]

    def _warn_of_totals(self) -> None:
        if not self.rows:
            return
        last = self.rows[-1]
        if any(cell.lower().rstrip(":") in _WORDS_FOR_TOTAL for cell in last.cells):
            self.source.warn(last.line, "this row is read like the others; if it holds totals, delete it")

    def _warn_of_stray_word(self, labels: list[str]) -> None:
        """Warn if the only label that is no number looks like a missing value or a failed formula."""
        words = [label for label in set(labels) if label.isalpha() or not is_numeric(label)]
        if len(words) != 1:
            return
        word = words[0]
        if is_blank(word) or _FAILED_FORMULA.fullmatch(word):
            self.source.warn(None, f"{word!r} is read as a node, though all the others are numbers")

    def numbers(self, column: int, what: str, *, optional: bool = False) -> Array:
        """A column of numbers, with one decimal mark throughout and perhaps digits in groups of three."""
        texts = self.texts(column) if optional else self._complete(column, what)
        cells = [text.replace(MINUS_SIGN, "-") for text in texts]
        decimal = self.decimal or self._decimal_mark(cells)
        separator = f"[{_OTHER_MARK[decimal]}{THOUSANDS_SEPARATORS}]"
        in_groups = re.compile(rf"[+-]?[1-9]\d{{0,2}}({separator}\d{{3}})+({re.escape(decimal)}\d*)?")  # 1 234 567.8
        values = []
        for row, cell in zip(self.rows, cells, strict=True):
            if optional and is_blank(cell):
                values.append(np.nan)
                continue
            if in_groups.fullmatch(cell):
                cell = re.sub(separator, "", cell)
            if is_numeric(cell):
                if _OTHER_MARK[decimal] in cell:
                    raise self.source.error(row.line, f"{shorten(cell)} does not fit decimal={decimal!r}")
                cell = cell.replace(decimal, ".")
            values.append(self.source.number(row.line, cell, what))
        return np.array(values, float)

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


def _proven_decimal_mark(cell: str) -> str | None:
    """The decimal mark, if this value can be read in only one way."""
    marks = _POINT_OR_COMMA.findall(cell)
    if not marks or _COULD_BE_THOUSANDS.fullmatch(cell):
        return None
    if len(marks) > 1 and len(set(marks)) == 1:
        return _OTHER_MARK[marks[0]]  # A mark that is repeated separates thousands.
    return marks[-1]
