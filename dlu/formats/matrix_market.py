"""Matrix Market files as adjacency matrices."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.formats.arc_lines import LineLayout, NumberedArcs, read_arc_lines
from dlu.formats.delimited.matrices import Matrix, graph_of_matrix
from dlu.formats.registry import GRAPH_READERS
from dlu.formats.source import Line, Source, shorten
from dlu.model.convert import duplicate_entries_warning
from dlu.model.graph import Graph
from dlu.tabular.choices import guess

_FORMATS = ("coordinate", "array")
_FIELDS = ("real", "double", "integer", "unsigned-integer", "pattern")
_SYMMETRIES = ("general", "symmetric", "skew-symmetric")


class _Banner(NamedTuple):
    """What the first line says: how the entries are stored, their type, and which of them are implied."""

    format: str
    field: str
    symmetry: str


@GRAPH_READERS.register("matrix-market")
def read_graph(source: Source, *, directed: bool | None = None) -> Graph:
    """Each stored entry is an arc, a zero too; a symmetric matrix is an undirected graph."""
    all_lines = source.lines()
    banner = _banner(source, next(all_lines))
    lines = (line for line in all_lines if not line.text.startswith("%"))
    size_line = source.next_line(lines)
    sizes = size_line.text.split()
    match banner.format, sizes:
        case "array", [rows, columns] if rows == columns:
            n = source.count(size_line.number, rows, "nodes")
            matrix = _read_array(source, lines, n, banner.symmetry)
            return graph_of_matrix(matrix, source.reading, directed=directed)
        case "coordinate", [rows, columns, entries] if rows == columns:
            n = source.count(size_line.number, rows, "nodes")
            m = source.count(size_line.number, entries, "arcs")
            arcs = _read_coordinates(source, source.next_line(lines).offset, banner, n, m)
            if directed is None:
                directed = banner.symmetry != "symmetric"
            return Graph(range(1, n + 1), arcs.tails, arcs.heads, arcs.lengths, directed=directed)
        case "array", [_, "2" | "3"]:
            raise source.error(size_line.number, "this array is not square; it may hold the coordinates of the nodes")
    cause = f"expected the size of a square matrix, 'N N ENTRIES', not {shorten(size_line.text)}"
    raise source.error(size_line.number, cause)


def _banner(source: Source, line: Line) -> _Banner:
    words = line.text.lstrip("%").lower().split()
    match words:
        case ["matrixmarket", "matrix", format, field, symmetry]:
            if format in _FORMATS and field in _FIELDS and symmetry in _SYMMETRIES:
                return _Banner(format, field, symmetry)
    expected = "%%MatrixMarket matrix coordinate|array real|integer|pattern general|symmetric"
    found = " ".join(words[1:] or words)
    raise source.error(line.number, f"expected '{expected}', not {shorten(found)}")


def _read_coordinates(source: Source, start: int, banner: _Banner, n: int, m: int) -> NumberedArcs:
    layout = LineLayout(tag="", comment_marks="%", weighted=banner.field != "pattern")
    arcs = read_arc_lines(source, start, layout, n, m)
    if cause := duplicate_entries_warning(arcs.tails, arcs.heads):
        source.reading.record("duplicates", guess(cause, "SciPy sums them, so add them up if that is meant"))
    if banner.symmetry != "skew-symmetric":
        return arcs
    return NumberedArcs(
        tails=np.concatenate([arcs.tails, arcs.heads]),
        heads=np.concatenate([arcs.heads, arcs.tails]),
        lengths=np.concatenate([arcs.lengths, -arcs.lengths]),
    )


def _read_array(source: Source, lines: Iterator[Line], n: int, symmetry: str) -> Matrix:
    """The entries run down the columns."""
    entries = [source.number(line.number, token) for line in lines for token in line.text.split()]
    if symmetry == "general":
        source.expect(len(entries), n * n, "entries")
        values: Array = np.reshape(entries, (n, n)).T
    else:
        values = _from_lower_triangle(source, entries, n, skew=symmetry == "skew-symmetric")
    labels = np.arange(1, n + 1)
    places = np.arange(n * n).reshape(n, n).T
    if symmetry != "general":  # The entries that are only implied follow those that are stored.
        places = np.where(np.tri(n, dtype=bool), places, n * n + places.T)
    return Matrix(labels, labels, values, lines=np.empty(0), places=places)


def _from_lower_triangle(source: Source, entries: list[float], n: int, *, skew: bool) -> Array:
    """The whole matrix. A symmetric one is stored from the diagonal down, and a skew-symmetric one from below it."""
    first_diagonal = 1 if skew else 0
    side = n - first_diagonal
    source.expect(len(entries), side * (side + 1) // 2, "entries")
    # The lower triangle by columns is the upper triangle by rows, transposed.
    columns, rows = np.triu_indices(n, first_diagonal)
    values = np.zeros((n, n))
    values[columns, rows] = np.negative(entries) if skew else entries
    values[rows, columns] = entries
    return values
