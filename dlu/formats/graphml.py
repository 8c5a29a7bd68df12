"""GraphML."""

from typing import ClassVar, NamedTuple

from dlu.formats.attributes import DeclaredGraph, Edge, build_graph
from dlu.formats.registry import GRAPH_READERS
from dlu.formats.source import Source
from dlu.formats.xml_events import Element, XmlReader
from dlu.model.graph import Graph
from dlu.tabular.choices import guess

CENTROID_ATTRIBUTE = "dlu_centroid"

_TRUTH_VALUES = {"true": True, "1": True, "false": False, "0": False}


class _EdgeElement(NamedTuple):
    """An edge with its ends by id and its data by key. `directed` is None unless the edge itself says it."""

    line: int
    source: str
    target: str
    directed: bool | None
    data: dict[str, str]


class _Document(XmlReader):
    """The nodes and edges of a file.

    A `<key>` declares an attribute, with an id and a name. Each `<data>` gives a value for the key with that id.
    """

    required: ClassVar = {"node": ["id"], "key": ["id"], "edge": ["source", "target"]}

    def __init__(self, source: Source) -> None:
        self.nodes: dict[str, dict[str, str]] = {}  # Each node's id leads to its data by name.
        self.edges: list[_EdgeElement] = []
        self.node_key_names: dict[str, str] = {}
        self.edge_key_names: dict[str, str] = {}
        self.key_defaults: dict[str, str] = {}
        self.directed: bool | None = None  # It stays None until <graph> is met.
        self.parse(source)

    def start(self, element: Element, parent: Element) -> None:
        tag, attributes, line = element
        is_second_graph = tag == "graph" and self.directed is not None
        if tag == "hyperedge" or is_second_graph:
            self.refuse("hyperedges, nested graphs and several graphs in one file are not supported")
        elif tag == "graph":
            self.directed = attributes.get("edgedefault", "").lower() != "undirected"
        elif tag == "key":
            self._add_key(attributes)
        elif tag == "node":
            self._add_node(attributes["id"])
        elif tag == "edge":
            self._add_edge(attributes, line)

    def _add_key(self, attributes: dict[str, str]) -> None:
        key = attributes["id"]
        name = attributes.get("attr.name", key)
        domain = attributes.get("for", "all")
        if domain in ("edge", "all"):
            self.edge_key_names[key] = name
        if domain in ("node", "all"):
            self.node_key_names[key] = name

    def _add_node(self, node: str) -> None:
        if node in self.nodes:
            self.refuse(f"node {node!r} is declared twice")
        self.nodes[node] = {}

    def _add_edge(self, attributes: dict[str, str], line: int) -> None:
        directed = None
        if "directed" in attributes:
            directed = _TRUTH_VALUES.get(attributes["directed"].lower())
            if directed is None:
                self.refuse(f"directed should be true or false, not {attributes['directed']!r}")
        self.edges.append(_EdgeElement(line, attributes["source"], attributes["target"], directed, data={}))

    def end(self, element: Element, parent: Element, text: str) -> None:
        key = element.attributes.get("key", "")
        match parent.tag, element.tag:
            case "edge", "data":
                self.edges[-1].data[key] = text
            case "node", "data":
                node_data = self.nodes[parent.attributes["id"]]
                node_data[self.node_key_names.get(key, "")] = text
            case "key", "default":
                self.key_defaults[parent.attributes["id"]] = text


@GRAPH_READERS.register("graphml")
def read_graph(
    source: Source,
    *,
    weight: str | None = None,
    directed: bool | None = None,
    unit_lengths: bool = False,
    labels: str | None = None,
) -> Graph:
    """A node is known by its id, or by the attribute that `labels` names."""
    document = _Document(source)
    if document.directed is None:
        raise source.error(source.last_line, "there is no <graph> element")
    if labels is None and _has_names_behind_serial_ids(document):
        remedy = "for their attribute 'name' set labels=name, or labels=id"
        source.reading.record("labels", guess("the nodes are known by their ids", remedy))
    label_of = _labels_by_id(source, document, labels)
    declared = DeclaredGraph(
        nodes=list(label_of.values()),
        edges=_edges(document, label_of),
        undirected=not document.directed,
        is_centroid=[data.get(CENTROID_ATTRIBUTE) == "true" for data in document.nodes.values()],
    )
    return build_graph(source, declared, weight=weight, directed=directed, unit_lengths=unit_lengths)


def _has_names_behind_serial_ids(document: _Document) -> bool:
    """igraph and yEd call the nodes n0, n1 and so on, whatever names the user gave them."""
    serial_ids = [f"n{number}" for number in range(len(document.nodes))]
    return list(document.nodes) == serial_ids and any("name" in data for data in document.nodes.values())


def _labels_by_id(source: Source, document: _Document, attribute: str | None) -> dict[str, str]:
    if attribute is None or attribute == "id":
        return {node: node for node in document.nodes}
    for node, data in document.nodes.items():
        if attribute not in data:
            raise source.error(None, f"node {node!r} has no attribute {attribute!r}")
    return {node: data[attribute] for node, data in document.nodes.items()}


def _edges(document: _Document, label_of: dict[str, str]) -> list[Edge]:
    # NetworkX writes one key per type, so several keys can share a name. Defaults therefore go by name.
    names = document.edge_key_names
    defaults = {names[key]: value for key, value in document.key_defaults.items() if key in names}
    edges = []
    for element in document.edges:
        directed = document.directed if element.directed is None else element.directed
        own_attributes = {names.get(key, key): value for key, value in element.data.items()}
        tail = label_of.get(element.source) or element.source
        head = label_of.get(element.target) or element.target
        edges.append(Edge(element.line, tail, head, both_ways=not directed, attributes=defaults | own_attributes))
    return edges
