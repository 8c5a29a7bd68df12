"""Which columns of a table hold the sources, the targets and the lengths: by name, or failing that by position."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from dlu.base.errors import InputError
from dlu.tabular.roles import DEMAND, SOURCE, TARGET, WEIGHT, Column, Role, find_column, plain
from dlu.tabular.table import Table

# All three patterns match names in the form that `plain` gives them.

# Two names, joined by a comma, that say which end is which only by standing in this order.
_ORDERED_PAIR = re.compile(
    r"""
      (?P<stem> node|vertex|v|n|id|x| ) ( 1,(?P=stem)2 | a,(?P=stem)b | i,(?P=stem)j )    # node1,node2 or a,b
    | start,end
    | row,col(umn)?
    """,
    re.VERBOSE,
)
# The name of a column that numbers the rows. pandas leaves it empty, and reads it back as `Unnamed: 0`.
_INDEX = re.compile(r"|unnamed\d+|index|idx|row|id|fid|gid|(edge|link|arc|pair|od|trip|object)(id|no|index)?")
# The name of a column that is never guessed to be the length.
_NOT_A_LENGTH = re.compile(
    rf"{_INDEX.pattern}|.+id|key|(capacity|cap|lanes|speed|maxspeed|freespeed)(ab|ba)?|name|label|.*(type|class)"
    "|kind|year|date|timestamp|modes?|highway|geometry|wkt|reversed|dirflag"
)
_LINK_COLUMNS = 3  # The plainest list of links has a source, a target and a length.


class EndColumns(NamedTuple):
    source: int
    target: int


def title(table: Table, column: int) -> str:
    """What a message calls a column: its name, or else its number from 1."""
    return repr(table.names[column]) if table.names[column] else str(column + 1)


def end_columns(table: Table, source: Column, target: Column) -> EndColumns:
    """The columns of the two ends. `source` and `target` are the user's choices, if any."""
    source_column = _find(table, SOURCE, source)
    target_column = _find(table, TARGET, target, taken=[source_column])
    if source_column is None or target_column is None:
        ends = _ends_by_position(table, source_column, target_column, target_was_chosen=target is not None)
    else:
        ends = EndColumns(source_column, target_column)
    if ends.source == ends.target:
        raise table.error(f"column {title(table, ends.source)} cannot be both the source and the target")
    table.notes["columns"] = f"{title(table, ends.source)} to {title(table, ends.target)}"
    return ends


def _find(table: Table, role: Role, chosen: Column, taken: Sequence[int | None] = ()) -> int | None:
    """`find_column` in a table. A column that is `taken` for another role is found only if the user chose it."""
    names = table.names
    if chosen is None:
        names = ["" if column in taken else name for column, name in enumerate(names)]
    try:
        return find_column(names, role, chosen)
    except InputError as error:
        raise table.error(str(error)) from None


def _ends_by_position(
    table: Table, named_source: int | None, named_target: int | None, *, target_was_chosen: bool
) -> EndColumns:
    """The first two columns after any index, unless the names, or an end that was found by name, disagree."""
    names = [plain(name) for name in table.names]
    has_header = any(table.names)
    first = _count_index_columns(names, ends=(named_source, named_target)) if has_header else 0
    remaining = names[first:]
    if len(remaining) < 2:
        raise _ends_unknown(table)
    ends = EndColumns(first, first + 1)

    # A column `d` further to the right is more likely a distance than a destination.
    if named_target is not None and names[named_target] == "d" and not target_was_chosen:
        named_target = None
    if named_source not in (None, ends.source) or named_target not in (None, ends.target):
        raise _ends_unknown(table)
    if names[ends.source] in WEIGHT.usual_names or names[ends.target] in WEIGHT.usual_names:
        raise _ends_unknown(table)

    if has_header and not _names_tell_the_order(remaining):
        if len(remaining) > _LINK_COLUMNS:
            raise _ends_unknown(table)
        both = f"{title(table, ends.source)} and {title(table, ends.target)}"
        table.warn(f"columns {both} are taken as source= and target=, by position")
    return ends


def _count_index_columns(names: list[str], ends: tuple[int | None, int | None]) -> int:
    """How many leading columns only number the rows. The last two columns are never counted."""
    count = 0
    for column, name in enumerate(names[:-2]):
        if column in ends or not _INDEX.fullmatch(name) or _starts_with_ordered_pair(names[column:]):
            break
        count += 1
    return count


def _starts_with_ordered_pair(names: list[str]) -> bool:
    return _ORDERED_PAIR.fullmatch(",".join(names[:2])) is not None


def _names_tell_the_order(names: list[str]) -> bool:
    """Whether the first two names are like `node1, node2`. In a wide table `a, b` may only begin the alphabet."""
    if len(names) > _LINK_COLUMNS and len(names[0]) <= 1:
        return False
    return _starts_with_ordered_pair(names)


def _ends_unknown(table: Table) -> InputError:
    cause = "which columns hold the two ends? Name them with the options source= and target="
    if any(table.names):
        cause += f" (found: {', '.join(table.names)})"
    return table.error(cause)


def length_column(table: Table, taken: Sequence[int | None], weight: Column) -> int | None:
    """The column of the lengths, or None if every length is 1. The columns of the ends and direction are `taken`."""
    column = _find(table, WEIGHT, weight, taken)
    free = [each for each in range(len(table.names)) if each not in taken]
    if column is None:
        return _guess_length_by_name(table, free) if any(table.names) else _only_one(table, free)
    rivals = [each for each in free if each != column and WEIGHT.is_other_name(plain(table.names[each]))]
    if weight is None and rivals:
        table.warn(f"the length is column {title(table, column)}, not {title(table, rivals[0])}; see weight=")
    return column


def _guess_length_by_name(table: Table, free: list[int]) -> int | None:
    """The one free column whose name does not rule it out as the length, with a warning."""
    named = [column for column in free if table.names[column]]
    if not named:
        return None
    possible = [column for column in named if not _NOT_A_LENGTH.fullmatch(plain(table.names[column]))]
    column = _only_one(table, possible, found=[table.names[each] for each in named])
    if column is None:
        others = ", ".join(title(table, each) for each in named)
        table.warn(f"no column is a length (found: {others}), so each is 1; set weight= or unit_lengths=")
        return None
    if plain(table.names[column]) in DEMAND.usual_names:
        raise table.error("this looks like a table of trips; are the two files swapped? If not, set weight=")
    table.warn(f"column {title(table, column)} is taken as the length; set weight= or unit_lengths=")
    return column


def _only_one(table: Table, possible: list[int], found: Sequence[str] = ()) -> int | None:
    """The only column that could be the length, if any. With several, the error lists the names `found`."""
    if len(possible) > 1:
        cause = "which column holds the length? Give weight= its name or number, or set unit_lengths="
        if found:
            cause += f" (found: {', '.join(found)})"
        raise table.error(cause)
    return possible[0] if possible else None
