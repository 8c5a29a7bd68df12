"""What a column's name says of its role: source, target, length or demand."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from dlu.base.errors import InputError, unknown
from dlu.tabular.choices import Basis, Choice, guess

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


# How the names of two columns of lengths tell the way forward from the way back.
WAYS = (("ab", "ba"), ("ft", "tf"), ("forward", "backward"), ("fwd", "bwd"))
_FORWARD = "|".join(forward for forward, _ in WAYS)
_ANY_WAY = "|".join(way for ways in WAYS for way in ways)
_MEASURE = "weight|cost|length|time|dist|distance|traveltime|minutes"

# `end_names` has the further names of the two ends.
SOURCE = Role("source", ("source", "from", "origin", "u", "tail", "src", "initnode", "fromnode", "o", "s"))
TARGET = Role("target", ("target", "to", "destination", "v", "head", "dst", "dest", "termnode", "tonode", "d", "t"))
WEIGHT = Role(
    "weight",
    ("weight", "cost", "length", "time", "distance", "w", "freeflowtime", "traveltime"),
    "d|dist|len|km|miles|meters|metres|minutes|seconds|duration|impedance|fftt"
    f"|({_MEASURE})({_FORWARD}|m|km|mi|s|min)|({_FORWARD})({_MEASURE})",  # with a direction or a unit
)
DEMAND = Role(
    "demand",
    ("demand", "trips", "flow", "volume"),
    ".*(demand|trips|flow|volume).*|amount|value|q|qty|quantity|count|vol|passengers|vehicles|tons|tonnes",
)

BLANKS = ("", "na", "n/a", "#n/a", "nan", "null", "none", "-")  # the usual ways to write a missing value

# The name of a column that numbers the rows. pandas leaves it empty, and reads it back as `Unnamed: 0`.
INDEX = re.compile(r"|unnamed\d+|index|idx|row|id|[fgo]id|(edge|link|arc|pair|od|trip|object)(id|no|index)?")
_PROPERTY = (
    f"key|({_ANY_WAY})?(capacity|cap|lanes|speed|maxspeed|freespeed)({_ANY_WAY})?|.*(type|class)"
    "|kind|year|date|timestamp|modes?|highway|geometry|wkt|reversed|dirflag"
)
NOT_A_LENGTH = re.compile(f"{INDEX.pattern}|{_PROPERTY}|.+id|name|label")
_NOT_AN_END = re.compile(
    f"{INDEX.pattern}|{_PROPERTY}|(un)?directed|direction|dir|oneway|(reverse|{_ANY_WAY})({_MEASURE})|({_MEASURE})({_ANY_WAY})"
)


def plain(name: object) -> str:
    """A column name without case, spacing or a unit in brackets.

    >>> plain(" Free-flow Time (min)")
    'freeflowtime'
    """
    return _NOT_PART_OF_A_NAME.sub("", str(name).casefold())


def is_property(plain_name: str) -> bool:
    """Whether a name is a usual one for something that says nothing of shortest paths, such as the number of lanes."""
    return re.fullmatch(_PROPERTY, plain_name) is not None


def is_no_end(plain_name: str) -> bool:
    """Whether a name is a usual one for something other than the ends."""
    is_amount = plain_name in (*WEIGHT.usual_names, *DEMAND.usual_names) or WEIGHT.is_other_name(plain_name)
    return is_amount or _NOT_AN_END.fullmatch(plain_name) is not None


def candidates(names: Sequence[object], role: Role) -> list[int]:
    """The columns whose names fit the role of the length, or of the demand, best."""
    plain_names = [plain(name) for name in names]
    usual = [column for column, name in enumerate(plain_names) if name in role.usual_names]
    return usual or [column for column, name in enumerate(plain_names) if role.is_other_name(name)]


def find_column(names: Sequence[object], role: Role, chosen: Column = None) -> int | None:
    """The column that the user chose, or else the only one that fits the role, or None if none does."""
    if chosen is None:
        found = candidates(names, role)
    else:
        found = _columns_called(names, chosen)
        if not found:
            raise InputError(unknown(f"{role.name} column", chosen, names))
    if len(found) > 1:
        raise InputError(tie(names, role, found))
    return found[0] if found else None


def tie(names: Sequence[object], role: Role, columns: list[int]) -> str:
    """Word the complaint about columns that fit a role equally well."""
    rivals = " or ".join(repr(names[column]) for column in columns)
    return f"the {role.name} could be column {rivals}; choose with the option {role.name}="


def length_choice(names: Sequence[str], column: int, free: Iterable[int], chosen: Column) -> Choice:
    """The choice of a column of lengths by its name. It is a guess if another of the `free` ones has such a name."""
    brief = f"length {names[column]!r}" if names[column] else f"length {column + 1}"
    if chosen is not None:
        return Choice(Basis.STATED, brief)
    rivals = [names[each] for each in free if each != column and WEIGHT.is_other_name(plain(names[each]))]
    if rivals:
        return guess(f"the length is column {names[column]!r}, not {rivals[0]!r}", "see weight=", brief)
    return Choice(Basis.USUAL, brief)


def _columns_called(names: Sequence[object], chosen: str | int) -> list[int]:
    """The columns that match a user's choice most closely. `time` also finds `ab_time`, the forward one of two."""
    wanted = plain(chosen)
    exact = [column for column, name in enumerate(names) if str(name).strip() == str(chosen)]
    alike = [column for column, name in enumerate(names) if wanted and plain(name) == wanted]
    forward_names = [name for way, _ in WAYS for name in (way + wanted, wanted + way)]
    forward = [column for column, name in enumerate(names) if wanted and plain(name) in forward_names]
    by_number = [column for column in range(len(names)) if str(column + 1) == str(chosen)]
    return exact or alike or forward or by_number
