"""Graphs and pairs in CSV, TSV, workbooks, Parquet and plain edge lists."""

import re
from typing import Literal

import numpy as np

from dlu.base.arrays import Array
from dlu.formats.matrices import find_matrix, graph_of_matrix
from dlu.formats.networkx_files import edgelist_sheet
from dlu.formats.registry import GRAPH_READERS, PAIR_READERS, PairRows
from dlu.formats.source import Source
from dlu.formats.spreadsheet import Sheet, read_rows, read_sheet
from dlu.model.graph import Graph, graph_of
from dlu.tabular.columns import DEMAND, Column, candidates, end_columns
from dlu.tabular.links import BOTH, FORWARD, Links, arcs_of_links, read_links
from dlu.tabular.table import FrameTable, Table

Mark = Literal[".", ","] | None
Delimiter = Literal[",", ";", "\t", "|", " ", ":"] | None

_KONECT = re.compile(r"%\s*(sym|asym|bip)\s+(\w+)")
_UNDIRECTED = re.compile(r"[#%]\s*(undirected\b|directed\s*[:=]\s*(false|no|0)\b)", re.IGNORECASE)
_TIMESTAMPS = (6e8, 2.5e9)  # seconds from 1970 to the years 1989 and 2049


def _names(*columns: Column) -> list[str]:
    return [column for column in columns if isinstance(column, str) and not column.isdecimal()]


def _stands_apart(tails: Array, heads: Array) -> bool:
    """Whether the first of several rows has two labels of text that no other row has."""
    return tails.dtype == object and len(tails) > 1 and {tails[0], heads[0]}.isdisjoint([*tails[1:], *heads[1:]])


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
    decimal: Mark = None,
    header: bool | None = None,
    matrix: bool | None = None,
) -> Graph:
    """One link per row, or a matrix of lengths. With only two columns every length is 1."""
    comments = file.leading_comments()
    konect = next(filter(None, map(_KONECT.match, comments)), None)
    if konect and konect[1] == "bip":
        raise file.error(1, "a bipartite KONECT graph numbers each side from 1; give its nodes distinct labels")
    if (sheet := edgelist_sheet(file)) is None:
        rows = read_rows(file, delimiter, _names(source, target, weight))
        unsaid = matrix is None and (source, target, weight, header, konect) == (None,) * 5
        if (unsaid or matrix) and (found := find_matrix(rows, decimal, bool(matrix), of_trips=False)):
            return graph_of_matrix(found, directed, lambda cause: file.warn(int(found.lines[0]), cause))
        if matrix:
            raise file.error(1, "matrix=true, but the rows and columns are not those of a matrix")
        sheet = read_sheet(rows, header, decimal)
    if konect and weight is None and not any(sheet.names):  # a third column may count edges, and a fourth is a time
        unit_lengths |= konect[2] in ("unweighted", "positive", "dynamic") or len(sheet.names) < 3
        weight = 3
    links = read_links(sheet, source, target, weight, unit_lengths, directed)
    if not any(sheet.names) and not konect:
        _warn_of_doubts(sheet, links, header, chosen=unit_lengths or weight is not None)
    if directed is None and np.all(links.ways == FORWARD):
        if (konect and konect[1] == "sym") or any(map(_UNDIRECTED.match, comments)):
            links, directed = links._replace(ways=np.full(len(sheet), BOTH)), False
        elif any(re.search(r"(?i)\b(undirected|symmetric)\b", comment) for comment in comments):
            file.warn(1, "a comment speaks of an undirected graph, but each row is read as one arc; see directed=")
    # `write_graph` notes in a comment the nodes that an edge list cannot show.
    nodes, stated = None, next(filter(None, (re.fullmatch(r"# nodes: 1\.\.(\d+)", each) for each in comments)), None)
    if stated and links.tails.dtype != object:
        nodes = np.union1d(np.arange(file.count(1, stated[1], "nodes")) + 1, np.concatenate(links[:2]))
    elif not sheet.rows:
        raise sheet.error("there is a header but no arc")
    return graph_of(arcs_of_links(links, directed, file.notes), nodes)


def _warn_of_doubts(sheet: Sheet, links: Links, header: bool | None, chosen: bool) -> None:
    """What else a file without names could mean."""
    if header is None and len(sheet.names) == 2 and _stands_apart(links.tails, links.heads):
        sheet.warn("taken as an arc, though it joins no other; if it is a header, set header=true")
    if header is None and len(sheet) > 1 and links.tails.dtype != object:
        first, highest = sheet.rows[0][1], max(links.tails[1:].max(), links.heads[1:].max())
        counts = [str(len(sheet) - 1)] + [str((len(sheet) - 1) // 2)] * (len(sheet) % 2)
        if first[-1] in counts and len(set(first[:-1])) == 1 and links.tails[0] >= highest:
            sheet.warn("the first row is read as an arc; if it gives the sizes, set header=true")
    low, high = _TIMESTAMPS
    if (
        not chosen
        and len(sheet)
        and any(np.all((low * k < links.lengths) & (links.lengths < high * k)) for k in (1, 1e3))
    ):
        sheet.warn("column 3 is read as the length, but looks like a timestamp; if it is, set unit_lengths=true")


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
    table = FrameTable(file.frame(), str(file.path), file.notes)
    links = read_links(table, source, target, weight, unit_lengths, directed)
    return graph_of(arcs_of_links(links, directed, file.notes))


@PAIR_READERS.register("csv")
@PAIR_READERS.register("tsv")
@PAIR_READERS.register("edges")
@PAIR_READERS.register("xlsx")
def read_pairs(
    file: Source,
    *,
    source: Column = None,
    target: Column = None,
    delimiter: Delimiter = None,
    decimal: Mark = None,
    header: bool | None = None,
    matrix: bool | None = None,
) -> PairRows:
    """One pair per row, with its demand if a column is so named; or the positive cells of a matrix."""
    rows = read_rows(file, delimiter, _names(source, target))
    unsaid = matrix is None and (source, target, header) == (None,) * 3
    if (unsaid or matrix) and (found := find_matrix(rows, decimal, bool(matrix), of_trips=True)):
        s, t = np.nonzero(found.values > 0)
        return PairRows(found.down[s], found.across[t], found.lines[s], found.values[s, t])
    if matrix:
        raise file.error(1, "matrix=true, but the rows and columns are not those of a matrix")
    sheet = read_sheet(rows, header, decimal)
    if source is None and len(sheet.names) > 2 and not any(sheet.names):
        counting = [[str(start + row) for row in range(len(sheet))] for start in (0, 1)]
        if len(sheet) > 1 and sheet.texts(0) in counting:
            sheet.warn("column 1 is read as the source, but looks like an index; see source= and target=")
    return _pairs(sheet, source, target, np.array([line for line, _ in sheet.rows], np.int64))


@PAIR_READERS.register("parquet")
def read_parquet_pairs(file: Source, *, source: Column = None, target: Column = None) -> PairRows:
    """One pair per row."""
    table = FrameTable(file.frame(), str(file.path), file.notes)
    return _pairs(table, source, target, np.arange(len(table)) + 1)


def _pairs(table: Table, source: Column, target: Column, lines: Array) -> PairRows:
    sources, targets = table.labels(*end_columns(table, source, target))
    demands = candidates(table.names, DEMAND)
    demand = table.numbers(demands[0], "demand", optional=True) if len(demands) == 1 else None
    return PairRows(sources, targets, lines, demand)
