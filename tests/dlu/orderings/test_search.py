"""`amd`, `optimized` and `optimal`."""

import itertools
import random

import pytest
from support import random_graph, random_pairs

import dlu
from generators import generate, make_pairs


def cost(graph, pairs, objective, ordering):
    if objective == "fill":
        return dlu.count(graph, pairs, "dlu2", ordering)["fill_ins"]
    return dlu.count(graph, pairs, objective, ordering)["comparisons"]


def test_amd_fills_about_as_little_as_exact_minimum_degree_and_a_tree_not_at_all():
    for graph in (generate("grid", rows=40), generate("geometric", n=900), generate("hub", n=900, hubs=2)):
        assert cost(graph, [], "fill", "amd") <= 1.15 * cost(graph, [], "fill", "min-degree")
    rng = random.Random(0)
    tree = dlu.Graph.from_arcs([(v, rng.randrange(v), 1) for v in range(1, 500)], directed=False)
    assert cost(tree, [], "fill", "amd") == 0


def test_amd_holds_the_ends_back():
    for graph in [
        generate("hub", n=900, hubs=2),
        *(random_graph(random.Random(seed), largest=60) for seed in range(60)),
    ]:
        pairs = make_pairs("random", graph, count=4)
        ends, order = {end for pair in pairs for end in pair}, dlu.order(graph, "od-raising", pairs, base="amd")
        assert set(order[graph.n - len(ends) :]) == ends
        assert sorted(order) == sorted(graph.nodes)


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["dlu2", "carre", "fill"])
def test_optimal_agrees_with_brute_force(objective):
    for seed in range(12):
        rng = random.Random(seed)
        graph = random_graph(rng, directed=seed % 4 > 0, centroids=seed % 3 == 0, largest=5)
        graph = (
            generate("random", seed, n=7 if objective == "dlu2" and seed == 1 else 5, degree=2) if seed % 2 else graph
        )
        pairs = random_pairs(rng, graph)
        least = min(cost(graph, pairs, objective, order) for order in itertools.permutations(graph.nodes))
        assert cost(graph, pairs, objective, {"name": "optimal", "objective": objective}) == least


def test_optimal_refuses_what_it_cannot_do():
    with pytest.raises(dlu.NotApplicableError, match="at most 22 nodes"):
        dlu.order(generate("grid", rows=5), "optimal", objective="fill")
    with pytest.raises(dlu.NotApplicableError, match="no objective dlu1"):
        dlu.count(generate("grid", rows=2), "all", "dlu1", "optimal")
    with pytest.raises(dlu.InputError, match="needs pairs"):
        dlu.order(generate("grid", rows=2), "optimal")


def test_optimized_finds_the_optimum_of_small_graphs():
    for seed in range(8):
        graph = generate("random", seed, n=12, degree=2.5, directed=bool(seed % 2))
        pairs = make_pairs("random", graph, seed, count=6)
        assert cost(graph, pairs, "dlu2", {"name": "optimized", "effort": 0.3}) == cost(graph, pairs, "dlu2", "optimal")


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["dlu1", "dlu2", "carre", "fill"])
def test_optimized_is_seeded_and_gains_on_its_starts(objective):
    search = {"name": "optimized", "objective": objective, "effort": 0.03}
    for graph in (generate("grid", rows=14), generate("random", n=100, degree=3)):
        pairs = make_pairs("random", graph, count=12)
        order = dlu.order(graph, search, pairs)
        assert order == dlu.order(graph, search, pairs) != dlu.order(graph, search | {"seed": 2}, pairs)
        assert cost(graph, pairs, objective, order) < cost(graph, pairs, objective, search | {"effort": 0})
    for seed in range(15):
        graph = random_graph(rng := random.Random(seed), centroids=seed % 2)
        pairs = random_pairs(rng, graph)
        rules = (
            cost(graph, pairs, objective, rule)
            for rule in ("markowitz", "amd", "od-raising")[: 2 + ("dlu" in objective)]
        )
        assert cost(graph, pairs, objective, search) <= min(rules)


def test_a_search_takes_the_algorithms_own_objective():
    graph, search = generate("grid", rows=8), {"name": "optimized", "effort": 0.02}
    pairs = make_pairs("random", graph, count=5)
    own, other = (cost(graph, pairs, "dlu1", search | {"objective": name}) for name in ("dlu1", "dlu2"))
    assert cost(graph, pairs, "dlu1", search) == own < other
