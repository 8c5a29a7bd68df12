"""G_LU, or customization: a shortcut's length is the least of its own arc's and those of its lower triangles.

The lengths are kept in one array, x, by shortcut. So the two shortcuts of an entry lie side by side, and one
vector of (up, down) serves both. A lower triangle offers swapped(to its lower end) + (to its higher end).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from dlu.algorithms.interface import CycleSuspected
from dlu.algorithms.tuned.sparse.symbolic import TO_HIGHER, TO_LOWER, TOP, Origins, Pattern, find_origins
from dlu.algorithms.tuned.sparse.ties import ONLY_EQUAL_SUMS, Ties
from dlu.base.arrays import Array
from dlu.kernels.counter import FILL_INS, G_LU, Counter, tally
from dlu.kernels.interrupts import allow_interrupt
from dlu.kernels.jit import NONE, inline, loop, signed, unsigned
from dlu.kernels.pinned import pinned
from dlu.kernels.threads import Scratch, claimed, share
from dlu.kernels.vectors import items_in, least, load, splat, store, swapped
from dlu.model.network import Lengths, Network
from dlu.structure.fill import DOWN, UP
from dlu.structure.tree import Tree

_CHUNK_BYTES = 128  # of the widest vector
_PADDING = _CHUNK_BYTES // 4  # It may read so many lengths past the last column.
_COLUMNS_AT_ONCE = 12  # as many as the prefetcher follows
_COLUMN_OVERHEAD = 8.0  # a column costs about as much as if it were this much longer
_SUBTREES_PER_THREAD = (1, 2, 4, 8)  # the cuts of the tree that are tried
_STEPS_PER_REPORT = 2**16  # threads would contend for `allow_interrupt` if each column called it
_SHORTCUTS_WORTH_SAVING = 2**24  # From here on, the origins are left to the first solve that needs them.
_NO_ORIGINS = Origins(*np.empty((3, 0), np.uint32))


class Factor(NamedTuple):
    """The augmented graph after G_LU."""

    tree: Tree
    pattern: Pattern
    lengths: Array  # per arc
    x: Array  # per shortcut, in single or double precision
    ties: Ties  # how the ways that gave it these lengths are found again
    origins: Origins  # empty until `AugmentedGraph.for_tracing` fills it in


class _Stage(NamedTuple):
    """Some ranges of columns, which so many threads share. Range i is from `first[i]` to `last[i]`, both included."""

    first: Array
    last: Array
    threads: int


class _Offers(NamedTuple):
    """The memory in which the offers to one column are gathered. Both have an (up, down) per item."""

    by_depth: Array  # all inf between columns
    run_minima: Array


class FactorMemory(NamedTuple):
    """Where G_LU works, in one precision."""

    x: Array
    offers: Scratch


class AugmentedGraph:
    """The augmented graph of a network, ready to be factored under any lengths.

    `traces` says that paths or loads will be wanted.
    """

    def __init__(self, network: Network, tree: Tree, pattern: Pattern, threads: int, *, traces: bool) -> None:
        self.network = network
        self.tree = tree
        self.pattern = pattern
        self.threads = threads
        self.shortcuts = 2 * len(pattern.columns.depths)
        self._pinned_pattern = pinned(pattern)
        self._stages = _schedule(tree, threads)
        finds_origins = traces or self.shortcuts < _SHORTCUTS_WORTH_SAVING
        self._origins = find_origins(tree, pattern) if finds_origins else None

    def new_memory(self) -> FactorMemory:
        """Room for the length of each shortcut, with padding at the end."""
        x = np.empty(self.shortcuts + _PADDING)
        return FactorMemory(x, Scratch(_new_offers, self.pattern.height, x.dtype))

    def in_single_precision(self, memory: FactorMemory) -> FactorMemory:
        """The same room for x, as a solve needs only one precision."""
        x = memory.x.view(np.float32)[: len(memory.x)]
        return FactorMemory(x, Scratch(_new_offers, self.pattern.height, x.dtype))

    def factor(self, lengths: Lengths, memory: FactorMemory, counter: Counter) -> Factor:
        """Fill in x. Raise `CycleSuspected` on a cycle below zero."""
        x, offers = memory
        for first, last, threads in self._stages:
            arguments = self._pinned_pattern, first, last, lengths.values, lengths.negative, x
            if not all(share(_g_lu, threads, counter, *arguments, scratch=offers)):
                raise CycleSuspected
        return Factor(self.tree, self.pattern, lengths.values, x, ONLY_EQUAL_SUMS, _NO_ORIGINS)

    def for_tracing(self, factor: Factor) -> Factor:
        """The factor with its origins."""
        if self._origins is None:
            self._origins = find_origins(self.tree, self.pattern)
        return factor._replace(origins=self._origins)


def _new_offers(height: int, precision: DTypeLike) -> _Offers:
    return _Offers(np.full(2 * height, np.inf, precision), np.empty(2 * height + _PADDING, precision))


def _schedule(tree: Tree, threads: int) -> list[_Stage]:
    """The stages of G_LU.

    The threads first share disjoint subtrees, largest first. One thread then takes the nodes above those.
    """
    n = len(tree.first)
    if threads == 1 or n == 0:
        return [_Stage(np.array([0]), np.array([n - 1]), threads)]
    work_before = np.concatenate([[0], np.cumsum((tree.column_size + _COLUMN_OVERHEAD) ** 2)])
    total = work_before[-1]
    work = work_before[1:] - work_before[tree.first]  # of each node's subtree
    parent_work = np.append(work, np.inf)[np.where(tree.parent == NONE, n, tree.parent)]

    def largest_subtrees(limit: float) -> Array:
        return np.flatnonzero((work <= limit) & (parent_work > limit))

    def duration(limit: float) -> float:
        shared = work[largest_subtrees(limit)]
        serial = total - shared.sum()
        return serial + max(shared.max(initial=0), shared.sum() / threads)

    limit = min((total / (threads * subtrees) for subtrees in _SUBTREES_PER_THREAD), key=duration)
    tops = largest_subtrees(limit)
    tops = tops[np.argsort(-work[tops], kind="stable")]
    above = np.flatnonzero(work > limit)
    return [_Stage(tree.first[tops].astype(np.int64), tops, threads), _Stage(above, above, 1)]


@loop
def _g_lu(
    pattern: Pattern,
    firsts: Array,
    lasts: Array,
    lengths: Array,
    negative: bool,
    x: Array,
    offers: _Offers,
    ticket: Array,
    counter: Counter,
) -> bool:
    """Fill in x for these ranges of columns. Return False on a negative cycle."""
    for i in claimed(ticket, 0, len(firsts), 1):
        first, stop = unsigned(firsts[i]), unsigned(lasts[i] + 1)
        _through_fringe(pattern, first, stop, lengths, x, counter)
        _through_runs(pattern, first, stop, x, offers, counter)
        if negative or counter is not None:
            for e in range(pattern.columns.offsets[first], pattern.columns.offsets[stop]):
                tally(counter, FILL_INS, signed(x[2 * e + UP] < np.inf) + signed(x[2 * e + DOWN] < np.inf))
                if x[2 * e + UP] + x[2 * e + DOWN] < 0:
                    return False
    return True


@inline
def _through_fringe(pattern: Pattern, first: int, stop: int, lengths: Array, x: Array, counter: Counter) -> None:
    """Start these columns from the network's arcs, and compare them with their lower triangles in the fringe."""
    offsets = pattern.columns.offsets
    originals = pattern.originals
    triangles = pattern.triangles
    x[2 * signed(offsets[first]) : 2 * signed(offsets[stop])] = np.inf
    for i in range(originals.offsets[first], originals.offsets[stop]):
        length = lengths[originals.arcs[i]]
        x[originals.shortcuts[i]] = length
        tally(counter, FILL_INS, -signed(length < np.inf))  # the fill-ins are the finite shortcuts less these
    for i in range(triangles.offsets[first], triangles.offsets[stop]):
        tally(counter, G_LU, 2)
        to_lower = 2 * signed(triangles.entries[i, TO_LOWER])
        to_higher = 2 * signed(triangles.entries[i, TO_HIGHER])
        _relax(x, triangles.entries[i, TOP], swapped(load(x, to_lower, 2), 2) + load(x, to_higher, 2))


@inline
def _through_runs(pattern: Pattern, first: int, stop: int, x: Array, offers: _Offers, counter: Counter) -> None:
    """Compare these columns with their other lower triangles."""
    by_depth, run_minima = offers
    offsets, depths = pattern.columns
    runs = pattern.runs
    unreported = 0
    for j in range(first, stop):
        if runs.offsets[j] == runs.offsets[j + unsigned(1)]:
            continue
        for run in range(runs.offsets[j], runs.offsets[j + unsigned(1)]):
            low, high, tail = signed(runs.low[run]), signed(runs.high[run]), signed(runs.tail[run])
            tally(counter, G_LU, 2 * tail * (high - low + 1))
            unreported += tail * (high - low + 1)
            tail_start = signed(offsets[unsigned(high + 1)]) - tail
            if low == high:
                to_j = swapped(load(x, 2 * tail_start - 2, 2), 2)
                for e in range(tail_start, tail_start + tail):
                    _relax(by_depth, depths[unsigned(e)], to_j + load(x, 2 * e, 2))
            else:
                _find_run_minima(offsets, low, high, tail, x, run_minima)
                for i in range(tail):
                    _relax(by_depth, depths[unsigned(tail_start + i)], load(run_minima, 2 * i, 2))
        for e in range(offsets[j], offsets[j + unsigned(1)]):
            _relax(x, e, load(by_depth, 2 * signed(depths[e]), 2))
            store(by_depth, 2 * signed(depths[e]), splat(x.dtype.type(np.inf), 2))
        if unreported > _STEPS_PER_REPORT:
            allow_interrupt(unreported)
            unreported = 0


@inline
def _relax(lengths: Array, i: int, offer: Array) -> None:
    """Lower the i-th (up, down) of `lengths` to the offer, where that is less."""
    store(lengths, 2 * signed(i), least(offer, load(lengths, 2 * signed(i), 2)))


@inline
def _find_run_minima(offsets: Array, low: int, high: int, tail: int, x: Array, minima: Array) -> None:
    """For each entry of a run's tail, find the best offer of the columns `low` to `high`.

    A chunk of the minima stays in registers while a few columns pass over it.
    """
    width = items_in(x, _CHUNK_BYTES)
    for first in range(low, high + 1, _COLUMNS_AT_ONCE):
        for chunk in range(0, 2 * tail, width):
            best = splat(x.dtype.type(np.inf), width) if first == low else load(minima, chunk, width)
            for k in range(first, min(first + _COLUMNS_AT_ONCE, high + 1)):
                tail_start = 2 * (signed(offsets[unsigned(k + 1)]) - tail)
                to_j = swapped(load(x, tail_start - 2, 2), width)
                best = least(best, to_j + load(x, tail_start + chunk, width))
            store(minima, chunk, best)
