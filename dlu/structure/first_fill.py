"""Which elimination adds each fill-in: the first that finds both of its ends among its higher neighbours.

`edges_added` needs every arc to have its reverse, and does not list the fill. It cuts the elimination tree into
*chains*, each of which goes on from a node to its child with the longest column. Once a node is in a column of a chain,
it is in all the later ones that lie below it. So the edges that a chain would add by itself follow from the sizes of
its columns. From those it takes back each edge that the graph has, or that another chain has added earlier.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from dlu.base.arrays import Array, inverse
from dlu.kernels.interrupts import allow_interrupt
from dlu.kernels.jit import NONE, inline, loop, signed, unsigned
from dlu.structure.fill import DOWN, UP, Fill
from dlu.structure.tree import Tree


class _Chains(NamedTuple):
    """Nodes are numbered as in the tree, and a chain goes by the number of its top. A *time* is a rank plus 1.

    The column of a chain's top is `nodes[start[top]:start[top + 1]]`, from the lowest node up.
    """

    offsets: Array  # of the graph's adjacency lists
    neighbours: Array
    parent: Array
    time: Array  # per node, when it is eliminated
    top: Array  # per node, its chain
    start: Array
    nodes: Array
    joins: Array  # for each of `nodes`, the time of the chain's first column that holds it
    joins_own: Array  # per node, the same for its own chain; NONE at the bottom of a chain


class _Row(NamedTuple):
    """Scratch space for the edges from one node to higher ones."""

    next_place: Array  # per chain, the place in `nodes` of the next node whose turn comes
    seen_by: Array  # per chain, the last node that has found it
    found: Array  # the chains that end below this node, and whose columns hold it
    joins: Array  # per node, when it joins this node's chain, or NONE
    met_by: Array  # per node, the last node that has met an edge to it
    added_at: Array  # per node, the earliest time so far for that edge: 0 if the graph has it, NONE if none


def edges_added(tree: Tree, offsets: Array, neighbours: Array, order: Array) -> Array:
    """Per rank, for the graph with these adjacency lists and this tree."""
    n = len(order)
    node = inverse(tree.place)
    renumbered = sparse.csr_array((np.ones(len(neighbours), np.bool_), tree.place[neighbours], offsets), (n, n))[node]
    top = np.arange(n, dtype=np.uint32)
    inherited = np.zeros(n, np.int64)
    _link_chains(tree, top, inherited, longest_child=np.full(n, NONE))
    size = tree.column_size.astype(np.int64)
    start = np.concatenate([[0], np.cumsum(np.where(top == np.arange(n), size, 0))])
    chains = _Chains(
        offsets=renumbered.indptr.astype(np.int64, copy=False),
        neighbours=renumbered.indices.astype(np.uint32),
        parent=tree.parent,
        time=inverse(order)[node] + np.uint32(1),
        top=top,
        start=start,
        nodes=np.empty(start[-1], np.uint32),
        joins=np.full(start[-1], NONE),
        joins_own=np.full(n, NONE),
    )
    chain_by_chain = np.argsort(top, kind="stable").astype(np.uint32)
    _fill_columns(chains, chain_by_chain, _new_row(chains))
    repeated = np.zeros(n + 1, np.int64)
    _count_repeats(chains, chain_by_chain, _new_row(chains), repeated)
    by_own_chain = (size * (size - 1) - inherited * (inherited - 1)) // 2
    return by_own_chain[tree.place[order]] - repeated[1:]


def _new_row(chains: _Chains) -> _Row:
    return _Row(chains.start.copy(), *(np.full(len(chains.top), NONE) for _ in _Row._fields[1:]))


@loop
def _link_chains(tree: Tree, top: Array, inherited: Array, longest_child: Array) -> None:
    """Fill in each node's `top`, and how many nodes of its column it has `inherited` along its chain."""
    for k in range(len(top)):
        parent = tree.parent[k]
        if parent != NONE and tree.column_size[k] > inherited[parent]:
            inherited[parent] = tree.column_size[k] - 1
            longest_child[parent] = k
    for k in range(len(top) - 1, -1, -1):
        if longest_child[k] != NONE:
            top[longest_child[k]] = top[k]


@inline
def _find_chains(chains: _Chains, i: int, row: _Row) -> int:
    """Climb from each lower neighbour of i up to i, and note when i joins each chain. Returns how many are `found`."""
    found = 0
    for arc in range(chains.offsets[i], chains.offsets[i + 1]):
        k = chains.neighbours[arc]
        while k < i:
            top = chains.top[k]
            if top == chains.top[i]:
                chains.joins_own[i] = min(chains.joins_own[i], chains.time[k])
                break
            place = row.next_place[top]
            chains.joins[place] = min(chains.joins[place], chains.time[k])
            if row.seen_by[top] == i:
                break
            row.seen_by[top] = i
            row.found[found] = top
            found += 1
            k = chains.parent[top]
    allow_interrupt(1 + found)
    return found


@loop
def _fill_columns(chains: _Chains, nodes: Array, row: _Row) -> None:
    for i in nodes:
        for at in range(_find_chains(chains, i, row)):
            top = row.found[at]
            chains.nodes[row.next_place[top]] = i
            row.next_place[top] += 1


@loop
def _count_repeats(chains: _Chains, nodes: Array, row: _Row, repeated: Array) -> None:
    """Per time, count the edges that a chain would add then although they are there. The nodes come chain by chain."""
    for i in nodes:
        own = chains.top[i]
        if chains.joins_own[i] == NONE:
            for place in range(chains.start[own], chains.start[own + 1]):
                row.joins[chains.nodes[place]] = chains.joins[place]
        for arc in range(chains.offsets[i], chains.offsets[i + 1]):
            if chains.neighbours[arc] > i:
                _meet(chains, i, chains.neighbours[arc], np.uint32(0), row, repeated)
        for at in range(_find_chains(chains, i, row)):
            top = row.found[at]
            own_place = row.next_place[top]
            row.next_place[top] += 1
            own_time = chains.joins[own_place]
            for place in range(unsigned(own_place + 1), unsigned(chains.start[top + 1])):
                _meet(chains, i, chains.nodes[place], max(own_time, chains.joins[place]), row, repeated)
            allow_interrupt(chains.start[top + 1] - own_place)


@inline
def _meet(chains: _Chains, i: int, j: int, time: int, row: _Row, repeated: Array) -> None:
    """The edge from i up to j turns up at this time. If it has another time too, the later one is a repeat."""
    if row.met_by[j] != i:
        row.met_by[j] = i
        joins = chains.joins_own[j] if chains.top[j] == chains.top[i] else row.joins[j]
        in_own_chain = max(chains.joins_own[i], joins)
        row.added_at[j] = in_own_chain if in_own_chain < chains.time[i] else NONE
    later = max(row.added_at[j], time)
    row.added_at[j] = min(row.added_at[j], time)
    if later != NONE:
        repeated[later] += 1


def arcs_added(fill: Fill, given: sparse.csr_array) -> Array:
    """Per rank, for any graph, from the lists of its augmented graph. `given` has its own arcs, by rank."""
    n = given.shape[0]
    lists = sparse.csr_array((np.ones(len(fill.nodes), np.bool_), fill.nodes, fill.offsets), shape=(2 * n, n))
    downward = lists[DOWN::2].T.tocsr()
    added = np.zeros(n, np.int64)
    _count_first_arcs(
        fill,
        _Lists(given.indptr.astype(np.int64), given.indices.astype(np.uint32)),
        _Lists(downward.indptr.astype(np.int64), downward.indices.astype(np.uint32)),
        added,
        has_arc_from=np.full(n, -1),
        adds_none_from=np.full(n, -1),
    )
    return added


class _Lists(NamedTuple):
    offsets: Array
    heads: Array


@loop
def _count_first_arcs(
    fill: Fill, given: _Lists, downward: _Lists, added: Array, has_arc_from: Array, adds_none_from: Array
) -> None:
    """Tail by tail: s gets an arc to each node of uo(k), for the heads k of its downward arcs in ascending order."""
    for s in range(len(added)):
        has_arc_from[s] = s
        for t in given.heads[given.offsets[s] : given.offsets[s + 1]]:
            has_arc_from[t] = s
        for k in downward.heads[downward.offsets[s] : downward.offsets[s + 1]]:
            upward = 2 * signed(k) + UP
            if adds_none_from[k] != s:
                for t in fill.nodes[fill.offsets[upward] : fill.offsets[upward + 1]]:
                    added[k] += has_arc_from[t] != s
                    has_arc_from[t] = s
                allow_interrupt(fill.offsets[upward + 1] - fill.offsets[upward])
            # If uo(k) is pruned at p, then uo(p) holds the rest of it. It may hold nothing else.
            rest = fill.offsets[upward + 1] - fill.pruned_end[upward]
            if rest > 0:
                p = signed(fill.nodes[fill.pruned_end[upward] - 1])
                if fill.offsets[2 * p + UP + 1] - fill.offsets[2 * p + UP] == rest:
                    adds_none_from[p] = s
