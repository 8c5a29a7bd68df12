"""Unpacking: from a label to its shortcuts, and from a shortcut to the arcs of the network that it stands for.

The factor carries no successors. Every stored length is the very sum that produced it, so the way can be found
again by looking for a sum that ties with it.
"""

from typing import NamedTuple

from dlu.algorithms.tuned.sparse.factor import Factor
from dlu.algorithms.tuned.sparse.labels import Labels, predecessor
from dlu.algorithms.tuned.sparse.symbolic import DEPTHS_AT_ONCE
from dlu.algorithms.tuned.sparse.ties import check_tie, is_tied
from dlu.base.arrays import Array
from dlu.kernels.bits import bit, leading_zeros, lowest_bit
from dlu.kernels.jit import inline, loop, signed, unsigned
from dlu.kernels.unchecked import COPIED, copy_block, either, prefetch
from dlu.kernels.vectors import items_in, lanes_at_most, load, splat
from dlu.structure.fill import DOWN, UP

NO_ROOM = -1  # in place of a position in a buffer; the only one below zero
_ORIGINAL = -1  # in place of a shortcut; the only one below zero
_START, _SIZE = range(2)  # the fields of a span
_LINE_BYTES = 64  # of a cache line
_SHORTCUTS_AHEAD = 4096  # far enough to cover most halves, which lie in lower columns
_ENTRIES_AHEAD = 64  # `first_triangle` comes sooner still, as it says which triangles to fetch


class Unpacked(NamedTuple):
    """The arcs of the shortcuts that a solve has unpacked so far, kept because many paths share them."""

    spans: Array  # per shortcut, the _START and _SIZE of its arcs in `arcs`; the size is 0 until it is unpacked
    arcs: Array
    used: Array  # its one item is how many of `arcs` are filled
    stack: Array  # scratch space


@inline
def _split(factor: Factor, shortcut: int) -> tuple[int, int]:
    """Find the lowest triangle that gives a shortcut its length. Return the shortcuts down to it and up from it.

    If the network's own arc has that length, return _ORIGINAL and the arc instead.
    """
    x, ties = factor.x, factor.ties
    (offsets, depths), runs, triangles, _, _ = factor.pattern
    lower_ends, first_triangle, arc_of = factor.origins
    entry = unsigned(shortcut >> 1)
    direction = shortcut & 1
    length = x[unsigned(shortcut)]
    arc = arc_of[unsigned(shortcut)]
    if arc < len(factor.lengths) and is_tied(ties, factor.lengths[arc], length):
        return _ORIGINAL, signed(arc)

    # An upward shortcut starts at the lower end, and TO_LOWER equals UP. So the direction selects the way down.
    for i in range(first_triangle[entry], first_triangle[entry + unsigned(1)]):
        down = signed(triangles.entries[i, direction])
        up = signed(triangles.entries[i, 1 - direction])
        if is_tied(ties, x[unsigned(2 * down + DOWN)] + x[unsigned(2 * up + UP)], length):
            return 2 * down + DOWN, 2 * up + UP

    # The tail of a run of k is a subsequence of k's column, so the entry is no further from the end there.
    k = lower_ends[entry]
    depth = depths[entry]
    from_end = signed(offsets[k + unsigned(1)]) - signed(entry)
    for run in range(runs.offsets[k], runs.offsets[k + unsigned(1)]):
        tail = signed(runs.tail[run])
        end = signed(offsets[runs.high[run] + unsigned(1)])
        at = _bisect(depths, end, min(tail, from_end), depth)
        if depths[unsigned(at)] != depth:
            continue
        for middle in range(signed(runs.low[run]), signed(runs.high[run]) + 1):
            column_end = signed(offsets[unsigned(middle + 1)])
            to_lower = column_end - tail - 1
            to_higher = column_end - (end - at)
            down, up = (to_lower, to_higher) if direction == UP else (to_higher, to_lower)
            if is_tied(ties, x[unsigned(2 * down + DOWN)] + x[unsigned(2 * up + UP)], length):
                return 2 * down + DOWN, 2 * up + UP
    return _ORIGINAL, 0  # never reached, since every length is one of these sums


@inline
def _bisect(depths: Array, end: int, size: int, depth: int) -> int:
    """The place of a depth among the `size` descending ones before `end`, if it is there. It ends with a vector."""
    at = end - size
    while size > DEPTHS_AT_ONCE:
        half = size >> 1
        at = either(depths[unsigned(at + half)] >= depth, at + half, at)
        size -= half
    reached = lanes_at_most(load(depths, at, DEPTHS_AT_ONCE), splat(depth, DEPTHS_AT_ONCE))
    return at + lowest_bit(reached | bit(size - 1))


@inline
def step_down(factor: Factor, labels: Labels, row: int, depth: int) -> tuple[int, int]:
    """The shortcut that gave a root's label its value at `depth`, and the depth of its lower end."""
    entry = predecessor(labels, row, depth)
    shortcut = 2 * entry + labels.side
    lower_depth = factor.tree.depth[factor.origins.lower_ends[unsigned(entry)]]
    if factor.ties.loose > 1:
        label = labels.values[unsigned(row)]
        check_tie(factor.ties, label[lower_depth] + factor.x[unsigned(shortcut)], label[unsigned(depth)])
    return shortcut, signed(lower_depth)


@inline
def append(path: Array, end: int, arcs: Array, start: int, size: int) -> int:
    """Copy `size` arcs from `start` on to `path[end:]`, and return the new end.

    Whole blocks are copied, so both arrays need COPIED items to spare. Return NO_ROOM if `path` is too short, or
    if `end` or `start` is NO_ROOM already.
    """
    if end < 0 or start < 0 or end + size + COPIED > len(path):
        return NO_ROOM
    copy_block(path, end, arcs, start)
    i = COPIED
    while i < size:
        copy_block(path, end + i, arcs, start + i)
        i += COPIED
    return end + size


@inline
def unpack(factor: Factor, unpacked: Unpacked, shortcut: int) -> tuple[int, int]:
    """The start and size of a shortcut's arcs in `unpacked.arcs`. The start is NO_ROOM if they do not fit."""
    spans = unpacked.spans
    if spans[unsigned(shortcut), _SIZE] == 0 and not _unpack_new(factor, unpacked, shortcut):
        return NO_ROOM, 0
    return signed(spans[unsigned(shortcut), _START]), signed(spans[unsigned(shortcut), _SIZE])


@inline
def _unpack_new(factor: Factor, unpacked: Unpacked, shortcut: int) -> bool:
    """Write out a shortcut's arcs, and note the span of every shortcut within it. Return False if they do not fit.

    The stack holds the shortcuts that are still to be written, with the next on top. Under the two halves of a
    shortcut lies its complement, ~shortcut, which comes up when its span is complete.
    """
    spans, arcs, used, stack = unpacked
    stack[0] = shortcut
    top = 1
    while top:
        top -= 1
        shortcut = stack[top]
        end = used[0]
        if shortcut < 0:
            complete = unsigned(~shortcut)
            spans[complete, _SIZE] = end - spans[complete, _START]
        elif spans[unsigned(shortcut), _SIZE]:
            start, size = signed(spans[unsigned(shortcut), _START]), signed(spans[unsigned(shortcut), _SIZE])
            end = append(arcs, end, arcs, start, size)
            if end < 0:
                return False
            used[0] = end
        elif end + COPIED >= len(arcs):
            return False
        else:
            down, up = _split(factor, shortcut)
            spans[unsigned(shortcut), _START] = end
            if down < 0:  # _ORIGINAL, and `up` is the arc
                arcs[end] = up
                spans[unsigned(shortcut), _SIZE] = 1
                used[0] = end + 1
            else:
                stack[top] = ~shortcut
                stack[top + 1] = up
                stack[top + 2] = down
                top += 3
    return True


@loop
def unpack_loads(factor: Factor, shortcut_loads: Array, arc_loads: Array) -> None:
    """Pass the load of each shortcut to its two halves, from the top down, and so at last to the arcs.

    The loaded shortcuts are listed in the bits of a word, as a branch on each load would be unpredictable.
    """
    for stop in range(len(shortcut_loads), 0, -64):
        first = max(stop - 64, 0)
        _fetch_shortcuts(factor, shortcut_loads, max(first - _SHORTCUTS_AHEAD, 0), max(stop - _SHORTCUTS_AHEAD, 0))
        loaded = unsigned(0)
        for place in range(stop - first):
            loaded |= unsigned(shortcut_loads[unsigned(first + place)] != 0) << unsigned(place)
        while loaded:
            place = 63 - signed(leading_zeros(loaded))
            loaded ^= bit(place)
            flow = shortcut_loads[unsigned(first + place)]
            down, up = _split(factor, first + place)
            if down < 0:  # _ORIGINAL, and `up` is the arc
                arc_loads[unsigned(up)] = flow
                continue
            for half in (down, up):
                shortcut_loads[unsigned(half)] += flow
                loaded |= unsigned(half >= first) * bit(half - first)


@inline
def _fetch_shortcuts(factor: Factor, shortcut_loads: Array, first: int, stop: int) -> None:
    """Bring what `_split` reads of these shortcuts into the cache, from which the labels have pushed it."""
    _, first_triangle, arc_of = factor.origins
    _fetch(shortcut_loads, first, stop)
    _fetch(factor.x, first, stop)
    _fetch(arc_of, first, stop)
    first_entry, stop_entry = first >> 1, stop >> 1
    _fetch(first_triangle, first_entry - _ENTRIES_AHEAD, stop_entry - _ENTRIES_AHEAD)
    triangles = factor.pattern.triangles.entries
    _fetch(triangles, 3 * signed(first_triangle[first_entry]), 3 * signed(first_triangle[stop_entry]))


@inline
def _fetch(items: Array, first: int, stop: int) -> None:
    for i in range(first, stop, items_in(items, _LINE_BYTES)):
        prefetch(items, i)
