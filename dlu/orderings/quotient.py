"""The quotient graph of approximate minimum degree, and the elimination of one pivot from it.

An eliminated node becomes an *element*: the clique of its neighbours, kept as one list. Any other node is a
*variable*, which lists its elements and then the variables that it has arcs to. Variables with equal lists merge
into one of greater weight. All lists lie in one array, the *pool*, of which the first `used` entries are taken.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from dlu.base.arrays import Array
from dlu.kernels.interrupts import allow_interrupt
from dlu.kernels.jit import inline, loop, signed, unsigned

# The fields of a node. They are the columns of one table, so that a node lies in one cache line.
START = 0  # Its list is pool[START:][:SIZE].
SIZE = 1
ELEMENTS = 2  # So many entries at the front of a variable's list are elements.
WEIGHT = 3  # The nodes that a variable stands for, negated while it is in the new element. Other nodes have 0.
DEGREE = 4  # A variable's approximate degree, or the total weight of an element's variables.
STAMP = 5  # 0 for an absorbed element. From `now` on, it is `now` plus the element's weight outside the new one.
NEXT = 6  # NEXT and PREVIOUS chain the variables of one degree.
PREVIOUS = 7
HASH = PREVIOUS  # A variable of the new element is in no such chain. It keeps its hash here, and NEXT chains by that.
_FIELDS = 8

_HASHES = 2**14
_STEPS_PER_MEMBER = 8  # A variable's list is read twice, and is usually short.
_MOST_ARCS_FOR_32_BITS = 2**27


class QuotientGraph(NamedTuple):
    node: Array  # a row of fields per node
    by_degree: Array  # the first variable of each degree, or -1
    by_hash: Array  # the first variable of each hash, or -1
    merged_into: Array  # leads from a node towards the pivot that it is eliminated with
    waits: Array  # whether a node is still held back


class Step(NamedTuple):
    """The outcome of eliminating a pivot."""

    used: int
    now: int  # a stamp above all that are in use
    eliminated: int  # how many nodes went, the pivot included
    least_degree: int  # of the degrees that changed


def new_quotient_graph(pattern: sparse.csr_array, held: Array) -> tuple[QuotientGraph, Array]:
    """The graph of a symmetric pattern, and its pool. No variable is queued yet."""
    n = pattern.shape[0]
    node = np.zeros((n, _FIELDS), np.int64 if pattern.nnz > _MOST_ARCS_FOR_32_BITS else np.int32)
    node[:, START] = pattern.indptr[:-1]
    node[:, SIZE] = node[:, DEGREE] = np.diff(pattern.indptr)
    node[:, WEIGHT] = 1
    graph = QuotientGraph(
        node=node,
        by_degree=np.full(n + 1, -1, np.int32),
        by_hash=np.full(_HASHES, -1, np.int32),
        merged_into=np.arange(n),
        waits=held.copy(),
    )
    pool = np.empty(2 * pattern.nnz + n, np.uint32)
    pool[: pattern.nnz] = pattern.indices
    return graph, pool


@inline
def enqueue(graph: QuotientGraph, v: int) -> None:
    """Put v at the front of the chain of its degree, if it is a variable that may be a pivot."""
    node = graph.node
    if not graph.waits[v] and node[v, WEIGHT] > 0:
        degree = unsigned(node[v, DEGREE])
        first = graph.by_degree[degree]
        node[v, NEXT] = first
        node[v, PREVIOUS] = -1
        graph.by_degree[degree] = v
        if first >= 0:
            node[unsigned(first), PREVIOUS] = v


@inline
def _dequeue(graph: QuotientGraph, v: int) -> None:
    if not graph.waits[v]:
        node = graph.node
        after = node[v, NEXT]
        before = node[v, PREVIOUS]
        if after >= 0:
            node[unsigned(after), PREVIOUS] = before
        if before >= 0:
            node[unsigned(before), NEXT] = after
        else:
            graph.by_degree[unsigned(node[v, DEGREE])] = after


@inline
def _span(node: Array, v: int, length: int) -> range:
    """The places in the pool of v's whole list if `length` is SIZE, or of its elements if it is ELEMENTS."""
    return range(unsigned(node[v, START]), unsigned(node[v, START] + node[v, length]))


@loop
def eliminate_pivot(graph: QuotientGraph, pool: Array, used: int, pivot: int, remaining: int, now: int) -> Step:
    """Turn the pivot into the new element. The pool must have room for a list of all `remaining` nodes."""
    node = graph.node
    eliminated = signed(node[pivot, WEIGHT])
    _dequeue(graph, pivot)
    node[pivot, WEIGHT] = 0
    end, element_weight = _gather(graph, pool, used, pivot)
    members = pool[used:end]
    allow_interrupt(_STEPS_PER_MEMBER * len(members))
    highest_stamp = _weigh_outside(node, pool, members, now)

    for v in members:
        _update_variable(graph, pool, v, pivot, now)
        if node[v, SIZE] == 1 and not graph.waits[v]:
            # Mass elimination: v has no neighbour outside the new element, so it goes with the pivot.
            weight = -node[v, WEIGHT]
            eliminated += weight
            element_weight -= weight
            graph.merged_into[v] = pivot
            node[v, WEIGHT] = 0
        else:
            key = unsigned(node[v, HASH])
            node[v, NEXT] = graph.by_hash[key]
            graph.by_hash[key] = v
    now = _merge_indistinguishable(graph, pool, members, highest_stamp + 1)

    # The members that are still variables get their new degrees, and form the element's list.
    size = 0
    least_degree = remaining
    for v in members:
        if node[v, WEIGHT] < 0:
            weight = -node[v, WEIGHT]
            node[v, WEIGHT] = weight
            node[v, DEGREE] = min(node[v, DEGREE] + element_weight, remaining - eliminated) - weight
            least_degree = min(least_degree, node[v, DEGREE])
            enqueue(graph, signed(v))
            members[size] = v
            size += 1
    node[pivot, START] = used
    node[pivot, SIZE] = size
    node[pivot, DEGREE] = element_weight
    node[pivot, STAMP] = 1
    return Step(used + size, now + 1, eliminated, least_degree)


@inline
def _gather(graph: QuotientGraph, pool: Array, end: int, pivot: int) -> tuple[int, int]:
    """List, from `end` on, the variables of the pivot and of its elements, which the new element absorbs.

    Returns the end of that list, and its total weight.
    """
    node = graph.node
    weight = 0
    for at in _span(node, pivot, SIZE):
        # An entry stands for one variable or, if it is an element, for all of that element's list.
        first = at
        stop = at + unsigned(1)
        if signed(at) < node[pivot, START] + node[pivot, ELEMENTS]:
            element = pool[at]
            first = unsigned(node[element, START])
            stop = unsigned(node[element, START] + node[element, SIZE])
            node[element, STAMP] = 0
        for place in range(first, stop):
            v = pool[place]
            if node[v, WEIGHT] > 0:
                weight += node[v, WEIGHT]
                node[v, WEIGHT] = -node[v, WEIGHT]
                _dequeue(graph, signed(v))
                pool[end] = v
                end += 1
    return end, weight


@inline
def _weigh_outside(node: Array, pool: Array, members: Array, now: int) -> int:
    """Stamp each element of the members with `now` plus its weight outside the new one. Returns the highest stamp.

    The members' weights are negated, so adding one takes it off.
    """
    highest = now
    for v in members:
        for at in _span(node, v, ELEMENTS):
            element = pool[at]
            if node[element, STAMP] >= now:
                node[element, STAMP] += node[v, WEIGHT]
            elif node[element, STAMP] != 0:
                node[element, STAMP] = now + node[element, DEGREE] + node[v, WEIGHT]
                highest = max(highest, node[element, STAMP])
    return highest


@inline
def _update_variable(graph: QuotientGraph, pool: Array, v: int, pivot: int, now: int) -> None:
    """Replace what the new element covers in v's list by that element. Hash the list, and bound the degree outside."""
    node = graph.node
    start = end = unsigned(node[v, START])
    outside = 0
    key = unsigned(0)
    for at in _span(node, v, ELEMENTS):
        element = pool[at]
        if node[element, STAMP] > now:
            outside += node[element, STAMP] - now
            key += element
            pool[end] = element
            end += unsigned(1)
        else:
            node[element, STAMP] = 0  # It has nothing outside the new element, which therefore absorbs it.
    end_of_elements = end
    for at in range(unsigned(node[v, START] + node[v, ELEMENTS]), unsigned(node[v, START] + node[v, SIZE])):
        other = pool[at]
        if node[other, WEIGHT] > 0:
            outside += node[other, WEIGHT]
            key += other
            pool[end] = other
            end += unsigned(1)
    # The list has lost the pivot or one of its elements, so the first variable can make way for the new element.
    pool[end] = pool[end_of_elements]
    pool[end_of_elements] = pivot
    node[v, ELEMENTS] = signed(end_of_elements - start) + 1
    node[v, SIZE] = signed(end - start) + 1
    node[v, DEGREE] = min(node[v, DEGREE], outside)
    node[v, HASH] = key & unsigned(len(graph.by_hash) - 1)


@inline
def _merge_indistinguishable(graph: QuotientGraph, pool: Array, members: Array, now: int) -> int:
    """Merge the members whose lists are equal, and empty the hash table. Returns the last stamp used."""
    node = graph.node
    for member in members:
        if node[member, WEIGHT] == 0:
            continue
        key = node[member, HASH]
        v = signed(graph.by_hash[key])
        graph.by_hash[key] = -1
        while v >= 0 and node[v, NEXT] >= 0:
            now += 1
            _merge_later_into(graph, pool, v, now)
            v = signed(node[v, NEXT])
    return now


@inline
def _merge_later_into(graph: QuotientGraph, pool: Array, v: int, now: int) -> None:
    """Merge into v each later variable of its hash chain that has the same list. `now` is an unused stamp."""
    node = graph.node
    for at in _span(node, v, SIZE):
        node[pool[at], STAMP] = now
    before = v
    other = signed(node[v, NEXT])
    while other >= 0:
        alike = node[other, SIZE] == node[v, SIZE] and graph.waits[other] == graph.waits[v]
        for at in _span(node, other, SIZE):
            if not alike:
                break
            alike = node[pool[at], STAMP] == now
        if alike:
            node[v, WEIGHT] += node[other, WEIGHT]
            node[other, WEIGHT] = 0
            graph.merged_into[other] = v
            node[before, NEXT] = node[other, NEXT]
        else:
            before = other
        other = signed(node[other, NEXT])
