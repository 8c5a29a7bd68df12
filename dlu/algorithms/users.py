"""A user's function as an algorithm: what it is given, and how its answer is taken."""

import inspect
import math
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from dlu.algorithms.foreign import converting, rule_out_negative_cycles, store_paths
from dlu.algorithms.interface import Job, Problem, Solver
from dlu.base.arrays import Array
from dlu.base.errors import InputError, NotApplicableError
from dlu.base.registry import whereabouts
from dlu.kernels.counter import COMPARISONS, SCANS, SEARCH_COUNTS
from dlu.model.graph import Graph


def plain_algorithm(function: Callable[..., Any], *, own_clock: bool) -> Callable[..., Solver]:
    """The whole call of `function(graph, pairs, **options)` is a solve."""

    def algorithm(problem: Problem, /, **options: Any) -> Solver:
        def solver(job: Job) -> None:
            with converting(job):
                rule_out_negative_cycles(problem.network, job)
                graph, pairs = _by_rank(problem, job.lengths.values)
                keywords = options | _paths_keyword(function, job)
            answer = function(graph, pairs, **keywords)
            _store(function, answer, problem, job, own_clock)

        return solver

    return algorithm


def staged_algorithm(function: Callable[..., Any], *, own_clock: bool) -> Callable[..., Solver]:
    """The call of `function(graph, pairs, **options)` is the set-up, and each call of what it returns is a solve."""

    def algorithm(problem: Problem, /, **options: Any) -> Solver:
        solve = function(*_by_rank(problem, problem.lengths().values), **options)
        if not callable(solve):
            raise InputError(f"{whereabouts(function)}: staged, it should return solve(lengths), not {solve!r:.60}")

        def solver(job: Job) -> None:
            with converting(job):
                rule_out_negative_cycles(problem.network, job)
                keywords = _paths_keyword(solve, job)
            answer = solve(job.lengths.values, **keywords)
            _store(function, answer, problem, job, own_clock)

        return solver

    return algorithm


def _by_rank(problem: Problem, lengths: Array) -> tuple[Graph, Array]:
    """The network and the q x 2 array of its pairs, with nodes numbered by rank."""
    network = problem.network
    sources, targets, _ = problem.ranked
    graph = Graph(range(network.n), problem.rank[network.tails], problem.rank[network.heads], lengths)
    return graph, np.column_stack([sources, targets]).astype(np.int64)


def _paths_keyword(function: Callable[..., Any], job: Job) -> dict[str, bool]:
    try:
        takes_paths = "paths" in inspect.signature(function).parameters
    except ValueError:  # a function of an extension module may have no signature
        takes_paths = False
    return {"paths": job.paths} if takes_paths else {}


def _store(function: Callable[..., Any], answer: Any, problem: Problem, job: Job, own_clock: bool) -> None:
    """Put what a plugin returned into the job, off the clock."""
    with converting(job):
        if callable(answer):
            raise InputError(f"{whereabouts(function)}: it returns a function; register it with staged=True")
        values = dict(answer) if isinstance(answer, Mapping) else {"distances": answer}
        slots = problem.pairs.slots
        distances = np.asarray(values.pop("distances", None), dtype=float)
        if distances.shape != slots.shape:
            raise InputError(f"{whereabouts(function)}: returned shape {distances.shape} for {len(slots)} pairs")
        job.output.distances[slots] = distances
        if own_clock:
            job.own_seconds = _checked_seconds(function, values.pop("seconds", None))
        paths = values.pop("paths", None)
        _store_counts(values, job)
        if job.paths:
            if paths is None:
                raise NotApplicableError(
                    f"{function.__name__}() returns no paths; add `paths` to its answer. A parameter `paths`, "
                    "on its solve if it is staged, is told when they are wanted"
                )
            node_of_rank = np.argsort(problem.rank)
            node_lists = (None if path is None else node_of_rank[list(path)] for path in paths)
            store_paths(problem.network, job, slots, node_lists)


def _checked_seconds(function: Callable[..., Any], seconds: Any) -> float:
    if isinstance(seconds, bool) or not isinstance(seconds, Real) or not 0 <= float(seconds) < math.inf:
        raise InputError(
            f"{whereabouts(function)}: with own_clock, the `seconds` of its answer should be a number from 0, "
            f"not {seconds!r:.60}"
        )
    return float(seconds)


def _store_counts(values: dict[Any, Any], job: Job) -> None:
    """The plugin's counts are added to those of any reweighting before it."""
    job.counts = tuple(name for name in SEARCH_COUNTS if name in values)
    if job.counter is not None:
        job.counter[COMPARISONS] += int(values.get("comparisons", 0))
        job.counter[SCANS] += int(values.get("scans", 0))
        job.extras = {str(name): value for name, value in values.items() if name not in SEARCH_COUNTS}
