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
    """Those arcs of `fill` that have a finite length. Node k's list of a side has the number 2k + side."""

    fill: Fill
    runs: Array  # per list, where it lies in `nodes` and `lengths`
    nodes: Array
    lengths: Array
    LIST: Ascending  # the chapter's: the nodes that a sweep has reached and not yet scanned


def new_lists(fill: Fill) -> Lists:
    n = len(fill.pruned_end) // 2
    # All of uo comes first and then all of di, since a sweep reads only one of them.
    room = np.diff(fill.offsets).reshape(n, 2).T.ravel()
    runs = np.zeros((2 * n, 4), np.int64)
    runs[:, FIRST] = (np.cumsum(room) - room).reshape(2, n).T.ravel()
    size = max(len(fill.nodes), 2 * n)  # Reverse_LU lists a row and a column here
    return Lists(fill, runs, np.empty(size, np.uint32), np.empty(size), new_ascending(n))


def listed_arcs(lists: Lists) -> int:
    return int((lists.runs[:, STOP] - lists.runs[:, FIRST]).sum())


@view
def arcs_at(lists: Lists, k: int, side: int) -> Run:
    """uo(k) or di(k)."""
    i = unsigned(2 * k + side)
    runs = lists.runs
    return Run(lists.nodes, lists.lengths, runs[i, FIRST], runs[i, STOP], runs[i, CONSECUTIVE_FROM], runs[i, SHIFT])


@inline
def freeze(x: Matrix, lists: Lists, i: int) -> None:
    """Copy list i out of the matrix. Once the lower nodes are eliminated, a node's arcs cannot change."""
    fill = lists.fill
    stop = lists.runs[i, FIRST]
    for at in range(fill.offsets[i], fill.offsets[i + 1]):
        length = x.cells[x.start[i] + fill.nodes[at]]
        lists.nodes[stop] = fill.nodes[at]
        lists.lengths[stop] = length
        stop += length < np.inf  # without a branch: the next arc overwrites an infinite one
    lists.runs[i, STOP] = stop
    lists.runs[i, CONSECUTIVE_FROM], lists.runs[i, SHIFT] = consecutive_tail(lists.nodes, lists.runs[i, FIRST], stop)


@view
def finite_below(x: Matrix, k: int, side: int, lowest: int, lists: Lists, first: int) -> Run:
    """ui(k) for side UP, or do(k): the finite entries between k and the nodes from `lowest` up to it.

    They overwrite the lists, from place `first` on.
    """
    stop = first
    for v in range(lowest, k):
        length = x.cells[x.start[2 * v + side] + k]
        lists.nodes[stop] = v
        lists.lengths[stop] = length
        stop += length < np.inf
    consecutive_from, shift = consecutive_tail(lists.nodes, first, stop)
    return Run(lists.nodes, lists.lengths, first, stop, consecutive_from, shift)
