"""A set of nodes that gives up its lowest first: the chapter's LIST."""

from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import overload

from dlu.kernels.jit import Array, inline, signed, unsigned


class Ascending(NamedTuple):
    """A bit per node, and a bit per word of those that is not empty."""

    nodes: Array
    words: Array


def new_ascending(n: int) -> Ascending:
    return Ascending(np.zeros(n // 64 + 1, np.uint64), np.zeros(n // 4096 + 1, np.uint64))


def _lowest_bit(word: Any) -> int:
    return (int(word) & -int(word)).bit_length() - 1


@overload(_lowest_bit, strict=False, inline="always")
def _lowest_bit_compiled(word: Any) -> Any:
    return lambda word: signed(trailing_zeros(word))


@inline
def put(items: Ascending, node: int) -> None:
    word = unsigned(node) >> unsigned(6)
    items.nodes[word] |= unsigned(1) << (unsigned(node) & unsigned(63))
    items.words[word >> unsigned(6)] |= unsigned(1) << (word & unsigned(63))


@inline
def take_lowest(items: Ascending, floor: int) -> int:
    """Remove the lowest node, given that none is below `floor`. Returns -1 if there is none."""
    for group in range(floor >> 12, len(items.words)):
        if items.words[group]:
            word = 64 * group + _lowest_bit(items.words[group])
            bits = items.nodes[word]
            items.nodes[word] = rest = bits & (bits - unsigned(1))
            items.words[group] &= items.words[group] - unsigned(rest == 0)
            return 64 * word + _lowest_bit(bits)
    return -1
