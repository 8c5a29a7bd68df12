"""Matrix Market files as adjacency matrices."""

import numpy as np

from dlu.formats.arc_lines import Layout, read_arc_lines
from dlu.formats.matrices import Matrix, graph_of_matrix
from dlu.formats.registry import GRAPH_READERS
from dlu.formats.source import Source, shorten
from dlu.model.convert import repeats
from dlu.model.graph import Graph

_BANNER = (
    ("matrixmarket",),
    ("matrix",),
    ("coordinate", "array"),
    ("real", "double", "integer", "unsigned-integer", "pattern"),
    ("general", "symmetric", "skew-symmetric"),
)


@GRAPH_READERS.register("matrix-market")
def read_graph(source: Source, *, directed: bool | None = None) -> Graph:
    """Each stored entry is an arc, a zero too; a symmetric matrix is an undirected graph."""
    lines = source.lines()
    number, banner, _ = next(lines)
    words = banner.lstrip("%").lower().split()
    if len(words) != len(_BANNER) or any(w not in valid for w, valid in zip(words, _BANNER, strict=True)):
        wanted = "%%MatrixMarket matrix coordinate|array real|integer|pattern general|symmetric"
        raise source.error(number, f"expected '{wanted}', not {shorten(' '.join(words[1:] or words))}")
    content = (item for item in lines if not item[1].startswith("%"))
    number, line, _ = next(content, None) or (source.last_line, "", 0)
    sizes, symmetry, is_array = line.split(), words[4], words[2] == "array"
    if len(sizes) != 3 - is_array or sizes[0] != sizes[1]:
        raise source.error(number, f"expected the size of a square matrix, 'N N ENTRIES', not {shorten(line)}")
    n = source.count(number, sizes[0], "nodes")
    if is_array:
        values = [source.number(at, token) for at, text, _ in content for token in text.split()]
        return graph_of_matrix(_array(source, n, symmetry, values), directed, lambda cause: source.warn(None, cause))
    m, start = source.count(number, sizes[2], "arcs"), next(content, (0, "", len(source.text)))[2]
    tails, heads, lengths = read_arc_lines(source, start, Layout("", "%", words[3] != "pattern"), n, m)
    if cause := repeats(tails, heads):
        source.warn(None, cause)
    if symmetry == "skew-symmetric":
        tails, heads, lengths = np.r_[tails, heads], np.r_[heads, tails], np.r_[lengths, -lengths]
    return Graph(
        range(1, n + 1), tails, heads, lengths, directed=symmetry != "symmetric" if directed is None else directed
    )


def _array(source: Source, n: int, symmetry: str, values: list[float]) -> Matrix:
    """The values run down the columns, and only from the diagonal on if the matrix is symmetric."""
    skew = symmetry == "skew-symmetric"
    source.expect(len(values), n * n if symmetry == "general" else n * (n + 1 - 2 * skew) // 2, "entries")
    if symmetry == "general":
        full = np.reshape(values, (n, n)).T
    else:
        full, (columns, rows) = np.zeros((n, n)), np.triu_indices(n, int(skew))
        full[columns, rows] = np.negative(values) if skew else values
        full[rows, columns] = values
    return Matrix(np.arange(1, n + 1), np.arange(1, n + 1), full, np.empty(0))
