"""GraphML. Read with expat, which knows the line of each element and keeps the edges in file order."""

from xml.parsers import expat

from dlu.formats.attributes import Edge, graph_of_edges
from dlu.formats.registry import GRAPH_READERS
from dlu.formats.source import Source
from dlu.model.graph import Graph

CENTROID = "dlu_centroid"  # a node attribute
_TRUTH = {"true": True, "1": True, "false": False, "0": False}


class _Collector:
    """Gathers nodes, edge attributes and edges from the parser's events."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.nodes: dict[str, dict[str, str]] = {}
        self.node_keys: dict[str, str] = {}
        self.keys: dict[str, str] = {}
        self.defaults: dict[str, str] = {}
        self.edges: list[tuple[int, dict[str, str], dict[str, str]]] = []
        self.directed: bool | None = None
        self._open: list[tuple[str, dict[str, str]]] = []
        self._text: list[str] = []
        self._parser = expat.ParserCreate(namespace_separator=" ")
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self._text.append
        self._parser.EntityDeclHandler = lambda *_: self._refuse("entity declarations are not allowed")
        try:
            self._parser.Parse(source.text, True)
        except expat.ExpatError as error:
            raise source.error(error.lineno, f"broken or truncated XML: {expat.ErrorString(error.code)}") from None

    def _refuse(self, cause: str) -> None:
        raise self.source.error(self._parser.CurrentLineNumber, cause)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(" ")[2]
        self._open.append((tag, attributes))
        self._text.clear()
        for needed in {"node": ["id"], "key": ["id"], "edge": ["source", "target"]}.get(tag, []):
            if needed not in attributes:
                self._refuse(f"<{tag}> lacks the attribute {needed!r}")
        if tag == "hyperedge" or (tag == "graph" and self.directed is not None):
            self._refuse("hyperedges, nested graphs and several graphs in one file are not supported")
        elif tag == "graph":
            self.directed = attributes.get("edgedefault", "").lower() != "undirected"
        elif tag == "key":
            for owner, keys in (("edge", self.keys), ("node", self.node_keys)):
                if attributes.get("for", "all") in (owner, "all"):
                    keys[attributes["id"]] = attributes.get("attr.name", attributes["id"])
        elif tag == "node":
            if attributes["id"] in self.nodes:
                self._refuse(f"node {attributes['id']!r} is declared twice")
            self.nodes[attributes["id"]] = {}
        elif tag == "edge":
            if attributes.get("directed", "1").lower() not in _TRUTH:
                self._refuse(f"directed should be true or false, not {attributes['directed']!r}")
            self.edges.append((self._parser.CurrentLineNumber, attributes, {}))

    def _end(self, name: str) -> None:
        tag, attributes = self._open.pop()
        parent, parent_attributes = self._open[-1] if self._open else ("", {})
        if (parent, tag) == ("edge", "data"):
            self.edges[-1][2][attributes.get("key", "")] = "".join(self._text).strip()
        elif (parent, tag) == ("node", "data"):
            name = self.node_keys.get(attributes.get("key", ""), "")
            self.nodes[parent_attributes["id"]][name] = "".join(self._text).strip()
        elif (parent, tag) == ("key", "default"):
            self.defaults[parent_attributes["id"]] = "".join(self._text).strip()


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
    found = _Collector(source)
    if found.directed is None:
        raise source.error(source.last_line, "there is no <graph> element")
    names = {node: node if labels in (None, "id") else data.get(str(labels)) for node, data in found.nodes.items()}
    for node in (node for node, name in names.items() if name is None):
        raise source.error(None, f"node {node!r} has no attribute {labels!r}")
    numbered = list(found.nodes) == [f"n{number}" for number in range(len(found.nodes))]  # as igraph and yEd do
    if labels is None and numbered and any("name" in data for data in found.nodes.values()):
        source.warn(None, "the nodes are known by their ids; for their attribute 'name' set labels=name, or labels=id")
    # NetworkX writes one key per type, so several keys can share a name.
    defaults = {found.keys[key]: value for key, value in found.defaults.items() if key in found.keys}
    edges = [
        Edge(
            line,
            names.get(edge["source"]) or edge["source"],
            names.get(edge["target"]) or edge["target"],
            not _TRUTH.get(edge.get("directed", "").lower(), found.directed),
            defaults | {found.keys.get(key, key): value for key, value in data.items()},
        )
        for line, edge, data in found.edges
    ]
    centroids = [data.get(CENTROID) == "true" for data in found.nodes.values()]
    options = {"weight": weight, "directed": directed, "unit_lengths": unit_lengths, "centroids": centroids}
    return graph_of_edges(source, list(map(str, names.values())), edges, not found.directed, **options)  # type: ignore[arg-type]
