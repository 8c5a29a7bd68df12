"""Drawing distinct pairs in time linear in how many are drawn."""

import numpy as np

from dlu.base.arrays import Array


def distinct_integers(rng: np.random.Generator, population: int, count: int, taken: Array | None = None) -> Array:
    """`count` distinct integers below `population` and outside `taken` (distinct too), in random order."""
    taken = np.empty(0, np.int64) if taken is None else np.sort(taken)
    drawn = rng.choice(population - len(taken), count, replace=False)
    return drawn + np.searchsorted(taken - np.arange(len(taken)), drawn, side="right")


def ordered_pair(code: Array, n: int) -> tuple[Array, Array]:
    """The pairs (s, t), s != t, numbered row by row from 0 to n(n-1) - 1."""
    s, rest = np.divmod(code, max(n - 1, 1))
    return s, rest + (rest >= s)


def ordered_code(s: Array, t: Array, n: int) -> Array:
    return s * (n - 1) + t - (t > s)


def unordered_pair(code: Array) -> tuple[Array, Array]:
    """The pairs (s, t), s < t, numbered from 0 by t and then s."""
    t = ((1 + np.sqrt(1 + 8.0 * code)) // 2).astype(np.int64)
    t -= t * (t - 1) // 2 > code
    t += t * (t + 1) // 2 <= code
    return code - t * (t - 1) // 2, t


def unordered_code(s: Array, t: Array) -> Array:
    low, high = np.minimum(s, t), np.maximum(s, t)
    return high * (high - 1) // 2 + low
