"""Pajek's `.net` files. NetworkX's reader takes every section for the kind of the first, so this one is ours."""

import re

from dlu.formats.attributes import Edge, graph_of_edges
from dlu.formats.registry import GRAPH_READERS
from dlu.formats.source import Source, is_number, shorten
from dlu.model.graph import Graph

_SECTIONS = ("*network", "*vertices", "*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")


@GRAPH_READERS.register("pajek")
def read_graph(source: Source, *, directed: bool | None = None) -> Graph:
    """`*Vertices N` and their labels; then `*Arcs`, `*Edges`, their `list` forms, or `*Matrix`."""
    labels: list[str] = []
    links: list[tuple[int, int, int, bool, str]] = []
    section, row = "", 0

    def node(line: int, token: str) -> int:
        if not 1 <= (number := source.integer(line, token, "a vertex")) <= len(labels):
            raise source.error(line, f"vertex {token} is outside 1..{len(labels)}")
        return number - 1

    for line, text, _ in source.lines():
        words = [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|(\S+)', text)]
        if text.startswith("%"):
            continue
        if text.startswith("*"):
            section, row = words[0].lower(), 0
            if section not in _SECTIONS or (section == "*vertices" and (labels or len(words) < 2)):
                raise source.error(line, f"expected one network, with {', '.join(_SECTIONS[1:])}; not {shorten(text)}")
            if section == "*vertices":
                labels = [str(number + 1) for number in range(source.count(line, words[1], "nodes"))]
        elif section == "*vertices":
            labels[node(line, words[0])] = words[min(1, len(words) - 1)]
        elif section.endswith("list"):
            links += [(line, node(line, words[0]), node(line, end), "edges" in section, "1") for end in words[1:]]
        elif section == "*matrix" and len(words) == len(labels) > row:
            links += [(line, row, to, False, cell) for to, cell in enumerate(words) if source.number(line, cell)]
            row += 1
        elif section in ("*arcs", "*edges") and len(words) > 1:
            length = words[2] if len(words) > 2 and (is_number(words[2]) or not words[2].isalpha()) else "1"
            links.append((line, node(line, words[0]), node(line, words[1]), section == "*edges", length))
        else:
            raise source.error(line, f"{shorten(text)} does not fit the section {section or '*Vertices'}")
    edges = [Edge(line, labels[u], labels[v], both, {"weight": length}) for line, u, v, both, length in links]
    return graph_of_edges(
        source, labels, edges, section == "*edges", weight=None, directed=directed, unit_lengths=False
    )
