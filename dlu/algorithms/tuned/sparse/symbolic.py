"""The pattern of the augmented graph, which L and U share. It does not depend on the lengths.

Nodes are numbered in postorder of the elimination tree. These words are used throughout the package:

- The *column* of node k lists its higher neighbours in the augmented graph, which are all ancestors of k. It
  names each by its depth in the tree, so a dense vector that is indexed by depth can hold a column.
- An *entry* is a place in a column. Its *lower end* is the column's node, and its *higher end* is the ancestor.
- A *shortcut* is an arc of the augmented graph, whether or not the network has that arc too. Entry e has two:
  number 2e + UP leads up to the higher end, and 2e + DOWN leads back. *Arc* always means an arc of the network.
- A *lower triangle* of an entry is a node below both of its ends that is a neighbour of both, with the two
  entries of that node's column that lead to them. G_LU compares each shortcut with its lower triangles.
- A *supernode* is a chain of nodes in which each column is the next one's with that next node added.
- The *fringe* is made of the subtrees whose columns are all too short to be worth a loop each.

Lower triangles in the fringe are listed one by one, in `Triangles`. The others are given by supernode, in `Runs`.
"""

from typing import NamedTuple

import numpy as np

from dlu.base.arrays import Array, offsets_of
from dlu.kernels.grouping import group_by
from dlu.kernels.interrupts import allow_interrupt
from dlu.kernels.jit import NONE, loop, signed
from dlu.kernels.vectors import TILE
from dlu.model.network import Network
from dlu.structure.fill import DOWN, UP
from dlu.structure.tree import Tree

DEPTHS_AT_ONCE = 32  # A search of a column reads so many, which may be past the last column.

_LONGEST_FRINGE_COLUMN = 16

# A column is put in order by scanning all depths, not by sorting, if it is long and holds enough of them.
_LONGEST_SORTED_COLUMN = 32
_MOST_DEPTHS_PER_ENTRY = 8
_SHELL_GAPS = (701, 132, 23, 4, 1)

# The fields of a lower triangle: the entries that lead to the lower and to the higher end, and the entry on top.
TO_LOWER, TO_HIGHER, TOP = range(3)


class Columns(NamedTuple):
    """The entries of column k are `offsets[k]:offsets[k + 1]`, from its parent towards the top of the tree."""

    offsets: Array
    depths: Array  # per entry, the depth of its higher end


class Runs(NamedTuple):
    """A *run* of node j is the columns of one supernode, outside the fringe, that hold j.

    All of them end with j and then the same `tail` entries, and so give a lower triangle to each of those
    entries in j's own column. The runs of j are `offsets[j]:offsets[j + 1]`, in ascending order.
    """

    offsets: Array
    low: Array  # per run, its first column
    high: Array  # per run, its last column
    tail: Array


class Triangles(NamedTuple):
    """The lower triangles in the fringe. Those of column k are `offsets[k]:offsets[k + 1]`, by entry, lowest first."""

    offsets: Array
    entries: Array  # a row per triangle, indexed by TO_LOWER, TO_HIGHER and TOP


class OriginalArcs(NamedTuple):
    """The network's arcs, grouped by their lower end. Those of column k are `offsets[k]:offsets[k + 1]`."""

    offsets: Array
    arcs: Array
    shortcuts: Array  # for each of `arcs`, the shortcut with the same tail and head


class Pattern(NamedTuple):
    """All that G_LU and the sweeps need to know of the augmented graph."""

    columns: Columns
    runs: Runs
    triangles: Triangles
    originals: OriginalArcs
    height: int  # the number of different depths, rounded up to whole tiles


class Origins(NamedTuple):
    """Where each shortcut can have got its length. Only paths and loads need this, which is half of the memory."""

    lower_ends: Array  # per entry
    first_triangle: Array  # per entry, where its own begin in `Triangles`, and their total at the end
    arc_of: Array  # per shortcut, the arc with the same tail and head, or NONE


def analyse(network: Network, tree: Tree) -> Pattern:
    """Find the pattern of the network's augmented graph."""
    columns, originals = _find_columns(network, tree)
    fringe = _find_fringe(tree)
    return Pattern(
        columns=columns,
        runs=_find_runs(tree, columns, fringe),
        triangles=_find_triangles(tree, columns, fringe),
        originals=originals,
        height=(int(tree.depth.max(initial=0)) // TILE + 1) * TILE,
    )


def find_origins(tree: Tree, pattern: Pattern) -> Origins:
    entries = len(pattern.columns.depths)
    arc_of = np.full(2 * entries, NONE)
    arc_of[pattern.originals.shortcuts] = pattern.originals.arcs
    return Origins(
        lower_ends=np.repeat(np.arange(len(tree.depth), dtype=np.uint32), tree.column_size),
        first_triangle=offsets_of(pattern.triangles.entries[:, TOP], entries),
        arc_of=arc_of,
    )


def _find_columns(network: Network, tree: Tree) -> tuple[Columns, OriginalArcs]:
    n = network.n
    offsets = np.zeros(n + 1, np.uint32)
    offsets[1:] = np.cumsum(tree.column_size, dtype=np.int64)
    columns = Columns(offsets, np.empty(offsets[-1] + DEPTHS_AT_ONCE, np.uint32)[: offsets[-1]])

    tails, heads = tree.place.take(network.tails), tree.place.take(network.heads)
    lower_ends = np.minimum(tails, heads)
    arc_offsets, arcs = group_by(lower_ends, n)
    originals = OriginalArcs(arc_offsets, arcs, np.empty_like(arcs))
    higher_depths = tree.depth.take(np.maximum(tails, heads))
    upward = tails < heads
    seen_in, entry_at = np.full((2, n), NONE)
    _fill_columns(tree, higher_depths.take(arcs), upward.take(arcs), columns, originals, seen_in, entry_at)
    return columns, originals


@loop
def _fill_columns(
    tree: Tree,
    higher_depths: Array,
    upward: Array,
    columns: Columns,
    originals: OriginalArcs,
    seen_in: Array,
    entry_at: Array,
) -> None:
    """Fill in `columns.depths`, and match the arcs with their shortcuts.

    A column is the union of its children's columns and its own arcs, less the node itself. `higher_depths` and
    `upward` describe the arcs, in the order of `originals.arcs`. Per depth, `seen_in` is the last column that held
    it, and `entry_at` its entry in the current column.
    """
    offsets, depths = columns
    for k in range(len(tree.depth)):
        start = end = signed(offsets[k])
        seen_in[tree.depth[k]] = k
        child = k - 1
        while child >= tree.first[k] and end < offsets[k + 1]:
            for depth in depths[offsets[child] : offsets[child + 1]]:
                if seen_in[depth] != k:
                    seen_in[depth] = k
                    depths[end] = depth
                    end += 1
            child = signed(tree.first[child]) - 1
        for depth in higher_depths[originals.offsets[k] : originals.offsets[k + 1]]:
            if seen_in[depth] != k:
                seen_in[depth] = k
                depths[end] = depth
                end += 1

        allow_interrupt(end - start)
        _sort_column(depths[start:end], k, signed(tree.depth[k]), seen_in)

        for e in range(offsets[k], offsets[k + 1]):
            entry_at[depths[e]] = e
        for i in range(originals.offsets[k], originals.offsets[k + 1]):
            originals.shortcuts[i] = 2 * entry_at[higher_depths[i]] + (UP if upward[i] else DOWN)


@loop
def _sort_column(column: Array, k: int, own_depth: int, seen_in: Array) -> None:
    """Put the depths of column k in descending order. They are those less than `own_depth` where `seen_in` is k."""
    if len(column) > _LONGEST_SORTED_COLUMN and own_depth < _MOST_DEPTHS_PER_ENTRY * len(column):
        size = 0
        for depth in range(own_depth - 1, -1, -1):
            if seen_in[depth] == k:
                column[size] = depth
                size += 1
        return
    for gap in _SHELL_GAPS:  # Shell's sort suits columns that are short or nearly sorted
        for i in range(gap, len(column)):
            moving = column[i]
            j = i
            while j >= gap and column[j - gap] < moving:
                column[j] = column[j - gap]
                j -= gap
            column[j] = moving


def _find_fringe(tree: Tree) -> Array:
    """Per node, whether its subtree is without a long column."""
    long_columns_before = np.concatenate([[0], np.cumsum(tree.column_size > _LONGEST_FRINGE_COLUMN)])
    return long_columns_before[1:] == long_columns_before[tree.first]


def _find_triangles(tree: Tree, columns: Columns, fringe: Array) -> Triangles:
    offsets = np.zeros(len(columns.depths) + 1, np.uint32)
    ancestor_at = np.empty_like(tree.depth)
    _visit_triangles(tree, columns, fringe, Triangles(offsets, np.empty((0, 3), np.uint32)), ancestor_at, counting=True)
    np.cumsum(offsets, out=offsets)
    triangles = Triangles(offsets, np.empty((offsets[-1], 3), np.uint32))
    _visit_triangles(tree, columns, fringe, triangles, ancestor_at, counting=False)
    return triangles._replace(offsets=offsets.take(columns.offsets))


@loop
def _visit_triangles(
    tree: Tree, columns: Columns, fringe: Array, triangles: Triangles, ancestor_at: Array, counting: bool
) -> None:
    """Count each entry's triangles into its offset, or else write them. Here the offsets are by entry.

    Writing starts with each offset at the end of its range, and moves it back to the start. `ancestor_at` is
    scratch space, for the current node's ancestor at each depth.
    """
    offsets, depths = columns
    for k in range(len(fringe) - 1, -1, -1):
        ancestor_at[tree.depth[k]] = k
        if not fringe[k]:
            continue
        for to_lower in range(signed(offsets[k]), signed(offsets[k + 1])):
            top = signed(offsets[ancestor_at[depths[to_lower]]])
            for to_higher in range(to_lower + 1, signed(offsets[k + 1])):
                while depths[top] != depths[to_higher]:
                    top += 1
                if counting:
                    triangles.offsets[top] += 1
                else:
                    triangles.offsets[top] -= 1
                    triangle = triangles.entries[triangles.offsets[top]]
                    triangle[TO_LOWER] = to_lower
                    triangle[TO_HIGHER] = to_higher
                    triangle[TOP] = top


def _find_runs(tree: Tree, columns: Columns, fringe: Array) -> Runs:
    offsets = np.zeros(len(tree.depth) + 1, np.uint32)
    ancestor_at = np.empty_like(tree.depth)
    _visit_runs(tree, columns, fringe, Runs(offsets, *np.empty((3, 0), np.uint32)), ancestor_at, counting=True)
    np.cumsum(offsets, out=offsets)
    runs = Runs(offsets, *np.empty((3, offsets[-1]), np.uint32))
    _visit_runs(tree, columns, fringe, runs, ancestor_at, counting=False)
    return runs


@loop
def _visit_runs(tree: Tree, columns: Columns, fringe: Array, runs: Runs, ancestor_at: Array, counting: bool) -> None:
    """Count each node's runs into its offset, or else write them, in the manner of `_visit_triangles`."""
    n = len(tree.depth)
    last = n - 1  # the highest column of the current supernode
    for k in range(n - 1, -1, -1):
        ancestor_at[tree.depth[k]] = k
        if (
            k > 0
            and tree.parent[k - 1] == k
            and tree.column_size[k - 1] == tree.column_size[k] + 1
            and not fringe[k - 1]
        ):
            continue  # the supernode goes on below k
        if not fringe[k]:
            stop = signed(columns.offsets[k + 1])
            for e in range(signed(columns.offsets[k]), stop - 1):  # the last entry has no tail
                j = signed(ancestor_at[columns.depths[e]])
                if counting:
                    runs.offsets[j] += 1
                else:
                    runs.offsets[j] -= 1
                    run = runs.offsets[j]
                    runs.low[run] = k
                    runs.high[run] = min(last, j - 1)
                    runs.tail[run] = stop - e - 1
        last = k - 1


def higher_ends(tree: Tree, columns: Columns) -> Array:
    """The higher end of every entry."""
    ends = np.empty_like(columns.depths)
    _fill_higher_ends(tree, columns, ends, ancestor_at=np.empty_like(tree.depth))
    return ends


@loop
def _fill_higher_ends(tree: Tree, columns: Columns, ends: Array, ancestor_at: Array) -> None:
    for k in range(len(tree.depth) - 1, -1, -1):
        ancestor_at[tree.depth[k]] = k
        for e in range(columns.offsets[k], columns.offsets[k + 1]):
            ends[e] = ancestor_at[columns.depths[e]]
