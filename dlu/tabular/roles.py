"""What a column's name says of its role: source, target, length or demand."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from dlu.base.errors import InputError, unknown

Column = str | int | None  # A user chooses a column by its name or its number from 1, or leaves the choice open.

_NOT_PART_OF_A_NAME = re.compile(
    r"""
      \( [^()]* \)      # a unit in round brackets
    | \[ [^\[\]]* \]    # or in square ones
    | [\W_]             # spaces and punctuation
    """,
    re.VERBOSE,
)


class Role(NamedTuple):
    """What a column is for, and the names that say so, in the form that `plain` gives them.

    The pattern `other_names` matches weaker names, which count if no column has a usual one.
    """

    name: str
    usual_names: tuple[str, ...]
    other_names: str | None = None

    def is_other_name(self, plain_name: str) -> bool:
        return self.other_names is not None and re.fullmatch(self.other_names, plain_name) is not None


def _names_of_an_end(words: str, stems: str, after_node: str) -> str:
    """A pattern for the names of one end. A stem looks too much like a node's label to count without a suffix."""
    place = "(node|vertex|zone|taz|bus|stop|station|airport)"
    suffix = f"({place}(id|no|name|index)?|id|idx|index|name|code)"
    forms = (
        f"({words}){suffix}?",  # from, from_node_id
        f"({stems}){suffix}",  # a_node, o_zone_id
        f"({place}|id)({words})",  # id_from, stop_from
        f"node{after_node}",  # node_start
    )
    return "|".join(forms)


SOURCE = Role(
    "source",
    ("source", "from", "origin", "u", "tail", "src", "initnode", "fromnode", "o", "s"),
    _names_of_an_end(words="source|from|origin|orig|src|tail", stems="start|init|begin|a|f|o|u", after_node="start"),
)
TARGET = Role(
    "target",
    ("target", "to", "destination", "v", "head", "dst", "dest", "termnode", "tonode", "d", "t"),
    _names_of_an_end(words="target|to|destination|dest|dst|tgt|head", stems="end|term|b|t|d|v", after_node="end"),
)
WEIGHT = Role(
    "weight",
    ("weight", "cost", "length", "time", "distance", "w", "freeflowtime", "traveltime"),
    "d|dist|len|km|miles|meters|metres|minutes|seconds|duration|impedance|fftt"
    "|(weight|cost|length|time|dist|distance|traveltime)(ab|m|km|mi|s|min)",  # with a direction or a unit
)
DEMAND = Role("demand", ("demand", "trips", "flow", "volume"))

# These often stand for something else, such as a distance or a time, so any other name of an end wins over them.
_INITIALS = ("o", "s", "d", "t")


def plain(name: object) -> str:
    """A column name without case, spacing or a unit in brackets.

    >>> plain(" Free-flow Time (min)")
    'freeflowtime'
    """
    return _NOT_PART_OF_A_NAME.sub("", str(name).casefold())


def candidates(names: Sequence[object], role: Role) -> list[int]:
    """The columns whose names fit the role best."""
    plain_names = [plain(name) for name in names]
    usual = [column for column, name in enumerate(plain_names) if name in role.usual_names]
    others = [column for column, name in enumerate(plain_names) if role.is_other_name(name)]
    if role not in (SOURCE, TARGET):
        return usual or others
    without_initials = [column for column in usual if plain_names[column] not in _INITIALS]
    ids = [column for column in others if plain_names[column].endswith("id")]
    return without_initials or ids or others or usual


def find_column(names: Sequence[object], role: Role, chosen: Column = None) -> int | None:
    """The column that the user chose, or else the only one that fits the role, or None if none does."""
    if chosen is None:
        found = candidates(names, role)
    else:
        found = _columns_called(names, chosen)
        if not found:
            raise InputError(unknown(f"{role.name} column", chosen, names))
    if len(found) > 1:
        rivals = " or ".join(repr(names[column]) for column in found)
        raise InputError(f"the {role.name} could be column {rivals}; choose with the option {role.name}=")
    return found[0] if found else None


def _columns_called(names: Sequence[object], chosen: str | int) -> list[int]:
    """The columns that match a user's choice most closely. `time` also finds `time_ab`, the forward one of two."""
    wanted = plain(chosen)
    exact = [column for column, name in enumerate(names) if str(name).strip() == str(chosen)]
    alike = [column for column, name in enumerate(names) if wanted and plain(name) == wanted]
    forward = [column for column, name in enumerate(names) if plain(name) == f"{wanted}ab"]
    by_number = [column for column in range(len(names)) if str(column + 1) == str(chosen)]
    return exact or alike or forward or by_number
