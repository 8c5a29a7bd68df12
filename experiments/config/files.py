"""The files that an entry's `file` stands for: itself, those of a folder, or those that a glob matches."""

import glob
import re
from pathlib import Path

from dlu.base.errors import InputError

_NO_DATA = re.compile(r"(?i)(\..*|~\$.*|(readme|licen[cs]e|copying|makefile)\b.*|.*\.(md|rst|pdf|py|sh|json|ya?ml))")
_BESIDE_A_NETWORK = re.compile(r"(?i).*_(trips|node|flow)\.tntp.*")


def path_of(name: str, folder: Path) -> Path:
    """Where a config in this folder finds a name."""
    return folder / Path(name.replace("\\", "/")).expanduser()


def files_named(name: str, folder: Path, *, holding: str) -> list[str]:
    """Their names, sorted, each as it would be written alone. So a file has the same runs either way.

    They are `holding` "graphs", "pairs" or "costs".
    """
    path = path_of(name, folder)
    if path.is_file():
        return [name]
    if path.is_dir():
        found = [each.name for each in path.iterdir() if each.is_file() and _holds_data(each.name, holding)]
        if not found:
            raise InputError(f"the folder {path} holds no file of {'a graph' if holding == 'graphs' else holding}")
        return [Path(name.replace("\\", "/"), each).as_posix() for each in sorted(found)]
    if not glob.has_magic(name):
        raise InputError(f"there is no file {path}")
    matches = glob.glob(str(path_of(name, Path())), root_dir=folder, recursive=True)
    found = [Path(each).as_posix() for each in matches if (folder / each).is_file()]
    if not found:
        raise InputError(f"no file matches {path}")
    return sorted(found)


def _holds_data(name: str, holding: str) -> bool:
    return not _NO_DATA.fullmatch(name) and not (holding == "graphs" and _BESIDE_A_NETWORK.fullmatch(name))
