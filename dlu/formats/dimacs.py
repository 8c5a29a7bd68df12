"""The formats of the DIMACS and PACE challenges, which begin with a problem line such as `p sp 9 20`."""

from typing import NamedTuple

import numpy as np

from dlu.formats.arc_lines import LineLayout, NumberedArcs, read_arc_lines
from dlu.formats.registry import GRAPH_READERS, PAIR_READERS, PairRows
from dlu.formats.source import Line, Source, shorten
from dlu.model.graph import Graph

UNDIRECTED_COMMENT = "c undirected: each edge is two consecutive arcs"

_COMMENT_MARKS = "ctn"  # SPLIB's title (`t`) and the lines on nodes (`n`) count as comments.
_ARC = LineLayout(tag="a", comment_marks=_COMMENT_MARKS, weighted=True)
_EDGE = LineLayout(tag="e", comment_marks=_COMMENT_MARKS, weighted=False)
_DIRECTED_PROBLEMS = {"sp": _ARC, "min": _ARC._replace(unused=("LOW", "CAPACITY"))}
_UNDIRECTED_PROBLEMS = {
    **dict.fromkeys(("edge", "edges", "col"), _EDGE),
    **dict.fromkeys(("tw", "tdp"), _EDGE._replace(tag="")),
}
_GRAPH_PROBLEMS = _DIRECTED_PROBLEMS | _UNDIRECTED_PROBLEMS
_OTHER_PROBLEMS = {
    "max": "a maximum flow instance, which has no lengths",
    "asn": "an assignment instance",
    "mcf": "a multicommodity flow instance",
}
_QUERY_FIELDS = {"p2p": ["q", "SOURCE", "TARGET"], "ss": ["s", "SOURCE"]}


class _ProblemLine(NamedTuple):
    """The number and the fields of the `p` line, and the first line of data after it."""

    number: int
    fields: list[str]
    first_data: Line


def _problem_line(source: Source) -> _ProblemLine:
    lines = source.lines(comment_marks=_COMMENT_MARKS)
    line = source.next_line(lines)
    fields = line.text.split()
    if not fields or fields[0] != "p":
        cause = f"expected a DIMACS problem line such as 'p sp 9 20', not {shorten(line.text)}"
        raise source.error(line.number, cause)
    return _ProblemLine(line.number, fields, source.next_line(lines))


@GRAPH_READERS.register("dimacs")
def read_graph(source: Source, *, directed: bool | None = None) -> Graph:
    """`p sp NODES ARCS` and `a TAIL HEAD LENGTH` lines; or the problems `min`, `edge`, `tw` and `tdp`."""
    problem = _problem_line(source)
    match problem.fields:
        case ["p", kind, nodes, arc_count] if kind in _GRAPH_PROBLEMS:
            n = source.count(problem.number, nodes, "nodes")
            m = source.count(problem.number, arc_count, "arcs")
        case ["p", "aux", *_]:
            raise source.error(problem.number, "this is a file of pairs, not a graph; are the two files swapped?")
        case ["p", kind, *_] if kind not in _GRAPH_PROBLEMS:
            what = _OTHER_PROBLEMS.get(kind, f"the problem {shorten(kind)}")
            raise source.error(problem.number, f"this is {what}; dlu reads the problems {', '.join(_GRAPH_PROBLEMS)}")
        case _:
            raise source.error(problem.number, f"expected 'p sp NODES ARCS', not {shorten(' '.join(problem.fields))}")
    layout = _GRAPH_PROBLEMS[kind]
    if layout is _EDGE and len(problem.first_data.text.split()) > len(layout.fields):  # The edges have weights.
        layout = layout._replace(weighted=True)
    arcs = read_arc_lines(source, problem.first_data.offset, layout, n, m)
    if kind in _UNDIRECTED_PROBLEMS:
        return Graph(range(1, n + 1), arcs.tails, arcs.heads, arcs.lengths, directed=bool(directed))
    says_undirected = UNDIRECTED_COMMENT in source.text[: problem.first_data.offset]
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
        case ["p", kind, *_] if kind in _GRAPH_PROBLEMS:
            raise source.error(problem.number, "this is a graph, not a file of pairs; are the two files swapped?")
        case _:
            raise source.error(problem.number, "expected 'p aux sp p2p COUNT' or 'p aux sp ss COUNT'")
    expected = _QUERY_FIELDS[kind]
    has_targets = kind == "p2p"
    sources, targets, lines = [], [], []
    for number, text, _ in source.lines(problem.first_data.offset, comment_marks="c"):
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
