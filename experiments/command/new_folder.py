"""Writing a folder so that it is either whole or not there."""

import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from dlu.base.errors import InputError


@contextmanager
def new_folder(path: Path) -> Iterator[Path]:
    """A draft beside `path`, which must be new or empty. It gets the draft's files once they are complete."""
    if path.exists() and (not path.is_dir() or any(path.iterdir())):
        raise InputError(f"{path}: is in use by other files; name a new or empty folder")
    with draft_beside(path) as draft:
        yield draft
        path.mkdir(exist_ok=True)  # it may be the working folder, which must not be replaced
        for each in draft.iterdir():
            each.rename(path / each.name)


@contextmanager
def draft_beside(path: Path) -> Iterator[Path]:
    """A new folder, which is deleted afterwards."""
    draft = path.resolve().with_name(f".draft-{secrets.token_hex(4)}")
    try:
        draft.mkdir(parents=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    try:
        yield draft
    finally:
        shutil.rmtree(draft, ignore_errors=True)
