"""Orderings against a literal elimination on Python sets, and against published fill."""

import random

import networkx as nx
import pytest
from support import complete, random_graph, random_pairs

import dlu
from dlu.orderings import ORDERINGS


def fill_of(arcs, k):
    into, out = {s for s, t in arcs if t == k}, {t for s, t in arcs if s == k}
    return len(into) * len(out), {(s, t) for s in into for t in out if s != t} - arcs


KEYS = {
    "min-degree": lambda count, fill: count,
    "markowitz": lambda count, fill: count,
    "markowitz-tiebreak": lambda count, fill: (count, len(fill)),
    "min-fill": lambda count, fill: (len(fill), count),
}


def literal_order(graph, rule, held=(), release=0):
    arcs = {(s, t) for s, t, _ in graph.arcs if s != t}
    if rule == "min-degree" or not graph.directed:
        arcs |= {(t, s) for s, t in arcs}
    left, order = graph.nodes, []
    while left:
        free = [v for v in left if v not in held or len(order) >= release]
        k = min(free, key=lambda v, arcs=arcs: KEYS[rule](*fill_of(arcs, v)))
        arcs = {arc for arc in arcs | fill_of(arcs, k)[1] if k not in arc}
        left.remove(k)
        order.append(k)
    return order


def fill_ins(graph, ordering):
    return dlu.solve(graph, [], "dlu2", ordering, count=True).counts["fill_ins"]


def grid(side):
    return nx.grid_2d_graph(side, side)


@pytest.mark.parametrize("rule", KEYS)
def test_dynamic_rules_choose_on_the_graph_as_eliminated(rule):
    for seed in range(80):
        graph = random_graph(random.Random(seed), directed=seed % 3, largest=24)
        assert dlu.order(graph, rule) == literal_order(graph, rule), seed


def path_with_hubs(n, hubs, rng, share):
    """Each hub has an arc to, and one from, about that share of the path's nodes."""
    ends = [(v, v + 1) for v in range(hubs, n - 1)]
    for hub in range(hubs):
        ends += [arc for v in range(hubs, n) for arc in ((hub, v), (v, hub)) if rng.random() < share]
    return dlu.Graph.from_arcs([(s, t, 1) for s, t in ends], range(n))


@pytest.mark.parametrize("rule", ["min-degree", "markowitz"])
def test_hubs_change_no_choice(rule):
    graph = path_with_hubs(100, 3, random.Random(1), share=0.75)
    assert dlu.order(graph, rule) == literal_order(graph, rule)


@pytest.mark.parametrize("rule", ["min-degree", "markowitz"])
def test_hubs_are_not_read_again_for_each_of_their_neighbours(rule, monkeypatch):
    """That would be 10^9 entries. Kernels stop for a check after every 4 million."""
    checks = []
    monkeypatch.setattr("dlu.kernels.interrupts.check", lambda: checks.append(1))
    dlu.order(path_with_hubs(20_000, 5, random.Random(1), share=1), rule)
    assert len(checks) < 5


@pytest.mark.parametrize("rule", KEYS)
@pytest.mark.parametrize("ends", ["both", "origins", "destinations"])
def test_od_raising_holds_the_ends_back_and_lets_the_base_rule_decide(rule, ends):
    for seed in range(30):
        rng = random.Random(seed)
        graph = complete(8) if seed == 0 else random_graph(rng, largest=18)
        pairs, strength = random_pairs(rng, graph)[:3], rng.choice([0, 0.5, 1])
        sides = {"both": (0, 1), "origins": (0,), "destinations": (1,)}[ends]
        held = {pair[side] for pair in pairs if pair[0] != pair[1] for side in sides}
        expected = literal_order(graph, rule, held, round(strength * (graph.n - len(held))))
        assert dlu.order(graph, "od-raising", pairs, base=rule, ends=ends, strength=strength) == expected


def test_od_raising_keeps_a_static_base_order_within_each_group():
    graph = complete(6)
    assert dlu.order(graph, "od-raising", [(2, 0)], base="natural") == [1, 3, 4, 5, 0, 2]
    assert dlu.order(graph, "od-raising", [(2, 0)], base="natural", strength=0.5) == [1, 3, 0, 2, 4, 5]


def test_published_fill_of_a_grid():
    assert fill_ins(grid(32), "natural") == 59_582
    assert fill_ins(grid(32), "markowitz") == 18_648


@pytest.mark.parametrize("name", [n for n, e in ORDERINGS.items() if n != "topological" and e.plugin is None])
def test_an_ordering_is_a_repeatable_permutation_that_solve_reproduces(name):
    if name == "nested-dissection":
        pytest.importorskip("pymetis")
    for seed in range(25):
        rng = random.Random(seed)
        graph = random_graph(rng, centroids=seed % 2, largest=8 if name.startswith("optim") else 30)
        pairs = random_pairs(rng, graph)
        order = dlu.order(graph, name, pairs)
        assert sorted(order) == sorted(graph.nodes)
        by_name, by_list = (dlu.solve(graph, pairs, "dlu2", each, count=True).counts for each in (name, order))
        assert by_name == by_list


def test_topological_order_leaves_the_lower_triangle_empty():
    rng = random.Random(0)
    hidden = rng.sample(range(30), 30)
    arcs = [(hidden[min(pair)], hidden[max(pair)], -1) for pair in (rng.sample(range(30), 2) for _ in range(120))]
    counts = dlu.solve(dlu.Graph.from_arcs(arcs), "all", "dlu1", "topological", count=True).counts
    assert counts["comparisons"] == counts["comparisons_acyclic_u"] > 0
    assert counts["fill_ins"] == 0
    with pytest.raises(dlu.NotApplicableError, match="acyclic"):
        dlu.order(complete(3), "topological")


def test_rcm_recovers_a_shuffled_line():
    nodes = random.Random(0).sample(range(40), 40)
    line = dlu.Graph.from_arcs([(v, v + 1, 1) for v in range(39)], nodes, directed=False)
    assert fill_ins(line, "rcm") == 0 < fill_ins(line, "natural")


def test_static_markowitz_sorts_by_original_degrees():
    graph = dlu.Graph.from_arcs([(1, 2, 1), (2, 1, 1), (1, 3, 1), (3, 1, 1), (4, 1, 1)])
    assert dlu.order(graph, "markowitz-static") == [4, 2, 3, 1]


@pytest.mark.parametrize(
    ("ordering", "message"),
    [
        ("markovitz", "did you mean 'markowitz'"),
        ([0, 1], "node 2 is missing"),
        ([0, 1, 1], "node 1 is in it 2 times"),
        ([0, 1, 7], "7 .* is not a node"),
        ({"name": "od-raising", "strength": 2}, "strength should be less than or equal to 1"),
        (5, "list of node labels"),
    ],
)
def test_a_bad_ordering_is_explained(ordering, message):
    with pytest.raises(dlu.InputError, match=message):
        dlu.solve(complete(3), "all", "dlu1", ordering)
