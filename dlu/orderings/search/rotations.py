"""Annealing on the elimination tree, with directions ignored.

A move is a rotation, in which a child c trades places with its parent p. It is priced from those two nodes and their
children, so tens of millions fit in seconds. Work is measured in list entries read, and never in time, so that a seed
gives the same order on every machine.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from dlu.base.arrays import Array
from dlu.kernels.bits import random_share
from dlu.kernels.interrupts import allow_interrupt
from dlu.kernels.jit import inline, kernel, loop, signed, with_room
from dlu.orderings.search.linked_tree import (
    ENDS,
    NODES,
    OF_ENDS,
    OF_TOP_ENDS,
    PARENT,
    SIZE,
    SWEEPS,
    TOP_ENDS,
    LinkedTree,
    Lowered,
    build,
    new_tree,
    order_of,
    rotate,
    try_lowering,
)
from dlu.orderings.search.prices import Prices, node_cost, reverse_lu_cost, sweeps_from

_DRAWS = 3  # Of so many random nodes, the one with the longest column is moved.
_READS_PER_MOVE = 30
_READS_PER_ANCESTOR = 2

# Separators take shape at the upper temperatures. So the temperature falls slowly for most of a run, losing
# `_SLOW_FALL` of its start over the whole, and then steeply over the last eighth before the share `_FROZEN_FROM`.
_SLOW_FALL = 0.7
_STEEP_FALL = 8
_FROZEN_FROM = 0.98


class _Round(NamedTuple):
    """The outcome of a round of moves at one temperature."""

    used: int  # of the pool
    now: int  # the last stamp used
    read: float


class _Change(NamedTuple):
    """What a rotation would change."""

    cost: float  # the rise in the objective
    scale: float  # the cost of the two nodes before it, plus their cost after it
    over_top_ends: int  # the rise in the number of ancestors of top ends: -1, 0 or 1
    over_ends: int  # the same for all ends
    read: int  # the work of finding this out


def anneal(
    pattern: sparse.csr_array, order: Array, prices: Prices, temperature: float, work: float, random: Array
) -> Array:
    """The order that is reached from `order` by cooling from `temperature` to 0 while about `work` is spent."""
    tree = new_tree(pattern)
    _anneal(tree, prices, order.astype(np.int64), temperature, work, random)
    return order_of(tree)


@kernel
def _anneal(tree: LinkedTree, prices: Prices, order: Array, temperature: float, work: float, random: Array) -> None:
    n = len(order)
    pool, used = build(tree, prices, order)
    now = n
    spent = 0.0
    while spent < work:
        pool = with_room(pool, used + 4 * n)  # twice the room that `_try_moves` demands for a move
        slow_factor = 1 - _SLOW_FALL * spent / work
        steep_factor = min(_STEEP_FALL * max(_FROZEN_FROM - spent / work, 0.0), 1.0)
        done = _try_moves(tree, prices, pool, used, now, temperature * slow_factor * steep_factor, random)
        used = done.used
        now = done.now
        spent += done.read


@loop
def _try_moves(
    tree: LinkedTree, prices: Prices, pool: Array, used: int, now: int, temperature: float, random: Array
) -> _Round:
    """Try as many moves as there are nodes, or as the pool has room for."""
    n = len(tree.node)
    read = 0.0
    for _ in range(n):
        c = _draw_node(tree.node, random)
        p = tree.node[c, PARENT]
        read += _READS_PER_MOVE
        now += 1
        if p < 0:
            continue
        if used + 2 * n > len(pool):
            break
        lowered = try_lowering(tree, prices, pool, c, p, now)
        change = _price(tree, prices, c, p, lowered)
        read += lowered.read + change.read
        allow_interrupt(_READS_PER_MOVE + lowered.read + change.read)
        if change.cost > 0 and change.cost > _tolerated_rise(temperature, change.scale, random):
            continue
        used = rotate(tree, pool, used, c, p, lowered)
        _update_totals(tree, prices, c, p, lowered, change)
    return _Round(used, now, read)


@inline
def _draw_node(node: Array, random: Array) -> int:
    chosen = -1
    for _ in range(_DRAWS):
        drawn = signed(random_share(random) * len(node))
        if chosen < 0 or node[drawn, SIZE] > node[chosen, SIZE]:
            chosen = drawn
    return chosen


@inline
def _tolerated_rise(temperature: float, scale: float, random: Array) -> float:
    """Draw the greatest rise in cost that Metropolis's rule accepts.

    Costs span many orders of magnitude from the leaves to the root, so the temperature is multiplied by scale^(3/4).
    """
    square_root = np.sqrt(scale)
    local_temperature = temperature * (square_root * np.sqrt(square_root))
    return -local_temperature * np.log(random_share(random))


@inline
def _price(tree: LinkedTree, prices: Prices, c: int, p: int, lowered: Lowered) -> _Change:
    """Compare the two nodes before and after a rotation. The upper one has the same subtree and column in both."""
    node = tree.node
    over_top_ends = signed(lowered.top_ends > 0) - signed(node[c, TOP_ENDS] > 0)
    over_ends = signed(lowered.ends > 0) - signed(node[c, ENDS] > 0)
    more_sweeps = over_top_ends + over_ends

    below_c = node[c, SWEEPS] - sweeps_from(prices, c, node[c, TOP_ENDS], node[c, ENDS])
    below_p = node[p, SWEEPS] - sweeps_from(prices, p, node[p, TOP_ENDS], node[p, ENDS])
    below_raised_c = below_p + more_sweeps + prices.sweeps[p] - prices.sweeps[c]
    before = node_cost(prices, node[c, SIZE], below_c) + node_cost(prices, node[p, SIZE], below_p)
    after = node_cost(prices, lowered.size, lowered.sweeps_below) + node_cost(prices, node[p, SIZE], below_raised_c)
    cost = after - before

    read = 0
    if over_top_ends or over_ends:
        # DLU1 gains or loses a sweep, which changes its Reverse_LU and the cost of every ancestor.
        of_top_ends = tree.ancestors[OF_TOP_ENDS]
        of_ends = tree.ancestors[OF_ENDS]
        reverse_lu_after = reverse_lu_cost(of_top_ends + over_top_ends, of_ends + over_ends)
        cost += reverse_lu_after - reverse_lu_cost(of_top_ends, of_ends)
        ancestor = node[p, PARENT]
        while ancestor >= 0:
            cost += more_sweeps * node[ancestor, SIZE]
            read += _READS_PER_ANCESTOR
            ancestor = node[ancestor, PARENT]
    return _Change(cost, before + after, over_top_ends, over_ends, read)


@inline
def _update_totals(tree: LinkedTree, prices: Prices, c: int, p: int, lowered: Lowered, change: _Change) -> None:
    """Bring the totals over subtrees up to date after a rotation."""
    node = tree.node
    for total in range(NODES, ENDS + 1):
        node[c, total] = node[p, total]
    node[p, NODES] = lowered.nodes
    node[p, SWEEPS] = lowered.sweeps_below + sweeps_from(prices, p, lowered.top_ends, lowered.ends)
    node[p, TOP_ENDS] = lowered.top_ends
    node[p, ENDS] = lowered.ends

    tree.ancestors[OF_TOP_ENDS] += change.over_top_ends
    tree.ancestors[OF_ENDS] += change.over_ends
    more_sweeps = change.over_top_ends + change.over_ends
    if more_sweeps:
        ancestor = c
        while ancestor >= 0:
            node[ancestor, SWEEPS] += more_sweeps
            ancestor = node[ancestor, PARENT]
