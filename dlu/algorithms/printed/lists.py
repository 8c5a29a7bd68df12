"""The adjacency lists of the augmented graph, with their lengths: uo(k) for side UP, and di(k) for side DOWN."""

from typing import NamedTuple

import numpy as np

from dlu.algorithms.printed.matrix import Matrix
from dlu.algorithms.printed.triples import Run, consecutive_tail
from dlu.base.arrays import Array
from dlu.kernels.ascending import Ascending, new_ascending
from dlu.kernels.jit import inline, unsigned, view
from dlu.structure.fill import Fill

# The columns of `Lists.runs`, which are the numbers of a `Run`.
FIRST, STOP, CONSECUTIVE_FROM, SHIFT = range(4)


class Lists(NamedTuple):
    """Those arcs of `fill` that have a finite length. Node k's list of a side has the number 2k + side.

    The lengths of the listed arcs are the first of the matrix's `cells`, so their successors are the first in `succ`.
    """

    fill: Fill
    runs: Array  # per list, where it lies in `nodes` and `lengths`
    nodes: Array
    lengths: Array
    LIST: Ascending  # the chapter's: the nodes that a sweep has reached and not yet scanned


def room_for_lists(fill: Fill) -> int:
    """Reverse_LU also lists a row and a column."""
    return max(len(fill.nodes), len(fill.pruned_end))


def new_lists(fill: Fill, cells: Array) -> Lists:
    n = len(fill.pruned_end) // 2
    # All of uo comes first and then all of di, since a sweep reads only one of them.
    room = np.diff(fill.offsets).reshape(n, 2).T.ravel()
    runs = np.zeros((2 * n, 4), np.int64)
    runs[:, FIRST] = (np.cumsum(room) - room).reshape(2, n).T.ravel()
    return Lists(fill, runs, np.empty(room_for_lists(fill), np.uint32), cells, new_ascending(n))


def listed_arcs(lists: Lists) -> int:
    return int((lists.runs[:, STOP] - lists.runs[:, FIRST]).sum())


@view
def arcs_at(lists: Lists, k: int, side: int) -> Run:
    """uo(k) or di(k)."""
    i = unsigned(2 * k + side)
    runs = lists.runs
    return Run(lists.nodes, lists.lengths, runs[i, FIRST], runs[i, STOP], runs[i, CONSECUTIVE_FROM], runs[i, SHIFT])


@inline
def freeze(x: Matrix, lists: Lists, k: int, side: int, succ: Array | None) -> None:
    """Copy uo(k) or di(k) out of the matrix. Once the lower nodes are eliminated, a node's arcs cannot change."""
    fill = lists.fill
    i = unsigned(2 * k + side)
    stop = first = lists.runs[i, FIRST]
    for v in fill.nodes[fill.offsets[i] : fill.offsets[i + unsigned(1)]]:
        stop = _append(x, lists, stop, v, x.start[i] + v, side, succ)
    lists.runs[i, STOP] = stop
    lists.runs[i, CONSECUTIVE_FROM], lists.runs[i, SHIFT] = consecutive_tail(lists.nodes, first, stop)


@view
def finite_below(x: Matrix, k: int, side: int, lowest: int, lists: Lists, first: int, succ: Array | None) -> Run:
    """ui(k) for side UP, or do(k): the finite entries between k and the nodes from `lowest` up to it.

    They overwrite the lists, from place `first` on.
    """
    stop = first
    for v in range(lowest, k):
        stop = _append(x, lists, stop, v, x.start[unsigned(2 * v + side)] + k, side, succ)
    consecutive_from, shift = consecutive_tail(lists.nodes, first, stop)
    return Run(lists.nodes, lists.lengths, first, stop, consecutive_from, shift)


@inline
def _append(x: Matrix, lists: Lists, stop: int, v: int, cell: int, side: int, succ: Array | None) -> int:
    """List a cell as the arc of node v at `stop`, if it is finite. Return the list's new stop."""
    length = x.cells[unsigned(cell)]
    lists.nodes[unsigned(stop)] = v
    lists.lengths[unsigned(stop)] = length
    if succ is not None:
        succ[unsigned(stop)] = succ[unsigned(cell + side * x.way_down)]
    return stop + (length < np.inf)  # without a branch: the next arc overwrites an infinite one
