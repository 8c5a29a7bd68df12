"""Paths from a table of distances and successors, simple even where cycles have length zero."""

from typing import Any, NamedTuple

import numpy as np

from dlu.base.arrays import Array, distinct, doubled
from dlu.kernels.arcs import DistinctPairs, Output
from dlu.kernels.bits import holds, new_sets, toggle
from dlu.kernels.counter import Counter
from dlu.kernels.heap import Heap, heap_clear, heap_lower, heap_pop, new_heap
from dlu.kernels.interrupts import allow_interrupt
from dlu.kernels.jit import NONE, generic, inline, loop, signed, unsigned
from dlu.kernels.pinned import pinned
from dlu.kernels.unchecked import COPIED, copy_block, part, prefetch

BYTES_PER_WALK = 8  # per node and target, unless the pairs come target by target
_PAIRS_AHEAD = 8  # for the prefetch of their slots
_SLOT, _HOP = range(2)


class _Walks(NamedTuple):
    """What the paths to a target have shown so far. Each node's successor is followed once, and after that copied."""

    rows: Array  # per pair, the row of the next three that its target uses
    target: Array  # the target whose walks the row holds, or NONE
    walked: Array  # the set of the nodes that they have left
    left_by: Array  # per node of that set, the _SLOT of the path that left it first, and at which _HOP


class _Slacks(NamedTuple):
    """The memory of `_search`."""

    slack: Array
    parent: Array
    heap: Heap


class _Tracing(NamedTuple):
    """The network's arcs by tail, the pairs, and the memory in which their paths are found."""

    offsets: Array
    tails: Array
    heads: Array
    pairs: DistinctPairs
    walks: _Walks
    slacks: _Slacks


@generic
def look_up(table: Any, succ: Array, s: int, t: int, counter: Counter) -> Any:
    """The distance from s to t, and the first arc of a walk of that length. The table says where `succ` has it."""


class Tracer:
    """Traces the pairs in their order, for one solve at a time. It is quickest if they come target by target."""

    def __init__(self, offsets: Array, tails: Array, heads: Array, pairs: DistinctPairs) -> None:
        n = len(offsets) - 1
        targets, rows = distinct(pairs.targets, n)
        count = len(targets)
        if np.all(rows[1:] >= rows[:-1]):  # each target can take over the row of the last
            rows[:], count = 0, 1
        walks = _Walks(rows, np.empty(count, np.uint32), new_sets(count, n), np.empty((count, n, 2), np.uint32))
        slacks = _Slacks(np.empty(n), np.empty(n, np.uint32), new_heap(n))
        self._tracing = pinned(_Tracing(offsets, tails, heads, pairs, walks, slacks))
        self._expected_arcs = len(rows)

    def __call__(self, table: Any, succ: Array, lengths: Array, output: Output, counter: Counter) -> Array:
        """Trace each pair of finite distance, and return the arcs of all the paths."""
        tracing = self._tracing
        paths = np.empty(self._expected_arcs + len(tracing.offsets) + COPIED, np.uint32)
        done = used = 0
        while True:
            done, used = _trace(table, succ, tracing, lengths, output, paths, done, used, counter)
            if done == len(tracing.pairs.slots):
                self._expected_arcs = used + used // 8
                return paths[:used]
            paths = doubled(paths, used)


@loop
def _trace(
    table: Any,
    succ: Array,
    tracing: _Tracing,
    lengths: Array,
    output: Output,
    paths: Array,
    first: int,
    used: int,
    counter: Counter,
) -> tuple[int, int]:
    """Go on from pair `first`, with `used` arcs written. Return those two again when done, or short of room."""
    sources, targets, slots = tracing.pairs
    n = len(tracing.offsets) - 1
    if first == 0:
        tracing.walks.target[:] = NONE
    for pair in range(unsigned(first), unsigned(len(slots))):
        slot = slots[pair]
        later = slots[min(pair + unsigned(_PAIRS_AHEAD), unsigned(len(slots) - 1))]
        prefetch(output.distances, later)
        prefetch(output.start, later)
        prefetch(output.stop, later)
        if output.distances[slot] == np.inf:
            continue
        if used + n + COPIED > len(paths):
            return signed(pair), used
        stop = _follow(table, succ, tracing, pair, output, paths, used, counter)
        if stop < 0:
            s, t = signed(sources[pair]), signed(targets[pair])
            stop = used + _search(table, succ, tracing, lengths, s, t, part(paths, used, n), counter)
        allow_interrupt(stop - used)
        output.start[slot] = used
        output.stop[slot] = used = stop
    return len(slots), used


@inline
def _follow(
    table: Any, succ: Array, tracing: _Tracing, pair: int, output: Output, paths: Array, start: int, counter: Counter
) -> int:
    """Get_P: follow a pair's successors. Write the arcs from `start` on and return their stop, or -1 on a circle."""
    rows, target, walked, left_by = tracing.walks
    sources, targets, slots = tracing.pairs
    k, t, slot, row = signed(sources[pair]), signed(targets[pair]), slots[pair], rows[pair]
    if target[row] != t:
        target[row] = t
        walked[row] = 0
    stop = start
    while k != t and not holds(walked, row, k):
        toggle(walked, row, k)
        left_by[row, unsigned(k), _SLOT] = slot
        left_by[row, unsigned(k), _HOP] = stop - start
        arc = look_up(table, succ, k, t, counter)[1]
        paths[unsigned(stop)] = arc
        stop += 1
        k = signed(tracing.heads[arc])
    if k == t:
        return stop

    earlier = left_by[row, unsigned(k), _SLOT]
    if earlier == slot:
        for arc in part(paths, start, stop - start):
            toggle(walked, row, signed(tracing.tails[arc]))
        return -1
    rest = output.start[earlier] + left_by[row, unsigned(k), _HOP]
    size = output.stop[earlier] - rest
    for i in range(0, size, COPIED):
        copy_block(paths, stop + i, paths, rest + i)
    return stop + size


@loop
def _search(
    table: Any, succ: Array, tracing: _Tracing, lengths: Array, s: int, t: int, path: Array, counter: Counter
) -> int:
    """Find a path of least slack, where the slack of (u, v) is c[u,v] + x[v,t] - x[u,t].

    Shortest paths have slack zero up to rounding, so the search stays on them without a tolerance.
    """
    offsets, tails, heads, _, _, (slack, parent, heap) = tracing
    heap_clear(heap)
    slack[:] = np.inf
    slack[s] = 0.0
    u = s
    while u != t:
        here = look_up(table, succ, u, t, counter)[0]
        allow_interrupt(signed(offsets[u + 1]) - signed(offsets[u]))
        for arc in range(offsets[u], offsets[u + 1]):
            v = signed(heads[arc])
            beyond = 0.0 if v == t else look_up(table, succ, v, t, counter)[0]
            total = slack[u] + max(lengths[arc] + beyond - here, 0.0)
            if total < slack[v]:
                heap_lower(heap, v, total, slack[v] < np.inf)
                slack[v], parent[v] = total, arc
        u = signed(heap_pop(heap))
    hops = 0
    while u != s:
        path[hops] = parent[u]
        hops += 1
        u = signed(tails[parent[u]])
    reverse(part(path, 0, hops))
    return hops


@loop
def reverse(items: Array) -> None:
    last = len(items) - 1
    for i in range(len(items) // 2):
        items[i], items[last - i] = items[last - i], items[i]


@loop
def load_paths(slots: Array, output: Output, paths: Array, demand: Array, loads: Array) -> None:
    for slot in slots:
        allow_interrupt(output.stop[slot] - output.start[slot])
        for arc in paths[output.start[slot] : output.stop[slot]]:
            loads[arc] += demand[slot]
