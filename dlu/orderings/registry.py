"""The registry of orderings, and the ways to name one."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from dlu.errors import InputError
from dlu.graph import Graph
from dlu.kernels.jit import Array
from dlu.registry import Registry
from dlu.request import Request

# An ordering takes a `Request` and returns positions in `graph.nodes`, first eliminated first.
ORDERINGS = Registry("ordering", given=1)


def order(graph: Any, ordering: Any = "auto", pairs: Any = None, **options: Any) -> list[Hashable]:
    """The node labels from lowest (first eliminated) to highest. The same input gives the same order.

    >>> import dlu
    >>> star = dlu.Graph.from_arcs([("hub", leaf, 1) for leaf in "abc"], directed=False)
    >>> dlu.order(star, "od-raising", pairs=[("a", "b")])
    ['c', 'hub', 'a', 'b']
    """
    request = Request(graph, [] if pairs is None else pairs)
    if isinstance(ordering, str):
        if pairs is None and ORDERINGS.find(ordering).traits.get("needs_pairs"):
            raise InputError(f"ordering {ordering!r} needs pairs=")
        ordering = {"name": ordering, **options}
    elif options:
        raise InputError("options go with the name of an ordering")
    return request.graph._labels.at(positions(request, ordering))


def positions(request: Request, ordering: Any) -> Array:
    """Apply an ordering given as a name, a mapping of `name` and options, or a list of labels."""
    if not isinstance(ordering, str | Mapping):
        return permutation(request.graph, ordering, "ordering")
    options = {"name": ordering} if isinstance(ordering, str) else dict(ordering)
    entry = ORDERINGS.find(options.pop("name", None))
    return entry.function(request, **entry.check(options))


def permutation(graph: Graph, labels: Any, what: str) -> Array:
    """The positions of labels that must name every node once."""
    if not isinstance(labels, Iterable) or isinstance(labels, str | Mapping | set | frozenset):
        raise InputError(f"{what} should be a list of node labels, not the {type(labels).__name__} {labels!r:.60}")
    found = graph._labels.require(labels, what)
    times = np.bincount(found, minlength=graph.n)
    for node in np.flatnonzero(times != 1)[:1]:
        label = graph._labels.at(np.array([node]))[0]
        raise InputError(f"{what} must list every node once, but has {label!r} {times[node]} times")
    return found
