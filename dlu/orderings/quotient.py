"""Approximate minimum degree, after Amestoy, Davis and Duff (1996).

An eliminated node becomes an *element*: the clique of its neighbours, kept as one list. A *variable* lists its
elements and then the variables that it has arcs to. Variables with equal lists merge into one of greater weight,
and a degree is bounded from above rather than counted, so no step reads more than the lists that it changes.
"""

from typing import Any, NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.kernels.jit import inline, kernel, loop, signed, unsigned, with_room
from dlu.orderings.elimination import Hold

# What is kept of a node, in one cache line. Its list is pool[START:][:SIZE], of which ELEMENTS come first.
# WEIGHT is how many nodes a variable stands for, negated while it is in the new element, and 0 once it is none.
# An element's DEGREE is its members' weight; its STAMP is 0 if it is absorbed, and otherwise, less `now`, the weight
# that it has outside the new element. NEXT and PREVIOUS chain the variables of one degree, or of one hash.
START, SIZE, ELEMENTS, WEIGHT, DEGREE, STAMP, NEXT, PREVIOUS = range(8)
_HASHES = 2**14


class _Quotient(NamedTuple):
    """`merged` leads from a node to the one that it is eliminated with; `waits` says if it is held back."""

    node: Array
    by_degree: Array
    by_hash: Array
    merged: Array
    waits: Array


def approximate_minimum_degree(pattern: Any, hold: Hold) -> Array:
    """An order of a symmetric CSR pattern. Hubs, which would slow every step, go last."""
    n, degree = pattern.shape[0], np.diff(pattern.indptr)
    dense = degree > max(16, 10 * n**0.5)
    if dense.any():
        rest, last = np.flatnonzero(~dense), np.flatnonzero(dense)
        order = approximate_minimum_degree(pattern[rest][:, rest], Hold(hold.held[rest], hold.release))
        order = np.concatenate([rest[order], last[np.argsort(degree[last], kind="stable")]])
        free = ~hold.held[order]
        early = free & (np.cumsum(free) <= hold.release)
        return np.concatenate([order[early], order[~early]])
    node = np.zeros((n, 8), np.int64 if pattern.nnz > 2**27 else np.int32)
    node[:, START], node[:, SIZE], node[:, DEGREE], node[:, WEIGHT] = pattern.indptr[:-1], degree, degree, 1
    graph = _Quotient(
        node, np.full(n + 1, -1, np.int32), np.full(_HASHES, -1, np.int32), np.arange(n), hold.held.copy()
    )
    pool = np.empty(2 * pattern.nnz + n, np.uint32)
    pool[: pattern.nnz] = pattern.indices
    return _eliminate(graph, pool, signed(pattern.nnz), min(hold.release, int((~hold.held).sum())))


@kernel
def _eliminate(graph: _Quotient, pool: Array, used: int, release: int) -> Array:
    node, n = graph.node, len(graph.node)
    place, order = np.empty(n, np.int64), np.empty(n, np.int64)
    for v in range(n):
        _enqueue(graph, v)
    done, lowest, now, holding = 0, 0, 2, True
    while done < n:
        if holding and done >= release:
            holding, lowest = False, 0
            for v in range(n):
                if graph.waits[v]:
                    graph.waits[v] = False
                    _enqueue(graph, v)
        while graph.by_degree[lowest] < 0:
            lowest += 1
        pivot = signed(graph.by_degree[lowest])
        if used + n > len(pool):
            pool = with_room(pool, used + n)
        if now > 2**30:
            now = _restart_stamps(node)
        place[pivot] = done
        used, weight, least, now = _step(graph, pool, used, pivot, n - done, now)
        done, lowest = done + weight, min(lowest, least)
    for v in range(n):
        pivot = v
        while graph.merged[pivot] != pivot:
            graph.merged[pivot] = pivot_above = graph.merged[graph.merged[pivot]]
            pivot = pivot_above
        order[place[pivot]] = v
        place[pivot] += 1
    return order


@loop
def _restart_stamps(node: Array) -> int:
    for v in range(len(node)):
        node[v, STAMP] = min(node[v, STAMP], 1)
    return 2


@inline
def _enqueue(graph: _Quotient, v: int) -> None:
    node = graph.node
    if not graph.waits[v] and node[v, WEIGHT] > 0:
        first = graph.by_degree[unsigned(node[v, DEGREE])]
        node[v, NEXT], node[v, PREVIOUS], graph.by_degree[unsigned(node[v, DEGREE])] = first, -1, v
        if first >= 0:
            node[unsigned(first), PREVIOUS] = v


@inline
def _dequeue(graph: _Quotient, v: int) -> None:
    if not graph.waits[v]:
        node = graph.node
        after, before = node[v, NEXT], node[v, PREVIOUS]
        if after >= 0:
            node[unsigned(after), PREVIOUS] = before
        if before >= 0:
            node[unsigned(before), NEXT] = after
        else:
            graph.by_degree[unsigned(node[v, DEGREE])] = after


@inline
def _span(node: Array, v: int, size: int) -> Any:
    return range(unsigned(node[v, START]), unsigned(node[v, START] + node[v, size]))


@loop
def _step(graph: _Quotient, pool: Array, used: int, pivot: int, left: int, now: int) -> tuple[int, int, int, int]:
    """Eliminate the pivot. Returns the pool's use, the nodes gone, the least new degree and the next stamp."""
    node, gone = graph.node, signed(graph.node[pivot, WEIGHT])
    _dequeue(graph, pivot)
    node[pivot, WEIGHT] = 0
    end, weight = _gather(graph, pool, used, pivot)
    members = pool[used:end]
    highest = _weigh_outside(node, pool, members, now)
    for v in members:
        _update(graph, pool, v, pivot, now)
        if node[v, SIZE] == 1 and not graph.waits[v]:  # it has no neighbour but the element, and goes with the pivot
            gone, weight = gone - node[v, WEIGHT], weight + node[v, WEIGHT]
            graph.merged[v], node[v, WEIGHT] = pivot, 0
        else:
            key = unsigned(node[v, PREVIOUS])
            node[v, NEXT], graph.by_hash[key] = graph.by_hash[key], v
    now = _merge_alike(graph, pool, members, highest + 1)
    kept, least = 0, left
    for v in members:
        if node[v, WEIGHT] < 0:
            node[v, WEIGHT] = own = -node[v, WEIGHT]
            node[v, DEGREE] = min(node[v, DEGREE] + weight, left - gone) - own
            least = min(least, node[v, DEGREE])
            _enqueue(graph, signed(v))
            members[kept] = v
            kept += 1
    node[pivot, START], node[pivot, SIZE], node[pivot, DEGREE], node[pivot, STAMP] = used, kept, weight, 1
    return used + kept, gone, least, now + 1


@inline
def _gather(graph: _Quotient, pool: Array, end: int, pivot: int) -> tuple[int, int]:
    """List, from `end` on, the variables of the pivot and of its elements, which the new element absorbs."""
    node, weight = graph.node, 0
    for at in _span(node, pivot, SIZE):
        first, last = at, at + unsigned(1)
        if signed(at) < node[pivot, START] + node[pivot, ELEMENTS]:
            element = pool[at]
            first, last = unsigned(node[element, START]), unsigned(node[element, START] + node[element, SIZE])
            node[element, STAMP] = 0
        for inner in range(first, last):
            v = pool[inner]
            if node[v, WEIGHT] > 0:
                weight += node[v, WEIGHT]
                node[v, WEIGHT] = -node[v, WEIGHT]
                _dequeue(graph, signed(v))
                pool[end] = v
                end += 1
    return end, weight


@inline
def _weigh_outside(node: Array, pool: Array, members: Array, now: int) -> int:
    """Stamp each element that the members are in. Returns the highest stamp."""
    highest = now
    for v in members:
        for at in _span(node, v, ELEMENTS):
            element = pool[at]
            if node[element, STAMP] >= now:
                node[element, STAMP] += node[v, WEIGHT]
            elif node[element, STAMP]:
                node[element, STAMP] = now + node[element, DEGREE] + node[v, WEIGHT]
                highest = max(highest, node[element, STAMP])
    return highest


@inline
def _update(graph: _Quotient, pool: Array, v: int, pivot: int, now: int) -> None:
    """Drop from v's list what the new element covers, add that element, and bound the degree outside it."""
    node = graph.node
    start = end = unsigned(node[v, START])
    outside, key = 0, unsigned(0)
    for at in _span(node, v, ELEMENTS):
        element = pool[at]
        if node[element, STAMP] > now:
            outside, key, pool[end] = outside + node[element, STAMP] - now, key + element, element
            end += unsigned(1)
        else:
            node[element, STAMP] = 0
    middle = end
    for at in range(unsigned(node[v, START] + node[v, ELEMENTS]), unsigned(node[v, START] + node[v, SIZE])):
        other = pool[at]
        if node[other, WEIGHT] > 0:
            outside, key, pool[end] = outside + node[other, WEIGHT], key + other, other
            end += unsigned(1)
    # The list has lost the pivot or one of its elements, so there is room.
    pool[end], pool[middle] = pool[middle], pivot
    node[v, ELEMENTS], node[v, SIZE] = signed(middle - start) + 1, signed(end - start) + 1
    node[v, DEGREE] = min(node[v, DEGREE], outside)
    node[v, PREVIOUS] = key & unsigned(len(graph.by_hash) - 1)


@inline
def _merge_alike(graph: _Quotient, pool: Array, members: Array, now: int) -> int:
    """Merge the members whose lists are equal; only those of one hash can be. Returns the last stamp used."""
    node = graph.node
    for member in members:
        if node[member, WEIGHT] == 0:
            continue
        v, graph.by_hash[node[member, PREVIOUS]] = signed(graph.by_hash[node[member, PREVIOUS]]), -1
        while v >= 0 and node[v, NEXT] >= 0:
            now += 1
            for at in _span(node, v, SIZE):
                node[pool[at], STAMP] = now
            before, other = v, signed(node[v, NEXT])
            while other >= 0:
                alike = node[other, SIZE] == node[v, SIZE] and graph.waits[other] == graph.waits[v]
                for at in _span(node, other, SIZE):
                    if not alike:
                        break
                    alike = node[pool[at], STAMP] == now
                if alike:
                    node[v, WEIGHT] += node[other, WEIGHT]
                    graph.merged[other], node[other, WEIGHT], node[before, NEXT] = v, 0, node[other, NEXT]
                else:
                    before = other
                other = signed(node[other, NEXT])
            v = signed(node[v, NEXT])
    return now
