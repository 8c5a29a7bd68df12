"""Which columns of a table hold the sources and the targets: by name, or failing that by position."""

from typing import NamedTuple

from dlu.base.errors import InputError
from dlu.tabular.choices import Choice, basis_of
from dlu.tabular.end_names import Fit, are_partners, fits
from dlu.tabular.roles import INDEX, SOURCE, TARGET, WEIGHT, Column, Role, is_no_end, plain, tie
from dlu.tabular.table import Table, column_of, title

LINK_COLUMNS = 3  # The plainest list of links has a source, a target and a length.
_COORDINATES = ({"xcoord", "ycoord"}, {"lon", "lat"}, {"lng", "lat"}, {"longitude", "latitude"})
_NODE_NUMBERS = {"node", "nodeid", "n"}

Fits = dict[int, Fit]  # by column


class EndColumns(NamedTuple):
    source: int
    target: int


def end_columns(table: Table, source: Column, target: Column) -> EndColumns:
    """The columns of the two ends. `source` and `target` are the user's choices, if any."""
    names = [plain(name) for name in table.names]
    chosen = {SOURCE: column_of(table, SOURCE, source), TARGET: column_of(table, TARGET, target)}
    stated = {role: column for role, column in chosen.items() if column is not None}
    fitting = {role: {} if role in stated else _without(fits(names, role), stated) for role in (SOURCE, TARGET)}
    named = _best_fitting(table, fitting) | stated
    if len(named) == 2:
        ends = EndColumns(named[SOURCE], named[TARGET])
        doubt = _doubt_of_names(table, names, ends, fitting)
    else:
        ends = _ends_by_position(table, names, named, target_was_chosen=target is not None)
        doubt = "by position" if any(names) else None
    if ends.source == ends.target:
        raise table.error(f"column {title(table, ends.source)} cannot be both the source and the target")

    first, second = (title(table, column) for column in ends)
    basis = basis_of(stated=len(stated) == 2, doubted=doubt is not None)
    taken = f"columns {first} and {second} are taken as the ends, {doubt}"
    table.record("ends", Choice(basis, f"{first} to {second}", taken, remedy="name them with source= and target="))
    return ends


def _without(fitting: Fits, stated: dict[Role, int]) -> Fits:
    return {column: fit for column, fit in fitting.items() if column not in stated.values()}


def _best_fitting(table: Table, fitting: dict[Role, Fits]) -> dict[Role, int]:
    """Per end, the column that fits best. Two sure names of one kind win over a surer one that stands alone."""
    shared = {fit for fit in fitting[SOURCE].values() if fit < Fit.LETTER and fit in fitting[TARGET].values()}
    found = {}
    for role, fit_of in fitting.items():
        best = min(shared or fit_of.values(), default=None)
        columns = [column for column, fit in fit_of.items() if fit == best]
        if len(columns) > 1:
            raise table.error(tie(table.names, role, columns))
        if columns:
            found[role] = columns[0]
    return found


def _doubt_of_names(table: Table, names: list[str], ends: EndColumns, fitting: dict[Role, Fits]) -> str | None:
    """Why these columns may not be the ends, or None if their names leave no doubt."""
    rivals = [
        column for each in fitting.values() for column, fit in each.items() if fit < Fit.LETTER and column not in ends
    ]
    if rivals:
        return f"and not {title(table, rivals[0])}"
    weakest = max(fitting[SOURCE].get(ends.source, Fit.BARE), fitting[TARGET].get(ends.target, Fit.BARE))
    if weakest < Fit.LETTER:
        return None
    no_other_could_be = all(is_no_end(name) for column, name in enumerate(names) if column not in ends)
    if no_other_could_be and are_partners(names[ends.source], names[ends.target]):
        return None
    return "though their names could mean something else"


def _ends_by_position(table: Table, names: list[str], named: dict[Role, int], *, target_was_chosen: bool) -> EndColumns:
    """The first two columns after any index, unless the names, or an end that was found by name, disagree."""
    has_header = any(table.names)
    first = _count_index_columns(names, named) if has_header else 0
    ends = EndColumns(first, first + 1)
    named_source, named_target = named.get(SOURCE), named.get(TARGET)
    # A column `d` further to the right is more likely a distance than a destination.
    if named_target is not None and names[named_target] == "d" and not target_was_chosen:
        named_target = None

    if not named and _holds_coordinates(set(names)):
        raise table.error("this table holds the coordinates of nodes, and no links or pairs")
    if len(names) - first < 2 or (has_header and len(names) - first > LINK_COLUMNS):
        raise _ends_unknown(table)
    if named_source not in (None, ends.source) or named_target not in (None, ends.target):
        raise _ends_unknown(table)
    if names[ends.source] in WEIGHT.usual_names or names[ends.target] in WEIGHT.usual_names:
        raise _ends_unknown(table)
    return ends


def _count_index_columns(names: list[str], named: dict[Role, int]) -> int:
    """How many leading columns only number the rows. The last two columns are never counted."""
    count = 0
    while count < len(names) - 2 and count not in named.values() and INDEX.fullmatch(names[count]):
        count += 1
    return count


def _holds_coordinates(names: set[str]) -> bool:
    """`x` and `y` alone may be the two ends of a link."""
    return any(pair <= names for pair in _COORDINATES) or ({"x", "y"} <= names and not names.isdisjoint(_NODE_NUMBERS))


def _ends_unknown(table: Table) -> InputError:
    cause = "which columns hold the two ends? Name them with the options source= and target="
    if any(table.names):
        cause += f" (found: {', '.join(table.names)})"
    return table.error(cause)
