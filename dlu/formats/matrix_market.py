"""Matrix Market coordinate files as adjacency matrices."""

from dlu.formats.arc_lines import Layout, read_arc_lines
from dlu.formats.registry import GRAPH_READERS
from dlu.formats.source import Source, shorten
from dlu.graph import Graph

_BANNER = (
    ("%%matrixmarket",),
    ("matrix",),
    ("coordinate",),
    ("real", "double", "integer", "pattern"),
    ("general", "symmetric"),
)


@GRAPH_READERS.register("matrix-market")
def read_graph(source: Source, *, directed: bool | None = None) -> Graph:
    """Each entry is an arc, a zero too; a symmetric matrix is an undirected graph."""
    lines = source.lines()
    number, banner, _ = next(lines)
    words = banner.lower().split()
    if len(words) != len(_BANNER) or any(w not in valid for w, valid in zip(words, _BANNER, strict=True)):
        wanted = "%%MatrixMarket matrix coordinate real|integer|pattern general|symmetric"
        raise source.error(number, f"expected '{wanted}', not {shorten(' '.join(words[1:] or words))}")
    content = (item for item in lines if not item[1].startswith("%"))
    number, line, _ = next(content, None) or (source.last_line, "", 0)
    sizes = line.split()
    if len(sizes) != 3 or sizes[0] != sizes[1]:
        raise source.error(number, f"expected the size of a square matrix, 'N N ENTRIES', not {shorten(line)}")
    n, m = source.count(number, sizes[0], "nodes"), source.count(number, sizes[2], "arcs")
    if directed and words[4] == "symmetric":
        raise source.error(1, "a symmetric matrix is an undirected graph; leave out directed=")
    start = next(content, (0, "", len(source.text)))[2]
    arcs = read_arc_lines(source, start, Layout("", "%", words[3] != "pattern"), n, m)
    return Graph(range(1, n + 1), *arcs, directed=directed is not False and words[4] == "general")
