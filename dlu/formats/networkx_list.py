"""The edge lists that NetworkX writes, with a dict of attributes on each line."""

import ast
import re
from collections.abc import Hashable
from typing import NamedTuple

from dlu.formats.delimited.rows import Row, Rows
from dlu.formats.delimited.text_table import TextTable
from dlu.formats.source import Line, Source, shorten
from dlu.tabular.choices import Basis, Choice

_NODE = r"\([^(){}]*\)|[^\s,;{}]+"  # A node is a tuple such as `(0, 1)`, or one word.
_EDGELIST_LINE = re.compile(rf"(?P<tail>{_NODE})[\s,;](?P<head>{_NODE})[\s,;](?P<attributes>\{{.*\}})")
_NUMPY_SCALAR = re.compile(r"np\.\w+\((?P<value>[^()]*)\)")  # such as np.float64(2.5)
_NON_FINITE_VALUE = re.compile(r": (?P<value>-?inf|nan)(?=[,}])")


class _ListedEdge(NamedTuple):
    line: int
    tail: str
    head: str
    attributes: dict[Hashable, object]


def edgelist_table(source: Source) -> TextTable | None:
    """The table of lines such as `1 2 {'weight': 5}`, or None if the first line is of another kind."""
    edges: list[_ListedEdge] = []
    for line in source.lines(comment_marks="#"):
        if not edges and not _EDGELIST_LINE.fullmatch(line.text):
            return None
        edges.append(_listed_edge(source, line))
    if not edges:
        return None
    source.reading.record("format", Choice(Basis.USUAL, "NetworkX edge list"))
    keys = list(dict.fromkeys(key for edge in edges for key in edge.attributes))
    rows = []
    for edge in edges:
        values = [str(edge.attributes.get(key, "")) for key in keys]
        rows.append(Row(edge.line, [edge.tail, edge.head, *values]))
    names = ["source", "target", *map(str, keys)]
    return TextTable(source, delimiter=" ", header_line=edges[0].line, names=names, rows=Rows(rows), decimal=".")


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
