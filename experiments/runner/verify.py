"""Checking a result against SciPy.

Nothing here uses `dlu.network` or a kernel: parallel arcs, loops and centroids are dealt with anew
from the graph's public arrays, so that a fault there cannot hide.
"""

import math
from collections.abc import Hashable
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from dlu.base.arrays import Array
from dlu.kernels.cycles import TOLERANCE
from dlu.model.graph import Graph
from dlu.solving.result import FlatPaths, Result, path_batches

RELATIVE_ERROR = 1e-9
_CELLS_AT_ONCE = 2**20
_CELLS_KEPT = 2**21
_STEPS_AT_ONCE = 2**17


class Oracle:
    """SciPy's distances for one graph and its pairs. Each method returns what is wrong, or None."""

    def __init__(self, graph: Graph, sources: Array, targets: Array) -> None:
        self._graph, self._sources, self._targets = graph, sources, targets
        closed = set(graph.centroids)
        self._centroid = np.array([node in closed for node in graph.nodes], bool)
        self._known: dict[int, Array | None] = {}

    def check(self, round_: int, weights: Array, result: Result, paths: bool) -> str | None:
        if round_ in self._known:
            expected = self._known[round_]
        else:
            if len(self._known) > 1 and len(self._known) * len(self._sources) >= _CELLS_KEPT:
                self._known.popitem()  # the runs of an instance check a round one after the other
            expected = self._known[round_] = self._distances(weights)
        if expected is None:
            return "distances were returned although the graph has a negative cycle"
        if result.distances.shape != expected.shape:
            return f"{len(result.distances)} distances for {len(expected)} pairs"
        if (pair := _first_mismatch(result.distances, expected, weights)) is not None:
            return f"{self._name(pair)}: distance {result.distances[pair]}, but SciPy gives {expected[pair]}"
        if not paths:
            return None
        fault: str | None = "no paths were returned"
        for pairs, flat in path_batches(result, _STEPS_AT_ONCE):
            if fault := self.check_paths(weights, pairs, result.distances[pairs], flat):
                break
        return fault

    def check_loads(self, weights: Array, demand: Array, result: Result) -> str | None:
        """Loads that carry the demand, and cost what its distances do, are on shortest paths."""
        graph, loads, moving = self._graph, result.loads, (self._sources != self._targets) & (result.distances < np.inf)
        if loads is None or loads.shape != weights.shape:
            return "no loads were returned"
        demand, used = demand[moving], loads != 0
        slack = RELATIVE_ERROR * np.abs(demand).sum()
        starting, ending = (np.bincount(ends[moving], demand, graph.n) for ends in (self._sources, self._targets))
        leaving, entering = (np.bincount(ends, loads, graph.n) for ends in (graph.tails, graph.heads))
        # An edge's load has no direction, so there it is only known to cover what starts and ends at each node.
        through = leaving + entering - starting - ending
        faults = {
            "do not conserve flow": np.abs(leaving - entering - starting + ending) > slack if graph.directed else [],
            "fall short of the demand": (through < -slack) & (demand.min(initial=0) >= 0),
            "pass through the centroid": self._centroid & (np.abs(through) > slack),
        }
        for fault, nodes in faults.items():
            if np.any(nodes):
                return f"at node {graph.nodes[int(np.argmax(nodes))]!r} the loads {fault}"
        cost, least = loads[used] * weights[used], demand * result.distances[moving]
        if not abs(cost.sum() - least.sum()) <= RELATIVE_ERROR * (
            np.abs(cost[cost < np.inf]).sum() + np.abs(least).sum()
        ):
            return f"the loads cost {cost.sum()}, but demand times distance is {least.sum()}"
        return None

    def check_cycle(self, weights: Array, cycle: list[Hashable]) -> str | None:
        network = self._graph.with_weights(weights).to_networkx()
        steps = list(pairwise([*cycle, cycle[0]]))
        real = all(network.has_edge(*step) for step in steps) and not set(cycle) & set(self._graph.centroids)
        if real and math.fsum(network.edges[step]["weight"] for step in steps) < 0:
            return None
        return f"{cycle} was reported as a negative cycle, and is none"

    def _name(self, pair: int) -> str:
        nodes = self._graph.nodes
        return f"pair ({nodes[self._sources[pair]]!r}, {nodes[self._targets[pair]]!r})"

    def _distances(self, weights: Array) -> Array | None:
        graph = self._graph
        n = graph.n + int(self._centroid.sum())
        entrance = np.where(self._centroid, graph.n + np.cumsum(self._centroid) - 1, np.arange(graph.n))
        tails, heads = graph.tails.astype(np.int64), graph.heads
        if not graph.directed:
            tails, heads, weights = np.r_[tails, heads], np.r_[heads, tails], np.r_[weights, weights]
        keys = (tails * n + entrance[heads])[weights < np.inf]
        keys, bundle = np.unique(keys, return_inverse=True)
        lengths = np.full(len(keys), np.inf)
        np.minimum.at(lengths, bundle, weights[weights < np.inf])
        tails, heads = np.divmod(keys, max(n, 1))
        potential = _potentials(n, tails, heads, lengths)
        if potential is None:
            return None
        reduced = np.maximum(lengths + (potential[tails] - potential[heads]), 0.0)
        matrix = sparse.csr_array((reduced, (tails.astype(np.int32), heads.astype(np.int32))), shape=(n, n))
        sources, targets = self._sources, entrance[self._targets]
        distances = _nonnegative(matrix, sources, targets) + (potential[targets] - potential[sources])
        return np.where(self._sources == self._targets, 0.0, distances)

    def check_paths(self, weights: Array, pairs: slice, distances: Array, flat: FlatPaths) -> str | None:
        graph, (offsets, arcs, nodes) = self._graph, flat
        sources, targets = self._sources[pairs], self._targets[pairs]
        q, hops = len(sources), np.diff(offsets)
        pair, moving = np.repeat(np.arange(q), hops), hops > 0
        previous, last = np.roll(nodes, 1), sources.copy()
        previous[offsets[:-1][moving]] = sources[moving]
        last[moving] = nodes[offsets[1:][moving] - 1]
        real = (graph.tails[arcs] == previous) & (graph.heads[arcs] == nodes)
        if not graph.directed:
            real |= (graph.heads[arcs] == previous) & (graph.tails[arcs] == nodes)
        visits = np.sort(np.r_[pair * graph.n + nodes, np.arange(q) * graph.n + sources])
        reachable = np.isfinite(distances)
        totals = np.where(reachable, np.bincount(pair, weights[arcs], minlength=q), np.inf)
        too_long = _first_mismatch(totals, distances, weights)
        faults = {
            "uses an arc that does not join its nodes": pair[~real],
            "does not end at the target": np.flatnonzero(np.where(reachable, last != targets, moving)),
            "visits a node twice": visits[1:][visits[1:] == visits[:-1]] // max(graph.n, 1),
            "passes through a centroid": pair[self._centroid[nodes] & (nodes != targets[pair])],
            "does not sum to its distance": [] if too_long is None else [too_long],
        }
        return next(
            (f"{self._name(pairs.start + at[0])}: the path {fault}" for fault, at in faults.items() if len(at)), None
        )


def _first_mismatch(found: Array, expected: Array, weights: Array) -> int | None:
    """Integers must agree exactly. Negative lengths cancel, so their size sets an absolute margin too."""
    same = found == expected
    if not same.all():
        exact = np.array_equal(weights, np.floor(weights)) and np.abs(weights[weights < np.inf]).sum() < 2**53
        if not exact:
            margin = -RELATIVE_ERROR * weights.min(initial=0.0)
            same = np.isclose(found, expected, rtol=RELATIVE_ERROR, atol=margin)
    return None if same.all() else int(same.argmin())


def _potentials(n: int, tails: Array, heads: Array, lengths: Array) -> Array | None:
    """Bellman's rounds from all nodes at once; None if they never settle.

    SciPy's own Johnson always takes n rounds and has no tolerance for rounded zero cycles.
    """
    potential = np.zeros(n)
    whole = np.array_equal(lengths, np.floor(lengths))
    for _ in range(n + 1):
        offers = potential[tails] + lengths
        margin = 0 if whole else TOLERANCE * np.abs(lengths) + 4 * np.spacing(np.abs(offers))
        better = offers + margin < potential[heads]
        if not better.any():
            return potential
        np.minimum.at(potential, heads[better], offers[better])
    return None


def _nonnegative(matrix: sparse.csr_array, sources: Array, targets: Array) -> Array:
    n = matrix.shape[0]
    if len(np.unique(targets)) < len(np.unique(sources)):
        matrix, sources, targets = matrix.T.tocsr(), targets, sources
    roots, row = np.unique(sources, return_inverse=True)
    distances = np.empty(len(sources))
    step = max(_CELLS_AT_ONCE // max(n, 1), 1)
    by_root = np.argsort(row, kind="stable")
    ends = np.searchsorted(row[by_root], np.arange(0, len(roots) + step, step))
    for batch, first in enumerate(range(0, len(roots), step)):
        here = by_root[ends[batch] : ends[batch + 1]]
        distances[here] = csgraph.dijkstra(matrix, indices=roots[first : first + step])[
            row[here] - first, targets[here]
        ]
    return distances
