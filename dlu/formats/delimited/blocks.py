"""The rows of a long file, split by pandas into the very cells that `split_rows` would give.

The cells stay text, so that the same rules then decide what they mean. Text that the two might split differently is
declined: a comment, a line break within quotes, a very long line, or white space of a rare kind.
"""

import csv
import re
from typing import TYPE_CHECKING, Any

import numpy as np

from dlu.formats import bulk
from dlu.formats.delimited.cells import LONGEST_PACKED, Cells, ListedCells, PackedCells, joined
from dlu.formats.delimited.rows import Block
from dlu.formats.source import Source

if TYPE_CHECKING:
    import pandas as pd

_SHORTEST_TEXT = 200_000  # characters. A shorter one is read in less time than pandas takes to load.
_MOST_COLUMNS = 100  # A wider table is a matrix or a sequence of lengths, which is read by row.
_PIECE_CHARACTERS = 2**20
_FIRST_CELL_BYTES = 16
# Python trims these from a string, and NumPy does not trim them from bytes.
_RARE_SPACES = "\x1c\x1d\x1e\x1f\x85\xa0\u1680\u2028\u2029\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B)))
_MAY_BE_COMMENT = re.compile(r'\n[ \t\v\f"]*[#%]')


def is_long(source: Source) -> bool:
    return len(source.text) >= _SHORTEST_TEXT and source.name != ".xlsx"


def read_block(source: Source, line: int, delimiter: str, width: int, *, spaces: bytes = b"") -> Block | None:
    """The rows from a line on, or None if they are declined or one has more than `width` cells.

    Each of the characters in `spaces` counts as a space. Rows that hold nothing are left out.
    """
    start = source.offset_of(line)
    if width > _MOST_COLUMNS or not delimiter.isascii() or not _is_plain(source, start):
        return None
    parser = _Parser(delimiter, width + (delimiter == " "))  # Spaces at the end of a line open one more cell.
    as_spaces = bytes.maketrans(spaces, b" " * len(spaces))
    blocks = []
    for piece in bulk.pieces(source, start, _PIECE_CHARACTERS):
        columns = parser.columns_of(piece.translate(as_spaces))
        if columns is None:
            return None
        blocks.append(_without_empty_rows(columns, first_line=line))
        line += len(columns[0])
    if not blocks:
        return None
    lines, widths, parts = zip(*blocks, strict=True)
    return Block(np.concatenate(lines), np.concatenate(widths), list(map(joined, zip(*parts, strict=True))))


def _is_plain(source: Source, start: int) -> bool:
    text = source.text
    step = csv.field_size_limit() // 2
    has_long_line = any(text.find("\n", at, at + step) < 0 for at in range(start, len(text) - step, step))
    has_comment = source.holds_any("#%", start) and _MAY_BE_COMMENT.search(text, start - 1)
    return not (has_long_line or has_comment or source.holds_any(_RARE_SPACES, start))


class _Parser:
    """pandas cuts a cell to the size of its column without a word. So a size that is reached is doubled."""

    def __init__(self, delimiter: str, width: int) -> None:
        self._delimiter = delimiter
        self._sizes = [_FIRST_CELL_BYTES] * width
        self._first_row = delimiter.join("0" * width).encode() + b"\n"  # It tells pandas the width.

    def columns_of(self, piece: bytes) -> list[Cells] | None:
        """A cell for each line of the piece."""
        frame = bulk.parse(
            self._first_row + piece,
            sep=self._delimiter,
            dtype={column: self._type(column) for column in range(len(self._sizes))},
            skipinitialspace=True,
            skip_blank_lines=False,
        )
        line_count = piece.count(b"\n") + (not piece.endswith(b"\n"))
        if frame is None or len(frame) != 1 + line_count:
            return None
        sizes = list(self._sizes)
        columns = [self._cells(frame, column) for column in range(len(sizes))]
        return columns if self._sizes == sizes else self.columns_of(piece)

    def _type(self, column: int) -> Any:
        return f"S{self._sizes[column]}" if self._sizes[column] <= LONGEST_PACKED else object

    def _cells(self, frame: "pd.DataFrame", column: int) -> Cells:
        cells = np.asarray(frame[column], self._type(column))[1:]
        if cells.dtype == object:
            return ListedCells([cell.strip() for cell in cells])
        longest = int(np.strings.str_len(cells).max())
        if longest == self._sizes[column]:
            self._sizes[column] *= 2
        cells = cells.astype(f"S{max(longest, 1)}")
        content = cells.tobytes()
        return PackedCells(np.strings.strip(cells) if any(space in content for space in b" \t\v\f") else cells)


def _without_empty_rows(columns: list[Cells], first_line: int) -> Block:
    widths = np.zeros(len(columns[0]), np.int8)
    for width, cells in enumerate(columns, start=1):
        widths[~cells.equal("")] = width
    kept = np.flatnonzero(widths)
    if len(kept) < len(widths):
        columns = [cells.at(kept) for cells in columns]
    return Block((first_line + kept).astype(np.uint32), widths[kept], columns)
