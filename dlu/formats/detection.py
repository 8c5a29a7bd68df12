"""Telling a file's format from its name and its first lines."""

import re
from pathlib import Path
from typing import NamedTuple

from dlu.formats.containers import COMPRESSED_SUFFIXES, unsupported
from dlu.formats.metis import is_metis
from dlu.formats.source import Source

_SAMPLE_CHARACTERS = 5000

_FORMAT_OF_SUFFIX = {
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
    "tntp": r"(?im)^\s*<(NUMBER OF|END OF METADATA)",  # <NUMBER OF NODES> 24
    "dimacs": r"(?m)^p\s+((sp|max|min|edge|col|asn)\s+\d+\s+\d|aux\s)",  # p sp 9 20, or p aux sp p2p 5
    "matrix-market": r"(?i)\A\s*%%?\s?MatrixMarket",  # %%MatrixMarket, perhaps with one % or a space
    "graphml": r"<graphml[\s>]",
    "gexf": r"<gexf[\s>]",
    "gml": r"(?m)^[ \t]*graph\s*\[",  # graph [
    "pajek": r"(?im)^\*vertices\s+\d",  # *Vertices 9
}


class _Unsupported(NamedTuple):
    """A kind of text that would pass for a list of edges, or be refused for the wrong reason."""

    what: str
    suffixes: tuple[str, ...]
    signature: str


_UNSUPPORTED = (
    # NetworkX opens an adjacency list with three comments, of which the second gives the time.
    _Unsupported("an adjacency list", (".adjlist", ".adj", ".lgl"), r"\A#[^\n]*\n# GMT [^\n]*\n#"),
    # The text opens with `{"`, `[[` or `[{`.
    _Unsupported("JSON", (".json", ".geojson"), r"\A\s*(\{\s*\"|\[\s*[\[{])"),
    # A line is like `strict digraph roads {`.
    _Unsupported("a Graphviz file", (".dot", ".gv"), r"(?im)^[ \t]*(strict\s+)?(di)?graph\b[^\n{,;]{0,80}\{"),
    _Unsupported("a LEDA graph", (".gw", ".lgr"), r"(?m)^LEDA\.GRAPH"),
    # The text opens like `DL n=5`.
    _Unsupported("a UCINET file", (".dl",), r"(?i)\Adl\s+n\s*="),
    _Unsupported("a graph6 file", (".g6", ".s6"), r"\A>>(graph|sparse)6"),
    # 33D32945 is the magic number of SteinLib.
    _Unsupported("a TSPLIB or SteinLib file", (".tsp", ".stp"), r"(?m)^(EDGE_WEIGHT_TYPE|33D32945)"),
    _Unsupported("XML or HTML of another kind", (".osm",), r"(?i)\A\s*<(\?xml|!doctype|html|osm)"),
    _Unsupported("a pointer of Git LFS, not the file itself", (), r"\Aversion https://git-lfs"),
)


def format_of(path: Path) -> str | None:
    """The format that a file's name announces."""
    return _FORMAT_OF_SUFFIX.get(_suffix(path.name))


def detect_format(source: Source, *, of_graph: bool) -> str:
    """The name decides, and failing that the contents. Any text may be called CSV or TSV, so those names yield."""
    suffix = _suffix(source.name) or source.name  # The name of a workbook or a Parquet file is only its suffix.
    by_name = _FORMAT_OF_SUFFIX.get(suffix)
    if by_name == "parquet" and not source.parquet:
        by_name = None
    if by_name is not None and by_name not in ("csv", "tsv"):
        return by_name

    sample = source.text[:_SAMPLE_CHARACTERS]
    for format, signature in _SIGNATURES.items():
        if re.search(signature, sample):
            return format
    for known in _UNSUPPORTED:
        if suffix in known.suffixes or re.search(known.signature, sample):
            raise unsupported(source.path, known.what, "convert it to CSV or GraphML, or read it with NetworkX")

    if by_name is not None:
        return by_name
    return _metis_or_edges(source, named_like_metis=suffix == ".graph") if of_graph else "edges"


def _suffix(name: str) -> str:
    """The suffix in lower case, or the one before it if it only names a compression."""
    path = Path(name.lower())
    return Path(path.stem).suffix if path.suffix in COMPRESSED_SUFFIXES else path.suffix


def _metis_or_edges(source: Source, *, named_like_metis: bool) -> str:
    """Both formats are rows of numbers. There is a warning if the contents decide against the name."""
    if is_metis(source):
        if not named_like_metis:
            source.warn(1, "this is read as a METIS graph; if it is a list of edges, set format=edges")
        return "metis"
    if named_like_metis:
        # A list of edges has rows of one width, and perhaps a first row of another.
        widths = {len(line.text.split()) for line in source.lines(comment_marks="#%")}
        if len(widths) > 2:
            return "metis"  # That reader will say what is wrong with the file.
        source.warn(1, "this is no sound METIS graph, so it is read as a list of edges; see format=")
    return "edges"
