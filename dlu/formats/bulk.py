"""The body of a long file, through pandas' parser. Whatever this cannot read is read by line, to say what is wrong."""

import io
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from dlu.formats.source import Source

if TYPE_CHECKING:
    import pandas as pd


def pieces(source: Source, start: int, size: int) -> Iterator[bytes]:
    """The text from an offset to the end of its last line that is not blank, as UTF-8, in pieces of whole lines.

    A piece has about `size` characters. pandas could take the text in chunks by itself, but version 2 drops the
    surplus cells of a chunk's first row.
    """
    while start < source.end:
        stop = source.text.find("\n", start + size, source.end) + 1 or source.end
        yield source.text[start:stop].encode(errors="surrogatepass")
        start = stop


def parse(piece: bytes, **options: Any) -> "pd.DataFrame | None":
    """The frame of a piece, or None if pandas stumbles, as it does on a row that is wider than the first."""
    import pandas as pd

    version = tuple(map(int, pd.__version__.split(".")[:2]))
    if version < (3, 1):  # The default parser of those can be off in the last digit.
        options["float_precision"] = "round_trip"
    try:
        return pd.read_csv(io.BytesIO(piece), header=None, na_filter=False, low_memory=False, **options)
    except (ValueError, OverflowError):
        return None
