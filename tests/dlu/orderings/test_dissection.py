"""Nested dissection, with METIS and without."""

import sys

import networkx as nx
import pytest
from support import needs_metis

import dlu
from dlu.orderings import dissection
from generators import generate

pytestmark = pytest.mark.slow


def test_without_pymetis_auto_falls_back(monkeypatch):
    monkeypatch.setitem(sys.modules, "pymetis", None)
    graph = generate("grid", rows=20)
    assert dlu.order(graph, "auto") == dlu.order(graph, "amd")
    with pytest.raises(dlu.NotApplicableError, match="needs pymetis"):
        dlu.order(graph, "nested-dissection")


def test_metis_is_spared_a_host_of_tiny_components(monkeypatch):
    pymetis, sizes = pytest.importorskip("pymetis"), []
    real = pymetis.nested_dissection
    monkeypatch.setattr(
        pymetis, "nested_dissection", lambda g, **k: sizes.append(len(g.adj_starts) - 1) or real(g, **k)
    )
    monkeypatch.setattr(dissection, "_MOST_TINY_NODES", 100)
    graph = dlu.Graph.from_arcs([*generate("grid", rows=5).arcs, (100, 101, 1)], range(300))
    assert sorted(dlu.order(graph, "nested-dissection")) == graph.nodes
    assert sizes == [25]


@needs_metis
def test_nested_dissection_beats_row_order_and_puts_a_separator_last():
    grid = nx.grid_2d_graph(32, 32)
    assert dlu.solve(grid, [], "dlu-sparse", "nested-dissection", count=True).counts["fill_ins"] < 59_582 / 2
    grid.remove_nodes_from(dlu.order(grid, "nested-dissection")[-40:])
    assert max(map(len, nx.connected_components(grid))) < 700
