"""AequilibraE's all-or-nothing assignment and its skimming, on its compressed graph and one core."""

import os
import warnings
from typing import Any, NamedTuple

import numpy as np

from dlu.algorithms.foreign import CONVERSION, converting, require
from dlu.algorithms.interface import Job, Problem, Solver
from dlu.algorithms.registry import ALGORITHMS, Traits
from dlu.base.arrays import Array
from dlu.base.errors import NotApplicableError
from dlu.kernels.arcs import DistinctPairs
from dlu.model.network import Network

_FIRST_ID = 1  # AequilibraE numbers nodes and links from 1
_ONE_WAY = 1  # the `direction` of a link that leads only from its `a_node` to its `b_node`


@ALGORITHMS.register(
    "aequilibrae",
    Traits(group="peer", can_reweight=True, modules=("aequilibrae",), finds_loads=True),
    label="AequilibraE",
    mark=("pink", "<"),
)
def aequilibrae(problem: Problem) -> Solver:
    """AequilibraE: all-or-nothing for loads, and skimming for distances alone. It gives no paths."""
    require("aequilibrae", extra="aequilibrae")
    os.environ.setdefault("AEQ_SHOW_PROGRESS", "FALSE")
    with warnings.catch_warnings(action="ignore"):
        return _AequilibraE(problem)


class _Zoning(NamedTuple):
    """The network's nodes as AequilibraE sees them. It finds paths only between zones."""

    node_ids: Array  # per node of the network
    zone_ids: Array  # ascending
    blocked: bool  # AequilibraE itself keeps paths from crossing a zone


def _zoning(network: Network, pairs: DistinctPairs) -> _Zoning:
    """If all the pairs' ends are centroids, the zones are the graph's centroids, each as one node.

    Otherwise the zones are the pairs' ends, and a centroid stays the two nodes that no path can cross.
    """
    ends = np.concatenate([pairs.sources, pairs.targets])
    centroids = np.flatnonzero(network.arrival != network.departure)
    if np.isin(network.owner[ends], centroids).all():
        return _Zoning(_FIRST_ID + network.owner, _FIRST_ID + centroids, blocked=True)
    node_ids = _FIRST_ID + np.arange(network.n)
    return _Zoning(node_ids, np.unique(node_ids[ends]), blocked=False)


def _without_dead_ends(tails: Array, heads: Array, zones: Array) -> Array:
    """The indices of the arcs that remain once every node but the zones can be both entered and left.

    AequilibraE's compression can join two arcs that both end, or both start, at a node.
    """
    arcs = np.arange(len(tails))
    while True:
        passable = np.intersect1d(tails[arcs], heads[arcs])
        usable = np.union1d(passable, zones)
        is_kept = np.isin(tails[arcs], usable) & np.isin(heads[arcs], usable)
        if is_kept.all():
            return arcs
        arcs = arcs[is_kept]


def _new_graph(network: Network, zoning: _Zoning) -> Any:
    """AequilibraE's graph, in which a link's id follows its arc's index. None if it would have no link."""
    import pandas as pd
    from aequilibrae.paths import Graph

    tails = zoning.node_ids[network.tails]
    heads = zoning.node_ids[network.heads]
    arcs = _without_dead_ends(tails, heads, zoning.zone_ids)
    if len(arcs) == 0:
        return None
    graph = Graph()
    graph.network = pd.DataFrame(
        {"link_id": _FIRST_ID + arcs, "a_node": tails[arcs], "b_node": heads[arcs], "direction": _ONE_WAY, "time": 1.0}
    )
    graph.prepare_graph(zoning.zone_ids.astype(np.int64))
    graph.set_blocked_centroid_flows(zoning.blocked)
    return graph


def _new_demand_matrix(zone_ids: Array) -> Any:
    from aequilibrae.matrix import AequilibraeMatrix

    matrix = AequilibraeMatrix()
    matrix.create_empty(zones=len(zone_ids), matrix_names=["demand"], memory_only=True)
    matrix.index[:] = zone_ids
    matrix.computational_view(["demand"])
    return matrix


class _AequilibraE:
    def __init__(self, problem: Problem) -> None:
        pairs = problem.pairs
        zoning = _zoning(problem.network, pairs)
        self._slots = pairs.slots
        # Each pair's cell in a matrix of zones by zones.
        self._rows = np.searchsorted(zoning.zone_ids, zoning.node_ids[pairs.sources])
        self._columns = np.searchsorted(zoning.zone_ids, zoning.node_ids[pairs.targets])
        self._graph: Any = _new_graph(problem.network, zoning) if len(pairs.slots) else None
        if self._graph is not None:
            self._arc_of_link = self._graph.graph["link_id"].to_numpy() - _FIRST_ID
            self._matrix = _new_demand_matrix(zoning.zone_ids)

    def __call__(self, job: Job) -> None:
        job.require_nonnegative("aequilibrae")
        if job.paths:
            raise NotApplicableError("aequilibrae gives loads, not paths; use dlu-sparse")
        if job.demand is not None:
            job.loads = np.zeros(len(job.lengths.values))
        if self._graph is None:
            job.output.distances[self._slots] = np.inf
            return
        with converting(job):
            self._graph.graph["time"] = job.lengths.values[self._arc_of_link]
            self._graph.set_graph("time")
        if job.demand is None:
            self._skim(job)
        else:
            self._assign(job)
            self._skim_off_the_clock(job)

    def _skim(self, job: Job) -> None:
        """Fill in the distances."""
        from aequilibrae.paths import NetworkSkimming

        with converting(job):
            self._graph.set_skimming(["time"])
            skimming = NetworkSkimming(self._graph)
            skimming.set_cores(1)
        skimming.execute()
        with converting(job):
            found = np.asarray(skimming.results.skims.matrix["time"])[self._rows, self._columns]
            job.output.distances[self._slots] = np.where(np.isnan(found), np.inf, found)

    def _skim_off_the_clock(self, job: Job) -> None:
        """Beside loads, the distances serve only to check the answer, so all their time counts as conversion."""
        search_seconds = job.seconds["search"]
        self._skim(job)
        job.seconds[CONVERSION] += job.seconds["search"] - search_seconds
        job.seconds["search"] = search_seconds

    def _assign(self, job: Job) -> None:
        """Fill in the loads."""
        from aequilibrae.paths import AssignmentResults, allOrNothing

        with converting(job):
            assert job.demand is not None and job.loads is not None
            self._graph.set_skimming([])
            cells = self._matrix.matrix_view.reshape(self._matrix.zones, self._matrix.zones)
            cells[:] = 0.0
            cells[self._rows, self._columns] = job.demand[self._slots]
            results = AssignmentResults()
            results.set_cores(1)
            results.prepare(self._graph, self._matrix)
            assignment = allOrNothing("dlu", self._matrix, self._graph, results)
        assignment.execute()
        with converting(job):
            # The loads have a row per link, by ascending id, and a column for the one class of demand.
            job.loads[np.sort(self._arc_of_link)] = results.link_loads[:, 0]
