"""The arcs of the augmented graph under an order, from structure alone, in memory that follows the fill."""

from typing import NamedTuple

import numpy as np

from dlu.base.arrays import Array, doubled
from dlu.kernels.ascending import Ascending, new_ascending, put, take_lowest
from dlu.kernels.interrupts import allow_interrupt
from dlu.kernels.jit import loop, signed

UP, DOWN = 0, 1


class Fill(NamedTuple):
    """List 2k + UP is uo(k), the heads of k's upward arcs; list 2k + DOWN is di(k), the tails of its downward ones.

    List i is `nodes[offsets[i]:offsets[i + 1]]`, by ascending rank. Once a node p is in both of k's lists,
    p's own lists hold the rest of them, so whatever k reaches is reached through the entries before
    `pruned_end[i]`, which end with p (Eisenstat and Liu's pruning).
    """

    offsets: Array
    nodes: Array
    pruned_end: Array


class _OwnArcs(NamedTuple):
    """The given arcs, chained by the list that they belong to, which is one of their lower end's."""

    higher_ends: Array
    first: Array  # per list, its first arc, or -1
    following: Array  # per arc, the next of its list, or -1


class _Cursors(NamedTuple):
    """Each finished list has a cursor on its next node j, and waits there until the lists of j are built.

    A list di(k) waits for uo(j), which takes the part of uo(k) above j. Likewise uo(k) waits for di(j).
    """

    at: Array  # per list, the place of its cursor in `nodes`
    first_waiting: Array  # per list, the first of a chain of those that wait for it, or -1
    next_waiting: Array  # per list, the next in its chain, or -1


def symbolic_lu(n: int, tails: Array, heads: Array) -> Fill:
    """The lists for these arcs, whose ends are ranks."""
    own = _OwnArcs(np.maximum(tails, heads), first=np.full(2 * n, -1), following=np.empty(len(tails), np.int64))
    _chain_arcs(2 * np.minimum(tails, heads).astype(np.int64) + np.where(tails > heads, DOWN, UP), own)
    cursors = _Cursors(
        at=np.empty(2 * n, np.int64),
        first_waiting=np.full(2 * n, -1, np.int64),
        next_waiting=np.empty(2 * n, np.int64),
    )
    found = new_ascending(n)
    fill = Fill(np.zeros(2 * n + 1, np.int64), np.empty(len(tails) + 2 * n, np.uint32), np.empty(2 * n, np.int64))
    done = 0
    while (done := _build_lists(fill, done, own, cursors, found)) < n:
        fill = fill._replace(nodes=doubled(fill.nodes, used=fill.offsets[2 * done]))
    return fill._replace(nodes=fill.nodes[: fill.offsets[-1]])


@loop
def _chain_arcs(list_of_arc: Array, own: _OwnArcs) -> None:
    for arc in range(len(list_of_arc)):
        own.following[arc] = own.first[list_of_arc[arc]]
        own.first[list_of_arc[arc]] = arc


@loop
def _build_lists(fill: Fill, first: int, own: _OwnArcs, cursors: _Cursors, found: Ascending) -> int:
    """Build the lists of the nodes from `first` on, and return the first node for which there may be no room.

    uo(j) is j's own arcs, and the part above j of uo(k) for each k that has j in di(k); di(j) likewise.
    """
    n = len(fill.pruned_end) // 2
    for j in range(first, n):
        if fill.offsets[2 * j] + 2 * (n - j) > len(fill.nodes):
            return j
        for i in range(2 * j, 2 * j + 2):
            arc = own.first[i]
            while arc >= 0:
                put(found, own.higher_ends[arc])
                arc = own.following[arc]
            _finish_list(fill, i, cursors, found)
        _prune(fill, j)
        for i in range(2 * j, 2 * j + 2):
            cursors.at[i] = fill.offsets[i]
            _wait(fill, i, cursors)
    return n


@loop
def _finish_list(fill: Fill, i: int, cursors: _Cursors, found: Ascending) -> None:
    """Add the fill-in of list i to its own arcs, which are in `found`, and move them all into the list."""
    j = i >> 1
    waiting = cursors.first_waiting[i]
    while waiting >= 0:
        following = cursors.next_waiting[waiting]
        opposite = waiting ^ 1  # the other list of the same node
        at = fill.offsets[opposite + 1] - 1
        while at >= fill.offsets[opposite] and fill.nodes[at] > j:
            put(found, fill.nodes[at])
            at -= 1
        allow_interrupt(fill.offsets[opposite + 1] - at)
        cursors.at[waiting] += 1
        _wait(fill, waiting, cursors)
        waiting = following

    end = fill.offsets[i]
    node = take_lowest(found, j)
    while node >= 0:
        fill.nodes[end] = node
        end += 1
        node = take_lowest(found, node)
    fill.offsets[i + 1] = end


@loop
def _wait(fill: Fill, i: int, cursors: _Cursors) -> None:
    """Let list i wait at the node that its cursor is on, unless the rest of it has been pruned."""
    if cursors.at[i] < fill.pruned_end[i]:
        opposite_side = 1 - (i & 1)
        awaited = 2 * signed(fill.nodes[cursors.at[i]]) + opposite_side
        cursors.next_waiting[i] = cursors.first_waiting[awaited]
        cursors.first_waiting[awaited] = i


@loop
def _prune(fill: Fill, k: int) -> None:
    """Cut both of k's lists after the first node that they share, if there is one."""
    up = fill.offsets[2 * k + UP]
    down = fill.offsets[2 * k + DOWN]
    up_end = fill.offsets[2 * k + UP + 1]
    down_end = fill.offsets[2 * k + DOWN + 1]
    while up < up_end and down < down_end:
        if fill.nodes[up] == fill.nodes[down]:
            up_end = up + 1
            down_end = down + 1
            break
        if fill.nodes[up] < fill.nodes[down]:
            up += 1
        else:
            down += 1
    fill.pruned_end[2 * k + UP] = up_end
    fill.pruned_end[2 * k + DOWN] = down_end
