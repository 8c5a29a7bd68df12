"""The formats of the 9th DIMACS Implementation Challenge: `.gr`, `.p2p` and `.ss`."""

from typing import NamedTuple

import numpy as np

from dlu.formats.arc_lines import LineLayout, NumberedArcs, read_arc_lines
from dlu.formats.registry import GRAPH_READERS, PAIR_READERS, PairRows
from dlu.formats.source import Source, shorten
from dlu.model.graph import Graph

UNDIRECTED_COMMENT = "c undirected: each edge is two consecutive arcs"

_COMMENT_MARKS = "ctn"  # SPLIB's title (`t`) and source (`n`) count as comments.
_ARC_LINE = LineLayout(tag="a", comment_marks=_COMMENT_MARKS, weighted=True)
_QUERY_FIELDS = {"p2p": ["q", "SOURCE", "TARGET"], "ss": ["s", "SOURCE"]}


class _ProblemLine(NamedTuple):
    """The number and the fields of the `p` line, and the offset of the first line of data after it."""

    number: int
    fields: list[str]
    data_offset: int


def _problem_line(source: Source) -> _ProblemLine:
    lines = source.lines(comment_marks=_COMMENT_MARKS)
    line = source.next_line(lines)
    fields = line.text.split()
    if not fields or fields[0] != "p":
        cause = f"expected a DIMACS problem line such as 'p sp 9 20', not {shorten(line.text)}"
        raise source.error(line.number, cause)
    return _ProblemLine(line.number, fields, source.next_line(lines).offset)


@GRAPH_READERS.register("dimacs")
def read_graph(source: Source, *, directed: bool | None = None) -> Graph:
    """`p sp NODES ARCS`, then `a TAIL HEAD LENGTH` lines."""
    problem = _problem_line(source)
    match problem.fields:
        case ["p", "sp", nodes, arc_count]:
            n = source.count(problem.number, nodes, "nodes")
            m = source.count(problem.number, arc_count, "arcs")
        case ["p", "aux", *_]:
            raise source.error(problem.number, "this is a file of pairs, not a graph; are the two files swapped?")
        case _:
            raise source.error(problem.number, f"expected 'p sp NODES ARCS', not {shorten(' '.join(problem.fields))}")
    arcs = read_arc_lines(source, problem.data_offset, _ARC_LINE, n, m)
    says_undirected = UNDIRECTED_COMMENT in source.text[: problem.data_offset]
    if says_undirected and not directed and _come_in_opposite_pairs(arcs):
        return Graph(range(1, n + 1), arcs.tails[::2], arcs.heads[::2], arcs.lengths[::2], directed=False)
    return Graph(range(1, n + 1), arcs.tails, arcs.heads, arcs.lengths, directed=directed is not False)


def _come_in_opposite_pairs(arcs: NumberedArcs) -> bool:
    """Whether every second arc is the reverse of the one before it."""
    return (
        np.array_equal(arcs.tails[0::2], arcs.heads[1::2])
        and np.array_equal(arcs.heads[0::2], arcs.tails[1::2])
        and np.array_equal(arcs.lengths[0::2], arcs.lengths[1::2])
    )


@PAIR_READERS.register("dimacs")
def read_pairs(source: Source) -> PairRows:
    """`p aux sp p2p COUNT` with `q SOURCE TARGET` lines, or `p aux sp ss COUNT` with `s SOURCE` lines."""
    problem = _problem_line(source)
    match problem.fields:
        case ["p", "aux", "sp", kind, count] if kind in _QUERY_FIELDS:
            announced = source.count(problem.number, count, "pairs")
        case ["p", "sp", *_]:
            raise source.error(problem.number, "this is a graph, not a file of pairs; are the two files swapped?")
        case _:
            raise source.error(problem.number, "expected 'p aux sp p2p COUNT' or 'p aux sp ss COUNT'")
    expected = _QUERY_FIELDS[kind]
    has_targets = kind == "p2p"
    sources, targets, lines = [], [], []
    for number, text, _ in source.lines(problem.data_offset, comment_marks="c"):
        fields = text.split()
        if len(fields) != len(expected) or fields[0] != expected[0]:
            raise source.error(number, f"expected '{' '.join(expected)}', not {shorten(text)}")
        lines.append(number)
        sources.append(source.integer(number, fields[1], "a node"))
        if has_targets:
            targets.append(source.integer(number, fields[2], "a node"))
    source.expect(len(lines), announced, "queries")
    return PairRows(
        sources=np.array(sources, np.int64),
        targets=np.array(targets, np.int64) if has_targets else None,
        lines=np.array(lines, np.int64),
    )
