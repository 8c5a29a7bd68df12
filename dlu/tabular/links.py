"""A table's rows as a graph's links, each running one way or both."""

from typing import NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.tabular.columns import Column, end_columns, length_column, plain, title
from dlu.tabular.table import Table

CLOSED, FORWARD, BACKWARD, BOTH = range(4)

_YES, _NO = ("true", "t", "yes", "y", "1"), ("false", "f", "no", "n", "0")
_ONE_WAY = dict.fromkeys((*_YES, ""), FORWARD) | dict.fromkeys(_NO, BOTH)
_TWO_WAY = dict.fromkeys(_YES, BOTH) | dict.fromkeys((*_NO, ""), FORWARD)
_WORDS = {"directed": FORWARD, "undirected": BOTH, "mutual": BOTH}
_SIGNS = {
    **dict.fromkeys(("1", "ab", "forward", "ft", "oneway", "one-way"), FORWARD),
    **dict.fromkeys(("-1", "ba", "backward", "reverse", "tf"), BACKWARD),
    **dict.fromkeys(("0", "both", "twoway", "two-way", "bidirectional"), BOTH),
}
# By the plain name of a column, what its values mean. The first name that a table has decides.
_DIRECTIONS = {
    **dict.fromkeys(("directed", "isdirected"), _ONE_WAY | _WORDS),
    **dict.fromkeys(("undirected", "bidirectional", "twoway"), _TWO_WAY),
    **dict.fromkeys(("direction", "dir"), _SIGNS | _WORDS),
    **dict.fromkeys(("oneway", "isoneway"), _ONE_WAY | {"-1": BACKWARD, "reverse": BACKWARD, "": BOTH}),
    "type": _WORDS | {"": FORWARD},
}


class Links(NamedTuple):
    """Per row: its ends by label, its length each way, and which ways it runs."""

    tails: Array
    heads: Array
    lengths: Array
    back: Array
    ways: Array


class ArcColumns(NamedTuple):
    """Per input arc: its ends by label, and its length."""

    tails: Array
    heads: Array
    lengths: Array
    directed: bool


def read_links(
    table: Table, source: Column, target: Column, weight: Column, unit_lengths: bool, directed: bool | None
) -> Links:
    ends = end_columns(table, source, target)
    tails, heads = table.labels(*ends)
    stating, ways = _stated_ways(table, directed, tails, heads)
    column = None if unit_lengths else length_column(table, [*ends, *stating], weight)
    table.notes["columns"] += "; each length 1" if column is None else f"; length {title(table, column)}"
    if column is None:
        return Links(tails, heads, np.ones(len(table)), np.ones(len(table)), ways)
    name, names = plain(table.names[column]), list(map(plain, table.names))
    twin = next((names.index(each) for each in (f"reverse{name}", f"{name[:-2]}ba") if name and each in names), None)
    if twin is None or twin == column:
        lengths = table.numbers(column, "length")
        return Links(tails, heads, lengths, lengths, ways)
    table.notes["columns"] += f", and back {title(table, twin)}"
    lengths, back = (table.numbers(each, "length", optional=True) for each in (column, twin))
    if not stating:
        ways = _where_usable(lengths, back, names[twin].startswith("reverse"))
    for values, way in ((lengths, FORWARD), (back, BACKWARD)):
        for row in np.flatnonzero(np.isnan(values) & (ways & way > 0))[:1]:
            raise table.error("the length is missing", int(row))
    return Links(tails, heads, lengths, back, ways)


def _where_usable(lengths: Array, back: Array, negative_closes: bool) -> Array:
    floor = 0 if negative_closes else -np.inf
    return FORWARD * (lengths >= floor) + BACKWARD * (back >= floor)


def _stated_ways(table: Table, directed: bool | None, tails: Array, heads: Array) -> tuple[list[int], Array]:
    """The columns that state directions, if any do, and the ways of each row."""
    names = list(map(plain, table.names))
    if "cost" in names and "reversecost" in names:  # pgRouting: a negative cost means that there is no such arc
        columns = [names.index("cost"), names.index("reversecost")]
        there, back = (table.numbers(column, "cost", optional=True) for column in columns)
        return columns[1:], _where_usable(there, back, True)
    for name, meanings in ((name, meanings) for name, meanings in _DIRECTIONS.items() if name in names):
        column = names.index(name)
        values = [text.lower().removesuffix(".0") for text in table.texts(column)]
        odd = next((row for row, value in enumerate(values) if value not in meanings), None)
        if odd is None and any(values):
            ways = np.array([meanings[value] for value in values], int)
            if name.endswith("oneway"):  # OSMnx lists a two-way street once in each direction
                listed = set(zip(heads.tolist(), tails.tolist(), strict=True))
                ways[[arc in listed for arc in zip(tails.tolist(), heads.tolist(), strict=True)] & (ways == BOTH)] = (
                    FORWARD
                )
            if name in ("direction", "dir") and "anode" not in names and directed is None and "0" in values:
                table.warn(f"column {title(table, column)} is read as 0 for both ways and 1 for one; see directed=")
            return [column], ways
        if odd is not None and directed is None and (name != "type" or set(values) & set(_WORDS)):
            cause = f"{values[odd]!r} in column {title(table, column)} is no direction that dlu knows"
            if name not in ("direction", "dir"):
                raise table.error(f"{cause}; set directed=", odd)
            table.warn(f"{cause}, so each row is one arc; see directed=")
    return [], np.full(len(table), FORWARD)


def arcs_of_links(links: Links, directed: bool | None, notes: dict[str, str]) -> ArcColumns:
    """Row i is input arc i. If only some rows run both ways, their arcs back follow the last row.

    With `directed` given, no row runs both ways, or all do.
    """
    tails, heads, lengths, back, ways = links
    ways = np.where(ways == BOTH, FORWARD, ways) if directed else ways
    alike = (ways == BOTH) & (back == lengths)
    undirected = directed is False or (len(ways) > 0 and bool(alike.all()))
    extra = (ways == BOTH) & ~(alike & undirected)
    if np.any(ways != FORWARD):
        turned, kind = ways == BACKWARD, tails.dtype if tails.dtype == heads.dtype else object
        lengths = np.where(turned, back, np.where(ways == CLOSED, np.inf, lengths))
        tails, heads = (np.where(turned, b.astype(kind), a.astype(kind)) for a, b in ((tails, heads), (heads, tails)))
        tails, heads = np.concatenate([tails, heads[extra]]), np.concatenate([heads, tails[extra]])
        lengths = np.concatenate([lengths, back[extra]])
    if extra.any() and not undirected:
        notes["direction"] = f"{extra.sum():,} of {len(ways):,} links two-way"
    return ArcColumns(tails, heads, lengths, directed=not undirected)
