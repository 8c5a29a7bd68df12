"""The shortest-path trees of a table's roots, in the augmented graph, and the loads that they carry.

The way from a root to a far end climbs the elimination tree and then descends. The sweep down notes the
predecessors on the descent, and `step_down` recovers the climb from the root's label.

A tree takes whichever of equal ways comes first, so no cycle may have length zero, or seem to by rounding.
Lengths are raised to `length_floor` to see to that.
"""

from typing import NamedTuple

import numpy as np

from dlu.algorithms.tuned.sparse.factor import Factor
from dlu.algorithms.tuned.sparse.labels import LANES, Group, Sweep, new_masks, sweep_up
from dlu.algorithms.tuned.sparse.symbolic import Columns, higher_ends
from dlu.algorithms.tuned.sparse.table import Table, sweep_down
from dlu.algorithms.tuned.sparse.unpack import step_down
from dlu.base.arrays import Array
from dlu.kernels.counter import Counter
from dlu.kernels.interrupts import borrowed
from dlu.kernels.jit import NONE, inline, kernel, loop, signed, unsigned
from dlu.kernels.min_plus import aligned
from dlu.kernels.threads import claimed
from dlu.model.network import Lengths
from dlu.structure.tree import Tree

_ABOVE_ROUNDING = 2.0**-46  # as a share of the longest distance
_UNNOTICED = 1e-9  # as a share of a pair's own distance


class IndexedTable(NamedTuple):
    """A table with its roots, and the indexes that lead from a far end back towards a root."""

    direction: int
    roots: Array
    table: Table
    far_ends: Array  # per row of the table
    positions: Array  # per node, its index in `table.nodes`
    higher_ends: Array  # per entry


class Trees(NamedTuple):
    """The shortest-path trees of one group of roots."""

    predecessors: Array  # as `sweep_down` fills them in, at position * LANES + lane
    labels: Array  # this and the rest are as in a `Group`
    lanes: Array
    masks: Array


class _Flows(NamedTuple):
    """Demand on its way back to a group of roots. The first two are all zero again when it has arrived."""

    descending: Array  # waiting at a node of a descent, at position * LANES + lane
    climbing: Array  # waiting at an ancestor of a root, by lane and depth
    shortcut_loads: Array


def index_table(tree: Tree, columns: Columns, direction: int, roots: Array, table: Table) -> IndexedTable:
    positions = np.zeros(len(tree.depth), np.uint32)
    positions[table.nodes] = np.arange(len(table.nodes))
    far_ends = table.nodes[table.rows != NONE][::-1].copy()
    return IndexedTable(direction, roots, table, far_ends, positions, higher_ends(tree, columns))


def length_floor(longest: float) -> float:
    """A length that rounding cannot hide in distances up to `longest`."""
    return _ABOVE_ROUNDING * longest


def goes_unnoticed(floor: float, lengths: Lengths, distances: Array, n: int) -> bool:
    """Whether the pairs that have these distances keep their shortest paths if arcs grow by up to `floor`."""
    if lengths.whole:
        return floor * n < 0.5
    nearest = np.abs(distances).min(initial=np.inf)
    if nearest > 0:
        return bool(floor < _UNNOTICED * nearest)
    # A path of length zero must stay shorter than any other. Negative lengths could cancel to leave next to nothing.
    _, shortest_distance = longest_and_shortest(distances)
    _, shortest_arc = longest_and_shortest(lengths.values)
    return not lengths.negative and floor < _UNNOTICED * shortest_distance and floor * n < shortest_arc


@loop
def longest_and_shortest(distances: Array) -> tuple[float, float]:
    """The greatest finite distance and the least positive one."""
    longest, shortest = 0.0, np.inf
    for distance in distances:
        if longest < distance and distance < np.inf:
            longest = distance
        if distance > 0 and distance < shortest:
            shortest = distance
    return longest, shortest


@kernel
def new_trees(node_count: int, height: int) -> Trees:
    """Room for the trees of a table that has so many nodes."""
    predecessors = aligned(node_count * LANES)
    return Trees(predecessors, np.empty((LANES, height)), aligned(height * LANES), new_masks(predecessors))


@inline
def find_trees(factor: Factor, indexed: IndexedTable, trees: Trees, g: int) -> None:
    """Fill in the trees of group g."""
    sweep = Sweep(factor.tree, factor.pattern.columns, factor.x, indexed.direction)
    group = Group(indexed.roots[g * LANES : (g + 1) * LANES], trees.labels, trees.lanes, trees.masks)
    sweep_up(sweep, group, None)
    sweep_down(sweep, group, indexed.table, None, trees.predecessors, None)


@kernel
def load_shortcuts(
    factor: Factor,
    indexed: IndexedTable,
    distances: Array,
    demand: Array,
    partial_loads: Array,
    ticket: Array,
    counter: Counter,
) -> None:
    """Put the demand of each pair on the shortcuts of its path.

    Each row of `partial_loads` gets the loads of a fixed share of the groups, so no sum depends on the threads.
    """
    factor = borrowed(factor)
    table = indexed.table
    trees = new_trees(len(table.nodes), factor.pattern.height)
    descending = np.zeros(len(table.nodes) * LANES)
    climbing = np.zeros((LANES, factor.pattern.height))
    for part in claimed(ticket, 0, len(partial_loads), 1):
        flows = _Flows(descending, climbing, partial_loads[part])
        for g in range(part, len(table.offsets) - 1, len(partial_loads)):
            find_trees(factor, indexed, trees, g)
            _send_back(factor, indexed, trees, g, distances, demand, flows)


@loop
def _send_back(
    factor: Factor, indexed: IndexedTable, trees: Trees, g: int, distances: Array, demand: Array, flows: _Flows
) -> None:
    """Send the demand of group g from the far ends back to the roots, loading each shortcut that it passes."""
    direction, roots, table, far_ends, positions, higher_ends = indexed
    descending, climbing, shortcut_loads = flows
    node_depths = factor.tree.depth

    # The demand of each pair that has a path starts at its far end.
    for pair in range(table.offsets[g], table.offsets[g + 1]):
        slot = table.slots[pair]
        row, lane = table.cells[pair] // unsigned(LANES), table.cells[pair] % unsigned(LANES)
        at = positions[far_ends[row]] * unsigned(LANES) + lane
        descending[at] = demand[slot] if distances[slot] < np.inf else 0.0

    # It follows the predecessors, children before their ancestors, to where the descent began.
    for at in range(len(descending) - 1, -1, -1):
        flow = descending[unsigned(at)]
        lane = unsigned(at) % unsigned(LANES)
        if flow != 0:
            descending[unsigned(at)] = 0.0
            entry = signed(trees.predecessors[unsigned(at)])
            if entry < 0:  # FROM_LABEL
                k = table.nodes[unsigned(at) // unsigned(LANES)]
                climbing[lane, node_depths[k]] += flow
            else:
                shortcut_loads[unsigned(2 * entry + 1 - direction)] += flow
                descending[positions[higher_ends[unsigned(entry)]] * unsigned(LANES) + lane] += flow

    # From there it retraces the climb, from the top of the elimination tree down to the root.
    for r in range(g * LANES, min((g + 1) * LANES, len(roots))):
        root = signed(roots[r])
        waiting = climbing[r % LANES]
        for depth in range(node_depths[root]):
            if waiting[depth] != 0:
                shortcut, lower_depth = step_down(factor, root, trees.labels[r % LANES], signed(depth), direction)
                shortcut_loads[shortcut] += waiting[depth]
                waiting[lower_depth] += waiting[depth]
        waiting[:] = 0.0
