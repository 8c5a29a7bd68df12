"""RoutingKit's Customizable Contraction Hierarchies, under the same order as our own solvers.

Pairs go through `routingkit-cch`. A table goes through `pyroutingkit`, which returns it as one array.
"""

import tempfile
import threading
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from dlu.algorithms.foreign import converting, require, store_paths
from dlu.algorithms.interface import Job, Problem, Solver
from dlu.algorithms.registry import ALGORITHMS, Traits
from dlu.base.arrays import Array, distinct, inverse
from dlu.base.errors import NotApplicableError

_INFINITY = 2**31 - 1
_CELLS_PER_QUERY = 100  # about how many cells of a table cost as much as one query
_QUERIES_PER_ROW = 2  # a table pays only if each of its rows replaces more queries than this


@ALGORITHMS.register(
    "routingkit",
    Traits(group="peer", can_reweight=True, default_ordering="auto", modules=("routingkit_cch", "pyroutingkit")),
    label="RoutingKit",
    mark=("vermilion", "p"),
)
def routingkit(problem: Problem, *, query: Literal["auto", "pairs", "table"] = "auto") -> Solver:
    """RoutingKit's CCH: customize, then a query per pair or one many-to-many table. Integer lengths."""
    require("routingkit_cch")
    table = _table_of(problem)
    by_table = table.pays() if query == "auto" else query == "table"
    if by_table and find_spec("pyroutingkit") is None:
        if problem.expected == "distances":  # A query per pair would be unfair to RoutingKit.
            raise NotApplicableError(
                "routingkit answers a table through pyroutingkit, which is not installed and has no build for some "
                "systems; set query: pairs to have it answer pair by pair, which is slower"
            )
        by_table = False
    return _RoutingKit(problem, table, by_table)


class _Table(NamedTuple):
    """The distinct sources and targets, and each pair's row and column among them."""

    sources: Array
    rows: Array
    targets: Array
    columns: Array

    def pays(self) -> bool:
        """Whether the table should take less time than a query per pair."""
        pair_count = len(self.rows)
        cell_count = len(self.sources) * len(self.targets)
        return cell_count < _CELLS_PER_QUERY * pair_count and pair_count > _QUERIES_PER_ROW * len(self.sources)


def _table_of(problem: Problem) -> _Table:
    n = problem.network.n
    return _Table(*distinct(problem.pairs.sources, n), *distinct(problem.pairs.targets, n))


class _RoutingKit:
    def __init__(self, problem: Problem, table: _Table, by_table: bool) -> None:
        self._network = problem.network
        self._pairs = problem.pairs
        self._rank = problem.rank
        self._order = inverse(problem.rank)
        self._table = table
        self._by_table = by_table
        self._cch: Any = None
        self._metric: Any = None
        self._lock = threading.Lock()  # A metric holds one set of lengths, so threads take turns.
        self._is_trivial = len(self._pairs.slots) == 0 or self._network.m == 0
        if self._is_trivial:
            return
        if self._by_table:
            self._set_up_table()
        else:
            self._set_up_pairs()

    def _set_up_pairs(self) -> None:
        from routingkit_cch import CCH

        tails = self._network.tails.tolist()
        heads = self._network.heads.tolist()
        self._cch = CCH(self._order.tolist(), tails, heads, filter_always_inf_arcs=False)
        self._listed_pairs = list(zip(self._pairs.sources.tolist(), self._pairs.targets.tolist(), strict=True))

    def _set_up_table(self) -> None:
        """`CCHTopology.build` would find an order of its own from coordinates; a saved topology can be given ours."""
        from pyroutingkit import CCHMetric, CCHTopology

        files = {
            "order": self._order,
            "rank": self._rank,
            "tail": self._network.tails,
            "head": self._network.heads,
            "node_count": [self._network.n],
        }
        self._topology = CCHTopology()
        with tempfile.TemporaryDirectory() as folder:
            for name, vector in files.items():
                np.asarray(vector, np.uint32).tofile(Path(folder, name))
            self._topology.load(folder)
        self._table_metric = CCHMetric(self._topology)

    def __call__(self, job: Job) -> None:
        with self._lock:
            self._solve(job)

    def _solve(self, job: Job) -> None:
        with converting(job):
            weights = self._weights(job)
        if self._is_trivial:
            job.output.distances[self._pairs.slots] = np.inf
        elif job.paths:  # a table has none
            self._query_paths(weights, job)
        elif self._by_table:
            self._query_table(weights, job)
        else:
            self._query_distances(weights, job)

    def _weights(self, job: Job) -> Array:
        """The lengths as RoutingKit's integers. No simple path may add up to its infinity."""
        job.require_whole("routingkit", _INFINITY - 1)
        weights = np.minimum(job.lengths.values, _INFINITY).astype(np.uint32)
        longest_arcs = np.sort(weights[weights < _INFINITY])[-self._network.n :]
        if longest_arcs.sum(dtype=np.int64) >= _INFINITY:
            raise NotApplicableError("routingkit's 31-bit distances could overflow; use dlu-sparse")
        return weights

    def _query_table(self, weights: Array, job: Job) -> None:
        sources, rows, targets, columns = self._table
        self._table_metric.customize(weights)
        cells = self._table_metric.distances_many_to_many(sources, targets)
        with converting(job):
            found = np.reshape(cells, (len(sources), len(targets)))[rows, columns]
            job.output.distances[self._pairs.slots] = np.where(found == _INFINITY, np.inf, found)

    def _customize(self, weights: Array, job: Job) -> Callable[[int, int], Any]:
        """Give the hierarchy these weights, and return the function that answers one pair."""
        from routingkit_cch import CCHMetric, CCHQuery

        with converting(job):
            listed_weights = weights.tolist()
            if self._cch is None:  # it was set up for a table, and is now asked for paths
                self._set_up_pairs()
        if self._metric is None:
            self._metric = CCHMetric(self._cch, listed_weights)
        else:
            self._metric.reset(listed_weights)
        return CCHQuery(self._metric).run

    def _query_distances(self, weights: Array, job: Job) -> None:
        query = self._customize(weights, job)
        distances = [query(source, target).distance for source, target in self._listed_pairs]
        with converting(job):
            self._store_distances(distances, job)
            distances.clear()  # here, freeing them is off the clock

    def _query_paths(self, weights: Array, job: Job) -> None:
        query = self._customize(weights, job)
        answers = [_distance_and_walk(query(source, target)) for source, target in self._listed_pairs]
        with converting(job):
            distances = [distance for distance, _ in answers]
            self._store_distances(distances, job)
            store_paths(self._network, job, self._pairs.slots, (_without_cycles(walk) for _, walk in answers))
            answers.clear()  # here, freeing them is off the clock

    def _store_distances(self, distances: list[int | None], job: Job) -> None:
        job.output.distances[self._pairs.slots] = [np.inf if distance is None else distance for distance in distances]


def _distance_and_walk(result: Any) -> tuple[int | None, list[int]]:
    """This runs on RoutingKit's clock for every pair, so it makes a bare tuple and not a named one."""
    return result.distance, result.node_path


def _without_cycles(walk: list[int]) -> list[int]:
    """RoutingKit's paths may go round cycles of length zero. Leave each node from its last visit."""
    last_visit = {node: position for position, node in enumerate(walk)}
    path = []
    position = 0
    while position < len(walk):
        node = walk[position]
        path.append(node)
        position = last_visit[node] + 1
    return path
