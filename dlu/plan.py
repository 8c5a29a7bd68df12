"""Solving: once with `solve`, or many times with a `Plan`."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from dlu.algorithms import ALGORITHMS
from dlu.algorithms.problem import CycleSuspected, Job, Problem, arcs_of
from dlu.errors import InputError, NegativeCycleError
from dlu.kernels.cycles import judge
from dlu.kernels.jit import Array
from dlu.network import Lengths
from dlu.orderings import elimination_order
from dlu.request import Request
from dlu.result import Result


class Plan:
    """All the work on a graph and its pairs that needs no lengths, done once.

    `ordering` is a name, a mapping of `name` and options, or a list of labels; by default `auto`
    for the tuned solvers and `natural` for the printed ones. `options` go to the algorithm.
    A plan can be pickled, and solving never changes what it computes.

    >>> import dlu
    >>> plan = dlu.Plan(dlu.Graph.from_arcs([(1, 2, 4), (2, 3, 1), (1, 3, 9)]), [(1, 3)])
    >>> plan.solve().distances, plan.solve([4, 1, 2], paths=True).paths
    (array([5.]), [[1, 3]])
    """

    def __init__(
        self,
        graph: Any,
        pairs: Any,
        ordering: Any = None,
        threads: int = 1,
        *,
        algorithm: str = "dlu-sparse",
        **options: Any,
    ) -> None:
        entry = ALGORITHMS.find(algorithm)
        if isinstance(threads, bool) or not isinstance(threads, int | np.integer) or threads < 1:
            raise InputError(f"threads should be a whole number from 1, not {threads!r}")
        options = entry.check(options) | entry.accepted(threads=int(threads))
        request = Request(graph, pairs)
        order = elimination_order(request, ordering, entry)
        self._prepare(request, order, algorithm, options)

    @classmethod
    def _of(cls, request: Request, order: Array | None, algorithm: str, options: Mapping[str, Any]) -> "Plan":
        """The set-up alone, for callers that time it apart from the ordering."""
        plan = cls.__new__(cls)
        plan._prepare(request, order, algorithm, options)
        return plan

    def _prepare(self, request: Request, order: Array | None, algorithm: str, options: Mapping[str, Any]) -> None:
        entry = ALGORITHMS[algorithm]
        self._request = request
        self._problem = Problem(request.network, request.demand, order, request.own_lengths, request.graph._lowest < 0)
        self._counts = entry.traits["counts"]
        self._solver = entry.function(self._problem, **options)

    def solve(self, weights: Any = None, paths: bool = False, count: bool = False) -> Result:
        """Solve under one length per input arc, in input order; by default the graph's own.

        `inf` closes an arc. Raises `NegativeCycleError` if any cycle of the graph is negative.
        """
        request = self._request
        graph, network = request.graph, request.network
        weights, lowest = graph._checked(graph.weights if weights is None else weights)
        if lowest < 0:
            for loop in network.loops[weights[network.loops] < 0]:
                raise NegativeCycleError(graph._labels.at(graph.tails[[loop]]), weights[loop])
        lengths = network.lengths(weights, negative=lowest < 0)
        try:
            job = self._run(lengths, paths, count)
        except CycleSuspected:
            job = None
        job = job or self._run_after_judgement(lengths, paths, count)
        request.complete(job.output)
        return Result(graph, (request.sources, request.targets), job, network.inputs(weights) if paths else None)

    def _run(self, lengths: Lengths, paths: bool, count: bool) -> Job:
        job = Job.blank(lengths, self._request.q, bool(paths), count, self._counts)
        self._solver(job)
        return job

    def _run_after_judgement(self, lengths: Lengths, paths: bool, count: bool) -> Job:
        """Raise the negative cycle or, if it was only rounding, solve with lengths shifted to be >= 0."""
        network, (sources, targets, slots) = self._request.network, self._request.demand
        verdict = judge(arcs_of(network, lengths))
        if len(verdict.cycle):
            nodes = self._request.graph._labels.at(network.owner[network.tails[verdict.cycle]])
            raise NegativeCycleError(nodes, math.fsum(lengths.values[verdict.cycle]))
        reduced = np.maximum(lengths.values + verdict.difference(network.tails, network.heads), 0.0)
        job = self._run(Lengths(reduced, negative=False), paths, count)
        job.output.distances[slots] += verdict.difference(targets, sources)
        return job


def solve(
    graph: Any,
    pairs: Any,
    algorithm: str = "auto",
    ordering: Any = None,
    paths: bool = False,
    count: bool = False,
    threads: int = 1,
    **options: Any,
) -> Result:
    """Shortest distances, and paths and counts if asked, between the given pairs.

    `graph` is a `Graph`, a NetworkX graph, a SciPy sparse array or an edge DataFrame. `pairs` is a
    list of tuples, a q x 2 array, a DataFrame or "all". The other arguments are those of `Plan`.

    Raises `NegativeCycleError`, `NotApplicableError` or `InputError`.

    >>> import dlu
    >>> graph = dlu.Graph.from_arcs([(1, 2, 4.0), (2, 3, -1.0)])
    >>> result = dlu.solve(graph, [(1, 3), (3, 1)], algorithm="dlu2", paths=True)
    >>> result.distances, result.paths
    (array([ 3., inf]), [[1, 2, 3], None])
    """
    return Plan(graph, pairs, ordering, threads, algorithm=algorithm, **options).solve(None, paths, count)
