"""A set of nodes that gives up its lowest first: the chapter's LIST."""

from typing import NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.kernels.bits import bit, lowest_bit
from dlu.kernels.jit import inline, unsigned


class Ascending(NamedTuple):
    """A bit per node, and a bit per word of those that is not empty."""

    nodes: Array
    words: Array


def new_ascending(n: int) -> Ascending:
    return Ascending(np.zeros(n // 64 + 1, np.uint64), np.zeros(n // 4096 + 1, np.uint64))


@inline
def put(items: Ascending, node: int) -> None:
    word = unsigned(node) >> unsigned(6)
    items.nodes[word] |= bit(node)
    items.words[word >> unsigned(6)] |= bit(word)


@inline
def take_lowest(items: Ascending, floor: int) -> int:
    """Remove the lowest node, given that none is below `floor`. Returns -1 if there is none."""
    for group in range(floor >> 12, len(items.words)):
        if items.words[group]:
            word = 64 * group + lowest_bit(items.words[group])
            bits = items.nodes[word]
            items.nodes[word] = rest = bits & (bits - unsigned(1))
            items.words[group] &= items.words[group] - unsigned(rest == 0)
            return 64 * word + lowest_bit(bits)
    return -1
