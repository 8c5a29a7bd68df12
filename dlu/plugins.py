"""Decorators that add a user's own ordering or algorithm."""

import inspect
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from dlu.algorithms import ALGORITHMS
from dlu.algorithms.foreign import converting, rule_out_negative_cycles, store_paths
from dlu.algorithms.problem import SEARCH_COUNTS, Job, Problem, Solver
from dlu.errors import InputError, NotApplicableError
from dlu.graph import Graph
from dlu.kernels.jit import COMPARISONS, SCANS, Array
from dlu.orderings.registry import ORDERINGS, permutation
from dlu.registry import whereabouts
from dlu.request import Request


def register_ordering(name: Any = None) -> Any:
    """Decorate `function(graph, pairs, **options)`, which returns every node label, lowest first.

    The name defaults to the function's, with `-` for `_`. Further parameters become options.
    """

    def adapt(function: Callable[..., Any]) -> Callable[..., Array]:
        def ordering(request: Request, **options: Any) -> Array:
            labels = function(request.graph, request.pairs, **options)
            return permutation(request.graph, labels, f"{whereabouts(function)}: the order")

        return ordering

    return ORDERINGS.plugin_decorator(name, adapt, given=2)


def register_algorithm(name: Any = None, *, uses_ordering: bool = False) -> Any:
    """Decorate `function(graph, pairs, **options)`, which returns one distance per pair.

    The graph is directed, with nodes 0..n-1 (in elimination order if `uses_ordering`) and without
    loops, parallel arcs, centroids or negative cycles; `pairs` is a q x 2 array of distinct pairs.
    The function may instead return a mapping of `distances` and any of `paths`, `comparisons` and
    `scans`. A parameter named `paths` is told whether paths are wanted.
    """

    def adapt(function: Callable[..., Any]) -> Callable[..., Solver]:
        return lambda problem, **options: partial(_solve, function, problem, options)

    ordering = "natural" if uses_ordering else None
    return ALGORITHMS.plugin_decorator(name, adapt, given=2, group="plugin", ordering=ordering, supplied=("paths",))


def _solve(function: Callable[..., Any], problem: Problem, options: dict[str, Any], job: Job) -> None:
    network, (sources, targets, slots) = problem.network, problem.ranked
    with converting(job):
        rule_out_negative_cycles(network, job)
        graph = Graph(range(network.n), problem.rank[network.tails], problem.rank[network.heads], job.lengths.values)
        pairs = np.column_stack([sources, targets]).astype(np.int64)
        if "paths" in inspect.signature(function).parameters:
            options = {**options, "paths": job.paths}
    answer = function(graph, pairs, **options)
    with converting(job):
        answer = answer if isinstance(answer, Mapping) else {"distances": answer}
        distances = np.asarray(answer.get("distances"), dtype=float)
        if distances.shape != slots.shape:
            raise InputError(f"{whereabouts(function)}: returned shape {distances.shape} for {len(slots)} pairs")
        job.output.distances[slots] = distances
        job.counts = tuple(name for name in SEARCH_COUNTS if name in answer)
        if job.counter is not None:
            job.counter[[COMPARISONS, SCANS]] = [answer.get(name, 0) for name in SEARCH_COUNTS]
        if job.paths:
            if answer.get("paths") is None:
                raise NotApplicableError(f"{function.__name__}() returns no paths; use dlu-sparse")
            node_of = np.argsort(problem.rank)
            store_paths(network, job, slots, (p if p is None else node_of[list(p)] for p in answer["paths"]))
