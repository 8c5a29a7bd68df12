"""Building an instance from its description. The last one is kept, as consecutive runs share it."""

import hashlib
import pickle
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

import dlu
import generators
from dlu.algorithms import ALGORITHMS
from dlu.base.arrays import Array
from dlu.base.digests import file_digest
from dlu.formats.reading import graph_and_reading, pairs_and_reading
from dlu.model.graph import graph_from
from dlu.model.pairs import Pairs, labelled, locate
from dlu.model.request import Request
from dlu.orderings import ORDERINGS
from dlu.solving.result import Result
from dlu.solving.stages import Method, Prepared, Solved
from experiments.config.runs import Choice, Instance, Run
from experiments.runner.verify import Oracle


@dataclass
class Built:
    """An instance in memory, with what is worked out once for all its runs."""

    spec: Instance
    request: Request
    own_demand: Array | None
    _orders: dict[str, Array | None] = field(default_factory=dict)

    @cached_property
    def oracle(self) -> Oracle:
        return Oracle(self.request.graph, self.request.sources, self.request.targets)

    def solve(self, prepared: Prepared, run: Run, weights: Array, count: bool = False) -> Solved:
        return prepared.solve(weights, paths=run.paths, count=count, demand=self.demand if run.loads else None)

    def check(self, run: Run, round_: int, weights: Array, result: Result) -> str | None:
        fault = self.oracle.check(round_, weights, result, run.paths)
        return fault or (self.oracle.check_loads(weights, self.demand, result) if run.loads else None)

    @cached_property
    def demand(self) -> Array:
        """The pairs' own, or else a unit each."""
        return np.ones(self.request.q) if self.own_demand is None else self.own_demand

    def method(self, run: Run) -> Method:
        options, ordering = dict(run.algorithm.options), None
        if ALGORITHMS[run.algorithm.name].traits.plans_ahead:
            options = {"rounds": self._round_count, "tracing": run.paths or run.loads} | options
        if run.ordering:
            seed = ORDERINGS[run.ordering.name].accepted(seed=self.spec.seed)
            ordering = {"name": run.ordering.name, **seed, **run.ordering.given}
        return Method(run.algorithm.name, ordering, options)

    def order(self, run: Run) -> Array | None:
        if (key := self._order_key(run)) not in self._orders:
            self._orders[key] = self.method(run).order(self.request, check_size=not run.counts_only)
        return self._orders[key]

    def _order_key(self, run: Run) -> str:
        """Runs that only count share an order, unless it is searched for each algorithm."""
        if run.counts_only and run.ordering and not ORDERINGS[run.ordering.name].traits.has_objective:
            return str((run.ordering.identity, run.ordering.given))
        return run.id

    def remember(self, run: Run, order: Array | None) -> str:
        """Keep a run's order for its turns, and return the fingerprint of the graph, the pairs and that order."""
        self._orders[self._order_key(run)] = order
        return _fingerprint(self._own_fingerprint.encode(), [] if order is None else order)

    @cached_property
    def _own_fingerprint(self) -> str:
        graph, request = self.request.graph, self.request
        return _fingerprint(graph.weights.tobytes(), graph.tails, graph.heads, request.sources, request.targets)

    @cached_property
    def _round_count(self) -> int:
        return sum(1 for _ in self.rounds())

    def rounds(self) -> Iterator[Array]:
        """The lengths of each round: the graph's own unless the config has `costs`."""
        graph, costs = self.request.graph, self.spec.costs
        if costs is None:
            return iter([graph.weights])
        return generators.cost_sequence(costs.name, graph, **{"seed": self.spec.seed_for(costs)} | costs.options)


def _fingerprint(start: bytes, *integers: Any) -> str:
    digest = hashlib.sha256(start)
    for array in integers:
        digest.update(np.asarray(array, "<i8").tobytes())
    return digest.hexdigest()[:10]


class Builder:
    def __init__(self, quiet: bool = True) -> None:
        self._quiet = quiet
        self.readings: dict[str, str] = {}  # how each file was read
        self._graph: tuple[str, dlu.Graph, Pairs | None] | None = None
        self._built: Built | None = None

    def build(self, spec: Instance) -> Built:
        if self._built is None or self._built.spec.id != spec.id:
            self._built = None
            pairs = self.pairs(spec)
            self._built = Built(spec, Request(self.graph(spec)[0], pairs), pairs.demand)
        return self._built

    def graph(self, spec: Instance) -> tuple[dlu.Graph, Pairs | None]:
        """The graph, and a dataset's own trips."""
        if self._graph is None or self._graph[0] != spec.graph_key:
            self._graph = trips = None
            choice = spec.graph
            if choice.kind == "family":
                graph = generators.generate(choice.name, spec.seed, **choice.options)
            elif choice.kind == "dataset":
                graph, trips, _ = generators.load_dataset(choice.name, self._quiet, **choice.options)
            elif choice.kind == "object":
                graph = graph_from(pickle.loads(choice.content))
            else:
                graph = self._read(graph_and_reading, choice)
            if spec.scale is not None:
                graph = graph.with_weights(np.round(graph.weights * spec.scale))
            self._graph = spec.graph_key, graph, trips
        return self._graph[1:]

    def pairs(self, spec: Instance) -> Pairs:
        (graph, trips), choice = self.graph(spec), spec.pairs
        if choice.kind == "file":
            return self._read(pairs_and_reading, choice, graph=graph)
        if choice.kind == "object":
            given = Pairs(*pickle.loads(choice.content))
            return labelled(graph, *locate(graph, given), given.demand)
        if spec.trips is not None:
            trips = self._read(pairs_and_reading, spec.trips)
        return generators.make_pairs(choice.name, graph, spec.seed_for(choice), trips, **choice.options)

    def _read(self, read: Callable[..., tuple[Any, str]], choice: Choice, **more: Any) -> Any:
        found, self.readings[choice.label] = read(_unchanged(choice), **choice.options, **more)
        return found


def _unchanged(choice: Choice) -> Path:
    if choice.path is None or not choice.digest.startswith(file_digest(choice.path)):
        raise dlu.InputError(f"{choice.path}: the file changed after the sweep began")
    return choice.path
