"""Long runs of `tail head [length]` lines, as DIMACS and Matrix Market have them."""

import csv
import io
import re
import warnings
from functools import partial
from typing import NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.formats.source import Source, shorten


class Layout(NamedTuple):
    """A line is `tag tail head length`, less the tag if it is empty and the length if not `weighted`.

    A line that starts with one of the characters in `comment` is passed over.
    """

    tag: str
    comment: str
    weighted: bool


def read_arc_lines(source: Source, start: int, layout: Layout, n: int, m: int) -> tuple[Array, Array, Array]:
    """Tails and heads (from 0) and lengths of the m arcs from an offset to the end of the file.

    pandas reads a sound file. Anything that it stumbles on is read again by line, to say where.
    """
    body = source.text[start:].encode()
    if any(mark.encode() in body for mark in layout.comment):
        body = re.sub(rf"\n[ \t]*[{layout.comment}].*".encode(), b"", body)
    read = partial(_at_once, body, layout, n)
    # Single spaces, the usual case, parse twice as fast as any white space.
    tails, heads, lengths = read(" ") or read(r"\s+") or _by_line(source, start, layout, n)
    source.expect(len(tails), m, "arcs")
    return tails - 1, heads - 1, lengths


def _at_once(body: bytes, layout: Layout, n: int, separator: str) -> tuple[Array, Array, Array] | None:
    import pandas as pd

    # Before pandas 3.1 the default parser can be off in the last digit.
    exact = {"float_precision": "round_trip"} if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1) else {}
    first = 1 if layout.tag else 0
    try:
        with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
            frame = pd.read_csv(
                io.BytesIO(body),
                sep=separator,
                header=None,
                dtype={0: "category"} if layout.tag else None,
                na_filter=False,
                quoting=csv.QUOTE_NONE,
                **exact,
            )
    except (ValueError, OverflowError):
        return None
    if frame.shape[1] != first + 2 + layout.weighted:
        return None
    if layout.tag and list(frame[0].cat.categories) != [layout.tag]:
        return None
    tails, heads = frame[first].to_numpy(), frame[first + 1].to_numpy()
    lengths = frame[first + 2].to_numpy() if layout.weighted else np.ones(len(frame))
    if not all(ends.dtype.kind == "i" and ends.min() >= 1 and ends.max() <= n for ends in (tails, heads)):
        return None
    return (tails, heads, lengths) if lengths.dtype.kind in "if" and lengths.min() > -np.inf else None


def _by_line(source: Source, start: int, layout: Layout, n: int) -> tuple[Array, Array, Array]:
    tag = [layout.tag] if layout.tag else []
    expected = [*tag, "TAIL", "HEAD", *["LENGTH"] * layout.weighted]
    ends, lengths = [], []
    for number, line, _ in source.lines(start):
        if line[0] in layout.comment:
            continue
        fields = line.split()
        if len(fields) != len(expected) or fields[: len(tag)] != tag:
            cause = "; the file may be truncated" if number == source.last_line else ""
            raise source.error(number, f"expected '{' '.join(expected)}', not {shorten(line)}{cause}")
        for token in fields[len(tag) : len(tag) + 2]:
            ends.append(source.integer(number, token, "a node"))
            if not 1 <= ends[-1] <= n:
                raise source.error(number, f"node {token} is outside 1..{n}")
        lengths.append(source.number(number, fields[-1]) if layout.weighted else 1.0)
    return np.array(ends[0::2], np.int64), np.array(ends[1::2], np.int64), np.array(lengths)
