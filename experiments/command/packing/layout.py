"""Where a study's files go in its package, and what they are called there.

A file within the config's folder keeps its place and its name. The others move to `outside/`, and keep
their places relative to each other, since a plugin or a reader may look beside its own file.
"""

import os
import re
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from experiments.config.files import files_named, path_of
from experiments.config.runs import GRAPH_FIELD, Choice
from experiments.config.schema import as_list
from experiments.config.sweep import Study

_OF_THE_PACKAGE = re.compile(r"(?i)results|software|outside|readme\.md|requirements\.txt|.*\.ya?ml")
_HELD = {"graphs": "graphs", "pairs": "pairs", "costs": "costs", "orderings": "orders", "algorithms": "orders"}


class Layout:
    def __init__(self, study: Study) -> None:
        self._folder = study.document.folder
        self.copies: dict[Path, Path] = {}  # by its place in the package, each file
        self._new_names: dict[str, str] = {}
        choices = [choice for run in study.runs for choice in run.choices]
        self._place_inputs(list({(choice.name, choice.path): choice for choice in choices if choice.path}.values()))
        depends = {path for choice in choices if choice.users_function for path, _ in choice.users_function.depends}
        self._place_plugins(study, depends)
        longest_first = "|".join(map(re.escape, sorted(self._new_names, key=len, reverse=True)))
        self._old_name = re.compile(rf"(?<![\w./\\-])(?:{longest_first})(?![\w/\\-])")

    def _place_inputs(self, files: list[Choice]) -> None:
        paths = {file.name: _normal(path_of(file.name, self._folder)) for file in files}
        moving = {name: path for name, path in paths.items() if not _can_stay(path_of(name, Path()))}
        root = _common_folder(moving.values())
        while GRAPH_FIELD in str(root):
            root = root.parent
        self._new_names |= {
            name: Path("outside/inputs", path.relative_to(root)).as_posix() for name, path in moving.items()
        }
        for file in files:
            assert file.path is not None
            for path in (file.path, *(each.path for each in file.beside)):
                if file.name in moving:
                    self.copies[Path("outside/inputs", _normal(path).relative_to(root))] = path
                else:
                    self.copies[path.relative_to(self._folder)] = path

    def _place_plugins(self, study: Study, depends: set[Path]) -> None:
        homes = [plugin.path.parent for plugin in study.document.plugins.values() if plugin.path]
        # Each file, and where it would be if the modules that were found elsewhere on Python's path were beside it.
        places = {path: _normal(path) for path in depends}
        for path in study.document.plugins:
            is_beside = any(path.is_relative_to(home) for home in homes)
            places[path] = path if is_beside else homes[0] / _as_imported(path)
        can_stay = all(
            place.is_relative_to(self._folder) and _can_stay(place.relative_to(self._folder))
            for place in places.values()
        )
        root, into = (self._folder, Path()) if can_stay else (_common_folder(places.values()), Path("outside/plugins"))
        self.copies |= {into / place.relative_to(root): path for path, place in places.items()}
        for name in study.config.plugins:
            path = (self._folder / name).resolve()
            if path in places and name != (new_name := (into / path.relative_to(root)).as_posix()):
                self._new_names[name] = new_name

    def config(self, part: dict[str, Any]) -> dict[str, Any]:
        """A config, or a part of one, for the package. It lists each file that a folder or a glob stood for."""
        listed = {key: self._with_files_listed(part[key], holding) for key, holding in _HELD.items() if key in part}
        parts = {"parts": [self.config(each) for each in part["parts"]]} if "parts" in part else {}
        return self.renamed(part | listed) | parts

    def _with_files_listed(self, value: Any, holding: str) -> Any:
        if isinstance(value, list):
            return [self._with_files_listed(each, holding) for each in value]
        if not isinstance(value, dict):
            return value
        if "file" not in value or "name" in value:  # but it may have an `ordering` or a `start` that is a file
            return {key: self._with_files_listed(each, holding) for key, each in value.items()}
        files = []
        for name in map(str, as_list(value["file"])):
            files += [name] if GRAPH_FIELD in name else files_named(name, self._folder, holding=holding)
        return value | {"file": files[0] if len(files) == 1 else files}

    def renamed(self, value: Any) -> Any:
        """Plain data, with the new name of each file that moves, and without the path of the config's folder."""
        if isinstance(value, dict):
            return {self.renamed(key): self.renamed(each) for key, each in value.items()}
        if isinstance(value, list):
            return [self.renamed(each) for each in value]
        if not isinstance(value, str):
            return value
        if self._new_names:
            value = self._old_name.sub(lambda old: self._new_names[old[0]], value)
        return value.replace(f"{self._folder}{os.sep}", "")


def _can_stay(name: Path) -> bool:
    return not name.is_absolute() and ".." not in name.parts and not _OF_THE_PACKAGE.fullmatch(name.parts[0])


def _normal(path: Path) -> Path:
    return Path(os.path.normpath(path))


def _common_folder(files: Iterable[Path]) -> Path:
    return Path(os.path.commonpath([file.parent for file in files] or [Path()]))


def _as_imported(module: Path) -> Path:
    """Its path from the nearest folder on Python's path."""
    folders = [Path(folder).resolve() for folder in sys.path]
    ways = [module.relative_to(folder) for folder in folders if module.is_relative_to(folder)]
    return min(ways, key=lambda way: len(way.parts), default=Path(module.name))
