"""RoutingKit's Customizable Contraction Hierarchies, under the same order as our own solvers.

Pairs go through `routingkit-cch`. A table goes through `pyroutingkit`, which returns it as one array.
"""

import tempfile
from pathlib import Path
from typing import Any, Literal

import numpy as np

from dlu.algorithms.foreign import converting, require, store_paths
from dlu.algorithms.interface import Job, Problem, Solver
from dlu.algorithms.registry import ALGORITHMS, Traits
from dlu.base.arrays import Array, distinct, inverse
from dlu.base.errors import NotApplicableError

_INFINITY = 2**31 - 1
_CELLS_PER_QUERY = 100  # about how many cells of a table cost as much as one query


@ALGORITHMS.register(
    "routingkit",
    Traits(group="peer", default_ordering="auto", modules=("routingkit_cch", "pyroutingkit")),
    label="RoutingKit",
    mark=("vermilion", "p"),
)
def routingkit(problem: Problem, *, query: Literal["auto", "pairs", "table"] = "auto") -> Solver:
    """RoutingKit's CCH: customize, then a query per pair or one many-to-many table. Integer lengths."""
    require("routingkit_cch", "pyroutingkit")
    return _RoutingKit(problem, query)


class _RoutingKit:
    def __init__(self, problem: Problem, query: str) -> None:
        network, (sources, targets, slots) = problem.network, problem.pairs
        self._problem, self._order = problem, inverse(problem.rank)
        self._sides = distinct(sources, network.n), distinct(targets, network.n)
        cells = len(self._sides[0][0]) * len(self._sides[1][0])
        is_table = cells < _CELLS_PER_QUERY * len(slots) and len(slots) > 2 * len(self._sides[0][0])
        self._by_table = query == "table" or (query == "auto" and is_table)
        self._cch: Any = None
        self._metric: Any = None
        if len(slots) and network.m:
            self._set_up_table() if self._by_table else self._set_up_pairs()

    def _set_up_pairs(self) -> None:
        from routingkit_cch import CCH

        network, (sources, targets, _) = self._problem.network, self._problem.pairs
        self._cch = CCH(self._order.tolist(), network.tails.tolist(), network.heads.tolist(), False)
        self._pairs = list(zip(sources.tolist(), targets.tolist(), strict=True))

    def _set_up_table(self) -> None:
        """`build` would find an order of its own from coordinates; a saved topology can be given ours."""
        from pyroutingkit import CCHMetric, CCHTopology

        network = self._problem.network
        vectors = {"order": self._order, "rank": self._problem.rank, "tail": network.tails, "head": network.heads}
        self._topology = CCHTopology()
        with tempfile.TemporaryDirectory() as folder:
            for name, vector in {**vectors, "node_count": [network.n]}.items():
                np.asarray(vector, np.uint32).tofile(Path(folder, name))
            self._topology.load(folder)
        self._table_metric = CCHMetric(self._topology)

    def __call__(self, job: Job) -> None:
        slots = self._problem.pairs.slots
        with converting(job):
            job.require_whole("routingkit", _INFINITY - 1)
            weights = np.minimum(job.lengths.values, _INFINITY).astype(np.uint32)
            longest = np.sort(weights[weights < _INFINITY])[-self._problem.network.n :].sum(dtype=np.int64)
            if longest >= _INFINITY:
                raise NotApplicableError("routingkit's 31-bit distances could overflow; use dlu-sparse")
        if not len(slots) or not len(weights):
            job.output.distances[slots] = np.inf
        elif self._by_table and not job.paths:
            self._table(weights, job)
        else:
            self._queries(weights, job)

    def _table(self, weights: Array, job: Job) -> None:
        (sources, rows), (targets, columns) = self._sides
        self._table_metric.customize(weights)
        table = self._table_metric.distances_many_to_many(sources, targets)
        with converting(job):
            found = np.reshape(table, (len(sources), len(targets)))[rows, columns]
            job.output.distances[self._problem.pairs.slots] = np.where(found == _INFINITY, np.inf, found)

    def _queries(self, weights: Array, job: Job) -> None:
        from routingkit_cch import CCHMetric, CCHQuery

        with converting(job):
            listed = weights.tolist()
            if self._cch is None:
                self._set_up_pairs()
        if self._metric is None:
            self._metric = CCHMetric(self._cch, listed)
        else:
            self._metric.reset(listed)
        run = CCHQuery(self._metric).run
        if job.paths:
            answers = [_with_path(run(s, t)) for s, t in self._pairs]
        else:
            answers = [run(s, t).distance for s, t in self._pairs]
        with converting(job):
            network, slots = self._problem.network, self._problem.pairs.slots
            distances = [answer[0] for answer in answers] if job.paths else answers
            job.output.distances[slots] = [np.inf if d is None else d for d in distances]
            if job.paths:
                store_paths(network, job, slots, (_without_loops(nodes) for _, nodes in answers))
            answers.clear()


def _with_path(result: Any) -> Any:
    return result.distance, result.node_path


def _without_loops(walk: list[int]) -> list[int]:
    """RoutingKit's paths may go round cycles of length zero."""
    last, path, at = {node: i for i, node in enumerate(walk)}, [], 0
    while at < len(walk):
        path.append(walk[at])
        at = last[walk[at]] + 1
    return path
