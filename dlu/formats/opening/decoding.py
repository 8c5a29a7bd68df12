"""From a file's bytes to text, in the encoding that the file shows or that the user names."""

import codecs
import re
from pathlib import Path

from dlu.base.errors import InputError
from dlu.formats.opening.containers import unsupported
from dlu.tabular.choices import Reading, guess

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_XML_DECLARATION = re.compile(rb"""<\?xml[^>]*encoding=["'](?P<encoding>[\w-]+)""")
# These are the control characters other than tabs, line and page breaks, escape and the end-of-file mark of DOS.
_CONTROL_CHARACTER = re.compile(rb"[\0-\x08\x0e-\x19\x1c-\x1f]")
_MOST_CONTROL_CHARACTERS = 3  # A text may have a few by accident.


def decode(path: Path, data: bytes, encoding: str | None, reading: Reading) -> str:
    """A byte-order mark wins over the user's `encoding`. If nothing tells the encoding, it is UTF-8 or else cp1252."""
    known = _by_byte_order_mark(data) or encoding or _by_xml_declaration(data) or _by_zero_bytes(data)
    if known is None and _looks_binary(data):
        raise unsupported(path, "a binary file of some kind", "export its links as CSV")
    try:
        return data.decode(known or "utf-8")
    except LookupError:
        raise InputError(f"{path}: unknown encoding {known!r}") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
    problem = f"the text is not {known or 'UTF-8'}"
    text = _as_cp1252(data) if known is None else None
    if text is None:
        raise reading.error(line, f"{problem}; name its code page with the option encoding=")
    reading.record("encoding", guess(f"{problem}, so it is read as cp1252", "name another with encoding="), line)
    return text


def _by_byte_order_mark(data: bytes) -> str | None:
    return next((encoding for mark, encoding in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)


def _by_xml_declaration(data: bytes) -> str | None:
    declaration = _XML_DECLARATION.match(data[:200])
    return declaration["encoding"].decode() if declaration else None


def _by_zero_bytes(data: bytes) -> str | None:
    """In UTF-16, one byte of each ASCII character is zero. Which of the two it is tells the byte order."""
    start = data[:400]
    even_zeros = start[0::2].count(0)
    odd_zeros = start[1::2].count(0)
    many = len(start) / 4
    few = len(start) / 20
    if even_zeros > many and odd_zeros <= few:
        return "utf-16-be"
    if odd_zeros > many and even_zeros <= few:
        return "utf-16-le"
    return None


def _looks_binary(data: bytes) -> bool:
    return len(_CONTROL_CHARACTER.findall(data[:2000])) > _MOST_CONTROL_CHARACTERS


def _as_cp1252(data: bytes) -> str | None:
    """The text in the code page of Western Windows, or None if that cannot be right."""
    # A file that is UTF-8 but for a stray byte would be garbled by any code page.
    if not data.decode(errors="ignore").isascii():
        return None
    try:
        return data.decode("cp1252")
    except UnicodeDecodeError:
        return None
