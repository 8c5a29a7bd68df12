"""What every algorithm must get right, checked against NetworkX and the published cases."""

import math
import random
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from importlib.util import find_spec

import networkx as nx
import numpy as np
import pytest
from support import (
    assert_negative_cycle,
    assert_paths_are_shortest,
    case_graph,
    cases,
    networkx_distances,
    random_graph,
    random_pairs,
)

import dlu
from dlu.algorithms import ALGORITHMS
from generators import generate, make_pairs

INTEGERS_ONLY = {"dijkstra-dial", "dijkstra-double-bucket", "dijkstra-radix", "routingkit"}
NONNEGATIVE_ONLY = INTEGERS_ONLY | {
    "dijkstra",
    "dijkstra-bidirectional",
    "scipy-dijkstra",
    "networkx",
    "igraph",
    "rustworkx",
}
SPECIAL = {"aequilibrae", "acyclic-scan"}  # no paths; no cycles. They have tests of their own.
BUILT_IN = [name for name, entry in ALGORITHMS.items() if entry.plugin is None and name not in SPECIAL]
TAKE_NEGATIVE = [name for name in BUILT_IN if name not in NONNEGATIVE_ONLY]


@pytest.fixture(params=BUILT_IN)
def algorithm(request):
    if not all(map(find_spec, ALGORITHMS[request.param].traits.modules)):
        pytest.skip("its extra is not installed")
    return request.param


def must_refuse(algorithm, graph):
    lengths = [w for s, t, w in graph.arcs if s != t]
    shortest = [w for s, t, w in graph.to_networkx().edges(data="weight") if s != t and w < math.inf]
    negative, fractional = any(w < 0 for w in lengths), any(w != int(w) for w in shortest)
    return (negative and algorithm in NONNEGATIVE_ONLY) or (fractional and algorithm in INTEGERS_ONLY)


@pytest.mark.parametrize("case", cases("edge-cases"), ids=lambda case: case["name"])
def test_edge_cases(algorithm, case):
    graph = case_graph(case)
    if must_refuse(algorithm, graph):
        with pytest.raises(dlu.NotApplicableError, match="use johnson"):
            dlu.solve(graph, case["pairs"], algorithm)
    elif case.get("negative_cycle"):
        with pytest.raises(dlu.NegativeCycleError) as raised:
            dlu.solve(graph, case["pairs"], algorithm)
        assert_negative_cycle(graph, raised.value.cycle)
    else:
        result = dlu.solve(graph, case["pairs"], algorithm, paths=True)
        assert result.distances.tolist() == [math.inf if d is None else d for d in case["distances"]]
        assert_paths_are_shortest(graph, case["pairs"], result)


KINDS = {
    "whole": {},
    "fractional": {"fractional": True},
    "negative": {"negative": True},
    "negative fractional": {"negative": True, "fractional": True},
    "undirected": {"directed": False},
    "centroids": {"centroids": True},
    "larger": {"largest": 70},
}


@cache
def solved_by_networkx(kind, seed):
    """An instance and its distances, which all the algorithms share."""
    rng = random.Random(seed)
    graph = random_graph(rng, **KINDS[kind])
    pairs, ordering = random_pairs(rng, graph), rng.sample(graph.nodes, graph.n)
    return graph, pairs, ordering, networkx_distances(graph, pairs)


@pytest.mark.parametrize(
    "kind", [kind if kind == "fractional" else pytest.param(kind, marks=pytest.mark.slow) for kind in KINDS]
)
def test_distances_and_paths_agree_with_networkx(algorithm, kind):
    for seed in range(12 if kind == "larger" else 60):
        graph, pairs, ordering, expected = solved_by_networkx(kind, seed)
        if must_refuse(algorithm, graph):
            with pytest.raises(dlu.NotApplicableError):
                dlu.solve(graph, pairs, algorithm, ordering)
            continue
        for paths in (False, True):
            result = dlu.solve(graph, pairs, algorithm, ordering, paths=paths, count=not paths and seed % 2)
            np.testing.assert_allclose(result.distances, expected, rtol=0, atol=1e-8, err_msg=f"seed {seed}")
        assert_paths_are_shortest(graph, pairs, result)


@pytest.mark.parametrize("name", TAKE_NEGATIVE)
def test_a_negative_cycle_anywhere_is_reported_with_its_nodes(name):
    found = 0
    for seed in range(150):
        rng = random.Random(seed)
        n = rng.randint(2, 12)
        arcs = [(*rng.sample(range(n), 2), rng.randint(-4, 9)) for _ in range(2 * n)]
        graph = dlu.Graph.from_arcs(arcs, range(n))
        pairs, ordering = random_pairs(rng, graph)[:2], rng.sample(range(n), n)
        if nx.negative_edge_cycle(graph.to_networkx()):
            found += 1
            with pytest.raises(dlu.NegativeCycleError) as raised:
                dlu.solve(graph, pairs, name, ordering)
            assert_negative_cycle(graph, raised.value.cycle)
        else:
            assert dlu.solve(graph, pairs, name, ordering).distances.tolist() == networkx_distances(graph, pairs)
    assert 30 < found < 120


@pytest.mark.parametrize("name", TAKE_NEGATIVE)
def test_rounding_around_many_zero_cycles_neither_raises_nor_compounds(name):
    n, rng = 90, np.random.default_rng(1)
    potential = rng.uniform(0, 100, n) / 7
    arcs = [(s, t, 0.1 + potential[s] - potential[t] - 0.1) for s in range(n) for t in range(n) if s != t]
    graph, pairs = dlu.Graph.from_arcs(arcs), [(s, (7 * s + 1) % n) for s in range(n)]
    result = dlu.solve(graph, pairs, name, paths=True)
    np.testing.assert_allclose(result.distances, [potential[s] - potential[t] for s, t in pairs], atol=1e-8)
    assert_paths_are_shortest(graph, pairs, result)


@pytest.mark.parametrize("name", TAKE_NEGATIVE)
@pytest.mark.parametrize("lengths", [(1.0, -1.0 - 1e-9), (2.0**51, -(2.0**51) - 1)])
def test_a_barely_negative_cycle_is_still_negative(name, lengths):
    graph = dlu.Graph.from_arcs([(1, 2, lengths[0]), (2, 1, lengths[1])])
    with pytest.raises(dlu.NegativeCycleError):
        dlu.solve(graph, [(1, 2)], name)


def test_a_graph_without_nodes_has_no_pairs(algorithm):
    assert dlu.solve(dlu.Graph.from_arcs([]), "all", algorithm, paths=True).paths == []


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(NONNEGATIVE_ONLY))
def test_reweighting_lets_a_code_take_negative_lengths(name):
    if not all(map(find_spec, ALGORITHMS[name].traits.modules)):
        pytest.skip("the peers extra is not installed")
    for kind in ["negative"] if name in INTEGERS_ONLY else ["negative", "negative fractional"]:
        for seed in range(25):
            graph, pairs, _, expected = solved_by_networkx(kind, seed)
            result = dlu.solve(graph, pairs, name, paths=True, reweight=True)
            np.testing.assert_allclose(result.distances, expected, rtol=0, atol=1e-8, err_msg=f"seed {seed}")
            assert_paths_are_shortest(graph, pairs, result)
    with pytest.raises(dlu.NegativeCycleError):
        dlu.solve(dlu.Graph.from_arcs([(1, 2, 1), (3, 4, 1), (4, 3, -2)]), [(1, 2)], name, reweight=True)


def test_reweighted_dijkstra_is_johnson_in_its_counts_and_loads():
    for seed in range(30):
        graph, pairs, _, _ = solved_by_networkx("negative", seed)
        keywords = {"count": True, "demand": np.arange(len(pairs))}
        ours = dlu.solve(graph, pairs, "dijkstra", reweight=True, **keywords)
        johnson = dlu.solve(graph, pairs, "johnson", **keywords)
        assert (ours.counts, ours.loads.tolist()) == (johnson.counts, johnson.loads.tolist())
    with pytest.raises(dlu.InputError, match="unknown option 'reweight'"):
        dlu.solve(graph, pairs, "dlu2", reweight=True)


@pytest.mark.parametrize("pattern", ["matching", "all"])
@pytest.mark.parametrize("algorithm", [*BUILT_IN, "aequilibrae"], indirect=True)
def test_one_plan_serves_several_threads_at_once(algorithm, pattern):
    graph = generate("grid", rows=8)
    plan = dlu.Plan(graph, make_pairs(pattern, graph), algorithm=algorithm)
    expected = plan.solve().distances
    with ThreadPoolExecutor(4) as pool:
        scaled = list(pool.map(lambda factor: plan.solve(factor * graph.weights).distances / factor, range(1, 30)))
    assert all(np.array_equal(distances, expected) for distances in scaled)
