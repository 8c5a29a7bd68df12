"""Labels, and the distances of pairs from their two labels.

A *root* is a source or a target from which a sweep starts. A source's *label* holds, by depth, its distance to
each of its ancestors along upward shortcuts (Get_D_U). A target's holds the distance from each of its ancestors
along downward shortcuts (Get_D_L). So UP also stands for the sources' side, and DOWN for the targets'.

Roots that are neighbours in postorder share most of their ancestors. A *group* of LANES roots is therefore swept
together, one in each lane of a vector.
"""

from typing import NamedTuple

import numpy as np

from dlu.algorithms.tuned.sparse.symbolic import Columns
from dlu.base.arrays import Array
from dlu.kernels.counter import ACYCLIC_L, ACYCLIC_U, MIN_ADD, Counter, tally
from dlu.kernels.interrupts import allow_interrupt, borrowed
from dlu.kernels.jit import NONE, Compiled, inline, kernel, loop, signed, unsigned
from dlu.kernels.min_plus import aligned, least_sum
from dlu.kernels.threads import BATCH, claimed
from dlu.kernels.vectors import least, load, splat, store
from dlu.structure.fill import DOWN, UP
from dlu.structure.tree import Tree

LANES = 16
_FEW_LANES = 4  # a power of two. Low in the tree, the lanes in use often fit a vector this narrow

# Whole numbers below this are exact in float32, and rounding never brings a larger sum below it.
SINGLE_PRECISION_LIMIT = 2**24


class Sweep(NamedTuple):
    """What a sweep reads. `direction` is UP if the roots are sources, and DOWN if they are targets."""

    tree: Tree
    columns: Columns
    x: Array
    direction: int


class Group(NamedTuple):
    """At most LANES ascending roots, and the memory in which they are swept."""

    roots: Array
    labels: Array  # a row per root
    lanes: Array  # the labels during a sweep: that of root i is at depth * LANES + i
    masks: Array  # from `new_masks`


class PairLabels(NamedTuple):
    """Per pair: the rows of its two labels, how many ancestors its ends share, and its slot."""

    source_rows: Array
    target_rows: Array
    shared_ancestors: Array
    slots: Array


class _Column(NamedTuple):
    """The entries `first:stop`, whose lower end is at `depth`."""

    first: int
    stop: int
    depth: int


class _OpenLanes(NamedTuple):
    """The lanes from `low` to `high`, both included, take part in a step."""

    masks: Array
    low: int
    high: int


def count_groups(roots: Array) -> int:
    return (len(roots) + LANES - 1) // LANES


@kernel
def new_masks(like: Array) -> Array:
    """LANES each of inf, 0 and inf, in the precision of `like`. Adding a part of it closes some lanes.

    The vector at LANES - low is inf in the lanes below `low`. That at 2 * LANES - 1 - high is inf above `high`.
    """
    masks = np.full(3 * LANES, np.inf, like.dtype)
    masks[LANES : 2 * LANES] = 0.0
    return masks


@loop
def to_single_precision(lengths: Array, x: Array, single: Array) -> bool:
    """Copy x to `single` if the arcs' lengths are whole, not negative and not too long. Return whether they are."""
    unfit = 0
    for arc in range(len(lengths)):  # without branches, so that it is vectorized
        length = lengths[arc]
        too_long = (length >= SINGLE_PRECISION_LIMIT) & (length < np.inf)
        unfit += (length != np.floor(length)) | (length < 0) | too_long
    if unfit:
        return False
    for shortcut in range(len(single)):
        single[shortcut] = x[shortcut]
    return True


@kernel
def get_labels(sweep: Sweep, roots: Array, labels: Array, ticket: Array, counter: Counter) -> None:
    """Fill in a row of `labels` for each of the ascending roots, working in the precision of x."""
    sweep = borrowed(sweep)
    size = labels.shape[1] * LANES
    lanes = aligned(size).view(sweep.x.dtype)[:size]
    masks = new_masks(sweep.x)
    for first in claimed(ticket, 0, len(roots), LANES):
        members = slice(first, first + LANES)
        sweep_up(sweep, Group(roots[members], labels[members], lanes, masks), counter)


@loop
def sweep_up(sweep: Sweep, group: Group, counter: Counter) -> None:
    """Fill in the labels of a group, visiting each ancestor of its roots once.

    Each root climbs until the next root's path joins its own. At node k, the lanes `low` to i are then those of
    the roots in k's subtree. The other lanes hold labels of other nodes at the same depth, and are closed.
    """
    tree, (offsets, depths, _), x, direction = sweep
    roots, labels, lanes, masks = group
    phase = ACYCLIC_U if direction == UP else ACYCLIC_L
    allow_interrupt(len(depths))  # at most
    lanes[:] = np.inf
    for i in range(len(roots)):
        lanes[tree.depth[roots[i]] * LANES + i] = 0.0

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
            first_lane = low & -_FEW_LANES  # rounded down to a narrow vector
            if first_lane == (i & -_FEW_LANES):
                _relax_few_lanes(depths, x, direction, column, open_lanes, lanes, first_lane)
            elif (
                parent == k + 1
                and k + 1 < next_root
                and tree.first[parent] == tree.first[k]  # k is an only child
                and tree.column_size[k] == tree.column_size[parent] + 1  # and in its parent's supernode
            ):
                tally(counter, phase, roots_below * signed(tree.column_size[parent]))
                _relax_two_columns(depths, x, direction, column, open_lanes, lanes)
                parent = tree.parent[parent]
            else:
                _relax_all_lanes(depths, x, direction, column, open_lanes, lanes, 0)
            k = parent

    for i in range(len(roots)):
        label = labels[i]
        for depth in range(unsigned(tree.depth[roots[i]] + 1)):
            label[depth] = lanes[depth * unsigned(LANES) + unsigned(i)]


def _column_relaxer(width: int) -> Compiled:
    """Make the step of a sweep for one width of vector, which must be known at compile time."""

    @inline
    def relax_column(
        depths: Array, x: Array, direction: int, column: _Column, open_lanes: _OpenLanes, lanes: Array, first_lane: int
    ) -> None:
        """Extend the labels from a node along each entry of its column, in `width` lanes from `first_lane` on."""
        masks, low, high = open_lanes
        closed_below = load(masks, LANES - low + first_lane, width)
        closed = closed_below + load(masks, 2 * LANES - 1 - high + first_lane, width)
        here = load(lanes, column.depth * LANES + first_lane, width) + closed
        for e in range(column.first, column.stop):
            at = signed(depths[unsigned(e)]) * LANES + first_lane
            offer = here + splat(x[unsigned(2 * e + direction)], width)
            store(lanes, at, least(offer, load(lanes, at, width)))

    return relax_column


_relax_few_lanes = _column_relaxer(_FEW_LANES)
_relax_all_lanes = _column_relaxer(LANES)


@inline
def _relax_two_columns(
    depths: Array, x: Array, direction: int, child: _Column, open_lanes: _OpenLanes, lanes: Array
) -> None:
    """Sweep two columns of one supernode together.

    The child's first entry leads to the parent. Its others have the same higher ends as the parent's column,
    which follows it in memory, so each label is loaded and stored once for both.
    """
    first, stop, depth = child
    parent_size = stop - first - 1
    _relax_all_lanes(depths, x, direction, _Column(first, first + 1, depth), open_lanes, lanes, 0)
    masks, low, high = open_lanes
    closed = load(masks, LANES - low, LANES) + load(masks, 2 * LANES - 1 - high, LANES)
    at_child = load(lanes, depth * LANES, LANES) + closed
    at_parent = load(lanes, (depth - 1) * LANES, LANES) + closed
    for e in range(first + 1, stop):
        at = signed(depths[unsigned(e)]) * LANES
        shortcut = 2 * e + direction
        from_child = at_child + splat(x[unsigned(shortcut)], LANES)
        from_parent = at_parent + splat(x[unsigned(shortcut + 2 * parent_size)], LANES)
        store(lanes, at, least(least(from_child, from_parent), load(lanes, at, LANES)))


@loop
def min_add(
    root_depths: tuple[Array, Array],
    labels: tuple[Array, Array],
    height: int,
    pairs: PairLabels,
    distances: Array,
    ticket: Array,
    counter: Counter,
) -> None:
    """A pair's distance is the least sum of its two labels over the shared ancestors, which come first in both.

    `root_depths` and `labels` are indexed by side. The labels are flat, in rows of `height`.
    """
    for first in claimed(ticket, 0, len(pairs.slots), BATCH):
        allow_interrupt(BATCH * height)
        for pair in range(first, min(first + BATCH, len(pairs.slots))):
            s, t = pairs.source_rows[pair], pairs.target_rows[pair]
            shared = signed(pairs.shared_ancestors[pair])
            # An ancestor that is one of the pair's own ends takes no comparison.
            tally(counter, MIN_ADD, min(shared, root_depths[UP][s], root_depths[DOWN][t]))
            distances[pairs.slots[pair]] = least_sum(labels[UP], s * height, labels[DOWN], t * height, shared)
