"""GML and GEXF, which NetworkX parses, and the edge lists that it writes."""

import ast
import io
import re
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple
from xml.etree import ElementTree

from dlu.base.errors import InputError
from dlu.formats.attributes import DeclaredGraph, Edge, build_graph
from dlu.formats.registry import GRAPH_READERS
from dlu.formats.rows import Row
from dlu.formats.sheet import Sheet
from dlu.formats.source import Line, Source, shorten
from dlu.model.graph import Graph

if TYPE_CHECKING:
    import networkx as nx

_NODE = r"\([^(){}]*\)|[^\s,;{}]+"  # A node is a tuple such as `(0, 1)`, or one word.
_EDGELIST_LINE = re.compile(rf"(?P<tail>{_NODE})[\s,;](?P<head>{_NODE})[\s,;](?P<attributes>\{{.*\}})")
_NUMPY_SCALAR = re.compile(r"np\.\w+\((?P<value>[^()]*)\)")  # such as np.float64(2.5)
_NON_FINITE_VALUE = re.compile(r": (?P<value>-?inf|nan)(?=[,}])")

_GML_MULTIGRAPH_FLAG = re.compile(r"\bmultigraph\s+[01]\b")
_GML_GRAPH_START = re.compile(r"\bgraph\s*\[")
_GML_INFINITY = re.compile(r"(?<=\s)(?P<sign>[+-]?)Inf\b")
# This finds the 1 of 1e-05. It matches strings too, so that nothing inside them is taken for a number.
_GML_WHOLE_MANTISSA = re.compile(r'"[^"]*"|(?<=\s)(?P<mantissa>[+-]?\d+)(?=[eE][+-]?\d+\s)')


class _ListedEdge(NamedTuple):
    line: int
    tail: str
    head: str
    attributes: dict[Hashable, object]


def edgelist_sheet(source: Source) -> Sheet | None:
    """The table of lines such as `1 2 {'weight': 5}`, or None if the first line is of another kind."""
    edges: list[_ListedEdge] = []
    for line in source.lines(comment_marks="#"):
        if not edges and not _EDGELIST_LINE.fullmatch(line.text):
            return None
        edges.append(_listed_edge(source, line))
    source.notes["format"] = "NetworkX edge list"
    if not edges:
        return None
    keys = list(dict.fromkeys(key for edge in edges for key in edge.attributes))
    rows = []
    for edge in edges:
        values = [str(edge.attributes.get(key, "")) for key in keys]
        rows.append(Row(edge.line, [edge.tail, edge.head, *values]))
    names = ["source", "target", *map(str, keys)]
    return Sheet(source, delimiter=" ", header_line=edges[0].line, names=names, rows=rows, decimal=".")


def _listed_edge(source: Source, line: Line) -> _ListedEdge:
    found = _EDGELIST_LINE.fullmatch(line.text)
    attributes = _parse_attributes(found["attributes"]) if found else None
    if found is None or attributes is None:
        raise source.error(line.number, f"expected 'U V {{ATTRIBUTES}}', not {shorten(line.text)}")
    return _ListedEdge(line.number, found["tail"], found["head"], attributes)


def _parse_attributes(text: str) -> dict[Hashable, object] | None:
    """Parse a dict as Python prints it. The result is None if that fails."""
    # NumPy's scalars, `inf` and `nan` are printed in forms that are not literals.
    text = _NUMPY_SCALAR.sub(r"\g<value>", text)
    text = _NON_FINITE_VALUE.sub(r": '\g<value>'", text)
    try:
        return dict(ast.literal_eval(text))
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        return None


@contextmanager
def _parser_errors_reported(source: Source) -> Iterator[None]:
    """Turn any exception into an `InputError`, since NetworkX's parsers raise whatever a broken file leads to."""
    try:
        yield
    except Exception as error:
        raise InputError(f"{source.path}: not valid {source.notes['format'].upper()}: {error!s:.300}") from None


def _as_texts(attributes: dict[Hashable, object]) -> dict[str, str]:
    return {str(key): str(value) for key, value in attributes.items()}


@GRAPH_READERS.register("gml")
def read_gml(
    source: Source, *, weight: str | None = None, directed: bool | None = None, unit_lengths: bool = False
) -> Graph:
    """A node is known by its `label` or `name` if each has its own, and otherwise by its `id`."""
    import networkx as nx

    with _parser_errors_reported(source):
        network = nx.parse_gml(_gml_for_networkx(source.text), label=None)
    labels = _gml_labels(network)
    undirected = not network.is_directed()
    edges = [
        Edge(None, labels[tail], labels[head], both_ways=undirected, attributes=_as_texts(attributes))
        for tail, head, attributes in network.edges(data=True)
    ]
    declared = DeclaredGraph(list(labels.values()), edges, undirected=undirected)
    return build_graph(source, declared, weight=weight, directed=directed, unit_lengths=unit_lengths)


def _gml_for_networkx(text: str) -> str:
    """The GML of other writers, in the stricter form that NetworkX reads."""
    # Few writers announce parallel edges, so every graph is declared a multigraph.
    text = _GML_MULTIGRAPH_FLAG.sub("", text, count=1)
    text = _GML_GRAPH_START.sub("graph [ multigraph 1 ", text, count=1)
    text = _GML_INFINITY.sub(lambda found: f"{found['sign'] or '+'}INF", text)
    # NetworkX would read 1e-05 as the number 1 and a key, so it becomes 1.0e-05.
    text = _GML_WHOLE_MANTISSA.sub(lambda found: f"{found['mantissa']}.0" if found["mantissa"] else found[0], text)
    return text.encode("ascii", "xmlcharrefreplace").decode()


def _gml_labels(network: "nx.Graph") -> dict[Hashable, str]:
    for key in ("label", "name"):
        labels = {node: str(value) for node, value in network.nodes(data=key) if value is not None}
        if len(set(labels.values())) == len(network):
            return labels
    return {node: str(node) for node in network}


@GRAPH_READERS.register("gexf")
def read_gexf(
    source: Source, *, weight: str | None = None, directed: bool | None = None, unit_lengths: bool = False
) -> Graph:
    """A node is known by its `id`. Where only some edges have a `weight`, that of the others is 1."""
    import networkx as nx

    if "<!ENTITY" in source.text:
        raise source.error(source.line_at(source.text.index("<!ENTITY")), "entity declarations are not allowed")
    with _parser_errors_reported(source):
        network = nx.read_gexf(io.BytesIO(_gexf_for_networkx(source.text)))
    defaults = network.graph.get("edge_default", {})
    edges = []
    for tail, head, attributes in network.edges(data=True):
        for name, value in defaults.items():
            attributes.setdefault(name, value)
        attributes.pop("networkx_key", None)
        is_arc = attributes.pop("id").startswith("directed")
        edges.append(Edge(None, str(tail), str(head), both_ways=not is_arc, attributes=_as_texts(attributes)))
    declared = DeclaredGraph([str(node) for node in network], edges, undirected=not network.is_directed())
    return build_graph(source, declared, weight=weight, directed=directed, unit_lengths=unit_lengths)


def _gexf_for_networkx(text: str) -> bytes:
    """The file as a directed graph in GEXF 1.2, which NetworkX reads.

    NetworkX refuses a mix of directions. So each edge becomes an arc whose id starts with the edge's own type.
    """
    root = ElementTree.fromstring(text.replace("gexf.net/1.3", "gexf.net/1.2draft"))
    graph = root.find("{*}graph")
    if graph is None:
        raise ValueError("there is no <graph> element")
    edges = graph.findall(".//{*}edge")
    default_type = graph.get("defaultedgetype", "undirected")
    weighted = any("weight" in edge.attrib for edge in edges)
    for number, edge in enumerate(edges):
        edge_type = edge.attrib.pop("type", default_type)
        edge.set("id", f"{edge_type} {number}")
        if weighted:
            edge.attrib.setdefault("weight", "1")
    graph.set("defaultedgetype", "directed")
    return ElementTree.tostring(root).replace(b'"http://gexf.net/1.2draft', b'"http://www.gexf.net/1.2draft')
