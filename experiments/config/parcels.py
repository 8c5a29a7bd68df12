"""Pickling a graph, pairs or a function of the running program, under a digest of what it holds or does.

Results folders store these pickles and name them by these digests, so the form of both is fixed.
"""

import hashlib
import io
import pickle
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import CodeType, ModuleType
from typing import Any

import cloudpickle
import numpy as np

from dlu.base.digests import digest_of
from dlu.base.errors import InputError
from dlu.base.registry import Entry, whereabouts
from dlu.model.convert import as_graph
from dlu.model.graph import Graph, GraphLike, graph_state
from dlu.model.pairs import PairsLike, as_pairs
from experiments.config.plugins import is_local
from experiments.config.runs import Parcel

_DIGEST_LENGTH = 32


def graph_parcel(graph: GraphLike) -> Parcel:
    """A graph as the arguments of `graph_from`."""
    return _data_parcel(graph_state(as_graph(graph)))


def pairs_parcel(pairs: PairsLike) -> Parcel:
    """Pairs as the arguments of `Pairs`."""
    return _data_parcel(as_pairs(pairs).columns())


def _data_parcel(fields: tuple[Any, ...]) -> Parcel:
    digest = digest_of(*map(_as_text, fields))
    return Parcel(digest[:_DIGEST_LENGTH], pickle.dumps(fields))


def _as_text(value: object) -> str:
    """Text that changes with any part of a value, which the `repr` of a long array does not."""
    if not isinstance(value, np.ndarray):
        return repr(value)
    if value.dtype == object:
        return repr(value.tolist())
    return hashlib.sha256(value.tobytes()).hexdigest()


def function_parcel(entry: Entry[Any]) -> Parcel:
    """A function of the running program, with all that it refers to, for a worker to register again."""
    registration = (entry.kind, entry.name, entry.plugin, entry.settings)
    try:
        with _local_modules_by_value():
            return Parcel(_behaviour_digest(registration), cloudpickle.dumps(registration))
    except (TypeError, pickle.PicklingError, RecursionError) as error:
        function = whereabouts(entry.described)
        raise InputError(f"{function}: it uses something that a worker cannot be sent: {error}") from None


def _behaviour_digest(value: object) -> str:
    stream = io.BytesIO()
    _BehaviourPickler(stream).dump(value)
    return hashlib.sha256(stream.getvalue()).hexdigest()[:_DIGEST_LENGTH]


class _BehaviourPickler(cloudpickle.Pickler):
    """Pickles what a function does, and not the cell or the line that it was typed in. The output is never loaded."""

    def reducer_override(self, value: Any) -> Any:
        essentials = _essentials(value)
        if essentials is None:
            return super().reducer_override(value)
        return tuple, (essentials,)


def _essentials(value: Any) -> tuple[Any, ...] | None:
    """What matters of a value whose pickle would also hold line numbers or caches. None for any other value."""
    if isinstance(value, CodeType):
        # The order within a set changes from one process to the next.
        constants = [sorted(map(repr, each)) if isinstance(each, frozenset) else each for each in value.co_consts]
        return value.co_code, constants, value.co_names, value.co_varnames
    if isinstance(value, Graph):
        return graph_state(value)
    if isinstance(value, type):
        return None
    if hasattr(value, "py_func") and callable(value):  # a function that Numba compiles
        return (value.py_func,)
    if hasattr(value, "is_multigraph"):  # a NetworkX graph
        return type(value).__name__, list(value.nodes(data=True)), list(value.edges(data=True))
    return None


@contextmanager
def _local_modules_by_value() -> Iterator[None]:
    """Pickle the user's own modules whole. A worker cannot import them, and a change must show in the digest."""
    already_by_value = cloudpickle.list_registry_pickle_by_value()
    modules = [
        module
        for name, module in list(sys.modules.items())
        if name not in already_by_value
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
