"""What `solve` accepts and returns."""

import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import dlu

ARCS = [(0, 1, 4.0), (1, 2, 0.0), (0, 2, 9.0)]


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_networkx_graphs_of_all_four_kinds(kind):
    graph = kind([(("a", 1), frozenset({7}), {"weight": 2}), (frozenset({7}), "c")])
    graph.add_edge(("a", 1), frozenset({7}), weight=3)
    expected = dict(nx.all_pairs_dijkstra_path_length(graph))
    with pytest.warns(UserWarning, match="edges have no 'weight'"):
        frame = dlu.solve(graph, "all", paths=True).to_frame()
    assert frame["distance"].tolist() == [expected[s].get(t, np.inf) for s in graph for t in graph if s != t]
    assert frame["path"][1] == [("a", 1), frozenset({7}), "c"]


@pytest.mark.parametrize(
    "graph",
    [
        sparse.csr_array(([4.0, 0.0, 9.0], ([0, 1, 0], [1, 2, 2])), shape=(3, 3)),
        pd.DataFrame(ARCS),
        pd.DataFrame([(w, t, s, "x") for s, t, w in ARCS], columns=["Cost", "TO", "From", "note"]),
    ],
)
@pytest.mark.parametrize(
    "pairs", [[(0, 2), [2, 0]], np.array([[0, 2], [2, 0]]), pd.DataFrame({"destination": [2, 0], "origin": [0, 2]})]
)
def test_sparse_arrays_and_frames(graph, pairs):
    assert dlu.solve(graph, pairs).distances.tolist() == [4.0, np.inf]


def test_natural_order():
    assert dlu.order(dlu.Graph.from_arcs([(10, 2, 1), (2, -1, 1)]), "natural") == [-1, 2, 10]
    assert dlu.order(dlu.Graph.from_arcs([("z", "b", 1), (3, "z", 1)]), "natural") == ["z", "b", 3]
    assert dlu.order(dlu.Graph.from_arcs([(1, 2, 1)], nodes=[3, 2, 1]), "natural") == [3, 2, 1]


def test_what_was_not_asked_for_is_none():
    result = dlu.solve(dlu.Graph.from_arcs(ARCS), "all")
    assert result.paths is result.arc_paths is result.counts is None
    assert list(result.to_frame()) == ["source", "target", "distance"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: dlu.Graph.from_arcs([(1, 2)]), r"arc 1 should be \(tail, head, length\)"),
        (lambda: dlu.Graph.from_arcs([(1, 2, 1), (2, 3, -np.inf)]), r"arc 2 \(2 -> 3\) has length -inf"),
        (lambda: dlu.Graph.from_arcs([(1, 2, "far")]), "real numbers"),
        (lambda: dlu.Graph.from_arcs([([1], 2, 1)]), "hashable"),
        (lambda: dlu.Graph.from_arcs([(1, 2, 1)], nodes=[1]), "2 .* is not a node"),
        (lambda: dlu.Graph.from_arcs([], nodes=[1, 2, 1]), "node 1 is listed twice"),
        (lambda: dlu.solve(np.ones((2, 2)), "all"), "not ndarray"),
        (lambda: dlu.solve(sparse.csr_array((2, 3)), "all"), "square"),
        (lambda: dlu.solve(pd.DataFrame([(1, 2, None)]), "all"), "no value in row 0"),
        (lambda: dlu.solve(dlu.Graph.from_arcs(ARCS), [(0, 1), (0, 7)]), "pair 2: node 7 is not in the graph"),
        (lambda: dlu.solve(dlu.Graph.from_arcs(ARCS), (0, 1)), r"pair 1 should be \(source, target\)"),
        (lambda: dlu.solve(dlu.Graph.from_arcs(ARCS), "all", "dlu3"), "did you mean 'dlu"),
        (lambda: dlu.solve(dlu.Graph.from_arcs(ARCS), "all", threads=0), "threads"),
        (lambda: dlu.solve(dlu.Graph.from_arcs(ARCS), "all", "dlu1", symetric=True), "did you mean 'symmetric'"),
        (lambda: dlu.order(dlu.Graph.from_arcs(ARCS), "od-raising"), "needs pairs"),
    ],
)
def test_bad_input_is_explained(call, message):
    with pytest.raises(dlu.InputError, match=message):
        call()


@pytest.mark.parametrize("container", [set, dict.fromkeys])
def test_an_ordering_may_not_answer_with_a_set_or_with_scores(container):
    dlu.register_ordering("loose")(lambda graph, pairs: container(graph.nodes))
    with pytest.raises(dlu.InputError, match=r"test_interface.py, line \d+: the order should be a list"):
        dlu.order(dlu.Graph.from_arcs(ARCS), "loose")


@pytest.mark.slow
def test_the_library_imports_no_plotting_code_and_neither_other_package():
    script = "import dlu, sys; print(*sorted({name.split('.')[0] for name in sys.modules}))"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "dlu" in loaded
    assert not {"matplotlib", "pandas", "generators", "experiments"} & set(loaded)
