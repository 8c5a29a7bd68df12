"""Generated graphs, pairs and cost sequences have the shape that they promise."""

import networkx as nx
import numpy as np
import pytest

import dlu
from generators import generate, make_pairs
from generators.families import size_of

EXAMPLES = [
    {"family": "grid", "rows": 5, "cols": 7},
    {"family": "complete", "n": 9},
    {"family": "random", "n": 40, "degree": 1},
    {"family": "random", "n": 40, "density": 0.9},
    {"family": "geometric", "n": 60},
    {"family": "hub", "n": 60},
    {"family": "layered-grid", "layers": 5, "width": 6},
    {"family": "layered-grid", "layers": 12, "width": 6, "hard": True},
    {"family": "acyclic", "n": 40, "degree": 3, "min_weight": -50},
]
WITH_CYCLES = [options for options in EXAMPLES if options["family"] != "acyclic"]
MAY_BE_UNDIRECTED = [options for options in WITH_CYCLES if options["family"] != "layered-grid"]


@pytest.mark.parametrize("options", EXAMPLES, ids=str)
def test_a_family_is_seeded_simple_and_connected(options):
    graph = generate(**options, seed=3)
    assert graph.arcs == generate(**options, seed=3).arcs
    assert graph.arcs != generate(**options, seed=4).arcs
    network = graph.to_networkx()
    announced_n, announced_m = size_of(**options)
    assert network.number_of_edges() == graph.m
    assert graph.m <= announced_m
    assert nx.number_of_selfloops(network) == 0
    assert graph.nodes == list(range(1, announced_n + 1))
    if options["family"] == "acyclic":
        assert nx.dag_longest_path_length(network, weight=None) == graph.n - 1
        assert graph.weights.min() < 0
    elif options["family"] == "layered-grid":
        assert len(nx.descendants(network, 1)) == graph.n - 1
    else:
        assert nx.is_strongly_connected(network)


@pytest.mark.parametrize("options", WITH_CYCLES, ids=str)
def test_potentials_make_negative_lengths_but_no_negative_cycle(options):
    shifted = generate(**options, potential=20_000)
    assert shifted.weights.min() < 0
    assert not nx.negative_edge_cycle(shifted.to_networkx())


@pytest.mark.parametrize("options", MAY_BE_UNDIRECTED, ids=str)
def test_undirected(options):
    graph = generate(**options, directed=False)
    assert not graph.directed
    assert graph.to_networkx().number_of_edges() == graph.m
    assert nx.is_connected(graph.to_networkx())


def test_sizes_and_weights():
    assert nx.is_isomorphic(generate("grid", rows=3, cols=5, directed=False).to_networkx(), nx.grid_2d_graph(3, 5))
    assert generate("random", n=50, density=0.5).m == 1225
    assert generate("random", n=50, degree=4).m == 200
    assert generate("random", n=50, density=1).m == 2450
    assert generate("random", n=50, degree=4, directed=False).m == 100
    assert set(generate("complete", n=20, min_weight=3, max_weight=5).weights) == {3, 4, 5}
    assert (generate("random", n=50, degree=4, min_weight=5, cycle_weight=1).weights == 1).sum() == 50
    assert generate("random", n=2_000_000, degree=0.001, connected=False).m == 2000


@pytest.mark.parametrize("n", [1, 2])
def test_the_smallest_graphs(n):
    for options in ({"family": "random", "degree": 2}, {"family": "acyclic", "degree": 2}, {"family": "geometric"}):
        assert generate(**options, n=n).n == n


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"family": "random", "n": 5}, "one of density and degree"),
        ({"family": "grid", "rows": 0}, "rows should be greater"),
        ({"family": "grid", "rows": 10**6}, "past the limit"),
        ({"family": "grid", "rows": 3, "min_weight": -1}, "use potential"),
        ({"family": "grid", "rows": 3, "min_weight": 2000}, "above max_weight"),
        ({"family": "grid", "rows": 3, "potential": 1, "directed": False}, "needs a directed graph"),
    ],
)
def test_impossible_options_are_refused(options, message):
    with pytest.raises(dlu.InputError, match=message):
        generate(**options)


def test_patterns():
    graph = generate("grid", rows=10)

    def pairs(pattern, **options):
        found = list(make_pairs(pattern, graph, seed=1, **options))
        assert len(set(found)) == len(found)
        assert all(s != t for s, t in found)
        return np.array(found)

    assert len(pairs("random", count=70)) == 70
    assert len(pairs("random", count=10**6)) == len(pairs("all")) == 9900
    assert (np.sort(pairs("matching"), axis=0) == np.arange(1, 101)[:, None]).all()
    block = pairs("block", sources=4, targets=7)
    assert (len(block), len(set(block[:, 0])), len(set(block[:, 1]))) == (28, 4, 7)
    assert pairs("high", count=30).min() == 91
    assert pairs("low", count=30).max() == 10
    assert len(pairs("high", count=500)) == 500
    assert len(pairs("tree")) == 99
    assert len(set(pairs("tree")[:, 1])) == 1
    for pattern in ("demand", "zones"):
        with pytest.raises(dlu.NotApplicableError):
            pairs(pattern)
