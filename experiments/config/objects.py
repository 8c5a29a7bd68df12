"""What a config made in Python can hold that a file cannot: functions, graphs, pairs and NumPy's values.

Each object becomes a `Parcel`, and the config names it by its digest. A parcel goes to the workers with its
runs, and is kept in the results folder.
"""

import hashlib
import io
import pickle
import re
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import cloudpickle
import numpy as np

import dlu
from dlu.base.digests import digest_of
from dlu.base.errors import InputError
from dlu.base.registry import Entry, whereabouts
from dlu.model.convert import as_graph
from dlu.model.graph import graph_state
from dlu.model.pairs import as_pairs
from experiments.config.document import Document, Place
from experiments.config.plugins import REGISTERS, is_local
from experiments.config.runs import Parcel

_FUNCTIONS = {"orderings": "ordering", "algorithms": "algorithm", "metrics": "metric", "graphs": "family"}


def pack_objects(document: Document) -> None:
    """Make the document's data plain, and put its objects in `document.parcels`."""

    def part(keys: Any, place: Place) -> Any:
        if not isinstance(keys, Mapping):
            return keys
        packed = {}
        for key, value in keys.items():
            if key in (*_FUNCTIONS, "pairs") and value is not None:
                listed = value if isinstance(value, list | tuple) and not _are_pairs(key, value) else [value]
                packed[key] = [_entry(document, (*place, key, i), key, entry) for i, entry in enumerate(listed)]
            elif key == "parts" and isinstance(value, list | tuple):
                packed[key] = [part(each, (key, index)) for index, each in enumerate(value)]
            else:
                packed[key] = _plain(value)
        return packed

    document.data = part(document.data, ())


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple | range):
        return list(map(_plain, value))
    return value.tolist() if hasattr(value, "tolist") else str(value) if isinstance(value, Path) else value


def _are_pairs(key: str, value: Any) -> bool:
    """Whether this is one list of pairs, and not a list of entries that may each be one."""

    def is_pair(item: Any) -> bool:
        nested = (list, np.ndarray) if isinstance(item, tuple) else (list, np.ndarray, tuple)  # a label may be a tuple
        return isinstance(item, tuple | list | np.ndarray) and len(item) == 2 and not isinstance(item[0], nested)

    return key == "pairs" and len(value) > 0 and all(map(is_pair, value))


def _entry(document: Document, place: Place, key: str, entry: Any) -> Any:
    naming, holding = {"graphs": ("family", "graph"), "pairs": ("pattern", "pairs")}.get(key, ("name", None))
    if entry is None or isinstance(entry, str | int | float | list if holding is None else str | int | float):
        return entry
    if not isinstance(entry, Mapping):
        entry = {naming if callable(entry) or holding is None else holding: entry}
    entry = dict(entry)
    try:
        if holding is not None and not isinstance(entry.get(holding, ""), str):
            data = entry.pop(holding)
            content = graph_state(as_graph(data)) if key == "graphs" else as_pairs(data).columns()
            parcel = Parcel(digest_of(*map(_digestible, content))[:32], pickle.dumps(content))
            document.parcels[parcel.digest] = parcel
            own = getattr(data, "name", None)
            entry = {
                "object": parcel.digest,
                "name": own if own and isinstance(own, str) else f"{holding}-{parcel.digest[:4]}",
            } | entry
        elif key in _FUNCTIONS and naming in entry:
            named = entry[naming] if isinstance(entry[naming], list | tuple) else [entry[naming]]
            names = [_name_of(document, _FUNCTIONS[key], each) if callable(each) else each for each in named]
            entry[naming] = names[0] if len(names) == 1 else names
    except InputError as error:
        raise document.error(place, error) from None
    return _plain(entry)


def _digestible(value: Any) -> str:
    if isinstance(value, np.ndarray) and value.dtype != object:
        return hashlib.sha256(value.tobytes()).hexdigest()
    return repr(value.tolist() if isinstance(value, np.ndarray) else value)


def _name_of(document: Document, kind: str, function: Callable[..., Any]) -> str:
    """The name under which a function is registered, now if it was not yet."""
    registry, register = REGISTERS[kind]
    name = registry.name_of_plugin(function)
    if name is None:
        stem = name = re.sub(r"\W", "", getattr(function, "__name__", kind)).replace("_", "-")
        for number in range(2, len(document.named) + 2):
            name = f"{stem}-{number}" if (kind, name) in document.named else name
        register(name)(function)
    document.named.add((kind, name))
    return name


def function_parcel(entry: Entry[Any]) -> Parcel:
    """A function of the running program, with all that it refers to, for a worker to register again."""
    settings = {"uses_ordering": True} if entry.kind == "algorithm" and entry.traits.default_ordering else {}
    try:
        return _parcel((entry.kind, entry.name, entry.plugin, settings))
    except (TypeError, pickle.PicklingError, RecursionError) as error:
        raise InputError(
            f"{whereabouts(entry.described)}: it uses something that a worker cannot be sent: {error}"
        ) from None


class _Identity(cloudpickle.Pickler):
    """Pickles what a function does, and not the cell or the line that it was typed in."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):
            constants = [sorted(map(repr, each)) if isinstance(each, frozenset) else each for each in value.co_consts]
            return tuple, ((value.co_code, constants, value.co_names, value.co_varnames),)
        if isinstance(value, dlu.Graph):
            return tuple, (graph_state(value),)
        if hasattr(value, "py_func") and callable(value) and not isinstance(value, type):
            return tuple, ((value.py_func,),)
        if hasattr(value, "is_multigraph") and not isinstance(value, type):  # NetworkX caches views in the graph
            return tuple, ((type(value).__name__, list(value.nodes(data=True)), list(value.edges(data=True))),)
        return super().reducer_override(value)


def _parcel(value: Any) -> Parcel:
    with _local_modules_by_value():
        _Identity(identity := io.BytesIO()).dump(value)
        return Parcel(hashlib.sha256(identity.getvalue()).hexdigest()[:32], cloudpickle.dumps(value))


@contextmanager
def _local_modules_by_value() -> Iterator[None]:
    """A worker cannot import the user's own modules, and a change to them must show in the digest."""
    already = cloudpickle.list_registry_pickle_by_value()
    modules = [
        module
        for name, module in list(sys.modules.items())
        if name not in already
        and isinstance(module, ModuleType)
        and vars(module).get("__name__") == name
        and is_local(vars(module).get("__file__"))
    ]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
