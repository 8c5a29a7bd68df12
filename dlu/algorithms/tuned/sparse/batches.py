"""The pairs, cut into batches whose labels fit a fixed budget of memory."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dlu.algorithms.tuned.sparse.labels import group_width
from dlu.algorithms.tuned.sparse.min_add import PairLabels
from dlu.base.arrays import Array
from dlu.kernels.arcs import DistinctPairs
from dlu.kernels.grouping import Groups, group_by, pick
from dlu.structure.tree import Tree, count_shared_ancestors

LABEL_CELLS = 2**24  # per side: 128 MiB
_WIDEST_GROUP = group_width(np.float32)


class SourceBatch(NamedTuple):
    """Some sources, and their pairs with the targets of one `TargetBatch`."""

    sources: Array
    pairs: PairLabels
    by_root: tuple[Groups, Groups]  # per side, the pairs by the row of their label


class TargetBatch(NamedTuple):
    """Some targets, whose labels are kept while the sources of their pairs are swept batch by batch."""

    targets: Array
    source_batches: list[SourceBatch]


class _Part(NamedTuple):
    roots: Array
    pairs: Array  # the indices of the pairs that end at these roots, grouped by root
    rows: Array  # for each of those pairs, the index of its end in `roots`


def label_batches(tree: Tree, height: int, pairs: DistinctPairs) -> list[TargetBatch]:
    """Cut the pairs by target, and each part again by source."""
    n = len(tree.depth)
    sources, targets = pick(tree.place, pairs.sources), pick(tree.place, pairs.targets)
    batches = []
    for by_target in _split(targets, n, height):
        source_batches = []
        for by_source in _split(pick(sources, by_target.pairs), n, height):
            target_rows = pick(by_target.rows, by_source.pairs)
            shared_ancestors = np.empty(len(target_rows), np.uint32)
            ends = pick(by_source.roots, by_source.rows), pick(by_target.roots, target_rows)
            count_shared_ancestors(tree, *ends, shared_ancestors)
            slots = pick(pairs.slots, pick(by_target.pairs, by_source.pairs))
            pair_labels = PairLabels(by_source.rows, target_rows, shared_ancestors, slots)
            by_root = group_by(by_source.rows, len(by_source.roots)), group_by(target_rows, len(by_target.roots))
            source_batches.append(SourceBatch(by_source.roots, pair_labels, by_root))
        batches.append(TargetBatch(by_target.roots, source_batches))
    return batches


def most_lanes(batches: list[TargetBatch]) -> tuple[int, int]:
    """By side, the lanes that the largest batch takes, in either precision."""
    sources = max((len(each.sources) for batch in batches for each in batch.source_batches), default=0)
    targets = max((len(batch.targets) for batch in batches), default=0)
    return sources + -sources % _WIDEST_GROUP, targets + -targets % _WIDEST_GROUP


def _split(ends: Array, n: int, height: int) -> Iterator[_Part]:
    """Cut pairs by one of their ends, into parts with as many whole groups of roots as the budget allows."""
    offsets, pairs_by_root = group_by(ends, n)
    roots = np.flatnonzero(offsets[1:] > offsets[:-1]).astype(np.uint32)
    offsets = np.append(offsets[roots], offsets[-1])
    groups_per_part = max(LABEL_CELLS // (height * _WIDEST_GROUP), 1)
    roots_per_part = groups_per_part * _WIDEST_GROUP
    for first in range(0, len(roots), roots_per_part):
        stop = min(first + roots_per_part, len(roots))
        rows = np.repeat(np.arange(stop - first, dtype=np.uint32), np.diff(offsets[first : stop + 1]))
        yield _Part(roots[first:stop], pairs_by_root[offsets[first] : offsets[stop]], rows)
