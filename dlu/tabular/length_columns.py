"""Which column of a table holds the lengths, and which those of the way back."""

from collections.abc import Sequence

from dlu.tabular.choices import Basis, Choice, guess
from dlu.tabular.roles import DEMAND, NOT_A_LENGTH, WAYS, WEIGHT, Column, length_choice, plain
from dlu.tabular.table import Table, column_of, title

UNIT_LENGTHS = "each length 1"
_REMEDY = "set weight= or unit_lengths="


def length_column(table: Table, taken: Sequence[int | None], weight: Column) -> int | None:
    """The column of the lengths, or None if every length is 1. The columns of the ends and direction are `taken`."""
    free = [each for each in range(len(table.names)) if each not in taken]
    column = column_of(table, WEIGHT, weight, among=free)
    if column is not None:
        choice = length_choice(table.names, column, free, chosen=weight)
    elif any(table.names[each] for each in free):
        column, choice = _guess_by_name(table, [each for each in free if table.names[each]])
    else:
        column = None if any(table.names) else _only_one(table, free)
        choice = Choice(Basis.USUAL, UNIT_LENGTHS if column is None else f"length {title(table, column)}")
    table.record("length", choice)
    return column


def _guess_by_name(table: Table, free: list[int]) -> tuple[int | None, Choice]:
    """The one free column whose name does not rule it out as the length."""
    possible = [column for column in free if not NOT_A_LENGTH.fullmatch(plain(table.names[column]))]
    column = _only_one(table, possible, found=[table.names[each] for each in free])
    if column is None:
        others = ", ".join(title(table, each) for each in free)
        return None, guess(f"no column is a length (found: {others}), so each is 1", _REMEDY, UNIT_LENGTHS)
    if plain(table.names[column]) in DEMAND.usual_names:
        raise table.error("this looks like a table of trips; are the two files swapped? If not, set weight=")
    name = title(table, column)
    return column, guess(f"column {name} is taken as the length", _REMEDY, brief=f"length {name}")


def _only_one(table: Table, possible: list[int], found: Sequence[str] = ()) -> int | None:
    """The only column that could be the length, if any. With several, the error lists the names `found`."""
    if len(possible) > 1:
        cause = "which column holds the length? Give weight= its name or number, or set unit_lengths="
        if found:
            cause += f" (found: {', '.join(found)})"
        raise table.error(cause)
    return possible[0] if possible else None


def column_of_lengths_back(table: Table, column: int) -> int | None:
    """The partner of the column of lengths, such as `reverse_cost` for `cost`, or `ba_time` for `ab_time`."""
    names = [plain(name) for name in table.names]
    name = names[column]
    partners = [f"reverse{name}", f"{name}reverse", f"rev{name}", *(["rcost"] if name == "cost" else [])]
    for forward, backward in WAYS:
        if name.startswith(forward):
            partners.append(backward + name.removeprefix(forward))
        if name.endswith(forward):
            partners.append(name.removesuffix(forward) + backward)
    column_back = next((names.index(partner) for partner in partners if name and partner in names), None)
    if column_back is not None:
        table.record("length back", Choice(Basis.USUAL, f"back {title(table, column_back)}"))
    return column_back
