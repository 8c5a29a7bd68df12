"""The check of every run accepts right answers and rejects each kind of wrong one."""

import random
import tracemalloc

import numpy as np
import pytest
from support import random_graph, random_pairs

import dlu
from dlu.model.pairs import locate
from dlu.solving.result import FlatPaths
from experiments.runner.instance.verify import Oracle
from generators import generate


def oracle_for(graph, pairs):
    return Oracle(graph, *locate(graph, pairs))


def test_right_answers_pass():
    for seed in range(200):
        rng = random.Random(seed)
        graph = random_graph(
            rng, negative=seed % 3 == 1, directed=seed % 3 > 0, fractional=seed % 2, centroids=seed % 5 == 0
        )
        pairs = random_pairs(rng, graph)
        result = dlu.solve(graph, pairs, "dlu2", paths=True)
        assert oracle_for(graph, pairs).check(0, graph.weights, result, True) is None, seed


@pytest.mark.parametrize(
    ("arcs", "nodes", "fault"),
    [
        ([0, 4], [1, 2], "does not join"),
        ([0], [1], "does not end"),
        ([0, 2, 0, 1], [1, 0, 1, 2], "twice"),
        ([3, 4], [3, 2], "centroid"),
        ([5], [2], "does not sum"),
    ],
)
def test_each_fault_of_a_path_is_found(arcs, nodes, fault):
    graph = dlu.Graph.from_arcs([(0, 1, 0), (1, 2, 5), (1, 0, 0), (0, 3, 2), (3, 2, 3), (0, 2, 6)], centroids=[3])
    flat = FlatPaths(np.array([0, len(arcs)]), np.array(arcs), np.array(nodes))
    assert fault in oracle_for(graph, [(0, 2)]).check_paths(graph.weights, slice(0, 1), np.array([5.0]), flat)


@pytest.mark.parametrize(("length", "claimed"), [(1e12, 1e12 + 1), (0.5, 0.50001), (0.5, np.inf), (0.5, np.nan)])
def test_a_wrong_distance_is_found(length, claimed):
    graph = dlu.Graph.from_arcs([(0, 1, length)])
    result = dlu.solve(graph, [(0, 1)])
    result.distances[0] = claimed
    assert "SciPy gives" in oracle_for(graph, [(0, 1)]).check(0, graph.weights, result, False)


def test_a_missed_or_invented_negative_cycle_is_found():
    graph = dlu.Graph.from_arcs([(0, 1, 1), (1, 0, 1)])
    oracle, negative = oracle_for(graph, [(0, 1)]), np.array([1.0, -2.0])
    assert "negative cycle" in oracle.check(0, negative, dlu.solve(graph, [(0, 1)]), False)
    assert oracle.check_cycle(negative, [0, 1]) is None
    assert "is none" in oracle.check_cycle(graph.weights, [0, 1])


@pytest.mark.parametrize(
    ("loads", "fault"),
    [
        ([2, 2, 0, 0, 0], None),
        ([2, 1, 0, 0, 0], "conserve"),
        ([0, 0, 2, 0, 0], "cost 12"),
        ([0, 0, 0, 2, 2], "centroid"),
    ],
)
def test_each_fault_of_the_loads_is_found(loads, fault):
    graph = dlu.Graph.from_arcs([(0, 1, 0), (1, 2, 5), (0, 2, 6), (0, 3, 2), (3, 2, 3)], centroids=[3])
    result = dlu.solve(graph, [(0, 2)])
    result.loads = np.array(loads, float)
    found = oracle_for(graph, [(0, 2)]).check_loads(graph.weights, np.array([2.0]), result)
    assert fault in found if fault else found is None


def test_paths_are_checked_a_batch_at_a_time():
    graph = generate("grid", rows=20)
    result, oracle = dlu.solve(graph, "all", "dijkstra", paths=True), Oracle(graph, *locate(graph, "all"))
    tracemalloc.start()
    assert oracle.check(0, graph.weights, result, True) is None
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 12 * len(result.flat_paths.arcs)
    weights = graph.weights.copy()
    weights[result.flat_paths.arcs[-1]] += 1
    assert "does not sum" in oracle.check(0, weights, result, True)
