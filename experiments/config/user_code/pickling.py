"""Pickling a graph, pairs, lengths or a function of the running program, under a digest of what it holds or does.

Results folders store these pickles and name them by these digests, so the form of the pickles is fixed. So are
the digests of graphs and pairs, from which seeds come.
"""

import hashlib
import io
import pickle
import sys
import uuid
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property, lru_cache, partial
from operator import call
from types import ModuleType
from typing import Any, NamedTuple

import cloudpickle
import numpy as np

from dlu.base.digests import digest_of
from dlu.base.errors import InputError
from dlu.base.registry import Entry, whereabouts
from dlu.formats.sequences import as_rounds
from dlu.model.convert import as_graph
from dlu.model.graph import GraphLike, graph_state, state_with_coordinates
from dlu.model.pairs import PairsLike, as_pairs
from dlu.tabular.lengths import as_lengths
from experiments.config.runs import DIGEST_LENGTH, Pickled
from experiments.config.user_code.identity import CachedFunction, can_be_imported, contents_of, identity_of
from experiments.config.user_code.uses import is_own


def pickled_graph(graph: GraphLike) -> Pickled:
    """A graph as the arguments of `graph_from`. The digest of any `columns` follows that of the rest."""
    graph = as_graph(graph)
    state = graph_state(graph)
    if graph.columns:
        columns = digest_of({name: _as_text(values) for name, values in graph.columns.items()})
        digest = _data_digest(state[:-1]) + columns[:DIGEST_LENGTH]
    else:
        digest = _data_digest(state)
    return Pickled(digest, pickle.dumps(state_with_coordinates(graph)))


def pickled_pairs(pairs: PairsLike) -> Pickled:
    """Pairs as the arguments of `Pairs`."""
    return _pickled_data(as_pairs(pairs).columns())


def pickled_costs(costs: Any) -> Pickled:
    """A sequence of lengths as a tuple of its rounds. They are checked once the graph is known."""
    rounds = []
    for number, lengths in enumerate(as_rounds(costs, "costs"), start=1):
        try:
            rounds.append(as_lengths(lengths).copy())
        except InputError as error:
            raise InputError(f"costs, round {number}: {error}") from None
    return _pickled_data(tuple(rounds))


def _pickled_data(fields: tuple[Any, ...]) -> Pickled:
    return Pickled(_data_digest(fields), pickle.dumps(fields))


def _data_digest(fields: tuple[Any, ...]) -> str:
    return digest_of(*map(_as_text, fields))[:DIGEST_LENGTH]


def _as_text(value: object) -> str:
    """Text that changes with any part of a value, which the `repr` of a long array does not."""
    if not isinstance(value, np.ndarray):
        return repr(value)
    if value.dtype == object:
        return repr(value.tolist())
    return hashlib.sha256(value.tobytes()).hexdigest()


def pickled_function(entry: Entry[Any]) -> Pickled:
    """A function of the running program, with all that it refers to, for a worker to register again."""
    registration = (entry.kind, entry.name, entry.plugin, entry.settings)
    function = whereabouts(entry.described)
    try:
        digest, (imports, doubts, _) = identity_of(registration)
        content = _pickled_whole((*registration, imports) if imports else registration)
    except InputError as error:
        raise InputError(f"{function}: {error}") from None
    except Exception as error:  # An object may refuse to be pickled in any way.
        raise InputError(f"{function}: it uses something that a worker cannot be sent: {error}") from None
    if doubts:
        cause = f"{doubts[0]}, so dlu cannot tell whether it has changed, and runs it again each time"
        warnings.warn(f"{entry.kind} {entry.name}: {cause}", stacklevel=2)
        digest = uuid.uuid4().hex
    return Pickled(digest[:DIGEST_LENGTH], content)


def _pickled_whole(value: object) -> bytes:
    stream = io.BytesIO()
    with _own_modules_by_value():
        _Pickler(stream).dump(value)
    return stream.getvalue()


class _Made(NamedTuple):
    """It is loaded as what `make` returns. So a stored pickle need name no function of ours."""

    make: Callable[[], object]

    def __reduce__(self) -> tuple[Any, ...]:
        return self.make, ()


class _Pickler(cloudpickle.Pickler):
    """cloudpickle would only name a function under `functools.cache`, and would never finish a circle of modules."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CachedFunction) and not can_be_imported(value):
            return call, (_Made(partial(lru_cache, **value.cache_parameters())), value.__wrapped__)
        if type(value) is cached_property:  # In Python 3.11 it holds a lock.
            return cached_property, (value.func,), {"attrname": value.attrname}
        if is_own(value) and value.__name__ != "__main__":
            return ModuleType, (value.__name__,), contents_of(value)
        return super().reducer_override(value)


@contextmanager
def _own_modules_by_value() -> Iterator[None]:
    """Pickle the functions and classes of the user's own modules whole, since a worker cannot import them."""
    already_by_value = cloudpickle.list_registry_pickle_by_value()
    modules = [
        module
        for name, module in list(sys.modules.items())
        if name not in already_by_value and is_own(module) and vars(module).get("__name__") == name
    ]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
