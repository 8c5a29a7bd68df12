"""From the factor to distances.

A root's *label* holds, by depth, its distance to (or from) each of its ancestors along upward
(downward) arcs: Get_D_U or Get_D_L. Roots that are neighbours in postorder share most of their
ancestors, so LANES of them are swept together, one in each lane of a vector.
"""

from typing import Any, NamedTuple

import numpy as np

from dlu.algorithms.tuned.sparse.symbolic import Columns
from dlu.base.arrays import Array
from dlu.kernels.counter import ACYCLIC_L, ACYCLIC_U, MIN_ADD, REVERSE_LU, Counter, tally
from dlu.kernels.jit import NONE, inline, kernel, loop, signed, unsigned
from dlu.kernels.min_plus import aligned, least_sum
from dlu.kernels.threads import BATCH, claimed
from dlu.kernels.vectors import if_less, least, load, splat, store
from dlu.structure.fill import UP
from dlu.structure.tree import Tree

LANES = 16
EXACT = 2**24  # a sum of whole float32 that is below it is exact, and one that is not stays above it


class Meetings(NamedTuple):
    """Per pair: the rows of its two labels, how many ancestors its ends share, and its slot."""

    sources: Array
    targets: Array
    shared: Array
    slots: Array


class Table(NamedTuple):
    """A sweep down to the far ends of the pairs.

    `nodes` are those ends and their ancestors, descending; `rows` gives each end its row in a table
    of LANES columns. Per group of roots, `offsets` is the range of its pairs' `cells` there and `slots`.
    """

    nodes: Array
    rows: Array
    ends: int
    offsets: Array
    cells: Array
    slots: Array


@kernel
def masks(like: Array) -> Array:
    """A window onto this array is 0 in a range of lanes at either end, and inf in the others."""
    window = np.full(3 * LANES, np.inf, like.dtype)
    window[LANES : 2 * LANES] = 0.0
    return window


@loop
def narrow(lengths: Array, x: Array, single: Array) -> bool:
    """Copy x to single precision, if the lengths are whole, not negative and not too long for that."""
    unfit = 0
    for arc in range(len(lengths)):
        length = lengths[arc]
        unfit += (length != np.floor(length)) | (length < 0) | ((length >= EXACT) & (length < np.inf))
    for code in range(0 if unfit else len(single)):
        single[code] = x[code]
    return unfit == 0


@kernel
def get_labels(
    tree: Tree, columns: Columns, x: Array, direction: int, roots: Array, labels: Array, ticket: Array, counter: Counter
) -> None:
    """Fill in `labels[i]` for each of the ascending `roots[i]`, working in the precision of x."""
    size = labels.shape[1] * LANES
    lanes, window = aligned(size).view(x.dtype)[:size], masks(x)
    for first in claimed(ticket, 0, len(roots), LANES):
        group = slice(first, first + LANES)
        sweep_up(tree, columns, x, direction, roots[group], labels[group], lanes, window, counter)


def _pusher(width: int) -> Any:
    """A step that compares along a column, `own` = (first entry, last + 1, level), in so many lanes from `lane` on."""

    @inline
    def push(levels: Array, x: Array, direction: int, own: Any, mask: Any, lanes: Array, lane: int) -> None:
        window, low, high = mask
        closed = load(window, LANES - low + lane, width) + load(window, 2 * LANES - 1 - high + lane, width)
        here = load(lanes, own[2] * LANES + lane, width) + closed
        for e in range(own[0], own[1]):
            at = signed(levels[unsigned(e)]) * LANES + lane
            store(lanes, at, least(here + splat(x[unsigned(2 * e + direction)], width), load(lanes, at, width)))

    return push


_push_4, _push_16 = _pusher(4), _pusher(LANES)


@inline
def _push_two_columns(levels: Array, x: Array, direction: int, own: Any, mask: Any, lanes: Array) -> None:
    """A column that is its only child's, less itself, shares that child's loads and stores."""
    (first, stop, level), size = own, own[1] - own[0] - 1
    _push_16(levels, x, direction, (first, first + 1, level), mask, lanes, 0)
    window, low, high = mask
    closed = load(window, LANES - low, LANES) + load(window, 2 * LANES - 1 - high, LANES)
    child, parent = load(lanes, level * LANES, LANES) + closed, load(lanes, (level - 1) * LANES, LANES) + closed
    for e in range(first + 1, stop):
        at, code = signed(levels[unsigned(e)]) * LANES, 2 * e + direction
        offer = least(child + splat(x[unsigned(code)], LANES), parent + splat(x[unsigned(code + 2 * size)], LANES))
        store(lanes, at, least(offer, load(lanes, at, LANES)))


@loop
def sweep_up(
    tree: Tree,
    columns: Columns,
    x: Array,
    direction: int,
    roots: Array,
    labels: Array,
    lanes: Array,
    window: Array,
    counter: Counter,
) -> None:
    offsets, levels, _ = columns
    phase = ACYCLIC_U if direction == UP else ACYCLIC_L
    lanes[:] = np.inf
    for i in range(len(roots)):
        lanes[tree.depth[roots[i]] * LANES + i] = 0.0
    for i in range(len(roots)):
        # Climb to where the next root's path joins. The lanes low..i are then those of k's subtree;
        # the others hold labels of other nodes at this depth, and are masked with inf.
        k, stop, low = roots[i], roots[i + 1] if i + 1 < len(roots) else NONE, i
        while k < stop:
            while low > 0 and roots[low - 1] >= tree.first[k]:
                low -= 1
            passing, parent = i - low + 1, tree.parent[k]
            tally(counter, phase, (passing - (k == roots[i])) * signed(tree.size[k]))
            own, mask = (signed(offsets[k]), signed(offsets[k + 1]), signed(tree.depth[k])), (window, low, i)
            if low >> 2 == i >> 2:  # low in the tree, few lanes are in play
                _push_4(levels, x, direction, own, mask, lanes, low & -4)
            elif (
                parent == k + 1 < stop and tree.first[parent] == tree.first[k] and tree.size[k] == tree.size[parent] + 1
            ):
                tally(counter, phase, passing * signed(tree.size[parent]))
                _push_two_columns(levels, x, direction, own, mask, lanes)
                parent = tree.parent[parent]
            else:
                _push_16(levels, x, direction, own, mask, lanes, 0)
            k = parent
    for i in range(len(roots)):
        label = labels[i]
        for level in range(unsigned(tree.depth[roots[i]] + 1)):
            label[level] = lanes[level * unsigned(LANES) + unsigned(i)]


@loop
def min_add(
    depth: tuple[Array, Array],
    labels: tuple[Array, Array],
    width: int,
    pairs: Meetings,
    distances: Array,
    ticket: Array,
    counter: Counter,
) -> None:
    """A pair's distance is the least sum of its two labels over the shared ancestors, which come first."""
    for first in claimed(ticket, 0, len(pairs.slots), BATCH):
        for pair in range(first, min(first + BATCH, len(pairs.slots))):
            s, t, shared = pairs.sources[pair], pairs.targets[pair], signed(pairs.shared[pair])
            tally(counter, MIN_ADD, min(shared, depth[0][s], depth[1][t]))  # an end itself is no comparison
            distances[pairs.slots[pair]] = least_sum(labels[0], s * width, labels[1], t * width, shared)


@kernel
def substitute(
    tree: Tree,
    columns: Columns,
    x: Array,
    direction: int,
    roots: Array,
    table: Table,
    height: int,
    distances: Array,
    ticket: Array,
    counter: Counter,
) -> None:
    """Carré's two passes for each group of roots: up, then down over just the nodes that the far ends need."""
    lanes, found, window = aligned(height * LANES), aligned(table.ends * LANES), masks(x)
    labels = np.empty((LANES, height))
    for g in claimed(ticket, 0, len(table.offsets) - 1, 1):
        group = roots[g * LANES : (g + 1) * LANES]
        sweep_up(tree, columns, x, direction, group, labels, lanes, window, counter)
        sweep_down(tree, columns, x, 1 - direction, group, labels, table, lanes, found, None, counter)
        _copy_out(table, g, found, distances)


@loop
def sweep_down(
    tree: Tree,
    columns: Columns,
    x: Array,
    direction: int,
    roots: Array,
    labels: Array,
    table: Table,
    lanes: Array,
    found: Array | None,
    winners: Array | None,
    counter: Counter,
) -> None:
    """In descending postorder a node's ancestors are the last nodes seen at their depths, so `lanes` is a stack."""
    offsets, levels, _ = columns
    high = len(roots) - 1
    for position in range(len(table.nodes)):
        k = table.nodes[position]
        level = signed(tree.depth[k])
        while high >= 0 and roots[high] > k:
            high -= 1
        best = splat(np.inf, LANES)
        if high >= 0 and roots[high] >= tree.first[k]:
            store(lanes, level * LANES, best)
            for i in range(high, -1, -1):
                if roots[i] >= tree.first[k]:
                    lanes[level * LANES + i] = labels[i, level]
            best = load(lanes, level * LANES, LANES)
        winner = splat(-1.0, LANES)
        for e in range(offsets[k], offsets[k + 1]):
            offer = load(lanes, levels[e] * LANES, LANES) + splat(x[unsigned(2 * e + direction)], LANES)
            if winners is not None:
                winner = if_less(offer, best, splat(signed(e), LANES), winner)
            best = least(best, offer)
        if winners is not None:
            store(winners, position * LANES, winner)
        if counter is not None:
            counter[REVERSE_LU] += _proper_triples(tree, levels[offsets[k] : offsets[k + 1]], roots, k)
        store(lanes, level * LANES, best)
        if found is not None and table.rows[position] != NONE:
            store(found, table.rows[position] * LANES, best)


@inline
def _proper_triples(tree: Tree, column: Array, roots: Array, k: int) -> int:
    """The triples (root, ancestor in the column, k) whose three nodes differ."""
    triples = 0
    for root in roots:
        if root != k:
            triples += len(column)
            if tree.first[root] <= k < root:
                for level in column:
                    triples -= level == tree.depth[root]
    return triples


@loop
def _copy_out(table: Table, g: int, found: Array, distances: Array) -> None:
    for pair in range(table.offsets[g], table.offsets[g + 1]):
        distances[table.slots[pair]] = found[table.cells[pair]]
