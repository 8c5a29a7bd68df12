"""Graphs in CSV, TSV, workbooks, Parquet and plain edge lists."""

import re
from functools import partial

import numpy as np

from dlu.base.arrays import Array
from dlu.formats.delimited.faults import explaining_faults
from dlu.formats.delimited.matrices import find_matrix, graph_of_matrix, warn_of_triangle
from dlu.formats.delimited.parsing import DecimalMark, Delimiter, read_rows, read_table
from dlu.formats.delimited.preamble import could_be_sizes
from dlu.formats.delimited.text_table import TextTable
from dlu.formats.networkx_list import edgelist_table
from dlu.formats.opening.parquet import parquet_frame
from dlu.formats.registry import GRAPH_READERS
from dlu.formats.source import Source
from dlu.model.graph import Graph, graph_of
from dlu.tabular.choices import guess
from dlu.tabular.directions import BOTH, FORWARD
from dlu.tabular.ends import LINK_COLUMNS
from dlu.tabular.links import Links, arcs_of_links, read_links
from dlu.tabular.roles import Column
from dlu.tabular.table import FrameTable

# A file of the KONECT collection opens with a comment such as `% sym unweighted`.
_KONECT = re.compile(r"%\s*(?P<structure>sym|asym|bip)\s+(?P<weights>\w+)")
_KONECT_WITHOUT_LENGTHS = ("unweighted", "positive", "dynamic")  # Their third column, if any, is no length.
_KONECT_LENGTH_COLUMN = 3  # A fourth column is a time.

# These comments state a direction: `# Undirected graph: roads`, `# directed: false` and `# undirected = no`.
_STATES_DIRECTED = re.compile(r"[#%]\s*undirected\s*[:=]\s*(false|no|0)\b", re.IGNORECASE)
_STATES_UNDIRECTED = re.compile(
    r"[#%]\s*(undirected\s*($|[:=.,(]|graph\b|network\b)|directed\s*[:=]\s*(false|no|0)\b)", re.IGNORECASE
)
_STARTS_UNDIRECTED = re.compile(r"[#%]\s*undirected\b", re.IGNORECASE)
_MENTIONS_UNDIRECTED = re.compile(r"\b(undirected|symmetric)\b", re.IGNORECASE)
_STATES_NODES = re.compile(r"# nodes: 1\.\.(?P<count>\d+)")  # `write_graph` writes this if some node has no arc.

_SECONDS_UNTIL_1989 = 6e8
_SECONDS_UNTIL_2049 = 2.5e9


@GRAPH_READERS.register("csv")
@GRAPH_READERS.register("tsv")
@GRAPH_READERS.register("edges")
@GRAPH_READERS.register("xlsx")
def read_graph(
    file: Source,
    *,
    weight: Column = None,
    directed: bool | None = None,
    unit_lengths: bool = False,
    source: Column = None,
    target: Column = None,
    delimiter: Delimiter = None,
    decimal: DecimalMark = None,
    header: bool | None = None,
    matrix: bool | None = None,
) -> Graph:
    """One link per row, or a matrix of lengths. With only two columns every length is 1."""
    read_list = partial(
        _graph_of_list,
        source=source,
        target=target,
        weight=weight,
        unit_lengths=unit_lengths,
        directed=directed,
        header=header,
    )
    table = edgelist_table(file)
    if table is not None:
        return read_list(table)

    rows = read_rows(file, delimiter, chosen_columns=(source, target, weight))
    nothing_said = all(each is None for each in (matrix, source, target, weight, header, _konect_comment(file)))
    if matrix or nothing_said:
        found = find_matrix(rows, decimal, forced=bool(matrix), of_trips=False, header=header)
        if found is not None:
            if directed is None:
                warn_of_triangle(found, file.reading)
            return graph_of_matrix(found, file.reading, directed=directed)
    with explaining_faults(rows, could_be_matrix=nothing_said):
        return read_list(read_table(rows, header=header, decimal=decimal))


def _graph_of_list(
    table: TextTable,
    *,
    source: Column,
    target: Column,
    weight: Column,
    unit_lengths: bool,
    directed: bool | None,
    header: bool | None,
) -> Graph:
    file = table.source
    konect = _konect_comment(file)
    has_names = any(table.names)
    if konect and not has_names and weight is None:
        weight = _KONECT_LENGTH_COLUMN
        if konect["weights"] in _KONECT_WITHOUT_LENGTHS or len(table.names) < _KONECT_LENGTH_COLUMN:
            unit_lengths = True
    links = read_links(table, source, target, weight, unit_lengths=unit_lengths, directed=directed)
    if not konect and not has_names:
        if header is None:
            _warn_if_first_row_is_no_arc(table, links)
        if source is None and len(table.names) > LINK_COLUMNS:
            table.warn_of_index()
        if weight is None and not unit_lengths:
            _warn_of_timestamps(table, links.lengths)

    if directed is None and np.all(links.ways == FORWARD) and _comments_say_undirected(file, konect):
        links = links._replace(ways=np.full(len(table), BOTH))
        directed = False
    nodes = _nodes_stated_in_comment(file, links)
    if nodes is None and not table.rows:
        raise table.error("there is a header but no arc")
    return graph_of(arcs_of_links(links, file.reading, directed=directed), nodes)


@GRAPH_READERS.register("parquet")
def read_parquet_graph(
    file: Source,
    *,
    weight: Column = None,
    directed: bool | None = None,
    unit_lengths: bool = False,
    source: Column = None,
    target: Column = None,
) -> Graph:
    """One link per row."""
    table = FrameTable(parquet_frame(file.path, file.parquet), file.reading)
    links = read_links(table, source, target, weight, unit_lengths=unit_lengths, directed=directed)
    return graph_of(arcs_of_links(links, file.reading, directed=directed))


def _konect_comment(file: Source) -> re.Match[str] | None:
    for comment in file.leading_comments():
        if konect := _KONECT.match(comment):
            if konect["structure"] == "bip":
                raise file.error(1, "a bipartite KONECT graph numbers each side from 1; give its nodes distinct labels")
            return konect
    return None


def _comments_say_undirected(file: Source, konect: re.Match[str] | None) -> bool:
    """Whether a leading comment states it. One that only mentions it gets a warning."""
    if konect and konect["structure"] == "sym":
        return True
    comments = file.leading_comments()
    if any(map(_STATES_DIRECTED.match, comments)):
        return False
    if any(map(_STATES_UNDIRECTED.match, comments)):
        return True
    if any(map(_STARTS_UNDIRECTED.match, comments)):
        taken = "a comment starts with 'undirected', so each row is read as an edge"
        file.reading.record("ways", guess(taken, "see directed="), line=1)
        return True
    if any(_MENTIONS_UNDIRECTED.search(comment) for comment in comments):
        taken = "a comment speaks of an undirected graph, but each row is read as one arc"
        file.reading.record("ways", guess(taken, "see directed="), line=1)
    return False


def _nodes_stated_in_comment(file: Source, links: Links) -> Array | None:
    """The nodes 1..n of a comment, with any others that the links use. It does not apply to labels of text."""
    if links.ends.labels.dtype == object:
        return None
    for comment in file.leading_comments():
        if stated := _STATES_NODES.fullmatch(comment):
            n = file.count(1, stated["count"], "nodes")
            return np.union1d(np.arange(1, n + 1), links.ends.labels)
    return None


def _warn_if_first_row_is_no_arc(table: TextTable, links: Links) -> None:
    """In a file without names, the first row could be a header in unknown words, or the sizes of the graph."""
    if len(table) < 2:
        return
    if links.ends.labels.dtype == object:
        if len(table.names) == 2 and _first_link_stands_apart(links):
            table.record(
                "header", guess("taken as an arc, though it joins no other", "if it is a header, set header=true")
            )
    elif could_be_sizes(table.rows):
        table.record("header", guess("the first row is read as an arc", "if it gives the sizes, set header=true"))


def _first_link_stands_apart(links: Links) -> bool:
    _, tails, heads = links.ends
    return not np.isin([tails[1:], heads[1:]], [tails[0], heads[0]]).any()


def _warn_of_timestamps(table: TextTable, lengths: Array) -> None:
    """Warn if every length could be a recent Unix time, in seconds or in milliseconds."""
    if not len(lengths):
        return
    for ticks_per_second in (1, 1000):
        earliest = _SECONDS_UNTIL_1989 * ticks_per_second
        latest = _SECONDS_UNTIL_2049 * ticks_per_second
        if lengths.min() > earliest and lengths.max() < latest:
            taken = "column 3 is read as the length, but looks like a timestamp"
            table.record("length", guess(taken, "if it is, set unit_lengths=true", brief="length 3"))
