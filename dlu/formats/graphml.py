"""GraphML. Read with expat, which knows the line of each element and keeps the edges in file order."""

from xml.parsers import expat

from dlu.columns import WEIGHT, find_column
from dlu.errors import InputError
from dlu.formats.registry import GRAPH_READERS, as_typed
from dlu.formats.source import Source
from dlu.graph import Graph, from_columns

CENTROID = "dlu_centroid"  # a node attribute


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
            self.directed = attributes.get("edgedefault") != "undirected"
        elif tag == "key":
            for owner, keys in (("edge", self.keys), ("node", self.node_keys)):
                if attributes.get("for", "all") in (owner, "all"):
                    keys[attributes["id"]] = attributes.get("attr.name", attributes["id"])
        elif tag == "node":
            if attributes["id"] in self.nodes:
                self._refuse(f"node {attributes['id']!r} is declared twice")
            self.nodes[attributes["id"]] = {}
        elif tag == "edge":
            if attributes.get("directed") == ("false" if self.directed else "true"):
                self._refuse("directed and undirected edges cannot be mixed")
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
def read_graph(source: Source, *, weight: str | None = None, directed: bool | None = None) -> Graph:
    """Lengths come from the edge attribute with a usual name; without attributes each is 1."""
    found = _Collector(source)
    if found.directed is None:
        raise source.error(source.last_line, "there is no <graph> element")
    # NetworkX writes one key per type, so several keys can share a name.
    names = list(dict.fromkeys(found.keys.values()))
    try:
        column = find_column(names, WEIGHT, weight)
    except InputError as error:
        raise InputError(f"{source.path}: {error}") from None
    if column is None and any(data for _, _, data in found.edges):
        raise InputError(f"{source.path}: which of {names} is the length? Choose with the option weight=")
    keys = [key for key, name in found.keys.items() if column is not None and name == names[column]]
    lengths = []
    for line, edge, data in found.edges:
        for end in (edge["source"], edge["target"]):
            if end not in found.nodes:
                raise source.error(line, f"node {end!r} is not declared")
        values = [given[key] for given in (data, found.defaults) for key in keys if key in given]
        if keys and not values:
            raise source.error(line, f"this edge has no {found.keys[keys[0]]!r}")
        lengths.append(source.number(line, values[0]) if keys else 1.0)
    ends = ([edge[side] for _, edge, _ in found.edges] for side in ("source", "target"))
    tails, heads, nodes = as_typed(*ends, list(found.nodes))
    centroids = nodes[[data.get(CENTROID) == "true" for data in found.nodes.values()]]
    directed = found.directed if directed is None else directed
    return from_columns(tails, heads, lengths, nodes, directed=directed, centroids=centroids)
