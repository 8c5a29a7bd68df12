"""A set of nodes that gives up its lowest first: the chapter's LIST."""

from typing import NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.kernels.bits import bit, lowest_bit
from dlu.kernels.jit import inline, unsigned

_WORD_BITS = 64
_WORD_SHIFT = 6  # from a node to its word, and from a word to its group of 64 words
_GROUP_SHIFT = 2 * _WORD_SHIFT  # from a node to its group


class Ascending(NamedTuple):
    """`nodes` has a bit per node. `words` has a bit per word of `nodes`, which is set if that word is not empty."""

    nodes: Array
    words: Array


def new_ascending(n: int) -> Ascending:
    """An empty set for the nodes below n."""
    return Ascending(
        nodes=np.zeros((n >> _WORD_SHIFT) + 1, np.uint64),
        words=np.zeros((n >> _GROUP_SHIFT) + 1, np.uint64),
    )


@inline
def put(items: Ascending, node: int) -> None:
    word = unsigned(node) >> unsigned(_WORD_SHIFT)
    items.nodes[word] |= bit(node)
    items.words[word >> unsigned(_WORD_SHIFT)] |= bit(word)


@inline
def take_lowest(items: Ascending, floor: int) -> int:
    """Remove and return the lowest node, given that none is below `floor`. Returns -1 if the set is empty."""
    for group in range(floor >> _GROUP_SHIFT, len(items.words)):
        if items.words[group]:
            word = _WORD_BITS * group + lowest_bit(items.words[group])
            bits = items.nodes[word]
            rest = bits & (bits - unsigned(1))  # all but the lowest bit
            items.nodes[word] = rest
            # If the word is now empty this clears its bit, which is the group's lowest, without a branch.
            items.words[group] &= items.words[group] - unsigned(rest == 0)
            return _WORD_BITS * word + lowest_bit(bits)
    return -1


@inline
def is_empty(items: Ascending) -> bool:
    for group in range(unsigned(len(items.words))):  # noqa: SIM110 - a kernel may have no comprehension
        if items.words[group]:
            return False
    return True
