"""Sketches of the steps of an elimination: their running totals, and their tree. Each has a bounded size."""

import numpy as np

from dlu.base.arrays import Array, present
from experiments.runner.instance.sketches.subject import Subject, packed

_MOST_STEPS = 1000
_MOST_TREE_NODES = 5000


def sketch_steps(subject: Subject) -> str:
    """At some ranks: the fill-ins and comparisons up to and with that rank, and whether it is an end of a pair."""
    steps = subject.steps
    if steps is None:
        return ""
    n = len(subject.order)
    pairs = subject.problem.pairs
    is_end = present(subject.problem.rank[np.concatenate([pairs.sources, pairs.targets])], n)
    ranks = np.union1d(_spread(np.arange(n)), _spread(np.flatnonzero(is_end)))
    totals = {name: np.cumsum(steps[name], dtype=float)[ranks] for name in ("fill_ins", "comparisons")}
    return packed(rank=ranks, is_end=is_end[ranks], **totals)


def _spread(ranks: Array) -> Array:
    """Some of these ascending ranks, more of them towards the top. The first and the last are among them."""
    if len(ranks) <= _MOST_STEPS:
        return ranks
    from_top = [space(1, len(ranks), _MOST_STEPS // 2) for space in (np.linspace, np.geomspace)]
    return ranks[-np.unique(np.round(from_top)).astype(int)]


def sketch_tree(subject: Subject) -> str:
    """Some nodes of the tree, each with its `depth`, the `size` of its subtree, and its `comparisons`.

    In a row of all the nodes, its subtree takes up the places around `middle`. `parent` points into these arrays.
    A large tree keeps only its large subtrees, and of a very deep one only every so many levels.
    """
    steps = subject.steps
    if steps is None:
        return ""
    parent = steps["parent"]
    depth, size, middle = _laid_out(parent)
    is_large = size >= min(len(parent) / _MOST_TREE_NODES, size.max())
    stride = max(int(is_large.sum()) // _MOST_TREE_NODES // 2, 1)
    kept = np.flatnonzero(is_large & (depth % stride == 0))
    above = kept
    for _ in range(stride):
        above = np.where(above < 0, -1, parent[above])
    return packed(
        n=len(parent),
        height=depth.max() + 1,
        rank=kept.astype(np.int32),
        parent=np.where(above < 0, -1, np.searchsorted(kept, above)).astype(np.int32),
        comparisons=steps["comparisons"][kept],
        depth=depth[kept].astype(np.int32),
        size=size[kept].astype(np.int32),
        middle=middle[kept].astype(np.float32),
    )


def _laid_out(parents: Array) -> Array:
    """Per rank, its depth, the size of its subtree, and the middle of that. A parent's rank is above its children's."""
    n = len(parents)
    parent = np.where(parents < 0, n, parents).tolist()  # n is a root over the roots
    size = [1] * (n + 1)
    for k in range(n):
        size[parent[k]] += size[k]
    depth = [-1] * (n + 1)
    middle = [0.0] * (n + 1)
    free = [0.0] * (n + 1)  # where the next child's subtree starts
    for k in range(n - 1, -1, -1):
        above = parent[k]
        depth[k] = depth[above] + 1
        middle[k] = free[above] + size[k] / 2
        free[k] = free[above] + 0.5  # k's own place is split between both sides, so that a chain is upright
        free[above] += size[k]
    return np.array([depth, size, middle])[:, :n]
