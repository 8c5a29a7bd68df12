"""Carré's two passes, for a *table*: pairs that share so many ends that Min_add on each would cost more.

The ends on one side are the roots, and those on the other are the *far ends*. A sweep up gives a group of roots
their labels. A sweep down, over just the far ends and their ancestors, turns those into true distances.
"""

from typing import NamedTuple

import numpy as np

from dlu.algorithms.tuned.sparse.labels import Group, Lanes, Sweep, group_width, new_lanes, sweep_up
from dlu.base.arrays import Array, distinct
from dlu.kernels.arcs import DistinctPairs
from dlu.kernels.counter import REVERSE_LU, Counter
from dlu.kernels.grouping import group_by, pick
from dlu.kernels.jit import NONE, inline, loop, signed, unsigned
from dlu.kernels.min_plus import aligned
from dlu.kernels.pinned import pinned
from dlu.kernels.threads import claimed
from dlu.kernels.vectors import if_less, least, load, splat, store
from dlu.structure.fill import UP
from dlu.structure.tree import Tree, roots_below

LANES = group_width(np.float64)  # Tables are solved in double precision.
FROM_LABEL = NONE  # in place of an entry: the node's distance is the one in the root's label


class Table(NamedTuple):
    """The pairs, arranged for the two passes.

    The distances of one group of roots have a row per far end and a lane per root. The pairs of group g are
    `offsets[g]:offsets[g + 1]` in `cells` and `slots`.
    """

    nodes: Array  # the far ends and their ancestors, descending
    rows: Array  # for each of `nodes`, its row, or NONE if it is no far end
    row_count: int
    offsets: Array
    cells: Array  # per pair, row * LANES + lane
    slots: Array


class _Scratch(NamedTuple):
    """The memory of one thread, which keeps the labels of only one group at a time."""

    lanes: Lanes
    labels: Array
    found: Array  # by cell


def new_scratch(height: int, table: Table) -> _Scratch:
    return pinned(_Scratch(new_lanes(height), np.empty((LANES, height)), aligned(table.row_count * LANES)))


def arrange_table(tree: Tree, pairs: DistinctPairs, direction: int) -> tuple[Array, Table]:
    """The ascending roots and their table. The roots are the sources if `direction` is UP, and else the targets."""
    n = len(tree.depth)
    sources, targets = pick(tree.place, pairs.sources), pick(tree.place, pairs.targets)
    near, far = (sources, targets) if direction == UP else (targets, sources)
    roots, root_index = distinct(near, n)
    far_ends, far_index = distinct(far, n)
    nodes = np.flatnonzero(roots_below(tree, far_ends))[::-1].astype(np.uint32)
    row_of = np.full(n, NONE)
    row_of[far_ends] = np.arange(len(far_ends))
    cells = far_index * LANES + root_index % LANES
    by_root = group_by(root_index, len(roots))
    offsets = np.append(by_root.offsets[:-1:LANES], by_root.offsets[-1])
    cells, slots = pick(cells, by_root.items), pick(pairs.slots, by_root.items)
    return roots, Table(nodes, row_of[nodes], len(far_ends), offsets, cells, slots)


@loop
def substitute(
    sweep: Sweep, roots: Array, table: Table, distances: Array, scratch: _Scratch, ticket: Array, counter: Counter
) -> None:
    """Fill in the distances of a table."""
    lanes, labels, found = scratch
    for g in claimed(ticket, 0, len(table.offsets) - 1, 1):
        group = Group(roots[g * LANES : (g + 1) * LANES], labels, signed(0))
        sweep_up(sweep, group, lanes, None, counter)
        sweep_down(sweep, group, lanes.values, table, found, None, counter)
        _copy_out(table, g, found, distances)


@loop
def sweep_down(
    sweep: Sweep,
    group: Group,
    lanes: Array,
    table: Table,
    found: Array | None,
    predecessors: Array | None,
    counter: Counter,
) -> None:
    """Reverse_LU: find the true distances between a group of roots, already swept up, and the table's nodes.

    `found` gets the distances of the far ends. `predecessors` gets, for each of the table's nodes and each lane,
    the entry over which the distance came, or FROM_LABEL. Either may be None, and is then compiled away.

    In descending postorder a node's ancestors are the last nodes seen at their depths, so `lanes` is a stack.
    """
    tree, (offsets, depths), x, direction, _ = sweep
    roots, labels, _ = group
    opposite = 1 - direction
    high = len(roots) - 1  # the last root that is not above k in postorder
    for position in range(len(table.nodes)):
        k = table.nodes[position]
        depth = signed(tree.depth[k])
        while high >= 0 and roots[high] > k:
            high -= 1

        # The roots in k's subtree start from their labels, and the others from inf.
        best = splat(np.inf, LANES)
        if high >= 0 and roots[high] >= tree.first[k]:
            store(lanes, depth * LANES, best)
            for i in range(high, -1, -1):
                if roots[i] >= tree.first[k]:
                    lanes[depth * LANES + i] = labels[i, depth]
            best = load(lanes, depth * LANES, LANES)

        best_entry = splat(FROM_LABEL, LANES)
        for e in range(offsets[k], offsets[k + 1]):
            offer = load(lanes, depths[e] * LANES, LANES) + splat(x[unsigned(2 * e + opposite)], LANES)
            if predecessors is not None:
                best_entry = if_less(offer, best, splat(np.uint32(e), LANES), best_entry)
            best = least(best, offer)

        if predecessors is not None:
            store(predecessors, position * LANES, best_entry)
        if counter is not None:
            counter[REVERSE_LU] += _count_triples(tree, depths[offsets[k] : offsets[k + 1]], roots, k)
        store(lanes, depth * LANES, best)
        if found is not None and table.rows[position] != NONE:
            store(found, table.rows[position] * LANES, best)


@inline
def _count_triples(tree: Tree, column: Array, roots: Array, k: int) -> int:
    """Count the triples (root, ancestor in the column, k) whose three nodes differ."""
    triples = 0
    for root in roots:
        if root != k:
            triples += len(column)
            if tree.first[root] <= k and k < root:  # the root is an ancestor of k, and may be in the column
                for depth in column:
                    triples -= signed(depth == tree.depth[root])
    return triples


@loop
def _copy_out(table: Table, g: int, found: Array, distances: Array) -> None:
    for pair in range(table.offsets[g], table.offsets[g + 1]):
        distances[table.slots[pair]] = found[table.cells[pair]]
