"""Paths from a table of distances and successors, simple even where cycles have length zero."""

from typing import Any, NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.kernels.arcs import Arcs, DistinctPairs, Output
from dlu.kernels.counter import Counter
from dlu.kernels.heap import Heap, heap_clear, heap_lower, heap_pop, new_heap
from dlu.kernels.interrupts import allow_interrupt, borrowed
from dlu.kernels.jit import generic, inline, kernel, loop, signed, unsigned, with_room


class _Work(NamedTuple):
    """The memory of `_search`."""

    slack: Array
    parent: Array
    heap: Heap


@generic
def look_up(table: Any, succ: Array, s: int, t: int, counter: Counter) -> Any:
    """The distance from s to t, and the first arc of a walk of that length. The table says where `succ` has it."""


def trace(table: Any, succ: Array, arcs: Arcs, pairs: DistinctPairs, output: Output, counter: Counter) -> Array:
    """Trace each pair of finite distance, and return the arcs of all the paths."""
    n = len(arcs.offsets) - 1
    work = _Work(np.empty(n), np.empty(n, np.uint32), new_heap(n))
    return _trace(table, succ, arcs, pairs, output, np.zeros(n, np.int64), work, counter)


@kernel
def _trace(
    table: Any, succ: Array, arcs: Arcs, pairs: DistinctPairs, output: Output, seen: Array, work: _Work, counter: Counter
) -> Array:
    """`seen` has, per node, the stamp of the last walk or search that met it."""
    table, succ, arcs, seen, work = borrowed((table, succ, arcs, seen, work))
    paths = np.empty(0, np.uint32)
    used = 0
    for pair in range(len(pairs.slots)):
        s, t, slot = signed(pairs.sources[pair]), signed(pairs.targets[pair]), pairs.slots[pair]
        if output.distances[slot] < np.inf:
            if used + len(seen) > len(paths):
                paths = with_room(paths, used + len(seen))
            path = borrowed(paths)[used:]
            hops = _follow(table, succ, arcs.heads, s, t, path, seen, 2 * pair + 1, counter)
            if hops < 0:
                hops = _search(table, succ, arcs, s, t, path, seen, 2 * pair + 2, work, counter)
            output.start[slot] = used
            used += hops
            output.stop[slot] = used
            allow_interrupt(hops)
    return paths[:used]


@inline
def _follow(
    table: Any, succ: Array, heads: Array, k: int, t: int, path: Array, seen: Array, stamp: int, counter: Counter
) -> int:
    """Get_P: follow successors to t. Return the number of arcs, or -1 if they run in a circle."""
    hops = 0
    while k != t:
        if seen[unsigned(k)] == stamp:
            return -1
        seen[unsigned(k)] = stamp
        arc = look_up(table, succ, k, t, counter)[1]
        path[unsigned(hops)] = arc
        hops += 1
        k = signed(heads[arc])
    return hops


@loop
def _search(table: Any, succ: Array, arcs: Arcs, s: int, t: int, path: Array, seen: Array, stamp: int, work: _Work, counter: Counter) -> int:
    """Find a path of least slack, where the slack of (u, v) is c[u,v] + x[v,t] - x[u,t].

    Shortest paths have slack zero up to rounding, so the search stays on them without a tolerance.
    """
    slack, parent, heap = work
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
