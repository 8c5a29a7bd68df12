"""Rows of text as a `Table`, whose columns can be read as labels or as numbers."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import compress, count, islice

import numpy as np

from dlu.base.arrays import Array
from dlu.base.errors import InputError
from dlu.formats.delimited.cell_text import (
    THOUSANDS_SEPARATORS,
    counts_from,
    is_blank,
    is_failed_formula,
    is_numeric,
    is_total,
    typed_labels,
    with_plain_signs,
)
from dlu.formats.delimited.cells import Cells, joined
from dlu.formats.delimited.rows import Row, Rows
from dlu.formats.delimited.splitting import COMMENT_MARKS, LOOKAHEAD
from dlu.formats.opening.xlsx import RECOMPUTE, UNCOMPUTED
from dlu.formats.source import Source, shorten
from dlu.tabular.choices import Choice, guess
from dlu.tabular.numbering import Ends, numbered_integers
from dlu.tabular.spellings import warn_of_spellings

_OTHER_MARK = {".": ",", ",": "."}  # If one of them is the decimal mark, the other may separate thousands.
_POINT_OR_COMMA = re.compile("[.,]")
_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # such as 1.234 and 12,500


@dataclass(frozen=True)
class TextTable:
    """A `Table` of trimmed cells, in rows no wider than `names`. `decimal` is the decimal mark, if it is known."""

    source: Source
    delimiter: str
    header_line: int
    names: list[str]
    rows: Rows
    decimal: str | None = None

    def __len__(self) -> int:
        return len(self.rows)

    def error(self, cause: str, row: int | None = None) -> InputError:
        line = self.header_line if row is None else self.rows[row].line
        return self.source.error(line, cause)

    def record(self, topic: str, choice: Choice) -> None:
        self.source.reading.record(topic, choice, self.header_line)

    def has(self, topic: str) -> bool:
        return self.source.reading.has(topic)

    def first_texts(self, column: int) -> list[str]:
        return Rows(self.rows.first(LOOKAHEAD)).column(column).texts()

    def distinct_texts(self, column: int) -> tuple[list[str], Array]:
        cells, indices = self.rows.column(column).numbered()
        return cells.texts(), indices

    def _complete(self, column: int, what: str) -> Cells:
        """The cells of a column that must have a value in every row."""
        cells = self.rows.column(column)
        is_empty = cells.equal("")
        if is_empty.any():
            row = int(is_empty.argmax())
            hint = "; the file may be truncated" if row == len(self) - 1 else ""
            if _speaks_of_totals(self.rows[row]):
                hint = "; if this row holds totals, delete it"
            raise self.error(f"the {what} is missing{hint}", row)
        return cells

    def labels(self, first: int, second: int) -> Ends:
        cells = joined([self._complete(first, "source"), self._complete(second, "target")])
        integers = cells.plain_integers()
        ends = self._labels_one_by_one(cells) if integers is None else Ends.of(*numbered_integers(integers))
        if self.rows and _speaks_of_totals(last := self.rows[-1]):
            choice = guess("this row is read like the others", "if it holds totals, delete it")
            self.source.reading.record("totals", choice, last.line)
        if ends.labels.dtype == object:
            self._warn_of_stray_words(ends)
            self._warn_of_remark()
            warn_of_spellings(ends.labels.tolist(), self.source.reading)
        return ends

    def _labels_one_by_one(self, cells: Cells) -> Ends:
        """Each distinct one, that is. The cells are those of the sources, and then those of the targets."""
        distinct, indices = cells.numbered()
        texts = distinct.texts()
        self.check_labels(texts, line_of=lambda label: self.rows[int(np.argmax(indices == label)) % len(self)].line)
        [labels] = typed_labels(texts)
        if labels.dtype == object:
            return Ends.of(labels, indices)
        return Ends.of(*numbered_integers(labels[indices]))  # `7` and `7.0` are one node.

    def check_labels(self, labels: list[str], line_of: Callable[[int], int]) -> None:
        together = "".join(labels)
        if "\n" not in together and UNCOMPUTED not in together:
            return
        for index, label in enumerate(labels):
            if "\n" in label:
                cause = "a label runs over several lines; is a quotation mark left open?"
                raise self.source.error(line_of(index), cause)
            if label == UNCOMPUTED:
                raise self._uncomputed(line_of(index))

    def _uncomputed(self, line: int) -> InputError:
        return self.source.error(line, f"a formula has no stored value; {RECOMPUTE}")

    def warn_of_index(self) -> None:
        """Warn if the first column, which is taken as the source, counts the rows from 0 or from 1."""
        cells = self.rows.column(0)
        if len(self) > 1 and (counts_from(0, cells) or counts_from(1, cells)):
            self.record(
                "index", guess("column 1 is read as the source, but looks like an index", "see source= and target=")
            )

    def _warn_of_stray_words(self, ends: Ends) -> None:
        """Warn if the only labels that are no numbers are a missing value or a failed formula, or fill one row."""
        is_word = (label.isalpha() or not is_numeric(label) for label in ends.labels)
        words = list(islice(compress(count(), is_word), 3))
        if len(words) not in (1, 2) or len(words) == len(ends.labels):
            return
        word = ends.labels[words[0]]
        in_tails, in_heads = np.isin(ends.tails, words), np.isin(ends.heads, words)
        taken = f"{word!r} is read as a node, though all the others are numbers"
        if len(words) == 1 and (is_blank(word) or is_failed_formula(word) or word == "inf"):
            self.source.reading.record("stray word", guess(taken, "if it is none, mend its rows"))
        elif in_tails.sum() == 1 and np.array_equal(in_tails, in_heads) and not self.has("header"):
            taken = "this row is read like the others, though it alone has no numbers as its ends"
            remedy = "if it holds units, delete it, and if it heads another section, give that a file of its own"
            self.source.reading.record("stray word", guess(taken, remedy), self.rows[int(in_tails.argmax())].line)

    def _warn_of_remark(self) -> None:
        """Warn if a row starts like a comment, unless labels elsewhere start so too."""
        by_column = (self.rows.column(column).start_with(COMMENT_MARKS) for column in range(len(self.names)))
        is_marked = next(by_column)
        if is_marked.any() and not any(map(np.any, by_column)):
            first = self.rows[int(is_marked.argmax())]
            taken = f"{shorten(first.cells[0])} is read as the start of a row"
            remedy = f"if it is a comment, put a space after the {first.cells[0][0]}"
            self.source.reading.record("remark", guess(taken, remedy), first.line)

    def numbers(self, column: int, what: str, *, optional: bool = False) -> Array:
        """A column of numbers, with one decimal mark throughout and perhaps digits in groups of three.

        The mark is that of the cells of text. What a workbook stores as a number is taken as it is.
        """
        cells = self.rows.column(column) if optional else self._complete(column, what)
        for mark in self.decimal or (self._usual_mark, _OTHER_MARK[self._usual_mark]):
            values = cells.plain_numbers(mark)
            if values is not None:
                if not self.decimal and mark != self._usual_mark:
                    self._decimal_mark(cells)  # It raises an error unless some cell proves this mark.
                return values
        return self._numbers_one_by_one(cells.texts(), what, optional=optional)

    def _numbers_one_by_one(self, texts: list[str], what: str, *, optional: bool) -> Array:
        lines = self.rows.lines.tolist()
        cells = list(map(with_plain_signs, texts))
        is_stored = [each in self.source.stored_numbers for each in zip(lines, cells, strict=True)]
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
        for index, (line, cell) in enumerate(zip(lines, cells, strict=True)):
            if not (optional and is_blank(cell)):
                token = cell if is_stored[index] else as_python_writes_it(line, cell)
                values[index] = self.source.number(line, token, what)
        return values

    @property
    def _usual_mark(self) -> str:
        return "," if self.delimiter == ";" else "."

    def _decimal_mark(self, cells: Iterable[str]) -> str:
        """The mark that some value proves. Failing that, the one that goes with the delimiter, if all values agree."""
        for cell in cells:
            proven = _proven_decimal_mark(cell)
            if proven is not None:
                return proven
        for row, cell in enumerate(cells):
            if _OTHER_MARK[self._usual_mark] in cell:
                advice = "name the decimal mark with the option decimal="
                raise self.error(f"{cell!r} could be a fraction or thousands; {advice}", row)
        return self._usual_mark


def _speaks_of_totals(row: Row) -> bool:
    return any(map(is_total, row.cells))


def _proven_decimal_mark(cell: str) -> str | None:
    """The decimal mark, if this value can be read in only one way."""
    marks = _POINT_OR_COMMA.findall(cell)
    if not marks or _COULD_BE_THOUSANDS.fullmatch(cell):
        return None
    if len(marks) > 1 and len(set(marks)) == 1:
        return _OTHER_MARK[marks[0]]  # A mark that is repeated separates thousands.
    return marks[-1]
