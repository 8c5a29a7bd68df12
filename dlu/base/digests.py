"""SHA-256 digests of values, of a file and of source code."""

import hashlib
import json
from functools import lru_cache
from pathlib import Path
from typing import Any

from dlu.base.errors import InputError


def digest_of(*values: Any) -> str:
    """Seeds come from this, so it must never change."""
    return hashlib.sha256(json.dumps(values, sort_keys=True, default=str).encode()).hexdigest()


def file_digest(path: Path) -> str:
    """The file is read again only if it has changed."""
    try:
        status = path.stat()
        return _file_digest(path, status.st_mtime_ns, status.st_ctime_ns, status.st_size)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


@lru_cache(maxsize=1024)
def _file_digest(path: Path, *stamp: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def source_digest(*places: Path) -> str | None:
    """Of these files, and of the Python files and templates in these folders. None if there is no source to read."""
    files = [file for place in places for file in _source_files(place)]
    contents = [hashlib.sha256(file.read_bytes()).hexdigest() for file in files]
    return digest_of(contents) if contents else None


def _source_files(place: Path) -> list[Path]:
    if place.is_file():
        return [place]
    # Editors keep lock files whose names start with a dot.
    return sorted([*place.rglob("[!.]*.py"), *place.rglob("[!.]*.j2")])
