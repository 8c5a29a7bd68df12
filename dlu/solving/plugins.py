"""Decorators that add a user's own ordering, metric or algorithm."""

import inspect
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, overload

import numpy as np

from dlu.algorithms.foreign import converting, rule_out_negative_cycles, store_paths
from dlu.algorithms.interface import Job, Problem, Solver
from dlu.algorithms.registry import ALGORITHMS, Traits
from dlu.base.errors import InputError, NotApplicableError
from dlu.base.registry import Function, whereabouts
from dlu.kernels.counter import COMPARISONS, SCANS, SEARCH_COUNTS
from dlu.model.graph import Graph
from dlu.orderings.registry import ORDERINGS, by_function
from dlu.solving.metrics import METRICS


@overload
def register_ordering(name: Function) -> Function: ...
@overload
def register_ordering(name: str | None = None) -> Callable[[Function], Function]: ...
def register_ordering(name: Callable[..., Any] | str | None = None) -> Callable[..., Any]:
    """Decorate `function(graph, pairs, **options)`, which returns every node label, first eliminated first.

    It gets the user's own `Graph`, and the distinct pairs by label. Its further parameters become options.

    Parameters
    ----------
    name : str, optional
        Its name in configs and calls; by default the function's, with `-` for `_`.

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
    return ORDERINGS.plugin_decorator(name, lambda function: partial(by_function, function), ("graph", "pairs"))


@overload
def register_metric(name: Function) -> Function: ...
@overload
def register_metric(name: str | None = None) -> Callable[[Function], Function]: ...
def register_metric(name: Callable[..., Any] | str | None = None) -> Callable[..., Any]:
    """Decorate `function(graph, pairs, order, **options)`, which returns a number or a mapping of numbers.

    They become columns of each row that has an order, in a study that lists the metric under `metrics`.

    Parameters
    ----------
    name : str, optional
        Its name in configs; by default the function's, with `-` for `_`.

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
    return METRICS.plugin_decorator(name, lambda function: function, ("graph", "pairs", "order"))


@overload
def register_algorithm(name: Function, *, uses_ordering: bool = False) -> Function: ...
@overload
def register_algorithm(name: str | None = None, *, uses_ordering: bool = False) -> Callable[[Function], Function]: ...
def register_algorithm(
    name: Callable[..., Any] | str | None = None, *, uses_ordering: bool = False
) -> Callable[..., Any]:
    """Decorate `function(graph, pairs, **options)`, which returns one distance per pair.

    The graph is directed, with nodes 0..n-1 and without loops, parallel arcs, centroids or negative cycles.
    `pairs` is a q x 2 array of distinct pairs. The function may instead return a mapping of `distances` and any of
    `paths`, `comparisons`, `scans` and further values, which join the counts. A parameter named `paths` is told
    whether paths are wanted.

    Parameters
    ----------
    name : str, optional
        Its name in configs and calls; by default the function's, with `-` for `_`.
    uses_ordering : bool, default False
        Number the nodes in the order of elimination.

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

    def adapt(function: Callable[..., Any]) -> Callable[..., Solver]:
        return lambda problem, **options: partial(_solve, function, problem, options)

    traits = Traits(group="plugin", default_ordering="natural" if uses_ordering else None)
    return ALGORITHMS.plugin_decorator(name, adapt, ("graph", "pairs"), traits, supplied=("paths",))


def _solve(function: Callable[..., Any], problem: Problem, options: dict[str, Any], job: Job) -> None:
    network, (sources, targets, _) = problem.network, problem.ranked
    with converting(job):
        rule_out_negative_cycles(network, job)
        graph = Graph(range(network.n), problem.rank[network.tails], problem.rank[network.heads], job.lengths.values)
        pairs = np.column_stack([sources, targets]).astype(np.int64)
        if "paths" in inspect.signature(function).parameters:
            options = {**options, "paths": job.paths}
    answer = function(graph, pairs, **options)
    with converting(job):
        _store(function, answer if isinstance(answer, Mapping) else {"distances": answer}, problem, job)


def _store(function: Callable[..., Any], answer: Mapping[Any, Any], problem: Problem, job: Job) -> None:
    """Put what a plugin returned into the job."""
    slots = problem.pairs.slots
    distances = np.asarray(answer.get("distances"), dtype=float)
    if distances.shape != slots.shape:
        raise InputError(f"{whereabouts(function)}: returned shape {distances.shape} for {len(slots)} pairs")
    job.output.distances[slots] = distances
    job.counts = tuple(name for name in SEARCH_COUNTS if name in answer)
    if job.counter is not None:
        job.counter[[COMPARISONS, SCANS]] = answer.get("comparisons", 0), answer.get("scans", 0)
        known = ("distances", "paths", *SEARCH_COUNTS)
        job.extras = {str(name): value for name, value in answer.items() if name not in known}
    if job.paths:
        if answer.get("paths") is None:
            raise NotApplicableError(f"{function.__name__}() returns no paths; use dlu-sparse")
        node_of_rank = np.argsort(problem.rank)
        paths = (None if path is None else node_of_rank[list(path)] for path in answer["paths"])
        store_paths(problem.network, job, slots, paths)
