"""The planar and grid instances of multicommodity flow, each of which holds a graph and its pairs.

A file opens with the numbers of nodes, arcs and commodities. A line for each arc follows, and then one for each
commodity. Nodes count from 1.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dlu.formats.registry import GRAPH_READERS, PAIR_READERS, PairRows
from dlu.formats.source import Line, Source, is_whole_number, shorten
from dlu.model.graph import Graph

_ARC = ("TAIL", "HEAD", "COST", "CAPACITY")
_COMMODITY = ("ORIGIN", "DESTINATION", "DEMAND")
_SIZES = 3
_COMMENT_MARKS = "#%"


class _Instance(NamedTuple):
    graph: Graph
    commodities: PairRows


def is_multicommodity(source: Source) -> bool:
    """Whether the text is such an instance, whole or damaged. A list of edges may open with three sizes too."""
    lines = source.lines(comment_marks=_COMMENT_MARKS)
    sizes = _size_fields(lines)
    if len(sizes) != _SIZES or not all(map(is_whole_number, sizes)):
        return False
    if len(source.next_line(lines).text.split()) != len(_ARC):
        return False
    rows = 1 + sum(1 for _ in lines)
    _, arcs, commodities = map(int, sizes)
    if commodities and rows == arcs + commodities:
        return True
    first_line = next(source.lines(comment_marks=_COMMENT_MARKS))
    could_list_edges = any(int(size) in (rows, rows / 2) for size in sizes)  # each may be listed both ways
    return first_line.text == sizes[0] and not could_list_edges


def _size_fields(lines: Iterator[Line]) -> list[str]:
    """The fields of as many lines as hold the sizes, which may have a line each or share one."""
    fields: list[str] = []
    for line in lines:
        fields += line.text.split()
        if len(fields) >= _SIZES:
            break
    return fields


@GRAPH_READERS.register("multicommodity")
def read_graph(source: Source, *, directed: bool | None = None) -> Graph:
    """The arcs, with their costs as lengths and their `capacity` among the columns."""
    return _read(source, directed=directed is not False).graph


@PAIR_READERS.register("multicommodity")
def read_pairs(source: Source) -> PairRows:
    """The commodities, with their demand."""
    return _read(source, directed=True).commodities


def _read(source: Source, *, directed: bool) -> _Instance:
    lines = source.lines(comment_marks=_COMMENT_MARKS)
    sizes = _size_fields(lines)
    if len(sizes) != _SIZES:
        raise source.error(1, "expected the numbers of nodes, arcs and commodities")
    n = source.count(1, sizes[0], "nodes")
    m = source.count(1, sizes[1], "arcs")
    k = source.count(1, sizes[2], "pairs")
    rows = list(lines)
    arcs = [_arc(source, line, n) for line in rows[:m]]
    source.expect(len(arcs), m, "arcs")
    commodities = [_commodity(source, line, n) for line in rows[m:]]
    source.expect(len(commodities), k, "commodities")

    tails, heads, costs, capacities = np.array(arcs).reshape(m, len(_ARC)).T.copy()
    origins, destinations, demand = np.array(commodities).reshape(k, len(_COMMODITY)).T.copy()
    ends = tails.astype(np.int64) - 1, heads.astype(np.int64) - 1
    graph = Graph(range(1, n + 1), *ends, costs, directed=directed, columns={"capacity": capacities})
    line_numbers = np.array([line.number for line in rows[m:]], np.int64)
    return _Instance(graph, PairRows(origins.astype(np.int64), destinations.astype(np.int64), line_numbers, demand))


def _fields(source: Source, line: Line, expected: tuple[str, ...]) -> list[str]:
    fields = line.text.split()
    if len(fields) != len(expected):
        hint = "the file may be truncated" if line.number == source.last_line else "are the file's sizes right?"
        cause = f"a multicommodity flow instance has '{' '.join(expected)}' here, not {shorten(line.text)}"
        raise source.error(line.number, f"{cause}; {hint}")
    return fields


def _arc(source: Source, line: Line, n: int) -> tuple[int, int, float, float]:
    tail, head, cost, capacity = _fields(source, line, _ARC)
    return (
        source.node(line.number, tail, n),
        source.node(line.number, head, n),
        source.number(line.number, cost, "cost"),
        _amount(source, line, capacity, "capacity"),
    )


def _commodity(source: Source, line: Line, n: int) -> tuple[int, int, float]:
    origin, destination, token = _fields(source, line, _COMMODITY)
    demand = _amount(source, line, token, "demand")
    if demand == math.inf:
        raise source.error(line.number, f"the demand cannot be {token}")
    return source.node(line.number, origin, n), source.node(line.number, destination, n), demand


def _amount(source: Source, line: Line, token: str, what: str) -> float:
    amount = source.number(line.number, token, what)
    if amount < 0:
        raise source.error(line.number, f"the {what} cannot be {token}")
    return amount
