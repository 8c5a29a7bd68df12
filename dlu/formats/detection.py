"""Telling a file's format from its name and its first lines."""

import re
from pathlib import Path
from typing import NamedTuple

from dlu.formats.metis import is_metis
from dlu.formats.multicommodity import is_multicommodity
from dlu.formats.opening.containers import COMPRESSED_SUFFIXES, unsupported
from dlu.formats.source import Source
from dlu.tabular.choices import Basis, Choice, guess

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
_PROBLEMS = (
    "sp|min|max|edges?|col|asn|mcf|tw|tdp|td|tww|ds|cep|ocr"  # of DIMACS and PACE, whether dlu reads them or not
)
_DIMACS_COMMENTS = re.compile(r"(c([ \t].*)?\n|\n)*+")
_SIGNATURES = {
    "tntp": r"(?im)^\s*<(NUMBER OF|END OF METADATA)",  # <NUMBER OF NODES> 24
    "dimacs": rf"(?m)^p\s+(({_PROBLEMS})\s+\d+\s+\d|aux\s(?!\s*sp\s+co\s))",  # p sp 9 20, or p aux sp p2p 5
    "matrix-market": r"(?i)\A\s*%%?\s?MatrixMarket",  # %%MatrixMarket, perhaps with one % or a space
    "graphml": r"<graphml[\s/>]",
    "gexf": r"<gexf[\s>]",
    "gml": r"(?m)^[ \t]*graph\s*\[",  # graph [
    "pajek": r"(?im)^\*vertices\s+\d",  # *Vertices 9
}


class _Unsupported(NamedTuple):
    """A kind of text that would pass for a list of edges, or be refused for the wrong reason."""

    what: str
    suffixes: tuple[str, ...]
    signature: str
    advice: str = "convert it to CSV or GraphML, or read it with NetworkX"


_TWO_TABLES = "write its links and its demands as two CSV files"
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
    _Unsupported("a TSPLIB or SteinLib file", (".tsp", ".stp"), r"(?m)^(EDGE_WEIGHT_TYPE|33D32945|SECTION Graph)"),
    _Unsupported("an SNDlib file", (), r"(?m)^\?SNDlib|sndlib\.zib\.de|^(LINKS|DEMANDS) \($", _TWO_TABLES),
    # The third line has the matrix's type and sizes, and the fourth has Fortran's formats: `RUA 9 9 20 0`, `(16I5)`.
    _Unsupported(
        "a Rutherford-Boeing or Harwell-Boeing matrix",
        (),
        r"(?im)^[rcpiq][suhzr][ae](\s+\d+){3,4}\s*\n\s*\(\d*I\d",
        "read it with scipy.io.hb_read, or get it as Matrix Market",
    ),
    # The Canad instances name their generator. Those of Mnetgen come as four files.
    _Unsupported(
        "a multicommodity flow instance of Canad or Mnetgen",
        (".dow", ".mut", ".sup", ".nod"),
        r"\A\s*MULTIGEN",
        _TWO_TABLES,
    ),
    _Unsupported("a file of coordinates", (), r"(?m)^p\s+aux\s+sp\s+co\s", "give the file of links"),
    _Unsupported("XML or HTML of another kind", (".osm",), r"(?i)\A\s*<(\?xml|!doctype|html|osm)"),
    _Unsupported("a pointer of Git LFS, not the file itself", (), r"\Aversion https://git-lfs"),
)


def format_of(path: Path) -> str | None:
    """The format that a file's name announces."""
    return _FORMAT_OF_SUFFIX.get(suffix_of(path.name))


def detect_format(source: Source, *, of_graph: bool) -> Choice:
    """The format is the choice's `brief`. The name decides, and failing that the contents.

    Any text may be called CSV or TSV, so those names yield. No name makes a graph of what is plainly something else.
    """
    suffix = suffix_of(source.name) or source.name  # The name of a workbook or a Parquet file is only its suffix.
    by_name = _FORMAT_OF_SUFFIX.get(suffix)
    if by_name == "parquet" and not source.parquet:
        by_name = None
    if by_name in ("xlsx", "parquet"):
        return Choice(Basis.STATED, by_name)

    sample = _sample(source.text)
    by_contents = next((format for format, signature in _SIGNATURES.items() if re.search(signature, sample)), None)
    is_xml = by_name in ("graphml", "gexf") and sample.lstrip().startswith("<?xml")
    if by_contents is None and not is_xml:
        _refuse_unsupported(source, suffix, sample)
    format = by_contents if by_contents and by_name in (None, "csv", "tsv") else by_name
    if format in (None, "csv", "tsv") and is_multicommodity(source) and not is_metis(source):
        format = "multicommodity"
    if format is not None:
        return Choice(Basis.STATED, format)
    return _metis_or_edges(source, named_like_metis=suffix == ".graph") if of_graph else Choice(Basis.USUAL, "edges")


def _sample(text: str) -> str:
    """The start of the text, below any comments of DIMACS, which may be long."""
    comments = _DIMACS_COMMENTS.match(text)
    start = comments.end() if comments else 0
    return text[start : start + _SAMPLE_CHARACTERS]


def _refuse_unsupported(source: Source, suffix: str, sample: str) -> None:
    for known in _UNSUPPORTED:
        if suffix in known.suffixes or re.search(known.signature, sample):
            raise unsupported(source.path, known.what, known.advice)


def suffix_of(name: str) -> str:
    """The suffix in lower case, or the one before it if it only names a compression."""
    path = Path(name.lower())
    return Path(path.stem).suffix if path.suffix in COMPRESSED_SUFFIXES else path.suffix


def _metis_or_edges(source: Source, *, named_like_metis: bool) -> Choice:
    """Both formats are rows of numbers. It is a guess if the contents decide against the name."""
    if is_metis(source):
        if named_like_metis:
            return Choice(Basis.USUAL, "metis")
        return guess("this is read as a METIS graph", "if it is a list of edges, set format=edges", brief="metis")
    if not named_like_metis:
        return Choice(Basis.USUAL, "edges")
    # A list of edges has rows of one width, and perhaps a first row of another.
    widths = {len(line.text.split()) for line in source.lines(comment_marks="#%")}
    if len(widths) > 2:
        return Choice(Basis.USUAL, "metis")  # That reader will say what is wrong with the file.
    return guess("this is no sound METIS graph, so it is read as a list of edges", "see format=", brief="edges")
