"""Labels: the distances between a node and its ancestors.

A *root* is a source or a target from which a sweep starts. A source's *label* holds, by depth, its distance to
each of its ancestors along upward shortcuts (Get_D_U). A target's holds the distance from each of its ancestors
along downward shortcuts (Get_D_L). So UP also stands for the sources' side, and DOWN for the targets'.

Roots that are neighbours in postorder share most of their ancestors. A *group* of roots is therefore swept
together, one in each lane of a vector. Its *width* is the number of lanes: 16, or 32 in single precision.

For paths and loads a sweep also notes each value's *predecessor*, the entry over which it came. An offer
takes that place only if it beats the best so far by more than a tie. A kernel that is given None for `predecessors`
is compiled without that work, which it would not be for the field of a tuple.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from dlu.algorithms.tuned.sparse.factor import Factor
from dlu.algorithms.tuned.sparse.symbolic import Columns
from dlu.base.arrays import Array
from dlu.kernels.counter import ACYCLIC_L, ACYCLIC_U, Counter, tally
from dlu.kernels.interrupts import allow_interrupt
from dlu.kernels.jit import NONE, Compiled, inline, loop, signed, unsigned
from dlu.kernels.min_plus import aligned
from dlu.kernels.threads import claimed
from dlu.kernels.vectors import TILE, copy_transposed, if_less, items_in, least, load, splat, store, times
from dlu.structure.fill import UP
from dlu.structure.tree import Tree

GROUP_BYTES = 128  # of a vector with all the lanes
_SINGLE_PRECISION_WIDTH = GROUP_BYTES // 4
_NARROW_BYTES = 32  # a power of two. Low in the tree, the lanes in use often fit a vector this narrow
_MASKS = np.array([np.inf, 0.0, np.inf])


class Labels(NamedTuple):
    """The labels of some ascending roots of one side."""

    side: int
    depths: Array  # per root
    values: Array  # a row per root, and spare ones that fill the last group
    predecessors: Array  # by group, depth and lane; see `predecessor`


class Sweep(NamedTuple):
    """What a sweep reads. `direction` is UP if the roots are sources, and DOWN if they are targets."""

    tree: Tree
    columns: Columns
    x: Array
    direction: int
    loose: float  # see `Ties`


class Lanes(NamedTuple):
    """The memory in which one thread sweeps."""

    values: Array  # the labels during a sweep: that of root i is at depth * width + i
    masks: Array  # a vector of inf, one of 0 and one of inf; see `_OpenLanes`


class Group(NamedTuple):
    """Ascending roots, at most one per lane."""

    roots: Array
    labels: Array  # a row per lane
    first_predecessor: int  # where its own begin in `predecessors`


class _Relaxing(NamedTuple):
    """What all the steps of one group's sweep work with."""

    depths: Array  # per entry
    x: Array
    direction: int
    loose: float
    lanes: Array
    first_predecessor: int


class _Column(NamedTuple):
    """The entries `first:stop`, whose lower end is at `depth`."""

    first: int
    stop: int
    depth: int


class _OpenLanes(NamedTuple):
    """The lanes from `low` to `high`, both included, take part in a step.

    Adding two parts of `masks` closes the others. The vector at width - low is inf in the lanes below `low`, and that
    at 2 * width - 1 - high is inf in those above `high`.
    """

    masks: Array
    low: int
    high: int


def group_width(precision: DTypeLike) -> int:
    return GROUP_BYTES // np.dtype(precision).itemsize


def count_groups(roots: Array, precision: DTypeLike = np.float64) -> int:
    return math.ceil(len(roots) / group_width(precision))


def sweep_of(factor: Factor, direction: int) -> Sweep:
    return Sweep(factor.tree, factor.pattern.columns, factor.x, direction, factor.ties.loose)


def new_lanes(height: int, precision: DTypeLike = np.float64) -> Lanes:
    width = group_width(precision)
    return Lanes(aligned(height * width, precision), _MASKS.astype(precision).repeat(width))


@inline
def predecessor(labels: Labels, row: int, depth: int) -> int:
    """The entry that gave a root's label its finite value at `depth`, which is above the root."""
    width = unsigned(items_in(labels.values, GROUP_BYTES))
    group, lane = unsigned(row) // width, unsigned(row) % width
    height = unsigned(labels.values.shape[1])
    return signed(labels.predecessors[(group * height + unsigned(depth)) * width + lane])


@loop
def get_labels(
    sweep: Sweep, roots: Array, labels: Array, predecessors: Array | None, lanes: Lanes, ticket: Array, counter: Counter
) -> None:
    """Fill in a row of `labels` for each of the ascending roots, working in the precision of x."""
    width = signed(items_in(labels, GROUP_BYTES))
    for first in claimed(ticket, 0, len(roots), width):
        group = Group(roots[first : first + width], labels[first : first + width], first * labels.shape[1])
        sweep_up(sweep, group, lanes, predecessors, counter)


@loop
def sweep_up(sweep: Sweep, group: Group, memory: Lanes, predecessors: Array | None, counter: Counter) -> None:
    """Fill in the labels of a group, visiting each ancestor of its roots once.

    Each root climbs until the next root's path joins its own. At node k, the lanes `low` to i are then those of
    the roots in k's subtree. The other lanes hold labels of other nodes at the same depth, and are closed.
    """
    tree, (offsets, depths), x, direction, loose = sweep
    roots, labels, first_predecessor = group
    lanes, masks = memory
    width, few_lanes = items_in(x, GROUP_BYTES), items_in(x, _NARROW_BYTES)
    if width == _SINGLE_PRECISION_WIDTH:
        loose = 1.0  # as it is for whole lengths anyway; a constant spares the sweep its products
    relaxing = _Relaxing(depths, x, direction, x.dtype.type(loose), lanes, first_predecessor)
    phase = ACYCLIC_U if direction == UP else ACYCLIC_L
    allow_interrupt(len(depths))  # at most
    lanes[:] = np.inf
    if predecessors is not None:  # Written in order, they come into the cache faster than the sweep would fetch them.
        predecessors[first_predecessor : first_predecessor + len(lanes)] = 0
    for i in range(len(roots)):
        lanes[tree.depth[roots[i]] * width + i] = 0.0

    for i in range(len(roots)):
        k = roots[i]
        next_root = roots[i + 1] if i + 1 < len(roots) else NONE
        low = i
        while k < next_root:
            while low > 0 and roots[low - 1] >= tree.first[k]:
                low -= 1
            roots_below = i - low + 1
            parent = tree.parent[k]
            # A root's own column is copied into its label, which takes no comparison.
            tally(counter, phase, (roots_below - signed(k == roots[i])) * signed(tree.column_size[k]))
            column = _Column(signed(offsets[k]), signed(offsets[k + 1]), signed(tree.depth[k]))
            open_lanes = _OpenLanes(masks, low, i)
            first_lane = low & -few_lanes  # rounded down to a narrow vector
            if first_lane == (i & -few_lanes):
                _relax_few_lanes(relaxing, column, open_lanes, first_lane, predecessors)
            elif (
                parent == k + 1
                and k + 1 < next_root
                and tree.first[parent] == tree.first[k]  # k is an only child
                and tree.column_size[k] == tree.column_size[parent] + 1  # and in its parent's supernode
            ):
                tally(counter, phase, roots_below * signed(tree.column_size[parent]))
                _relax_two_columns(relaxing, column, open_lanes, predecessors)
                parent = tree.parent[parent]
            else:
                _relax_all_lanes(relaxing, column, open_lanes, signed(0), predecessors)
            k = parent

    height = labels.shape[1]
    row_lengths = height, signed(width)
    for lane in range(0, len(roots), TILE):
        for depth in range(0, height, TILE):
            copy_transposed(labels, lane * height + depth, lanes, depth * width + lane, row_lengths)


def _column_relaxer(vector_bytes: int) -> Compiled:
    """Make the step of a sweep for one size of vector, which must be known at compile time."""

    @inline
    def relax_column(
        relaxing: _Relaxing, column: _Column, open_lanes: _OpenLanes, first_lane: int, predecessors: Array | None
    ) -> None:
        """Extend the labels from a node along each entry of its column, in `width` lanes from `first_lane` on."""
        depths, x, direction, loose, lanes, first_predecessor = relaxing
        all_lanes, width = items_in(x, GROUP_BYTES), items_in(x, vector_bytes)
        masks, low, high = open_lanes
        closed_below = load(masks, all_lanes - low + first_lane, width)
        closed = closed_below + load(masks, 2 * all_lanes - 1 - high + first_lane, width)
        here = load(lanes, column.depth * all_lanes + first_lane, width) + closed
        for e in range(column.first, column.stop):
            at = signed(depths[unsigned(e)]) * all_lanes + first_lane
            offer = here + splat(x[unsigned(2 * e + direction)], width)
            best = load(lanes, at, width)
            store(lanes, at, least(offer, best))
            if predecessors is not None:
                earlier = load(predecessors, first_predecessor + at, width)
                noted = if_less(times(offer, splat(loose, width)), best, splat(np.uint32(e), width), earlier)
                store(predecessors, first_predecessor + at, noted)

    return relax_column


_relax_few_lanes = _column_relaxer(_NARROW_BYTES)
_relax_all_lanes = _column_relaxer(GROUP_BYTES)


@inline
def _relax_two_columns(relaxing: _Relaxing, child: _Column, open_lanes: _OpenLanes, predecessors: Array | None) -> None:
    """Sweep two columns of one supernode together.

    The child's first entry leads to the parent. Its others have the same higher ends as the parent's column,
    which follows it in memory, so each label is loaded and stored once for both.
    """
    depths, x, direction, loose, lanes, first_predecessor = relaxing
    first, stop, depth = child
    width = items_in(x, GROUP_BYTES)
    parent_size = stop - first - 1
    _relax_all_lanes(relaxing, _Column(first, first + 1, depth), open_lanes, signed(0), predecessors)
    masks, low, high = open_lanes
    closed = load(masks, width - low, width) + load(masks, 2 * width - 1 - high, width)
    at_child = load(lanes, depth * width, width) + closed
    at_parent = load(lanes, (depth - 1) * width, width) + closed
    for e in range(first + 1, stop):
        at = signed(depths[unsigned(e)]) * width
        shortcut = 2 * e + direction
        from_child = at_child + splat(x[unsigned(shortcut)], width)
        from_parent = at_parent + splat(x[unsigned(shortcut + 2 * parent_size)], width)
        best = load(lanes, at, width)
        with_child = least(from_child, best)
        store(lanes, at, least(from_parent, with_child))
        if predecessors is not None:
            looser = splat(loose, width)
            noted = load(predecessors, first_predecessor + at, width)
            noted = if_less(times(from_child, looser), best, splat(np.uint32(e), width), noted)
            noted = if_less(times(from_parent, looser), with_child, splat(np.uint32(e + parent_size), width), noted)
            store(predecessors, first_predecessor + at, noted)
