"""An elimination tree with explicit columns, in which a child can trade places with its parent.

A node's column depends only on which nodes its subtree holds. In a *rotation* a child c rises to the place of its
parent p, and so gets p's subtree and column. p becomes a child of c. It keeps its other children, and takes over
those of c that have p in their column.

All columns lie in one array, the *pool*, of which the first `used` entries are taken.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from dlu.base.arrays import Array
from dlu.kernels.interrupts import allow_interrupt
from dlu.kernels.jit import inline, kernel, signed, unsigned, view, with_room
from dlu.orderings.search.prices import Prices, sweeps_from

# The fields of a node. They are the columns of one table, so that a node's fields lie together in memory.
PARENT, FIRST_CHILD, NEXT_SIBLING, PREVIOUS_SIBLING = range(4)  # -1 if there is none
START, SIZE, ROOM = range(4, 7)  # Its column is pool[START:][:SIZE], and has space for ROOM nodes.
STAMP = 7  # This is `now` if the node is in the column that is being built.
NODES, SWEEPS, TOP_ENDS, ENDS = range(8, 12)  # Totals over its subtree, itself included; `prices` explains them.
_FIELDS = 12

# The entries of `LinkedTree.ancestors`.
OF_TOP_ENDS, OF_ENDS = range(2)

_READS_PER_CHILD = 5  # the work of visiting a child, besides its column


class LinkedTree(NamedTuple):
    offsets: Array  # with `neighbours`, the graph's adjacency lists
    neighbours: Array
    node: Array  # a row of fields per node
    ancestors: Array  # how many nodes have a top end in their subtree, and how many have any end
    column: Array  # the column that is being built
    moved: Array  # the children that the rotation on trial would move from c to p


class Lowered(NamedTuple):
    """What p would be after a rotation. Its column and its new children are in the tree's `column` and `moved`."""

    size: int  # of its column
    moved: int  # how many children it would take over
    nodes: int
    sweeps_below: int  # without those that start at p
    top_ends: int
    ends: int
    read: int  # the work of finding this out


def new_tree(pattern: sparse.csr_array) -> LinkedTree:
    """Space for a tree of this symmetric pattern, to be filled in by `build`."""
    n = pattern.shape[0]
    return LinkedTree(
        offsets=pattern.indptr.astype(np.int64),
        neighbours=pattern.indices.astype(np.uint32),
        node=np.full((n, _FIELDS), -1, np.int64),
        ancestors=np.zeros(2, np.int64),
        column=np.empty(n + 1, np.uint32),
        moved=np.empty(n, np.uint32),
    )


def order_of(tree: LinkedTree) -> Array:
    """An order that has this tree. A parent has a larger subtree than its children, and so comes after them."""
    return np.argsort(tree.node[:, NODES], kind="stable")


@kernel
def build(tree: LinkedTree, prices: Prices, order: Array) -> tuple[Array, int]:
    """Build the tree of an order, using the stamps below n. Returns the pool and `used`."""
    node = tree.node
    rank = np.empty(len(order), np.int64)
    for step in range(len(order)):
        rank[order[step]] = step
    pool = np.empty(len(tree.neighbours), np.uint32)
    used = 0
    for step in range(len(order)):
        k = order[step]
        # The column of k is its higher neighbours and its children's columns, less k itself.
        node[k, STAMP] = step
        size = signed(0)
        for v in tree.neighbours[tree.offsets[k] : tree.offsets[k + 1]]:
            if rank[v] > step:
                node[v, STAMP] = step
                tree.column[size] = v
                size += 1
        child = node[k, FIRST_CHILD]
        while child >= 0:
            size = _extend_column(tree, _column_of(node, pool, child), size, step)
            child = node[child, NEXT_SIBLING]
        _sum_subtree(tree, prices, k)

        allow_interrupt(size)
        pool = with_room(pool, used + size)
        node[k, START] = used
        node[k, SIZE] = size
        node[k, ROOM] = size
        parent = signed(-1)  # the lowest node of the column
        for i in range(size):
            v = tree.column[i]
            pool[used + i] = v
            if parent < 0 or rank[v] < rank[parent]:
                parent = signed(v)
        used += size
        _attach(node, k, parent)
    return pool, used


@inline
def _sum_subtree(tree: LinkedTree, prices: Prices, k: int) -> None:
    """Set k's totals from those of its children, and count it among the `ancestors`."""
    node = tree.node
    node[k, NODES] = 1
    node[k, SWEEPS] = 0
    node[k, TOP_ENDS] = prices.is_top_end[k]
    node[k, ENDS] = prices.is_end[k]
    child = node[k, FIRST_CHILD]
    while child >= 0:
        for total in range(NODES, ENDS + 1):
            node[k, total] += node[child, total]
        child = node[child, NEXT_SIBLING]
    node[k, SWEEPS] += sweeps_from(prices, k, node[k, TOP_ENDS], node[k, ENDS])
    tree.ancestors[OF_TOP_ENDS] += node[k, TOP_ENDS] > 0
    tree.ancestors[OF_ENDS] += node[k, ENDS] > 0


@view
def _column_of(node: Array, pool: Array, v: int) -> Array:
    return pool[node[v, START] : node[v, START] + node[v, SIZE]]


@inline
def _extend_column(tree: LinkedTree, nodes: Array, size: int, now: int) -> int:
    """Add those of these nodes that are not stamped `now` to the column that is being built. Returns its size."""
    for v in nodes:
        # To avoid a branch, every node is written, and a stamped one is overwritten by the next.
        tree.column[unsigned(size)] = v
        size += tree.node[v, STAMP] != now
        tree.node[v, STAMP] = now
    return size


@inline
def _attach(node: Array, v: int, parent: int) -> None:
    node[v, PARENT] = parent
    if parent >= 0:
        first = node[parent, FIRST_CHILD]
        node[v, NEXT_SIBLING] = first
        node[v, PREVIOUS_SIBLING] = -1
        node[parent, FIRST_CHILD] = v
        if first >= 0:
            node[first, PREVIOUS_SIBLING] = v


@inline
def _detach(node: Array, v: int) -> None:
    after = node[v, NEXT_SIBLING]
    before = node[v, PREVIOUS_SIBLING]
    if node[v, PARENT] >= 0:
        if after >= 0:
            node[after, PREVIOUS_SIBLING] = before
        if before >= 0:
            node[before, NEXT_SIBLING] = after
        else:
            node[node[v, PARENT], FIRST_CHILD] = after


@inline
def try_lowering(tree: LinkedTree, prices: Prices, pool: Array, c: int, p: int, now: int) -> Lowered:
    """What p would be below its child c. `now` is an unused stamp. No link or column of the tree changes."""
    node = tree.node
    node[p, STAMP] = now
    node[c, STAMP] = now
    tree.column[0] = c
    size = signed(1)
    for v in tree.neighbours[tree.offsets[p] : tree.offsets[p + 1]]:
        if node[v, NODES] > node[p, NODES]:  # A neighbour is an ancestor or a descendant, and this is an ancestor.
            node[v, STAMP] = now
            tree.column[unsigned(size)] = v
            size += 1
    read = tree.offsets[p + 1] - tree.offsets[p]

    moved = 0
    nodes = 1
    sweeps_below = 0
    top_ends = signed(prices.is_top_end[p])
    ends = signed(prices.is_end[p])
    for parent in (p, c):
        child = node[parent, FIRST_CHILD]
        while child >= 0:
            column = _column_of(node, pool, child)
            goes_below_p = parent == p and child != c
            if parent == c:
                # This has no branches: the whole column is read, and a child that stays is overwritten in `moved`.
                for v in column:
                    goes_below_p |= v == p
                tree.moved[moved] = child
                moved += goes_below_p
            if goes_below_p:
                size = _extend_column(tree, column, size, now)
                nodes += node[child, NODES]
                sweeps_below += node[child, SWEEPS]
                top_ends += node[child, TOP_ENDS]
                ends += node[child, ENDS]
            read += _READS_PER_CHILD + len(column)
            child = node[child, NEXT_SIBLING]
    return Lowered(size, moved, nodes, sweeps_below, top_ends, ends, read)


@inline
def rotate(tree: LinkedTree, pool: Array, used: int, c: int, p: int, lowered: Lowered) -> int:
    """Change the links and columns as `try_lowering` has just found, but not the totals. Returns `used`."""
    node = tree.node
    grandparent = node[p, PARENT]
    _detach(node, c)
    _detach(node, p)
    for child in tree.moved[: lowered.moved]:
        _detach(node, signed(child))
        _attach(node, signed(child), p)
    _attach(node, c, grandparent)
    _attach(node, p, c)

    # c takes p's column, and p's new column goes where c's was, if it fits.
    for field in (START, SIZE, ROOM):
        node[c, field], node[p, field] = node[p, field], node[c, field]
    if lowered.size > node[p, ROOM]:
        node[p, START] = used
        node[p, ROOM] = lowered.size + lowered.size // 2
        used += node[p, ROOM]
    node[p, SIZE] = lowered.size
    column = pool[node[p, START] :]
    for i in range(lowered.size):
        column[i] = tree.column[i]
    return used
