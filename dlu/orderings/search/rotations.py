"""Annealing on the elimination tree, with directions ignored.

A node's column, and so its cost, depends only on which nodes its subtree holds. When a child c trades places
with its parent p, c gets p's subtree and column, and p keeps those children of both that it touches. So a move
is priced from two nodes and their children, and tens of millions fit in seconds.
"""

from typing import Any, NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.kernels.bits import random_share
from dlu.kernels.jit import inline, kernel, loop, signed, unsigned, view, with_room

# What is kept of a node. Its column is pool[START:][:SIZE]. Over its subtree: how many nodes (MEMBERS), roots of
# sweeps (ROOTS), and ends of the pairs on DLU1's INNER side and on EITHER side.
PARENT, CHILD, NEXT, PREVIOUS, START, SIZE, ROOM, MARK, MEMBERS, ROOTS, INNER, EITHER = range(12)
_DRAWS = 3  # of so many random nodes, the one with the longest column is moved


class Prices(NamedTuple):
    """A node with a column of s costs `square` * s(s-1) + s * (`linear` + the roots below it).

    `roots` has the sweeps that start at each node. DLU1 instead starts one at each ancestor of an end on its
    `inner` side, which goes on top, and one at each ancestor of an end on `either` side.
    """

    square: float
    linear: float
    roots: Array
    inner: Array
    either: Array


class _State(NamedTuple):
    """`top` counts the ancestors of inner ends and of either. `column` and `moved` are those of the move on trial."""

    offsets: Array
    neighbours: Array
    node: Array
    top: Array
    column: Array
    moved: Array
    random: Array


def anneal(pattern: Any, order: Array, prices: Prices, heat: float, work: float, random: Array) -> Array:
    """An order after moves that read about `work` list entries, cooling from `heat` to 0."""
    n = len(order)
    arcs = pattern.indptr.astype(np.int64), pattern.indices.astype(np.uint32)
    scratch = np.empty(n + 1, np.uint32), np.empty(n, np.uint32)
    state = _State(*arcs, np.full((n, 12), -1, np.int64), np.zeros(2, np.int64), *scratch, random)
    _anneal(state, prices, order.astype(np.int64), heat, work)
    return np.argsort(state.node[:, MEMBERS], kind="stable")


@kernel
def _anneal(state: _State, prices: Prices, order: Array, heat: float, work: float) -> None:
    pool, used = _plant(state, prices, order)
    spent, now = 0.0, len(order)
    while spent < work:
        pool = with_room(pool, used + 4 * len(order))
        # Most of the time goes to the upper temperatures, at which the separators take shape.
        cooled = heat * (1 - 0.7 * spent / work) * min(8 * max(0.98 - spent / work, 0.0), 1.0)
        used, now, read = _sweep(state, prices, pool, used, now, cooled)
        spent += read


@view
def _column(node: Array, pool: Array, v: int) -> Array:
    return pool[node[v, START] : node[v, START] + node[v, SIZE]]


@inline
def _own_roots(prices: Prices, v: int, inner: int, either: int) -> int:
    return prices.roots[v] + (inner > 0) + (either > 0)


@kernel
def _plant(state: _State, prices: Prices, order: Array) -> tuple[Array, int]:
    node, rank = state.node, np.empty(len(order), np.int64)
    for step in range(len(order)):
        rank[order[step]] = step
    pool, used = np.empty(len(state.neighbours), np.uint32), 0
    for step in range(len(order)):
        k, size = order[step], 0
        node[k, MARK], node[k, MEMBERS], node[k, ROOTS] = step, 1, 0
        node[k, INNER], node[k, EITHER] = prices.inner[k], prices.either[k]
        for v in state.neighbours[state.offsets[k] : state.offsets[k + 1]]:
            if rank[v] > step:
                node[v, MARK], state.column[size] = step, v
                size += 1
        child = node[k, CHILD]
        while child >= 0:
            size = _unite(state, _column(node, pool, child), size, step)
            for total in range(MEMBERS, EITHER + 1):
                node[k, total] += node[child, total]
            child = node[child, NEXT]
        node[k, ROOTS] += _own_roots(prices, k, node[k, INNER], node[k, EITHER])
        state.top[0] += node[k, INNER] > 0
        state.top[1] += node[k, EITHER] > 0
        pool, parent = with_room(pool, used + size), -1
        node[k, START], node[k, SIZE], node[k, ROOM] = used, size, size
        for i in range(size):
            v = pool[used + i] = state.column[i]
            parent = signed(v) if parent < 0 or rank[v] < rank[parent] else parent
        used += size
        _attach(node, k, parent)
    return pool, used


@inline
def _unite(state: _State, nodes: Array, size: int, now: int) -> int:
    for v in nodes:
        state.column[unsigned(size)] = v
        size += state.node[v, MARK] != now
        state.node[v, MARK] = now
    return size


@inline
def _attach(node: Array, v: int, parent: int) -> None:
    node[v, PARENT] = parent
    if parent >= 0:
        first = node[parent, CHILD]
        node[v, NEXT], node[v, PREVIOUS], node[parent, CHILD] = first, -1, v
        if first >= 0:
            node[first, PREVIOUS] = v


@inline
def _detach(node: Array, v: int) -> None:
    after, before = node[v, NEXT], node[v, PREVIOUS]
    if node[v, PARENT] >= 0:
        if after >= 0:
            node[after, PREVIOUS] = before
        if before >= 0:
            node[before, NEXT] = after
        else:
            node[node[v, PARENT], CHILD] = after


@inline
def _cost(prices: Prices, size: int, roots_below: int) -> float:
    return size * (prices.square * (size - 1) + prices.linear + roots_below)


@inline
def _reverse_lu(inner: int, either: int) -> float:
    """The sum over the top `inner` nodes of (the sources below) x (the targets below)."""
    return inner * (inner - 1.0) * ((2 * inner - 1) / 6 + (either - inner - 1) / 2)


@loop
def _sweep(state: _State, prices: Prices, pool: Array, used: int, now: int, heat: float) -> tuple[int, int, float]:
    """Try as many moves as there are nodes, or as the pool has room for."""
    node, top, read = state.node, state.top, 0.0
    for _ in range(len(node)):
        c = -1
        for _ in range(_DRAWS):
            drawn = signed(random_share(state.random) * len(node))
            c = drawn if c < 0 or node[drawn, SIZE] > node[c, SIZE] else c
        p, read, now = node[c, PARENT], read + 30, now + 1
        if p < 0:
            continue
        if used + 2 * len(node) > len(pool):
            break
        size, moved, members, roots, inner, either, cost = _lowered(state, prices, pool, c, p, now)
        read += cost
        own_c, own_p = _own_roots(prices, c, node[c, INNER], node[c, EITHER]), _own_roots(prices, p, inner, either)
        high = _own_roots(prices, p, node[p, INNER], node[p, EITHER])
        more_inner, more_either = (inner > 0) - (node[c, INNER] > 0), (either > 0) - (node[c, EITHER] > 0)
        more, new_high = more_inner + more_either, high - prices.roots[p] + prices.roots[c]
        before = _cost(prices, node[c, SIZE], node[c, ROOTS] - own_c) + _cost(
            prices, node[p, SIZE], node[p, ROOTS] - high
        )
        after = _cost(prices, size, roots) + _cost(prices, node[p, SIZE], node[p, ROOTS] + more - new_high)
        change = after - before
        if more_inner or more_either:
            change += _reverse_lu(top[0] + more_inner, top[1] + more_either) - _reverse_lu(top[0], top[1])
            above = node[p, PARENT]
            while above >= 0:
                change, above, read = change + more * node[above, SIZE], node[above, PARENT], read + 2
        if change > 0 and change > -heat * _scale(before, after) * np.log(random_share(state.random)):
            continue
        used = _rotate(state, pool, used, c, p, size, moved)
        for total in range(MEMBERS, EITHER + 1):
            node[c, total] = node[p, total]
        node[p, MEMBERS], node[p, ROOTS], node[p, INNER], node[p, EITHER] = members, roots + own_p, inner, either
        top[0], top[1], above = top[0] + more_inner, top[1] + more_either, c
        while more and above >= 0:
            node[above, ROOTS], above = node[above, ROOTS] + more, node[above, PARENT]
    return used, now, read


@inline
def _scale(before: float, after: float) -> float:
    """Costs span many orders of magnitude from the leaves to the root, so each place has its own temperature."""
    root = np.sqrt(before + after)
    return root * np.sqrt(root)


@inline
def _lowered(state: _State, prices: Prices, pool: Array, c: int, p: int, now: int) -> Any:
    """p's column, and the totals of its subtree, if it were below c; and which children of c it would take."""
    node = state.node
    node[p, MARK], node[c, MARK], state.column[0] = now, now, c
    size, moved, read = 1, 0, state.offsets[p + 1] - state.offsets[p]
    members, roots, inner, either = 1, 0, signed(prices.inner[p]), signed(prices.either[p])
    for v in state.neighbours[state.offsets[p] : state.offsets[p + 1]]:
        if node[v, MEMBERS] > node[p, MEMBERS]:  # a neighbour is an ancestor or a descendant
            node[v, MARK], state.column[unsigned(size)] = now, v
            size += 1
    for parent in (p, c):
        child = node[parent, CHILD]
        while child >= 0:
            column, touches = _column(node, pool, child), parent == p and child != c
            if parent == c:
                for v in column:
                    touches |= v == p
                state.moved[moved] = child
                moved += touches
            if touches:
                size = _unite(state, column, size, now)
                members, roots = members + node[child, MEMBERS], roots + node[child, ROOTS]
                inner, either = inner + node[child, INNER], either + node[child, EITHER]
            child, read = node[child, NEXT], read + 5 + len(column)
    return size, moved, members, roots, inner, either, read


@inline
def _rotate(state: _State, pool: Array, used: int, c: int, p: int, size: int, moved: int) -> int:
    node, above = state.node, state.node[p, PARENT]
    _detach(node, c)
    _detach(node, p)
    for child in state.moved[:moved]:
        _detach(node, signed(child))
        _attach(node, signed(child), p)
    _attach(node, c, above)
    _attach(node, p, c)
    for field in (START, SIZE, ROOM):
        node[c, field], node[p, field] = node[p, field], node[c, field]
    if size > node[p, ROOM]:
        node[p, START], node[p, ROOM] = used, size + size // 2
        used += node[p, ROOM]
    node[p, SIZE], column = size, pool[node[p, START] :]
    for i in range(size):
        column[i] = state.column[i]
    return used
