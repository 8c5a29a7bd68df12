"""Which column of a table of pairs holds their demand."""

import re
from collections.abc import Container
from contextlib import suppress
from typing import Literal

from dlu.base.arrays import Array
from dlu.base.errors import InputError
from dlu.tabular.choices import Basis, Choice, guess
from dlu.tabular.roles import BLANKS, DEMAND, NOT_A_LENGTH, WEIGHT, Column, candidates, plain
from dlu.tabular.table import Table, column_of, title

DemandColumn = Literal[False] | Column  # False says that the table has none.

_REMEDY = "name the column with demand=, or set demand=false"
_COORDINATE = re.compile(r".*(lon|lng|lat|longitude|latitude|coord)|(.|from|to|orig|origin|dest|destination)?[xy]\d?")
_AMOUNT = re.compile(r"[\d.][\d.,' ]*(e[+-]?\d+)?", re.IGNORECASE)


def read_demand(table: Table, ends: Container[int], chosen: DemandColumn) -> Array | None:
    """The demand per row, with NaN for an empty cell, or None. Only a usual name is taken, or missed, in silence."""
    if chosen is False:
        return None
    if chosen is not None:
        column = column_of(table, DEMAND, chosen)
        if column is None or column in ends:
            raise table.error(f"column {chosen!r} cannot be both an end and the demand")
        return _read(table, column, Basis.STATED)

    names = ["" if column in ends else name for column, name in enumerate(table.names)]
    named = candidates(names, DEMAND)
    has_usual_name = any(plain(names[column]) in DEMAND.usual_names for column in named)
    if has_usual_name and len(named) == 1:
        return _read(table, named[0], Basis.USUAL)
    free = [column for column in range(len(names)) if column not in ends]
    possible = named if has_usual_name else [column for column in free if _could_be_demand(table, column)]
    likely = [column for column in possible if column in named]
    if len(likely) == 1:
        with suppress(InputError):  # A guess must not make the file unreadable.
            return _read(table, likely[0], Basis.GUESSED)
    if possible:
        taken = f"the demand could be column {' or '.join(title(table, each) for each in possible)}, but none is read"
        table.record("demand", guess(taken, _REMEDY, brief="no demand"))
    return None


def _read(table: Table, column: int, basis: Basis) -> Array:
    demand = table.numbers(column, "demand", optional=True)
    name = title(table, column)
    table.record("demand", Choice(basis, f"demand {name}", f"column {name} is taken as the demand", _REMEDY))
    return demand


def _could_be_demand(table: Table, column: int) -> bool:
    """Whether it mostly holds amounts, and its name is no usual one for something else. A `weight` may be either."""
    name = plain(table.names[column])
    is_length = (name in WEIGHT.usual_names or WEIGHT.is_other_name(name)) and name not in ("weight", "w", "d")
    if any(table.names) and (is_length or NOT_A_LENGTH.fullmatch(name) or _COORDINATE.fullmatch(name)):
        return False
    filled = [text for text in table.first_texts(column) if text.lower() not in BLANKS]
    return 2 * sum(_AMOUNT.fullmatch(text) is not None for text in filled) >= max(len(filled), 1)
