"""`steps`, against `trace`, `count` and a literal elimination."""

import random

import networkx as nx
import numpy as np
import pytest
from support import random_graph, random_pairs

import dlu
from generators import generate


def draw(seed, largest=16):
    rng = random.Random(seed)
    graph = random_graph(rng, directed=seed % 3 > 0, centroids=seed % 4 == 0, largest=largest)
    return graph, random_pairs(rng, graph), rng.choice(["natural", "markowitz", "od-raising", "flow-dissection"])


@pytest.mark.parametrize("algorithm", ["dlu1", "dlu2", "carre"])
def test_steps_are_the_trace_grouped_by_its_middle_node_and_sum_to_the_count(algorithm):
    for seed in range(90):
        graph, pairs, ordering = draw(seed)
        can_mirror = algorithm != "carre" and not graph.directed and not graph.centroids
        options = {"symmetric": True} if can_mirror and seed % 2 else {}
        steps, trace, count = (
            tell(graph, pairs, algorithm, ordering, **options) for tell in (dlu.steps, dlu.trace, dlu.count)
        )
        del count["comparisons_finite"]
        assert steps[list(count)].sum().to_dict() == count
        by_node = steps.groupby("node").sum().filter(like="comparisons_").stack()
        traced = {
            (k, f"comparisons_{phase}"): size for (k, phase), size in trace.groupby(["k", "phase"]).size().items()
        }
        assert by_node[by_node > 0].to_dict() == traced, seed


def literal_steps(graph, order):
    """Per rank, its in-degree, out-degree and fill-ins. A centroid is left at its first rank, and entered next."""
    leaving = {node: rank for rank, node in reversed(list(enumerate(order)))}
    entering = {node: rank for rank, node in enumerate(order)}
    ends = [(s, t) for s, t, length in graph.arcs if s != t and length < np.inf]
    if not graph.directed:
        ends += [(t, s) for s, t in ends]
    left = nx.DiGraph((leaving[s], entering[t]) for s, t in ends)
    left.add_nodes_from(range(len(order)))
    rows = []
    for k in range(len(order)):
        added = [(s, t) for s in left.pred[k] for t in left.succ[k] if s != t and not left.has_edge(s, t)]
        rows.append([left.in_degree(k), left.out_degree(k), len(added)])
        left.add_edges_from(added)
        left.remove_node(k)
    return rows


def test_a_fill_in_belongs_to_the_first_elimination_that_adds_it():
    for seed in range(240):
        graph, pairs, ordering = draw(seed, largest=70 if seed % 5 == 0 else 20)
        steps = dlu.steps(graph, pairs, ordering=ordering)
        found = steps[["in_degree", "out_degree", "fill_ins"]].to_numpy().tolist()
        assert found == literal_steps(graph, steps["node"].tolist()), seed


@pytest.mark.parametrize("directed", [True, False])
def test_parents_are_those_of_the_factor(directed):
    graph = generate("random", n=60, degree=2, directed=directed)
    steps, factor = dlu.steps(graph, [], ordering="amd"), dlu.factor(graph, "amd")
    assert steps["rank"].tolist() == list(range(60))
    assert steps["node"].tolist() == factor.order
    assert steps["parent"].tolist() == factor.parent.tolist()


def test_the_fill_of_a_two_way_graph_is_not_listed(monkeypatch):
    """That would be 10^8 entries. Kernels stop for a check after every 4 million."""
    checks = []
    monkeypatch.setattr("dlu.kernels.interrupts.check", lambda: checks.append(1))
    rows, cols = 20, 2500
    fill_ins = dlu.steps(generate("grid", rows=rows, cols=cols), [])["fill_ins"]
    assert fill_ins[5 * cols + 7] == 2 * (cols - 2)  # the node below joins cols - 1 others, and has an edge to one
    assert len(checks) < 3


def test_steps_refuse_what_count_refuses():
    with pytest.raises(dlu.NotApplicableError, match="not dijkstra"):
        dlu.steps(generate("grid", rows=2), "all", "dijkstra")
