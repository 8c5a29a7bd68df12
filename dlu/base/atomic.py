"""Writing a file so that it is either whole or as it was."""

import os
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_PAUSES = (0.01, 0.03, 0.1, 0.3, 0.5)  # in seconds


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft to write, with the same suffix. It takes the file's place once it is complete and on disk."""
    if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
        yield path
        return
    path = path.resolve()
    draft = path.with_name(f".draft-{secrets.token_hex(4)}{path.suffix}")
    try:
        yield draft
        with draft.open("r+b") as file:
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(path, draft)
        _replace(path, draft)
    finally:
        with suppress(OSError):
            draft.unlink()


def _replace(path: Path, draft: Path) -> None:
    """Windows refuses while any program reads either file, as a virus scanner or a notebook does for a moment."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            draft.replace(path)
            return
        time.sleep(pause)
    draft.replace(path)


def write(path: Path, content: str | bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
