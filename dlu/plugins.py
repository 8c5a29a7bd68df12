"""Decorators that add a user's own ordering, metric or algorithm."""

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
from dlu.kernels.jit import COMPARISONS, SCANS
from dlu.metrics import METRICS
from dlu.orderings.registry import ORDERINGS, by_function
from dlu.registry import whereabouts


def register_ordering(name: Any = None) -> Any:
    """Decorate `function(graph, pairs, **options)`, which returns every node label, lowest first.

    The name defaults to the function's, with `-` for `_`. Further parameters become options.
    """

    return ORDERINGS.plugin_decorator(name, lambda function: partial(by_function, function), given=2)


def register_metric(name: Any = None) -> Any:
    """Decorate `function(graph, pairs, order, **options)`, which returns a number or a mapping of numbers.

    They become columns of each row that has an order, in a study that lists the metric under `metrics`.
    """
    return METRICS.plugin_decorator(name, lambda function: function, given=3)


def register_algorithm(name: Any = None, *, uses_ordering: bool = False) -> Any:
    """Decorate `function(graph, pairs, **options)`, which returns one distance per pair.

    The graph is directed, with nodes 0..n-1 (in elimination order if `uses_ordering`) and without
    loops, parallel arcs, centroids or negative cycles; `pairs` is a q x 2 array of distinct pairs.
    The function may instead return a mapping of `distances` and any of `paths`, `comparisons`,
    `scans` and further values, which join the counts. A parameter named `paths` is told whether paths are wanted.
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
            job.extras = {str(k): v for k, v in answer.items() if k not in ("distances", "paths", *SEARCH_COUNTS)}
            job.counter[[COMPARISONS, SCANS]] = [answer.get(name, 0) for name in SEARCH_COUNTS]
        if job.paths:
            if answer.get("paths") is None:
                raise NotApplicableError(f"{function.__name__}() returns no paths; use dlu-sparse")
            node_of = np.argsort(problem.rank)
            store_paths(network, job, slots, (p if p is None else node_of[list(p)] for p in answer["paths"]))
