"""Greedy elimination on the explicit graph: the engine of the dynamic orderings.

List v holds the heads of v's arcs and list `v + back` the tails of the arcs into v. An undirected
graph has `back = 0`: one list serves for both. Eliminated nodes leave a list when it is next read.
"""

from typing import Any, NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.kernels.jit import inline, kernel, loop, signed, view, with_room

# What a node's key is: its Markowitz count in x out, then its fill; or the other way round.
MARKOWITZ, MARKOWITZ_THEN_FILL, FILL = range(3)


class Lists(NamedTuple):
    """List i is `pool[start[i]:][:size[i]]`, with room for `room[i]` items, `degree[i]` of them alive."""

    start: Array
    size: Array
    room: Array
    degree: Array
    gone: Array
    back: int


class Hold(NamedTuple):
    """The `held` nodes wait until `release` nodes have been eliminated."""

    held: Array
    release: int


class Queue(NamedTuple):
    """A tournament over the keys (first, second, node): `winner[i]` is the best node below i."""

    first: Array
    second: Array
    winner: Array


class Marks(NamedTuple):
    """A set of nodes: v is in it if `stamps[v] == now[0]`."""

    stamps: Array
    now: Array


_OUT_OF_PLAY = 2**62


def eliminate(outgoing: Any, incoming: Any, rule: int, hold: Hold, budget: float) -> Array | None:
    """The greedy order of a CSR pattern (`incoming` is its transpose, or None if they are equal).

    Returns None once more than `budget` list entries have been read, counting those that a shortcut spares.
    """
    patterns = [outgoing] if incoming is None else [outgoing, incoming]
    n = outgoing.shape[0]
    size = np.concatenate([np.diff(pattern.indptr) for pattern in patterns]).astype(np.int64)
    pool = np.concatenate([pattern.indices for pattern in patterns]).astype(np.uint32)
    back = n * (len(patterns) - 1)
    lists = Lists(np.cumsum(size) - size, size, size.copy(), size.copy(), np.zeros(n, np.bool_), back)
    leaves = 1 << max(n - 1, 0).bit_length()
    queue = Queue(np.full(leaves, _OUT_OF_PLAY), np.zeros(leaves, np.int64), np.zeros(2 * leaves, np.uint32))
    queue.winner[leaves:] = np.arange(leaves)
    marks = Marks(np.zeros(n, np.int64), np.zeros(1, np.int64))
    closed = None if rule == MARKOWITZ else np.zeros(n, np.int64)
    order = np.empty(n, np.int64)
    finished = _eliminate(lists, pool, closed, rule, hold, queue, marks, order, float(budget))
    return order if finished else None


@kernel
def _eliminate(
    lists: Lists,
    pool: Array,
    closed: Array | None,
    rule: int,
    hold: Hold,
    queue: Queue,
    marks: Marks,
    order: Array,
    budget: float,
) -> bool:
    """`closed[v]` counts the pairs (s, t) around v that need no fill-in: s = t, or (s, t) is an arc."""
    n, back = len(order), lists.back
    used, arcs = len(pool), lists.degree[:n].sum()
    if closed is not None and arcs < n * (n - 1):
        _count_closed(lists, pool, closed, marks)
    joined, sizes = np.full(n + back, -2), (0, 0)  # the last step whose node had each in a list, and its lists' sizes
    for step in range(n):
        holding = step < hold.release
        if arcs == (n - step) * (n - step - 1):
            _finish_clique(lists.gone, hold, order, step)
            break
        if step == 0 or step == hold.release:
            _rebuild(queue, lists, closed, rule, hold.held, holding)
        k = order[step] = signed(queue.winner[1])
        _purge(lists, pool, k)
        _purge(lists, pool, k + back)
        # If k's lists are the last node's, less k itself, then that node has left nothing to add.
        idle = joined[k] == joined[k + back] == step - 1 and sizes == (lists.size[k] + 1, lists.size[k + back] + 1)
        sizes = lists.size[k], lists.size[k + back]
        for side in range(2 if back else 1):
            own, other = side * back, back - side * back
            for i in range(lists.size[k + other]):
                u = signed(pool[lists.start[k + other] + i])
                joined[u + other] = step
                if lists.size[k + own] == 1 and pool[lists.start[k + own]] == u:
                    continue  # nothing to add, so a hub's long list need not be read for each leaf
                if closed is None and idle:
                    budget -= lists.degree[u + own] + lists.size[k + own]
                elif closed is None:
                    pool, used = _make_room(lists, pool, used, u + own, lists.size[k + own])
                    budget -= lists.size[u + own] + lists.size[k + own]
                    added = _merge(lists, pool, marks, u, k, own)
                    arcs += added if side == 0 else 0
                elif side == 0:
                    pool, used, added = _merge_counting(lists, pool, used, closed, marks, u, k)
                    budget -= (1 + added) * lists.size[u]
                    arcs += added
        if closed is not None:
            _forget(lists, pool, closed, marks, k)
        arcs -= lists.size[k] + lists.size[k + back]
        _retire(lists, pool, k)
        _requeue(queue, lists, pool, closed, rule, hold.held, holding, k)
        if budget < 0:
            return False
    return True


@view
def _items(lists: Lists, pool: Array, i: int) -> Array:
    return pool[lists.start[i] : lists.start[i] + lists.size[i]]


@inline
def _mark(marks: Marks, items: Array) -> int:
    marks.now[0] += 1
    now = marks.now[0]
    for v in items:
        marks.stamps[v] = now
    return now


@loop
def _purge(lists: Lists, pool: Array, i: int) -> None:
    if lists.size[i] > lists.degree[i]:
        items, kept = _items(lists, pool, i), 0
        for v in items:
            items[kept] = v
            kept += not lists.gone[v]
        lists.size[i] = kept


@kernel
def _make_room(lists: Lists, pool: Array, used: int, i: int, extra: int) -> tuple[Array, int]:
    """Let list i take `extra` more items, moving it to the end of the pool if need be."""
    _purge(lists, pool, i)
    size = lists.size[i]
    if size + extra <= lists.room[i]:
        return pool, used
    room = size + extra + (size + extra) // 2
    pool = with_room(pool, used + room)
    for j in range(size):
        pool[used + j] = pool[lists.start[i] + j]
    lists.start[i], lists.room[i] = used, room
    return pool, used + room


@loop
def _merge(lists: Lists, pool: Array, marks: Marks, u: int, k: int, side: int) -> int:
    """Add to u's list those of k's list that it lacks, and return how many."""
    i = u + side
    now = _mark(marks, _items(lists, pool, i))
    marks.stamps[u] = now
    tail, added = pool[lists.start[i] + lists.size[i] :], 0
    for v in _items(lists, pool, k + side):
        tail[added] = v
        added += marks.stamps[v] != now
    lists.size[i] += added
    lists.degree[i] += added
    return added


@loop
def _retire(lists: Lists, pool: Array, k: int) -> None:
    lists.gone[k] = True
    for v in _items(lists, pool, k):
        lists.degree[v + lists.back] -= 1
    if lists.back:
        for v in _items(lists, pool, k + lists.back):
            lists.degree[v] -= 1


@loop
def _finish_clique(gone: Array, hold: Hold, order: Array, step: int) -> None:
    """In a clique every key is equal and stays so: take the lowest node that is not waiting."""
    for waiting in (True, False):
        for v in range(len(order)):
            if not gone[v] and not (waiting and (hold.held[v] or step >= hold.release)):
                order[step], gone[v] = v, True
                step += 1


@inline
def _set_key(queue: Queue, lists: Lists, closed: Array | None, rule: int, v: int, waits: bool) -> None:
    count = lists.degree[v] * lists.degree[v + lists.back]
    first, second = count, 0
    if closed is not None:
        first, second = (count - closed[v], count) if rule == FILL else (count, count - closed[v])
    queue.first[v] = _OUT_OF_PLAY if waits or lists.gone[v] else first
    queue.second[v] = second


@inline
def _play(queue: Queue, i: int) -> int:
    a, b = queue.winner[2 * i], queue.winner[2 * i + 1]
    tied = queue.first[b] == queue.first[a]
    return b if (queue.first[b] < queue.first[a]) | (tied & (queue.second[b] < queue.second[a])) else a


@loop
def _rebuild(queue: Queue, lists: Lists, closed: Array | None, rule: int, held: Array, holding: bool) -> None:
    for v in range(len(held)):
        _set_key(queue, lists, closed, rule, v, holding and held[v])
    for i in range(len(queue.first) - 1, 0, -1):
        queue.winner[i] = _play(queue, i)


@inline
def _rekey(queue: Queue, lists: Lists, closed: Array | None, rule: int, v: int, waits: bool) -> None:
    before = queue.first[v], queue.second[v]
    _set_key(queue, lists, closed, rule, v, waits)
    i = (len(queue.first) + v) >> 1 if before != (queue.first[v], queue.second[v]) else 0
    while i > 0:
        winner = _play(queue, i)
        if winner == queue.winner[i] and winner != v:
            break
        queue.winner[i] = winner
        i >>= 1


@loop
def _requeue(
    queue: Queue, lists: Lists, pool: Array, closed: Array | None, rule: int, held: Array, holding: bool, k: int
) -> None:
    """Update the keys that k's elimination can change: its neighbours' and, for fill, theirs."""
    _rekey(queue, lists, closed, rule, k, True)
    for side in range(2 if lists.back else 1):
        for u in _items(lists, pool, k + side * lists.back):
            _rekey(queue, lists, closed, rule, signed(u), holding and held[u])
    if closed is not None:
        for s in _items(lists, pool, k + lists.back):
            for w in _items(lists, pool, signed(s)):
                _rekey(queue, lists, closed, rule, signed(w), holding and held[w])


@loop
def _shared(lists: Lists, pool: Array, marks: Marks, u: int, v: int, side: int) -> int:
    """How many living nodes of u's list are v or are in v's list on the same side."""
    now = _mark(marks, _items(lists, pool, v + side))
    marks.stamps[v] = now
    count = 0
    for w in _items(lists, pool, u + side):
        count += marks.stamps[w] == now and not lists.gone[w]
    return count


@loop
def _count_closed(lists: Lists, pool: Array, closed: Array, marks: Marks) -> None:
    for s in range(len(closed)):
        for v in _items(lists, pool, s):
            closed[v] += _shared(lists, pool, marks, signed(v), s, 0)


@kernel
def _merge_counting(
    lists: Lists, pool: Array, used: int, closed: Array, marks: Marks, s: int, k: int
) -> tuple[Array, int, int]:
    """Add the arcs from s that k's elimination needs, one by one, keeping `closed` exact."""
    back, added = lists.back, 0
    now = _mark(marks, _items(lists, pool, s))
    for i in range(lists.size[k]):
        t = signed(pool[lists.start[k] + i])
        if t == s or marks.stamps[t] == now:
            continue
        for w in _items(lists, pool, t + back):
            closed[w] += marks.stamps[w] == now
        closed[s] += _shared(lists, pool, marks, s, t, back)
        closed[t] += _shared(lists, pool, marks, t, s, 0)
        for j, v in ((s, t), (t + back, s)):
            pool, used = _make_room(lists, pool, used, j, 1)
            pool[lists.start[j] + lists.size[j]] = v
            lists.size[j] += 1
            lists.degree[j] += 1
        added += 1
        now = _mark(marks, _items(lists, pool, s))
    return pool, used, added


@loop
def _forget(lists: Lists, pool: Array, closed: Array, marks: Marks, k: int) -> None:
    """Drop from `closed` the pairs that have k as an end."""
    for v in _items(lists, pool, k):
        closed[v] -= _shared(lists, pool, marks, signed(v), k, 0)
    lists.gone[k] = True  # or the pair (k, k) would be dropped twice
    for v in _items(lists, pool, k + lists.back):
        closed[v] -= _shared(lists, pool, marks, signed(v), k, lists.back)
