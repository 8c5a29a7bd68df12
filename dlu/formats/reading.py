"""Reading a file of any format."""

import re
from os import PathLike
from pathlib import Path
from typing import Any

from dlu.errors import InputError
from dlu.formats import tntp
from dlu.formats.registry import GRAPH_READERS, PAIR_READERS
from dlu.formats.source import Source
from dlu.graph import Graph
from dlu.pairs import FileOrigin, Pairs, labelled, locate
from dlu.registry import Registry

_SUFFIXES = {
    ".tntp": "tntp",
    ".gr": "dimacs",
    ".dimacs": "dimacs",
    ".p2p": "dimacs",
    ".ss": "dimacs",
    ".mtx": "matrix-market",
    ".mm": "matrix-market",
    ".graphml": "graphml",
    ".csv": "csv",
    ".tsv": "tsv",
}
_SIGNATURES = {
    "tntp": r"(?im)^\s*<(NUMBER OF|END OF METADATA)",
    "dimacs": r"(?m)^p\s+(sp\s+\d+\s+\d|aux\s)",
    "matrix-market": r"(?i)\A\s*%%MatrixMarket",
    "graphml": r"<graphml[\s>]",
}


def format_of(path: Path) -> str | None:
    """The format that a file's name announces."""
    return _SUFFIXES.get(Path(path.name.lower().removesuffix(".gz")).suffix)


def _read(readers: Registry, path: str | PathLike[str], format: str | None, options: dict[str, Any]) -> Any:
    encoding = options.pop("encoding", None)
    source = Source.read(path, None if encoding is None else str(encoding))  # 1252 names a code page too
    if format is None:
        by_content = (name for name, mark in _SIGNATURES.items() if re.search(mark, source.text[:5000]))
        format = format_of(source.path) or next(by_content, "edges")
    if str(format) in GRAPH_READERS and format not in readers:
        raise source.error(1, "this is a graph, not a file of pairs; are the two files swapped?")
    try:
        entry = readers.find(format)
        options = entry.check({name: value for name, value in options.items() if value is not None})
    except InputError as error:
        raise InputError(f"{source.path}: {error}") from None
    return entry.function(source, **options)


def read_graph(
    path: str | PathLike[str],
    format: str | None = None,
    weight: str | int | None = None,
    directed: bool | None = None,
    **options: Any,
) -> Graph:
    """Read a DIMACS, TNTP, CSV, TSV, edge-list, Matrix Market or GraphML file, gzipped or not.

    `weight` is the name or 1-based number of the column of lengths. Further options are `encoding`;
    for TNTP, `through_centroids`; for delimited text, `source`, `target`, `delimiter`, `decimal` and
    `header`. Raises `InputError` with the file, the line and the cause.
    """
    return _read(GRAPH_READERS, path, format, {"weight": weight, "directed": directed, **options})


def read_pairs(
    path: str | PathLike[str], format: str | None = None, graph: Graph | None = None, **options: Any
) -> Pairs:
    """Read TNTP trips (those with positive demand), DIMACS `.p2p` or `.ss`, or delimited text.

    With `graph`, the pairs are checked against it now and come back in its labels. A `.ss` file
    pairs each source with every other node. The options are those of `read_graph`.
    """
    rows = _read(PAIR_READERS, path, format, options)
    pairs = Pairs(rows.sources, rows.targets, rows.demand, FileOrigin(str(path), rows.lines))
    return pairs if graph is None else labelled(graph, *locate(graph, pairs), rows.demand)


def read_nodes(path: str | PathLike[str]) -> dict[int, tuple[float, float]]:
    """The coordinates in a TNTP `_node` file, by node."""
    return tntp.read_nodes(Source.read(path))
