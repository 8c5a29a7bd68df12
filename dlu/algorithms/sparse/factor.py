"""G_LU, a column at a time through a dense work row. An arc and its reverse share a vector."""

import heapq

import numpy as np

from dlu.algorithms.sparse.symbolic import Pattern
from dlu.kernels.jit import FILL_INS, G_LU, NONE, Array, Counter, inline, kernel, loop, signed, tally, unsigned
from dlu.kernels.vectors import least, load, splat, store, swapped
from dlu.orderings.tree import Tree

CHUNK = 16  # floats; a chunk may read this far past the last column
_SUBTREES_PER_THREAD = 8


def schedule(tree: Tree, threads: int) -> list[Array]:
    """Stages of (first, last, part) ranges of columns: disjoint subtrees at once, then the nodes above them."""
    n = len(tree.first)
    if threads == 1 or n == 0:
        return [np.array([[0, n - 1, 0]])]
    before = np.concatenate([[0], np.cumsum((tree.size + 3.0) ** 2)])
    work = before[1:] - before[tree.first]
    small = work <= before[-1] / (_SUBTREES_PER_THREAD * threads)
    tops = np.flatnonzero(small & ~np.append(small, False)[np.where(tree.parent == NONE, n, tree.parent)])
    loads, ranges = [(0.0, part) for part in range(threads)], []
    for top in tops[np.argsort(-work[tops], kind="stable")]:
        load_so_far, part = loads[0]
        heapq.heapreplace(loads, (load_so_far + work[top], part))
        ranges.append((tree.first[top], top, part))
    rest = np.flatnonzero(~small)
    return [np.array(ranges, np.int64).reshape(-1, 3), np.column_stack([rest, rest, 0 * rest])]


@kernel
def g_lu(
    pattern: Pattern, ranges: Array, height: int, lengths: Array, x: Array, part: int, parts: int, counter: Counter
) -> bool:
    """Fill in x, by code, for this part's ranges of columns. False on a negative cycle."""
    work, sums = np.full(2 * height, np.inf), np.empty(2 * height + CHUNK)
    for first, last, owner in ranges:
        if owner == part and not _columns(pattern, first, last, lengths, x, work, sums, counter):
            return False
    return True


@loop
def _columns(
    pattern: Pattern, first: int, last: int, lengths: Array, x: Array, work: Array, sums: Array, counter: Counter
) -> bool:
    (offsets, levels), runs, originals = pattern
    for j in range(unsigned(first), unsigned(last + 1)):
        for i in range(originals.offsets[j], originals.offsets[j + unsigned(1)]):
            length = work[originals.cells[i]] = lengths[originals.arcs[i]]
            tally(counter, FILL_INS, -signed(length < np.inf))
        for r in range(runs.offsets[j], runs.offsets[j + unsigned(1)]):
            low, high, tail = signed(runs.low[r]), signed(runs.high[r]), signed(runs.tail[r])
            tally(counter, G_LU, 2 * tail * (high - low + 1))
            start = signed(offsets[high + 1]) - tail
            if low == high:
                to_j = swapped(load(x, 2 * start - 2, 2), 2)
                for e in range(start, start + tail):
                    _lower(work, levels[unsigned(e)], to_j + load(x, 2 * e, 2))
            else:
                _through_run(offsets, low, high, tail, x, sums)
                for i in range(tail):
                    _lower(work, levels[unsigned(start + i)], load(sums, 2 * i, 2))
        negative = False
        for e in range(offsets[j], offsets[j + unsigned(1)]):
            cell = 2 * signed(levels[e])
            up, down = work[cell], work[cell + 1]
            negative |= up + down < 0
            tally(counter, FILL_INS, signed(up < np.inf) + signed(down < np.inf))
            store(x, 2 * signed(e), load(work, cell, 2))
            store(work, cell, splat(np.inf, 2))
        if negative:
            return False
    return True


@inline
def _lower(work: Array, level: int, offer: Array) -> None:
    store(work, 2 * signed(level), least(offer, load(work, 2 * signed(level), 2)))


@inline
def _through_run(offsets: Array, low: int, high: int, tail: int, x: Array, sums: Array) -> None:
    """The best way through any column of the run, for each shared entry. The minima stay in registers."""
    for c in range(0, 2 * tail, CHUNK):
        best = splat(np.inf, CHUNK)
        for k in range(low, high + 1):
            start = 2 * (signed(offsets[unsigned(k + 1)]) - tail)
            best = least(best, swapped(load(x, start - 2, 2), CHUNK) + load(x, start + c, CHUNK))
        store(sums, c, best)
