"""The paths of scattered pairs from their two labels, and those of a table from trees that its pairs share."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from dlu.algorithms.tuned.sparse.sweeps import LANES, Meetings
from dlu.algorithms.tuned.sparse.trees import Forest, Growth, grow
from dlu.algorithms.tuned.sparse.unpack import Factor, Spellings, append, spelling, step_down
from dlu.base.arrays import Array
from dlu.kernels.arcs import Arcs, Output
from dlu.kernels.jit import inline, loop, signed, unsigned
from dlu.kernels.paths import reverse
from dlu.kernels.vectors import COPIED
from dlu.structure.fill import DOWN, UP


class Buffers:
    """A solve's paths end to end, and the spellings that they are made of. Both grow when a kernel runs out of room."""

    def __init__(self, known: Array, height: int, expected: int) -> None:
        known[:] = 0
        self.paths, self.used = np.empty(expected + 1024, np.uint32), 0
        stack = np.empty(2 * height + 3, np.int64)
        self.spellings = Spellings(known, np.empty(len(known) // 2 + 1024, np.uint32), np.zeros(1, np.int64), stack)

    def fill(self, kernel: Callable[..., tuple[int, int]], items: int, *arguments: Any) -> None:
        """The kernel starts at an item, and returns the first that it had no room for and the arcs used till then."""
        done = 0
        while True:
            done, self.used = kernel(*arguments, self.spellings, self.paths, done, self.used)
            if done == items:
                return
            if 2 * (self.spellings.used[0] + COPIED) > len(self.spellings.arcs):
                self.spellings = self.spellings._replace(arcs=_doubled(self.spellings.arcs, self.spellings.used[0]))
            else:
                self.paths = _doubled(self.paths, self.used)


def _doubled(items: Array, used: int) -> Array:
    longer = np.empty(2 * len(items), items.dtype)
    longer[:used] = items[:used]
    return longer


class Labelled(NamedTuple):
    """Pairs with the `roots` and `labels` of both sides; `codes` is scratch space."""

    pairs: Meetings
    roots: tuple[Array, Array]
    labels: tuple[Array, Array]
    codes: Array


@loop
def from_labels(
    factor: Factor, batch: Labelled, output: Output, spellings: Spellings, paths: Array, first: int, used: int
) -> tuple[int, int]:
    pairs, codes, depth = batch.pairs, batch.codes, factor.tree.depth
    for pair in range(first, len(pairs.slots)):
        slot, rows = pairs.slots[pair], (pairs.sources[pair], pairs.targets[pair])
        if output.distances[slot] == np.inf:
            continue
        summit, top, end = signed(pairs.shared[pair]) - 1, 0, used
        while batch.labels[UP][rows[UP], summit] + batch.labels[DOWN][rows[DOWN], summit] != output.distances[slot]:
            summit -= 1
        for side in range(2):
            root, level = signed(batch.roots[side][rows[side]]), summit
            while level < depth[root]:
                codes[top], level = step_down(factor, root, batch.labels[side][rows[side]], level, side)
                top += 1
            if side == UP:
                reverse(codes[:top])
        for code in codes[:top]:
            start, size = spelling(factor, spellings, code)
            end = append(paths, end, spellings.arcs, start, size)
        if end < 0:
            return pair, used
        output.start[slot], output.stop[slot], used = used, end, end
    return len(pairs.slots), used


@loop
def cut_loops(arcs: Arcs, slots: Array, output: Output, paths: Array, place: Array) -> None:
    """Rounding can make a way round a cycle of length zero seem the shorter."""
    for slot in slots:
        path, hops = paths[output.start[slot] : output.stop[slot]], 0
        source = arcs.tails[path[0]] if len(path) else 0
        for arc in path:
            head = arcs.heads[arc]
            if head == source:
                hops = 0
            elif place[head] < hops and arcs.heads[path[place[head]]] == head:
                hops = signed(place[head]) + 1
            else:
                path[hops], place[head] = arc, hops
                hops += 1
        output.stop[slot] = output.start[slot] + hops


@loop
def from_trees(
    factor: Factor,
    forest: Forest,
    growth: Growth,
    begun: Array,
    output: Output,
    spellings: Spellings,
    paths: Array,
    first: int,
    used: int,
) -> tuple[int, int]:
    """A path is one that was written before, as far as their trees agree, and then a few more codes.

    `begun[k]` has the root that last reached node k, and the start and size of its path there. Paths are written
    from the root outward, and turned round at the end if the roots are targets.
    """
    table = forest.table
    begun[:, 0] = -1
    for g in range(first, len(table.offsets) - 1):
        grow(factor, forest, growth, g)
        end = used
        for pair in range(table.offsets[g], table.offsets[g + 1]):
            slot, cell = table.slots[pair], signed(table.cells[pair])
            if output.distances[slot] < np.inf:
                output.start[slot] = end
                end = _path(
                    factor, forest, growth, begun, g * LANES + cell % LANES, cell // LANES, spellings, paths, end
                )
                if end < 0:
                    return g, used
                output.stop[slot] = end
        for pair in range(table.offsets[g], table.offsets[g + 1] if forest.direction == DOWN else 0):
            reverse(paths[output.start[table.slots[pair]] : output.stop[table.slots[pair]]])
        used = end
    return len(table.offsets) - 1, used


@inline
def _path(
    factor: Factor,
    forest: Forest,
    growth: Growth,
    begun: Array,
    r: int,
    row: int,
    spellings: Spellings,
    paths: Array,
    start: int,
) -> int:
    root, lane, steps = signed(forest.roots[r]), r % LANES, growth.steps
    begun[root, 0], begun[root, 1], begun[root, 2] = r, 0, 0
    k, top, descending = unsigned(forest.ends[row]), 0, False
    while begun[k, 0] != r:
        entry = -1 if descending else signed(growth.winners[unsigned(forest.position[k] * LANES + lane)])
        if entry < 0:
            code = step_down(factor, root, growth.labels[lane], signed(factor.tree.depth[k]), forest.direction)[0]
            before, descending = factor.pattern.columns.lower[unsigned(code >> 1)], True
        else:
            code, before = 2 * entry + 1 - forest.direction, forest.higher[unsigned(entry)]
        steps[top, 0], steps[top, 1], top, k = k, code, top + 1, unsigned(before)
    end = append(paths, start, paths, begun[k, 1], begun[k, 2])
    for step in range(top - 1, -1, -1):
        first, size = spelling(factor, spellings, steps[step, 1])
        end = append(paths, end, spellings.arcs, first, size)
        if end < 0:
            break
        if forest.direction == DOWN:
            reverse(paths[end - size : end])
        k = unsigned(steps[step, 0])
        begun[k, 0], begun[k, 1], begun[k, 2] = r, start, end - start
    return end
