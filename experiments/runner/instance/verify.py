"""Checking a result: its distances against SciPy's, and its paths, loads or negative cycle against the graph.

Like `reference`, this reads only the graph's public arrays, so that a fault in the solvers' network cannot hide.
"""

import math
from collections.abc import Callable, Hashable
from itertools import pairwise

import numpy as np

from dlu.base.arrays import Array
from dlu.model.graph import Graph
from dlu.solving.result import FlatPaths, Result, path_batches
from experiments.runner.instance.reference import reference_distances

RELATIVE_ERROR = 1e-9
_EXACT_SUMS_BELOW = 2**53  # floats hold every integer up to here
_DISTANCES_KEPT = 2**21
_STEPS_AT_ONCE = 2**17

Alias = Callable[[int], tuple[int, int]] | None  # from a pair's position, the ends by which the solver knows it


class Oracle:
    """The checks for one graph and its pairs. Each public method returns what is wrong, or None."""

    def __init__(self, graph: Graph, sources: Array, targets: Array) -> None:
        self._graph = graph
        self._sources = sources
        self._targets = targets
        centroids = set(graph.centroids)
        self._is_centroid = np.array([node in centroids for node in graph.nodes], bool)
        self._distances_by_round: dict[int, Array | None] = {}

    def check(self, round_: int, weights: Array, result: Result, paths: bool, alias: Alias = None) -> str | None:
        """Check the distances under the lengths of a round and, with `paths`, the paths."""
        expected = self._expected_distances(round_, weights)
        if expected is None:
            return "distances were returned although the graph has a negative cycle"
        if result.distances.shape != expected.shape:
            return f"{len(result.distances)} distances for {len(expected)} pairs"
        pair = _first_mismatch(result.distances, expected, weights)
        if pair is not None:
            return f"{self._name(pair, alias)}: distance {result.distances[pair]}, but SciPy gives {expected[pair]}"
        return self._check_all_paths(weights, result, alias) if paths else None

    def check_paths(
        self, weights: Array, pairs: slice, distances: Array, flat: FlatPaths, alias: Alias = None
    ) -> str | None:
        """Check the paths of some consecutive pairs, whose distances are known to be right."""
        sources = self._sources[pairs]
        targets = self._targets[pairs]
        pair_of_step = np.repeat(np.arange(len(sources)), np.diff(flat.offsets))
        reachable = np.isfinite(distances)
        sums = np.bincount(pair_of_step, weights[flat.arcs], minlength=len(sources))
        wrong_sum = _first_mismatch(np.where(reachable, sums, np.inf), distances, weights)
        through_centroid = self._is_centroid[flat.nodes] & (flat.nodes != targets[pair_of_step])
        pairs_at_fault = {
            "uses an arc that does not join its nodes": pair_of_step[~_steps_follow_arcs(self._graph, sources, flat)],
            "does not end at the target": _pairs_that_end_elsewhere(sources, targets, reachable, flat),
            "visits a node twice": _pairs_that_revisit(self._graph.n, sources, pair_of_step, flat),
            "passes through a centroid": pair_of_step[through_centroid],
            "does not sum to its distance": [] if wrong_sum is None else [wrong_sum],
        }
        for fault, found in pairs_at_fault.items():
            if len(found):
                return f"{self._name(pairs.start + found[0], alias)}: the path {fault}"
        return None

    def check_loads(self, weights: Array, demand: Array, result: Result) -> str | None:
        """Check the loads. If they carry the demand and cost what its distances do, they are on shortest paths."""
        loads = result.loads
        if loads is None or loads.shape != weights.shape:
            return "no loads were returned"
        travels = (self._sources != self._targets) & (result.distances < np.inf)
        demand = demand[travels]
        if fault := self._check_flow(loads, self._sources[travels], self._targets[travels], demand):
            return fault
        return _check_cost(loads, weights, least_costs=demand * result.distances[travels])

    def check_cycle(self, weights: Array, cycle: list[Hashable]) -> str | None:
        """Check that these nodes, in this order, form a negative cycle that avoids the centroids."""
        network = self._graph.with_weights(weights).to_networkx()
        steps = list(pairwise([*cycle, cycle[0]]))
        exists = all(network.has_edge(*step) for step in steps) and set(cycle).isdisjoint(self._graph.centroids)
        if exists and math.fsum(network.edges[step]["weight"] for step in steps) < 0:
            return None
        return f"{cycle} was reported as a negative cycle, and is none"

    def _expected_distances(self, round_: int, weights: Array) -> Array | None:
        """SciPy's distances, which are kept for the instance's other runs while there is room."""
        known = self._distances_by_round
        if round_ not in known:
            if len(known) > 1 and len(known) * len(self._sources) >= _DISTANCES_KEPT:
                known.popitem()  # each run checks the rounds in order, so the latest is needed last
            known[round_] = reference_distances(self._graph, self._is_centroid, weights, self._sources, self._targets)
        return known[round_]

    def _check_all_paths(self, weights: Array, result: Result, alias: Alias) -> str | None:
        has_paths = False
        for pairs, flat in path_batches(result, _STEPS_AT_ONCE):
            has_paths = True
            if fault := self.check_paths(weights, pairs, result.distances[pairs], flat, alias):
                return fault
        return None if has_paths else "no paths were returned"

    def _check_flow(self, loads: Array, sources: Array, targets: Array, demand: Array) -> str | None:
        """Check at each node that the loads carry the demand of these pairs."""
        graph = self._graph
        starting = np.bincount(sources, demand, graph.n)
        ending = np.bincount(targets, demand, graph.n)
        leaving = np.bincount(graph.tails, loads, graph.n)
        entering = np.bincount(graph.heads, loads, graph.n)
        imbalance = leaving - entering - starting + ending
        # The load of an undirected edge has no direction, so there only this sum can be checked.
        passing = leaving + entering - starting - ending
        slack = RELATIVE_ERROR * np.abs(demand).sum()

        nodes_at_fault = {}
        if graph.directed:
            nodes_at_fault["do not conserve flow"] = np.abs(imbalance) > slack
        if demand.min(initial=0) >= 0:
            nodes_at_fault["fall short of the demand"] = passing < -slack
        nodes_at_fault["pass through the centroid"] = self._is_centroid & (np.abs(passing) > slack)
        for fault, at_fault in nodes_at_fault.items():
            if at_fault.any():
                return f"at node {graph.nodes[int(at_fault.argmax())]!r} the loads {fault}"
        return None

    def _name(self, pair: int, alias: Alias) -> str:
        nodes = self._graph.nodes
        name = f"pair ({nodes[self._sources[pair]]!r}, {nodes[self._targets[pair]]!r})"
        return name if alias is None else f"{name}, which the solver gets as {alias(pair)}"


def _first_mismatch(found: Array, expected: Array, weights: Array) -> int | None:
    """The first position at which two arrays of distances differ, or None.

    Sums of integers must agree exactly, and others nearly. Negative lengths cancel positive ones, so the most negative
    length sets an absolute margin beside the relative one.
    """
    same = found == expected
    if not same.all() and not _sums_are_exact(weights):
        margin = -RELATIVE_ERROR * weights.min(initial=0.0)
        same = np.isclose(found, expected, rtol=RELATIVE_ERROR, atol=margin)
    return None if same.all() else int(same.argmin())


def _sums_are_exact(weights: Array) -> bool:
    are_integers = np.array_equal(weights, np.floor(weights))
    return are_integers and np.abs(weights[weights < np.inf]).sum() < _EXACT_SUMS_BELOW


def _check_cost(loads: Array, weights: Array, least_costs: Array) -> str | None:
    """Check that the loads cost as much as the pairs do on shortest paths."""
    used = loads != 0
    costs = loads[used] * weights[used]
    slack = RELATIVE_ERROR * (np.abs(costs[costs < np.inf]).sum() + np.abs(least_costs).sum())
    if abs(costs.sum() - least_costs.sum()) <= slack:
        return None
    return f"the loads cost {costs.sum()}, but demand times distance is {least_costs.sum()}"


def _steps_follow_arcs(graph: Graph, sources: Array, flat: FlatPaths) -> Array:
    """Per step, whether its arc leads from the node before it to the node that it reaches."""
    has_steps = np.diff(flat.offsets) > 0
    first_steps = flat.offsets[:-1][has_steps]
    previous = np.roll(flat.nodes, 1)
    previous[first_steps] = sources[has_steps]
    tails = graph.tails[flat.arcs]
    heads = graph.heads[flat.arcs]
    follows = (tails == previous) & (heads == flat.nodes)
    if not graph.directed:
        follows |= (heads == previous) & (tails == flat.nodes)
    return follows


def _pairs_that_end_elsewhere(sources: Array, targets: Array, reachable: Array, flat: FlatPaths) -> Array:
    """The pairs whose path misses the target, or that have a path although the target cannot be reached."""
    has_steps = np.diff(flat.offsets) > 0
    last_steps = flat.offsets[1:][has_steps] - 1
    last_nodes = sources.copy()
    last_nodes[has_steps] = flat.nodes[last_steps]
    return np.flatnonzero(np.where(reachable, last_nodes != targets, has_steps))


def _pairs_that_revisit(n: int, sources: Array, pair_of_step: Array, flat: FlatPaths) -> Array:
    """The pairs whose path is not simple. Each visit of a node is coded as `pair * n + node`."""
    starts = np.arange(len(sources)) * n + sources
    visits = np.sort(np.concatenate([pair_of_step * n + flat.nodes, starts]))
    repeated = visits[1:][visits[1:] == visits[:-1]]
    return repeated // max(n, 1)
