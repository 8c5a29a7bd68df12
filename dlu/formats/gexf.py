"""GEXF, the format of Gephi."""

from typing import ClassVar

from dlu.formats.attributes import DeclaredGraph, Edge, build_graph
from dlu.formats.registry import GRAPH_READERS
from dlu.formats.source import Source
from dlu.formats.xml_events import Element, XmlReader
from dlu.model.graph import Graph

_RUNS_BOTH_WAYS = {"directed": False, "undirected": True, "mutual": True}
_OWN_ATTRIBUTES = ("weight", "label")  # An <edge> may have these itself.


class _Document(XmlReader):
    """The nodes and edges of a file.

    An `<attribute>` declares one, with an id and a title. Each `<attvalue>` gives a value for the one with that id.
    """

    required: ClassVar = {"node": ["id"], "edge": ["source", "target"], "attribute": ["id"], "attvalue": ["value"]}

    def __init__(self, source: Source) -> None:
        self.nodes: list[str] = []
        self.edges: list[Edge] = []
        self.defaults: dict[str, str] = {}  # of the edges' attributes, by title
        self.edge_type: str | None = None  # It stays None until <graph> is met.
        self.has_own_weights = False
        self._titles: dict[str, str] = {}  # of the edges' attributes, by id
        self._declaring_for_edges = False
        self._values: dict[str, str] | None = None  # of the open <edge>
        self.parse(source)

    def start(self, element: Element, parent: Element) -> None:
        attributes = element.attributes
        match element.tag:
            case "graph":
                self.edge_type = attributes.get("defaultedgetype", "undirected")
            case "attributes":
                self._declaring_for_edges = attributes.get("class") == "edge"
            case "attribute" if self._declaring_for_edges:
                self._titles[attributes["id"]] = attributes.get("title", attributes["id"])
            case "edge":
                self._values = {}
            case "attvalue" if self._values is not None:
                key = attributes.get("for", attributes.get("id", ""))
                title = self._titles.get(key, key)
                earlier = self._values.get(title)  # A value that changes with time has several, and is no number.
                self._values[title] = attributes["value"] if earlier is None else f"{earlier}; {attributes['value']}"

    def end(self, element: Element, parent: Element, text: str) -> None:
        match parent.tag, element.tag:
            case _, "node":
                self.nodes.append(element.attributes["id"])
            case _, "edge":
                self._add_edge(element)
            case "attribute", "default" if self._declaring_for_edges:
                self.defaults[self._titles[parent.attributes["id"]]] = text

    def _add_edge(self, element: Element) -> None:
        _, attributes, line = element
        edge_type = attributes.get("type", self.edge_type or "")
        both_ways = _RUNS_BOTH_WAYS.get(edge_type.lower())
        if both_ways is None:
            self.refuse(f"an edge's type should be one of {', '.join(_RUNS_BOTH_WAYS)}, not {edge_type!r}")
        own = {name: attributes[name].strip() for name in _OWN_ATTRIBUTES if name in attributes}
        self.has_own_weights |= "weight" in own
        self.edges.append(Edge(line, attributes["source"], attributes["target"], both_ways, (self._values or {}) | own))
        self._values = None


@GRAPH_READERS.register("gexf")
def read_graph(
    source: Source, *, weight: str | None = None, directed: bool | None = None, unit_lengths: bool = False
) -> Graph:
    """A node is known by its `id`. Where only some edges have a `weight`, that of the others is 1."""
    document = _Document(source)
    if document.edge_type is None:
        raise source.error(source.last_line, "there is no <graph> element")
    defaults = ({"weight": "1"} if document.has_own_weights else {}) | document.defaults
    edges = [edge._replace(attributes=defaults | edge.attributes) for edge in document.edges]
    ends = [end for edge in edges for end in (edge.tail, edge.head)]  # Gephi adds a node that is not declared.
    nodes = list(dict.fromkeys(document.nodes + ends))
    declared = DeclaredGraph(nodes, edges, undirected=document.edge_type != "directed")
    return build_graph(source, declared, weight=weight, directed=directed, unit_lengths=unit_lengths)
