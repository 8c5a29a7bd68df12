"""From declared nodes, and edges with named attributes, to a graph: what GraphML, GML, GEXF and Pajek share."""

from typing import NamedTuple

import numpy as np

from dlu.base.errors import InputError
from dlu.base.limits import check_size
from dlu.formats.registry import as_typed
from dlu.formats.source import Source
from dlu.model.graph import Graph, graph_of
from dlu.tabular.columns import WEIGHT, find_column
from dlu.tabular.links import BOTH, FORWARD, Links, arcs_of_links
from dlu.tabular.table import warn_of_spellings


class Edge(NamedTuple):
    line: int | None
    source: str
    target: str
    both_ways: bool
    data: dict[str, str]


def graph_of_edges(
    source: Source,
    nodes: list[str],
    edges: list[Edge],
    undirected: bool,
    *,
    weight: str | None,
    directed: bool | None,
    unit_lengths: bool,
    centroids: list[bool] | None = None,
) -> Graph:
    """Lengths come from the attribute with a usual name; without attributes each is 1.

    `undirected` is what the file says of the graph as a whole, which matters only if it has no edges.
    """
    check_size(str(source.path), nodes=len(nodes), arcs=len(edges))
    names = list(dict.fromkeys(name for edge in edges for name in edge.data))
    try:
        column = None if unit_lengths or not edges else find_column(names, WEIGHT, weight)
    except InputError as error:
        raise source.error(None, str(error)) from None
    if column is None and not unit_lengths and set(names) - {"id", "key", "label"}:
        raise source.error(None, f"which of {names} is the length? Choose with the option weight=, or unit_lengths=")
    source.notes["columns"] = "each length 1" if column is None else f"length {names[column]!r}"
    lengths, declared = np.ones(len(edges)), set(nodes)
    for at, edge in enumerate(edges):
        for end in {edge.source, edge.target} - declared:
            raise source.error(edge.line, f"node {end!r} is not declared")
        if column is not None:
            if names[column] not in edge.data:
                raise source.error(edge.line, f"the edge {edge.source} - {edge.target} has no {names[column]!r}")
            lengths[at] = source.number(edge.line, edge.data[names[column]])
    tails, heads, labels = as_typed([edge.source for edge in edges], [edge.target for edge in edges], nodes)
    if len(set(labels.tolist())) < len(labels):
        raise source.error(None, "two nodes have the same label")
    warn_of_spellings(labels.tolist(), lambda cause: source.warn(None, cause))
    links = Links(
        tails, heads, lengths, lengths, np.array([BOTH if edge.both_ways else FORWARD for edge in edges], int)
    )
    directed = not undirected if directed is None and not edges else directed
    return graph_of(
        arcs_of_links(links, directed, source.notes), labels, centroids=labels[centroids] if centroids else ()
    )
