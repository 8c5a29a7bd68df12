"""The pattern of the augmented graph, which L and U share.

Entry e of column k stands for the two arcs between k and one of its ancestors: the upward one has
the *code* 2e and the downward one 2e + 1. An ancestor is known by its depth, so a dense vector
indexed by depth can hold a row or a label.
"""

from typing import Any, NamedTuple

import numpy as np

from dlu.base.arrays import Array, grouped, offsets_of
from dlu.kernels.jit import NONE, kernel, signed
from dlu.model.network import Network
from dlu.structure.tree import Tree

_SHORT = 16


class Columns(NamedTuple):
    """Column k is `offsets[k]:offsets[k + 1]`; `levels` holds its ancestors' depths, deepest first.

    `lower` is the column of each entry.
    """

    offsets: Array
    levels: Array
    lower: Any = None


class Runs(NamedTuple):
    """Per node j, the columns above the fringe that hold it, in runs `low..high` that share `tail` entries after j."""

    offsets: Array
    low: Array
    high: Array
    tail: Array


class Triangles(NamedTuple):
    """The ways through the *fringe*: the subtrees whose columns are all too short to be worth a loop each.

    Per entry, `offsets` is its range in `entries`. A row there has the two entries of a fringe column that lead to
    the entry's lower and higher end, and then the entry itself.
    """

    offsets: Array
    entries: Array


class Originals(NamedTuple):
    """Per column, the network's arcs in it and their codes; and per code its arc, or NONE."""

    offsets: Array
    arcs: Array
    codes: Array
    arc_of: Any = None


class Pattern(NamedTuple):
    """The defaults here and above let the first release's pickles load."""

    columns: Columns
    runs: Runs
    triangles: Any
    originals: Any = None


def analyse(network: Network, tree: Tree) -> Pattern:
    n = network.n
    tails, heads = tree.place.take(network.tails), tree.place.take(network.heads)
    lower = np.minimum(tails, heads)
    cells = 2 * tree.depth.take(np.maximum(tails, heads)) + (tails > heads)
    arcs = grouped(lower, n).astype(np.uint32)
    offsets = np.zeros(n + 1, np.uint32)
    offsets[1:] = np.cumsum(tree.size, dtype=np.int64)
    columns = Columns(offsets, np.empty(offsets[-1], np.uint32), np.repeat(np.arange(n, dtype=np.uint32), tree.size))
    arc_of = np.full(2 * len(columns.levels), NONE)
    originals = Originals(offsets_of(lower, n), arcs, cells.take(arcs).astype(np.uint32), arc_of)
    _fill_columns(tree, originals, columns)
    long_below = np.concatenate([[0], np.cumsum(tree.size > _SHORT)])
    fringe = long_below[1:] == long_below[tree.first]
    sizes = tree.size[fringe].astype(np.int64)
    triangles = Triangles(
        np.zeros(len(columns.levels) + 2, np.uint32), np.empty(((sizes * (sizes - 1)).sum() // 2, 3), np.uint32)
    )
    _find_triangles(tree, columns, fringe, triangles)
    return Pattern(columns, Runs(*_find_runs(tree, columns, fringe)), triangles, originals)


@kernel
def _fill_columns(tree: Tree, originals: Originals, columns: Columns) -> None:
    """A column is the union of its own arcs and its children's columns, less the node itself.

    The `codes` come in as 2 * (the higher end's depth) + the direction.
    """
    offsets, levels, _ = columns
    seen, entry = np.full(len(tree.depth), NONE), np.empty(len(tree.depth), np.uint32)
    for k in range(len(tree.depth)):
        start = end = signed(offsets[k])
        seen[tree.depth[k]] = k
        child = k - 1
        while child >= tree.first[k] and end < offsets[k + 1]:
            for level in levels[offsets[child] : offsets[child + 1]]:
                if seen[level] != k:
                    seen[level], levels[end] = k, level
                    end += 1
            child = signed(tree.first[child]) - 1
        for cell in originals.codes[originals.offsets[k] : originals.offsets[k + 1]]:
            if seen[cell >> 1] != k:
                seen[cell >> 1], levels[end] = k, cell >> 1
                end += 1
        if end - start > 32 and tree.depth[k] < 8 * (end - start):
            for level in range(signed(tree.depth[k]) - 1, -1, -1):
                if seen[level] == k:
                    levels[start] = level
                    start += 1
        else:
            _sort_descending(levels[start:end])
        for e in range(offsets[k], offsets[k + 1]):
            entry[levels[e]] = e
        for i in range(originals.offsets[k], originals.offsets[k + 1]):
            originals.codes[i] = 2 * entry[originals.codes[i] >> 1] + (originals.codes[i] & 1)
            originals.arc_of[originals.codes[i]] = originals.arcs[i]


@kernel
def _sort_descending(items: Array) -> None:
    """Shell's sort: the columns are short or nearly sorted."""
    for gap in (701, 132, 23, 4, 1):
        for i in range(gap, len(items)):
            item, j = items[i], i
            while j >= gap and items[j - gap] < item:
                items[j] = items[j - gap]
                j -= gap
            items[j] = item


@kernel
def _find_triangles(tree: Tree, columns: Columns, fringe: Array, triangles: Triangles) -> None:
    (offsets, levels, _), ancestor = columns, np.empty(len(fringe), np.uint32)
    for writing in (False, True):  # count each entry's triangles, then write them from the back
        for m in range(len(fringe) - 1, -1, -1):
            ancestor[tree.depth[m]] = m
            for near in range(signed(offsets[m]), signed(offsets[m + 1] if fringe[m] else offsets[m])):
                entry = signed(offsets[ancestor[levels[near]]])
                for far in range(near + 1, signed(offsets[m + 1])):
                    while levels[entry] != levels[far]:
                        entry += 1
                    triangles.offsets[entry] += 1 - 2 * writing
                    if writing:
                        row = triangles.entries[triangles.offsets[entry]]
                        row[0], row[1], row[2] = near, far, entry
        for entry in range(0 if writing else len(levels)):
            triangles.offsets[entry + 1] += triangles.offsets[entry]


@kernel
def _find_runs(tree: Tree, columns: Columns, fringe: Array) -> tuple[Array, Array, Array, Array]:
    """A supernode is a chain in which each column is its parent's plus the parent; it gives one run per row."""
    n = len(tree.depth)
    offsets, ancestor = np.zeros(n + 2, np.uint32), np.empty(n, np.uint32)
    low = high = tail = np.empty(0, np.uint32)
    for writing in (False, True):  # count each row's runs, then write them from the back
        last = n - 1
        for k in range(n - 1, -1, -1):
            ancestor[tree.depth[k]] = k
            if k > 0 and tree.parent[k - 1] == k and tree.size[k - 1] == tree.size[k] + 1 and not fringe[k - 1]:
                continue
            for e in range(signed(columns.offsets[k]), 0 if fringe[k] else signed(columns.offsets[k + 1]) - 1):
                j = signed(ancestor[columns.levels[e]])
                if writing:
                    offsets[j] -= 1
                    at = offsets[j]
                    low[at], high[at], tail[at] = k, min(last, j - 1), columns.offsets[k + 1] - e - 1
                else:
                    offsets[j] += 1
            last = k - 1
        if not writing:
            for j in range(n):
                offsets[j + 1] += offsets[j]
            size = offsets[n]
            low, high, tail = np.empty(size, np.uint32), np.empty(size, np.uint32), np.empty(size, np.uint32)
    return offsets[: n + 1], low, high, tail


@kernel
def higher_ends(tree: Tree, columns: Columns) -> Array:
    """The ancestor of every entry."""
    higher, ancestor = np.empty_like(columns.levels), np.empty_like(tree.depth)
    for k in range(len(tree.depth) - 1, -1, -1):
        ancestor[tree.depth[k]] = k
        for e in range(columns.offsets[k], columns.offsets[k + 1]):
            higher[e] = ancestor[columns.levels[e]]
    return higher
