"""A solve in its three stages, for callers that time them apart: order the nodes, set up, and solve.

>>> import dlu
>>> request = Request(dlu.Graph.from_arcs([(1, 2, 4), (2, 3, 1)]), [(1, 3)])
>>> method = Method("dlu2", "markowitz")
>>> order = method.order(request)
>>> prepared = method.set_up(request, order)
>>> solved = prepared.solve([4, 2])
>>> solved.result.distances, list(solved.seconds)
(array([6.]), ['initialize', 'g_lu', 'acyclic_l', 'acyclic_u', 'min_add'])

`Plan` is the first two stages in one call.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from dlu.algorithms import ALGORITHMS
from dlu.algorithms.interface import CycleSuspected, Job, Problem, Wanted
from dlu.algorithms.searches.reweighting import reweighted
from dlu.base.arrays import Array
from dlu.base.errors import NegativeCycleError
from dlu.kernels.counter import Counter, new_counter, read_counts
from dlu.kernels.paths import load_paths
from dlu.model.graph import checked_weights, has_negative_length, labels_of
from dlu.model.network import Lengths
from dlu.model.request import Request
from dlu.orderings.registry import ORDERINGS, positions
from dlu.solving.result import Result, TracedPaths
from dlu.solving.rounding import doubtful_pairs, solve_carefully, without_negative_lengths
from dlu.structure.counts import COUNTED


@dataclass(frozen=True)
class Method:
    """An algorithm, its ordering (None for its default), its checked options, and the answer to set up for."""

    algorithm: str
    ordering: Any = None
    options: Mapping[str, Any] = field(default_factory=dict)
    expected: Wanted = "distances"

    @property
    def default_ordering(self) -> str | None:
        """None if, with these options, the algorithm uses no ordering."""
        traits = ALGORITHMS[self.algorithm].traits
        if traits.ordered_if is not None and not self.options.get(traits.ordered_if):
            return None
        return traits.default_ordering

    def order(self, request: Request, check_size: bool = True) -> Array | None:
        """The order of the network's nodes; None if the algorithm uses none or finds its own.

        With `check_size`, a network that is too large for the algorithm is refused before it is ordered.
        """
        traits = ALGORITHMS[self.algorithm].traits
        if check_size and traits.check_size is not None:
            traits.check_size(request.network, self.algorithm)
        if self.default_ordering is None:
            if isinstance(self.ordering, str):
                ORDERINGS.find(self.ordering)  # a misspelt name is an error even where it is not used
            return None
        ordering = self.default_ordering if self.ordering is None else self.ordering
        is_auto = isinstance(ordering, str | dict) and ordering in ("auto", {"name": "auto"})
        if is_auto and traits.finds_auto_order:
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
    counter: Counter
    own_seconds: float | None  # from a plugin that keeps its own clock


class Prepared:
    """A method that has done all its work that needs no lengths."""

    def __init__(self, method: Method, request: Request, order: Array | None, analysis: dict[str, Any]) -> None:
        entry = ALGORITHMS[method.algorithm]
        negative = has_negative_length(request.graph)
        self.method = method
        self.request = request
        self.problem = Problem(
            request.network, request.pairs, order, request.own_lengths, negative, analysis, method.expected
        )
        self._solver = entry.function(self.problem, **entry.accepted(**method.options))
        if method.options.get("reweight") and "reweight" not in entry.parameters:
            self._solver = reweighted(self._solver, self.problem)
        self._counts = entry.traits.counts
        self._is_built_in = entry.plugin is None  # a plugin's answer is given as it is
        self._finds_loads = ALGORITHMS[self.chosen or method.algorithm].traits.finds_loads

    @property
    def chosen(self) -> str | None:
        """The algorithm that `auto` picked. A result names the one that answered, which may be the reserve."""
        return getattr(self._solver, "chosen", None)

    def solve(
        self,
        weights: Any = None,
        *,
        paths: bool = False,
        count: bool = False,
        demand: Any = None,
        log_capacity: int = 0,
    ) -> Solved:
        """With `log_capacity`, a printed algorithm logs its comparisons. It must not make more than so many."""
        request = self.request
        weights, lengths = lengths_of(request, weights)
        demand = None if demand is None else request.merged_demand(demand)

        def new_job(demand: Array | None, lengths: Lengths) -> Job:
            job = Job.blank(lengths, request.q, new_counter(log_capacity) if count else None)
            job.counts = self._counts
            job.demand = demand
            if paths or (demand is not None and not self._finds_loads):
                job.ask_for_paths()
            return job

        job = self._answer(partial(new_job, demand), lengths)
        doubtful = doubtful_pairs(request, lengths, job) if lengths.negative and self._is_built_in else None
        if doubtful is not None:
            if job.loads is not None:  # they cannot be taken apart, so load only the other pairs
                others = np.array(demand)
                others[doubtful.slots] = 0.0
                job.loads = self._answer(partial(new_job, others), lengths).loads
            solve_carefully(request, lengths, doubtful, job)
        return Solved(self._result(job, weights, paths), job.seconds, job.counter, job.own_seconds)

    def _answer(self, new_job: Callable[[Lengths], Job], lengths: Lengths) -> Job:
        """Run the solver. If it takes a cycle of length zero for a negative one, run it on reduced lengths."""
        job = new_job(lengths)
        if self._run(job):
            return job
        reduced, verdict = without_negative_lengths(self.request, lengths, _counts_of(job))
        job = new_job(reduced)
        self._solver(job)
        sources, targets, slots = self.request.pairs
        job.output.distances[slots] += verdict.difference(targets, sources)
        return job

    def _run(self, job: Job) -> bool:
        """False if the solver met a cycle that seems negative."""
        try:
            self._solver(job)
        except CycleSuspected:
            return False
        return True

    def _result(self, job: Job, weights: Array, paths: bool) -> Result:
        """A finished job in the user's terms: the pairs as asked, and the input arcs."""
        request, loads, traced = self.request, None, None
        if paths or job.demand is not None:
            input_arcs = request.network.inputs(weights)
        if job.demand is not None:
            if job.loads is None:
                job.loads = np.zeros(request.network.m)
                load_paths(request.pairs.slots, job.output, job.arcs, job.demand, job.loads)
            loads = np.bincount(input_arcs, job.loads, request.graph.m).astype(float, copy=False)
        request.complete(job.output)
        if paths:
            traced = TracedPaths(job.output.start, job.output.stop, job.arcs, input_arcs)
        ends = request.sources, request.targets
        return Result(request.graph, ends, job.output.distances, traced, loads, _counts_of(job), job.chosen)


def _counts_of(job: Job) -> dict[str, Any] | None:
    return None if job.counter is None else read_counts(job.counter, job.counts) | job.extras


def lengths_of(request: Request, weights: Any) -> tuple[Array, Lengths]:
    """The checked lengths per input arc, and per arc of the network. None stands for the graph's own."""
    graph, network = request.graph, request.network
    weights, negative = (
        (graph.weights, has_negative_length(graph)) if weights is None else checked_weights(graph, weights)
    )
    if negative:
        negative_loops = network.loops[weights[network.loops] < 0]
        if len(negative_loops):
            loop = negative_loops[0]
            raise NegativeCycleError(labels_of(graph).at(graph.tails[[loop]]), weights[loop])
    return weights, network.lengths(weights, negative)
