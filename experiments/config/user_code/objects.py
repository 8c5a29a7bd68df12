"""What a config made in Python can hold that a file cannot: functions, graphs, pairs, lengths and NumPy's values.

A function is registered, and the config then has its name. A graph, pairs or lengths become a `Pickled`, and the
config then has its digest. A pickle goes to the workers with its runs, and is kept in the results folder.
"""

import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dlu.base.errors import InputError
from experiments.config import unnamed
from experiments.config.document import Document, FunctionName, Place
from experiments.config.user_code.pickling import pickled_costs, pickled_graph, pickled_pairs
from experiments.config.user_code.plugins import PLUGIN_KINDS, has_option, has_start
from generators.costs import COSTS


class _Section(NamedTuple):
    """What the entries under one key of a config may hold."""

    name_key: str  # the key of an entry that says what it is
    function_kind: str | None = None  # the kind of function that may stand under that key
    object_key: str | None = None  # the key under which an entry may hold a graph, pairs or lengths instead


_SECTIONS = {
    "graphs": _Section("family", function_kind="family", object_key="graph"),
    "pairs": _Section("pattern", function_kind="pattern", object_key="pairs"),
    "costs": _Section("kind", function_kind=COSTS.kind, object_key="costs"),
    "orderings": _Section("name", function_kind="ordering"),
    "algorithms": _Section("name", function_kind="algorithm"),
    "metrics": _Section("name", function_kind="metric"),
}
_PICKLERS = {"graph": pickled_graph, "pairs": pickled_pairs, "costs": pickled_costs}  # by `object_key`


def pack_objects(document: Document) -> None:
    """Make the document's data plain, and put its objects in `document.objects`."""
    document.data = _pack_part(document, (), document.data)


def _pack_part(document: Document, place: Place, part: Any) -> Any:
    """Pack the whole config, or one of its `parts`. What is malformed is left for the schema to refuse."""
    if not isinstance(part, Mapping):
        return part
    packed = {}
    for key, value in part.items():
        if key in _SECTIONS and value is not None:
            packed[key] = _pack_entries(document, (*place, key), key, value)
        elif key == "parts" and isinstance(value, list | tuple):
            packed[key] = [_pack_part(document, (key, index), each) for index, each in enumerate(value)]
        else:
            packed[key] = _plain(value)
    return packed


def _pack_entries(document: Document, place: Place, key: str, value: Any) -> list[Any]:
    entries = _as_entries(key, value)
    return [_pack_entry(document, (*place, index), _SECTIONS[key], entry) for index, entry in enumerate(entries)]


def _plain(value: Any) -> Any:
    """A value made of dicts, lists and scalars alone."""
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(each) for each in value]
    if hasattr(value, "tolist"):
        return value.tolist()
    return str(value) if isinstance(value, Path) else value


def _as_entries(key: str, value: Any) -> list[Any]:
    """The entries under a key. A single one needs no list around it, even if it is a list of pairs or rounds."""
    if not isinstance(value, list | tuple):
        return [value]
    is_item = {"pairs": _is_pair, "costs": _is_round}.get(key)
    is_one_entry = is_item is not None and len(value) > 0 and all(map(is_item, value))
    return [value] if is_one_entry else list(value)


def _is_round(item: object) -> bool:
    """Whether this is a row of lengths, and not a whole sequence."""
    if isinstance(item, list | tuple):
        return not item or np.ndim(item[0]) == 0
    return getattr(item, "ndim", None) == 1


def _is_pair(item: object) -> bool:
    """Whether this is a source and a target, and not a list of two pairs.

    A label may be a tuple, as in a NetworkX grid. So a tuple of two tuples is a pair, and a list of two is not.
    """
    if not isinstance(item, tuple | list | np.ndarray) or len(item) != 2:
        return False
    source = item[0]
    if isinstance(source, tuple):
        return isinstance(item, tuple)
    return not isinstance(source, list | np.ndarray)


def _pack_entry(document: Document, place: Place, section: _Section, entry: Any) -> Any:
    """One entry as plain data. Names, and what is to be refused when the entries are read, stay as they are."""
    if entry is None or isinstance(entry, str | int | float):
        return entry
    if isinstance(entry, list) and section.object_key is None:
        return entry
    keys = _as_mapping(section, entry)
    try:
        if section.object_key is not None and not isinstance(keys.get(section.object_key, ""), str):
            given = keys.pop(section.object_key)
            keys = _pack_object(document, section.object_key, given) | keys
        elif section.function_kind is not None and section.name_key in keys:
            keys[section.name_key] = _with_functions_named(document, section.function_kind, keys[section.name_key])
    except InputError as error:
        raise document.error(place, error) from None
    names_orderings = section.function_kind == "algorithm" and keys.get("ordering") is not None
    if names_orderings and not has_option(keys.get("name"), "ordering"):
        keys["ordering"] = _pack_entries(document, (*place, "ordering"), "orderings", keys["ordering"])
    if section.function_kind == "ordering" and has_start(keys):
        keys["start"] = _pack_entries(document, (*place, "start"), "orderings", keys["start"])
    return _plain(keys)


def _as_mapping(section: _Section, entry: Any) -> dict[str, Any]:
    """An entry in its long form, in which a bare function or object stands under its key."""
    if isinstance(entry, Mapping):
        return dict(entry)
    if callable(entry) or section.object_key is None:
        return {section.name_key: entry}
    return {section.object_key: entry}


def _pack_object(document: Document, kind: str, given: Any) -> dict[str, Any]:
    """Keep a "graph", "pairs" or "costs" as a pickle, and return the keys that stand for it in the config."""
    pickled = _PICKLERS[kind](given)
    document.objects[pickled.digest] = pickled
    name = getattr(given, "name", None)
    if not name or not isinstance(name, str):
        name = unnamed.key_for(kind, pickled.digest)
    return {"object": pickled.digest, "name": name}


def _with_functions_named(document: Document, kind: str, value: Any) -> Any:
    """A name or a function, or a list of those, with each function replaced by its name."""
    items = value if isinstance(value, list | tuple) else [value]
    names = [_registered_name(document, kind, item) if callable(item) else item for item in items]
    return names[0] if len(names) == 1 else names


def _registered_name(document: Document, kind: str, function: Callable[..., Any]) -> str:
    """The name under which a function is registered. If it is not registered yet, this registers it."""
    registry, register = PLUGIN_KINDS[kind]
    name = registry.name_of_plugin(function)
    if name is None:
        name = _unused_name(document, kind, function)
        register(name)(function)
    document.function_names.add(FunctionName(kind, name))
    return name


def _unused_name(document: Document, kind: str, function: Callable[..., Any]) -> str:
    """The function's own name, with a number if another function of this config has it, as in `lambda-2`."""
    stem = re.sub(r"\W", "", getattr(function, "__name__", kind)).replace("_", "-")
    name = stem
    number = 1
    while FunctionName(kind, name) in document.function_names:
        number += 1
        name = f"{stem}-{number}"
    return name
