"""Writing graphs."""

import bz2
import gzip
import lzma
import warnings
from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple
from xml.sax.saxutils import quoteattr

import numpy as np

from dlu.base import atomic
from dlu.base.arrays import Array
from dlu.base.errors import InputError
from dlu.formats.detection import format_of
from dlu.formats.dimacs import UNDIRECTED_COMMENT
from dlu.formats.graphml import CENTROID_ATTRIBUTE
from dlu.model.convert import as_graph
from dlu.model.graph import Graph, GraphLike

_OPENERS: dict[str, Callable[..., Any]] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}


class _Listing(NamedTuple):
    """A file to be written: its first lines, and then a line per arc from `template`. Nodes count from 0 here."""

    first_lines: list[str]
    template: str
    tails: Array
    heads: Array
    lengths: Array


def write_graph(graph: GraphLike, path: str | PathLike[str]) -> None:
    """Write a graph as DIMACS, CSV or Matrix Market, replacing the file if it exists.

    The file numbers the nodes from 1, in the order of `graph.nodes`, and lists the arcs in their input order.
    It keeps no labels and no centroids; a warning says so if there are centroids.

    Parameters
    ----------
    graph : Graph, NetworkX graph, SciPy sparse array or edge DataFrame
    path : path
        It ends in `.gr`, `.csv` or `.mtx`, perhaps followed by `.gz`, `.bz2` or `.xz`.

    Raises
    ------
    InputError
        If the name is of no such format, or the file cannot be written.

    Examples
    --------
    >>> import dlu
    >>> dlu.write_graph(dlu.Graph.from_arcs([("a", "b", 4), ("b", "c", 1.5)]), "small.gr")
    >>> dlu.read_graph("small.gr").arcs
    [(1, 2, 4.0), (2, 3, 1.5)]
    """
    graph = as_graph(graph)
    path = Path(path)
    suffix = path.suffix.lower()
    format = format_of(path)
    if format not in _LISTINGS or suffix == ".zip":
        raise InputError(f"{path}: the name should end in .gr, .csv or .mtx, perhaps followed by .gz")
    if graph.centroids:
        warnings.warn(f"{path}: this format has no centroids, so paths in it may pass through them", stacklevel=2)
    listing = _LISTINGS[format](graph)
    tails = (listing.tails + 1).tolist()
    heads = (listing.heads + 1).tolist()
    lengths = (repr(length).removesuffix(".0") for length in listing.lengths.tolist())
    opener = _OPENERS.get(suffix, open)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic.replacing(path) as draft, opener(draft, "wt") as file:
            file.write("\n".join(listing.first_lines) + "\n")
            file.writelines(map(listing.template.format, tails, heads, lengths))
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def _dimacs(graph: Graph) -> _Listing:
    template = "a {} {} {}\n"
    if graph.directed:
        return _Listing([f"p sp {graph.n} {graph.m}"], template, graph.tails, graph.heads, graph.weights)
    return _Listing(
        [UNDIRECTED_COMMENT, f"p sp {graph.n} {2 * graph.m}"],
        template,
        tails=np.column_stack([graph.tails, graph.heads]).ravel(),
        heads=np.column_stack([graph.heads, graph.tails]).ravel(),
        lengths=np.repeat(graph.weights, 2),
    )


def _matrix_market(graph: Graph) -> _Listing:
    symmetry = "general" if graph.directed else "symmetric"
    first_lines = [f"%%MatrixMarket matrix coordinate real {symmetry}", f"{graph.n} {graph.n} {graph.m}"]
    rows, columns = graph.tails, graph.heads
    if not graph.directed:  # A symmetric matrix is stored as its lower triangle.
        rows = np.maximum(graph.tails, graph.heads)
        columns = np.minimum(graph.tails, graph.heads)
    return _Listing(first_lines, "{} {} {}\n", rows, columns, graph.weights)


def _csv(graph: Graph) -> _Listing:
    comments = []
    if not graph.directed:
        comments.append("# undirected")
    has_isolated_nodes = len(np.union1d(graph.tails, graph.heads)) < graph.n
    if has_isolated_nodes:
        comments.append(f"# nodes: 1..{graph.n}")
    return _Listing([*comments, "source,target,weight"], "{},{},{}\n", graph.tails, graph.heads, graph.weights)


_LISTINGS = {"dimacs": _dimacs, "matrix-market": _matrix_market, "csv": _csv}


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
