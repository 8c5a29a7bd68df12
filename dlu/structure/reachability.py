"""Which nodes reach which in the graph itself, counted on its strong components."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from dlu.base.arrays import Array, inverse, offsets_of
from dlu.kernels.bits import bit, count_bits
from dlu.kernels.jit import kernel, signed, unsigned
from dlu.structure.topological import lowest_ready_first

_LARGE = 64  # members of a component, from which it is followed as one and not a bit each


class Reachability:
    """`component` numbers each node's strong component so that every arc between two leads upward."""

    def __init__(self, n: int, tails: Array, heads: Array) -> None:
        matrix = sparse.csr_array((np.ones(len(tails), bool), (tails.astype(np.int32), heads.astype(np.int32))), (n, n))
        self._size: int
        self._size, label = csgraph.connected_components(matrix, connection="strong") if n else (0, np.empty(0, int))
        between = label[tails] != label[heads]
        u, v = np.divmod(np.unique(label[tails[between]].astype(np.int64) << 32 | label[heads[between]]), 1 << 32)
        order = lowest_ready_first(offsets_of(u, self._size), v.astype(np.uint32), np.bincount(v, minlength=self._size))
        place = inverse(order).astype(np.int64)
        by_tail = np.argsort(place[u], kind="stable")
        self.component, self._links = place[label], (place[u][by_tail], place[v][by_tail])

    def within(self, chosen: Array, lower: bool) -> Array:
        """Per node, the chosen nodes of its own component; if `lower`, only those before it."""
        if not lower:
            return np.bincount(self.component[chosen], minlength=self._size)[self.component]
        return _earlier_within(self.component, chosen, self._size)

    def reaching(self, chosen: Array, lower: bool, backward: bool) -> Array:
        """Per node, the chosen nodes that reach it, or with `backward` that it reaches."""
        tails, heads = self._links
        tails, heads = (heads[::-1].copy(), tails[::-1].copy()) if backward else (tails, heads)
        found, leaves = self.within(chosen, lower), np.bincount(tails, minlength=self._size) > 0
        members = np.bincount(self.component[chosen], minlength=self._size) * leaves
        for large in np.flatnonzero(members >= _LARGE):
            own, reached = chosen & (self.component == large), np.zeros(self._size, np.uint64)
            reached[large] = 1
            _spread(tails, heads, reached)
            reached[large] = 0
            found += (reached[self.component] > 0) * (np.cumsum(own) if lower else own.sum())
        small = np.flatnonzero(chosen & ((members > 0) & (members < _LARGE))[self.component])
        _add_small(tails, heads, self.component, self._size, small, lower, found)
        return found


@kernel
def _earlier_within(component: Array, chosen: Array, size: int) -> Array:
    seen, found = np.zeros(size, np.int64), np.empty(len(component), np.int64)
    for k in range(len(component)):
        found[k] = seen[component[k]]
        seen[component[k]] += chosen[k]
    return found


@kernel
def _spread(tails: Array, heads: Array, bits: Array) -> None:
    for link in range(len(tails)):
        bits[heads[link]] |= bits[tails[link]]


@kernel
def _add_small(
    tails: Array, heads: Array, component: Array, size: int, nodes: Array, lower: bool, found: Array
) -> None:
    for first in range(0, len(nodes), 64):
        batch, own = nodes[first : first + 64], np.zeros(size, np.uint64)
        for i in range(len(batch)):
            own[component[batch[i]]] |= bit(i)
        reached = own.copy()
        _spread(tails, heads, reached)
        counted, i = unsigned(0) if lower else ~unsigned(0), 0
        for k in range(signed(batch[0]) if lower else 0, len(component)):
            found[k] += count_bits(reached[component[k]] & ~own[component[k]] & counted)
            if i < len(batch) and batch[i] == k:
                counted |= bit(i)
                i += 1
