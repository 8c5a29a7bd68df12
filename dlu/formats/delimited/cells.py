"""The trimmed cells of a column: as a list of strings, or in a long file as one array of bytes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from dlu.base.arrays import Array
from dlu.formats import bulk
from dlu.tabular.numbering import numbered

LONGEST_PACKED = 128  # bytes. One longer cell would make the array too large.

_WORD_BYTES = 8
_SCRAMBLER = np.uint64(0x9E3779B97F4A7C15)  # It is odd, so different words have different products.
_MOST_DIGITS = 18  # A longer label is text.
_LEAST_WITH_DIGITS = np.array([1, 0, *10 ** np.arange(1, _MOST_DIGITS)])
_CELLS_AT_ONCE = 2**17  # so that no step needs copies of a whole column


@dataclass(frozen=True)
class ListedCells:
    """Any cells. Nothing is found in bulk, so the caller goes through them one by one."""

    items: list[str]

    def __len__(self) -> int:
        return len(self.items)

    def __iter__(self) -> Iterator[str]:
        return iter(self.items)

    def __getitem__(self, rows: slice) -> "ListedCells":
        return ListedCells(self.items[rows])

    def at(self, rows: Array) -> "ListedCells":
        return ListedCells([self.items[row] for row in rows])

    def texts(self) -> list[str]:
        return self.items

    def equal(self, text: str) -> Array:
        return np.array([item == text for item in self.items], bool)

    def start_with(self, marks: str) -> Array:
        return np.array([item.startswith(tuple(marks)) for item in self.items], bool)

    def numbered(self) -> tuple["Cells", Array]:
        """The distinct cells in the order of first appearance, and each cell's index among them."""
        found, indices = numbered(self.items)
        return ListedCells(found), indices

    def plain_integers(self) -> Array | None:
        return None

    def plain_numbers(self, mark: str) -> Array | None:
        return None


@dataclass(frozen=True)
class PackedCells:
    """Short cells without line breaks, in UTF-8, each padded with zeros to the size of the longest."""

    packed: Array

    def __len__(self) -> int:
        return len(self.packed)

    def __iter__(self) -> Iterator[str]:
        return map(bytes.decode, self.packed)

    def __getitem__(self, rows: slice) -> "PackedCells":
        return PackedCells(self.packed[rows])

    def at(self, rows: Array) -> "PackedCells":
        return PackedCells(self.packed[rows])

    def texts(self) -> list[str]:
        return b"\n".join(self.packed.tolist()).decode().split("\n") if len(self) else []

    def equal(self, text: str) -> Array:
        return self.packed == text.encode(errors="surrogatepass")

    def start_with(self, marks: str) -> Array:
        return np.isin(self.packed.astype("S1").view(np.uint8), list(marks.encode()))

    def numbered(self) -> tuple["Cells", Array]:
        """pandas hashes integers far faster than strings, so it is given a digest of each cell."""
        import pandas as pd

        digests = np.empty(len(self), np.uint64)
        for rows in self._batches():
            digests[rows] = _digests(self.packed[rows])
        indices, found = pd.factorize(digests, size_hint=len(self) // 8)
        del digests
        distinct = np.empty(len(found), self.packed.dtype)
        distinct[indices] = self.packed
        digests_may_clash = self.packed.itemsize > _WORD_BYTES
        if digests_may_clash and any(np.any(distinct[indices[rows]] != self.packed[rows]) for rows in self._batches()):
            return ListedCells(self.texts()).numbered()
        return PackedCells(distinct), indices.astype(np.uint32)

    def plain_integers(self) -> Array | None:
        """The integers, if each is written as Python would write it. Any other way is longer, as `07` is."""
        integers = np.empty(len(self), np.int64)
        for rows in self._batches():
            values = _parsed(self.packed[rows], np.int64, signs=b"-")
            if values is None:
                return None
            digits = np.strings.str_len(self.packed[rows]) - (values < 0)
            if digits.max() > _MOST_DIGITS or np.any(abs(values) < _LEAST_WITH_DIGITS[digits]):
                return None
            integers[rows] = values
        return integers

    def plain_numbers(self, mark: str) -> Array | None:
        """The numbers, if all are in Python's notation but for this decimal mark. An empty cell is NaN."""
        numbers = np.full(len(self), np.nan)
        for rows in self._batches():
            is_filled = self.packed[rows] != b""
            if is_filled.any():
                values = _parsed(self.packed[rows][is_filled], np.float64, signs=b"+-eEinf" + mark.encode())
                if values is None or values.min() == -np.inf:
                    return None
                numbers[rows][is_filled] = values
        return numbers

    def _batches(self) -> list[slice]:
        return [slice(start, start + _CELLS_AT_ONCE) for start in range(0, len(self), _CELLS_AT_ONCE)]


def _digests(packed: Array) -> Array:
    """Each cell is taken as a row of 64-bit words. Cells of one word get different digests."""
    word_count = -(-packed.itemsize // _WORD_BYTES)
    words = packed.astype(f"S{word_count * _WORD_BYTES}").view(np.uint64).reshape(-1, word_count)
    digests = np.zeros(len(packed), np.uint64)
    for word in words.T:
        digests ^= word
        digests *= _SCRAMBLER
        digests ^= digests >> 32
    return digests


def _parsed(packed: Array, dtype: type, signs: bytes) -> Array | None:
    """The cells as pandas reads them, if they hold only digits and these signs. A comma is read as a point."""
    allowed = b"0123456789\n" + signs
    table = bytes(byte if byte in allowed else ord("?") for byte in range(256)).replace(b",", b".")
    lines = packed.astype(f"S{packed.itemsize + 1}").view(np.uint8).reshape(len(packed), -1)
    lines[:, -1] = ord("\n")
    text = lines.tobytes().translate(table, delete=b"\0")
    frame = None if b"?" in text else bulk.parse(text, dtype=dtype, skip_blank_lines=False)
    return frame[0].to_numpy() if frame is not None and frame[0].dtype == dtype else None


Cells = ListedCells | PackedCells


def packed_if_short(texts: list[str]) -> Cells:
    encoded = [text.encode(errors="surrogatepass") for text in texts]
    if any(len(each) > LONGEST_PACKED or b"\n" in each for each in encoded):
        return ListedCells(texts)
    return PackedCells(np.array(encoded, "S"))


def joined(parts: Sequence[Cells]) -> Cells:
    arrays = [part.packed for part in parts if isinstance(part, PackedCells)]
    if len(arrays) == len(parts):
        return PackedCells(np.concatenate(arrays))
    return ListedCells([text for part in parts for text in part.texts()])
