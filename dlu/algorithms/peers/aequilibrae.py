"""AequilibraE's all-or-nothing assignment and its skimming, on its compressed graph and one core."""

import os
import threading
import warnings
from importlib.util import find_spec
from typing import Any, NamedTuple

import numpy as np

from dlu.algorithms.foreign import converting, require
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
        if find_spec("aequilibrae.routing") is None:
            raise NotApplicableError("aequilibrae is older than 2.0; upgrade it, or use dijkstra")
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


def _new_graph(network: Network, zoning: _Zoning) -> Any:
    """AequilibraE's graph, reduced as its own assignment has it by default. Its links are our arcs, in their order."""
    import pandas as pd
    from aequilibrae.routing import Network as Links

    links = {
        "link_id": _FIRST_ID + np.arange(network.m),
        "a_node": zoning.node_ids[network.tails],
        "b_node": zoning.node_ids[network.heads],
        "direction": _ONE_WAY,
        "time": 1.0,
    }
    return Links(pd.DataFrame(links), centroids=zoning.zone_ids).build_graph(
        "c", "time", skimming="time", compact=True, remove_dead_ends=True, block_centroid_flows=zoning.blocked
    )


class _Assignment:
    """The step that AequilibraE's own equilibrium repeats, prepared for one matrix of demand.

    It takes no negative demand, so any such is a second class, whose loads are subtracted.
    """

    def __init__(self, graph: Any, cells: Array) -> None:
        from aequilibrae.matrix import from_dict
        from aequilibrae.routing.cython.aon import PreparedAoN
        from aequilibrae.routing.cython.demand import assignment_demand

        self.signs = [1, -1] if cells.min() < 0 else [1]
        classes = from_dict({str(sign): np.maximum(sign * cells, 0) for sign in self.signs}, graph.centroids)
        self.driver = PreparedAoN(graph.routing, assignment_demand(classes, graph.centroids), cores=1)
        self.outputs = self.driver.make_outputs()


class _AequilibraE:
    def __init__(self, problem: Problem) -> None:
        network = problem.network
        sources, targets, self._slots = problem.pairs
        zoning = _zoning(network, problem.pairs)
        # Each pair's cell in a matrix of zones by zones.
        self._rows = np.searchsorted(zoning.zone_ids, zoning.node_ids[sources])
        self._columns = np.searchsorted(zoning.zone_ids, zoning.node_ids[targets])
        self._lock = threading.Lock()  # The graph holds one set of lengths, so threads take turns.
        self._graph: Any = _new_graph(network, zoning) if network.m and len(sources) else None
        self._demand: Array | None = None  # per pair, that for which `_assignment` is prepared

    def __call__(self, job: Job) -> None:
        job.require_nonnegative("aequilibrae")
        if job.paths:
            raise NotApplicableError("aequilibrae gives loads, not paths; use dlu-sparse")
        if self._graph is None:
            job.output.distances[self._slots] = np.inf
            job.loads = None if job.demand is None else np.zeros(len(job.lengths.values))
            return
        with self._lock:
            self._solve(job)

    def _solve(self, job: Job) -> None:
        with converting(job):
            self._graph.set_costs(job.lengths.values)
        if job.demand is None:
            self._read_distances(self._graph.compute_skims(cores=1), job)
            return
        with converting(job):
            self._prepare_for(job.demand[self._slots])
        self._assignment.driver.run(self._assignment.outputs)
        with converting(job):
            loads_per_class = self._assignment.outputs.loading.link_loads
            job.loads = self._graph.mapping.project_loads(loads_per_class @ self._assignment.signs)
            skimming = self._graph.compute_skims(cores=1)  # Beside loads, distances serve only to check the answer.
        self._read_distances(skimming, job)

    def _read_distances(self, skimming: Any, job: Job) -> None:
        with converting(job):
            job.output.distances[self._slots] = skimming.results.skims["time"][self._rows, self._columns]

    def _prepare_for(self, demand: Array) -> None:
        if self._demand is None or not np.array_equal(demand, self._demand):
            cells = np.zeros((self._graph.num_zones, self._graph.num_zones))
            cells[self._rows, self._columns] = demand
            self._assignment = _Assignment(self._graph, cells)
            self._demand = demand
