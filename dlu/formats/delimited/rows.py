"""The rows of a table. In a long file all but the first few are held by column."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.formats.delimited.cells import Cells, ListedCells, PackedCells, joined, packed_if_short


class Row(NamedTuple):
    """The line on which a row starts, and its trimmed cells."""

    line: int
    cells: list[str]
    written: int = 0  # how many cells the line has, with the empty ones at its end; only `split_rows` tells it

    def padded(self, width: int) -> "Row":
        """This row with empty cells added, if it has fewer than `width`."""
        missing = width - len(self.cells)
        return Row(self.line, self.cells + [""] * missing) if missing > 0 else self

    def without_first_cell(self) -> "Row":
        return Row(self.line, self.cells[1:])


class Block(NamedTuple):
    """Rows by column. Per row, its line, and how many cells it has up to the last that is not empty."""

    lines: Array
    widths: Array
    columns: list[Cells]

    def part(self, rows: slice) -> "Block":
        return Block(self.lines[rows], self.widths[rows], [cells[rows] for cells in self.columns])

    def rows(self) -> Iterator[Row]:
        for line, width, *cells in zip(self.lines, self.widths, *self.columns, strict=True):
            yield Row(int(line), cells[:width])


_NO_BLOCK = Block(np.empty(0, np.int64), np.empty(0, np.int64), [])


@dataclass(frozen=True)
class Rows:
    """Some rows that are `listed`, and then those of a `block`. Going through a block by row is slow."""

    listed: list[Row]
    block: Block = _NO_BLOCK

    def __len__(self) -> int:
        return len(self.listed) + len(self.block.lines)

    def __iter__(self) -> Iterator[Row]:
        return chain(self.listed, self.block.rows())

    def __getitem__(self, index: int) -> Row:
        index = range(len(self))[index]
        return self.listed[index] if index < len(self.listed) else next(iter(self.after(index)))

    def first(self, count: int) -> list[Row]:
        return list(islice(self, count))

    def after(self, count: int) -> "Rows":
        return Rows(self.listed[count:], self.block.part(slice(max(count - len(self.listed), 0), None)))

    def below(self, row: Row) -> "Rows":
        return Rows([row, *self.listed], self.block)

    def without_columns(self, count: int) -> "Rows":
        """The rows without so many of their first cells."""
        lines, widths, columns = self.block
        listed = [Row(row.line, row.cells[count:]) for row in self.listed]
        return Rows(listed, Block(lines, np.maximum(widths - count, 0), columns[count:]))

    @property
    def lines(self) -> Array:
        return np.concatenate([np.array([row.line for row in self.listed], np.int64), self.block.lines])

    @property
    def widths(self) -> Array:
        return np.concatenate([np.array([len(row.cells) for row in self.listed], np.int32), self.block.widths])

    @cached_property
    def width(self) -> int:
        return int(self.widths.max(initial=0))

    def column(self, column: int) -> Cells:
        """A cell per row, which is empty where the row ends before it."""
        texts = [row.cells[column] if column < len(row.cells) else "" for row in self.listed]
        lines, _, columns = self.block
        if not len(lines):
            return ListedCells(texts)
        rest = columns[column] if column < len(columns) else PackedCells(np.zeros(len(lines), "S1"))
        return joined([packed_if_short(texts), rest])


def width_of(rows: list[Row]) -> int:
    return max(len(row.cells) for row in rows)
