"""The arcs of the augmented graph under an order, from structure alone, in memory that follows the fill."""

from typing import NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.kernels.ascending import Ascending, new_ascending, put, take_lowest
from dlu.kernels.jit import kernel, loop, signed, with_room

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


def symbolic_lu(n: int, tails: Array, heads: Array) -> Fill:
    """The lists for these arcs, whose ends are ranks."""
    return Fill(*_symbolic_lu(n, tails, heads, new_ascending(n)))


@kernel
def _symbolic_lu(n: int, tails: Array, heads: Array, found: Ascending) -> tuple[Array, Array, Array]:
    """uo(j) is j's own arcs, and the part above j of uo(k) for each k that has j in di(k); di(j) likewise.

    Each list has a cursor, and waits in a chain at the node that its cursor is on.
    """
    first_arc, next_arc = np.full(2 * n, -1), np.empty(len(tails), np.int64)
    for arc in range(len(tails)):
        i = 2 * signed(min(tails[arc], heads[arc])) + (tails[arc] > heads[arc])
        first_arc[i], next_arc[arc] = arc, first_arc[i]
    offsets, pruned_end, cursor = np.zeros(2 * n + 1, np.int64), np.empty(2 * n, np.int64), np.empty(2 * n, np.int64)
    waiting, next_waiting = np.full(2 * n, -1), np.empty(2 * n, np.int64)
    nodes = np.empty(len(tails), np.uint32)
    for j in range(n):
        nodes = with_room(nodes, offsets[2 * j] + 2 * (n - j))
        for i in (2 * j + UP, 2 * j + DOWN):
            arc = first_arc[i]
            while arc >= 0:
                put(found, max(tails[arc], heads[arc]))
                arc = next_arc[arc]
            _unite(Fill(offsets, nodes, pruned_end), i, cursor, waiting, next_waiting, found)
        _prune(Fill(offsets, nodes, pruned_end), j)
        for i in (2 * j + UP, 2 * j + DOWN):
            cursor[i] = offsets[i]
            _wait(Fill(offsets, nodes, pruned_end), i, cursor, waiting, next_waiting)
    return offsets, nodes[: offsets[2 * n]], pruned_end


@loop
def _unite(fill: Fill, i: int, cursor: Array, waiting: Array, next_waiting: Array, found: Ascending) -> None:
    j, through = i >> 1, waiting[i]
    while through >= 0:
        other, following = through ^ 1, next_waiting[through]
        at = fill.offsets[other + 1] - 1
        while at >= fill.offsets[other] and fill.nodes[at] > j:
            put(found, fill.nodes[at])
            at -= 1
        cursor[through] += 1
        _wait(fill, through, cursor, waiting, next_waiting)
        through = following
    end, node = fill.offsets[i], take_lowest(found, j)
    while node >= 0:
        fill.nodes[end] = node
        end, node = end + 1, take_lowest(found, node)
    fill.offsets[i + 1] = end


@loop
def _wait(fill: Fill, i: int, cursor: Array, waiting: Array, next_waiting: Array) -> None:
    if cursor[i] < fill.pruned_end[i]:
        at = 2 * signed(fill.nodes[cursor[i]]) + 1 - (i & 1)
        waiting[at], next_waiting[i] = i, waiting[at]


@loop
def _prune(fill: Fill, k: int) -> None:
    up, middle, end = fill.offsets[2 * k], fill.offsets[2 * k + 1], fill.offsets[2 * k + 2]
    down = middle
    while up < middle and down < end and fill.nodes[up] != fill.nodes[down]:
        up, down = (up + 1, down) if fill.nodes[up] < fill.nodes[down] else (up, down + 1)
    shared = up < middle and down < end
    fill.pruned_end[2 * k], fill.pruned_end[2 * k + 1] = (up + 1, down + 1) if shared else (middle, end)
