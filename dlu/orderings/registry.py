"""The registry of orderings, and the ways to name one."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from dlu.base.arrays import Array
from dlu.base.errors import InputError
from dlu.base.registry import Registry, whereabouts
from dlu.model.graph import Graph, labels_of
from dlu.model.request import Request

# A name; a mapping of `name` and options; the labels themselves; or a function of (graph, pairs) that returns those.
OrderingLike: TypeAlias = str | Mapping[str, Any] | Iterable[Hashable] | Callable[..., Iterable[Hashable]]


@dataclass(frozen=True, kw_only=True)
class Traits:
    needs_pairs: bool = False
    """It cannot order a graph alone."""

    has_objective: bool = False
    """It searches for the least work of the algorithm that its option `objective` names."""


# An ordering takes a `Request` and returns positions in `graph.nodes`, first eliminated first.
ORDERINGS: Registry[Traits] = Registry("ordering", leading=1, default_traits=Traits())


def order(graph: Any, ordering: Any = "auto", pairs: Any = None, **options: Any) -> list[Hashable]:
    """The node labels from lowest (first eliminated) to highest. The same input gives the same order.

    >>> import dlu
    >>> star = dlu.Graph.from_arcs([("hub", leaf, 1) for leaf in "abc"], directed=False)
    >>> dlu.order(star, "od-raising", pairs=[("a", "b")])
    ['c', 'hub', 'a', 'b']
    """
    request = Request.for_ordering(graph, pairs)
    if isinstance(ordering, str) or (callable(ordering) and not isinstance(ordering, Iterable)):
        ordering = {"name": ordering, **options}
    elif options:
        raise InputError("options go with the name of an ordering")
    return labels_of(request.graph).at(positions(request, ordering))


def positions(request: Request, ordering: Any, objective: str | None = None) -> Array:
    """Apply an ordering given as a name or a function, a mapping of that `name` and options, or a list of labels.

    `objective` is for one that searches, unless it has been given its own.
    """
    if not isinstance(ordering, str | Mapping) and not (callable(ordering) and not isinstance(ordering, Iterable)):
        return permutation(request.graph, ordering, "ordering")
    options = dict(ordering) if isinstance(ordering, Mapping) else {"name": ordering}
    if callable(name := options.pop("name", None)):
        return by_function(name, request, **options)
    entry = ORDERINGS.find(name)
    if entry.traits.needs_pairs and not request.has_pairs:
        raise InputError(f"ordering {name!r} needs pairs=")
    if entry.traits.has_objective and options.get("objective") is None:
        options["objective"] = objective
    return entry.function(request, **entry.check(options))


def by_function(function: Callable[..., Any], request: Request, /, **options: Any) -> Array:
    labels = function(request.graph, request.labelled_pairs, **options)
    if labels is None:
        raise InputError(f"{whereabouts(function)}: it returns nothing; it should return a list of the node labels")
    return permutation(request.graph, labels, f"{whereabouts(function)}: the order")


def permutation(graph: Graph, labels: Any, what: str) -> Array:
    """The positions of labels that must name every node once."""
    if not isinstance(labels, Iterable) or isinstance(labels, str | Mapping | set | frozenset):
        raise InputError(f"{what} should be a list of node labels, not {labels!r:.60}")
    found = labels_of(graph).require(labels, what)
    times = np.bincount(found, minlength=graph.n)
    for node in np.flatnonzero(times != 1)[:1]:
        label = labels_of(graph).at(np.array([node]))[0]
        fault = f"is in it {times[node]} times" if times[node] else "is missing"
        raise InputError(f"{what} must list every node once, but node {label!r} {fault}")
    return found
