"""A count of pairs or of ends, written as a share of the nodes."""

import math
import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from dlu.base.registry import Entry, OptionError

_COUNTS = ("count", "sources", "targets")  # the options of a pattern that may be shares
_PERCENTAGE = re.compile(r"(\d{1,12}(?:\.\d{0,12})?|\.\d{1,12}) ?%")


def share_of(option: str, value: Any) -> Fraction | None:
    """The share that an option of a pattern states, or None if it states none.

    >>> share_of("count", "12.5%"), share_of("count", 12)
    (Fraction(1, 8), None)
    """
    return percentage(value) if option in _COUNTS else None


def percentage(value: Any) -> Fraction | None:
    """The share that a value such as "5%" states, or None for any other value."""
    found = _PERCENTAGE.fullmatch(value) if isinstance(value, str) else None
    return Fraction(found[1]) / 100 if found else None


def check_with_shares(pattern: Entry[Any], options: Mapping[str, Any]) -> dict[str, Any]:
    """Like `pattern.check`, while n is not known. A share stays text, in one spelling, as seeds depend on it."""
    spelt = {}
    for option, value in options.items():
        share = share_of(option, value)
        if option in _COUNTS and isinstance(value, float) and 0 < value < math.inf and value % 1:
            advice = f"for a share of n, write {100 * value:g}%"
            raise OptionError(f"pattern {pattern.name!r}: {option} should be a whole number; {advice}", option)
        if share == 0:
            raise OptionError(f"pattern {pattern.name!r}: {option} should be more than 0%", option)
        if share is not None:
            spelt[option] = f"{float(100 * share):f}".rstrip("0").removesuffix(".") + "%"
    return pattern.check(as_counts(options, n=1)) | spelt


def as_counts(options: Mapping[str, Any], n: int) -> dict[str, Any]:
    """The options, with each share of n rounded to the nearest count from 1.

    >>> as_counts({"sources": "25%", "targets": "0.1%"}, n=10)
    {'sources': 3, 'targets': 1}
    """
    counts = dict(options)
    for option, value in options.items():
        if share := share_of(option, value):
            counts[option] = max(math.floor(share * n + Fraction(1, 2)), 1)
    return counts
