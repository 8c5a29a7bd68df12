"""METIS graphs: `NODES EDGES [FORMAT [WEIGHTS]]`, then line i lists the neighbours of node i."""

import re
from itertools import dropwhile
from typing import NamedTuple

import numpy as np

from dlu.base.errors import InputError
from dlu.formats.arc_lines import NumberedArcs
from dlu.formats.registry import GRAPH_READERS
from dlu.formats.source import Source, shorten
from dlu.model.graph import Graph

_HEADER = re.compile(
    r"""
    (?P<nodes> \d{1,18} ) \s+ (?P<edges> \d{1,18} )
    (?: \s+ (?P<format> [01]{1,3} )         # whether there are sizes of nodes, weights of nodes, and lengths
        (?: \s+ (?P<weights> \d{1,4} ) )?   # how many weights each node has
    )?
    """,
    re.VERBOSE,
)
_SPARE_LINES = 4  # This allows for the header and for a few blank lines at the end.


class _Line(NamedTuple):
    number: int
    text: str


class _Header(NamedTuple):
    """The sizes, and the form of a node's line: `node_fields` numbers on the node itself precede its neighbours."""

    nodes: int
    edges: int
    node_fields: int
    has_lengths: bool


def is_metis(source: Source) -> bool:
    """Whether the text is a sound METIS graph, which a list of edges is only by a rare chance."""
    first_line = source.next_line(source.lines(comment_marks="%"))
    header = _HEADER.fullmatch(first_line.text)
    if not header or int(header["edges"]) == 0:
        return False
    # Counting lines is cheap, and spares most lists of edges an attempt to read them.
    line_count = source.text.count("\n") + 1
    most_comments = source.text.count("%")
    n = int(header["nodes"])
    if line_count < n or line_count > n + most_comments + _SPARE_LINES:
        return False
    try:
        read_graph(source)
    except InputError:
        return False
    return True


@GRAPH_READERS.register("metis")
def read_graph(source: Source, *, directed: bool | None = None) -> Graph:
    """An undirected graph, whose edges are listed from both ends. Weights of nodes are passed over."""
    header_line, *node_lines = _lines_from_header(source)
    header = _read_header(source, header_line)
    arcs = _read_neighbours(source, header, node_lines)
    source.expect(len(arcs.tails), 2 * header.edges, "ends of edges")
    _require_symmetry(source, arcs, node_lines)
    nodes = range(1, header.nodes + 1)
    if directed:
        return Graph(nodes, arcs.tails, arcs.heads, arcs.lengths, directed=True)
    upward = arcs.tails <= arcs.heads
    return Graph(nodes, arcs.tails[upward], arcs.heads[upward], arcs.lengths[upward], directed=False)


def _lines_from_header(source: Source) -> list[_Line]:
    """The lines that are no comments. Below the header blank ones are kept, as they are nodes without neighbours."""
    numbered = (_Line(number, text.strip()) for number, text in enumerate(source.text.split("\n"), start=1))
    lines = [line for line in numbered if not line.text.startswith("%")]
    from_header = list(dropwhile(lambda line: not line.text, lines))
    # If nothing is left, a blank line takes the blame for the missing header.
    return from_header or lines or [_Line(1, "")]


def _read_header(source: Source, line: _Line) -> _Header:
    header = _HEADER.fullmatch(line.text)
    if not header:
        cause = f"expected 'NODES EDGES [FORMAT]' of METIS, not {shorten(line.text)}; see format="
        raise source.error(line.number, cause)
    has_size, has_weights, has_lengths = (digit == "1" for digit in (header["format"] or "").zfill(3))
    node_fields = 1 if has_size else 0
    if has_weights:
        node_fields += int(header["weights"] or 1)
    return _Header(
        nodes=source.count(line.number, header["nodes"], "nodes"),
        edges=source.count(line.number, header["edges"], "arcs"),
        node_fields=node_fields,
        has_lengths=has_lengths,
    )


def _read_neighbours(source: Source, header: _Header, node_lines: list[_Line]) -> NumberedArcs:
    """An arc from each node to each of its neighbours, with nodes numbered from 0."""
    fields_per_neighbour = 2 if header.has_lengths else 1
    tails, heads, lengths = [], [], []
    for node, line in enumerate(node_lines):
        fields = line.text.split()[header.node_fields :]
        is_surplus = node >= header.nodes and line.text != ""
        if is_surplus or len(fields) % fields_per_neighbour != 0:
            cause = f"{shorten(line.text)} does not fit the sizes and the format on the first line"
            raise source.error(line.number, cause)
        for place in range(0, len(fields), fields_per_neighbour):
            neighbour = source.node(line.number, fields[place], header.nodes)
            tails.append(node)
            heads.append(neighbour - 1)
            lengths.append(source.number(line.number, fields[place + 1]) if header.has_lengths else 1.0)
    return NumberedArcs(np.array(tails, np.int64), np.array(heads, np.int64), np.array(lengths))


def _require_symmetry(source: Source, arcs: NumberedArcs, node_lines: list[_Line]) -> None:
    """If each edge is listed from both ends, the arcs in sorted order equal the reversed arcs in sorted order."""
    tails, heads, lengths = arcs
    by_tail = np.lexsort((lengths, heads, tails))
    by_head = np.lexsort((lengths, tails, heads))
    differs = tails[by_tail] != heads[by_head]
    differs |= heads[by_tail] != tails[by_head]
    differs |= lengths[by_tail] != lengths[by_head]
    if differs.any():
        first_arc = by_tail[differs][0]
        raise source.error(node_lines[tails[first_arc]].number, "an edge is not listed alike from both its ends")
