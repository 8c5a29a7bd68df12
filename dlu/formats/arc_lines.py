"""Long runs of `tail head [length]` lines, as DIMACS and Matrix Market have them."""

import csv
import io
import re
import warnings
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.formats.source import Source, shorten

if TYPE_CHECKING:
    import pandas as pd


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


class _Rest(NamedTuple):
    """A text from an offset on. A copy of a large one would take a sixth of the time to parse it."""

    text: str
    start: int


class _Stream(io.TextIOBase):
    """Gives pandas the rest of a text piece by piece."""

    def __init__(self, rest: _Rest) -> None:
        self._text, self._at = rest

    def read(self, size: int | None = -1) -> str:
        start = self._at
        self._at = len(self._text) if size is None or size < 0 else start + size
        return self._text[start : self._at]


def read_arc_lines(source: Source, start: int, layout: LineLayout, n: int, m: int) -> NumberedArcs:
    """The m arcs from an offset to the end of the file. Their ends count from 1 in the file, and from 0 here.

    pandas reads a sound file. Anything that it stumbles on is read again by line, to say where.
    """
    body = _without_comments(_Rest(source.text, start), layout.comment_marks)
    # Single spaces, the usual case, parse twice as fast as any white space.
    arcs = (
        _read_with_pandas(body, layout, n, separator=" ")
        or _read_with_pandas(body, layout, n, separator=r"\s+")
        or _read_by_line(source, start, layout, n)
    )
    source.expect(len(arcs.tails), m, "arcs")
    tails, heads = (np.subtract(ends, 1, dtype=np.int32) for ends in (arcs.tails, arcs.heads))
    return NumberedArcs(tails, heads, arcs.lengths)


def _without_comments(body: _Rest, marks: str) -> _Rest:
    if all(body.text.find(mark, body.start) < 0 for mark in marks):
        return body  # Looking for a character is much faster than looking for the pattern.
    comment_line = rf"\n[ \t]*[{marks}].*"
    return _Rest(re.sub(comment_line, "", body.text[body.start :]), 0)


def _read_with_pandas(body: _Rest, layout: LineLayout, n: int, separator: str) -> NumberedArcs | None:
    """The arcs, or None if anything is amiss."""
    frame = _parse(body, separator, tagged=bool(layout.tag))
    if frame is None or frame.shape[1] != len(layout.fields):
        return None
    if layout.tag and list(frame[0].cat.categories) != [layout.tag]:
        return None
    column_of = layout.fields.index
    tails = frame[column_of("TAIL")].to_numpy()
    heads = frame[column_of("HEAD")].to_numpy()
    lengths = frame[column_of("LENGTH")].to_numpy() if layout.weighted else np.ones(len(frame))
    if _are_nodes(tails, n) and _are_nodes(heads, n) and _are_lengths(lengths):
        return NumberedArcs(tails, heads, lengths)
    return None


def _parse(body: _Rest, separator: str, *, tagged: bool) -> "pd.DataFrame | None":
    import pandas as pd

    version = tuple(map(int, pd.__version__.split(".")[:2]))
    # Before pandas 3.1 the default parser can be off in the last digit.
    exact_floats = {"float_precision": "round_trip"} if version < (3, 1) else {}
    try:
        with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
            return pd.read_csv(
                _Stream(body),
                sep=separator,
                header=None,
                dtype={0: "category"} if tagged else None,
                na_filter=False,
                quoting=csv.QUOTE_NONE,
                **exact_floats,
            )
    except (ValueError, OverflowError):
        return None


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
    return NumberedArcs(np.array(tails, np.int64), np.array(heads, np.int64), np.array(lengths))
