"""The registries of file formats, and what their readers return."""

import re
from typing import NamedTuple

from dlu.base.arrays import Array
from dlu.base.registry import Registry
from dlu.model.labels import as_column

# A reader takes a `Source`; its keyword parameters are the options that the format understands.
GRAPH_READERS: Registry = Registry("graph format", leading=1)
PAIR_READERS: Registry = Registry("pairs format", leading=1)

_PLAIN_INTEGER = re.compile(r"(0|-?[1-9][0-9]{0,17})(\.0)?")
_WITH_EXPONENT = re.compile(r"-?[0-9](\.[0-9]+)?[eE]\+[0-9]{2}")  # as R and NumPy write whole numbers


class PairRows(NamedTuple):
    """Pairs as read, with the line of each. `targets` is None for a list of sources."""

    sources: Array
    targets: Array | None
    lines: Array
    demand: Array | None = None


def as_typed(*columns: list[str]) -> list[Array]:
    """Labels as integers if all in the file are written as `7`, `7.0` or `7e+00`; otherwise all stay text."""
    numbers = {}
    for label in set().union(*columns):
        if _PLAIN_INTEGER.fullmatch(label):
            numbers[label] = int(label.removesuffix(".0"))
        elif _WITH_EXPONENT.fullmatch(label) and float(label).is_integer() and abs(float(label)) < 2**53:
            numbers[label] = int(float(label))
        else:
            return [as_column(column) for column in columns]
    return [as_column(map(numbers.__getitem__, column)) for column in columns]
