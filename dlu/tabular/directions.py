"""Which ways each row of a table runs, as its columns state it."""

import re
from collections.abc import Container
from typing import NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.tabular.choices import guess
from dlu.tabular.roles import BLANKS, is_property, plain
from dlu.tabular.table import Table, title

# The ways of a row are a set of two bits. Forward is from its source to its target.
CLOSED = 0
FORWARD = 1
BACKWARD = 2
BOTH = FORWARD | BACKWARD

Vocabulary = dict[str, int]  # the ways that each value of a column stands for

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
_OF_OPENSTREETMAP = _YES_IS_ONE_WAY | {"-1": BACKWARD, "reverse": BACKWARD, "": BOTH}
_OF_GEOFABRIK = {"f": FORWARD, "t": BACKWARD, "b": BOTH}
_OF_ARCGIS = {"ft": FORWARD, "tf": BACKWARD, "b": BOTH, "both": BOTH, "": BOTH, "n": CLOSED}

_DIRECTION_NAMES = ("direction", "dir")
_TWO_WAY_NAMES = ("undirected", "bidirectional", "twoway", "bothways")
ONEWAY_NAMES = ("oneway", "isoneway")
# By the plain name of a column. The columns of a table are tried in this order, and so are the vocabularies.
_VOCABULARIES = {
    **dict.fromkeys(("directed", "isdirected"), (_YES_IS_ONE_WAY | _EDGE_TYPES | {"": FORWARD},)),
    **dict.fromkeys((*_TWO_WAY_NAMES, *(f"is{name}" for name in _TWO_WAY_NAMES)), (_YES_IS_TWO_WAY | {"": FORWARD},)),
    **dict.fromkeys(_DIRECTION_NAMES, (_DIRECTION_CODES | _EDGE_TYPES,)),
    **dict.fromkeys(ONEWAY_NAMES, (_OF_OPENSTREETMAP, _OF_GEOFABRIK | {"": BOTH}, _OF_ARCGIS)),
    "dirtravel": (_OF_GEOFABRIK,),
    "type": (_EDGE_TYPES | {"": FORWARD},),
}

# What gives away a column of directions that is not read: a part of its name, or its values.
_SPEAKS_OF_WAYS = re.compile(
    "forward|back|fwd|bwd|revers|^rev|^rcost|return|opposite|contra?flow|directi|directed|^dir|dir$|bidi|both|symmetr|mutual"
    "|(one|two|1|2|uni|bi|dual)(way|sided)|^ways?$|einbahn|richtung|^sens|sentido"
)
_SAYS_WHICH_END_FIRST = re.compile("^(ab|ba|ft|tf)|(ab|ba|ft|tf)$")  # as do many other words, so only of flags
_WORDS_FOR_WAYS = {*_DIRECTION_CODES, *_EDGE_TYPES, "one way", "two way", "->", "<-", "<->"} - {"1", "0", "-1"}
_RESTATE = "write forward, backward or both in a column `direction`, or set directed=true to keep it so"

_BARRING_COST = 9999  # A cost of at least so much, and
_BARRING_FACTOR = 100  # so many times that of the other way, bars its way.
_BAR_OF_OSM2PO = 1_000_000  # It does so beside any lower cost.


class Directions(NamedTuple):
    """The ways of each row, and the column that states them. Without such a column every row runs forward."""

    ways: Array
    column: int | None


def read_directions(table: Table, *, directed: bool | None) -> Directions:
    """What the table states. If the user has set `directed`, a doubtful column draws no warning or error."""
    names = [plain(name) for name in table.names]
    if costs := _costs_of_pgrouting(table):
        return Directions(ways_with_a_length(*costs, negative_closes=True), names.index("reversecost"))
    for column in (names.index(name) for name in _VOCABULARIES if name in names):
        texts, indices = table.distinct_texts(column)
        values = list(map(_as_value, texts))
        meanings = max(_VOCABULARIES[names[column]], key=lambda each: sum(value in each for value in values))
        is_unknown = np.array([value not in meanings for value in values], bool)
        if is_unknown.any():
            if directed is None:
                _report_unknown_value(table, column, values, row=int(is_unknown[indices].argmax()))
        elif any(values):
            if directed is None:
                _warn_of_other_meanings(table, column, set(values))
            return Directions(np.array([meanings[value] for value in values], int)[indices], column)
    return Directions(np.full(len(table), FORWARD), column=None)


def _as_value(text: str) -> str:
    value = text.lower().removesuffix(".0")
    return "" if value in BLANKS else value


def _warn_of_other_meanings(table: Table, column: int, values: set[str]) -> None:
    """Warn of values that some tools mean otherwise."""
    names = [plain(name) for name in table.names]
    where = f"column {title(table, column)}"
    if names[column] in ONEWAY_NAMES and values - {""} <= {"f", "t"}:  # Geofabrik means forward and backward by these.
        remedy = "if they mean forward and backward, name the column `dir_travel`"
        table.record("ways", guess(f"in {where}, F is read as false and T as true", remedy))
    elif names[column] in ONEWAY_NAMES and "n" in values and not values <= _OF_OPENSTREETMAP.keys():
        table.record("ways", guess(f"in {where}, N closes a link, as in ArcGIS", "if it means two-way, write B"))
    # The meaning of 0 is certain only in AequilibraE's tables, which have a column `a_node`.
    elif names[column] in _DIRECTION_NAMES and "0" in values and "anode" not in names:
        table.record("ways", guess(f"{where} is read as 0 for both ways and 1 for one", "see directed="))


def _report_unknown_value(table: Table, column: int, values: list[str], row: int) -> None:
    """Raise an error if the column is surely about directions, and warn if it may be."""
    name = plain(table.names[column])
    if name == "type" and set(values).isdisjoint(_EDGE_TYPES):
        return  # It holds types of another kind, such as those of roads.
    texts, indices = table.distinct_texts(column)
    cause = f"{texts[indices[row]]!r} in column {title(table, column)} is no direction that dlu knows"
    if any(values[indices[row]] in each for each in _VOCABULARIES[name]):
        cause += " beside the other values there"
    if name in _DIRECTION_NAMES:
        table.record("ways", guess(f"{cause}, so each row is one arc", _RESTATE))
        return
    known = {"type": "Directed or Undirected", "dirtravel": "F, T or B"}.get(name, "yes or no")
    if name in ONEWAY_NAMES:
        known = "yes or no, or -1 for backward,"
    raise table.error(f"{cause}; write {known} in each row, as directed= would pass over the whole column", row)


def warn_of_unread_directions(table: Table, taken: Container[int | None]) -> None:
    """In a table that states no direction, warn of a column beside those `taken` that could be meant to."""
    suspects = [
        title(table, column)
        for column, name in enumerate(map(plain, table.names))
        if column not in taken and _could_be_directions(name, set(map(_as_value, table.first_texts(column))) - {""})
    ]
    if suspects and not table.has("ways"):
        passed_over = f"column {' or '.join(suspects)} could say which ways a row runs, but each row is read as one arc"
        table.record("ways", guess(passed_over, _RESTATE))


def _could_be_directions(name: str, values: set[str]) -> bool:
    if not values:
        return False
    if values <= _WORDS_FOR_WAYS or (name == "dirflag" and values != {"1"}):
        return True
    if is_property(name) or name.endswith("id"):
        return False
    if values == _OF_GEOFABRIK.keys():
        return True
    are_flags = values <= _YES_IS_ONE_WAY.keys()
    return bool(_SPEAKS_OF_WAYS.search(name) or (are_flags and _SAYS_WHICH_END_FIRST.search(name)))


def ways_with_a_length(lengths: Array, lengths_back: Array, *, negative_closes: bool) -> Array:
    """The ways of rows that have a length for each way. NaN closes its way."""
    lowest = 0 if negative_closes else -np.inf
    forward = np.where(lengths >= lowest, FORWARD, CLOSED)
    backward = np.where(lengths_back >= lowest, BACKWARD, CLOSED)
    return forward | backward


def _costs_of_pgrouting(table: Table) -> list[Array]:
    """Its `cost` and `reverse_cost`, if it has both. A negative one means that there is no such arc."""
    names = [plain(name) for name in table.names]
    if "cost" not in names or "reversecost" not in names:
        return []
    return [table.numbers(names.index(name), "cost", optional=True) for name in ("cost", "reversecost")]


def without_barred_ways(table: Table, ways: Array) -> Array:
    """For lengths other than pgRouting's costs. osm2po and older tools bar a way by a huge cost."""
    costs = _costs_of_pgrouting(table)
    for way, own, other in zip((FORWARD, BACKWARD), costs, costs[::-1], strict=False):
        is_huge = (own >= _BARRING_COST) & (own / _BARRING_FACTOR >= abs(other)) & (own < np.inf)
        is_huge |= (own == _BAR_OF_OSM2PO) & (other < own)
        if is_huge.any():
            name = "cost" if way == FORWARD else "reverse_cost"
            taken = f"a {name} such as {own[is_huge][0]:.0f} is taken to close its way ({is_huge.sum():,} in all)"
            table.record("ways", guess(taken, "write -1 to say so, or a lower cost to open it"))
        ways = np.where(is_huge | (own == np.inf), ways & ~way, ways)
    return ways
