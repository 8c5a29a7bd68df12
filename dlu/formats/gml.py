"""GML: nested lists of keys and values, such as `edge [ source 1 target 2 weight 0.5 ]`.

NetworkX's reader will not do. It loses the order of the edges, and refuses numbers as other programs write them.
"""

import html
import re
from collections.abc import Iterator
from typing import NamedTuple

from dlu.base.errors import InputError
from dlu.formats.attributes import DeclaredGraph, Edge, build_graph
from dlu.formats.registry import GRAPH_READERS
from dlu.formats.source import Source, shorten
from dlu.model.graph import Graph

_TOKEN = re.compile(
    r"""
      \#.*          # a comment
    | "[^"]*"?      # a string, which may run over several lines, and lacks its end if the file is cut
    | [\[\]\n]
    | [^\s\[\]"]+   # a key or a number
    """,
    re.VERBOSE,
)
_KEY = re.compile(r"[^\W\d]\w*")
_ENTITY = re.compile(r"&#?\w+;")
_LINE_BREAK = re.compile(r"\s*\n\s*")
_WHOLE_NUMBER = re.compile(r"[+-]?[0-9]{1,18}")


class _Item(NamedTuple):
    line: int
    key: str
    value: "str | list[_Item]"


@GRAPH_READERS.register("gml")
def read_graph(
    source: Source, *, weight: str | None = None, directed: bool | None = None, unit_lengths: bool = False
) -> Graph:
    """A node is known by its `label` or `name` if each has its own, and otherwise by its `id`."""
    graphs = _lists(source, _parse(source), "graph")
    if len(graphs) != 1:
        raise _invalid(source, source.last_line, f"it should hold one 'graph [ ... ]', not {len(graphs)}")
    [(_, items)] = graphs
    undirected = not any(item.key == "directed" and item.value not in ("0", "") for item in items)

    nodes: dict[str, dict[str, str]] = {}
    for line, fields in _lists(source, items, "node"):
        attributes = _attributes(fields)
        node = _take_id(source, line, attributes, "id")
        if node in nodes:
            raise source.error(line, f"node {node!r} is declared twice")
        nodes[node] = attributes
    label_of = _labels(nodes)

    edges = []
    for line, fields in _lists(source, items, "edge"):
        attributes = _attributes(fields)
        tail, head = (_take_id(source, line, attributes, key) for key in ("source", "target"))
        for end in (tail, head):
            if end not in nodes:
                raise source.error(line, f"node {end!r} is not declared")
        own_direction = attributes.pop("directed", None)  # Gephi states it for each edge.
        both_ways = undirected if own_direction is None else own_direction == "0"
        edges.append(Edge(line, label_of[tail], label_of[head], both_ways, attributes))
    declared = DeclaredGraph(list(label_of.values()), edges, undirected=undirected)
    return build_graph(source, declared, weight=weight, directed=directed, unit_lengths=unit_lengths)


def _tokens(text: str) -> Iterator[tuple[int, str]]:
    """Each with its line, and without the comments."""
    line = 1
    for found in _TOKEN.finditer(text):
        token = found[0]
        if token[0] not in "#\n":
            yield line, token
        line += token.count("\n")


def _parse(source: Source) -> list[_Item]:
    open_lists: list[list[_Item]] = [[]]
    tokens = _tokens(source.text)
    for line, key in tokens:
        if key == "]" and len(open_lists) > 1:
            open_lists.pop()
            continue
        if not _KEY.fullmatch(key):
            raise _invalid(source, line, f"expected a key, not {shorten(key)}")
        _, token = next(tokens, (line, "]"))
        if token == "]" or token.count('"') == 1:
            raise _invalid(source, line, f"{key} has no whole value; the file may be truncated")
        value: str | list[_Item] = [] if token == "[" else _text_of(token)
        open_lists[-1].append(_Item(line, key, value))
        if isinstance(value, list):
            open_lists.append(value)
    if len(open_lists) > 1:
        raise _invalid(source, source.last_line, "a '[' is never closed; the file may be truncated")
    return open_lists[0]


def _text_of(token: str) -> str:
    if not token.startswith('"'):
        return token
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), _LINE_BREAK.sub(" ", token[1:-1]))


def _lists(source: Source, items: list[_Item], key: str) -> list[tuple[int, list[_Item]]]:
    """The line and the items of each list under this key."""
    found = []
    for item in items:
        if item.key == key:
            if isinstance(item.value, str):
                raise _invalid(source, item.line, f"expected '{key} [', not {key} {shorten(item.value)}")
            found.append((item.line, item.value))
    return found


def _attributes(fields: list[_Item]) -> dict[str, str]:
    """Inner lists, such as `graphics`, are left out. A key that is repeated gets a value that is no number."""
    attributes: dict[str, str] = {}
    for _, key, value in fields:
        if isinstance(value, str):
            attributes[key] = f"{attributes[key]}; {value}" if key in attributes else value
    return attributes


def _take_id(source: Source, line: int, attributes: dict[str, str], key: str) -> str:
    if key not in attributes:
        raise _invalid(source, line, f"this list has no {key!r}")
    text = attributes.pop(key)
    return str(int(text)) if _WHOLE_NUMBER.fullmatch(text) else text


def _labels(nodes: dict[str, dict[str, str]]) -> dict[str, str]:
    for key in ("label", "name"):
        labels = {node: attributes[key] for node, attributes in nodes.items() if key in attributes}
        if len(set(labels.values())) == len(nodes):
            return labels
    return {node: node for node in nodes}


def _invalid(source: Source, line: int, cause: str) -> InputError:
    return source.error(line, f"not valid GML: {cause}")
