"""The paths of scattered pairs from their two labels, and those of a table from trees that its pairs share.

The kernels `from_labels` and `from_trees` cannot allocate. Each starts at its item `first`, with `used` arcs of
the paths already written, and stops when a buffer is full. It returns the item and the number of arcs with which
to resume; see `PathWriter`.
"""

from typing import NamedTuple

import numpy as np

from dlu.algorithms.tuned.sparse.factor import Factor
from dlu.algorithms.tuned.sparse.labels import Labels
from dlu.algorithms.tuned.sparse.min_add import PairLabels
from dlu.algorithms.tuned.sparse.table import FROM_LABEL, LANES
from dlu.algorithms.tuned.sparse.trees import IndexedTable, Trees, find_trees, new_trees
from dlu.algorithms.tuned.sparse.unpack import Unpacked, append, step_down, unpack
from dlu.base.arrays import Array
from dlu.kernels.arcs import Arcs, Output
from dlu.kernels.interrupts import allow_interrupt
from dlu.kernels.jit import inline, loop, signed, unsigned
from dlu.kernels.paths import reverse
from dlu.structure.fill import DOWN, UP

_ROOT, _START, _SIZE = range(3)  # the fields of a prefix
_NODE, _SHORTCUT = range(2)  # the fields of a step


class Buffers(NamedTuple):
    """The arcs of a solve's paths, end to end, and the unpacked shortcuts from which they are copied."""

    paths: Array
    unpacked: Unpacked


class LabelledBatch(NamedTuple):
    """Some pairs whose labels are known. `labels` are indexed by side."""

    pairs: PairLabels
    labels: tuple[Labels, Labels]
    summits: Array  # per pair; empty if only distances are wanted


class TreeWalk(NamedTuple):
    """The memory in which paths are read off trees."""

    trees: Trees
    prefixes: Array  # per node: the index of the last _ROOT to reach it, and the _START and _SIZE of that path
    steps: Array  # per step of one path, from the far end back: the _NODE that it reaches and its _SHORTCUT


def new_tree_walk(factor: Factor, indexed: IndexedTable) -> TreeWalk:
    prefixes = np.empty((len(factor.tree.depth), 3), np.int64)
    steps = np.empty((2 * factor.pattern.height, 2), np.int64)
    return TreeWalk(new_trees(factor, indexed), prefixes, steps)


@loop
def from_labels(
    factor: Factor, batch: LabelledBatch, shortcuts: Array, output: Output, buffers: Buffers, first: int, used: int
) -> tuple[int, int]:
    """Write the path of each pair whose distance is finite. An item is a pair. `shortcuts` is scratch space."""
    pairs, labels, summits = batch
    paths, unpacked = buffers
    for pair in range(first, len(pairs.slots)):
        slot = pairs.slots[pair]
        rows = pairs.source_rows[pair], pairs.target_rows[pair]
        if output.distances[slot] == np.inf:
            continue

        # Walk from the summit down to the source, which finds its shortcuts backwards, and then down to the target.
        count = 0
        for side in range(2):
            label, row = labels[side], signed(rows[side])
            depth = signed(summits[pair])
            while depth < label.depths[row]:
                shortcuts[count], depth = step_down(factor, label, row, depth)
                count += 1
            if side == UP:
                reverse(shortcuts[:count])

        end = used
        for shortcut in shortcuts[:count]:
            start, size = unpack(factor, unpacked, shortcut)
            end = append(paths, end, unpacked.arcs, start, size)
        if end < 0:  # NO_ROOM
            return pair, used
        output.start[slot] = used
        output.stop[slot] = end
        allow_interrupt(count + end - used)
        used = end
    return len(pairs.slots), used


@loop
def cut_cycles(arcs: Arcs, slots: Array, output: Output, paths: Array, hop_into: Array) -> None:
    """Make each path simple, in place. Rounding can make a way round a cycle of length zero seem the shorter.

    `hop_into` is scratch space: per node, where a path last entered it. That may have been an earlier path, so
    each value is checked before it is believed.
    """
    for slot in slots:
        path = paths[output.start[slot] : output.stop[slot]]
        allow_interrupt(len(path))
        hops = 0
        source = arcs.tails[path[0]] if len(path) else 0
        for arc in path:
            head = arcs.heads[arc]
            if head == source:
                hops = 0
            elif hop_into[head] < hops and arcs.heads[path[hop_into[head]]] == head:
                hops = signed(hop_into[head]) + 1
            else:
                path[hops] = arc
                hop_into[head] = hops
                hops += 1
        output.stop[slot] = output.start[slot] + hops


@loop
def from_trees(
    factor: Factor, indexed: IndexedTable, walk: TreeWalk, output: Output, buffers: Buffers, first: int, used: int
) -> tuple[int, int]:
    """Write the path of each pair whose distance is finite. An item is a group of roots.

    Paths are written from the root outward, and turned round afterwards if the roots are targets.
    """
    table = indexed.table
    groups = len(table.offsets) - 1
    walk.prefixes[:, _ROOT] = -1
    for g in range(first, groups):
        find_trees(factor, indexed, walk.trees, g)
        end = used
        for pair in range(table.offsets[g], table.offsets[g + 1]):
            slot = table.slots[pair]
            cell = signed(table.cells[pair])
            if output.distances[slot] < np.inf:
                output.start[slot] = end
                end = _write_path(factor, indexed, walk, buffers, g * LANES + cell % LANES, cell // LANES, end)
                if end < 0:  # NO_ROOM
                    return g, used
                output.stop[slot] = end
        if indexed.direction == DOWN:
            for pair in range(table.offsets[g], table.offsets[g + 1]):
                slot = table.slots[pair]
                reverse(buffers.paths[output.start[slot] : output.stop[slot]])
        allow_interrupt(end - used)
        used = end
    return groups, used


@inline
def _write_path(
    factor: Factor, indexed: IndexedTable, walk: TreeWalk, buffers: Buffers, r: int, row: int, start: int
) -> int:
    """Write the path from root number r to the far end of a row, from `start` on. Return its end, or NO_ROOM.

    The paths of one root share their prefixes, so this copies the longest that is written and adds the rest.
    """
    trees, prefixes, steps = walk
    paths, unpacked = buffers
    root = signed(indexed.roots[r])
    lane = r % LANES
    prefixes[root, _ROOT] = r
    prefixes[root, _START] = 0
    prefixes[root, _SIZE] = 0

    # Go back from the far end to a node that this root has reached before: along the descent, then the climb.
    k = unsigned(indexed.far_ends[row])
    count = 0
    on_climb = False
    while prefixes[k, _ROOT] != r:
        entry = FROM_LABEL if on_climb else trees.predecessors[unsigned(indexed.positions[k] * LANES + lane)]
        if entry == FROM_LABEL:
            shortcut, _ = step_down(factor, trees.labels, lane, signed(factor.tree.depth[k]))
            previous = factor.origins.lower_ends[unsigned(shortcut >> 1)]
            on_climb = True
        else:
            shortcut = 2 * signed(entry) + 1 - indexed.direction
            previous = indexed.higher_ends[entry]
        steps[count, _NODE] = k
        steps[count, _SHORTCUT] = shortcut
        count += 1
        k = unsigned(previous)

    end = append(paths, start, paths, prefixes[k, _START], prefixes[k, _SIZE])
    for step in range(count - 1, -1, -1):
        first, size = unpack(factor, unpacked, steps[step, _SHORTCUT])
        end = append(paths, end, unpacked.arcs, first, size)
        if end < 0:  # NO_ROOM
            break
        if indexed.direction == DOWN:
            reverse(paths[end - size : end])
        k = unsigned(steps[step, _NODE])
        prefixes[k, _ROOT] = r
        prefixes[k, _START] = start
        prefixes[k, _SIZE] = end - start
    return end
