"""Paths from a table of distances and successors, simple even where cycles have length zero."""

from typing import Any, NamedTuple

import numpy as np

from dlu.base.arrays import Array, doubled
from dlu.kernels.arcs import Arcs, DistinctPairs, Output
from dlu.kernels.bits import holds, new_sets, toggle
from dlu.kernels.counter import Counter
from dlu.kernels.heap import Heap, heap_clear, heap_lower, heap_pop, new_heap
from dlu.kernels.interrupts import allow_interrupt
from dlu.kernels.jit import NONE, generic, inline, loop, signed, unsigned

_FIRST_ARCS_PER_PAIR = 8


class _Work(NamedTuple):
    """Paths to one target share their ends, so each node's successor is followed once, and after that copied."""

    row_of: Array  # per target, its row of the next two, or NONE. The last item is how many rows are taken
    walked: Array  # the set of the nodes that a path has left
    left_at: Array  # per node of that set, the place in the paths of the arc that leaves it
    seen: Array  # per node, the stamp of the last search that met it
    slack: Array
    parent: Array
    heap: Heap


@generic
def look_up(table: Any, succ: Array, s: int, t: int, counter: Counter) -> Any:
    """The distance from s to t, and the first arc of a walk of that length. The table says where `succ` has it."""


def trace(table: Any, succ: Array, arcs: Arcs, pairs: DistinctPairs, output: Output, counter: Counter) -> Array:
    """Trace each pair of finite distance, in their order, and return the arcs of all the paths."""
    n, q = len(arcs.offsets) - 1, len(pairs.slots)
    row_of = np.full(n + 1, NONE)
    row_of[n] = 0
    walked, left_at = new_sets(min(n, q), n), np.empty((min(n, q), n), np.uint32)
    work = _Work(row_of, walked, left_at, np.zeros(n, np.int64), np.empty(n), np.empty(n, np.uint32), new_heap(n))
    paths = np.empty(_FIRST_ARCS_PER_PAIR * q + 2 * n, np.uint32)
    done = used = 0
    while True:
        done, used = _trace(table, succ, arcs, pairs, output, work, paths, done, used, counter)
        if done == q:
            return paths[:used]
        paths = doubled(paths, used)


@loop
def _trace(
    table: Any,
    succ: Array,
    arcs: Arcs,
    pairs: DistinctPairs,
    output: Output,
    work: _Work,
    paths: Array,
    first: int,
    used: int,
    counter: Counter,
) -> tuple[int, int]:
    """Go on from pair `first`, with `used` arcs written. Return those two again when done, or short of room."""
    for pair in range(first, len(pairs.slots)):
        s, t, slot = signed(pairs.sources[pair]), signed(pairs.targets[pair]), pairs.slots[pair]
        if output.distances[slot] == np.inf:
            continue
        if used + len(work.seen) > len(paths):
            return pair, used
        stop = _follow(table, succ, arcs, s, t, work, paths, used, counter)
        if stop < 0:
            stop = used + _search(table, succ, arcs, s, t, work, pair + 1, paths[used:], counter)
        allow_interrupt(stop - used)
        output.start[slot] = used
        output.stop[slot] = used = stop
    return len(pairs.slots), used


@inline
def _follow(
    table: Any, succ: Array, arcs: Arcs, k: int, t: int, work: _Work, paths: Array, start: int, counter: Counter
) -> int:
    """Get_P: follow successors to t. Write the arcs from `start` on and return their stop, or -1 on a circle."""
    if work.row_of[t] == NONE:
        work.row_of[t] = work.row_of[-1]
        work.row_of[-1] += 1
        work.walked[work.row_of[t]] = 0
    row = work.row_of[t]
    stop = start
    while k != t and not holds(work.walked, row, k):
        toggle(work.walked, row, k)
        work.left_at[row, unsigned(k)] = stop
        arc = look_up(table, succ, k, t, counter)[1]
        paths[unsigned(stop)] = arc
        stop += 1
        k = signed(arcs.heads[arc])
    earlier = signed(work.left_at[row, unsigned(k)]) if k != t else -1
    if earlier >= start:
        for arc in paths[start:stop]:
            toggle(work.walked, row, signed(arcs.tails[arc]))
        return -1
    while k != t:
        arc = paths[unsigned(earlier)]
        paths[unsigned(stop)] = arc
        earlier += 1
        stop += 1
        k = signed(arcs.heads[arc])
    return stop


@loop
def _search(
    table: Any, succ: Array, arcs: Arcs, s: int, t: int, work: _Work, stamp: int, path: Array, counter: Counter
) -> int:
    """Find a path of least slack, where the slack of (u, v) is c[u,v] + x[v,t] - x[u,t].

    Shortest paths have slack zero up to rounding, so the search stays on them without a tolerance.
    """
    _, _, _, seen, slack, parent, heap = work
    heap_clear(heap)
    seen[s], slack[s] = stamp, 0.0
    u = s
    while u != t:
        here = look_up(table, succ, u, t, counter)[0]
        allow_interrupt(signed(arcs.offsets[u + 1]) - signed(arcs.offsets[u]))
        for arc in range(arcs.offsets[u], arcs.offsets[u + 1]):
            v = signed(arcs.heads[arc])
            beyond = 0.0 if v == t else look_up(table, succ, v, t, counter)[0]
            total = slack[u] + max(arcs.lengths[arc] + beyond - here, 0.0)
            if total < (slack[v] if seen[v] == stamp else np.inf):
                heap_lower(heap, v, total, seen[v] == stamp)
                seen[v], slack[v], parent[v] = stamp, total, arc
        u = signed(heap_pop(heap))
    hops = 0
    while u != s:
        path[hops] = parent[u]
        hops += 1
        u = signed(arcs.tails[parent[u]])
    reverse(path[:hops])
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
