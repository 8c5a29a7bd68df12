"""Building an instance from its description."""

import hashlib
import pickle
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import chain, pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

import generators
from dlu.algorithms import ALGORITHMS
from dlu.algorithms.interface import Wanted
from dlu.base.arrays import Array, inverse
from dlu.base.digests import file_digest
from dlu.base.errors import InputError
from dlu.formats.orders import read_order
from dlu.formats.reading import graph_and_reading, pairs_and_reading, pairs_within
from dlu.formats.sequences import checked_rounds, read_sequence
from dlu.model.graph import Graph, graph_from
from dlu.model.pairs import Pairs, labelled, locate
from dlu.model.request import Request
from dlu.orderings.registry import ORDERINGS, OrderingLike
from dlu.solving.result import Result
from dlu.solving.stages import Method, Prepared, Solved
from experiments.config.runs import Choice, Instance, Run
from experiments.runner.instance.sequences import collected, digest_of_sequence, rounds_of_kind
from experiments.runner.instance.verify import Oracle
from generators.patterns import PATTERNS


@dataclass
class Built:
    """An instance in memory, with what is worked out once for all its runs."""

    instance: Instance
    request: Request
    own_demand: Array | None
    _orders: dict[str, Array | None] = field(default_factory=dict)
    _read_orders: dict[str, list[Any]] = field(default_factory=dict)  # by the name of the file

    @cached_property
    def oracle(self) -> Oracle:
        return Oracle(self.request.graph, self.request.sources, self.request.targets)

    @cached_property
    def demand(self) -> Array:
        """The pairs' own demand, or else a unit each."""
        return np.ones(self.request.q) if self.own_demand is None else self.own_demand

    @cached_property
    def pairs(self) -> Pairs:
        """As they were asked, by label."""
        return labelled(self.request.graph, self.request.sources, self.request.targets, self.own_demand)

    @cached_property
    def sequence(self) -> Array | None:
        """The lengths, with a row per round; None if there are no `costs`, or they are drawn anew for each replay."""
        instance, costs, graph = self.instance, self.instance.costs, self.request.graph
        if costs is None or instance.draws_costs:
            return None
        if not instance.records_costs:
            return given_sequence(costs, graph)
        if instance.recording is not None and instance.recording.is_file():
            return read_sequence(instance.recording, graph)
        return collected(rounds_of_kind(instance, graph, self.pairs))

    @cached_property
    def costs_digest(self) -> str | None:
        return None if self.sequence is None else digest_of_sequence(self.sequence)

    def rounds(self) -> Iterator[Array]:
        """The lengths of each round. Without `costs` there is one round, with the graph's own lengths."""
        if self.instance.draws_costs:
            return rounds_of_kind(self.instance, self.request.graph, None)
        return iter([self.request.graph.weights] if self.sequence is None else self.sequence)

    @cached_property
    def arcs_changed(self) -> list[int]:
        """Per round, the arcs whose length is not that of the round before. The graph's own come before the first."""
        lengths = chain([self.request.graph.weights], self.rounds())
        return [int(np.count_nonzero(before != after)) for before, after in pairwise(lengths)]

    @property
    def round_count(self) -> int:
        return len(self.arcs_changed)

    def in_round(self, round_: int, message: str) -> str:
        """A message on the round at this position, which it names if there are `costs`."""
        return f"in round {round_ + 1}, {message}" if self.instance.costs else message

    def method(self, run: Run) -> Method:
        """The run's algorithm and ordering, with the options that follow from the instance filled in."""
        options = dict(run.algorithm.options)
        if ALGORITHMS[run.algorithm.name].traits.plans_ahead:
            options = {"rounds": self.round_count, "tracing": run.paths or run.loads} | options
        ordering = self._ordering(run.ordering) if run.ordering else None
        return Method(run.algorithm.name, ordering, options, _wanted_by(run))

    def _ordering(self, choice: Choice) -> OrderingLike:
        if choice.kind == "file":
            if choice.name not in self._read_orders:
                self._read_orders[choice.name] = given_order(choice, self.request.graph)
            return self._read_orders[choice.name]
        seed = ORDERINGS[choice.name].accepted(seed=self.instance.seed)
        start = {"start": list(map(self._ordering, choice.starts))} if choice.starts else {}
        return {"name": choice.name, **seed, **choice.given, **start}

    def order(self, run: Run) -> Array | None:
        """The run's order, which is computed only if none has been kept."""
        key = _order_key(run)
        if key not in self._orders:
            self._orders[key] = self.method(run).order(self.request, check_size=not run.counts_only)
        return self._orders[key]

    def keep_order(self, run: Run, order: Array | None) -> None:
        """Make this the run's order, so that its repetitions use the order that was counted and checked."""
        self._orders[_order_key(run)] = order

    def solve(self, prepared: Prepared, run: Run, weights: Array, count: bool = False) -> Solved:
        """Solve for what the run asks: distances, and perhaps paths and loads."""
        return prepared.solve(weights, paths=run.paths, count=count, demand=self.demand if run.loads else None)

    def check(self, run: Run, round_: int, weights: Array, result: Result) -> str | None:
        """What is wrong with a result of `solve`, or None."""
        is_plugin = ALGORITHMS[run.algorithm.name].plugin is not None
        alias = partial(self._ends_by_rank, run) if is_plugin else None
        fault = self.oracle.check(round_, weights, result, run.paths, alias)
        if run.loads and not fault:
            fault = self.oracle.check_loads(weights, self.demand, result)
        return fault

    def _ends_by_rank(self, run: Run, pair: int) -> tuple[int, int]:
        """The pair at this position, as a plugin gets it."""
        request = self.request
        order = self.order(run)
        rank = np.arange(request.network.n) if order is None else inverse(order)
        source = request.network.departure[request.sources[pair]]
        target = request.network.arrival[request.targets[pair]]
        return int(rank[source]), int(rank[target])

    def fingerprint(self, order: Array | None) -> str:
        """A short digest of the graph, the pairs and this order."""
        return _short_digest(self._fingerprint_without_order.encode(), [] if order is None else order)

    @cached_property
    def _fingerprint_without_order(self) -> str:
        request = self.request
        graph = request.graph
        return _short_digest(graph.weights.tobytes(), graph.tails, graph.heads, request.sources, request.targets)


def _wanted_by(run: Run) -> Wanted:
    if run.paths:
        return "paths"
    return "loads" if run.loads else "distances"


def _order_key(run: Run) -> str:
    """Equal for runs that share an order. Runs that only count do, unless the ordering is fitted to each algorithm."""
    if run.ordering is None:
        return ""
    has_objective = run.ordering.kind != "file" and ORDERINGS[run.ordering.name].traits.has_objective
    if run.counts_only and not has_objective:
        return str((run.ordering.identity, run.ordering.given))
    return run.id


def _short_digest(start: bytes, *integer_arrays: ArrayLike) -> str:
    digest = hashlib.sha256(start)
    for array in integer_arrays:
        digest.update(np.asarray(array, "<i8").tobytes())  # the same bytes whatever the array's type or the machine
    return digest.hexdigest()[:10]


class _LoadedGraph(NamedTuple):
    key: str  # the `graph_key` of the instances that have this graph
    graph: Graph
    trips: Pairs | None  # a dataset's own trip table


class Builder:
    """Builds instances. It keeps the last instance and the last graph, as consecutive runs share them.

    Unless it is `quiet`, it prints the credit of each dataset that it loads.
    """

    def __init__(self, *, quiet: bool = True) -> None:
        self.readings: dict[str, str] = {}  # how each file was read, by its label
        self._quiet = quiet
        self._loaded: _LoadedGraph | None = None
        self._built: Built | None = None

    def build(self, instance: Instance) -> Built:
        if self._built is None or self._built.instance.id != instance.id:
            self._built = None  # frees the last instance before the next is made
            pairs = self.pairs(instance)
            self._built = Built(instance, Request(self.graph(instance), pairs), pairs.demand)
        return self._built

    def graph(self, instance: Instance) -> Graph:
        return self._loaded_graph(instance).graph

    def pairs(self, instance: Instance) -> Pairs:
        loaded = self._loaded_graph(instance)
        graph = loaded.graph
        choice = instance.pairs
        if choice.kind == "file":
            return self._read_pairs(choice, graph)
        if choice.kind == "object":
            given = Pairs(*pickle.loads(choice.content))
            sources, targets = locate(graph, given)
            return labelled(graph, sources, targets, given.demand)
        trips = self._trips(instance, loaded) if "trips" in PATTERNS[choice.name].parameters else None
        return generators.make_pairs(choice.name, graph, instance.seed_for(choice), trips, **choice.options)

    def _trips(self, instance: Instance, loaded: _LoadedGraph) -> Pairs | None:
        """The graph's trip table: in a file of its own, in the graph's file, or in the dataset."""
        if instance.trips is not None:
            return self._read_pairs(instance.trips, loaded.graph)
        if instance.graph.kind == "file":
            return pairs_within(_unchanged_path(instance.graph), loaded.graph, instance.graph.options)
        return loaded.trips

    def _loaded_graph(self, instance: Instance) -> _LoadedGraph:
        if self._loaded is None or self._loaded.key != instance.graph_key:
            self._loaded = None  # frees the last graph before the next is made
            self._loaded = self._load_graph(instance)
        return self._loaded

    def _load_graph(self, instance: Instance) -> _LoadedGraph:
        choice = instance.graph
        trips = None
        if choice.kind == "family":
            graph = generators.generate(choice.name, instance.seed, **choice.options)
        elif choice.kind == "dataset":
            dataset = generators.load_dataset(choice.name, quiet=self._quiet, **choice.options)
            graph = dataset.graph
            trips = dataset.trips
        elif choice.kind == "object":
            graph = graph_from(pickle.loads(choice.content))
        else:
            graph, reading = graph_and_reading(_unchanged_path(choice), **choice.options)
            self.readings[choice.label] = reading
        if instance.scale is not None:
            graph = graph.with_weights(np.round(graph.weights * instance.scale))
        return _LoadedGraph(instance.graph_key, graph, trips)

    def _read_pairs(self, file: Choice, graph: Graph) -> Pairs:
        pairs, reading = pairs_and_reading(_unchanged_path(file), **file.options, graph=graph)
        self.readings[file.label] = reading
        return pairs


def given_sequence(costs: Choice, graph: Graph) -> Array:
    """The rounds in a file, or in an array of the user's program."""
    if costs.kind == "file":
        return read_sequence(_unchanged_path(costs), graph, **costs.options)
    return collected(checked_rounds(graph, pickle.loads(costs.content), "costs"))


def given_order(file: Choice, graph: Graph) -> list[Any]:
    return read_order(_unchanged_path(file), graph)


def _unchanged_path(file: Choice) -> Path:
    assert file.path is not None
    require_unchanged(file.path, file.digest)
    return file.path


def require_unchanged(path: Path, digest: str) -> None:
    """Refuse a file that is no longer as it was when the config was read."""
    if not digest.startswith(file_digest(path)):  # it may go on with that of a file beside it
        raise InputError(f"{path}: the file changed after the sweep began")
