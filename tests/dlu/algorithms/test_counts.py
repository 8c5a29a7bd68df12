"""Counts against published cases, closed forms and hand-worked examples."""

import random

import numpy as np
import pytest
from support import (
    assert_paths_are_shortest,
    case_graph,
    cases,
    complete,
    networkx_distances,
    random_graph,
    random_pairs,
)

import dlu
from generators import generate


def counts(graph, pairs, algorithm, **options):
    return dlu.solve(graph, pairs, algorithm, count=True, **options).counts


@pytest.mark.parametrize("algorithm", ["dlu1", "dlu2"])
@pytest.mark.parametrize("case", cases("counts"), ids=lambda case: case["name"])
def test_published_counts(case, algorithm):
    result = dlu.solve(case_graph(case), case["pairs"], algorithm, "natural", count=True)
    assert case[algorithm].items() <= result.counts.items()
    assert result.distances.tolist() == [np.inf if d is None else d for d in case["distances"]]


@pytest.mark.parametrize("algorithm", ["dlu1", "dlu2", "carre", "floyd-warshall"])
@pytest.mark.parametrize("n", [2, 3, 7, 64])
def test_all_pairs_of_a_complete_graph_cost_n_n1_n2(algorithm, n):
    assert counts(complete(n), "all", algorithm)["comparisons"] == n * (n - 1) * (n - 2)


@pytest.mark.parametrize("algorithm", ["dlu1", "dlu2", "dijkstra"])
def test_repeated_and_trivial_pairs_cost_nothing(algorithm):
    graph = complete(9)
    assert counts(graph, [(0, 0), (5, 7), (5, 7)], algorithm) == counts(graph, [(5, 7)], algorithm)


@pytest.mark.parametrize("algorithm", ["dlu1", "dlu2"])
def test_counts_without_paths_depend_on_structure_alone(algorithm):
    for seed in range(40):
        rng = random.Random(seed)
        graph = random_graph(rng, negative=True, fractional=True)
        ones = graph.with_weights(np.where(np.isinf(graph.weights), np.inf, 1.0))
        pairs = random_pairs(rng, graph)
        assert counts(graph, pairs, algorithm) == counts(ones, pairs, algorithm)


def test_dlu1_with_paths_lowers_i0_and_k0():
    graph = complete(9)
    assert counts(graph, [(7, 4)], "dlu1", paths=True) == counts(graph, [(0, 4)], "dlu1")


def test_get_p_costs_a_get_d_per_inner_node():
    graph = complete(12)
    result = dlu.solve(graph, "all", "dlu2", paths=True)
    path = max(result.paths, key=len)
    assert len(path) > 3
    on_the_way = [(node, path[-1]) for node in path[:-1]]
    assert counts(graph, on_the_way[:1], "dlu2", paths=True) == counts(graph, on_the_way, "dlu2")


@pytest.mark.parametrize("algorithm", ["dlu1", "dlu2"])
def test_symmetric_halves_the_comparisons(algorithm):
    assert counts(complete(20, directed=False), "all", algorithm, symmetric=True)["comparisons"] == 20 * 19 * 9


@pytest.mark.parametrize("algorithm", ["dlu1", "dlu2"])
def test_symmetric_gives_the_same_answers_and_fill(algorithm):
    for seed in range(100):
        rng = random.Random(seed)
        graph = random_graph(rng, directed=False, fractional=seed % 2)
        pairs = random_pairs(rng, graph)
        for paths in (False, True):
            result = dlu.solve(graph, pairs, algorithm, paths=paths, count=True, symmetric=True)
            np.testing.assert_allclose(result.distances, networkx_distances(graph, pairs), atol=1e-9)
        assert_paths_are_shortest(graph, pairs, result)
        assert result.counts["fill_ins"] == counts(graph, pairs, algorithm)["fill_ins"]


def test_symmetric_refuses_a_directed_graph_and_sees_a_negative_edge():
    with pytest.raises(dlu.NotApplicableError, match="undirected"):
        dlu.solve(complete(4), "all", "dlu2", symmetric=True)
    with pytest.raises(dlu.NegativeCycleError):
        dlu.solve(dlu.Graph.from_arcs([(1, 2, -1)], directed=False), "all", "dlu2", symmetric=True)


LINE = dlu.Graph.from_arcs([(v, v + 1, 1) for v in range(9)])


@pytest.mark.parametrize("algorithm", ["dijkstra", "dijkstra-dial", "dijkstra-double-bucket", "dijkstra-radix"])
def test_label_setting_stops_at_the_last_target(algorithm):
    assert counts(LINE, [(0, 3), (0, 2)], algorithm) == {"comparisons": 3, "scans": 3}


@pytest.mark.parametrize("algorithm", ["bellman-ford", "pape", "two-queue", "threshold"])
def test_label_correcting_scans_a_line_once(algorithm):
    assert counts(LINE, [(0, 3)], algorithm) == {"comparisons": 9, "scans": 10}


def test_searches_start_from_the_side_with_fewer_ends():
    assert counts(LINE, [(s, 9) for s in range(9)], "dijkstra")["scans"] == 9


def test_goldberg_radzik_is_linear_on_a_negative_acyclic_graph():
    arcs = [(s, t, -random.Random(s * t).randint(1, 50)) for s in range(40) for t in range(s + 1, 40)]
    assert counts(dlu.Graph.from_arcs(arcs), [(0, 39)], "goldberg-radzik")["scans"] == 2 * 40


def test_bellman_ford_revives_a_skipped_node_when_rounding_hides_the_gain():
    arcs = [(0, 1, 2e-9), (0, 2, 0.5e-9), (2, 1, 0.5e-9), (1, 3, 1e9), (3, 4, 1.0)]
    assert dlu.solve(dlu.Graph.from_arcs(arcs), [(0, 4)], "bellman-ford").distances[0] == 1e9 + 1


@pytest.mark.parametrize(
    ("algorithm", "options", "expected"),
    [
        ("dlu1", {}, (361_508_146, 361_508_146)),
        ("dlu2", {}, (361_508_146, 61_163_422)),
        ("carre", {}, (13_990_146, 13_990_146)),
        ("floyd-warshall", {"ordered": True}, (96_580_022, 61_163_422)),
        ("floyd-warshall", {}, (567_773_122, 390_283_490)),
    ],
)
def test_both_counts_for_all_pairs_of_a_grid(algorithm, options, expected):
    found = counts(generate("grid", rows=32), "all", algorithm, ordering="markowitz", **options)
    assert (found["comparisons"], found["comparisons_finite"]) == expected


def test_on_all_pairs_dlu2_makes_the_finite_comparisons_of_floyd_warshall():
    for seed in range(60):
        graph = random_graph(random.Random(seed), negative=True)
        x, finite = np.eye(graph.n, dtype=bool), 0
        x[graph.tails[graph.weights < np.inf], graph.heads[graph.weights < np.inf]] = True
        for k in range(graph.n):
            into, out = (np.delete(line, k) for line in (x[:, k], x[k]))
            finite += into.sum() * out.sum() - (into & out).sum()
            x |= np.outer(x[:, k], x[k])
        for algorithm in ("dlu2", "floyd-warshall"):
            assert counts(graph, "all", algorithm)["comparisons_finite"] == finite
