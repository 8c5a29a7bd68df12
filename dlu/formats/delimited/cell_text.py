"""What the text of a cell stands for: nothing, a number or a node's label."""

import re
from collections.abc import Iterable
from itertools import chain

from dlu.base.arrays import Array
from dlu.formats.source import is_number
from dlu.tabular.numbering import as_column
from dlu.tabular.roles import BLANKS

# Besides a point or a comma, thousands are set apart by a space, an apostrophe, or the typographic forms of those.
THOUSANDS_SEPARATORS = " '\u2019\u00a0\u202f"

_ANY_SEPARATOR = re.compile(f"[,.{THOUSANDS_SEPARATORS}]")
_PLAIN_INTEGER = re.compile(r"(0|-?[1-9][0-9]{0,17})(\.0)?")  # It has no leading zero, and fits in an int64.
_WITH_EXPONENT = re.compile(r"-?[0-9](\.[0-9]+)?[eE]\+[0-9]{2}")  # R and NumPy write whole numbers like 1e+05.
_FAILED_FORMULA = re.compile(r"#.*[!?]")  # such as #REF! and #NAME?
_TOTAL = re.compile(r"((grand|row|col(umn)?)[ _]?)?(totals?|sums?)( result)?:?", re.IGNORECASE)
_EXACT_FLOATS_BELOW = 2**53


def is_blank(cell: str) -> bool:
    """Whether the cell is empty, or holds a usual word for a missing value."""
    return cell.lower() in BLANKS


def is_total(cell: str) -> bool:
    return _TOTAL.fullmatch(cell) is not None


def is_zero(cell: str) -> bool:
    """Whether the cell is like `0`, `0,00` or `0.0e+00`."""
    mantissa, _, _ = cell.lower().partition("e")
    return is_numeric(cell) and not mantissa.strip("-0.,")


def is_failed_formula(cell: str) -> bool:
    return _FAILED_FORMULA.fullmatch(cell) is not None


def is_numeric(cell: str) -> bool:
    """Whether the cell is a number once any decimal mark and thousands separators are taken out."""
    return is_number(_ANY_SEPARATOR.sub("", with_plain_signs(cell)))


def with_plain_signs(cell: str) -> str:
    return cell.replace("\N{MINUS SIGN}", "-").replace("\N{INFINITY}", "inf")


def counts_from(first: int, cells: Iterable[str]) -> bool:
    """Whether these are the whole numbers from `first` on."""
    return all(cell == str(number) for number, cell in enumerate(cells, start=first))


def typed_labels(*columns: list[str]) -> list[Array]:
    """Columns of labels as integers if every label is written like `7`, `7.0` or `7e+00`, and otherwise as text."""
    integers = {}
    for label in chain(*columns):
        if label not in integers:
            integers[label] = _as_integer(label)
        if integers[label] is None:
            return [as_column(column) for column in columns]
    return [as_column([integers[label] for label in column]) for column in columns]


def _as_integer(label: str) -> int | None:
    if _PLAIN_INTEGER.fullmatch(label):
        return int(label.removesuffix(".0"))
    if _WITH_EXPONENT.fullmatch(label):
        value = float(label)
        if value.is_integer() and abs(value) < _EXACT_FLOATS_BELOW:
            return int(value)
    return None
