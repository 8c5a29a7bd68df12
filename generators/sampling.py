"""Drawing distinct pairs in time linear in how many are drawn.

The pairs of different nodes are numbered from 0, so drawing pairs is drawing integers. A pair's number is its *code*.
"""

import numpy as np

from dlu.base.arrays import Array


def distinct_integers(rng: np.random.Generator, population: int, count: int, taken: Array | None = None) -> Array:
    """`count` distinct integers below `population` and outside `taken` (distinct too), in random order."""
    taken = np.empty(0, np.int64) if taken is None else np.sort(taken)
    # Draw ranks among the free integers. Each then moves up by the number of taken ones that come before it.
    ranks = rng.choice(population - len(taken), count, replace=False)
    free_below_taken = taken - np.arange(len(taken))
    return ranks + np.searchsorted(free_below_taken, ranks, side="right")


def ordered_pair(code: Array, n: int) -> tuple[Array, Array]:
    """The sources and targets of these codes, which run row by row through an n x n table without its diagonal."""
    source, column = np.divmod(code, max(n - 1, 1))
    target = np.where(column < source, column, column + 1)
    return source, target


def ordered_code(source: Array, target: Array, n: int) -> Array:
    """The inverse of `ordered_pair`."""
    column = np.where(target > source, target - 1, target)
    return source * (n - 1) + column


def _pairs_below(node: Array) -> Array:
    """The number of unordered pairs of lower nodes, which is the code of (0, node)."""
    return node * (node - 1) // 2


def unordered_pair(code: Array) -> tuple[Array, Array]:
    """The lower and the higher nodes of these codes, which order the pairs by higher node and then by lower."""
    high = ((1 + np.sqrt(1 + 8.0 * code)) // 2).astype(np.int64)
    # The rounding of a large square root can leave that one too high or too low.
    high[_pairs_below(high) > code] -= 1
    high[_pairs_below(high + 1) <= code] += 1
    return code - _pairs_below(high), high


def unordered_code(first: Array, second: Array) -> Array:
    """The inverse of `unordered_pair`, with the two nodes in either order."""
    return _pairs_below(np.maximum(first, second)) + np.minimum(first, second)
