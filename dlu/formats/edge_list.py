"""Graphs and pairs in CSV, TSV and plain edge lists."""

import re
import warnings
from typing import Literal

import numpy as np

from dlu.columns import DEMAND, SOURCE, TARGET, WEIGHT, candidates, plain
from dlu.formats.registry import GRAPH_READERS, PAIR_READERS, PairRows, as_typed
from dlu.formats.source import Source
from dlu.formats.spreadsheet import Sheet, read_sheet
from dlu.graph import Graph, from_columns
from dlu.kernels.jit import Array

Column = str | int | None
Mark = Literal[".", ","] | None
Delimiter = Literal[",", ";", "\t", "|", " ", ":"] | None


def _names(*columns: Column) -> list[str]:
    return [column for column in columns if isinstance(column, str) and not column.isdecimal()]


def _ends(sheet: Sheet, source: Column, target: Column) -> tuple[int, int]:
    """The columns of the two ends: by name, or else the first two if no name says otherwise."""
    u, v = sheet.column(SOURCE, source), sheet.column(TARGET, target)
    if u is None or v is None:
        misplaced = u not in (None, 0) or v not in (None, 1) or set(candidates(sheet.names, WEIGHT)) & {0, 1}
        if misplaced or len(sheet.names) < 2 or (len(sheet.names) > 3 and any(sheet.names)):
            cause = "which columns hold the two ends? Name them with the options source= and target="
            raise sheet.error(f"{cause} (found: {', '.join(sheet.names)})" if any(sheet.names) else cause)
        return 0, 1
    return u, v


def _labels(sheet: Sheet, u: int, v: int) -> list[Array]:
    columns = sheet.cells(u, "source"), sheet.cells(v, "target")
    for (line, _), *ends in zip(sheet.rows, *columns, strict=True):
        if "\n" in ends[0] or "\n" in ends[1]:
            raise sheet.source.error(line, "a label runs over several lines; is a quotation mark left open?")
    return as_typed(*columns)


def _stands_apart(tails: Array, heads: Array) -> bool:
    """Whether the first of several rows has two labels of text that no other row has."""
    return tails.dtype == object and len(tails) > 1 and {tails[0], heads[0]}.isdisjoint([*tails[1:], *heads[1:]])


def _length_column(sheet: Sheet, ends: tuple[int, int], weight: Column) -> int | None:
    column = sheet.column(WEIGHT, weight)
    others = [i for i in range(len(sheet.names)) if i not in ends and (sheet.names[i] or not any(sheet.names))]
    if column is not None or not others:
        return column
    if len(others) > 1:
        raise sheet.error("which column holds the length? Give its name or number with the option weight=")
    if plain(sheet.names[others[0]]) in DEMAND.aliases:
        raise sheet.error("this looks like a table of trips; are the two files swapped? If not, set weight=")
    return others[0]


@GRAPH_READERS.register("csv")
@GRAPH_READERS.register("tsv")
@GRAPH_READERS.register("edges")
def read_graph(
    file: Source,
    *,
    weight: Column = None,
    directed: bool | None = None,
    source: Column = None,
    target: Column = None,
    delimiter: Delimiter = None,
    decimal: Mark = None,
    header: bool | None = None,
) -> Graph:
    """One arc per row. With only two columns every length is 1."""
    sheet = read_sheet(file, delimiter, header, _names(source, target, weight))
    ends = _ends(sheet, source, target)
    column = _length_column(sheet, ends, weight)
    lengths = np.ones(len(sheet.rows)) if column is None else sheet.numbers(column, "length", decimal)
    tails, heads = _labels(sheet, *ends)
    if header is None and column is None and not any(sheet.names) and _stands_apart(tails, heads):
        cause = "taken as an arc, though it joins no other; if it is a header, set header=true"
        warnings.warn(f"{file.path}, line {sheet.rows[0][0]}: {cause}", stacklevel=4)
    # `write_graph` notes in comments what an edge list cannot say.
    notes = file.text[:200]
    nodes = None
    if (stated := re.search(r"^# nodes: 1\.\.(\d+)$", notes, re.MULTILINE)) and tails.dtype != object:
        nodes = np.union1d(np.arange(file.count(1, stated[1], "nodes")) + 1, np.concatenate([tails, heads]))
    elif not sheet.rows:
        raise sheet.error("there is a header but no arc")
    if directed is None:
        directed = not re.search(r"^# undirected$", notes, re.MULTILINE)
    return from_columns(tails, heads, lengths, nodes, directed=directed)


@PAIR_READERS.register("csv")
@PAIR_READERS.register("tsv")
@PAIR_READERS.register("edges")
def read_pairs(
    file: Source,
    *,
    source: Column = None,
    target: Column = None,
    delimiter: Delimiter = None,
    decimal: Mark = None,
    header: bool | None = None,
) -> PairRows:
    """One pair per row, with its demand if a column is so named."""
    sheet = read_sheet(file, delimiter, header, _names(source, target))
    sources, targets = _labels(sheet, *_ends(sheet, source, target))
    demands = candidates(sheet.names, DEMAND)
    demand = np.array(sheet.numbers(demands[0], "demand", decimal)) if len(demands) == 1 else None
    return PairRows(sources, targets, np.array([line for line, _ in sheet.rows], np.int64), demand)
