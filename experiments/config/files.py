"""The files that an entry's `file` stands for: itself, those of a folder, or those that a glob matches."""

import glob
import re
from pathlib import Path

from dlu.base.errors import InputError
from experiments.config.runs import GRAPH_FIELD, Choice

_NO_DATA = re.compile(r"(?i)(\..*|~\$.*|(readme|licen[cs]e|copying|makefile)\b.*|.*\.(md|rst|pdf|py|sh|json|ya?ml))")

# What lies in a folder beside the files that are wanted.
_OF_ANOTHER_KIND = {
    "graphs": re.compile(r"(?i).*_(trips|node|flow)\.tntp.*"),
    "orders": re.compile(r"(?i).*\.(graph|gr)"),
}


def path_of(name: str, folder: Path) -> Path:
    """Where a config in this folder finds a name."""
    return folder / Path(name.replace("\\", "/")).expanduser()


def files_named(name: str, folder: Path, *, holding: str) -> list[str]:
    """Their names, sorted, each as it would be written alone. So a file has the same runs either way.

    They are `holding` "graphs", "pairs", "costs" or "orders".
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


def orders_named(name: str, folder: Path, graph: Choice) -> list[tuple[str, Path]]:
    """The names and paths of the files of orders that `name` stands for on this graph."""
    if GRAPH_FIELD not in name:
        return [(each, path_of(each, folder)) for each in files_named(name, folder, holding="orders")]
    paths = [path_of(name.replace(GRAPH_FIELD, each), folder) for each in _short_names(graph)]
    for path in paths:
        if path.is_file():
            return [(name, path)]
    raise InputError(f"there is no file {paths[-1]}, for the graph {graph.label}")


def _short_names(graph: Choice) -> list[str]:
    """What `{graph}` may stand for. A file's name loses its suffixes one by one, as it may have a dot of its own."""
    if graph.kind == "family":
        raise InputError(f"{GRAPH_FIELD} needs a dataset or a file, and {graph.label} is generated")
    if graph.path is None:
        return [graph.name]
    pieces = graph.path.name.split(".")
    return [".".join(pieces[:kept]) for kept in range(max(len(pieces) - 1, 1), 0, -1)]


def _holds_data(name: str, holding: str) -> bool:
    is_of_another_kind = holding in _OF_ANOTHER_KIND and _OF_ANOTHER_KIND[holding].fullmatch(name)
    return not _NO_DATA.fullmatch(name) and not is_of_another_kind
