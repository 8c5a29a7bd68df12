"""From an arc of the augmented graph to the arcs of the network that it stands for.

The factor and the sweeps carry no successors. Every stored length is the very sum that produced it, so the way
can be found again by testing sums for equality. Of equal ways the one through the lowest node is taken, which in
exact arithmetic never goes round a cycle of length zero.
"""

from typing import NamedTuple

from dlu.algorithms.tuned.sparse.symbolic import Pattern
from dlu.base.arrays import Array
from dlu.kernels.jit import inline, loop, signed, unsigned
from dlu.kernels.vectors import COPIED, copy_block
from dlu.structure.fill import DOWN, UP
from dlu.structure.tree import Tree


class Factor(NamedTuple):
    """`x` has the length of each code, under the network's `lengths`."""

    tree: Tree
    pattern: Pattern
    lengths: Array
    x: Array


class Spellings(NamedTuple):
    """The arcs of the codes met so far: `arcs[start:][:size]` for (start, size) = `known[code]`; `used[0]` in all."""

    known: Array
    arcs: Array
    used: Array
    stack: Array


@inline
def split(factor: Factor, code: int) -> tuple[int, int]:
    """The codes down to the lowest node that explains an arc, and up from it; or -1 and the network's own arc."""
    _, ((offsets, levels, lower), runs, triangles, originals), lengths, x = factor
    entry, direction, length = unsigned(code >> 1), code & 1, x[unsigned(code)]
    arc = originals.arc_of[unsigned(code)]
    if arc < len(lengths) and lengths[arc] == length:
        return -1, signed(arc)
    for i in range(triangles.offsets[entry], triangles.offsets[entry + unsigned(1)]):
        down, up = signed(triangles.entries[i, direction]), signed(triangles.entries[i, 1 - direction])
        if x[unsigned(2 * down + DOWN)] + x[unsigned(2 * up + UP)] == length:
            return 2 * down + DOWN, 2 * up + UP
    k, level = lower[entry], levels[entry]
    above = signed(offsets[k + unsigned(1)]) - signed(entry)  # a run's entries are among k's, and in their order
    for r in range(runs.offsets[k], runs.offsets[k + unsigned(1)]):
        tail, end = signed(runs.tail[r]), signed(offsets[runs.high[r] + unsigned(1)])
        at, size = end - min(tail, above), min(tail, above)
        while size > 1:
            half = size >> 1
            at, size = at + half * (levels[unsigned(at + half)] >= level), size - half
        if levels[unsigned(at)] != level:
            continue
        for m in range(signed(runs.low[r]), signed(runs.high[r]) + 1):
            to_k, to_other = signed(offsets[unsigned(m + 1)]) - tail - 1, signed(offsets[unsigned(m + 1)]) - (end - at)
            down, up = (to_k, to_other) if direction == UP else (to_other, to_k)
            if x[unsigned(2 * down + DOWN)] + x[unsigned(2 * up + UP)] == length:
                return 2 * down + DOWN, 2 * up + UP
    return -1, 0  # no length is without its sum


@inline
def step_down(factor: Factor, root: int, label: Array, level: int, direction: int) -> tuple[int, int]:
    """The code of the arc that gave the root's ancestor at `level` its label, and the level of its lower end."""
    tree, x, (offsets, levels, _) = factor.tree, factor.x, factor.pattern.columns
    k, higher, own, wanted = unsigned(root), 1, signed(tree.depth[root]), label[unsigned(level)]
    while True:
        # The entries above `level` only grow in number from child to parent, so the search resumes.
        e = signed(offsets[k + unsigned(1)]) - higher
        while levels[unsigned(e)] < level:
            e, higher = e - 1, higher + 1
        if (levels[unsigned(e)] == level) & (label[unsigned(own)] + x[unsigned(2 * e + direction)] == wanted):
            return 2 * e + direction, own
        k, own = unsigned(tree.parent[k]), own - 1


@inline
def append(path: Array, end: int, arcs: Array, start: int, size: int) -> int:
    """Copy arcs to `path[end:]`, in whole blocks, and return the new end; -1 if there is no room, or was none."""
    if end < 0 or start < 0 or end + size + COPIED > len(path):
        return -1
    copy_block(path, end, arcs, start)
    i = COPIED
    while i < size:
        copy_block(path, end + i, arcs, start + i)
        i += COPIED
    return end + size


@inline
def spelling(factor: Factor, spellings: Spellings, code: int) -> tuple[int, int]:
    """The start and size of a code's arcs; the start is -1 if there is no room for them."""
    if spellings.known[unsigned(code), 1] == 0 and not _spell(factor, spellings, code):
        return -1, 0
    return signed(spellings.known[unsigned(code), 0]), signed(spellings.known[unsigned(code), 1])


@inline
def _spell(factor: Factor, spellings: Spellings, code: int) -> bool:
    """The stack has the codes to spell, the next on top, and ~code where that code's spelling will be complete."""
    known, arcs, used, stack = spellings
    stack[0], top = code, 1
    while top:
        top -= 1
        code, end = stack[top], used[0]
        if code < 0:
            known[unsigned(~code), 1] = end - known[unsigned(~code), 0]
        elif known[unsigned(code), 1]:
            end = append(arcs, end, arcs, signed(known[unsigned(code), 0]), signed(known[unsigned(code), 1]))
            if end < 0:
                return False
            used[0] = end
        elif end + COPIED >= len(arcs):
            return False
        else:
            down, up = split(factor, code)
            known[unsigned(code), 0] = end
            if down < 0:
                arcs[end], known[unsigned(code), 1], used[0] = up, 1, end + 1
            else:
                stack[top], stack[top + 1], stack[top + 2], top = ~code, up, down, top + 3
    return True


@loop
def push_down(factor: Factor, by_code: Array, loads: Array) -> None:
    """From the top, move the load of each fill-in to the two arcs that it stands for, and so at last into `loads`."""
    for code in range(len(by_code) - 1, -1, -1):
        if by_code[code] != 0:
            down, up = split(factor, code)
            if down < 0:
                loads[up] += by_code[code]
            else:
                by_code[down] += by_code[code]
                by_code[up] += by_code[code]
