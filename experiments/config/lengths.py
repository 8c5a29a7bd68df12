"""Lengths on paper, as a journal states them."""

import re

COLUMNS = {"one": 3.4, "two": 7.0}  # in inches

_PER_INCH = {"in": 1, "cm": 2.54, "mm": 25.4, "pt": 72.27, "bp": 72}  # `pt` is TeX's, as `\the\columnwidth` gives it
_LEAST_INCHES, _MOST_INCHES = 0.75, 50


def inches(length: object) -> float:
    """
    >>> inches("127 mm")
    5.0
    """
    found = re.fullmatch(r"\s*([0-9]+\.?[0-9]*|\.[0-9]+)\s*([a-z]+)\s*", str(length))
    if found is None or found[2] not in _PER_INCH:
        raise ValueError("should be a number with the unit mm, cm, in, pt or bp, such as 84mm")
    value = float(found[1]) / _PER_INCH[found[2]]
    if not _LEAST_INCHES <= value <= _MOST_INCHES:
        raise ValueError(f"should be from {_LEAST_INCHES} to {_MOST_INCHES} inches")
    return value


def inches_across(width: object) -> float:
    """A width is a length, or else `one` or `two` columns."""
    if isinstance(width, str) and width in COLUMNS:
        return COLUMNS[width]
    try:
        return inches(width)
    except ValueError as error:
        raise ValueError(f"{error}, or else one or two") from None
