"""AequilibraE's all-or-nothing assignment and its skimming, on its compressed graph and one core."""

import os
import threading
import warnings
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from dlu.algorithms.foreign import CONVERSION, converting, require
from dlu.algorithms.interface import Job, Problem, Solver
from dlu.algorithms.peers.interruptible import interruptible, is_large
from dlu.algorithms.registry import ALGORITHMS, Traits
from dlu.base.arrays import Array
from dlu.base.errors import NotApplicableError
from dlu.kernels.arcs import DistinctPairs
from dlu.model.network import Network

_FIRST_ID = 1  # AequilibraE numbers nodes and links from 1
_ONE_WAY = 1  # the `direction` of a link that leads only from its `a_node` to its `b_node`
_LONG_CALL = 2e7  # zones times arcs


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
        return interruptible(partial(_AequilibraE, problem), partial(_is_long, problem))


def _is_long(problem: Problem) -> bool:
    zone_count = len(_zoning(problem.network, problem.pairs).zone_ids)
    return is_large(problem.network) or zone_count * problem.network.m > _LONG_CALL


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


def _pattern(tails: Array, heads: Array, zoning: _Zoning) -> sparse.csr_array:
    size = _FIRST_ID + len(zoning.node_ids)
    return sparse.csr_array((np.ones(len(tails)), (tails.astype(np.int32), heads.astype(np.int32))), shape=(size, size))


def _without_dead_ends(tails: Array, heads: Array, zoning: _Zoning) -> Array:
    """The indices of the arcs that lie on a walk from a zone to a zone.

    AequilibraE's compression can join two arcs that both end, or both start, at a node.
    """
    pattern = _pattern(tails, heads, zoning)
    from_zones = csgraph.dijkstra(pattern, indices=zoning.zone_ids, min_only=True)
    to_zones = csgraph.dijkstra(pattern.T, indices=zoning.zone_ids, min_only=True)
    return np.flatnonzero(from_zones[tails] + to_zones[heads] < np.inf)


def _without_lone_zones(tails: Array, heads: Array, zoning: _Zoning) -> Array:
    """The zones that these arcs join to another zone. AequilibraE fails on the others, whose pairs have no path."""
    _, component = csgraph.connected_components(_pattern(tails, heads, zoning), directed=False)
    of_zones = component[zoning.zone_ids]
    return zoning.zone_ids[np.bincount(of_zones)[of_zones] > 1]


def _new_graph(arcs: Array, tails: Array, heads: Array, zoning: _Zoning) -> Any:
    """AequilibraE's graph of these arcs, in which a link's id follows its arc's index."""
    import pandas as pd
    from aequilibrae.paths import Graph

    graph = Graph()
    graph.network = pd.DataFrame(
        {"link_id": _FIRST_ID + arcs, "a_node": tails[arcs], "b_node": heads[arcs], "direction": _ONE_WAY, "time": 1.0}
    )
    graph.prepare_graph(zoning.zone_ids.astype(np.int64))
    graph.fs[0] = graph.compact_fs[0] = 0  # It leaves -1 if no link starts at the first zone, and then reads there.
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
        network = problem.network
        zoning = _zoning(network, problem.pairs)
        tails = zoning.node_ids[network.tails]
        heads = zoning.node_ids[network.heads]
        arcs = _without_dead_ends(tails, heads, zoning)
        zoning = zoning._replace(zone_ids=_without_lone_zones(tails[arcs], heads[arcs], zoning))
        sources = zoning.node_ids[problem.pairs.sources]
        targets = zoning.node_ids[problem.pairs.targets]
        is_asked = np.isin(sources, zoning.zone_ids) & np.isin(targets, zoning.zone_ids)
        self._slots = problem.pairs.slots[is_asked]
        self._slots_left_out = problem.pairs.slots[~is_asked]
        # Each pair's cell in a matrix of zones by zones.
        self._rows = np.searchsorted(zoning.zone_ids, sources[is_asked])
        self._columns = np.searchsorted(zoning.zone_ids, targets[is_asked])
        self._lock = threading.Lock()  # The graph holds one set of lengths, so threads take turns.
        self._graph: Any = _new_graph(arcs, tails, heads, zoning) if is_asked.any() else None
        if self._graph is not None:
            self._arc_of_link = self._graph.graph["link_id"].to_numpy() - _FIRST_ID
            self._matrix = _new_demand_matrix(zoning.zone_ids)

    def __call__(self, job: Job) -> None:
        job.require_nonnegative("aequilibrae")
        if job.paths:
            raise NotApplicableError("aequilibrae gives loads, not paths; use dlu-sparse")
        if job.demand is not None:
            job.loads = np.zeros(len(job.lengths.values))
        job.output.distances[self._slots_left_out] = np.inf
        if self._graph is not None:
            with self._lock:
                self._solve(job)

    def _solve(self, job: Job) -> None:
        with converting(job):
            self._set_lengths(job.lengths.values[self._arc_of_link])
        if job.demand is None:
            self._skim(job)
        else:
            self._assign(job)
            self._skim_off_the_clock(job)

    def _set_lengths(self, lengths: Array) -> None:
        """`set_graph` gives the compressed links the sums of the first lengths that it saw, so we add them up."""
        graph = self._graph
        graph.graph["time"] = lengths
        graph.set_graph("time")
        graph.compact_cost[:] = np.bincount(graph.graph["__compressed_id__"], lengths, len(graph.compact_cost))

    def _skim(self, job: Job) -> None:
        """Fill in the distances."""
        from aequilibrae.paths import NetworkSkimming

        with converting(job):
            self._graph.set_skimming(["time"])
            self._graph.compact_skims[:, 0] = self._graph.compact_cost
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
