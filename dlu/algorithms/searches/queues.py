"""The priority queues that make the variants of Dijkstra's algorithm.

The bucket queues need integer keys, and rely on no key being below the last one removed.
"""

from typing import Any, NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.kernels.bits import leading_zeros, lowest_bit
from dlu.kernels.heap import Heap, heap_clear, heap_lower, heap_pop
from dlu.kernels.jit import NONE, generic, inline, signed, unsigned
from dlu.kernels.unchecked import either
from dlu.kernels.vectors import lanes_unequal, load, splat

_KEY_BITS = 64
_AT_ONCE = 32  # So many buckets are searched at a time. That may read as far past the last.


@generic
def clear(queue: "Queue") -> None:
    """Empty the queue."""


@generic
def lower(queue: "Queue", v: int, key: float, present: bool) -> None:
    """Insert v, or decrease its key if it is present."""


@generic
def pop(queue: "Queue", label: Array) -> Any:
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
    """Doubly linked lists of nodes.

    Bucket b begins with a dummy node, `after` which comes its first node, so every node has one `before` it.
    """

    after: Array
    before: Array
    last_key: Array  # one number: the last key removed


def _new_buckets(n: int, count: int) -> Buckets:
    return Buckets(np.empty(n + 1 + count + _AT_ONCE, np.uint32), np.empty(n + 1, np.uint32), np.zeros(1, np.int64))


@inline
def _head(buckets: Buckets, b: int) -> int:
    """The dummy node of bucket b."""
    return unsigned(len(buckets.before) + b)


@inline
def _set_before(buckets: Buckets, v: int, before: int) -> None:
    """v may be NONE, which has the last cell. A branch on that could not be foreseen."""
    buckets.before[min(unsigned(v), unsigned(len(buckets.before) - 1))] = before


@inline
def _unlink(buckets: Buckets, v: int) -> None:
    before = buckets.before[v]
    after = buckets.after[v]
    buckets.after[before] = after
    _set_before(buckets, after, before)


@inline
def _link(buckets: Buckets, v: int, b: int) -> None:
    """Put v first in bucket b."""
    head = _head(buckets, b)
    first = buckets.after[head]
    buckets.after[head] = v
    buckets.after[v] = first
    buckets.before[v] = head
    _set_before(buckets, first, v)


@inline
def _first(buckets: Buckets, b: int) -> Any:
    return buckets.after[_head(buckets, b)]


@inline
def _next_filled(buckets: Buckets, b: int, stop: int) -> int:
    """The first bucket from b on that holds a node. If none before `stop` does, any number from `stop` on."""
    while b < stop:
        filled = lanes_unequal(load(buckets.after, _head(buckets, b), _AT_ONCE), splat(NONE, _AT_ONCE))
        if filled:
            return b + lowest_bit(filled)
        b += _AT_ONCE
    return b


@inline
def _next_in_ring(buckets: Buckets, first: int, mask: int, b: int) -> int:
    """The same in a ring of the buckets from `first` on, which are the last and not all empty. b counts from there."""
    found = _next_filled(buckets, first + b, first + mask + 1)
    if found > first + mask:
        found = _next_filled(buckets, first, first + mask + 1)
    return found - first


@inline
def _take_first(buckets: Buckets, b: int) -> int:
    v = _first(buckets, b)
    buckets.after[_head(buckets, b)] = buckets.after[v]
    _set_before(buckets, buckets.after[v], _head(buckets, b))
    return v


class Dial(NamedTuple):
    """A ring with one bucket per key. Its size is a power of two, and `mask` is that less one."""

    buckets: Buckets
    mask: int


class DoubleBucket(NamedTuple):
    """Two levels of buckets: 2**shift narrow ones of one key each, then a ring of wide ones of 2**shift keys each.

    The narrow buckets stand in for the wide one of the last key removed. `mask` is the ring's size less one.
    """

    buckets: Buckets
    shift: int
    mask: int
    highest: Array  # one number: no narrow bucket above it holds a node


class Radix(NamedTuple):
    """Bucket b holds the keys whose highest bit of difference from the last key is bit b - 1."""

    buckets: Buckets


BucketQueue = Dial | DoubleBucket | Radix
Queue = Heap | BucketQueue


def new_dial(n: int, longest: int) -> Dial:
    """No key in a queue exceeds the last one removed by more than `longest`, the greatest length of an arc."""
    size = 1 << longest.bit_length()
    return Dial(_new_buckets(n, size), size - 1)


def new_double_bucket(n: int, longest: int) -> DoubleBucket:
    """Each level gets about sqrt(longest) buckets."""
    shift = (longest.bit_length() + 1) // 2
    narrow = 1 << shift
    wide = 1 << ((longest >> shift) + 1).bit_length()
    return DoubleBucket(_new_buckets(n, narrow + wide), shift, wide - 1, np.zeros(1, np.int64))


def new_radix(n: int, longest: int) -> Radix:
    return Radix(_new_buckets(n, _KEY_BITS + 1))


@generic
def _bucket_of(queue: BucketQueue, key: int) -> Any:
    """Where a key belongs, given the last key removed."""


@_bucket_of.of(Dial)
def _bucket_in_ring(queue: Dial, key: int) -> int:
    return key & queue.mask


@_bucket_of.of(DoubleBucket)
def _bucket_on_level(queue: DoubleBucket, key: int) -> int:
    width = 1 << queue.shift
    is_narrow = key >> queue.shift == queue.buckets.last_key[0] >> queue.shift
    queue.highest[0] = max(queue.highest[0], either(is_narrow, key & (width - 1), 0))
    return either(is_narrow, key & (width - 1), width + ((key >> queue.shift) & queue.mask))


@_bucket_of.of(Radix)
def _bucket_by_bit(queue: Radix, key: int) -> int:
    return _KEY_BITS - leading_zeros(key ^ queue.buckets.last_key[0])


@clear.of(Dial, DoubleBucket, Radix)
def _clear_buckets(queue: BucketQueue) -> None:
    n = len(queue.buckets.before)
    queue.buckets.after[n:] = NONE
    queue.buckets.last_key[0] = 0


@lower.of(Dial, DoubleBucket, Radix)
def _lower_in_buckets(queue: BucketQueue, v: int, key: float, present: bool) -> None:
    if present:
        _unlink(queue.buckets, v)
    _link(queue.buckets, v, _bucket_of(queue, signed(key)))


@inline
def _redistribute(queue: DoubleBucket | Radix, b: int, label: Array) -> None:
    """Advance to the least key in the wide bucket b, and share its nodes among narrower ones."""
    buckets = queue.buckets
    least: Any = np.inf
    v = _first(buckets, b)
    while v != NONE:
        least = min(least, label[v])
        v = buckets.after[v]
    buckets.last_key[0] = signed(least)
    v = _first(buckets, b)
    buckets.after[_head(buckets, b)] = NONE
    while v != NONE:
        following = buckets.after[v]
        _link(buckets, v, _bucket_of(queue, signed(label[v])))
        v = following


@pop.of(Dial)
def _pop_dial(queue: Dial, label: Array) -> int:
    buckets, mask = queue
    key = buckets.last_key[0]
    if _first(buckets, key & mask) == NONE:
        key += (_next_in_ring(buckets, 0, mask, key & mask) - key) & mask
        buckets.last_key[0] = key
    return _take_first(buckets, key & mask)


@pop.of(DoubleBucket)
def _pop_double_bucket(queue: DoubleBucket, label: Array) -> int:
    buckets, shift, mask, highest = queue
    width = 1 << shift
    # A key is `wide * width + b`.
    wide = buckets.last_key[0] >> shift
    b = buckets.last_key[0] & (width - 1)
    if _first(buckets, b) == NONE:
        b = _next_filled(buckets, b + 1, highest[0] + 1)
        if b <= highest[0]:
            buckets.last_key[0] = (wide << shift) + b
        else:  # the narrow buckets are empty, so refill them from the next wide one that is not
            highest[0] = 0
            _redistribute(queue, width + _next_in_ring(buckets, width, mask, wide & mask), label)
    return _take_first(buckets, buckets.last_key[0] & (width - 1))


@pop.of(Radix)
def _pop_radix(queue: Radix, label: Array) -> int:
    b = 0
    while _first(queue.buckets, b) == NONE:
        b += 1
    if b > 0:
        _redistribute(queue, b, label)
    return _take_first(queue.buckets, 0)
