"""The registry of orderings, and the ways to name one."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from dlu.base.arrays import Array
from dlu.base.errors import InputError
from dlu.base.registry import Registry, whereabouts
from dlu.model.graph import Graph, GraphLike, labels_of
from dlu.model.pairs import PairsLike
from dlu.model.request import Request

# A name; a mapping of `name` and options; the labels themselves; or a function of (graph, pairs) that returns those.
OrderingLike: TypeAlias = str | Mapping[str, Any] | Iterable[Hashable] | Callable[..., Iterable[Hashable]]


@dataclass(frozen=True, kw_only=True)
class Traits:
    needs_pairs: bool = False
    """It cannot order a graph alone."""

    has_objective: bool = False
    """It searches for the least work of the algorithm that its option `objective` names."""

    has_start: bool = False
    """Its option `start` holds other orderings."""


# An ordering takes a `Request` and returns positions in `graph.nodes`, first eliminated first.
ORDERINGS: Registry[Traits] = Registry("ordering", leading=1, default_traits=Traits())


def order(
    graph: GraphLike, ordering: OrderingLike = "auto", pairs: PairsLike | None = None, **options: Any
) -> list[Any]:
    """Order the nodes of a graph for elimination. The same input gives the same order.

    Parameters
    ----------
    graph : Graph, NetworkX graph, SciPy sparse array or edge DataFrame
        The network whose nodes are ordered.
    ordering : str, mapping, list of labels or function, default "auto"
        Any name of `dlu list orderings`; a mapping of `name` and options; the labels, first eliminated first; or a
        function of `(graph, pairs)` that returns those.
    pairs : list of (source, target), q x 2 array, DataFrame, "all" or "zones", optional
        `od-raising` needs them, and so do `optimized` and `optimal` unless their objective is `fill`. `auto` uses
        them if they are given.
    **options
        The ordering's own, if it is given as a name or a function.

    Returns
    -------
    list
        The node labels, from the lowest (first eliminated) to the highest.

    Raises
    ------
    NotApplicableError
        If the ordering cannot take the graph.
    InputError
        If an argument is malformed, or the ordering needs pairs and has none.

    Examples
    --------
    >>> import dlu
    >>> star = dlu.Graph.from_arcs([("hub", leaf, 1) for leaf in "abc"], directed=False)
    >>> dlu.order(star, "min-degree")
    ['a', 'b', 'hub', 'c']
    >>> dlu.order(star, "od-raising", pairs=[("a", "b")])
    ['c', 'hub', 'a', 'b']
    >>> dlu.order(star, "od-raising", pairs=[("a", "b")], ends="origins")
    ['b', 'c', 'hub', 'a']
    """
    request = Request.for_ordering(graph, pairs)
    if _is_name_or_function(ordering):
        ordering = {"name": ordering, **options}
    elif options:
        raise InputError("options go with the name of an ordering")
    return labels_of(request.graph).at(positions(request, ordering))


def _is_name_or_function(ordering: OrderingLike) -> bool:
    if isinstance(ordering, str):
        return True
    # Some collections of labels can also be called, such as the `nodes` of a NetworkX graph.
    return callable(ordering) and not isinstance(ordering, Iterable)


def listed_orderings(graph: Graph, orderings: Any) -> list[OrderingLike]:
    """A list of orderings, given that or just one. A list that starts with a node is one ordering."""
    if not isinstance(orderings, list | tuple) or not orderings:
        return [orderings]
    first = orderings[0]
    is_label = isinstance(first, Hashable) and first in graph.nodes
    may_be_ordering = callable(first) or isinstance(first, Iterable)
    return list(orderings) if may_be_ordering and not is_label else [orderings]


def positions(request: Request, ordering: OrderingLike, objective: str | None = None) -> Array:
    """Apply an ordering in any of its forms, and return positions in `graph.nodes`, first eliminated first.

    `objective` goes to an ordering that searches, unless that has been given its own.
    """
    if isinstance(ordering, Mapping):
        options = dict(ordering)
    elif _is_name_or_function(ordering):
        options = {"name": ordering}
    else:
        return permutation(request.graph, ordering, "ordering")
    name = options.pop("name", None)
    if callable(name):
        return by_function(name, request, **options)
    if (name is None and "file" in options) or (isinstance(name, str) and name not in ORDERINGS and "." in name):
        raise InputError("to take an order from a file, give dlu.read_order(path, graph) as the ordering")
    entry = ORDERINGS.find(name)
    if entry.traits.needs_pairs and not request.has_pairs:
        raise InputError(f"ordering {name!r} needs pairs=")
    if entry.traits.has_objective and options.get("objective") is None:
        options["objective"] = objective
    return entry.function(request, **entry.check(options))


def by_function(function: Callable[..., Any], request: Request, /, **options: Any) -> Array:
    """Apply a user's function, which works with labels, and check what it returns."""
    labels = function(request.graph, request.labelled_pairs, **options)
    if labels is None:
        raise InputError(f"{whereabouts(function)}: it returns nothing; it should return a list of the node labels")
    return permutation(request.graph, labels, f"{whereabouts(function)}: the order")


def permutation(graph: Graph, labels: object, what: str) -> Array:
    """The positions of labels that must name every node once. `what` names them in an error message."""
    if not isinstance(labels, Iterable) or isinstance(labels, str | Mapping | set | frozenset):
        raise InputError(f"{what} should be a list of node labels, not {labels!r:.60}")
    found = labels_of(graph).require(labels, what)
    times = np.bincount(found, minlength=graph.n)
    wrong = np.flatnonzero(times != 1)
    if len(wrong):
        node = wrong[0]
        [label] = labels_of(graph).at(np.array([node]))
        fault = f"is in it {times[node]} times" if times[node] else "is missing"
        raise InputError(f"{what} must list every node once, but node {label!r} {fault}")
    return found
