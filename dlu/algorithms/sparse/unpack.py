"""Paths, recovered from the lengths alone so that the factor and the sweeps carry no successors.

Every stored length is the very sum that produced it, so testing sums for equality is exact.
"""

from typing import NamedTuple

import numpy as np

from dlu.algorithms.sparse.sweeps import Meetings
from dlu.algorithms.sparse.symbolic import Pattern
from dlu.kernels.jit import NONE, Array, inline, kernel, loop, signed, unsigned, with_room
from dlu.kernels.tracing import Arcs, Output, reverse
from dlu.orderings.fill import DOWN, UP
from dlu.orderings.tree import Tree


class Unpacker(NamedTuple):
    """`parts[code]` is (0, 0, 0) until needed; then (NONE, arc, 0) for an original arc, or for one through the
    lower node m, (m + 1, code down to m, code up from m).
    """

    tree: Tree
    pattern: Pattern
    arcs: Arcs
    x: Array
    parts: Array


@kernel
def get_paths(
    unpacker: Unpacker,
    roots: tuple[Array, Array],
    labels: tuple[Array, Array],
    pairs: Meetings,
    output: Output,
    paths: Array,
    used: int,
) -> tuple[Array, int]:
    """Append the paths of these pairs to `paths[:used]`."""
    n = len(unpacker.tree.depth)
    stack, place = np.empty(3 * n + 2, np.int64), np.zeros(n, np.uint32)
    for pair in range(len(pairs.slots)):
        s, t, slot = pairs.sources[pair], pairs.targets[pair], pairs.slots[pair]
        if output.distances[slot] < np.inf:
            paths = with_room(paths, used + n)
            ends, rows = (roots[0][s], roots[1][t]), (labels[0][s], labels[1][t])
            output.start[slot] = used
            used += _path(unpacker, ends, rows, pairs.shared[pair], output.distances[slot], stack, place, paths[used:])
            output.stop[slot] = used
    return paths, used


@loop
def _path(
    unpacker: Unpacker,
    ends: tuple[int, int],
    labels: tuple[Array, Array],
    shared: int,
    distance: float,
    stack: Array,
    place: Array,
    path: Array,
) -> int:
    """The stack holds arcs of the augmented graph, the next one on top, each as code << 32 | lower node."""
    tree, _, arcs, _, parts = unpacker
    summit = signed(shared) - 1
    while labels[0][summit] + labels[1][summit] != distance:
        summit -= 1
    top = _descend(unpacker, ends[1], labels[1], summit, DOWN, stack, 0)
    reverse(stack[:top])
    top = _descend(unpacker, ends[0], labels[0], summit, UP, stack, top)
    hops = 0
    while top > 0:
        top -= 1
        code, k = unsigned(stack[top]) >> unsigned(32), unsigned(stack[top] & 0xFFFFFFFF)
        if parts[code, 0] == 0:
            _split(unpacker, signed(code), signed(k))
        if parts[code, 0] != NONE:
            m = signed(parts[code, 0]) - 1
            stack[top], stack[top + 1] = signed(parts[code, 2]) << 32 | m, signed(parts[code, 1]) << 32 | m
            top += 2
            continue
        # A cycle of length zero can bring the walk back to one of its nodes; the loop is then cut off.
        arc = parts[code, 1]
        head = arcs.heads[arc]
        if tree.place[head] == ends[0]:
            hops = 0
        elif place[head] < hops and arcs.heads[path[place[head]]] == head:
            hops = signed(place[head]) + 1
        else:
            path[hops], place[head] = arc, hops
            hops += 1
    return hops


@inline
def _descend(unpacker: Unpacker, root: int, label: Array, level: int, direction: int, stack: Array, top: int) -> int:
    """Push the arcs that gave the root's ancestor at `level` its label, from there down to the root."""
    tree, x, (offsets, levels) = unpacker.tree, unpacker.x, unpacker.pattern.columns
    while level < tree.depth[root]:
        # The entries above `level` only grow in number from child to parent, so the search resumes.
        k, higher, own = root, 0, signed(tree.depth[root])
        while True:
            first, e = signed(offsets[k]), signed(offsets[k + 1]) - 1 - higher
            while e >= first and levels[unsigned(e)] < level:
                e, higher = e - 1, higher + 1
            code = unsigned(2 * e + direction)
            if e >= first and levels[unsigned(e)] == level and label[own] + x[code] == label[level]:
                break
            k, own = tree.parent[k], own - 1
        stack[top], level = signed(code) << 32 | signed(k), own
        top += 1
    return top


@loop
def _split(unpacker: Unpacker, code: int, k: int) -> None:
    """Explain an arc of column k: an original arc if one is as short, else the way through the lowest node."""
    _, ((offsets, levels), runs, originals), arcs, x, parts = unpacker
    level, direction = levels[code >> 1], code & 1
    for i in range(originals.offsets[k], originals.offsets[k + 1]):
        if originals.cells[i] == 2 * level + direction and arcs.lengths[originals.arcs[i]] == x[code]:
            parts[code, 0], parts[code, 1] = NONE, originals.arcs[i]
            return
    for r in range(runs.offsets[k], runs.offsets[k + 1]):
        # Look for the other end among the entries that follow k in this run's columns.
        tail, end = signed(runs.tail[r]), signed(offsets[runs.high[r] + 1])
        low, high = end - tail, end
        while low < high:
            middle = (low + high) >> 1
            low, high = (middle + 1, high) if levels[unsigned(middle)] > level else (low, middle)
        if low == end or levels[low] != level:
            continue
        for m in range(signed(runs.low[r]), signed(runs.high[r]) + 1):
            to_k, to_other = signed(offsets[m + 1]) - tail - 1, signed(offsets[m + 1]) - (end - low)
            down, up = (to_k, to_other) if direction == UP else (to_other, to_k)
            if x[unsigned(2 * down + DOWN)] + x[unsigned(2 * up + UP)] == x[code]:
                parts[code, 0], parts[code, 1], parts[code, 2] = m + 1, 2 * down + DOWN, 2 * up + UP
                return
