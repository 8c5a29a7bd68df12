"""The file `.drawn`, which lists what was drawn in a folder, and ends with a stamp of all that it depended on."""

from pathlib import Path

from experiments.store.folder import Folder

_INDEX = ".drawn"


def listed(folder: Folder, name: str) -> Path:
    """Add a file to the index, before it is written, and return its path."""
    with (folder.path / _INDEX).open("a", encoding="utf-8") as index:
        index.write(f"{name}\n")
    return folder.path / name


def mark_drawn(folder: Folder, stamp: str) -> None:
    listed(folder, f"#{stamp}")


def is_drawn(folder: Folder, stamp: str) -> bool:
    try:
        *drawn, last_line = (folder.path / _INDEX).read_text("utf-8").splitlines()
    except (OSError, ValueError):
        return False
    return last_line == f"#{stamp}" and all((folder.path / name).is_file() for name in drawn)


def remove_drawn(folder: Folder) -> None:
    """Delete what was last drawn, so that nothing stale stays beside new rows. Other files stay."""
    index = folder.path / _INDEX
    drawn = set(index.read_text("utf-8").splitlines()) if index.exists() else set()
    for path in [*folder.path.glob("*.*"), *folder.path.glob("figures/*"), *folder.path.glob("tables/*")]:
        if path.relative_to(folder.path).as_posix() in drawn:
            path.unlink()
    index.unlink(missing_ok=True)
