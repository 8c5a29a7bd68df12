"""Graphs from other libraries' objects."""

import sys
from typing import Any

import numpy as np

from dlu.base.errors import InputError
from dlu.model.graph import Graph
from dlu.tabular.choices import Reading, guess


def as_graph(graph: Any) -> Graph:
    """A `Graph` from a NetworkX graph, a SciPy sparse array or an edge DataFrame.

    Input arcs are numbered as in `G.edges`, in `array.tocoo()`, or by row.
    """
    if isinstance(graph, Graph):
        return graph
    # An object of a library that was never imported cannot exist, so none is imported to ask.
    networkx, sparse, pandas = (sys.modules.get(name) for name in ("networkx", "scipy.sparse", "pandas"))
    if networkx and isinstance(graph, networkx.Graph):
        return Graph.from_networkx(graph)
    if sparse and sparse.issparse(graph):
        return from_sparse(graph)
    if pandas and isinstance(graph, pandas.DataFrame):
        return Graph.from_frame(graph)
    raise InputError(
        "a graph is a dlu.Graph, a NetworkX graph, a SciPy sparse array or an edge DataFrame, "
        f"not {type(graph).__name__}; see dlu.read_graph and dlu.Graph.from_arcs"
    )


def from_sparse(matrix: Any) -> Graph:
    """Every stored entry is an arc, an explicit zero too."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"an adjacency matrix is square, not {matrix.shape}")
    entries = matrix.tocoo()
    may_have_duplicates = not getattr(matrix, "has_canonical_format", True)
    cause = duplicate_entries_warning(entries.row, entries.col) if may_have_duplicates else None
    if cause is not None:
        Reading("graph").record("duplicates", guess(cause, "SciPy sums them, as sum_duplicates() will"))
    return Graph(range(matrix.shape[0]), entries.row, entries.col, entries.data)


def duplicate_entries_warning(rows: Any, columns: Any) -> str | None:
    """What to say of a matrix that stores a cell more than once."""
    cells = np.sort(rows.astype(np.int64) << 32 | columns)
    if count := np.count_nonzero(cells[1:] == cells[:-1]):
        return f"{count:,} duplicate entries are read as parallel arcs, of which the shortest counts"
    return None
