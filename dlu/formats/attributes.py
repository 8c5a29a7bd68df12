"""From declared nodes, and edges with named attributes, to a graph: what GraphML, GML, GEXF and Pajek share."""

from typing import NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.base.errors import InputError
from dlu.base.limits import check_size
from dlu.formats.delimited.cell_text import typed_labels
from dlu.formats.source import Source, is_number
from dlu.model.graph import Graph, graph_of
from dlu.tabular.choices import Basis, Choice, guess
from dlu.tabular.directions import BOTH, FORWARD
from dlu.tabular.length_columns import UNIT_LENGTHS
from dlu.tabular.links import Links, arcs_of_links
from dlu.tabular.numbering import numbered_ends
from dlu.tabular.roles import WEIGHT, find_column, length_choice
from dlu.tabular.spellings import warn_of_spellings

_NEVER_LENGTHS = {"id", "key", "label"}  # Edges with no other attributes than these are unweighted, as a rule.


class Edge(NamedTuple):
    """An edge with its ends by label."""

    line: int
    tail: str
    head: str
    both_ways: bool
    attributes: dict[str, str]


class DeclaredGraph(NamedTuple):
    """What a file declares. `undirected` is said of the whole graph, and matters only if it has no edges."""

    nodes: list[str] | range  # A range is of numbers, among which the ends of the edges are known to be.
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
    attribute = None if unit_lengths else _length_attribute(source, edges, weight)
    lengths = _checked_lengths(source, declared, attribute)
    tails, heads, labels = _labels(source, declared)

    if directed is None and not edges:
        directed = not declared.undirected
    ways = np.array([BOTH if edge.both_ways else FORWARD for edge in edges], int)
    arcs = arcs_of_links(Links(numbered_ends(tails, heads), lengths, lengths, ways), source.reading, directed=directed)
    centroids = labels[declared.is_centroid] if declared.is_centroid else ()
    return graph_of(arcs, labels, centroids=centroids)


def _labels(source: Source, declared: DeclaredGraph) -> list[Array]:
    """Those of the tails, of the heads and of all nodes."""
    ends = [edge.tail for edge in declared.edges], [edge.head for edge in declared.edges]
    if isinstance(declared.nodes, range):
        return [*typed_labels(*ends), np.arange(declared.nodes.start, declared.nodes.stop)]
    tails, heads, labels = typed_labels(*ends, declared.nodes)
    if len(set(labels.tolist())) < len(labels):
        raise source.error(None, "two nodes have the same label")
    warn_of_spellings(labels.tolist(), source.reading)
    return [tails, heads, labels]


def _length_attribute(source: Source, edges: list[Edge], weight: str | None) -> str | None:
    """The name of the attribute that holds the length, or None if the edges are unweighted."""
    names = list(dict.fromkeys(name for edge in edges for name in edge.attributes))
    try:
        index = find_column(names, WEIGHT, weight) if edges else None
    except InputError as error:
        raise source.error(None, str(error)) from None
    if index is not None:
        source.reading.record("length", length_choice(names, index, range(len(names)), chosen=weight))
        return names[index]
    if not _NEVER_LENGTHS.issuperset(names):
        raise source.error(None, f"which of {names} is the length? Choose with the option weight=, or unit_lengths=")
    attribute, choice = _by_labels([edge.attributes.get("label", "") for edge in edges])
    source.reading.record("length", choice)
    return attribute


def _by_labels(labels: list[str]) -> tuple[str | None, Choice]:
    """Programs for drawing show an edge's length as its label."""
    if not any(label.lstrip("+-.")[:1].isdigit() for label in labels):
        return None, Choice(Basis.USUAL, UNIT_LENGTHS)
    remedy = "set weight=label or unit_lengths="
    if all(map(is_number, labels)):
        return "label", guess("each edge's numeric 'label' is taken as its length", remedy, brief="length 'label'")
    return None, guess("not every edge's 'label' is a number, so each length is 1", remedy, brief=UNIT_LENGTHS)


def _checked_lengths(source: Source, declared: DeclaredGraph, attribute: str | None) -> Array:
    """The length of each edge. Its ends are checked in the same pass, so that an error names the first bad edge."""
    nodes = None if isinstance(declared.nodes, range) else set(declared.nodes)
    lengths = np.ones(len(declared.edges))
    for index, edge in enumerate(declared.edges):
        for end in (edge.tail, edge.head):
            if nodes is not None and end not in nodes:
                raise source.error(edge.line, f"node {end!r} is not declared")
        if attribute is None:
            continue
        if attribute not in edge.attributes:
            raise source.error(edge.line, f"the edge {edge.tail} - {edge.head} has no {attribute!r}")
        lengths[index] = source.number(edge.line, edge.attributes[attribute])
    return lengths
