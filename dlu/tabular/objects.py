"""The arcs of a NetworkX graph or of a DataFrame."""

from collections.abc import Hashable
from types import EllipsisType
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from dlu.base.errors import InputError
from dlu.tabular.choices import Reading, guess
from dlu.tabular.links import ArcColumns, arcs_of_links, read_links
from dlu.tabular.roles import WEIGHT, Column, plain
from dlu.tabular.spellings import warn_of_spellings
from dlu.tabular.table import FrameTable

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

_EDGES_SAMPLED = 99  # So many edges are searched for an attribute that could be the length.


class _Edge(NamedTuple):
    tail: Hashable
    head: Hashable
    attributes: dict[Hashable, Any]


def networkx_arcs(network: "nx.Graph", weight: Hashable | EllipsisType | None) -> list[tuple[Hashable, Hashable, Any]]:
    """`(tail, head, length)` per edge.

    `weight` names an attribute that every edge must have. None makes each length 1. With `...` a length is the
    attribute "weight" where there is one, and otherwise 1.
    """
    if not hasattr(network, "is_multigraph"):
        raise InputError(f"expected a NetworkX graph, not {type(network).__name__}")
    name = "weight" if weight is ... else weight
    default = _default_value(network, name)
    arcs = []
    lacking = []
    for tail, head, attributes in network.edges(data=True):
        length = 1.0 if name is None else attributes.get(name, default)
        if length is None:
            lacking.append(_Edge(tail, head, attributes))
            length = 1.0
        arcs.append((tail, head, length))
    reading = Reading("graph")
    if lacking:
        _report_lacking(reading, lacking, len(arcs), name, required=weight is not ...)
    warn_of_spellings(network.nodes, reading)
    return arcs


def _default_value(network: "nx.Graph", name: Hashable) -> object:
    """The default of an edge attribute, which NetworkX keeps aside when it reads GraphML or GEXF."""
    defaults = network.graph.get("edge_default")
    return defaults.get(name) if isinstance(defaults, dict) else None


def _report_lacking(reading: Reading, lacking: list[_Edge], edge_count: int, name: Hashable, *, required: bool) -> None:
    """Raise an error if the attribute is required. Otherwise warn, unless the graph is plainly unweighted."""
    example = (lacking[0].tail, lacking[0].head)
    cause = f"{len(lacking):,} of {edge_count:,} edges have no {name!r}, such as {example}"
    present = list(dict.fromkeys(key for edge in lacking for key in edge.attributes))
    if required:
        raise InputError(f"{cause}; their attributes are {present}")
    sample = lacking[:_EDGES_SAMPLED]
    possible = [key for key in present if any(_could_be_length(key, edge.attributes.get(key)) for edge in sample)]
    if possible or len(lacking) < edge_count:
        remedy = f"to use one of {possible}, call dlu.Graph.from_networkx(G, weight=)" if possible else "give each one"
        reading.record("length", guess(f"{cause}, so their length is 1", remedy))


def _could_be_length(name: Hashable, value: object) -> bool:
    if plain(name) in WEIGHT.usual_names or WEIGHT.is_other_name(plain(name)):
        return True
    return isinstance(value, int | float | np.number) and not isinstance(value, bool)


def frame_arcs(
    frame: "pd.DataFrame", source: Hashable, target: Hashable, weight: Hashable, directed: bool | None
) -> ArcColumns:
    """The arcs of a DataFrame with a row per link. A column that is given as None is found as in a file."""
    if not hasattr(frame, "iloc") or frame.ndim != 2:
        raise InputError(f"expected a DataFrame, not {type(frame).__name__}")
    reading = Reading("graph")
    table = FrameTable(frame, reading)
    source_column, target_column = chosen_ends(table, _by_label(frame, source), _by_label(frame, target))
    weight_column = "weight" if weight is None and "weight" in table.names else _by_label(frame, weight)
    none_chosen = source_column is None and target_column is None and weight_column is None
    if none_chosen and _looks_like_adjacency_matrix(frame):
        taken = "this looks like an adjacency matrix, but each row is read as an arc"
        table.record("layout", guess(taken, "pass a SciPy sparse array"))
    links = read_links(table, source_column, target_column, weight_column, unit_lengths=False, directed=directed)
    return arcs_of_links(links, reading, directed=directed)


def _by_label(frame: "pd.DataFrame", given: Any) -> Column:
    """A column's own label wins over its number."""
    labels = list(frame.columns)
    return labels.index(given) + 1 if given in labels else given


def chosen_ends(table: FrameTable, source: Column = None, target: Column = None) -> tuple[Column, Column]:
    """In a frame, the columns `source` and `target` together win over other usual names."""
    if not {"source", "target"} <= set(table.names):
        return source, target
    return "source" if source is None else source, "target" if target is None else target


def _looks_like_adjacency_matrix(frame: "pd.DataFrame") -> bool:
    labels = list(frame.columns)
    return len(labels) > 1 and list(frame.index) == labels and not np.diag(frame).any()
