"""Keeping every node's fill up to date, for the rules that look at it.

Eliminating v needs an arc (s, t) for each arc (s, v) and each arc (v, t). `linked[v]` counts those pairs (s, t)
that need no fill-in, because s = t or the arc is there. So v's fill is its Markowitz count less `linked[v]`.
"""

from dlu.base.arrays import Array
from dlu.kernels.interrupts import allow_interrupt
from dlu.kernels.jit import kernel, loop, signed
from dlu.orderings.elimination.lists import (
    FillIn,
    Lists,
    Marks,
    has_room,
    holds_only,
    mark,
    move_to_end,
    nodes_of,
    purge,
)


@loop
def _shared(lists: Lists, pool: Array, marks: Marks, u: int, v: int, side: int) -> int:
    """How many remaining nodes of list `u + side` are v or are in list `v + side`."""
    now = mark(marks, nodes_of(lists, pool, v + side))
    allow_interrupt(lists.size[u + side] + lists.size[v + side])
    marks.stamps[v] = now
    count = 0
    for w in nodes_of(lists, pool, u + side):
        count += marks.stamps[w] == now and not lists.gone[w]
    return count


@loop
def count_linked(lists: Lists, pool: Array, linked: Array, marks: Marks) -> None:
    """Fill in `linked` for the graph as given."""
    for s in range(len(linked)):
        for v in nodes_of(lists, pool, s):
            linked[v] += _shared(lists, pool, marks, signed(v), s, 0)


@kernel
def add_fill_in_and_count(lists: Lists, pool: Array, used: int, linked: Array, marks: Marks, k: int) -> FillIn:
    """Add the arcs that the elimination of k needs, one by one, so that `linked` stays exact."""
    added = 0
    read = 0
    for i in range(lists.size[k + lists.back]):
        s = signed(pool[lists.start[k + lists.back] + i])
        if holds_only(lists, pool, k, s):
            continue
        added_from_s = 0
        now = mark(marks, nodes_of(lists, pool, s))
        for j in range(lists.size[k]):
            t = signed(pool[lists.start[k] + j])
            if t == s or marks.stamps[t] == now:
                continue
            # The arc (s, t) links a pair of each node that lies between its ends, and gives the ends new pairs.
            for w in nodes_of(lists, pool, t + lists.back):
                linked[w] += marks.stamps[w] == now
            linked[s] += _shared(lists, pool, marks, s, t, lists.back)
            linked[t] += _shared(lists, pool, marks, t, s, 0)
            for grown, v in ((s, t), (t + lists.back, s)):
                purge(lists, pool, grown)
                if not has_room(lists, grown, signed(1)):
                    pool, used = move_to_end(lists, pool, used, grown, signed(1))
                pool[lists.start[grown] + lists.size[grown]] = v
                lists.size[grown] += 1
                lists.degree[grown] += 1
            added_from_s += 1
            now = mark(marks, nodes_of(lists, pool, s))
        allow_interrupt(lists.size[s] + lists.size[k])
        added += added_from_s
        read += (1 + added_from_s) * lists.size[s]
    return FillIn(pool, used, added, read)


@loop
def drop_pairs_of(lists: Lists, pool: Array, linked: Array, marks: Marks, k: int) -> None:
    """Drop from `linked` the pairs that have k as an end."""
    for v in nodes_of(lists, pool, k):
        linked[v] -= _shared(lists, pool, marks, signed(v), k, 0)
    lists.gone[k] = True  # or the pair (k, k) would be dropped twice
    for v in nodes_of(lists, pool, k + lists.back):
        linked[v] -= _shared(lists, pool, marks, signed(v), k, lists.back)
