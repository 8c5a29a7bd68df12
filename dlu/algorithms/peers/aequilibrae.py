"""AequilibraE's all-or-nothing assignment and its skimming, on its compressed graph and one core."""

import os
import warnings
from typing import Any

import numpy as np

from dlu.algorithms.foreign import CONVERSION, converting, require
from dlu.algorithms.interface import Job, Problem, Solver
from dlu.algorithms.registry import ALGORITHMS, Traits
from dlu.base.arrays import Array
from dlu.base.errors import NotApplicableError


@ALGORITHMS.register(
    "aequilibrae",
    Traits(group="peer", modules=("aequilibrae",), finds_loads=True),
    label="AequilibraE",
    mark=("pink", "<"),
)
def aequilibrae(problem: Problem) -> Solver:
    """AequilibraE: all-or-nothing for loads, and skimming for distances alone. It gives no paths."""
    require("aequilibrae", extra="aequilibrae")
    os.environ.setdefault("AEQ_SHOW_PROGRESS", "FALSE")
    with warnings.catch_warnings(action="ignore"):
        return _AequilibraE(problem)


def _without_dead_ends(tails: Array, heads: Array, zones: Array) -> Array:
    """Its compression can join two arcs that both end, or both start, at a node, so such nodes are left out."""
    arcs, size = np.arange(len(tails)), -1
    while len(arcs) != size:
        size, usable = len(arcs), np.union1d(np.intersect1d(tails[arcs], heads[arcs]), zones)
        arcs = arcs[np.isin(tails[arcs], usable) & np.isin(heads[arcs], usable)]
    return arcs


class _AequilibraE:
    """The pairs' ends are its zones. If they are all centroids it gets those whole, and blocks them itself."""

    def __init__(self, problem: Problem) -> None:
        import pandas as pd
        from aequilibrae.matrix import AequilibraeMatrix
        from aequilibrae.paths import Graph

        network, (sources, targets, self._slots) = problem.network, problem.pairs
        centroids = np.flatnonzero(network.arrival != network.departure)
        blocked = bool(np.isin(network.owner[np.r_[sources, targets]], centroids).all())
        node = 1 + (network.owner if blocked else np.arange(network.n))
        zones = 1 + centroids if blocked else np.unique(node[np.r_[sources, targets]])
        self._cells = np.searchsorted(zones, node[sources]), np.searchsorted(zones, node[targets])
        self._graph: Any = None
        arcs = _without_dead_ends(node[network.tails], node[network.heads], zones)
        if len(self._slots) and len(arcs):
            ends = {"a_node": node[network.tails[arcs]], "b_node": node[network.heads[arcs]]}
            self._graph = Graph()
            self._graph.network = pd.DataFrame({"link_id": 1 + arcs, **ends, "direction": 1, "time": 1.0})
            self._graph.prepare_graph(zones.astype(np.int64))
            self._graph.set_blocked_centroid_flows(blocked)
            self._arcs = self._graph.graph["link_id"].to_numpy() - 1
            self._matrix = AequilibraeMatrix()
            self._matrix.create_empty(zones=len(zones), matrix_names=["demand"], memory_only=True)
            self._matrix.index[:] = zones
            self._matrix.computational_view(["demand"])

    def __call__(self, job: Job) -> None:
        job.require_nonnegative("aequilibrae")
        if job.paths:
            raise NotApplicableError("aequilibrae gives loads, not paths; use dlu-sparse")
        job.loads = None if job.demand is None else np.zeros(len(job.lengths.values))
        if self._graph is None:
            job.output.distances[self._slots] = np.inf
            return
        with converting(job):
            self._graph.graph["time"] = job.lengths.values[self._arcs]
            self._graph.set_graph("time")
        if job.demand is None:
            self._skim(job)
            return
        self._assign(job)
        searched = job.seconds["search"]
        self._skim(job)  # the distances are only for our check, so their time is not its
        job.seconds[CONVERSION] += job.seconds["search"] - searched
        job.seconds["search"] = searched

    def _skim(self, job: Job) -> None:
        from aequilibrae.paths import NetworkSkimming

        with converting(job):
            self._graph.set_skimming(["time"])
            skimming = NetworkSkimming(self._graph)
            skimming.set_cores(1)
        skimming.execute()
        with converting(job):
            found = np.asarray(skimming.results.skims.matrix["time"])[self._cells]
            job.output.distances[self._slots] = np.where(np.isnan(found), np.inf, found)

    def _assign(self, job: Job) -> None:
        from aequilibrae.paths import AssignmentResults, allOrNothing

        with converting(job):
            assert job.demand is not None and job.loads is not None
            self._graph.set_skimming([])
            cells = self._matrix.matrix_view.reshape(self._matrix.zones, self._matrix.zones)
            cells[:] = 0.0
            cells[self._cells] = job.demand[self._slots]
            results = AssignmentResults()
            results.set_cores(1)
            results.prepare(self._graph, self._matrix)
            assignment = allOrNothing("dlu", self._matrix, self._graph, results)
        assignment.execute()
        with converting(job):
            job.loads[np.sort(self._arcs)] = results.link_loads[:, 0]
