"""Other libraries' solvers, beyond what every algorithm must do."""

import os
import sys

import pytest
from support import complete

import dlu
from dlu.algorithms import ALGORITHMS
from generators import generate


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["igraph", "rustworkx", "routingkit"])
def test_a_peer_solves_a_large_graph_in_the_callers_process(algorithm, monkeypatch):
    for module in ALGORITHMS[algorithm].traits.modules:
        pytest.importorskip(module)
    graph = generate("grid", rows=330)
    monkeypatch.setattr(os, "fork", lambda: pytest.fail("it forked"), raising=False)
    found = dlu.solve(graph, [(1, 900)], algorithm, ordering="auto")
    assert found.distances.tolist() == dlu.solve(graph, [(1, 900)], "dijkstra").distances.tolist()


def test_a_missing_peer_names_the_extra(monkeypatch):
    monkeypatch.setattr("dlu.algorithms.foreign.find_spec", lambda module: None)
    for peer in ("igraph", "rustworkx", "routingkit"):
        with pytest.raises(dlu.NotApplicableError, match="extra 'peers'"):
            dlu.solve(complete(3), "all", peer)


def test_routingkit_answers_pairs_without_pyroutingkit_but_is_not_misused_for_a_table(monkeypatch):
    pytest.importorskip("routingkit_cch")
    monkeypatch.setitem(sys.modules, "pyroutingkit", None)
    graph = generate("grid", rows=5)
    for pairs, options in (([(1, 25), (7, 3)], {}), ("all", {"query": "pairs"})):
        found = dlu.solve(graph, pairs, "routingkit", **options).distances
        assert found.tolist() == dlu.solve(graph, pairs, "scipy-dijkstra").distances.tolist()
    with pytest.raises(dlu.NotApplicableError, match=r"pyroutingkit.*query: pairs"):
        dlu.solve(graph, "all", "routingkit")
