"""The adjacency lists of a graph whose nodes are being eliminated.

List v holds the heads of v's arcs, and list `v + back` the tails of the arcs into v. An undirected graph has
`back = 0`, so one list serves for both. All lists lie in one array, the *pool*, of which the first `used` entries
are taken. An eliminated node stays in a list until that list is purged.

A *hub* is a list that starts out very long. To read it for each of its nodes would take quadratic time, so it is
also kept as a set of bits.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from dlu.base.arrays import Array
from dlu.kernels.bits import bit
from dlu.kernels.jit import inline, kernel, loop, view, with_room

_SHORTEST_HUB = 64
_HUB_PER_ROOT_OF_N = 2  # A hub also has this many times sqrt(n) nodes, which bounds the memory of the bits.


class Lists(NamedTuple):
    """List i is `pool[start[i]:][:size[i]]`, and has space for `room[i]` nodes.

    `degree[i]` counts those of its nodes that are not `gone`, that is, eliminated.
    """

    start: Array
    size: Array
    room: Array
    degree: Array
    gone: Array
    back: int


class Marks(NamedTuple):
    """A set of nodes that is emptied in one step: v is in it if `stamps[v] == now[0]`."""

    stamps: Array
    now: Array


class Hubs(NamedTuple):
    """List i is a hub if `row[i] >= 0`. That row of `bits` has a bit for each node that the list has ever held."""

    row: Array
    bits: Array


class FillIn(NamedTuple):
    """The outcome of adding a pivot's fill-in: the pool, which may be a new one, the arcs added and entries read."""

    pool: Array
    used: int
    added: int
    read: int


def new_lists(outgoing: sparse.csr_array, incoming: sparse.csr_array | None) -> tuple[Lists, Array]:
    """The lists of a pattern, and their pool. `incoming` is its transpose, or None if it is symmetric."""
    n = outgoing.shape[0]
    patterns = [outgoing] if incoming is None else [outgoing, incoming]
    size = np.concatenate([np.diff(pattern.indptr) for pattern in patterns]).astype(np.int64)
    pool = np.concatenate([pattern.indices for pattern in patterns]).astype(np.uint32)
    lists = Lists(
        start=np.cumsum(size) - size,
        size=size,
        room=size.copy(),
        degree=size.copy(),
        gone=np.zeros(n, np.bool_),
        back=0 if incoming is None else n,
    )
    return lists, pool


def new_hubs(lists: Lists, pool: Array) -> Hubs | None:
    """None if there is no hub, which spares the time to compile their code."""
    n = len(lists.gone)
    is_hub = lists.size >= max(_SHORTEST_HUB, _HUB_PER_ROOT_OF_N * n**0.5)
    if not is_hub.any():
        return None
    hubs = Hubs(row=np.where(is_hub, np.cumsum(is_hub) - 1, -1), bits=np.zeros((is_hub.sum(), n // 64 + 1), np.uint64))
    _set_bits(lists, pool, hubs)
    return hubs


@loop
def _set_bits(lists: Lists, pool: Array, hubs: Hubs) -> None:
    for i in range(len(hubs.row)):
        if hubs.row[i] >= 0:
            for v in nodes_of(lists, pool, i):
                hubs.bits[hubs.row[i], v >> 6] |= bit(v)


@view
def nodes_of(lists: Lists, pool: Array, i: int) -> Array:
    return pool[lists.start[i] : lists.start[i] + lists.size[i]]


@inline
def holds_only(lists: Lists, pool: Array, i: int, v: int) -> bool:
    """Whether v is the only node of list i."""
    return lists.size[i] == 1 and pool[lists.start[i]] == v


@inline
def mark(marks: Marks, nodes: Array) -> int:
    """Make the set hold just these nodes, and return their stamp."""
    marks.now[0] += 1
    now = marks.now[0]
    for v in nodes:
        marks.stamps[v] = now
    return now


@loop
def purge(lists: Lists, pool: Array, i: int) -> None:
    """Drop the eliminated nodes from list i."""
    if lists.size[i] > lists.degree[i]:
        nodes = nodes_of(lists, pool, i)
        kept = 0
        for v in nodes:
            # To avoid a branch, every node is written, and an eliminated one is overwritten by the next.
            nodes[kept] = v
            kept += not lists.gone[v]
        lists.size[i] = kept


@inline
def has_room(lists: Lists, i: int, extra: int) -> bool:
    return lists.size[i] + extra <= lists.room[i]


@kernel
def move_to_end(lists: Lists, pool: Array, used: int, i: int, extra: int) -> tuple[Array, int]:
    """Move list i to the end of the pool, with room for at least `extra` more nodes. Returns `pool` and `used`."""
    size = lists.size[i]
    needed = size + extra
    room = needed + needed // 2
    pool = with_room(pool, used + room)
    for j in range(size):
        pool[used + j] = pool[lists.start[i] + j]
    lists.start[i] = used
    lists.room[i] = room
    return pool, used + room


@loop
def merge(lists: Lists, pool: Array, marks: Marks, u: int, k: int, side: int) -> int:
    """Add to list `u + side` the nodes of list `k + side` that it lacks, other than u. Returns how many."""
    i = u + side
    now = mark(marks, nodes_of(lists, pool, i))
    marks.stamps[u] = now
    free = pool[lists.start[i] + lists.size[i] :]
    added = 0
    for v in nodes_of(lists, pool, k + side):
        # To avoid a branch, every node is written, and a marked one is overwritten by the next.
        free[added] = v
        added += marks.stamps[v] != now
    lists.size[i] += added
    lists.degree[i] += added
    return added


@loop
def merge_into_hub(lists: Lists, pool: Array, hubs: Hubs, u: int, k: int, side: int) -> int:
    """Like `merge`, without reading the list that grows."""
    i = u + side
    bits = hubs.bits[hubs.row[i]]
    added = 0
    for v in nodes_of(lists, pool, k + side):
        if not bits[v >> 6] & bit(v) and v != u:
            bits[v >> 6] |= bit(v)
            pool[lists.start[i] + lists.size[i] + added] = v
            added += 1
    lists.size[i] += added
    lists.degree[i] += added
    return added


@loop
def remove_node(lists: Lists, pool: Array, k: int) -> None:
    """Flag k as gone, and lower its neighbours' degrees."""
    lists.gone[k] = True
    for v in nodes_of(lists, pool, k):
        lists.degree[v + lists.back] -= 1
    if lists.back:
        for v in nodes_of(lists, pool, k + lists.back):
            lists.degree[v] -= 1
