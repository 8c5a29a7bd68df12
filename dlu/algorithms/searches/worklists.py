"""The working arrays of the label-correcting codes, and their test for negative cycles.

Each code stops for a check once per 4n scans. With negative lengths it then looks for a cycle among its parent arcs,
which finds any negative cycle at a small cost per scan. A code that was given a limit also gives up there.
"""

from typing import NamedTuple

import numpy as np

from dlu.algorithms.interface import CycleSuspected, GaveUp
from dlu.algorithms.searches.search import Tree
from dlu.base.arrays import Array
from dlu.kernels.arcs import Arcs
from dlu.kernels.cycles import node_on_cycle
from dlu.kernels.interrupts import allow_interrupt
from dlu.kernels.jit import NONE, inline, unsigned

# The states of a node. From QUEUED on, it is in a list.
NEW = 0  # it has not been in a list
SCANNED = 1  # it has left the lists, and returns if its label falls
SKIPPED = 2  # Bellman-Ford took it from `now` without scanning it
QUEUED = 3  # it is in `now`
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
    most_checks: float  # per tree
    checks: Array  # one number: how many this tree has had


def new_worklists(n: int, *, negative: bool, most_scans: float = np.inf) -> Worklists:
    """`most_scans` is the limit for one tree."""
    capacity = 1 << n.bit_length()
    now = np.empty(capacity, np.uint32)
    later = np.empty(capacity, np.uint32)
    state = np.empty(n, np.uint8)
    walk = np.empty(n, np.uint32)
    check_interval = int(min(_SCANS_PER_NODE_BETWEEN_CHECKS * n, most_scans))
    most_checks = most_scans // max(check_interval, 1) if most_scans < np.inf else np.inf
    return Worklists(now, later, state, walk, check_interval, negative, float(most_checks), np.zeros(1, np.int64))


def why_stopped(lists: Worklists) -> Exception:
    """What to raise for a tree that was not finished."""
    return GaveUp() if lists.checks[0] >= lists.most_checks else CycleSuspected()


@inline
def wrapped(ring: Array, position: int) -> int:
    """The index in a ring buffer of a position, which may be negative or past its length."""
    return unsigned(position & (len(ring) - 1))


@inline
def begin(lists: Worklists, tree: Tree, starts: Array) -> None:
    """Forget the last tree, and put `starts` at the front of `now`."""
    lists.state[:] = NEW
    lists.checks[0] = 0
    if lists.negative:  # the last tree's parent arcs could close a cycle with this one's
        tree.parent[:] = NONE
    for i in range(len(starts)):
        v = starts[i]
        lists.now[i] = v
        lists.state[v] = QUEUED


@inline
def check_stops(lists: Worklists, arcs: Arcs, tree: Tree) -> bool:
    """The check that follows every `check_interval` scans. It is also where Ctrl-C can end a tree."""
    allow_interrupt(_SCANS_PER_NODE_BETWEEN_CHECKS * len(arcs.heads))
    lists.checks[0] += 1
    if lists.checks[0] >= lists.most_checks:
        return True
    return lists.negative and node_on_cycle(tree.parent, arcs.tails, lists.walk) >= 0
