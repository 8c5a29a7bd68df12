"""Long runs of `tail head [length]` lines, as DIMACS and Matrix Market have them."""

import csv
import re
from typing import NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.formats import bulk
from dlu.formats.source import Source, shorten

_PIECE_CHARACTERS = 2**23


class LineLayout(NamedTuple):
    """A line is `tag tail head ... length`, less the tag if it is empty and the length if not `weighted`.

    A line that starts with one of the `comment_marks` is passed over.
    """

    tag: str
    comment_marks: str
    weighted: bool
    unused: tuple[str, ...] = ()  # the fields between the head and the length

    @property
    def fields(self) -> list[str]:
        """The fields of a line, as a message shows them."""
        fields = [self.tag, "TAIL", "HEAD"] if self.tag else ["TAIL", "HEAD"]
        fields += self.unused
        if self.weighted:
            fields.append("LENGTH")
        return fields


class NumberedArcs(NamedTuple):
    """Per arc: the numbers of its ends, and its length."""

    tails: Array
    heads: Array
    lengths: Array


def read_arc_lines(source: Source, start: int, layout: LineLayout, n: int, m: int) -> NumberedArcs:
    """The m arcs from an offset to the end of the file. Their ends count from 1 in the file, and from 0 here.

    pandas reads a sound file. Anything that it stumbles on is read again by line, to say where.
    """
    # Single spaces, the usual case, parse twice as fast as any white space.
    arcs = (
        _read_with_pandas(source, start, layout, n, separator=" ")
        or _read_with_pandas(source, start, layout, n, separator=r"\s+")
        or _read_by_line(source, start, layout, n)
    )
    source.expect(len(arcs.tails), m, "arcs")
    return arcs


def _read_with_pandas(source: Source, start: int, layout: LineLayout, n: int, separator: str) -> NumberedArcs | None:
    """The arcs, or None if anything is amiss."""
    parts = []
    for piece in bulk.pieces(source, start, _PIECE_CHARACTERS):
        lines = _without_comments(piece, layout.comment_marks)
        if lines and not lines.isspace():
            arcs = _arcs_in(lines, layout, n, separator)
            if arcs is None:
                return None
            parts.append(arcs)
    if not parts:
        return None
    tails, heads, lengths = zip(*parts, strict=True)
    return NumberedArcs(np.concatenate(tails), np.concatenate(heads), np.concatenate(lengths, dtype=np.float64))


def _without_comments(piece: bytes, marks: str) -> bytes:
    if not any(mark in piece for mark in marks.encode()):
        return piece  # Looking for a character is much faster than looking for the pattern.
    return re.sub(rf"\n[ \t]*[{marks}].*".encode(), b"", b"\n" + piece)


def _arcs_in(lines: bytes, layout: LineLayout, n: int, separator: str) -> NumberedArcs | None:
    types = {0: "category"} if layout.tag else None
    frame = bulk.parse(lines, sep=separator, dtype=types, quoting=csv.QUOTE_NONE)
    if frame is None or frame.shape[1] != len(layout.fields):
        return None
    if layout.tag and list(frame[0].cat.categories) != [layout.tag]:
        return None
    column_of = layout.fields.index
    tails = frame[column_of("TAIL")].to_numpy()
    heads = frame[column_of("HEAD")].to_numpy()
    lengths = frame[column_of("LENGTH")].to_numpy() if layout.weighted else np.ones(len(frame))
    if _are_nodes(tails, n) and _are_nodes(heads, n) and _are_lengths(lengths):
        return NumberedArcs(_from_zero(tails), _from_zero(heads), lengths)
    return None


def _from_zero(nodes: Array) -> Array:
    return np.subtract(nodes, 1, dtype=np.int32)


def _are_nodes(values: Array, n: int) -> bool:
    return np.issubdtype(values.dtype, np.signedinteger) and values.min() >= 1 and values.max() <= n


def _are_lengths(values: Array) -> bool:
    """Whether all are numbers, and none is NaN or -inf."""
    return np.isdtype(values.dtype, ("signed integer", "real floating")) and values.min() > -np.inf


def _read_by_line(source: Source, start: int, layout: LineLayout, n: int) -> NumberedArcs:
    expected = layout.fields
    tail_field = expected.index("TAIL")
    head_field = expected.index("HEAD")
    tails, heads, lengths = [], [], []
    for number, text, _ in source.lines(start, comment_marks=layout.comment_marks):
        fields = text.split()
        if len(fields) != len(expected) or (layout.tag and fields[0] != layout.tag):
            hint = "; the file may be truncated" if number == source.last_line else ""
            raise source.error(number, f"expected '{' '.join(expected)}', not {shorten(text)}{hint}")
        tails.append(source.node(number, fields[tail_field], n))
        heads.append(source.node(number, fields[head_field], n))
        lengths.append(source.number(number, fields[-1]) if layout.weighted else 1.0)
    return NumberedArcs(_from_zero(np.array(tails, np.int64)), _from_zero(np.array(heads, np.int64)), np.array(lengths))
