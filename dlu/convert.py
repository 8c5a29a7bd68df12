"""Graphs from other libraries' objects."""

import re
import sys
import warnings
from typing import Any

import numpy as np

from dlu.errors import InputError
from dlu.graph import Graph
from dlu.tabular.columns import WEIGHT, Column, plain
from dlu.tabular.links import graph_of, read_links
from dlu.tabular.table import FrameTable, warn_of_spellings


def as_graph(graph: Any) -> Graph:
    """A `Graph` from a NetworkX graph, a SciPy sparse array or an edge DataFrame.

    Input arcs are numbered as in `G.edges`, in `array.tocoo()`, or by row.
    """
    if isinstance(graph, Graph):
        return graph
    # An object of a library that was never imported cannot exist, so none is imported to ask.
    networkx, sparse, pandas = (sys.modules.get(name) for name in ("networkx", "scipy.sparse", "pandas"))
    if networkx and isinstance(graph, networkx.Graph):
        return from_networkx(graph, ...)
    if sparse and sparse.issparse(graph):
        return from_sparse(graph)
    if pandas and isinstance(graph, pandas.DataFrame):
        return from_frame(graph, None, None, None, None)
    raise InputError(
        "a graph is a dlu.Graph, a NetworkX graph, a SciPy sparse array or an edge DataFrame, "
        f"not {type(graph).__name__}; see dlu.read_graph and dlu.Graph.from_arcs"
    )


def from_networkx(network: Any, weight: Any) -> Graph:
    """`weight` is an attribute that every edge must have, None for lengths of 1, or ... for `weight` or else 1."""
    if not hasattr(network, "is_multigraph"):
        raise InputError(f"expected a NetworkX graph, not {type(network).__name__}")
    name, edges = "weight" if weight is ... else weight, list(network.edges(data=True))
    defaults = network.graph.get("edge_default")  # where NetworkX keeps the defaults of GraphML and GEXF
    default = defaults.get(name) if isinstance(defaults, dict) else None
    lengths = [1.0 if name is None else data.get(name, default) for _, _, data in edges]
    if lacking := [edge for edge, length in zip(edges, lengths, strict=True) if length is None]:
        present = list(dict.fromkeys(key for _, _, data in lacking for key in data))
        cause = f"{len(lacking):,} of {len(edges):,} edges have no {name!r}, such as {lacking[0][:2]}"
        if weight is not ...:
            raise InputError(f"{cause}; their attributes are {present}")
        numeric = [key for key in present if any(_is_length(key, data.get(key)) for _, _, data in lacking[:99])]
        if numeric or len(lacking) < len(edges):
            advice = f"; to use one of {numeric}, call dlu.Graph.from_networkx(G, weight=)" if numeric else ""
            warnings.warn(f"{cause}, so their length is 1{advice}", stacklevel=2)
    warn_of_spellings(network.nodes, lambda cause: warnings.warn(cause, stacklevel=2))
    arcs = ((u, v, 1.0 if length is None else length) for (u, v, _), length in zip(edges, lengths, strict=True))
    return Graph.from_arcs(arcs, network.nodes, directed=network.is_directed())


def _is_length(name: Any, value: Any) -> bool:
    usual = plain(name) in WEIGHT.aliases or re.fullmatch(WEIGHT.others, plain(name))
    return bool(usual) or (isinstance(value, int | float | np.number) and not isinstance(value, bool))


def from_frame(frame: Any, source: Column, target: Column, weight: Column, directed: bool | None) -> Graph:
    if not hasattr(frame, "iloc") or frame.ndim != 2:
        raise InputError(f"expected a DataFrame, not {type(frame).__name__}")
    table, labels = FrameTable(frame, "graph"), list(frame.columns)
    # A column's own label wins over its number, and one named for its role over the other usual names.
    chosen = [
        labels.index(given) + 1 if given in labels else role if given is None and role in labels else given
        for given, role in ((source, "source"), (target, "target"), (weight, "weight"))
    ]
    if chosen == [None] * 3 and len(labels) > 1 and list(frame.index) == labels and not np.diag(frame).any():
        table.warn("this looks like an adjacency matrix, but each row is read as an arc; pass a SciPy sparse array")
    return graph_of(read_links(table, chosen[0], chosen[1], chosen[2], False, directed), directed, table.notes)


def from_sparse(matrix: Any) -> Graph:
    """Every stored entry is an arc, an explicit zero too."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"an adjacency matrix is square, not {matrix.shape}")
    entries = matrix.tocoo()
    if not getattr(matrix, "has_canonical_format", True) and (cause := repeats(entries.row, entries.col)):
        warnings.warn(f"{cause}; call sum_duplicates() first for its reading", stacklevel=2)
    return Graph(range(matrix.shape[0]), entries.row, entries.col, entries.data)


def repeats(rows: Any, columns: Any) -> str | None:
    """What to say of a matrix that stores a cell more than once."""
    cells = np.sort(rows.astype(np.int64) << 32 | columns)
    if count := np.count_nonzero(cells[1:] == cells[:-1]):
        return f"{count:,} duplicate entries are read as parallel arcs, of which the shortest counts; SciPy sums them"
    return None
