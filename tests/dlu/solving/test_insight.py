"""`count`, `factor` and `trace`, against the solvers and NetworkX."""

import itertools
import math
import random

import networkx as nx
import numpy as np
import pytest
from support import DATA, needs_data, random_graph, random_pairs

import dlu
from dlu.structure import counts, reachability
from generators import generate, load_dataset, make_pairs
from generators.datasets import DATASETS


def solved(graph, pairs, algorithm, ordering=None, **options):
    return dlu.solve(graph, pairs, algorithm, ordering, count=True, **options).counts


@pytest.mark.parametrize("algorithm", ["dlu1", "dlu2", "carre"])
def test_count_equals_the_solvers_counts(algorithm, monkeypatch):
    for seed in range(300):
        rng, directed = random.Random(seed), seed % 3 > 0
        monkeypatch.setattr(reachability, "_LARGE_COMPONENT", rng.choice([2, 64]))
        graph = random_graph(rng, directed=directed, centroids=seed % 4 == 0, largest=200 if seed % 10 == 1 else 14)
        pairs, ordering = random_pairs(rng, graph), rng.choice(["natural", "markowitz", "od-raising"])
        options = {"symmetric": True} if algorithm != "carre" and not directed and seed % 4 == 1 else {}
        assert dlu.count(graph, pairs, algorithm, ordering, **options) == solved(
            graph, pairs, algorithm, ordering, **options
        )


@pytest.mark.slow
@needs_data
@pytest.mark.parametrize("name", [name for name in DATASETS if not name.startswith("mcf-")])
def test_count_on_the_real_networks(name, monkeypatch):
    monkeypatch.setenv("DLU_DATA_DIR", str(DATA))
    graph = load_dataset(name).graph
    pairs = make_pairs("random", graph, count=40)
    order = dlu.order(graph, "od-raising", pairs)
    for algorithm in counts.COUNTED:
        assert dlu.count(graph, pairs, algorithm, order) == solved(graph, pairs, algorithm, order)


@pytest.mark.slow
def test_count_needs_no_matrix_and_passes_64_bits():
    n = 3_200_000
    path = dlu.Graph(range(n), np.arange(n - 1), np.arange(1, n), np.ones(n - 1), directed=False)
    assert dlu.count(path, [(0, 1), (1, 0)], "dlu1")["comparisons_reverse_lu"] == n * (n - 1) * (n - 2) // 3 > 2**63
    with pytest.raises(dlu.NotApplicableError, match="not dijkstra"):
        dlu.count(generate("grid", rows=2), "all", "dijkstra")


def test_the_factor_holds_the_distances_through_lower_nodes():
    for seed in range(30):
        graph = random_graph(random.Random(seed), negative=True, largest=9)
        order, lower, upper, parent = dlu.factor(graph, "markowitz")
        entries = (lower.tocoo(), upper.tocoo())
        found = {(s, t): x for each in entries for s, t, x in zip(each.row, each.col, each.data, strict=True)}
        network, expected = nx.relabel_nodes(graph.to_networkx(), {v: k for k, v in enumerate(order)}), {}
        for s, t in itertools.permutations(range(graph.n), 2):
            below = network.subgraph([s, t, *range(min(s, t))])
            if (x := nx.single_source_bellman_ford_path_length(below, s).get(t, math.inf)) < math.inf:
                expected[s, t] = x
        assert found == expected
        assert all(entries[0].row > entries[0].col)
        assert all(entries[1].row < entries[1].col)
        for k in range(graph.n):
            part = nx.node_connected_component(network.to_undirected().subgraph(range(k + 1)), k)
            assert parent[k] == min(nx.node_boundary(network.to_undirected(), part), default=-1)
    with pytest.raises(dlu.NegativeCycleError):
        dlu.factor(dlu.Graph.from_arcs([(1, 2, 1), (2, 1, -2)]), "natural")


@pytest.mark.parametrize("algorithm", ["dlu1", "dlu2", "carre", "floyd-warshall"])
def test_replaying_a_trace_gives_the_distances(algorithm):
    for seed in range(25):
        rng = random.Random(seed)
        graph = random_graph(rng, negative=True, largest=16)
        pairs = [(s, t) for s, t in random_pairs(rng, graph) if s != t]
        steps, result = dlu.trace(graph, pairs, algorithm, "rcm"), dlu.solve(graph, pairs, algorithm, "rcm", count=True)
        x = {(s, t): arc["weight"] for s, t, arc in graph.to_networkx().edges(data=True)}
        for _, s, k, t, before, after in steps.itertuples(index=False):
            assert before == x.get((s, t), math.inf)
            assert len({s, k, t}) == 3
            assert min(before, x.get((s, k), math.inf) + x.get((k, t), math.inf)) <= after <= before
            x[s, t] = after
        assert [x.get(pair, math.inf) for pair in pairs] == result.distances.tolist()
        assert len(steps) == result.counts["comparisons"]
        assert all(
            result.counts.get(f"comparisons_{p}", len(steps)) == size
            for p, size in steps["phase"].value_counts().items()
        )
