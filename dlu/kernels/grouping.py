"""To sort and to pick by indices of 32 bits. NumPy takes several times as long, which shows with many pairs."""

from typing import NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.kernels.jit import NONE, loop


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


def find_repeats(sources: Array, targets: Array, n: int) -> tuple[Array, Array]:
    """The indices of the pairs that repeat an earlier one, and for each the index of the first of its kind."""
    keys = sources * n + targets
    if np.all(keys[1:] > keys[:-1]):
        return np.empty(0, np.uint32), np.empty(0, np.uint32)
    originals = np.full(len(keys), NONE)
    offsets, pairs = group_by(sources.astype(np.uint32), n)
    _find_originals(offsets, pairs, pick(targets.astype(np.uint32), pairs), np.full(n, NONE), originals)
    repeats = np.flatnonzero(originals != NONE)
    return repeats, originals[repeats]


@loop
def _find_originals(offsets: Array, pairs: Array, targets: Array, first_place: Array, originals: Array) -> None:
    """`pairs` and `targets` are grouped by source. `first_place` is where a target first stood in its latest group."""
    for source in range(len(offsets) - 1):
        for place in range(offsets[source], offsets[source + 1]):
            first = first_place[targets[place]]
            if offsets[source] <= first < place:
                originals[pairs[place]] = pairs[first]
            else:
                first_place[targets[place]] = place


def pick(items: Array, indices: Array) -> Array:
    """`items[indices]`, unchecked."""
    picked = np.empty(len(indices), items.dtype)
    _pick(items, indices, picked)
    return picked


@loop
def _pick(items: Array, indices: Array, picked: Array) -> None:
    for i in range(len(indices)):
        picked[i] = items[indices[i]]
