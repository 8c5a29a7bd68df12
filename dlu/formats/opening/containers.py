"""A file's bytes, unpacked within the size limits. Binary formats that dlu does not read are refused by name."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple

from dlu.base import limits
from dlu.base.errors import InputError

COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz", ".zip")
NUMPY_SIGNATURE = b"\x93NUMPY"

_ZIP_SIGNATURE = b"PK\x03\x04"
_CHUNK_BYTES = 16 * 2**20
_ERRORS_OF_DAMAGE = (EOFError, OSError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


class Contents(NamedTuple):
    """Unpacked bytes, and the file name that tells their format: that of the file inside, for a zip archive."""

    data: bytes
    name: str


class _Compression(NamedTuple):
    name: str
    signatures: tuple[bytes, ...]
    open: Callable[[IO[bytes]], Any]


_COMPRESSIONS = (
    _Compression("gzip", (b"\x1f\x8b",), gzip.open),
    _Compression("bzip2", tuple(b"BZh%d1AY&SY" % level for level in range(1, 10)), bz2.open),
    _Compression("xz", (b"\xfd7zXZ\0",), lzma.open),
)


class _Unsupported(NamedTuple):
    """A format that has its signature at `offset`. If that could also begin a text, `confirmation` follows soon."""

    signature: bytes | tuple[bytes, ...]
    what: str
    advice: str
    offset: int = 0
    confirmation: bytes = b""


_CONFIRMED_WITHIN_BYTES = 30
_UNPACK = "unpack it"
_EXPORT = "export its links as CSV"
_UNSUPPORTED = (
    _Unsupported(b"\xd0\xcf\x11\xe0", "an Excel 97 workbook", "save it as CSV or xlsx"),
    _Unsupported(b"\x28\xb5\x2f\xfd", "compressed with zstd", _UNPACK),
    _Unsupported(b"7z\xbc\xaf", "a 7z archive", _UNPACK),
    _Unsupported(b"Rar!\x1a", "a RAR archive", _UNPACK),
    _Unsupported(b"\x89HDF", "an HDF5 or OMX file", _EXPORT),
    _Unsupported(NUMPY_SIGNATURE, "a NumPy array", "write it with savetxt"),
    _Unsupported(b"MATLAB ", "a MATLAB file", "write it with scipy.io.mmwrite", confirmation=b"MAT-file"),
    _Unsupported(b"SQLite format", "an SQLite database or GeoPackage", _EXPORT),
    _Unsupported(b"ARROW1", "a Feather file", _EXPORT),
    _Unsupported(b"\0\0\x27\x0a", "a shapefile", _EXPORT),
    _Unsupported(b"%PDF-", "a PDF", _EXPORT),
    _Unsupported(b"X\n\0\0\0", "an R object", "write it with write.csv"),
    _Unsupported((b"RDX2\n", b"RDX3\n"), "an R workspace", "write it with write.csv"),
    _Unsupported((b"\x80\x04\x95", b"\x80\x05\x95"), "a Python pickle", "load it, and pass the object"),
    _Unsupported(b"ustar", "a tar archive", _UNPACK, offset=257),
    _Unsupported(
        b"OSMHeader", "an OpenStreetMap extract", "build a graph with OSMnx, and use Graph.from_networkx", offset=6
    ),
    _Unsupported(b"mimetypeapplication/vnd.oasis", "an OpenDocument file", "save it as CSV or xlsx", offset=30),
)


def unsupported(path: Path, what: str, advice: str) -> InputError:
    return InputError(f"{path}: this is {what}, which dlu does not read; {advice}")


def is_workbook(data: bytes) -> bool:
    """Whether unpacked contents are a workbook, which is the only zip archive that stays packed."""
    return data.startswith(_ZIP_SIGNATURE)


def read_contents(path: Path, *, may_be_array: bool = False) -> Contents:
    """A NumPy array, alone or as the only one of an archive, is refused unless it `may_be_array`."""
    try:
        size = path.stat().st_size
        require_within_limits(path, size, packed_size=size)
        with path.open("rb") as file:
            # A regular file comes in one chunk. A pipe has no size, so the limit is checked again as it is read.
            data = _read_all(file, path, packed_size=None, chunk_bytes=max(size, _CHUNK_BYTES))
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    contents = _unpack(path, data, may_be_array)
    if not (may_be_array and contents.data.startswith(NUMPY_SIGNATURE)):
        _refuse_unsupported(path, contents.data)
    return contents


def require_within_limits(path: Path, size: int, packed_size: int | None) -> None:
    """Raise `InputError` if contents of `size` bytes are too large, in themselves or for the file that holds them."""
    allowed = limits.MAX_FILE_BYTES
    if packed_size is not None:
        allowed_by_expansion = max(limits.FREE_EXPANSION_BYTES, limits.MAX_EXPANSION * packed_size)
        allowed = min(allowed, allowed_by_expansion)
    if size > allowed:
        limit = f"{limits.MAX_FILE_BYTES / 2**30:g} GiB, or {limits.MAX_EXPANSION} times the file"
        raise InputError(f"{path}: the contents are past the limit of {limit}")


def _read_all(stream: IO[bytes], path: Path, packed_size: int | None, chunk_bytes: int = _CHUNK_BYTES) -> bytes:
    chunks = []
    size = 0
    while chunk := stream.read(chunk_bytes):
        chunks.append(chunk)
        size += len(chunk)
        require_within_limits(path, size, packed_size)
    return b"".join(chunks)


def _unpack(path: Path, data: bytes, may_be_array: bool) -> Contents:
    """Undo one compression, and then one zip archive, where there are any."""
    packed_size = len(data)
    compression = next((each for each in _COMPRESSIONS if data.startswith(each.signatures)), None)
    try:
        if compression:
            data = _read_all(compression.open(io.BytesIO(data)), path, packed_size)
        if data.startswith(_ZIP_SIGNATURE):
            _refuse_unsupported(path, data)  # An OpenDocument file is a zip archive.
            return _only_member(path, data, packed_size, may_be_array)
    except InputError:
        raise
    except _ERRORS_OF_DAMAGE as error:
        kind = compression.name if compression else "zip"
        raise InputError(f"{path}: the {kind} data is truncated or damaged ({error})") from None
    return Contents(data, path.name)


def _only_member(path: Path, data: bytes, packed_size: int, may_be_array: bool) -> Contents:
    """The one file in a zip archive, apart from any README. A workbook is returned whole."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        require_within_limits(path, sum(member.file_size for member in archive.infolist()), packed_size)
        names = [name for name in archive.namelist() if not name.endswith("/") and not name.startswith("__MACOSX")]
        if "xl/workbook.xml" in names:
            return Contents(data, path.name)
        if names and all(name.endswith(".npy") for name in names) and not may_be_array:
            raise unsupported(path, "a NumPy or SciPy archive", "load it, and pass the sparse array")
        names = [name for name in names if "readme" not in name.lower()] or names
        if len(names) != 1:
            raise InputError(f"{path}: this zip archive holds {len(names)} files ({', '.join(names[:5])}); {_UNPACK}")
        with archive.open(names[0]) as member:
            data = _read_all(member, path, packed_size)
    if data.startswith(_ZIP_SIGNATURE):
        raise unsupported(path, "an archive within an archive", _UNPACK)
    return Contents(data, PurePosixPath(names[0]).name)


def _refuse_unsupported(path: Path, data: bytes) -> None:
    for known in _UNSUPPORTED:
        if data.startswith(known.signature, known.offset) and known.confirmation in data[:_CONFIRMED_WITHIN_BYTES]:
            raise unsupported(path, known.what, known.advice)
