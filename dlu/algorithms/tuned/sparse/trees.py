"""The shortest-path trees of a table's roots, in the augmented graph, and the loads that they carry.

A tree takes whichever of equal ways comes first, so no cycle may have length zero, or seem to by rounding.
"""

from typing import NamedTuple

import numpy as np

from dlu.algorithms.tuned.sparse.sweeps import LANES, Table, masks, sweep_down, sweep_up
from dlu.algorithms.tuned.sparse.symbolic import Columns, higher_ends
from dlu.algorithms.tuned.sparse.unpack import Factor, step_down
from dlu.base.arrays import Array
from dlu.kernels.counter import Counter
from dlu.kernels.jit import NONE, inline, kernel, loop, signed, unsigned
from dlu.kernels.min_plus import aligned
from dlu.kernels.threads import claimed
from dlu.structure.tree import Tree

_ABOVE_ROUNDING = 2.0**-42  # of the longest distance
_WIDEST_RANGE = 1e6


class Forest(NamedTuple):
    """A table, with the node of each of its rows, the place of each node in it, and the higher end of each entry."""

    direction: int
    roots: Array
    table: Table
    height: int
    ends: Array
    position: Array
    higher: Array


class Growth(NamedTuple):
    """The trees of one group of roots. `winners` has, per place and lane, the entry that leads to the node from
    an ancestor, or -1 if its way is the root's label. The rest is scratch space.
    """

    winners: Array
    labels: Array
    lanes: Array
    masks: Array
    steps: Array


def plant(tree: Tree, columns: Columns, direction: int, roots: Array, table: Table, height: int) -> Forest:
    position = np.zeros(len(tree.depth), np.uint32)
    position[table.nodes] = np.arange(len(table.nodes))
    ends = table.nodes[table.rows != NONE][::-1].copy()
    return Forest(direction, roots, table, height, ends, position, higher_ends(tree, columns))


def floor_for(distances: Array, whole: bool, n: int) -> float | None:
    """A length that rounding cannot hide and that no pair would notice; None if the distances differ too much."""
    longest, shortest = extremes(distances)
    floor = _ABOVE_ROUNDING * (longest or 1.0)
    return floor if longest <= _WIDEST_RANGE * shortest and (not whole or floor * n < 0.5) else None


@loop
def extremes(distances: Array) -> tuple[float, float]:
    """The greatest finite distance and the least positive one."""
    longest, shortest = 0.0, np.inf
    for distance in distances:
        if longest < distance < np.inf:
            longest = distance
        if 0 < distance < shortest:
            shortest = distance
    return longest, shortest


@kernel
def new_growth(forest: Forest) -> Growth:
    height = forest.height
    winners, steps = aligned(len(forest.table.nodes) * LANES), np.empty((2 * height, 2), np.int64)
    return Growth(winners, np.empty((LANES, height)), aligned(height * LANES), masks(winners), steps)


@inline
def grow(factor: Factor, forest: Forest, growth: Growth, g: int) -> None:
    tree, columns, x, group = factor.tree, factor.pattern.columns, factor.x, forest.roots[g * LANES : (g + 1) * LANES]
    sweep_up(tree, columns, x, forest.direction, group, growth.labels, growth.lanes, growth.masks, None)
    sweep_down(
        tree,
        columns,
        x,
        1 - forest.direction,
        group,
        growth.labels,
        forest.table,
        growth.lanes,
        None,
        growth.winners,
        None,
    )


@kernel
def load_codes(
    factor: Factor, forest: Forest, distances: Array, demand: Array, by_code: Array, ticket: Array, counter: Counter
) -> None:
    """Each row of `by_code` gets the loads of a fixed share of the groups, so no sum depends on the threads."""
    growth, table = new_growth(forest), forest.table
    flows, rising = np.zeros(len(table.nodes) * LANES), np.zeros((LANES, forest.height))
    for part in claimed(ticket, 0, len(by_code), 1):
        for g in range(part, len(table.offsets) - 1, len(by_code)):
            grow(factor, forest, growth, g)
            _send_back(factor, forest, growth, g, (distances, demand), flows, rising, by_code[part])


@loop
def _send_back(
    factor: Factor,
    forest: Forest,
    growth: Growth,
    g: int,
    pairs: tuple[Array, Array],
    flows: Array,
    rising: Array,
    by_code: Array,
) -> None:
    """Send the demand from the far ends back to the roots: up the winners, and then down the labels."""
    table, depth, (distances, demand) = forest.table, factor.tree.depth, pairs
    for pair in range(table.offsets[g], table.offsets[g + 1]):
        slot, cell = table.slots[pair], table.cells[pair]
        at = forest.position[forest.ends[cell // unsigned(LANES)]] * unsigned(LANES) + cell % unsigned(LANES)
        flows[at] = demand[slot] if distances[slot] < np.inf else 0.0
    for at in range(len(flows) - 1, -1, -1):
        flow, lane = flows[unsigned(at)], unsigned(at) % unsigned(LANES)
        if flow != 0:
            flows[unsigned(at)], entry = 0.0, signed(growth.winners[unsigned(at)])
            if entry < 0:
                rising[lane, depth[table.nodes[unsigned(at) // unsigned(LANES)]]] += flow
            else:
                by_code[unsigned(2 * entry + 1 - forest.direction)] += flow
                flows[forest.position[forest.higher[unsigned(entry)]] * unsigned(LANES) + lane] += flow
    for r in range(g * LANES, min((g + 1) * LANES, len(forest.roots))):
        root, own = signed(forest.roots[r]), rising[r % LANES]
        for level in range(depth[root]):
            if own[level] != 0:
                code, below = step_down(factor, root, growth.labels[r % LANES], signed(level), forest.direction)
                by_code[code] += own[level]
                own[below] += own[level]
        own[:] = 0.0
