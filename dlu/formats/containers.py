"""A file's bytes: out of their compression or archive, within the size limits, and refused by name if not ours."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import IO, Any

from dlu.base import limits
from dlu.base.errors import InputError

COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz", ".zip")

_STREAMS: dict[bytes, tuple[str, Any]] = {
    b"\x1f\x8b": ("gzip", gzip.open),
    **{b"BZh%d1AY&SY" % level: ("bzip2", bz2.open) for level in range(1, 10)},
    b"\xfd7zXZ\0": ("xz", lzma.open),
}
_UNPACK, _EXPORT = "unpack it", "export its links as CSV"
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": ("an Excel 97 workbook", "save it as CSV or xlsx"),
    b"\x28\xb5\x2f\xfd": ("compressed with zstd", _UNPACK),
    b"7z\xbc\xaf": ("a 7z archive", _UNPACK),
    b"Rar!\x1a": ("a RAR archive", _UNPACK),
    b"\x89HDF": ("an HDF5 or OMX file", _EXPORT),
    b"\x93NUMPY": ("a NumPy array", "write it with savetxt"),
    b"MATLAB ": ("a MATLAB file", "write it with scipy.io.mmwrite"),
    b"SQLite format": ("an SQLite database or GeoPackage", _EXPORT),
    b"ARROW1": ("a Feather file", _EXPORT),
    b"\0\0\x27\x0a": ("a shapefile", _EXPORT),
    b"%PDF-": ("a PDF", _EXPORT),
    b"X\n\0\0\0": ("an R object", "write it with write.csv"),
    **{b"RDX%d\n" % version: ("an R workspace", "write it with write.csv") for version in (2, 3)},
    **dict.fromkeys((b"\x80\x04\x95", b"\x80\x05\x95"), ("a Python pickle", "load it, and pass the object")),
}
_FOREIGN_INSIDE = {
    (257, b"ustar"): ("a tar archive", _UNPACK),
    (6, b"OSMHeader"): ("an OpenStreetMap extract", "build a graph with OSMnx, and use Graph.from_networkx"),
    (30, b"mimetypeapplication/vnd.oasis"): ("an OpenDocument file", "save it as CSV or xlsx"),
}


def unsupported(path: Path, what: str, advice: str) -> InputError:
    return InputError(f"{path}: this is {what}, which dlu does not read; {advice}")


def is_workbook(data: bytes) -> bool:
    """Of what `read_bytes` returns, only a workbook is still a zip archive."""
    return data.startswith(b"PK\x03\x04")


def read_bytes(path: Path) -> tuple[bytes, str]:
    """The contents, and the name that tells their format."""
    try:
        size = path.stat().st_size
        require_within_limits(path, size, size)
        with path.open("rb") as file:
            data = _all_of(file, path, None, max(size, 2**24))
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    name, size = path.name, len(data)
    _refuse_foreign(path, data)
    kind, opener = next((found for mark, found in _STREAMS.items() if data.startswith(mark)), ("zip", None))
    try:
        if opener:
            data = _all_of(opener(io.BytesIO(data)), path, size)
        if data.startswith(b"PK\x03\x04"):
            data, name = _member(path, data, size)
    except InputError:
        raise
    except (EOFError, OSError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
        raise InputError(f"{path}: the {kind} data is truncated or damaged ({error})") from None
    _refuse_foreign(path, data)
    return data, name


def require_within_limits(path: Path, contents: int, packed: int | None) -> None:
    if contents > limits.MAX_FILE_BYTES or (
        packed is not None and contents > max(2**26, limits.MAX_EXPANSION * packed)
    ):
        gibibytes, factor = limits.MAX_FILE_BYTES / 2**30, limits.MAX_EXPANSION
        raise InputError(f"{path}: the contents are past the limit of {gibibytes:g} GiB, or {factor} times the file")


def _all_of(stream: IO[bytes], path: Path, packed: int | None, step: int = 2**24) -> bytes:
    chunks, total = [], 0
    while chunk := stream.read(step):
        chunks.append(chunk)
        total += len(chunk)
        require_within_limits(path, total, packed)
    return b"".join(chunks)


def _member(path: Path, data: bytes, packed: int) -> tuple[bytes, str]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        require_within_limits(path, sum(member.file_size for member in archive.infolist()), packed)
        names = [name for name in archive.namelist() if not name.endswith("/") and not name.startswith("__MACOSX")]
        if "xl/workbook.xml" in names:
            return data, path.name
        if names and all(name.endswith(".npy") for name in names):
            raise unsupported(path, "a NumPy or SciPy archive", "load it, and pass the sparse array")
        names = [name for name in names if "readme" not in name.lower()] or names
        if len(names) != 1:
            raise InputError(f"{path}: this zip archive holds {len(names)} files ({', '.join(names[:5])}); {_UNPACK}")
        with archive.open(names[0]) as member:
            data = _all_of(member, path, packed)
    if is_workbook(data):
        raise unsupported(path, "an archive within an archive", _UNPACK)
    return data, PurePosixPath(names[0]).name


def _refuse_foreign(path: Path, data: bytes) -> None:
    for (offset, mark), found in ({(0, mark): found for mark, found in _FOREIGN.items()} | _FOREIGN_INSIDE).items():
        if data.startswith(mark, offset) and (mark != b"MATLAB " or b"MAT-file" in data[:30]):
            raise unsupported(path, *found)
