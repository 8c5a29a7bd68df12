"""To sort and to pick by indices of 32 bits. NumPy takes several times as long, which shows with many pairs."""

from typing import NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.kernels.jit import loop


class Groups(NamedTuple):
    """The items with key k are `items[offsets[k]:offsets[k + 1]]`, in ascending order."""

    offsets: Array
    items: Array


def group_by(keys: Array, size: int) -> Groups:
    """The keys are uint32, and below `size`."""
    offsets, items = np.zeros(size + 1, np.uint32), np.empty(len(keys), np.uint32)
    _sort(keys, offsets, items)
    return Groups(offsets, items)


@loop
def _sort(keys: Array, offsets: Array, items: Array) -> None:
    for key in keys:
        offsets[key] += 1
    for key in range(1, len(offsets)):
        offsets[key] += offsets[key - 1]
    for item in range(len(keys) - 1, -1, -1):
        offsets[keys[item]] -= 1
        items[offsets[keys[item]]] = item


def pick(items: Array, indices: Array) -> Array:
    """`items[indices]`, unchecked."""
    picked = np.empty(len(indices), items.dtype)
    _pick(items, indices, picked)
    return picked


@loop
def _pick(items: Array, indices: Array, picked: Array) -> None:
    for i in range(len(indices)):
        picked[i] = items[indices[i]]
