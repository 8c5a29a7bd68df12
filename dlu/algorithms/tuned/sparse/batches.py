"""The pairs, cut into batches whose labels fit a fixed budget of memory."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dlu.algorithms.tuned.sparse.sweeps import LANES, Meetings, Table
from dlu.base.arrays import Array, distinct, grouped, offsets_of
from dlu.kernels.jit import NONE
from dlu.structure.tree import Tree, count_shared_ancestors, roots_below

LABEL_CELLS = 2**24  # per side: 128 MiB


class LabelBatch(NamedTuple):
    """Some targets, and their pairs in smaller batches of sources."""

    targets: Array
    parts: list[tuple[Array, Meetings]]


def _split(ends: Array, n: int, height: int) -> Iterator[tuple[Array, Array, Array]]:
    """Per batch: its distinct ends, its pairs (grouped by end), and for each of those the end's index."""
    roots, index = distinct(ends, n)
    order, offsets = grouped(index, len(roots)), offsets_of(index, len(roots))
    step = max(LABEL_CELLS // (max(height, 1) * LANES), 1) * LANES
    for first in range(0, len(roots), step):
        pairs = order[offsets[first] : offsets[min(first + step, len(roots))]]
        yield roots[first : first + step], pairs, index[pairs] - np.uint32(first)


def label_batches(tree: Tree, height: int, sources: Array, targets: Array, slots: Array) -> list[LabelBatch]:
    n, shared = len(tree.depth), np.empty(len(slots), np.uint32)
    count_shared_ancestors(tree, sources, targets, shared)
    batches = []
    for target_roots, pairs, target_rows in _split(targets, n, height):
        parts = [
            (roots, Meetings(rows, target_rows[own], shared[pairs[own]], slots[pairs[own]]))
            for roots, own, rows in _split(sources[pairs], n, height)
        ]
        batches.append(LabelBatch(target_roots, parts))
    return batches


def table_for(tree: Tree, near: Array, far: Array, slots: Array) -> tuple[Array, Table]:
    """The distinct near ends, and the sweep down to the far ends. It keeps only one group's labels at a time."""
    n = len(tree.depth)
    (roots, index), (ends, end_rows) = distinct(near, n), distinct(far, n)
    nodes = np.flatnonzero(roots_below(tree, ends))[::-1].astype(np.uint32)
    rows = np.full(n, NONE)
    rows[ends] = np.arange(len(ends))
    group, groups = index // LANES, -(-len(roots) // LANES)
    pairs, cells = grouped(index, len(roots)), end_rows * LANES + index % LANES
    return roots, Table(nodes, rows[nodes], len(ends), offsets_of(group, groups), cells[pairs], slots[pairs])
