"""The formats of the 9th DIMACS Implementation Challenge: `.gr`, `.p2p` and `.ss`."""

import numpy as np

from dlu.formats.arc_lines import Layout, read_arc_lines
from dlu.formats.registry import GRAPH_READERS, PAIR_READERS, PairRows
from dlu.formats.source import Source, shorten
from dlu.model.graph import Graph

UNDIRECTED = "c undirected: each edge is two consecutive arcs"
_REMARKS = "ctn"


def _problem_line(source: Source) -> tuple[int, list[str], int]:
    """The number and fields of the `p` line, and the offset of what follows it and its comments.

    SPLIB's title (`t`) and source (`n`) count as comments.
    """
    content = (item for item in source.lines() if not item[1].startswith(tuple(_REMARKS)))
    number, line, _ = next(content, None) or (source.last_line, "", 0)
    if line.split()[:1] != ["p"]:
        raise source.error(number, f"expected a DIMACS problem line such as 'p sp 9 20', not {shorten(line)}")
    return number, line.split(), next(content, (0, "", len(source.text)))[2]


@GRAPH_READERS.register("dimacs")
def read_graph(source: Source, *, directed: bool | None = None) -> Graph:
    """`p sp NODES ARCS`, then `a TAIL HEAD LENGTH` lines."""
    number, fields, start = _problem_line(source)
    if fields[1:2] == ["aux"]:
        raise source.error(number, "this is a file of pairs, not a graph; are the two files swapped?")
    if len(fields) != 4 or fields[1] != "sp":
        raise source.error(number, f"expected 'p sp NODES ARCS', not {shorten(' '.join(fields))}")
    n, m = source.count(number, fields[2], "nodes"), source.count(number, fields[3], "arcs")
    tails, heads, lengths = read_arc_lines(source, start, Layout("a", _REMARKS, True), n, m)
    if not directed and UNDIRECTED in source.text[:start]:
        mirrored = ((tails, heads), (heads, tails), (lengths, lengths))
        if all(np.array_equal(there[0::2], back[1::2]) for there, back in mirrored):
            tails, heads, lengths, directed = tails[0::2], heads[0::2], lengths[0::2], False
    return Graph(range(1, n + 1), tails, heads, lengths, directed=directed is not False)


@PAIR_READERS.register("dimacs")
def read_pairs(source: Source) -> PairRows:
    """`p aux sp p2p COUNT` with `q SOURCE TARGET` lines, or `p aux sp ss COUNT` with `s SOURCE` lines."""
    number, fields, start = _problem_line(source)
    if fields[1:2] == ["sp"]:
        raise source.error(number, "this is a graph, not a file of pairs; are the two files swapped?")
    if len(fields) != 5 or fields[1:4] not in (["aux", "sp", "p2p"], ["aux", "sp", "ss"]):
        raise source.error(number, "expected 'p aux sp p2p COUNT' or 'p aux sp ss COUNT'")
    announced = source.count(number, fields[4], "pairs")
    expected = ["q", "SOURCE", "TARGET"] if fields[3] == "p2p" else ["s", "SOURCE"]
    rows = []
    for number, line, _ in source.lines(start):
        if not line.startswith("c"):
            tag, *nodes = line.split()
            if tag != expected[0] or len(nodes) != len(expected) - 1:
                raise source.error(number, f"expected '{' '.join(expected)}', not {shorten(line)}")
            rows.append([number, *(source.integer(number, node, "a node") for node in nodes)])
    source.expect(len(rows), announced, "queries")
    table = np.array(rows, np.int64).reshape(-1, len(expected))
    return PairRows(table[:, 1], table[:, 2] if len(expected) == 3 else None, table[:, 0])
