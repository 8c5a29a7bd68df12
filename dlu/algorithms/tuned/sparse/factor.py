"""G_LU: the ways through the fringe from one flat list, then a column at a time through a dense work row.

An arc and its reverse share a vector.
"""

import numpy as np

from dlu.algorithms.tuned.sparse.symbolic import Pattern
from dlu.base.arrays import Array
from dlu.kernels.counter import FILL_INS, G_LU, Counter, tally
from dlu.kernels.jit import NONE, inline, kernel, signed, unsigned
from dlu.kernels.threads import claimed
from dlu.kernels.vectors import least, load, splat, store, swapped
from dlu.structure.tree import Tree

CHUNK = 16  # floats; a chunk may read this far past the last column
_COLUMNS_AT_ONCE = 12
_COLUMN_OVERHEAD = 8.0  # a column costs about as much as if it were this much longer


def schedule(tree: Tree, threads: int) -> list[Array]:
    """Stages of (first, last) ranges of columns: disjoint subtrees, largest first; then the nodes above them."""
    n = len(tree.first)
    if threads == 1 or n == 0:
        return [np.array([[0, n - 1]])]
    before = np.concatenate([[0], np.cumsum((tree.size + _COLUMN_OVERHEAD) ** 2)])
    work, total = before[1:] - before[tree.first], before[-1]
    parent_work = np.append(work, np.inf)[np.where(tree.parent == NONE, n, tree.parent)]

    def subtrees(limit: float) -> Array:
        return np.flatnonzero((work <= limit) & (parent_work > limit))

    def duration(limit: float) -> float:
        shared = work[subtrees(limit)]
        return total - shared.sum() + max(shared.max(initial=0), shared.sum() / threads)

    limit = min((total / (threads * pieces) for pieces in (1, 2, 4, 8)), key=duration)
    tops, rest = subtrees(limit), np.flatnonzero(work > limit)
    tops = tops[np.argsort(-work[tops], kind="stable")]
    return [np.column_stack([tree.first[tops], tops]), np.column_stack([rest, rest])]


@kernel
def g_lu(
    pattern: Pattern,
    ranges: Array,
    height: int,
    lengths: Array,
    negative: bool,
    x: Array,
    ticket: Array,
    counter: Counter,
) -> bool:
    """Fill in x, by code, for these ranges of columns. False on a negative cycle."""
    work, sums = np.full(2 * height, np.inf), np.empty(2 * height + CHUNK)
    for i in claimed(ticket, 0, len(ranges), 1):
        first, stop = unsigned(ranges[i, 0]), unsigned(ranges[i, 1] + 1)
        _through_fringe(pattern, first, stop, lengths, x, counter)
        _through_runs(pattern, first, stop, x, work, sums, counter)
        if negative or counter is not None:
            for e in range(pattern.columns.offsets[first], pattern.columns.offsets[stop]):
                tally(counter, FILL_INS, signed(x[2 * e] < np.inf) + signed(x[2 * e + 1] < np.inf))
                if x[2 * e] + x[2 * e + 1] < 0:
                    return False
    return True


@inline
def _through_fringe(pattern: Pattern, first: int, stop: int, lengths: Array, x: Array, counter: Counter) -> None:
    offsets, triangles, originals = pattern.columns.offsets, pattern.triangles, pattern.originals
    x[2 * signed(offsets[first]) : 2 * signed(offsets[stop])] = np.inf
    for i in range(originals.offsets[first], originals.offsets[stop]):
        length = x[originals.codes[i]] = lengths[originals.arcs[i]]
        tally(counter, FILL_INS, -signed(length < np.inf))
    for i in range(triangles.offsets[offsets[first]], triangles.offsets[offsets[stop]]):
        tally(counter, G_LU, 2)
        near, far = 2 * signed(triangles.entries[i, 0]), 2 * signed(triangles.entries[i, 1])
        _lower(x, triangles.entries[i, 2], swapped(load(x, near, 2), 2) + load(x, far, 2))


@inline
def _through_runs(
    pattern: Pattern, first: int, stop: int, x: Array, work: Array, sums: Array, counter: Counter
) -> None:
    (offsets, levels, _), runs = pattern.columns, pattern.runs
    for j in range(first, stop):
        if runs.offsets[j] == runs.offsets[j + unsigned(1)]:
            continue
        for r in range(runs.offsets[j], runs.offsets[j + unsigned(1)]):
            low, high, tail = signed(runs.low[r]), signed(runs.high[r]), signed(runs.tail[r])
            tally(counter, G_LU, 2 * tail * (high - low + 1))
            start = signed(offsets[unsigned(high + 1)]) - tail
            if low == high:
                to_j = swapped(load(x, 2 * start - 2, 2), 2)
                for e in range(start, start + tail):
                    _lower(work, levels[unsigned(e)], to_j + load(x, 2 * e, 2))
            else:
                _through_run(offsets, low, high, tail, x, sums)
                for i in range(tail):
                    _lower(work, levels[unsigned(start + i)], load(sums, 2 * i, 2))
        for e in range(offsets[j], offsets[j + unsigned(1)]):
            _lower(x, e, load(work, 2 * signed(levels[e]), 2))
            store(work, 2 * signed(levels[e]), splat(np.inf, 2))


@inline
def _lower(work: Array, level: int, offer: Array) -> None:
    store(work, 2 * signed(level), least(offer, load(work, 2 * signed(level), 2)))


@inline
def _through_run(offsets: Array, low: int, high: int, tail: int, x: Array, sums: Array) -> None:
    """The best way through any column of the run, for each shared entry.

    The minima stay in registers across a few columns, which is as many as the prefetcher follows.
    """
    for first in range(low, high + 1, _COLUMNS_AT_ONCE):
        for c in range(0, 2 * tail, CHUNK):
            best = splat(np.inf, CHUNK) if first == low else load(sums, c, CHUNK)
            for k in range(first, min(first + _COLUMNS_AT_ONCE, high + 1)):
                start = 2 * (signed(offsets[unsigned(k + 1)]) - tail)
                best = least(best, swapped(load(x, start - 2, 2), CHUNK) + load(x, start + c, CHUNK))
            store(sums, c, best)
