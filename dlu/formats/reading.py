"""Reading a file of any format."""

import re
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from dlu.base.errors import InputError
from dlu.base.registry import Registry
from dlu.formats import tntp
from dlu.formats.containers import COMPRESSED_SUFFIXES, unsupported
from dlu.formats.metis import is_metis
from dlu.formats.registry import GRAPH_READERS, PAIR_READERS
from dlu.formats.source import Source
from dlu.model.graph import Graph
from dlu.model.pairs import FileOrigin, Pairs, labelled, locate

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
    ".xlsx": "xlsx",
    ".parquet": "parquet",
    ".metis": "metis",
    ".gml": "gml",
    ".gexf": "gexf",
}
_SIGNATURES = {
    "tntp": r"(?im)^\s*<(NUMBER OF|END OF METADATA)",
    "dimacs": r"(?m)^p\s+((sp|max|min|edge|col|asn)\s+\d+\s+\d|aux\s)",
    "matrix-market": r"(?i)\A\s*%%?\s?MatrixMarket",
    "graphml": r"<graphml[\s>]",
    "gexf": r"<gexf[\s>]",
    "gml": r"(?m)^[ \t]*graph\s*\[",
    "pajek": r"(?im)^\*vertices\s+\d",
}
# Text that would pass for a list of edges, or be refused for the wrong reason: by suffix, and by how it starts.
_FOREIGN = {
    "an adjacency list": ((".adjlist", ".adj", ".lgl"), r"\A#[^\n]*\n# GMT [^\n]*\n#"),
    "JSON": ((".json", ".geojson"), r"\A\s*(\{\s*\"|\[\s*[\[{])"),
    "a Graphviz file": ((".dot", ".gv"), r"(?im)^[ \t]*(strict\s+)?(di)?graph\b[^\n{,;]{0,80}\{"),
    "a LEDA graph": ((".gw", ".lgr"), r"(?m)^LEDA\.GRAPH"),
    "a UCINET file": ((".dl",), r"(?i)\Adl\s+n\s*="),
    "a graph6 file": ((".g6", ".s6"), r"\A>>(graph|sparse)6"),
    "a TSPLIB or SteinLib file": ((".tsp", ".stp"), r"(?m)^(EDGE_WEIGHT_TYPE|33D32945)"),
    "XML or HTML of another kind": ((".osm",), r"(?i)\A\s*<(\?xml|!doctype|html|osm)"),
    "a pointer of Git LFS, not the file itself": ((), r"\Aversion https://git-lfs"),
}


def _suffix(name: str) -> str:
    path = Path(name.lower())
    return Path(path.stem).suffix if path.suffix in COMPRESSED_SUFFIXES else path.suffix


def format_of(path: Path) -> str | None:
    """The format that a file's name announces."""
    return _SUFFIXES.get(_suffix(path.name))


def _detect(source: Source, of_graph: bool) -> str:
    suffix, start = _suffix(source.name) or source.name, source.text[:5000]
    by_content = next((name for name, mark in _SIGNATURES.items() if re.search(mark, start)), None)
    by_name = _SUFFIXES.get(suffix) if suffix != ".parquet" or source.parquet else None
    if by_name not in (None, "csv", "tsv") or by_content:
        return str(by_content if by_name in (None, "csv", "tsv") else by_name)
    for what, (suffixes, mark) in _FOREIGN.items():
        if suffix in suffixes or re.search(mark, start):
            raise unsupported(source.path, what, "convert it to CSV or GraphML, or read it with NetworkX")
    if by_name or not of_graph:
        return by_name or "edges"
    if is_metis(source):
        if suffix != ".graph":
            source.warn(1, "this is read as a METIS graph; if it is a list of edges, set format=edges")
        return "metis"
    if suffix == ".graph":
        if len({len(line.split()) for _, line, _ in source.lines() if line[0] not in "#%"}) > 2:
            return "metis"  # which will say what is wrong with it
        source.warn(1, "this is no sound METIS graph, so it is read as a list of edges; see format=")
    return "edges"


def _read(readers: Registry, path: str | PathLike[str], format: str | None, options: dict[str, Any]) -> tuple[Any, Any]:
    """What the reader returns, and its notes."""
    encoding = options.pop("encoding", None)
    source = Source.read(path, None if encoding is None else str(encoding))  # 1252 names a code page too
    format = source.notes["format"] = format or _detect(source, readers is GRAPH_READERS)
    if str(format) in GRAPH_READERS and format not in readers:
        raise source.error(1, "this is a graph, not a file of pairs; are the two files swapped?")
    if bool(source.parquet) != (format == "parquet") and format in readers:
        raise source.error(None, f"this is {'a' if source.parquet else 'no'} Parquet file; leave out format=")
    options = {name: value for name, value in options.items() if value is not None}
    try:
        entry = readers.find(format)
        if readers is GRAPH_READERS and "unit_lengths" not in entry.options:
            options.pop("unit_lengths", None)
        options = entry.check(options)
    except InputError as error:
        raise InputError(f"{source.path}: {error}") from None
    return entry.function(source, **options), source.notes


def graph_and_reading(path: str | PathLike[str], format: str | None = None, **options: Any) -> tuple[Graph, str]:
    """Like `read_graph`, with a line that says how the file was read."""
    unit = options.get("unit_lengths") or False
    if not isinstance(unit, bool) or (unit and options.get("weight") is not None):
        raise InputError(f"{path}: unit_lengths is true or false, and does not go with weight=")
    graph, notes = _read(GRAPH_READERS, path, format, options)
    if unit:
        graph = graph.with_weights(np.where(graph.weights < np.inf, 1.0, np.inf))
        notes["columns"] = re.sub(r"(each )?length .*|^$", "each length 1", notes.get("columns", ""))
    direction = notes.pop("direction", "directed" if graph.directed else "undirected")
    return graph, "; ".join([*notes.values(), direction, f"n = {graph.n:,}, m = {graph.m:,}"])


def pairs_and_reading(
    path: str | PathLike[str], format: str | None = None, graph: Graph | None = None, **options: Any
) -> tuple[Pairs, str]:
    rows, notes = _read(PAIR_READERS, path, format, options)
    pairs = Pairs(rows.sources, rows.targets, rows.demand, FileOrigin(str(path), rows.lines))
    pairs = pairs if graph is None else labelled(graph, *locate(graph, pairs), rows.demand)
    return pairs, "; ".join(
        [*notes.values(), f"{len(rows.sources):,} {'sources' if rows.targets is None else 'pairs'}"]
    )


def read_graph(
    path: str | PathLike[str],
    format: str | None = None,
    weight: str | int | None = None,
    directed: bool | None = None,
    **options: Any,
) -> Graph:
    """Read a graph in any format of docs/input.md, compressed or not.

    `weight` is the name or 1-based number of the column of lengths. Further options are `encoding` and
    `unit_lengths`; for TNTP, `through_centroids`; for GraphML, `labels`; for tables, `source`, `target`,
    `delimiter`, `decimal`, `header` and `matrix`. A guess is a warning. Raises `InputError` with the file,
    the line and the cause.
    """
    return graph_and_reading(path, format, weight=weight, directed=directed, **options)[0]


def read_pairs(
    path: str | PathLike[str], format: str | None = None, graph: Graph | None = None, **options: Any
) -> Pairs:
    """Read TNTP trips (those with positive demand), DIMACS `.p2p` or `.ss`, or delimited text.

    With `graph`, the pairs are checked against it now and come back in its labels. A `.ss` file
    pairs each source with every other node. The options are those of `read_graph`.
    """
    return pairs_and_reading(path, format, graph, **options)[0]


def read_nodes(path: str | PathLike[str]) -> dict[int, tuple[float, float]]:
    """The coordinates in a TNTP `_node` file, by node."""
    return tntp.read_nodes(Source.read(path))
