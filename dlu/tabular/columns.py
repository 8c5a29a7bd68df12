"""Which column of a table holds the sources, the targets and the lengths."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from dlu.base.errors import InputError, unknown
from dlu.tabular.table import Table

Column = str | int | None


class Role(NamedTuple):
    """What a column is for: its usual names, and a pattern of those that count if it has none of these."""

    name: str
    aliases: tuple[str, ...]
    others: str = "(?!)"


def _end(words: str, stems: str, numbered: str) -> str:
    """Such as `from_node_id`, `id_from`, `a_node` and `o_zone_id`. A stem is too like a label to stand alone."""
    thing = "(node|vertex|zone|taz|bus|stop|station|airport)"
    suffix = f"({thing}(id|no|name|index)?|id|idx|index|name|code)"
    return f"({words}){suffix}?|({stems}){suffix}|({thing}|id)({words})|node_?({numbered})"


SOURCE = Role(
    "source",
    ("source", "from", "origin", "u", "tail", "src", "initnode", "fromnode", "o", "s"),
    _end("source|from|origin|orig|src|tail", "start|init|begin|a|f|o|u", "start"),
)
TARGET = Role(
    "target",
    ("target", "to", "destination", "v", "head", "dst", "dest", "termnode", "tonode", "d", "t"),
    _end("target|to|destination|dest|dst|tgt|head", "end|term|b|t|d|v", "end"),
)
WEIGHT = Role(
    "weight",
    ("weight", "cost", "length", "time", "distance", "w", "freeflowtime", "traveltime"),
    "d|dist|len|km|miles|met(er|re)s|minutes|seconds|duration|impedance|fftt"
    "|(weight|cost|length|time|dist|distance|traveltime)(ab|m|km|mi|s|min)",
)
DEMAND = Role("demand", ("demand", "trips", "flow", "volume"))

# Names that say which end is which only by standing in this order.
_IN_ORDER = re.compile(r"(node|vertex|v|n|id|x|)(1,\1[2]|a,\1b|i,\1j)|start,end|row,col(umn)?")
_INDEX = re.compile(r"|unnamed\d+|index|idx|row|id|fid|gid|(edge|link|arc|pair|od|trip|object)(id|no|index)?")
_NO_LENGTH = re.compile(
    rf"{_INDEX.pattern}|.+id|key|(capacity|cap|lanes|speed|maxspeed|freespeed)(ab|ba)?|name|label|.*(type|class)"
    "|kind|year|date|timestamp|modes?|highway|geometry|wkt|reversed|dirflag"
)


def plain(name: object) -> str:
    """A column name without case, spacing or a unit in brackets.

    >>> plain(" Free-flow Time (min)")
    'freeflowtime'
    """
    return re.sub(r"\([^()]*\)|\[[^\[\]]*\]|[\W_]", "", str(name).casefold())


def candidates(names: Sequence[object], role: Role) -> list[int]:
    """The columns whose name fits the role best. One letter is the weakest name of an end."""
    usual = [i for i, name in enumerate(names) if plain(name) in role.aliases]
    others = [i for i, name in enumerate(names) if re.fullmatch(role.others, plain(name))]
    if role in (SOURCE, TARGET):
        spelt = [i for i in usual if plain(names[i]) not in ("o", "s", "d", "t")]
        numbered = [i for i in others if plain(names[i]).endswith("id")]
        return spelt or numbered or others or usual
    return usual or others


def find_column(names: Sequence[object], role: Role, chosen: Column = None) -> int | None:
    """The column that the user chose (by name or 1-based number), else the only one that fits."""
    if chosen is None:
        found = candidates(names, role)
    else:
        found = [i for i, name in enumerate(names) if str(name).strip() == str(chosen)]
        found = found or [i for i, name in enumerate(names) if plain(name) in (plain(chosen) or None,)]
        found = found or [i for i, name in enumerate(names) if plain(name) == plain(chosen) + "ab"]
        found = found or [i for i in range(len(names)) if str(i + 1) == str(chosen)]
        if not found:
            raise InputError(unknown(f"{role.name} column", chosen, names))
    if len(found) > 1:
        rivals = " or ".join(repr(names[i]) for i in found)
        raise InputError(f"the {role.name} could be column {rivals}; choose with the option {role.name}=")
    return found[0] if found else None


def _find(table: Table, role: Role, chosen: Column, taken: Sequence[int | None] = ()) -> int | None:
    names = ["" if i in taken and chosen is None else name for i, name in enumerate(table.names)]
    try:
        return find_column(names, role, chosen)
    except InputError as error:
        raise table.error(str(error)) from None


def title(table: Table, column: int) -> str:
    return repr(table.names[column]) if table.names[column] else str(column + 1)


def end_columns(table: Table, source: Column, target: Column) -> tuple[int, int]:
    """By name; or else the first two that are no index and no length, if no name says otherwise."""
    names, u = table.names, _find(table, SOURCE, source)
    v = _find(table, TARGET, target, [u])
    if u is None or v is None:
        free = list(range(len(names)))
        while any(names) and len(free) > 2 and free[0] not in (u, v) and _INDEX.fullmatch(plain(names[free[0]])):
            if _IN_ORDER.fullmatch(",".join(plain(names[i]) for i in free[:2])):
                break
            free.pop(0)
        in_order = bool(_IN_ORDER.fullmatch(",".join(plain(names[i]) for i in free[:2])))
        in_order &= len(free) <= 3 or len(plain(names[free[0]])) > 1
        is_length = any(plain(names[i]) in WEIGHT.aliases for i in free[:2])
        if len(free) < 2 or u not in (None, free[0]) or is_length or (len(free) > 3 and any(names) and not in_order):
            free = []
        if not free or (v not in (None, free[1]) and (target is not None or plain(names[v]) != "d")):
            cause = "which columns hold the two ends? Name them with the options source= and target="
            raise table.error(f"{cause} (found: {', '.join(names)})" if any(names) else cause)
        u, v = free[:2]
        if any(names) and not in_order:
            table.warn(f"columns {title(table, u)} and {title(table, v)} are taken as source= and target=, by position")
    if u == v:
        raise table.error(f"column {title(table, u)} cannot be both the source and the target")
    table.notes["columns"] = f"{title(table, u)} to {title(table, v)}"
    return u, v


def length_column(table: Table, taken: Sequence[int], weight: Column) -> int | None:
    """None if every length is to be 1. `taken` are the columns of the ends and of the direction."""
    names, column = table.names, _find(table, WEIGHT, weight, taken)
    rest = [i for i in range(len(names)) if i not in taken and (names[i] or not any(names))]
    if column is not None:
        rivals = [i for i in rest if i != column and re.fullmatch(WEIGHT.others, plain(names[i]))]
        if weight is None and rivals:
            table.warn(f"the length is column {title(table, column)}, not {title(table, rivals[0])}; see weight=")
        return column
    possible = [i for i in rest if not any(names) or not _NO_LENGTH.fullmatch(plain(names[i]))]
    if len(possible) > 1:
        found = f" (found: {', '.join(names[i] for i in rest)})" if any(names) else ""
        raise table.error(
            f"which column holds the length? Give weight= its name or number, or set unit_lengths={found}"
        )
    if not possible:
        if rest:
            others = ", ".join(title(table, i) for i in rest)
            table.warn(f"no column is a length (found: {others}), so each is 1; set weight= or unit_lengths=")
        return None
    if plain(names[possible[0]]) in DEMAND.aliases:
        raise table.error("this looks like a table of trips; are the two files swapped? If not, set weight=")
    if any(names):
        table.warn(f"column {title(table, possible[0])} is taken as the length; set weight= or unit_lengths=")
    return possible[0]
