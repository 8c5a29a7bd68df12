"""Graphs from other libraries' objects."""

import sys
from typing import Any

import numpy as np

from dlu.columns import SOURCE, TARGET, WEIGHT, candidates, frame_columns
from dlu.errors import InputError
from dlu.graph import Graph, from_columns


def as_graph(graph: Any) -> Graph:
    """A `Graph` from a NetworkX graph, a SciPy sparse array or an edge DataFrame.

    Input arcs are numbered as in `G.edges`, in `array.tocoo()`, or by row.
    """
    if isinstance(graph, Graph):
        return graph
    # An object of a library that was never imported cannot exist, so none is imported to ask.
    networkx, sparse, pandas = (sys.modules.get(name) for name in ("networkx", "scipy.sparse", "pandas"))
    if networkx and isinstance(graph, networkx.Graph):
        arcs = graph.edges(data="weight", default=1.0)
        return Graph.from_arcs(arcs, graph.nodes, directed=graph.is_directed())
    if sparse and sparse.issparse(graph):
        return from_sparse(graph)
    if pandas and isinstance(graph, pandas.DataFrame):
        if graph.shape[1] == 2 and not candidates(list(graph.columns), WEIGHT):
            graph = graph.assign(weight=np.ones(len(graph)))
        return from_columns(*frame_columns(graph, (SOURCE, TARGET, WEIGHT), "graph"))
    raise InputError(
        "a graph is a dlu.Graph, a NetworkX graph, a SciPy sparse array or an edge DataFrame, "
        f"not {type(graph).__name__}; see dlu.read_graph and dlu.Graph.from_arcs"
    )


def from_sparse(matrix: Any) -> Graph:
    """Every stored entry is an arc, an explicit zero too."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"an adjacency matrix is square, not {matrix.shape}")
    entries = matrix.tocoo()
    return Graph(range(matrix.shape[0]), entries.row, entries.col, entries.data)
