"""The shortest-path trees of a table's roots, in the augmented graph, and the loads that they carry.

The way from a root to a far end climbs the elimination tree and then descends. The sweep up notes the
predecessors on the climb, and the sweep down those on the descent.

A tree takes whichever of equal ways comes first, so no cycle may have length zero, or seem to by rounding.
Lengths are raised to `length_floor` to see to that.
"""

from typing import NamedTuple

import numpy as np

from dlu.algorithms.tuned.sparse.factor import Factor
from dlu.algorithms.tuned.sparse.labels import Group, Labels, Lanes, Sweep, new_lanes, sweep_up
from dlu.algorithms.tuned.sparse.loads import Flows, send_down
from dlu.algorithms.tuned.sparse.symbolic import Columns, higher_ends
from dlu.algorithms.tuned.sparse.table import FROM_LABEL, LANES, Table, sweep_down
from dlu.base.arrays import Array
from dlu.kernels.bits import lowest_bit
from dlu.kernels.counter import Counter
from dlu.kernels.jit import NONE, inline, loop, signed, unsigned
from dlu.kernels.min_plus import aligned
from dlu.kernels.threads import claimed
from dlu.kernels.vectors import lane_sum, lanes_unequal, load, splat, store, zeroed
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


class Extremes(NamedTuple):
    """Of some finite distances."""

    longest: float  # at least 0
    nearest_zero: float  # the least absolute value other than 0
    has_zero: bool


class Trees(NamedTuple):
    """The shortest-path trees of one group of roots."""

    predecessors: Array  # as `sweep_down` fills them in, at position * LANES + lane
    labels: Labels
    lanes: Lanes


class _Scratch(NamedTuple):
    """The memory in which one thread sends demand back to a group of roots. It is all zero when that has arrived."""

    trees: Trees
    descending: Array  # waiting at a node of a descent, at position * LANES + lane
    climbing: Array  # waiting at an ancestor of a root, at depth * LANES + lane


def index_table(tree: Tree, columns: Columns, direction: int, roots: Array, table: Table) -> IndexedTable:
    positions = np.zeros(len(tree.depth), np.uint32)
    positions[table.nodes] = np.arange(len(table.nodes))
    far_ends = table.nodes[table.rows != NONE][::-1].copy()
    return IndexedTable(direction, roots, table, far_ends, positions, higher_ends(tree, columns))


def length_floor(longest: float) -> float:
    """A length that rounding cannot hide in distances up to `longest`."""
    return _ABOVE_ROUNDING * longest


def goes_unnoticed(floor: float, lengths: Lengths, distances: Extremes, n: int) -> bool:
    """Whether the pairs that have these distances keep their shortest paths if arcs grow by up to `floor`."""
    if lengths.whole:
        return floor * n < 0.5
    if not distances.has_zero:
        return floor < _UNNOTICED * distances.nearest_zero
    # A path of length zero must stay shorter than any other. Negative lengths could cancel to leave next to nothing.
    shortest_arc = lengths.values[lengths.values > 0].min(initial=np.inf)
    return not lengths.negative and floor < _UNNOTICED * distances.nearest_zero and floor * n < shortest_arc


@loop
def extremes(distances: Array, slots: Array) -> Extremes:
    longest, nearest_zero, has_zero = 0.0, np.inf, False
    for i in range(len(slots)):
        distance = distances[slots[i]]
        if longest < distance and distance < np.inf:
            longest = distance
        if distance == 0:
            has_zero = True
        elif abs(distance) < nearest_zero:
            nearest_zero = abs(distance)
    return Extremes(longest, nearest_zero, has_zero)


def new_trees(factor: Factor, indexed: IndexedTable) -> Trees:
    height = factor.pattern.height
    depths = np.empty(LANES, np.uint32)
    labels = Labels(indexed.direction, depths, np.empty((LANES, height)), aligned(height * LANES, np.uint32))
    return Trees(aligned(len(indexed.table.nodes) * LANES, np.uint32), labels, new_lanes(height))


def new_load_scratch(factor: Factor, indexed: IndexedTable) -> _Scratch:
    trees = new_trees(factor, indexed)
    return _Scratch(trees, np.zeros(len(trees.predecessors)), np.zeros(trees.labels.values.size))


@inline
def find_trees(factor: Factor, indexed: IndexedTable, trees: Trees, g: int) -> None:
    """Fill in the trees of group g."""
    sweep = Sweep(factor.tree, factor.pattern.columns, factor.x, indexed.direction, factor.ties.loose)
    group = Group(indexed.roots[g * LANES : (g + 1) * LANES], trees.labels.values, signed(0))
    for lane in range(len(group.roots)):
        trees.labels.depths[lane] = factor.tree.depth[group.roots[lane]]
    sweep_up(sweep, group, trees.lanes, trees.labels.predecessors, None)
    sweep_down(sweep, group, trees.lanes.values, indexed.table, None, trees.predecessors, None)


@loop
def load_shortcuts(
    factor: Factor,
    indexed: IndexedTable,
    distances: Array,
    demand: Array,
    partial_loads: Array,
    scratch: _Scratch,
    ticket: Array,
    counter: Counter,
) -> None:
    """Put the demand of each pair on the shortcuts of its path.

    Each row of `partial_loads` gets the loads of a fixed share of the groups, so no sum depends on the threads.
    """
    for part in claimed(ticket, 0, len(partial_loads), 1):
        for g in range(part, len(indexed.table.offsets) - 1, len(partial_loads)):
            find_trees(factor, indexed, scratch.trees, g)
            _send_back(factor, indexed, g, distances, demand, scratch, partial_loads[part])


@loop
def _send_back(
    factor: Factor,
    indexed: IndexedTable,
    g: int,
    distances: Array,
    demand: Array,
    scratch: _Scratch,
    shortcut_loads: Array,
) -> None:
    """Send the demand of group g from the far ends back to the roots, loading each shortcut that it passes."""
    direction, roots, table, far_ends, positions, higher_ends = indexed
    trees, descending, climbing = scratch
    node_depths = factor.tree.depth

    # The demand of each pair that has a path starts at its far end.
    for pair in range(table.offsets[g], table.offsets[g + 1]):
        slot = table.slots[pair]
        row, lane = table.cells[pair] // unsigned(LANES), table.cells[pair] % unsigned(LANES)
        at = positions[far_ends[row]] * unsigned(LANES) + lane
        descending[at] = demand[slot] if distances[slot] < np.inf else 0.0

    # It follows the predecessors, children before their ancestors, to where the descent began.
    # Neighbouring roots mostly arrive over the same entry, so their lanes move together.
    nothing = splat(0.0, LANES)
    for position in range(len(table.nodes) - 1, -1, -1):
        flows = load(descending, position * LANES, LANES)
        entries = load(trees.predecessors, position * LANES, LANES)
        store(descending, position * LANES, nothing)
        loaded = lanes_unequal(flows, nothing)
        while loaded:
            entry = trees.predecessors[unsigned(position * LANES + lowest_bit(loaded))]
            over_others = lanes_unequal(entries, splat(entry, LANES))
            loaded &= over_others
            moving = zeroed(flows, over_others)
            if entry == FROM_LABEL:
                _add_to_row(climbing, node_depths[table.nodes[position]], moving)
            else:
                shortcut_loads[unsigned(2 * signed(entry) + 1 - direction)] += lane_sum(moving)
                _add_to_row(descending, positions[higher_ends[entry]], moving)

    # From there it retraces the climb.
    send_down(factor, trees.labels, signed(0), min(LANES, len(roots) - g * LANES), Flows(climbing, shortcut_loads))


@inline
def _add_to_row(waiting: Array, row: int, flows: Array) -> None:
    store(waiting, row * LANES, load(waiting, row * LANES, LANES) + flows)
