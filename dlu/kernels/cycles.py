"""The one judge of negative cycles.

An algorithm stops as soon as its arithmetic shows a cycle below zero. That may be a real negative
cycle or a zero cycle and rounding, and `judge` tells which, the same way for every algorithm.
"""

from typing import NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.kernels.arcs import Arcs
from dlu.kernels.interrupts import allow_interrupt
from dlu.kernels.jit import NONE, inline, kernel, loop, signed

TOLERANCE = 1e-11
"""A cycle with fractional lengths is negative if its length is below -TOLERANCE * sum(|length|)."""

_ROUNDING = 2.0**-98  # A label that falls by a smaller share may have gone round a cycle of length zero.


class Verdict(NamedTuple):
    """Either the arcs of a negative cycle, or potentials (as high + low parts) that prove there is none."""

    cycle: Array
    high: Array
    low: Array
    parent: Array  # per node, the arc that gave it its potential, or NONE

    def difference(self, first: Array, second: Array) -> Array:
        """potential[first] - potential[second]."""
        return (self.high[first] - self.high[second]) + (self.low[first] - self.low[second])


def judge(arcs: Arcs, root: int | None = None) -> Verdict:
    """Run Bellman-Ford in twice the working precision, from one root or from all nodes at once."""
    lengths = arcs.lengths
    whole = np.array_equal(lengths, np.floor(lengths))
    margins = np.zeros(len(lengths)) if whole else TOLERANCE * np.abs(lengths)
    high = np.zeros(len(arcs.offsets) - 1)
    if root is not None:
        high[:] = np.inf
        high[root] = 0.0
    node, parent, low = _bellman_ford(arcs, margins, high)
    cycle: list[int] = []
    while node >= 0 and (not cycle or parent[node] != cycle[0]):
        cycle.append(parent[node])
        node = int(arcs.tails[parent[node]])
    return Verdict(np.array(cycle[::-1], np.int64), high, low, parent)


@loop
def node_on_cycle(parent: Array, tails: Array, walk: Array) -> int:
    """A node on a cycle of the parent arcs, or -1. `walk` is scratch space."""
    walk[:] = NONE
    for start in range(len(parent)):
        v = start
        while walk[v] == NONE and parent[v] != NONE:
            walk[v] = start
            v = signed(tails[parent[v]])
        if walk[v] == start:
            return v
    return -1


@inline
def _add(high: float, low: float, term: float) -> tuple[float, float]:
    """Knuth's two-sum: high + low + term as a rounded sum and its error."""
    total = high + term
    part = total - high
    low += (high - (total - part)) + (term - part)
    high = total + low
    return high, low - (high - total)


@kernel
def _bellman_ford(arcs: Arcs, margins: Array, high: Array) -> tuple[int, Array, Array]:
    """Lower the labels `high`. Return a node on a negative cycle or -1, the parent arcs, and the labels' low parts."""
    n = len(high)
    low = np.zeros(n)
    parent, walk = np.full(n, NONE), np.empty(n, np.uint32)
    waiting = high < np.inf
    changed = True
    while changed:
        allow_interrupt(n + len(margins))
        changed = False
        for u in range(n):
            if not waiting[u]:
                continue
            waiting[u] = False
            for arc in range(arcs.offsets[u], arcs.offsets[u + 1]):
                if arcs.lengths[arc] == np.inf:
                    continue
                v = arcs.heads[arc]
                a, b = _add(high[u], low[u], arcs.lengths[arc])
                a, b = _add(a, b, margins[arc])
                if (high[v] - a) + (low[v] - b) > _ROUNDING * abs(a):
                    high[v], low[v], parent[v] = a, b, arc
                    waiting[v] = changed = True
        node = node_on_cycle(parent, arcs.tails, walk)
        if node >= 0:
            return node, parent, low
    return -1, parent, low
