"""The working arrays of the label-correcting codes, and their test for negative cycles.

With negative lengths each code looks for a cycle among its parent arcs once per 4n scans. That finds any negative
cycle at a small cost per scan.
"""

from typing import NamedTuple

import numpy as np

from dlu.algorithms.searches.search import Tree
from dlu.base.arrays import Array
from dlu.kernels.jit import NONE, inline, unsigned

# The states of a node.
NEW = 0  # it has not been in a list
QUEUED = 1  # it is in `now`
SCANNED = 2  # it has left the lists, and returns if its label falls
SKIPPED = 3  # Bellman-Ford took it from `now` without scanning it
POSTPONED = 4  # it is in `later`

_SCANS_PER_NODE_BETWEEN_CHECKS = 4
_NEVER = 2**62


class Worklists(NamedTuple):
    """Two lists of nodes, and the state of every node.

    A list's length is a power of two above n, so it can serve as a ring buffer: see `wrapped`.
    """

    now: Array
    later: Array
    state: Array
    walk: Array  # scratch space for `node_on_cycle`
    check_interval: int  # the scans from one look for a cycle to the next


def new_worklists(n: int, *, negative: bool) -> Worklists:
    """`negative` says whether any length is."""
    capacity = 1 << n.bit_length()
    now = np.empty(capacity, np.uint32)
    later = np.empty(capacity, np.uint32)
    check_interval = _SCANS_PER_NODE_BETWEEN_CHECKS * n if negative else _NEVER
    return Worklists(now, later, np.empty(n, np.uint8), np.empty(n, np.uint32), check_interval)


@inline
def wrapped(ring: Array, position: int) -> int:
    """The index in a ring buffer of a position, which may be negative or past its length."""
    return unsigned(position & (len(ring) - 1))


@inline
def begin(lists: Worklists, tree: Tree, starts: Array) -> None:
    """Forget the last tree, and put `starts` at the front of `now`."""
    lists.state[:] = NEW
    if lists.check_interval < _NEVER:  # the last tree's parent arcs could close a cycle with this one's
        tree.parent[:] = NONE
    for i in range(len(starts)):
        v = starts[i]
        lists.now[i] = v
        lists.state[v] = QUEUED
