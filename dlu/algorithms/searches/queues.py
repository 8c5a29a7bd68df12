"""The priority queues that make the variants of Dijkstra's algorithm.

The bucket queues need integer keys, and rely on no key being below the last one removed.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros

from dlu.base.arrays import Array
from dlu.kernels.heap import Heap, heap_clear, heap_lower, heap_pop
from dlu.kernels.jit import NONE, generic, inline, signed, unsigned


@generic
def clear(queue: Any) -> None:
    """Empty the queue."""


@generic
def lower(queue: Any, v: int, key: float, present: bool) -> None:
    """Insert v, or decrease its key if it is present."""


@generic
def pop(queue: Any, label: Array) -> Any:
    """Remove a node of least key; the queue is not empty."""


@clear.of(Heap)
def _clear_heap(queue: Heap) -> None:
    heap_clear(queue)


@lower.of(Heap)
def _lower_in_heap(queue: Heap, v: int, key: float, present: bool) -> None:
    heap_lower(queue, v, key, present)


@pop.of(Heap)
def _pop_heap(queue: Heap, label: Array) -> int:
    return heap_pop(queue)


class Buckets(NamedTuple):
    """Doubly linked lists. `after[n + b]` is the first node of bucket b; `last[0]` the last key removed."""

    after: Array
    before: Array
    last: Array


def _buckets(n: int, count: int) -> Buckets:
    return Buckets(np.empty(n + count, np.uint32), np.empty(n, np.uint32), np.zeros(1, np.int64))


@inline
def _head(buckets: Buckets, b: int) -> int:
    return unsigned(len(buckets.before) + b)


@inline
def _unlink(buckets: Buckets, v: int) -> None:
    before, after = buckets.before[v], buckets.after[v]
    buckets.after[before] = after
    if after != NONE:
        buckets.before[after] = before


@inline
def _link(buckets: Buckets, v: int, b: int) -> None:
    head = _head(buckets, b)
    first = buckets.after[head]
    buckets.after[head], buckets.after[v], buckets.before[v] = v, first, head
    if first != NONE:
        buckets.before[first] = v


@inline
def _first(buckets: Buckets, b: int) -> Any:
    return buckets.after[_head(buckets, b)]


@inline
def _take(buckets: Buckets, b: int) -> int:
    v = _first(buckets, b)
    _unlink(buckets, v)
    return v


class Dial(NamedTuple):
    """A ring with one bucket per key."""

    buckets: Buckets
    mask: int


class DoubleBucket(NamedTuple):
    """2**shift buckets of width 1 for the keys nearest the last, then a ring of buckets of width 2**shift."""

    buckets: Buckets
    shift: int
    mask: int


class Radix(NamedTuple):
    """Bucket b holds the keys whose highest bit of difference from the last key is bit b - 1."""

    buckets: Buckets


def new_dial(n: int, longest: int) -> Dial:
    size = 1 << longest.bit_length()
    return Dial(_buckets(n, size), size - 1)


def new_double_bucket(n: int, longest: int) -> DoubleBucket:
    shift = (longest.bit_length() + 1) // 2
    ring = 1 << ((longest >> shift) + 1).bit_length()
    return DoubleBucket(_buckets(n, (1 << shift) + ring), shift, ring - 1)


def new_radix(n: int, longest: int) -> Radix:
    return Radix(_buckets(n, 65))


@generic
def _bucket_of(queue: Any, key: int) -> Any:
    """Where a key belongs, given the last key removed."""


@_bucket_of.of(Dial)
def _bucket_in_ring(queue: Dial, key: int) -> int:
    return key & queue.mask


@_bucket_of.of(DoubleBucket)
def _bucket_on_level(queue: DoubleBucket, key: int) -> int:
    width = 1 << queue.shift
    if key >> queue.shift == queue.buckets.last[0] >> queue.shift:
        return key & (width - 1)
    return width + ((key >> queue.shift) & queue.mask)


@_bucket_of.of(Radix)
def _bucket_by_bit(queue: Radix, key: int) -> int:
    return 64 - leading_zeros(key ^ queue.buckets.last[0])


@clear.of(Dial, DoubleBucket, Radix)
def _clear_buckets(queue: Any) -> None:
    queue.buckets.after[len(queue.buckets.before) :] = NONE
    queue.buckets.last[0] = 0


@lower.of(Dial, DoubleBucket, Radix)
def _lower_in_buckets(queue: Any, v: int, key: float, present: bool) -> None:
    if present:
        _unlink(queue.buckets, v)
    _link(queue.buckets, v, _bucket_of(queue, signed(key)))


@inline
def _spread(queue: Any, b: int, label: Array) -> None:
    """Advance to the least key in the wide bucket b, and share its nodes among narrower ones."""
    buckets = queue.buckets
    least: Any = np.inf
    v = _first(buckets, b)
    while v != NONE:
        least = min(least, label[v])
        v = buckets.after[v]
    buckets.last[0] = signed(least)
    v = _first(buckets, b)
    buckets.after[_head(buckets, b)] = NONE
    while v != NONE:
        following = buckets.after[v]
        _link(buckets, v, _bucket_of(queue, signed(label[v])))
        v = following


@pop.of(Dial)
def _pop_dial(queue: Dial, label: Array) -> int:
    key = queue.buckets.last[0]
    while _first(queue.buckets, key & queue.mask) == NONE:
        key += 1
    queue.buckets.last[0] = key
    return _take(queue.buckets, key & queue.mask)


@pop.of(DoubleBucket)
def _pop_double_bucket(queue: DoubleBucket, label: Array) -> int:
    buckets, width = queue.buckets, 1 << queue.shift
    level, b = buckets.last[0] >> queue.shift, buckets.last[0] & (width - 1)
    while b < width and _first(buckets, b) == NONE:
        b += 1
    if b < width:
        buckets.last[0] = (level << queue.shift) + b
    else:
        while _first(buckets, width + (level & queue.mask)) == NONE:
            level += 1
        _spread(queue, width + (level & queue.mask), label)
    return _take(buckets, buckets.last[0] & (width - 1))


@pop.of(Radix)
def _pop_radix(queue: Radix, label: Array) -> int:
    b = 0
    while _first(queue.buckets, b) == NONE:
        b += 1
    if b > 0:
        _spread(queue, b, label)
    return _take(queue.buckets, 0)
