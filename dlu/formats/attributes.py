"""From declared nodes, and edges with named attributes, to a graph: what GraphML, GML, GEXF and Pajek share."""

from typing import NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.base.errors import InputError
from dlu.base.limits import check_size
from dlu.formats.cells import typed_labels
from dlu.formats.source import Source
from dlu.model.graph import Graph, graph_of
from dlu.tabular.directions import BOTH, FORWARD
from dlu.tabular.links import Links, arcs_of_links
from dlu.tabular.roles import WEIGHT, find_column
from dlu.tabular.spellings import warn_of_spellings

_NEVER_LENGTHS = {"id", "key", "label"}  # Edges with no other attributes than these are plainly unweighted.


class Edge(NamedTuple):
    """An edge with its ends by label, and with its line if the parser tells it."""

    line: int | None
    tail: str
    head: str
    both_ways: bool
    attributes: dict[str, str]


class DeclaredGraph(NamedTuple):
    """What a file declares. `undirected` is said of the whole graph, and matters only if it has no edges."""

    nodes: list[str]
    edges: list[Edge]
    undirected: bool
    is_centroid: list[bool] | None = None


def build_graph(
    source: Source,
    declared: DeclaredGraph,
    *,
    directed: bool | None,
    weight: str | None = None,
    unit_lengths: bool = False,
) -> Graph:
    """The keywords are the user's options. By default the length is the attribute with a usual name, or else 1."""
    edges = declared.edges
    check_size(str(source.path), nodes=len(declared.nodes), arcs=len(edges))
    attribute = None if unit_lengths or not edges else _length_attribute(source, edges, weight)
    source.notes["columns"] = "each length 1" if attribute is None else f"length {attribute!r}"
    lengths = _checked_lengths(source, declared, attribute)

    tails, heads, labels = typed_labels([edge.tail for edge in edges], [edge.head for edge in edges], declared.nodes)
    if len(set(labels.tolist())) < len(labels):
        raise source.error(None, "two nodes have the same label")
    warn_of_spellings(labels.tolist(), lambda cause: source.warn(None, cause))

    if directed is None and not edges:
        directed = not declared.undirected
    ways = np.array([BOTH if edge.both_ways else FORWARD for edge in edges], int)
    arcs = arcs_of_links(Links(tails, heads, lengths, lengths, ways), source.notes, directed=directed)
    centroids = labels[declared.is_centroid] if declared.is_centroid else ()
    return graph_of(arcs, labels, centroids=centroids)


def _length_attribute(source: Source, edges: list[Edge], weight: str | None) -> str | None:
    """The name of the attribute that holds the length, or None if the edges are unweighted."""
    names = list(dict.fromkeys(name for edge in edges for name in edge.attributes))
    try:
        index = find_column(names, WEIGHT, weight)
    except InputError as error:
        raise source.error(None, str(error)) from None
    if index is not None:
        return names[index]
    if not _NEVER_LENGTHS.issuperset(names):
        raise source.error(None, f"which of {names} is the length? Choose with the option weight=, or unit_lengths=")
    return None


def _checked_lengths(source: Source, declared: DeclaredGraph, attribute: str | None) -> Array:
    """The length of each edge. Its ends are checked in the same pass, so that an error names the first bad edge."""
    nodes = set(declared.nodes)
    lengths = np.ones(len(declared.edges))
    for index, edge in enumerate(declared.edges):
        for end in (edge.tail, edge.head):
            if end not in nodes:
                raise source.error(edge.line, f"node {end!r} is not declared")
        if attribute is None:
            continue
        if attribute not in edge.attributes:
            raise source.error(edge.line, f"the edge {edge.tail} - {edge.head} has no {attribute!r}")
        lengths[index] = source.number(edge.line, edge.attributes[attribute])
    return lengths
