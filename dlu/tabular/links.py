"""A table's rows as links, which run one way or both, and those links as a graph's arcs."""

import re
from typing import NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.tabular.choices import Basis, Choice, Reading, guess
from dlu.tabular.directions import (
    BACKWARD,
    BOTH,
    CLOSED,
    FORWARD,
    ONEWAY_NAMES,
    read_directions,
    warn_of_unread_directions,
    ways_with_a_length,
    without_barred_ways,
)
from dlu.tabular.ends import end_columns
from dlu.tabular.length_columns import column_of_lengths_back, length_column
from dlu.tabular.numbering import Ends
from dlu.tabular.roles import Column, plain
from dlu.tabular.table import Table

_OF_PGROUTING_OR_ARCGIS = re.compile("rev.*|.*reverse|rcost|tf.*|.*tf")  # These name the length of the way back.
_OF_OSMNX = {"osmid", "reversed"}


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
    end_pair = end_columns(table, source, target)
    ends = table.labels(*end_pair)
    ways, ways_column = read_directions(table, directed=directed)
    column = None if unit_lengths else length_column(table, [*end_pair, ways_column], weight)
    column_back = None if column is None else column_of_lengths_back(table, column)

    if column is None or column_back is None:
        lengths = lengths_back = np.ones(len(table)) if column is None else table.numbers(column, "length")
    else:
        lengths = table.numbers(column, "length", optional=True)
        lengths_back = table.numbers(column_back, "length", optional=True)
        if ways_column is None:
            negative_closes = _OF_PGROUTING_OR_ARCGIS.fullmatch(plain(table.names[column_back])) is not None
            ways = ways_with_a_length(lengths, lengths_back, negative_closes=negative_closes)
        _require_lengths(table, lengths, needed=np.isin(ways, (FORWARD, BOTH)))
        _require_lengths(table, lengths_back, needed=np.isin(ways, (BACKWARD, BOTH)))
    links = Links(ends, lengths, lengths_back, ways)

    if ways_column is None:
        if column_back is None and directed is None:
            warn_of_unread_directions(table, taken=[*end_pair, column])
    elif plain(table.names[ways_column]) in ONEWAY_NAMES:
        return _without_listed_ways_back(table, links, warn=directed is None)
    elif ways_column != column_back and directed is None:
        return links._replace(ways=without_barred_ways(table, ways))
    return links


def _without_listed_ways_back(table: Table, links: Links, *, warn: bool) -> Links:
    """A two-way street needs no arc back if that has a row of its own, as it has in the tables of OSMnx.

    The row of another street between the same nodes will not do. It is told by its length, unless the table lists
    both ways throughout, where a street may well take longer uphill.
    """
    ends, lengths, lengths_back, ways = links
    two_way = ways == BOTH
    arcs = ends.tails.astype(np.int64) * len(ends.labels) + ends.heads
    arcs_back = ends.heads.astype(np.int64) * len(ends.labels) + ends.tails
    is_listed = _are_among(arcs_back, lengths_back, arcs, np.where(ways & FORWARD, lengths, np.nan))
    has_two_way_opposite = np.isin(arcs_back, arcs[two_way])
    lists_both_ways = has_two_way_opposite[two_way].all()
    is_of_osmnx = not _OF_OSMNX.isdisjoint(map(plain, table.names))
    if warn and lists_both_ways != is_of_osmnx and np.any(two_way & has_two_way_opposite & ~is_listed):
        streets = "one street" if lists_both_ways else "two streets"
        taken = f"two-way rows between the same nodes, whose lengths differ, are read as {streets}"
        table.record("ways", guess(taken, "give each way of each street a row of its own, and set directed=true"))
    return links._replace(ways=np.where(two_way & (is_listed | lists_both_ways), FORWARD, ways))


def _are_among(arcs: Array, lengths: Array, listed_arcs: Array, listed_lengths: Array) -> Array:
    """Per arc, whether it is listed with its length. A sum that is taken backwards may differ in its last digits."""
    mantissas, exponents = np.frexp(np.concatenate([lengths, listed_lengths]))
    with np.errstate(over="ignore"):
        rounded = np.ldexp(mantissas.round(12), exponents)
    _, length_ranks = np.unique(rounded, return_inverse=True)
    _, arc_ranks = np.unique(np.concatenate([arcs, listed_arcs]), return_inverse=True)
    return np.isin(*np.split(arc_ranks * len(length_ranks) + length_ranks, 2))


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
