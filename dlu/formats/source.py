"""A file as text: the one place that decodes and evens out line ends."""

import codecs
import math
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import takewhile
from os import PathLike
from pathlib import Path
from typing import Any

from dlu.base import limits
from dlu.base.errors import InputError
from dlu.formats import binary, containers

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf(inity)?|nan)", re.IGNORECASE | re.ASCII)
_INTEGER = re.compile(r"[+-]?\d{1,18}", re.ASCII)


@dataclass(frozen=True)
class Source:
    """A decoded file whose lines end in a line feed.

    `name` tells its format, and is that of the file inside if it is an archive. `notes` say how it was read.
    """

    path: Path
    text: str
    name: str = ""
    notes: dict[str, str] = field(default_factory=dict)
    parquet: bytes = b""

    @classmethod
    def read(cls, path: str | PathLike[str], encoding: str | None = None) -> "Source":
        path = Path(path)
        data, name = containers.read_bytes(path)
        if data.startswith(b"PAR1\x15"):
            return cls(path, "", ".parquet", parquet=data)
        if containers.is_workbook(data):
            text, name = binary.workbook_text(path, data), ".xlsx"
        else:
            text = _decode(path, data, encoding)
        del data
        if "\r" in text:
            text = re.sub(r"\r+\n|\r", "\n", text)
        source = cls(path, text.lstrip("\ufeff").rstrip("\x1a"), name)
        if (nul := source.text.find("\0")) >= 0:
            raise source.error(source.line_at(nul), "this is not a text file: it holds a NUL byte")
        if not source.text or source.text.isspace():
            raise InputError(f"{path}: the file is empty")
        return source

    def frame(self) -> Any:
        return binary.parquet_frame(self.path, self.parquet)

    def leading_comments(self) -> list[str]:
        """The lines that start with # or %, up to the first that does not."""
        return [line for _, line, _ in takewhile(lambda item: item[1][0] in "#%", self.lines())]

    def lines(self, start: int = 0) -> Iterator[tuple[int, str, int]]:
        """From an offset on, each line that is not blank: its number, its trimmed text and its offset."""
        number = self.line_at(start)
        while start < len(self.text):
            stop = self.text.find("\n", start)
            stop = len(self.text) if stop < 0 else stop
            if line := self.text[start:stop].strip():
                yield number, line, start
            number, start = number + 1, stop + 1

    def line_at(self, offset: int) -> int:
        return self.text.count("\n", 0, offset) + 1

    @property
    def last_line(self) -> int:
        return self.line_at(len(self.text.rstrip()))

    def error(self, line: int | None, cause: str) -> InputError:
        return InputError(f"{self.path}{f', line {line}' if line else ''}: {cause}")

    def warn(self, line: int | None, cause: str) -> None:
        warnings.warn(str(self.error(line, cause)), stacklevel=2)

    def integer(self, line: int, token: str, what: str) -> int:
        if not _INTEGER.fullmatch(token):
            raise self.error(line, f"{what} should be a whole number, not {shorten(token)}")
        return int(token)

    def count(self, line: int, token: str, what: str) -> int:
        """A number of nodes, arcs or pairs that the file announces."""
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
        if not value > -math.inf:
            raise self.error(line, f"the {what} is {token}; NaN and -inf are not allowed")
        return value

    def expect(self, found: int, announced: int, what: str) -> None:
        """Insist that the file holds as many items as it announced."""
        if found != announced:
            cause = "; it seems to be truncated" if found < announced else ""
            raise self.error(self.last_line, f"the file announces {announced:,} {what} but has {found:,}{cause}")


def is_number(token: str) -> bool:
    return _NUMBER.fullmatch(token) is not None


def shorten(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:37] + "...")


def _decode(path: Path, data: bytes, encoding: str | None) -> str:
    known = next((name for mark, name in _MARKS if data.startswith(mark)), None) or encoding or _marked(data)
    if known is None and len(re.findall(rb"[\0-\x08\x0e-\x19\x1c-\x1f]", data[:2000])) > 3:
        raise containers.unsupported(path, "a binary file of some kind", "export its links as CSV")
    try:
        return data.decode(known or "utf-8")
    except LookupError:
        raise InputError(f"{path}: unknown encoding {known!r}") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
    problem = f"{path}, line {line}: the text is not {known or 'UTF-8'}"
    # A file that is UTF-8 but for a stray byte would be garbled by any code page.
    if known is None and data.decode(errors="ignore").isascii():
        try:
            text = data.decode("cp1252")
        except UnicodeDecodeError:
            pass
        else:
            warnings.warn(f"{problem}, so it is read as cp1252; name another with encoding=", stacklevel=4)
            return text
    raise InputError(f"{problem}; name its code page with the option encoding=")


def _marked(data: bytes) -> str | None:
    """The encoding that an XML declaration names, or that the zero bytes of UTF-16 betray."""
    if declared := re.match(rb"""<\?xml[^>]*encoding=["']([\w-]+)""", data[:200]):
        return declared[1].decode()
    head = data[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) <= len(head) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
