"""Ties between ways of the same length, and why no path goes round a cycle of length zero.

Of tied ways we take the one through the lowest node. Cutting a cycle out of a way leaves one that is no longer
and passes a lower node, so in exact arithmetic the way that is taken has no cycle.

With fractional lengths and some arc of nearly no length, rounding can make the way with the cycle seem the shorter.
So sums within the factor `loose` of the least count as tied. The sum that is taken must also be within `tight`,
which is so much smaller that all such excesses along one path stay within `loose`. Then the argument holds again. A
sum between the two raises a *doubt*, and the solve falls back on tracing each path and cutting out its cycles.
"""

from typing import NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.kernels.jit import inline
from dlu.model.network import Lengths

_ROUNDING = 2.0**-48  # sixteen units in the last place
_EXACT_SUMS = 2**52


class Ties(NamedTuple):
    loose: float
    tight: float
    doubt: Array  # its one item is set if a sum fell between the two


ONLY_EQUAL_SUMS = Ties(loose=1.0, tight=1.0, doubt=np.zeros(1, np.bool_))  # It cannot raise a doubt.


def ties_for(lengths: Lengths, n: int, height: int) -> Ties | None:
    """The ties that keep paths simple. None if sums can cancel inexactly, since no factor then bounds their error."""
    nested_sums = 2 * (height + 1)  # a label's, and those of a shortcut within it
    most_rounding = nested_sums * _ROUNDING * lengths.highest * n
    if lengths.values.min(initial=np.inf) > most_rounding:  # no cycle is short enough to hide in it
        return ONLY_EQUAL_SUMS
    if lengths.whole and (lengths.highest + lengths.deepest) * n < _EXACT_SUMS:
        return ONLY_EQUAL_SUMS
    if lengths.negative:
        return None
    return Ties(loose=1 + nested_sums * _ROUNDING, tight=1 + _ROUNDING, doubt=np.zeros(1, np.bool_))


@inline
def is_tied(ties: Ties, offer: float, least: float) -> bool:
    """Whether the offer ties with the least of its kind. If so, the caller must take it."""
    if offer > least * ties.loose:
        return False
    check_tie(ties, offer, least)
    return True


@inline
def check_tie(ties: Ties, taken: float, least: float) -> None:
    if taken > least * ties.tight:
        ties.doubt[0] = True
