"""Writing graphs."""

import bz2
import gzip
import lzma
import warnings
from collections.abc import Callable, Iterator
from itertools import pairwise
from os import PathLike
from pathlib import Path
from typing import Any
from xml.sax.saxutils import quoteattr

import numpy as np

from dlu.base import atomic
from dlu.base.arrays import Array
from dlu.base.errors import InputError, unknown
from dlu.formats.detection import format_of, suffix_of
from dlu.formats.dimacs import UNDIRECTED_COMMENT
from dlu.formats.graphml import CENTROID_ATTRIBUTE
from dlu.model.convert import as_graph
from dlu.model.graph import Graph, GraphLike, structure_of

_OPENERS: dict[str, Callable[..., Any]] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}


def write_graph(graph: GraphLike, path: str | PathLike[str], format: str | None = None) -> None:
    """Write a graph as DIMACS, CSV, Matrix Market, METIS or PACE, replacing the file if it exists.

    The file numbers the nodes from 1, in the order of `graph.nodes`, and keeps no labels. The first three formats list
    the arcs in their input order. They keep no centroids, and a warning says so if there are any.

    METIS and PACE are for tools that find an order. They say only which nodes are neighbours, without directions or
    lengths. `read_order` takes the order that METIS's `ndmetis` then writes.

    Parameters
    ----------
    graph : Graph, NetworkX graph, SciPy sparse array or edge DataFrame
        The network to write.
    path : path
        It is compressed if it ends in `.gz`, `.bz2` or `.xz`.
    format : {"dimacs", "csv", "matrix-market", "metis", "pace"}, optional
        By default the name tells: `.gr` is DIMACS, and the others are `.csv`, `.mtx` and `.graph`.

    Raises
    ------
    InputError
        If the format is unknown, or the file cannot be written.

    Examples
    --------
    >>> import dlu, pathlib
    >>> graph = dlu.Graph.from_arcs([("a", "b", 4), ("b", "c", 1.5)])
    >>> dlu.write_graph(graph, "small.gr")
    >>> dlu.read_graph("small.gr").arcs
    [(1, 2, 4.0), (2, 3, 1.5)]
    >>> dlu.write_graph(graph, "small.graph")
    >>> pathlib.Path("small.graph").read_text().splitlines()
    ['3 2', '2', '1 3', '2']
    """
    graph = as_graph(graph)
    path = Path(path)
    format = _checked_format(path, format)
    if graph.centroids and format not in _OF_STRUCTURE:
        warnings.warn(f"{path}: this format has no centroids, so paths in it may pass through them", stacklevel=2)
    opener = _OPENERS.get(path.suffix.lower(), open)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic.replacing(path) as draft, opener(draft, "wt") as file:
            file.writelines(f"{line}\n" for line in _LINES[format](graph))
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def _checked_format(path: Path, format: str | None) -> str:
    if format is None:
        format = "metis" if suffix_of(path.name) == ".graph" else format_of(path)
    elif not isinstance(format, str) or format not in _LINES:
        raise InputError(f"{path}: {unknown('format', format, _LINES)}")
    if format not in _LINES or path.suffix.lower() == ".zip":
        raise InputError(f"{path}: the name should end in .gr, .csv, .mtx or .graph, perhaps followed by .gz")
    return str(format)


def _arc_lines(template: str, tails: Array, heads: Array, lengths: Array) -> Iterator[str]:
    """A line per arc, with its ends numbered from 1."""
    written_lengths = (repr(length).removesuffix(".0") for length in lengths.tolist())
    return map(template.format, (tails + 1).tolist(), (heads + 1).tolist(), written_lengths)


def _dimacs(graph: Graph) -> Iterator[str]:
    tails, heads, lengths = graph.tails, graph.heads, graph.weights
    if not graph.directed:
        yield UNDIRECTED_COMMENT
        tails, heads = np.column_stack([tails, heads]).ravel(), np.column_stack([heads, tails]).ravel()
        lengths = np.repeat(lengths, 2)
    yield f"p sp {graph.n} {len(tails)}"
    yield from _arc_lines("a {} {} {}", tails, heads, lengths)


def _matrix_market(graph: Graph) -> Iterator[str]:
    yield f"%%MatrixMarket matrix coordinate real {'general' if graph.directed else 'symmetric'}"
    yield f"{graph.n} {graph.n} {graph.m}"
    rows, columns = graph.tails, graph.heads
    if not graph.directed:  # A symmetric matrix is stored as its lower triangle.
        rows = np.maximum(graph.tails, graph.heads)
        columns = np.minimum(graph.tails, graph.heads)
    yield from _arc_lines("{} {} {}", rows, columns, graph.weights)


def _csv(graph: Graph) -> Iterator[str]:
    if not graph.directed:
        yield "# undirected"
    has_isolated_nodes = len(np.union1d(graph.tails, graph.heads)) < graph.n
    if has_isolated_nodes:
        yield f"# nodes: 1..{graph.n}"
    yield "source,target,weight"
    yield from _arc_lines("{},{},{}", graph.tails, graph.heads, graph.weights)


def _metis(graph: Graph) -> Iterator[str]:
    structure = structure_of(graph)
    yield f"{structure.n} {structure.m // 2}"
    neighbours = (structure.heads + 1).tolist()
    for start, stop in pairwise(structure.offsets.tolist()):
        yield " ".join(map(str, neighbours[start:stop]))


def _pace(graph: Graph) -> Iterator[str]:
    """As in the challenges on treewidth."""
    structure = structure_of(graph)
    yield f"p tw {structure.n} {structure.m // 2}"
    upward = structure.tails < structure.heads
    yield from map("{} {}".format, (structure.tails[upward] + 1).tolist(), (structure.heads[upward] + 1).tolist())


_OF_STRUCTURE = {"metis": _metis, "pace": _pace}
_LINES = {"dimacs": _dimacs, "matrix-market": _matrix_market, "csv": _csv, **_OF_STRUCTURE}


def write_graphml(graph: Graph, path: Path) -> None:
    """Write GraphML, the one format that keeps the labels (as text), the order of the nodes and the centroids."""
    ids = [quoteattr(str(node)) for node in graph.nodes]
    centroids = set(graph.centroids)
    edge_default = "directed" if graph.directed else "undirected"
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
        f'<key id="c" for="node" attr.name="{CENTROID_ATTRIBUTE}" attr.type="boolean"/>',
        '<key id="w" for="edge" attr.name="weight" attr.type="double"/>',
        f'<graph edgedefault="{edge_default}">',
    ]
    for node, node_id in zip(graph.nodes, ids, strict=True):
        data = '<data key="c">true</data>' if node in centroids else ""
        lines.append(f"<node id={node_id}>{data}</node>")
    for tail, head, length in zip(graph.tails.tolist(), graph.heads.tolist(), graph.weights.tolist(), strict=True):
        lines.append(f'<edge source={ids[tail]} target={ids[head]}><data key="w">{length!r}</data></edge>')
    lines.append("</graph></graphml>\n")
    atomic.write(path, "\n".join(lines))
