"""A table's rows as links, which run one way or both, and those links as a graph's arcs."""

import re
from typing import NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.tabular.choices import Basis, Choice, Reading
from dlu.tabular.directions import BACKWARD, BOTH, CLOSED, FORWARD, read_directions, ways_with_a_length
from dlu.tabular.ends import end_columns
from dlu.tabular.length_columns import column_of_lengths_back, length_column
from dlu.tabular.numbering import Ends
from dlu.tabular.roles import Column, plain
from dlu.tabular.table import Table

_OF_PGROUTING_OR_ARCGIS = re.compile("rev.*|.*reverse|rcost|tf.*|.*tf")  # These name the length of the way back.


class Links(NamedTuple):
    """Per row: its ends, its length each way, and which ways it runs."""

    ends: Ends
    lengths: Array
    lengths_back: Array
    ways: Array


class ArcColumns(NamedTuple):
    """Per input arc: its ends, and its length."""

    ends: Ends
    lengths: Array
    directed: bool


def read_links(
    table: Table, source: Column, target: Column, weight: Column, *, unit_lengths: bool, directed: bool | None
) -> Links:
    """One link per row. The arguments after `table` are the user's options."""
    taken = end_columns(table, source, target)
    ends = table.labels(*taken)
    directions = read_directions(table, ends.tails, ends.heads, directed=directed)

    column = None if unit_lengths else length_column(table, [*taken, directions.column], weight)
    if column is None:
        ones = np.ones(len(table))
        return Links(ends, ones, ones, directions.ways)

    column_back = column_of_lengths_back(table, column)
    if column_back is None:
        lengths = table.numbers(column, "length")
        return Links(ends, lengths, lengths, directions.ways)

    lengths = table.numbers(column, "length", optional=True)
    lengths_back = table.numbers(column_back, "length", optional=True)
    ways = directions.ways
    if directions.column is None:
        negative_closes = _OF_PGROUTING_OR_ARCGIS.fullmatch(plain(table.names[column_back])) is not None
        ways = ways_with_a_length(lengths, lengths_back, negative_closes=negative_closes)
    _require_lengths(table, lengths, needed=np.isin(ways, (FORWARD, BOTH)))
    _require_lengths(table, lengths_back, needed=np.isin(ways, (BACKWARD, BOTH)))
    return Links(ends, lengths, lengths_back, ways)


def _require_lengths(table: Table, lengths: Array, needed: Array) -> None:
    missing_rows = np.flatnonzero(np.isnan(lengths) & needed)
    if len(missing_rows):
        raise table.error("the length is missing", int(missing_rows[0]))


def arcs_of_links(links: Links, reading: Reading, *, directed: bool | None) -> ArcColumns:
    """Row i is input arc i. If only some rows run both ways, their arcs back follow the last row.

    With `directed` true no row runs both ways, and with `directed` false all do.
    """
    if directed:
        links = links._replace(ways=np.where(links.ways == BOTH, FORWARD, links.ways))
    two_way = links.ways == BOTH
    symmetric = two_way & (links.lengths_back == links.lengths)
    all_symmetric = len(symmetric) > 0 and bool(symmetric.all())
    undirected = directed is False or all_symmetric
    if np.all(links.ways == FORWARD):
        return ArcColumns(links.ends, links.lengths, directed=not undirected)

    # In an undirected graph one edge stands for both ways of a symmetric link.
    needs_arc_back = two_way & ~symmetric if undirected else two_way
    if two_way.any() and not undirected:
        reading.record("direction", Choice(Basis.STATED, f"{two_way.sum():,} of {len(two_way):,} links two-way"))
    tails, heads, lengths = _first_arcs(links)
    ends = links.ends._replace(
        tails=np.concatenate([tails, heads[needs_arc_back]]),
        heads=np.concatenate([heads, tails[needs_arc_back]]),
    )
    return ArcColumns(ends, np.concatenate([lengths, links.lengths_back[needs_arc_back]]), directed=not undirected)


def _first_arcs(links: Links) -> tuple[Array, Array, Array]:
    """The tail, head and length of one arc per link. A backward link is turned, and a closed one has length `inf`."""
    _, tails, heads = links.ends
    lengths = np.where(links.ways == CLOSED, np.inf, links.lengths)
    backward = links.ways == BACKWARD
    return (
        np.where(backward, heads, tails),
        np.where(backward, tails, heads),
        np.where(backward, links.lengths_back, lengths),
    )
