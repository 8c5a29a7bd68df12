"""Dissection by flows, on graphs whose separators are known; and `optimized` from a start."""

import random

import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from support import DATA, needs_data, random_graph, random_pairs

import dlu
from dlu.kernels.bits import random_state
from dlu.orderings.flows import cutter
from generators import generate, load_dataset, make_pairs


def comparisons(graph, pairs, ordering):
    return dlu.count(graph, pairs, "dlu2", ordering)["comparisons"]


def separator_of(graph, seed):
    pattern = sparse.csr_array(nx.to_scipy_sparse_array(graph, range(len(graph)), dtype=bool))
    return cutter.Cutter(pattern, np.ones(len(graph), np.int64), random_state(seed)).separator(0, len(graph)).tolist()


def test_a_cut_is_a_least_one_between_the_sides_that_it_leaves():
    for seed in range(40):
        graph = nx.connected_watts_strogatz_graph(30 + seed, 4, 0.15, seed=seed)
        cut = separator_of(graph, seed)
        pieces = list(nx.connected_components(graph.subgraph(set(graph) - set(cut))))
        assert max(map(len, pieces)) <= 0.75 * len(graph) - len(cut)
        assert all(sum(not piece.isdisjoint(graph[node]) for piece in pieces) >= 2 for node in cut)


@pytest.mark.parametrize("bridges", [1, 2, 5])
def test_the_nodes_between_two_expanders_are_the_top_separator(bridges):
    halves = nx.disjoint_union(*(nx.random_regular_graph(8, 60, seed) for seed in (1, 2)))
    between = list(range(120, 120 + bridges))
    for place, node in enumerate(between):
        halves.add_edges_from((node, first + 4 * place + step) for first in (0, 60) for step in range(4))
    assert sorted(dlu.order(halves, "flow-dissection")[-bridges:]) == between


def test_a_hub_is_cut_although_no_cut_is_even():
    blocks = nx.disjoint_union_all(nx.random_regular_graph(6, 40, seed) for seed in range(8))
    blocks.add_edges_from((320, 40 * block + step) for block in range(8) for step in range(2))
    assert separator_of(blocks, seed=1) == [320]


def test_a_chain_gets_a_shallow_tree():
    parent = dlu.steps(nx.path_graph(4096), [], ordering="flow-dissection")["parent"]
    tree = nx.DiGraph((above, rank) for rank, above in enumerate(parent) if above >= 0)
    assert nx.dag_longest_path_length(tree) < 30


def test_the_seed_decides():
    graph = generate("geometric", n=400)
    first, again, other = (dlu.order(graph, "flow-dissection", seed=seed) for seed in (1, 1, 2))
    assert first == again
    assert first != other


def test_a_graph_without_small_separators_is_left_to_amd(monkeypatch):
    monkeypatch.setattr(cutter, "_MOST_READS_PER_ARC", 20)
    graph = nx.random_regular_graph(6, 1000, seed=1)
    assert dlu.order(graph, "flow-dissection") == dlu.order(graph, "amd")


@pytest.mark.slow
@needs_data
def test_it_saves_a_sixth_of_the_work_on_two_large_roads(monkeypatch):
    monkeypatch.setenv("DLU_DATA_DIR", str(DATA))
    pytest.importorskip("pymetis")
    ratios = []
    for name in ("berlin-center", "chicago-regional"):
        graph = load_dataset(name).graph
        pairs = make_pairs("random", graph, count=1000)
        ratios.append(comparisons(graph, pairs, "flow-dissection") / comparisons(graph, pairs, "nested-dissection"))
    assert np.sqrt(np.prod(ratios)) < 5 / 6


def optimized(start):
    return {"name": "optimized", "start": start, "effort": 0}


def test_optimized_is_no_worse_than_its_start():
    for seed in range(30):
        rng = random.Random(seed)
        graph = random_graph(rng, centroids=seed % 2, largest=20)
        pairs = random_pairs(rng, graph)
        start = rng.choice(["rcm", {"name": "random", "seed": seed}, rng.sample(graph.nodes, graph.n)])
        assert comparisons(graph, pairs, optimized(start)) <= comparisons(graph, pairs, start)


def test_a_start_takes_the_place_of_the_rules():
    graph = generate("grid", rows=8)
    fill_ins = [dlu.count(graph, [], "dlu2", each)["fill_ins"] for each in (optimized("natural"), "natural")]
    assert fill_ins == [686, 686]


def test_of_several_starts_the_best_that_applies_is_taken():
    graph = generate("grid", rows=8)
    pairs = make_pairs("random", graph)
    several = optimized(["topological", graph.nodes, "amd"])
    assert dlu.order(graph, several, pairs) == dlu.order(graph, optimized("amd"), pairs)
    with pytest.raises(dlu.NotApplicableError, match="acyclic"):
        dlu.order(graph, optimized("topological"), pairs)
    with pytest.raises(dlu.InputError, match="did you mean 'amd'"):
        dlu.order(graph, optimized(["rcm", "amdd"]), pairs)
