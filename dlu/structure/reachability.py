"""Which nodes reach which in the graph itself, counted on its strong components.

Every count is per node, and is of the nodes that are flagged in `chosen`. With `only_lower`, a chosen node counts
only for the nodes with a higher number. Without it, a chosen node also counts for itself.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from dlu.base.arrays import Array, inverse, offsets_of
from dlu.kernels.bits import bit, count_bits
from dlu.kernels.interrupts import allow_interrupt
from dlu.kernels.jit import kernel, signed, unsigned
from dlu.structure.pattern import distinct_pairs
from dlu.structure.topological import lowest_ready_first

_BATCH = 64  # So many chosen nodes are followed at once, each as one bit of a word.
_LARGE_COMPONENT = 64  # A component with so many chosen nodes is followed as a whole instead.


class _Condensation(NamedTuple):
    """The arcs between `size` strong components. Every arc into a component comes before every arc out of it."""

    size: int
    tails: Array
    heads: Array


class Reachability:
    """`component` numbers each node's strong component so that every arc between two leads upward."""

    def __init__(self, n: int, tails: Array, heads: Array) -> None:
        size, label = _strong_components(n, tails, heads)
        between = label[tails] != label[heads]
        tails, heads = distinct_pairs(label[tails[between]], label[heads[between]])
        order = lowest_ready_first(offsets_of(tails, size), heads.astype(np.uint32), np.bincount(heads, minlength=size))
        number = inverse(order).astype(np.int64)
        by_tail = np.argsort(number[tails], kind="stable")
        self.component = number[label]
        self._forward = _Condensation(size, number[tails][by_tail], number[heads][by_tail])

    def count_in_component(self, chosen: Array, *, only_lower: bool) -> Array:
        """Per node, the chosen nodes of its own strong component."""
        if only_lower:
            return _lower_in_component(self.component, chosen, self._forward.size)
        return np.bincount(self.component[chosen], minlength=self._forward.size)[self.component]

    def count_reaching(self, chosen: Array, *, only_lower: bool) -> Array:
        """Per node, the chosen nodes that reach it."""
        return self._count_along(self._forward, chosen, only_lower=only_lower)

    def count_reached(self, chosen: Array, *, only_lower: bool) -> Array:
        """Per node, the chosen nodes that it reaches."""
        forward = self._forward
        backward = _Condensation(forward.size, tails=forward.heads[::-1].copy(), heads=forward.tails[::-1].copy())
        return self._count_along(backward, chosen, only_lower=only_lower)

    def _count_along(self, arcs: _Condensation, chosen: Array, *, only_lower: bool) -> Array:
        counts = self.count_in_component(chosen, only_lower=only_lower)
        members = np.bincount(self.component[chosen], minlength=arcs.size)
        has_exit = np.bincount(arcs.tails, minlength=arcs.size) > 0
        is_large = members >= _LARGE_COMPONENT
        for large in np.flatnonzero(has_exit & is_large):
            reached = np.zeros(arcs.size, np.uint64)
            reached[large] = 1
            _spread(arcs, reached)
            reached[large] = 0
            its_chosen = chosen & (self.component == large)
            added = np.cumsum(its_chosen) if only_lower else its_chosen.sum()
            counts += np.where(reached[self.component] > 0, added, 0)
        in_small = np.flatnonzero(chosen & (has_exit & ~is_large)[self.component])
        _add_in_batches(arcs, self.component, in_small, counts, only_lower=only_lower)
        return counts


def _strong_components(n: int, tails: Array, heads: Array) -> tuple[int, Array]:
    """How many there are, and each node's."""
    if n == 0:
        return 0, np.empty(0, int)
    ends = tails.astype(np.int32), heads.astype(np.int32)
    matrix = sparse.csr_array((np.ones(len(tails), bool), ends), shape=(n, n))
    return csgraph.connected_components(matrix, connection="strong")


@kernel
def _lower_in_component(component: Array, chosen: Array, size: int) -> Array:
    seen = np.zeros(size, np.int64)
    counts = np.empty(len(component), np.int64)
    for k in range(len(component)):
        counts[k] = seen[component[k]]
        seen[component[k]] += chosen[k]
    return counts


@kernel
def _spread(arcs: _Condensation, bits: Array) -> None:
    """Give each component the bits of all that reach it."""
    for arc in range(len(arcs.tails)):
        bits[arcs.heads[arc]] |= bits[arcs.tails[arc]]


@kernel
def _add_in_batches(arcs: _Condensation, component: Array, nodes: Array, counts: Array, only_lower: bool) -> None:
    """Add to each node's count those of the ascending `nodes` that reach it from another component."""
    for first in range(0, len(nodes), _BATCH):
        batch = nodes[first : first + _BATCH]
        allow_interrupt(len(component) + len(arcs.tails))
        own = np.zeros(arcs.size, np.uint64)
        for i in range(len(batch)):
            own[component[batch[i]]] |= bit(i)
        reached = own.copy()
        _spread(arcs, reached)

        # `counted` has the bits of the nodes that count for k. With `only_lower`, each joins once k has passed it.
        counted = unsigned(0) if only_lower else ~unsigned(0)
        start = signed(batch[0]) if only_lower else 0
        i = 0
        for k in range(start, len(component)):
            counts[k] += count_bits(reached[component[k]] & ~own[component[k]] & counted)
            if i < len(batch) and batch[i] == k:
                counted |= bit(i)
                i += 1
