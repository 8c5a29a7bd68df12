"""Decorators that add a user's own ordering, metric or algorithm."""

from collections.abc import Callable
from functools import partial
from typing import Any, overload

from dlu.algorithms.registry import ALGORITHMS, Traits
from dlu.algorithms.users import plain_algorithm, staged_algorithm
from dlu.base.registry import Files, Function
from dlu.orderings.registry import ORDERINGS, by_function
from dlu.solving.metrics import METRICS


@overload
def register_ordering(name: Function, *, depends: Files = ()) -> Function: ...
@overload
def register_ordering(name: str | None = None, *, depends: Files = ()) -> Callable[[Function], Function]: ...
def register_ordering(name: Callable[..., Any] | str | None = None, *, depends: Files = ()) -> Callable[..., Any]:
    """Decorate `function(graph, pairs, **options)`, which returns every node label, first eliminated first.

    It gets the user's own `Graph`, and the distinct pairs by label. Its further parameters become options.

    Parameters
    ----------
    name : str, optional
        Its name in configs and calls; by default the function's, with `-` for `_`.
    depends : list of paths, optional
        Files that it reads, relative to its own. A study repeats its runs when one of them changes.

    Returns
    -------
    callable
        The function itself, unchanged.

    Examples
    --------
    >>> import dlu
    >>> @dlu.register_ordering
    ... def last_first(graph, pairs):
    ...     return graph.nodes[::-1]
    >>> dlu.order(dlu.Graph.from_arcs([(1, 2, 4), (2, 3, 1)]), "last-first")
    [3, 2, 1]
    """
    return ORDERINGS.plugin_decorator(
        name, lambda function: partial(by_function, function), ("graph", "pairs"), depends=depends
    )


@overload
def register_metric(name: Function, *, depends: Files = ()) -> Function: ...
@overload
def register_metric(name: str | None = None, *, depends: Files = ()) -> Callable[[Function], Function]: ...
def register_metric(name: Callable[..., Any] | str | None = None, *, depends: Files = ()) -> Callable[..., Any]:
    """Decorate `function(graph, pairs, order, **options)`, which returns a number or a mapping of numbers.

    They become columns of each row that has an order, in a study that lists the metric under `metrics`.

    Parameters
    ----------
    name : str, optional
        Its name in configs; by default the function's, with `-` for `_`.
    depends : list of paths, optional
        Files that it reads, relative to its own. A study repeats its runs when one of them changes.

    Returns
    -------
    callable
        The function itself, unchanged.

    Examples
    --------
    >>> import dlu
    >>> @dlu.register_metric
    ... def lowest_source(graph, pairs, order):
    ...     return min(order.index(source) for source, _ in pairs)
    >>> lowest_source(None, [("b", "a")], ["a", "b"])
    1
    """
    return METRICS.plugin_decorator(name, lambda function: function, ("graph", "pairs", "order"), depends=depends)


@overload
def register_algorithm(
    name: Function, *, uses_ordering: bool = False, staged: bool = False, own_clock: bool = False, depends: Files = ()
) -> Function: ...
@overload
def register_algorithm(
    name: str | None = None,
    *,
    uses_ordering: bool = False,
    staged: bool = False,
    own_clock: bool = False,
    depends: Files = (),
) -> Callable[[Function], Function]: ...
def register_algorithm(
    name: Callable[..., Any] | str | None = None,
    *,
    uses_ordering: bool = False,
    staged: bool = False,
    own_clock: bool = False,
    depends: Files = (),
) -> Callable[..., Any]:
    """Decorate `function(graph, pairs, **options)`, which returns one distance per pair.

    The graph is directed, with nodes 0..n-1 and without loops, parallel arcs, centroids or negative cycles.
    Its `tails` and `heads` are int32, and its `weights` float64. `pairs` is a q x 2 int64 array of distinct pairs.

    The function may instead return a mapping of `distances` and any of `paths`, `comparisons`, `scans` and further
    values, which join the counts. A parameter named `paths` is told whether paths are wanted.

    Parameters
    ----------
    name : str, optional
        Its name in configs and calls; by default the function's, with `-` for `_`.
    uses_ordering : bool, default False
        Number the nodes in the order of elimination.
    staged : bool, default False
        The function is the set-up. It returns `solve(lengths)`, which gets one length per arc of `graph`, may take
        `paths` too, and returns the answer. Leave `graph.weights` alone: they need not be the lengths of any solve, and
        may have a negative cycle.
    own_clock : bool, default False
        The answer is a mapping with `seconds`, which a study takes as the time of the solve.
    depends : list of paths, optional
        Files that it loads or runs, relative to its own. A study repeats its runs when one of them changes.

    Returns
    -------
    callable
        The function itself, unchanged.

    Examples
    --------
    >>> import dlu, networkx as nx
    >>> @dlu.register_algorithm("nx-all-pairs")
    ... def all_pairs(graph, pairs):
    ...     return nx.floyd_warshall_numpy(graph.to_networkx())[pairs[:, 0], pairs[:, 1]]
    >>> dlu.solve(dlu.Graph.from_arcs([(1, 2, 4), (2, 3, 1)]), [(1, 3)], "nx-all-pairs").distances
    array([5.])
    """
    adapter = partial(staged_algorithm if staged else plain_algorithm, own_clock=own_clock)
    traits = Traits(
        group="plugin", default_ordering="natural" if uses_ordering else None, can_reweight=True, own_clock=own_clock
    )
    return ALGORITHMS.plugin_decorator(
        name,
        adapter,
        ("graph", "pairs"),
        traits,
        supplied=("paths",),
        depends=depends,
        uses_ordering=uses_ordering,
        staged=staged,
        own_clock=own_clock,
    )
