"""The file `.drawn`, which lists what was drawn in a folder, and ends with a stamp of all that it depended on."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from dlu.base import atomic
from experiments.store.folder import INDEX, Folder


def is_drawn(folder: Folder, stamp: str) -> bool:
    *drawn, last_line = _lines(folder) or [""]
    return last_line == f"#{stamp}" and all((folder.path / name).is_file() for name in drawn)


def replace_drawn(folder: Folder, draft: Path, stamp: str | None) -> None:
    """Put the files of `draft` in place of those last drawn. Other files stay.

    A file that another program has locked stays too, with a warning. The index then gets no stamp, so that the next
    call draws again. Nor does it if `stamp` is None.
    """
    new = _files_in(draft)
    stale = sorted(set(_lines(folder)).intersection(_files_in(folder.path)).difference(new))
    _write_index(folder, [*stale, *new])
    # These go first. Where file names have no case, one of them may be a new file's name.
    kept = [name for name in stale if not _attempt((folder.path / name).unlink, folder.path / name)]
    for subfolder in filter(Path.is_dir, draft.iterdir()):
        (folder.path / subfolder.name).mkdir(exist_ok=True)
    written = [_attempt(partial(_copy, draft / name, folder.path / name), folder.path / name) for name in new]
    is_final = stamp is not None and all(written) and not kept
    _write_index(folder, [*kept, *new, *([f"#{stamp}"] if is_final else [])])


def _files_in(folder: Path) -> list[str]:
    """The page comes last, as it links to the others."""
    paths = [*sorted(folder.glob("figures/*")), *sorted(folder.glob("tables/*")), *sorted(folder.glob("*.*"))]
    return [path.relative_to(folder).as_posix() for path in paths]


def _copy(source: Path, target: Path) -> None:
    atomic.write(target, source.read_bytes())


def _attempt(change: Callable[[], None], path: Path) -> bool:
    """Windows lets no one replace or delete a file that a viewer has open."""
    try:
        change()
    except PermissionError:
        if not path.exists():
            raise
        advice = "close the program that has it open, and repeat the command"
        print(f"warning: {path} is locked, so it is left out of date; {advice}", file=sys.stderr)
        return False
    return True


def _lines(folder: Folder) -> list[str]:
    try:
        return (folder.path / INDEX).read_text("utf-8").splitlines()
    except (OSError, ValueError):
        return []


def _write_index(folder: Folder, lines: list[str]) -> None:
    atomic.write(folder.path / INDEX, "".join(f"{line}\n" for line in lines))
