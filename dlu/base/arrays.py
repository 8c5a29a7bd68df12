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


def present(nodes: Array, n: int) -> Array:
    """Per node below n, whether it is among these."""
    is_present = np.zeros(n, np.bool_)
    is_present[nodes] = True
    return is_present


def distinct(nodes: Array, n: int) -> tuple[Array, Array]:
    """The distinct nodes in ascending order, and each item's index among them. Linear time."""
    is_present = present(nodes, n)
    index = (np.cumsum(is_present) - 1).astype(np.uint32)
    return np.flatnonzero(is_present).astype(np.uint32), index.take(nodes)


def count_distinct(nodes: Array, n: int) -> int:
    return int(np.count_nonzero(present(nodes, n)))


def grouped(keys: Array, size: int) -> Array:
    """A stable order of the items by key, where keys are below `size`."""
    # NumPy sorts 16-bit keys by radix.
    return np.argsort(keys.astype(np.uint16) if size <= 2**16 else keys, kind="stable")


def doubled(items: Array, used: int) -> Array:
    """An array of twice the length, which starts with the first `used` of these items."""
    longer = np.empty(2 * len(items), items.dtype)
    longer[:used] = items[:used]
    return longer
