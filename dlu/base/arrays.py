"""Arrays of indices: permutations, and items grouped by a key."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]


def offsets_of(keys: Array, size: int) -> Array:
    """Where each key's items start once the items are sorted by key, and the total at the end."""
    offsets = np.zeros(size + 1, np.uint32)
    offsets[1:] = np.cumsum(np.bincount(keys, minlength=size))
    return offsets


def inverse(permutation: Array) -> Array:
    """The rank of each item in a permutation."""
    rank = np.empty(len(permutation), np.uint32)
    rank[permutation] = np.arange(len(permutation), dtype=np.uint32)
    return rank


def distinct(nodes: Array, n: int) -> tuple[Array, Array]:
    """The distinct nodes in ascending order, and each item's index among them. Linear time."""
    present = np.zeros(n, np.bool_)
    present[nodes] = True
    index = (np.cumsum(present) - 1).astype(np.uint32)
    return np.flatnonzero(present).astype(np.uint32), index[nodes]


def count_distinct(nodes: Array, n: int) -> int:
    present = np.zeros(n, np.bool_)
    present[nodes] = True
    return int(np.count_nonzero(present))


def grouped(keys: Array, size: int) -> Array:
    """A stable order of the items by key, where keys are below `size`."""
    # NumPy sorts 16-bit keys by radix.
    return np.argsort(keys.astype(np.uint16) if size <= 2**16 else keys, kind="stable")


def doubled(items: Array, used: int) -> Array:
    """An array of twice the length, which starts with the first `used` of these items."""
    longer = np.empty(2 * len(items), items.dtype)
    longer[:used] = items[:used]
    return longer
