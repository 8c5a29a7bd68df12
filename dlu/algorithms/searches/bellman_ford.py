"""The Bellman-Ford-Moore algorithm with parent checking."""

from typing import NamedTuple

from dlu.algorithms.searches.search import Tree, grow
from dlu.algorithms.searches.worklists import (
    QUEUED,
    SCANNED,
    SKIPPED,
    Worklists,
    begin,
    check_stops,
    wrapped,
)
from dlu.base.arrays import Array
from dlu.kernels.arcs import Arcs
from dlu.kernels.counter import COMPARISONS, SCANS, Counter, tally
from dlu.kernels.jit import NONE


class BellmanFord(NamedTuple):
    """`lists.now` is its one queue."""

    lists: Worklists


@grow.of(BellmanFord)
def _bellman_ford(method: BellmanFord, arcs: Arcs, tree: Tree, starts: Array, ends: Array, counter: Counter) -> bool:
    """A node whose parent is back in the queue is skipped: the parent will lower its label again."""
    lists = method.lists
    queue = lists.now
    state = lists.state
    label, parent = tree
    begin(lists, tree, starts)
    head = 0
    tail = len(starts)
    next_check = lists.check_interval
    while head < tail:
        u = queue[wrapped(queue, head)]
        head += 1
        if head >= next_check:
            next_check += lists.check_interval
            if check_stops(lists, arcs, tree):
                return False
        if parent[u] != NONE and state[arcs.tails[parent[u]]] == QUEUED:
            state[u] = SKIPPED
            continue
        state[u] = SCANNED
        tally(counter, SCANS, 1)
        d = label[u]
        for arc in range(arcs.offsets[u], arcs.offsets[u + 1]):
            v = arcs.heads[arc]
            through_u = d + arcs.lengths[arc]
            tally(counter, COMPARISONS, 1)
            # Rounding can swallow the parent's gain, so a tie also revives a skipped child. Most arcs fail the
            # first test, and so cost only that one.
            if label[v] >= through_u and (label[v] > through_u or (state[v] == SKIPPED and parent[v] == arc)):
                label[v] = through_u
                parent[v] = arc
                if state[v] != QUEUED:
                    queue[wrapped(queue, tail)] = v
                    state[v] = QUEUED
                    tail += 1
    return True
