"""An indexed 4-ary heap of nodes with float keys."""

from typing import NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.kernels.jit import inline, signed, unsigned


class Heap(NamedTuple):
    """`keys[:size[0]]` is heap-ordered and the rest is inf, so a node's four children can always be read."""

    keys: Array
    nodes: Array
    place: Array
    size: Array


def new_heap(n: int) -> Heap:
    return Heap(np.full(n + 5, np.inf), np.empty(n + 5, np.uint32), np.empty(n, np.uint32), np.zeros(1, int))


@inline
def heap_clear(heap: Heap) -> None:
    heap.keys[: heap.size[0]] = np.inf
    heap.size[0] = 0


@inline
def heap_lower(heap: Heap, node: int, key: float, present: bool) -> None:
    """Insert a node, or decrease its key if it is present."""
    if present:
        i = unsigned(heap.place[node])
    else:
        i = unsigned(heap.size[0])
        heap.size[0] += 1
    while i > 0:
        parent = unsigned((i - 1) >> 2)
        if heap.keys[parent] <= key:
            break
        _put(heap, i, heap.nodes[parent], heap.keys[parent])
        i = parent
    _put(heap, i, node, key)


@inline
def heap_pop(heap: Heap) -> int:
    """Remove a node of least key; the heap is not empty."""
    keys = heap.keys
    top = heap.nodes[0]
    heap.size[0] -= 1
    size = unsigned(heap.size[0])
    key, node = keys[size], heap.nodes[size]
    keys[size] = np.inf
    if size > 0:
        i = unsigned(0)
        child = unsigned(1)
        while child < size:
            # A tournament without branches: which child is least cannot be predicted.
            a, b = keys[child], keys[unsigned(child + 1)]
            c, d = keys[unsigned(child + 2)], keys[unsigned(child + 3)]
            left, right = min(a, b), min(c, d)
            least = min(left, right)
            if key <= least:
                break
            first, second = signed(b < a), 2 + signed(d < c)
            child = unsigned(child + first + (second - first) * signed(right < left))
            _put(heap, i, heap.nodes[child], least)
            i = child
            child = unsigned(4 * i + 1)
        _put(heap, i, node, key)
    return top


@inline
def _put(heap: Heap, i: int, node: int, key: float) -> None:
    heap.keys[i] = key
    heap.nodes[i] = node
    heap.place[node] = i
