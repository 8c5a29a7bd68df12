"""The working arrays of the label-correcting codes, and their test for negative cycles.

Each code stops for a check once per 4n scans. With negative lengths it then looks for a cycle among its parent arcs,
which finds any negative cycle at a small cost per scan.
"""

from typing import NamedTuple

import numpy as np

from dlu.algorithms.searches.search import Tree
from dlu.base.arrays import Array
from dlu.kernels.arcs import Arcs
from dlu.kernels.cycles import node_on_cycle
from dlu.kernels.interrupts import allow_interrupt
from dlu.kernels.jit import NONE, inline, unsigned

# The states of a node.
NEW = 0  # it has not been in a list
QUEUED = 1  # it is in `now`
SCANNED = 2  # it has left the lists, and returns if its label falls
SKIPPED = 3  # Bellman-Ford took it from `now` without scanning it
POSTPONED = 4  # it is in `later`

_SCANS_PER_NODE_BETWEEN_CHECKS = 4


class Worklists(NamedTuple):
    """Two lists of nodes, and the state of every node.

    A list's length is a power of two above n, so it can serve as a ring buffer: see `wrapped`.
    """

    now: Array
    later: Array
    state: Array
    walk: Array  # scratch space for `node_on_cycle`
    check_interval: int  # the scans from one check to the next
    negative: bool  # whether any length is


def new_worklists(n: int, *, negative: bool) -> Worklists:
    capacity = 1 << n.bit_length()
    now = np.empty(capacity, np.uint32)
    later = np.empty(capacity, np.uint32)
    check_interval = _SCANS_PER_NODE_BETWEEN_CHECKS * n
    return Worklists(now, later, np.empty(n, np.uint8), np.empty(n, np.uint32), check_interval, negative)


@inline
def wrapped(ring: Array, position: int) -> int:
    """The index in a ring buffer of a position, which may be negative or past its length."""
    return unsigned(position & (len(ring) - 1))


@inline
def begin(lists: Worklists, tree: Tree, starts: Array) -> None:
    """Forget the last tree, and put `starts` at the front of `now`."""
    lists.state[:] = NEW
    if lists.negative:  # the last tree's parent arcs could close a cycle with this one's
        tree.parent[:] = NONE
    for i in range(len(starts)):
        v = starts[i]
        lists.now[i] = v
        lists.state[v] = QUEUED


@inline
def check_finds_cycle(lists: Worklists, arcs: Arcs, tree: Tree) -> bool:
    """The check that follows every `check_interval` scans. It is also where Ctrl-C can end a tree."""
    allow_interrupt(_SCANS_PER_NODE_BETWEEN_CHECKS * len(arcs.heads))
    return lists.negative and node_on_cycle(tree.parent, arcs.tails, lists.walk) >= 0
