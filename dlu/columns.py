"""Which column of a table holds the sources, the targets and the lengths."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from dlu.errors import InputError, unknown
from dlu.kernels.jit import Array


class Role(NamedTuple):
    """What a column is for, and the names that it usually has."""

    name: str
    aliases: tuple[str, ...]


SOURCE = Role("source", ("source", "from", "origin", "u", "tail", "src", "initnode", "fromnode", "o", "s"))
TARGET = Role("target", ("target", "to", "destination", "v", "head", "dst", "dest", "termnode", "tonode", "d", "t"))
WEIGHT = Role("weight", ("weight", "cost", "length", "time", "distance", "w", "freeflowtime", "traveltime"))
DEMAND = Role("demand", ("demand", "trips", "flow", "volume"))


def plain(name: object) -> str:
    """A column name without case, spacing or a unit in brackets.

    >>> plain(" Free-flow Time (min)")
    'freeflowtime'
    """
    return re.sub(r"\(.*?\)|\[.*?\]|[\W_]", "", str(name).casefold())


def candidates(names: Sequence[object], role: Role) -> list[int]:
    """The columns whose name fits the role."""
    return [i for i, name in enumerate(names) if plain(name) in role.aliases]


def find_column(names: Sequence[object], role: Role, chosen: str | int | None = None) -> int | None:
    """The column that the user chose (by name or 1-based number), else the only one that fits."""
    if chosen is None:
        found = candidates(names, role)
    else:
        found = [i for i, name in enumerate(names) if str(name).strip() == str(chosen)]
        found = found or [i for i, name in enumerate(names) if plain(name) == plain(chosen)]
        found = found or [i for i in range(len(names)) if str(i + 1) == str(chosen)]
        if not found:
            raise InputError(unknown(f"{role.name} column", chosen, names))
    if len(found) > 1:
        rivals = " or ".join(repr(names[i]) for i in found)
        raise InputError(f"the {role.name} could be column {rivals}; choose with the option {role.name}=")
    return found[0] if found else None


def frame_columns(frame: Any, roles: Sequence[Role], what: str) -> list[Array]:
    """A DataFrame's columns for these roles: by name, or by position if there are no others."""
    names = list(frame.columns)
    found = [candidates(names, role) for role in roles]
    if len(names) == len(roles) and all(columns in ([], [i]) for i, columns in enumerate(found)):
        found = [[i] for i in range(len(roles))]
    columns = []
    for role, matches in zip(roles, found, strict=True):
        matches = [i for i in matches if names[i] == role.name] or matches
        if len(matches) != 1:
            raise InputError(f"{what}: name exactly one column {role.name!r}; the frame has {names}")
        column = frame.iloc[:, matches[0]]
        if column.isna().any():
            row = frame.index[column.isna().to_numpy()][0]
            raise InputError(f"{what}: column {column.name!r} has no value in row {row}")
        columns.append(column.to_numpy())
    return columns
