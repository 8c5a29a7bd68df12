"""A solve in its three stages, for callers that time them apart: order the nodes, set up, and solve.

    method = Method("dlu2", "markowitz")
    order = method.order(request)
    prepared = method.set_up(request, order)
    result, seconds = prepared.solve(weights)

`Plan` is the first two in one call.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from dlu.algorithms import ALGORITHMS
from dlu.algorithms.problem import CycleSuspected, Job, Problem, arcs_of
from dlu.counting.counts import COUNTED
from dlu.errors import NegativeCycleError
from dlu.kernels.cycles import Verdict, judge
from dlu.kernels.jit import Array
from dlu.kernels.tracing import load_paths
from dlu.network import Lengths
from dlu.orderings.registry import ORDERINGS, positions
from dlu.request import Request
from dlu.result import Result


@dataclass(frozen=True)
class Method:
    """An algorithm, its ordering (None for its default) and its checked options."""

    algorithm: str
    ordering: Any = None
    options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def default_ordering(self) -> str | None:
        """None if, with these options, the algorithm uses no ordering."""
        traits = ALGORITHMS[self.algorithm].traits
        return traits["ordering"] if "ordered_if" not in traits or self.options.get(traits["ordered_if"]) else None

    def order(self, request: Request, admit: bool = True) -> Array | None:
        """The order of the network's nodes; None if the algorithm uses none or finds its own.

        `admit` first refuses a network whose matrix would not fit.
        """
        traits = ALGORITHMS[self.algorithm].traits
        if admit and "admit" in traits:
            traits["admit"](request.network, self.algorithm)
        if self.default_ordering is None:
            if isinstance(self.ordering, str):
                ORDERINGS.find(self.ordering)
            return None
        ordering = self.default_ordering if self.ordering is None else self.ordering
        if traits.get("defers") and isinstance(ordering, str | dict) and ordering in ("auto", {"name": "auto"}):
            return None
        objective = self.algorithm if self.algorithm in COUNTED else None
        return request.network.expand(positions(request, ordering, objective))

    def set_up(self, request: Request, order: Array | None, analysis: Mapping[str, Any] | None = None) -> "Prepared":
        """`analysis` is that of a problem with the same graph and order."""
        return Prepared(self, request, order, dict(analysis or {}))


class Solved(NamedTuple):
    """A result, the seconds that each phase took, and the counter with its log."""

    result: Result
    seconds: dict[str, float]
    log: Any = None


class Prepared:
    """A method that has done all its work that needs no lengths."""

    def __init__(self, method: Method, request: Request, order: Array | None, analysis: dict[str, Any]) -> None:
        entry = ALGORITHMS[method.algorithm]
        self.method, self.request = method, request
        self.problem = Problem(
            request.network, request.demand, order, request.own_lengths, request.graph._lowest < 0, analysis
        )
        self._counts = entry.traits["counts"]
        self._solver = entry.function(self.problem, **method.options)

    @property
    def chosen(self) -> str | None:
        """The algorithm that `auto` picked."""
        return getattr(self._solver, "chosen", None)

    def solve(
        self, weights: Any = None, paths: bool = False, count: bool = False, demand: Any = None, log: int = 0
    ) -> Solved:
        """`log` is room for so many comparisons of a printed algorithm, which must not make more."""
        request = self.request
        weights, lengths = lengths_of(request, weights)
        demand = None if demand is None else request.gathered(demand)
        traced = bool(paths) or (
            demand is not None and not ALGORITHMS[self.chosen or self.method.algorithm].traits["loads"]
        )

        tried: list[Job] = []

        def run(lengths: Lengths) -> Job:
            job = Job.blank(lengths, request.q, traced, count, self._counts, log)
            job.demand = demand
            tried.append(job)
            self._solver(job)
            return job

        try:
            job = run(lengths)
        except CycleSuspected:
            job = None
        if job is None:
            try:
                reduced, verdict = without_negative_lengths(request, lengths)
            except NegativeCycleError as error:
                error.counts = Result(request.graph, (request.sources, request.targets), tried[0], None).counts
                raise
            job = run(reduced)
            sources, targets, slots = request.demand
            job.output.distances[slots] += verdict.difference(targets, sources)
        inputs = request.network.inputs(weights) if paths or demand is not None else None
        if demand is not None and inputs is not None:
            if job.loads is None:
                job.loads = np.zeros(request.network.m)
                load_paths(request.demand.slots, job.output, job.arcs, demand, job.loads)
            job.loads = np.bincount(inputs, job.loads, request.graph.m).astype(float, copy=False)
        request.complete(job.output)
        inputs = inputs if paths else None
        return Solved(Result(request.graph, (request.sources, request.targets), job, inputs), job.seconds, job.counter)


def lengths_of(request: Request, weights: Any) -> tuple[Array, Lengths]:
    """The checked lengths per input arc, and per arc of the network."""
    graph, network = request.graph, request.network
    weights, lowest = graph._checked(graph.weights if weights is None else weights)
    if lowest < 0:
        for loop in network.loops[weights[network.loops] < 0]:
            raise NegativeCycleError(graph._labels.at(graph.tails[[loop]]), weights[loop])
    return weights, network.lengths(weights, negative=lowest < 0)


def without_negative_lengths(request: Request, lengths: Lengths) -> tuple[Lengths, Verdict]:
    """Raise the negative cycle that a solver suspected or, if it was only rounding, shift the lengths to be >= 0."""
    network = request.network
    verdict = judge(arcs_of(network, lengths))
    if len(verdict.cycle):
        nodes = request.graph._labels.at(network.owner[network.tails[verdict.cycle]])
        raise NegativeCycleError(nodes, math.fsum(lengths.values[verdict.cycle]))
    reduced = np.maximum(lengths.values + verdict.difference(network.tails, network.heads), 0.0)
    return Lengths(reduced, negative=False), verdict
