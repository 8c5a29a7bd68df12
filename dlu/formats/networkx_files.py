"""GML and GEXF, which NetworkX parses, and the edge lists that it writes."""

import ast
import io
import re
from collections.abc import Callable
from typing import Any
from xml.etree import ElementTree

from dlu.base.errors import InputError
from dlu.formats.attributes import Edge, graph_of_edges
from dlu.formats.registry import GRAPH_READERS
from dlu.formats.source import Source, shorten
from dlu.formats.spreadsheet import Sheet
from dlu.model.graph import Graph

_NODE = r"(\([^(){}]*\)|[^\s,;{}]+)"
_EDGELIST_LINE = re.compile(rf"{_NODE}[\s,;]{_NODE}[\s,;](\{{.*\}})")


def edgelist_sheet(source: Source) -> Sheet | None:
    """The table of lines such as `1 2 {'weight': 5}`, if that is what the file has."""
    edges: list[tuple[int, str, str, dict[Any, Any]]] = []
    for number, line, _ in source.lines():
        if line.startswith("#"):
            continue
        found = _EDGELIST_LINE.fullmatch(line)
        if not found and not edges:
            return None
        try:
            bare = re.sub(r"np\.\w+\(([^()]*)\)", r"\1", found[3] if found else "")
            data = dict(ast.literal_eval(re.sub(r": (-?inf|nan)(?=[,}])", r": '\1'", bare)))
        except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
            raise source.error(number, f"expected 'U V {{ATTRIBUTES}}', not {shorten(line)}") from None
        assert found is not None
        edges.append((number, found[1], found[2], data))
    names = list(dict.fromkeys(key for *_, data in edges for key in data))
    rows = [(number, [u, v, *(str(data.get(name, "")) for name in names)]) for number, u, v, data in edges]
    source.notes["format"] = "NetworkX edge list"
    return Sheet(source, " ", edges[0][0], ["source", "target", *map(str, names)], rows, ".") if edges else None


def _parsed(source: Source, parse: Callable[[Any], Any]) -> Any:
    import networkx

    try:
        return parse(networkx)
    except InputError:
        raise
    except Exception as error:  # its parsers raise whatever a broken file leads them to
        raise InputError(f"{source.path}: not valid {source.notes['format'].upper()}: {error!s:.300}") from None


def _graph(source: Source, network: Any, labels: dict[Any, str], both: Callable[[Any], bool], **options: Any) -> Graph:
    edges = [
        Edge(None, labels[u], labels[v], both(data), {str(key): str(value) for key, value in data.items()})
        for u, v, data in network.edges(data=True)
    ]
    return graph_of_edges(source, list(labels.values()), edges, not network.is_directed(), **options)


@GRAPH_READERS.register("gml")
def read_gml(
    source: Source, *, weight: str | None = None, directed: bool | None = None, unit_lengths: bool = False
) -> Graph:
    """A node is known by its `label` or `name` if each has its own, and otherwise by its `id`."""
    text = re.sub(r"\bmultigraph\s+[01]\b", "", source.text, count=1)
    text = re.sub(r"\bgraph\s*\[", "graph [ multigraph 1 ", text, count=1)  # few writers announce parallel edges
    text = re.sub(r"(?<=\s)([+-]?)Inf\b", lambda found: f"{found[1] or '+'}INF", text)
    # NetworkX would read 1e-05 as the number 1 and a key.
    text = re.sub(r'"[^"]*"|(?<=\s)([+-]?\d+)(?=[eE][+-]?\d+\s)', lambda m: f"{m[1]}.0" if m[1] else m[0], text)
    network = _parsed(source, lambda nx: nx.parse_gml(text.encode("ascii", "xmlcharrefreplace").decode(), label=None))
    labels = {node: str(node) for node in network}
    for key in ("name", "label"):
        named = {node: str(value) for node, value in network.nodes(data=key) if value is not None}
        labels = named if len(set(named.values())) == len(network) else labels
    options = {"weight": weight, "directed": directed, "unit_lengths": unit_lengths}
    return _graph(source, network, labels, lambda _: not network.is_directed(), **options)


@GRAPH_READERS.register("gexf")
def read_gexf(
    source: Source, *, weight: str | None = None, directed: bool | None = None, unit_lengths: bool = False
) -> Graph:
    """A node is known by its `id`. Where only some edges have a `weight`, that of the others is 1."""
    if (entity := source.text.find("<!ENTITY")) >= 0:
        raise source.error(source.line_at(entity), "entity declarations are not allowed")

    def parse(nx: Any) -> Any:
        """NetworkX refuses a mix of directions, so each edge is read as an arc whose id says which it is."""
        root = ElementTree.fromstring(re.sub(r"gexf\.net/1\.3", "gexf.net/1.2draft", source.text))
        graph = root.find("{*}graph")
        assert graph is not None, "there is no <graph> element"
        edges, usual = graph.findall(".//{*}edge"), graph.get("defaultedgetype", "undirected")
        weighted = any("weight" in edge.attrib for edge in edges)
        for number, edge in enumerate(edges):
            edge.set("id", f"{edge.attrib.pop('type', usual)} {number}")
            edge.attrib |= {"weight": edge.get("weight", "1")} if weighted else {}
        graph.set("defaultedgetype", "directed")
        text = ElementTree.tostring(root).replace(b'"http://gexf.net/1.2draft', b'"http://www.gexf.net/1.2draft')
        return nx.read_gexf(io.BytesIO(text))

    network = _parsed(source, parse)
    defaults = network.graph.get("edge_default", {})
    for *_, data in network.edges(data=True):
        data.update(defaults | data)
        data.pop("networkx_key", None)
    options = {"weight": weight, "directed": directed, "unit_lengths": unit_lengths}
    labels = {node: str(node) for node in network}
    return _graph(source, network, labels, lambda data: not data.pop("id").startswith("directed"), **options)
