"""Pajek's `.net` files. NetworkX's reader will not do, because it takes every section for the kind of the first."""

import re
from collections import Counter

from dlu.base.errors import InputError
from dlu.base.limits import check_size
from dlu.formats.attributes import DeclaredGraph, Edge, build_graph
from dlu.formats.registry import GRAPH_READERS
from dlu.formats.source import Line, Source, is_number, shorten
from dlu.model.graph import Graph
from dlu.tabular.choices import guess

_SECTIONS = ("*vertices", "*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")
_TITLE = "*network"
_BYTES_PER_LABEL = 500  # as text, in the sets and dicts that check it
# Within quotes, \" is a quotation mark. A label may also end in a backslash.
_WORD = re.compile(r'"(?P<quoted>(?:\\"|[^"])*(?="(?!\S))|[^"]*)"|(?P<bare>\S+)')
_QUOTATION_MARK = re.compile(r'\\"|&#34;|&quot;')


@GRAPH_READERS.register("pajek")
def read_graph(source: Source, *, directed: bool | None = None) -> Graph:
    """`*Vertices N` and their labels; then `*Arcs`, `*Edges`, their `list` forms, or `*Matrix`."""
    reader = _Reader(source)
    for line in source.lines(comment_marks="%"):
        reader.read(line)
    nodes, edges = reader.nodes(), reader.edges
    if isinstance(nodes, list):
        edges = [edge._replace(tail=nodes[int(edge.tail) - 1], head=nodes[int(edge.head) - 1]) for edge in edges]
    declared = DeclaredGraph(nodes, edges, undirected=reader.section == "*edges")
    return build_graph(source, declared, directed=directed)


class _Reader:
    """Gathers labels and edges line by line. Vertices are numbered from 1 in the file, and from 0 here."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self._n = 0
        self._labels: dict[int, str] = {}  # of the vertices that are not known by their numbers
        self.edges: list[Edge] = []  # with the numbers that the file gives their ends
        self.section = ""
        self._matrix_row = 0

    def nodes(self) -> list[str] | range:
        if not self._labels:
            return range(1, self._n + 1)
        check_size(str(self.source.path), nodes=self._n, bytes_per_item=_BYTES_PER_LABEL)
        labels = [self._label(vertex) for vertex in range(self._n)]
        [(label, count)] = Counter(labels).most_common(1)
        if count == 1:
            return labels
        taken = f"{count:,} vertices have the label {shorten(label)}, so the nodes are the numbers of the vertices"
        self.source.reading.record("labels", guess(taken, "to use the labels, make them distinct"))
        return range(1, self._n + 1)

    def read(self, line: Line) -> None:
        words = [_QUOTATION_MARK.sub('"', quoted) or bare for quoted, bare in _WORD.findall(line.text)]
        if line.text.startswith("*"):
            self._start_section(line, words)
        elif self.section == "*vertices":
            self._read_label(line.number, words)
        elif self.section in ("*arcs", "*edges") and len(words) > 1:
            self._read_link(line.number, words)
        elif self.section in ("*arcslist", "*edgeslist"):
            self._read_neighbours(line.number, words)
        elif self.section == "*matrix" and self._fits_matrix(words):
            self._read_matrix_row(line.number, words)
        else:
            cause = f"{shorten(line.text)} does not fit the section {self.section or '*Vertices'}"
            raise self.source.error(line.number, cause)

    def _start_section(self, line: Line, words: list[str]) -> None:
        keyword, *arguments = words
        self.section = keyword.lower()
        self._matrix_row = 0
        if self.section not in (_TITLE, *_SECTIONS):
            raise self._unexpected_section(line)
        if self.section == "*vertices":
            if self._n or not arguments:
                raise self._unexpected_section(line)
            self._n = self.source.count(line.number, arguments[0], "nodes")

    def _unexpected_section(self, line: Line) -> InputError:
        cause = f"expected one network, with {', '.join(_SECTIONS)}; not {shorten(line.text)}"
        return self.source.error(line.number, cause)

    def _read_label(self, line: int, words: list[str]) -> None:
        """`VERTEX [LABEL ...]`."""
        vertex, *rest = words
        index = self._vertex(line, vertex)
        label = rest[0] if rest else vertex
        if label != self._label(index):
            self._labels[index] = label

    def _read_link(self, line: int, words: list[str]) -> None:
        """`TAIL HEAD [LENGTH] ...`. A word of letters in place of the length starts the options for drawing."""
        tail, head, *rest = words
        length = "1"
        if rest and (is_number(rest[0]) or not rest[0].isalpha()):
            length = rest[0]
        self._add_edge(line, self._vertex(line, tail), self._vertex(line, head), length)

    def _read_neighbours(self, line: int, words: list[str]) -> None:
        """`TAIL HEAD HEAD ...`."""
        tail, *heads = words
        for head in heads:
            self._add_edge(line, self._vertex(line, tail), self._vertex(line, head), length="1")

    def _fits_matrix(self, words: list[str]) -> bool:
        return len(words) == self._n and self._matrix_row < self._n

    def _read_matrix_row(self, line: int, words: list[str]) -> None:
        for head, entry in enumerate(words):
            if self.source.number(line, entry) != 0:
                self._add_edge(line, self._matrix_row, head, length=entry)
        self._matrix_row += 1

    def _add_edge(self, line: int, tail: int, head: int, length: str) -> None:
        both_ways = self.section in ("*edges", "*edgeslist")
        self.edges.append(Edge(line, str(tail + 1), str(head + 1), both_ways, {"weight": length}))

    def _label(self, vertex: int) -> str:
        return self._labels.get(vertex, str(vertex + 1))

    def _vertex(self, line: int, token: str) -> int:
        return self.source.node(line, token, self._n, noun="vertex") - 1
