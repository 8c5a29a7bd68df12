"""A file as readers see it: decoded text in lines, with errors and warnings that name the file and the line."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile
from os import PathLike
from pathlib import Path
from typing import Literal, NamedTuple

from dlu.base import limits
from dlu.base.errors import InputError
from dlu.formats.opening import containers
from dlu.formats.opening.decoding import decode
from dlu.formats.opening.parquet import is_parquet
from dlu.formats.opening.xlsx import Sheet, workbook_text
from dlu.model.graph import Graph
from dlu.tabular.choices import Reading

# Python's `float` and `int` also accept underscores and the digits of other scripts, which these patterns do not.
_NUMBER = re.compile(
    r"""
    [+-]?
    ( (\d+\.?\d* | \.\d+) (e[+-]?\d+)?    # 7, 7., 7.5 or .5, perhaps with an exponent
    | inf(inity)?
    | nan
    )
    """,
    re.IGNORECASE | re.ASCII | re.VERBOSE,
)
_INTEGER = re.compile(r"[+-]?\d{1,18}", re.ASCII)  # Any 18 digits fit in an int64.
_WHOLE_NUMBER = re.compile("[0-9]{1,18}")
_OTHER_LINE_END = re.compile(r"\r+\n|\r")  # A file that was converted twice has several returns before a line feed.
_BYTE_ORDER_MARK = "\ufeff"
_DOS_END_OF_FILE = "\x1a"
_LONGEST_QUOTE = 40


class Line(NamedTuple):
    """A line's number from 1, its trimmed text, and the offset in the file's text at which it starts."""

    number: int
    text: str
    offset: int


@dataclass(frozen=True)
class Source:
    """A decoded file whose lines end in a line feed.

    `name` tells the format. It is the name of the file inside an archive, and only a suffix where the bytes prove
    the format. `reading` gathers the choices of its reader. A Parquet file has no text, and its bytes are `parquet`.
    """

    path: Path
    text: str
    name: str
    reading: Reading
    parquet: bytes = b""
    stored_numbers: frozenset[tuple[int, str]] = frozenset()  # of a workbook; see `SheetText`
    graph: Graph | None = None  # that of a file of pairs, if it is known

    @classmethod
    def read(cls, path: str | PathLike[str], encoding: str | int | None = None, sheet: Sheet = None) -> "Source":
        """`encoding` and `sheet` are the user's options. A number names a code page too."""
        return cls.of(Path(path), containers.read_contents(Path(path)), encoding, sheet)

    @classmethod
    def of(cls, path: Path, contents: containers.Contents, encoding: str | int | None, sheet: Sheet) -> "Source":
        reading = Reading(str(path))
        data, name = contents
        del contents
        if sheet is not None and not containers.is_workbook(data):
            raise reading.error(None, "this is no workbook; leave out sheet=")
        if is_parquet(data):
            return cls(path, "", ".parquet", reading, parquet=data)
        stored_numbers: frozenset[tuple[int, str]] = frozenset()
        if containers.is_workbook(data):
            text, stored_numbers = workbook_text(path, data, reading, sheet)
            name = ".xlsx"
        else:
            text = decode(path, data, None if encoding is None else str(encoding), reading)
        del data  # This frees the bytes before the text is copied.
        if "\r" in text:
            text = _with_line_feeds(text)
        text = text.lstrip(_BYTE_ORDER_MARK).rstrip(_DOS_END_OF_FILE)
        source = cls(path, text, name, reading, stored_numbers=stored_numbers)
        if "\0" in text:
            raise source.error(source.line_at(text.index("\0")), "this is not a text file: it holds a NUL byte")
        if not text or text.isspace():
            raise InputError(f"{path}: the file is empty")
        return source

    def lines(self, start: int = 0, *, comment_marks: str = "") -> Iterator[Line]:
        """The lines from an offset on, except blank ones and those that start with one of the `comment_marks`."""
        text = self.text
        number = self.line_at(start)
        while start < len(text):
            stop = text.find("\n", start)
            if stop < 0:
                stop = len(text)
            trimmed = text[start:stop].strip()
            if trimmed and trimmed[0] not in comment_marks:
                yield Line(number, trimmed, start)
            number += 1
            start = stop + 1

    def next_line(self, lines: Iterator[Line]) -> Line:
        """The next of these lines. After the last comes an empty one at the end of the file."""
        return next(lines, None) or Line(self.last_line, "", len(self.text))

    def leading_comments(self) -> list[str]:
        """The lines that start with # or %, up to the first that does not."""
        texts = (line.text for line in self.lines())
        return list(takewhile(lambda text: text.startswith(("#", "%")), texts))

    def line_at(self, offset: int) -> int:
        return self.text.count("\n", 0, offset) + 1

    def offset_of(self, line: int) -> int:
        offset = 0
        for _ in range(line - 1):
            offset = self.text.index("\n", offset) + 1
        return offset

    def holds_any(self, characters: str, start: int) -> bool:
        """Looking for each character is much faster than looking for a pattern."""
        return any(self.text.find(character, start) >= 0 for character in characters)

    @cached_property
    def end(self) -> int:
        """The offset after the last character that is no white space. `rstrip` would copy the text."""
        end = len(self.text)
        while end and self.text[end - 1].isspace():
            end -= 1
        return end

    @property
    def last_line(self) -> int:
        """The number of the last line that is not blank."""
        return self.line_at(self.end)

    def error(self, line: int | None, cause: str) -> InputError:
        return self.reading.error(line, cause)

    def integer(self, line: int, token: str, what: str) -> int:
        if not _INTEGER.fullmatch(token):
            raise self.error(line, f"{what} should be a whole number, not {shorten(token)}")
        return int(token)

    def node(self, line: int, token: str, n: int, noun: str = "node") -> int:
        """The number of one of the nodes 1..n."""
        number = self.integer(line, token, f"a {noun}")
        if not 1 <= number <= n:
            raise self.error(line, f"{noun} {token} is outside 1..{n}")
        return number

    def count(self, line: int, token: str, what: Literal["nodes", "arcs", "pairs"]) -> int:
        """A size that the file announces, checked against the limits."""
        size = self.integer(line, token, f"the number of {what}")
        if size < 0:
            raise self.error(line, f"the number of {what} cannot be {size}")
        limits.check_size(f"{self.path}, line {line}", **{what: size})
        return size

    def number(self, line: int | None, token: str, what: str = "length") -> float:
        """A real number or +inf."""
        if not is_number(token):
            raise self.error(line, f"the {what} should be a number, not {shorten(token)}")
        value = float(token)
        if math.isnan(value) or value == -math.inf:
            raise self.error(line, f"the {what} is {token}; NaN and -inf are not allowed")
        return value

    def expect(self, found: int, announced: int, what: str) -> None:
        """Insist that the file holds as many items as it announced."""
        if found != announced:
            hint = "; it seems to be truncated" if found < announced else ""
            raise self.error(self.last_line, f"the file announces {announced:,} {what} but has {found:,}{hint}")


def _with_line_feeds(text: str) -> str:
    plain = text.replace("\r\n", "\n")  # as Windows has them; the pattern takes ten times as long
    return _OTHER_LINE_END.sub("\n", text) if "\r" in plain else plain


def is_number(token: str) -> bool:
    return _NUMBER.fullmatch(token) is not None


def is_whole_number(token: str) -> bool:
    """Whether it is digits alone, and few enough for an int64."""
    return _WHOLE_NUMBER.fullmatch(token) is not None


def shorten(text: str) -> str:
    """The text in quotes for a message, cut if it is long."""
    if len(text) > _LONGEST_QUOTE:
        text = text[: _LONGEST_QUOTE - len("...")] + "..."
    return repr(text)
