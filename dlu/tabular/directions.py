"""Which ways each row of a table runs, as its columns state it."""

from typing import NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.tabular.choices import guess
from dlu.tabular.roles import plain
from dlu.tabular.table import Table, title

# The ways of a row are a set of two bits. Forward is from its source to its target.
CLOSED = 0
FORWARD = 1
BACKWARD = 2
BOTH = FORWARD | BACKWARD

_YES = ("true", "t", "yes", "y", "1")
_NO = ("false", "f", "no", "n", "0")
_YES_IS_ONE_WAY = dict.fromkeys(_YES, FORWARD) | dict.fromkeys(_NO, BOTH)
_YES_IS_TWO_WAY = dict.fromkeys(_YES, BOTH) | dict.fromkeys(_NO, FORWARD)
_EDGE_TYPES = {"directed": FORWARD, "undirected": BOTH, "mutual": BOTH}
_DIRECTION_CODES = {
    **dict.fromkeys(("1", "ab", "forward", "ft", "oneway", "one-way"), FORWARD),
    **dict.fromkeys(("-1", "ba", "backward", "reverse", "tf"), BACKWARD),
    **dict.fromkeys(("0", "both", "twoway", "two-way", "bidirectional"), BOTH),
}

_DIRECTION_NAMES = ("direction", "dir")
_TWO_WAY_NAMES = ("undirected", "bidirectional", "twoway", "bothways")
_ONEWAY_NAMES = ("oneway", "isoneway")
# What each value means, by the plain name of its column. The columns of a table are tried in this order.
_MEANINGS = {
    **dict.fromkeys(("directed", "isdirected"), _YES_IS_ONE_WAY | _EDGE_TYPES | {"": FORWARD}),
    **dict.fromkeys((*_TWO_WAY_NAMES, *(f"is{name}" for name in _TWO_WAY_NAMES)), _YES_IS_TWO_WAY | {"": FORWARD}),
    **dict.fromkeys(_DIRECTION_NAMES, _DIRECTION_CODES | _EDGE_TYPES),
    **dict.fromkeys(_ONEWAY_NAMES, _YES_IS_ONE_WAY | {"-1": BACKWARD, "reverse": BACKWARD, "": BOTH}),
    "dirtravel": {"f": FORWARD, "t": BACKWARD, "b": BOTH},
    "type": _EDGE_TYPES | {"": FORWARD},
}


class Directions(NamedTuple):
    """The ways of each row, and the column that states them. Without such a column every row runs forward."""

    ways: Array
    column: int | None


def read_directions(table: Table, tails: Array, heads: Array, *, directed: bool | None) -> Directions:
    """What the table states. If the user has set `directed`, a doubtful column draws no warning or error."""
    names = [plain(name) for name in table.names]
    if "cost" in names and "reversecost" in names:
        return _directions_of_pgrouting(table, names.index("cost"), names.index("reversecost"))
    for name, meanings in _MEANINGS.items():
        if name not in names:
            continue
        column = names.index(name)
        texts, indices = table.distinct_texts(column)
        values = [texts[index].lower().removesuffix(".0") for index in indices]
        if not all(value in meanings for value in values):
            if directed is None:
                _report_unknown_value(table, column, values)
            continue
        if not any(values):
            continue
        ways = np.array([meanings[value] for value in values], int)
        if name in _ONEWAY_NAMES:
            # OSMnx lists a two-way street once in each direction, so such a row needs no arc back.
            ways[(ways == BOTH) & _has_opposite_row(tails, heads)] = FORWARD
            if set(values) <= {"f", "t"} and directed is None:  # Geofabrik means forward and backward by these.
                taken = f"in column {title(table, column)}, F is read as false and T as true"
                table.record("ways", guess(taken, "see directed="))
        # The meaning of 0 is certain only in AequilibraE's tables, which have a column `a_node`.
        if name in _DIRECTION_NAMES and "0" in values and "anode" not in names and directed is None:
            taken = f"column {title(table, column)} is read as 0 for both ways and 1 for one"
            table.record("ways", guess(taken, "see directed="))
        return Directions(ways, column)
    return Directions(np.full(len(table), FORWARD), column=None)


def ways_with_a_length(lengths: Array, lengths_back: Array, *, negative_closes: bool) -> Array:
    """The ways of rows that have a length for each way. NaN closes its way."""
    lowest = 0 if negative_closes else -np.inf
    forward = np.where(lengths >= lowest, FORWARD, CLOSED)
    backward = np.where(lengths_back >= lowest, BACKWARD, CLOSED)
    return forward | backward


def _directions_of_pgrouting(table: Table, cost_column: int, reverse_column: int) -> Directions:
    """A negative `cost` or `reverse_cost` means that there is no such arc."""
    costs = table.numbers(cost_column, "cost", optional=True)
    reverse_costs = table.numbers(reverse_column, "cost", optional=True)
    return Directions(ways_with_a_length(costs, reverse_costs, negative_closes=True), reverse_column)


def _has_opposite_row(tails: Array, heads: Array) -> Array:
    """Per row, whether some row runs from its head to its tail."""
    arcs = list(zip(tails.tolist(), heads.tolist(), strict=True))
    listed = set(arcs)
    return np.array([(head, tail) in listed for tail, head in arcs])


def _report_unknown_value(table: Table, column: int, values: list[str]) -> None:
    """Raise an error if the column is surely about directions, and warn if it may be."""
    name = plain(table.names[column])
    if name == "type" and set(values).isdisjoint(_EDGE_TYPES):
        return  # It holds types of another kind, such as those of roads.
    row = next(row for row, value in enumerate(values) if value not in _MEANINGS[name])
    cause = f"{values[row]!r} in column {title(table, column)} is no direction that dlu knows"
    if name not in _DIRECTION_NAMES:
        raise table.error(f"{cause}; set directed=", row)
    table.record("ways", guess(f"{cause}, so each row is one arc", "see directed="))
