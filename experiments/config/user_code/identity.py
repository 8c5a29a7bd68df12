"""A digest of what a function of the running program does: its code, and every value that the code can reach.

It must change with anything that could change a result, and be the same in the next process otherwise. The bytes of
a pickle will not do. They hold line numbers, file names, caches, random ids and the order of sets.
"""

import dis
import hashlib
import sys
from collections import ChainMap
from collections.abc import Iterable, Iterator, MutableMapping
from contextlib import suppress
from functools import cache, cached_property
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle
import numpy as np

from dlu.base.digests import digest_of
from dlu.model.graph import Graph, graph_state
from experiments.config.runs import version_of
from experiments.config.user_code.environment import variables_named
from experiments.config.user_code.uses import is_own, uses_of

CachedFunction = type(cache(len))

_PROTOCOL = 4  # the last in which an object's parts are plain values
_PLAIN = (type(None), bool, int, float, complex, str)
_BOOKKEEPING_OF_A_CLASS = {
    "__dict__",
    "__weakref__",
    "__doc__",
    "__module__",
    "__firstlineno__",
    "__slotnames__",
    "_abc_impl",
}


class Notes(NamedTuple):
    """What is found out while a value is read."""

    imports: dict[str, ModuleType]  # the user's own modules that are imported within functions
    doubts: list[str]  # why the digest may miss a change
    words: set[str]  # every name and string


def identity_of(value: object) -> tuple[str, Notes]:
    """It imports any of the user's modules that the functions would import when called."""
    while True:
        loaded = len(sys.modules)
        notes = Notes(imports={}, doubts=[], words=set())
        digest = _Reader(notes, ChainMap()).digest(value).hex()
        if len(sys.modules) == loaded:  # Otherwise a package may have gained a module after it was read.
            return digest_of(digest, variables_named(notes.words)), notes


def contents_of(module: ModuleType) -> dict[str, Any]:
    """What a module defines, without what the import system has noted in it."""
    noted = ("__builtins__", "__spec__", "__loader__", "__cached__", "__file__", "__path__", "__doc__")
    return {name: value for name, value in vars(module).items() if name not in (*noted, "__warningregistry__")}


class _Reader:
    """Feeds a value to a hash, part by part. An object that is met again is known by its number."""

    def __init__(self, notes: Notes, met: ChainMap[int, Any]) -> None:
        self._notes = notes
        self._met: MutableMapping[int, tuple[int, object]] = {}  # It keeps each alive, so that no id is used twice.
        self._all_met = met.new_child(self._met)
        self._first_number = sum(map(len, met.maps))
        self._hash = hashlib.sha256()

    def digest(self, value: object) -> bytes:
        self._read(value)
        return self._hash.digest()

    def _read(self, value: Any) -> None:
        kind = type(value)
        if kind is str:
            self._notes.words.add(value)
        if kind in _PLAIN:
            self._hash.update(f"{value!r},".encode(errors="backslashreplace"))
        elif kind is bytes:
            self._hash.update(b"b%d:" % len(value) + value)
        elif kind in (tuple, frozenset, CodeType):  # Python may or may not share equal ones.
            self._read_parts(value)
        elif id(value) in self._all_met:
            self._hash.update(b"@%d," % self._all_met[id(value)][0])
        else:
            self._met[id(value)] = self._first_number + len(self._met), value
            self._read_parts(value)

    def _read_parts(self, value: Any) -> None:
        self._hash.update(f"{type(value).__name__}(".encode())
        for part in self._parts(value):
            self._read(part)
        self._hash.update(b")")

    def _parts(self, value: Any) -> Iterable[Any]:
        if type(value) in (tuple, list):
            return value
        if type(value) is dict:
            return value.items()
        if isinstance(value, set | frozenset):
            return self._parts_of_set(value)
        if isinstance(value, CodeType):
            return _parts_of_code(value)
        if isinstance(value, ModuleType):
            return [value.__name__, contents_of(value) if is_own(value) else _version(value.__name__)]
        if isinstance(value, FunctionType | CachedFunction | type) and can_be_imported(value):
            return [value.__module__, value.__qualname__, _version(value.__module__)]
        if isinstance(value, FunctionType):
            return self._parts_of_function(value)
        if isinstance(value, type):
            body = {name: each for name, each in vars(value).items() if name not in _BOOKKEEPING_OF_A_CLASS}
            return [value.__name__, type(value), value.__bases__, body]
        return _parts_of_object(value)

    def _parts_of_set(self, items: set[Any] | frozenset[Any]) -> Iterator[Any]:
        """Each item is read apart, since their order changes between processes. Their classes are read only once."""
        yield from sorted({type(items), *map(type, items)}, key=lambda kind: kind.__qualname__)
        yield getattr(items, "__dict__", None)
        yield from sorted(_Reader(self._notes, self._all_met).digest(item) for item in items)

    def _parts_of_function(self, function: FunctionType) -> list[Any]:
        uses = uses_of(function)
        self._notes.imports.update(uses.imports)
        if uses.unseen and not _is_installed(function.__module__):
            self._notes.doubts.append(f"{function.__name__}() uses {uses.unseen[0]}")
        settings = function.__defaults__, function.__kwdefaults__, function.__annotations__, vars(function)
        return [function.__code__, uses.values, uses.imports, function.__closure__, *settings]


def _parts_of_object(value: Any) -> Iterable[Any]:
    if type(value) is np.ndarray:
        cells = value.tolist() if value.dtype.hasobject else value.tobytes()
        return [str(value.dtype), value.shape, cells]
    if isinstance(value, CellType):
        with suppress(ValueError):  # The variable has no value yet.
            return [value.cell_contents]
        return []
    if isinstance(value, CachedFunction):
        return [value.__wrapped__, value.cache_parameters()]
    if type(value) is cached_property:
        return [value.func]
    if isinstance(value, Graph):
        return graph_state(value)
    if callable(value) and hasattr(type(value), "recompile") and hasattr(value, "py_func"):  # compiled by Numba
        return [value.py_func, value.targetoptions]
    if hasattr(type(value), "is_multigraph"):  # a NetworkX graph, which keeps its views and some results
        cached = [name for name in vars(value) if isinstance(getattr(type(value), name, None), cached_property)]
        own = {name: each for name, each in vars(value).items() if name not in (*cached, "__networkx_cache__")}
        return [type(value), own]
    return _parts_as_pickled(value)


def _parts_as_pickled(value: Any) -> list[Any]:
    """The function, the arguments, the state and the items from which a pickle makes the object again."""
    reducer = cloudpickle.Pickler.dispatch_table.get(type(value))
    parts = reducer(value) if reducer else value.__reduce_ex__(_PROTOCOL)
    if isinstance(parts, str):  # It is pickled by its name.
        return [getattr(value, "__module__", None), parts]
    return [list(part) if isinstance(part, Iterator) else part for part in parts]


def _parts_of_code(code: CodeType) -> list[Any]:
    """The instructions with the constants that they use, which leaves out the docstring and the line numbers."""
    steps = [
        (each.opname, code.co_consts[each.arg or 0] if each.opcode in dis.hasconst else each.arg)
        for each in dis.get_instructions(code)
    ]
    signature = code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount, code.co_varnames, code.co_freevars
    return [steps, code.co_names, signature, code.co_flags, code.co_exceptiontable]


def _is_installed(module_name: str | None) -> bool:
    module = sys.modules.get(module_name or "")
    return module is not None and module_name != "__main__" and not is_own(module)


def can_be_imported(value: Any) -> bool:
    """Whether a worker finds a function or a class by its name. Python's own classes may have none, but are fixed."""
    if not _is_installed(value.__module__):
        return False
    found: Any = sys.modules[value.__module__]
    for name in value.__qualname__.split("."):
        found = getattr(found, name, None)
    return found is value or (isinstance(value, type) and value.__module__ == "builtins")


def _version(module_name: str) -> str | None:
    name = module_name.partition(".")[0]
    version = getattr(sys.modules.get(name), "__dict__", {}).get("__version__")
    return version if isinstance(version, str) else version_of(name)
