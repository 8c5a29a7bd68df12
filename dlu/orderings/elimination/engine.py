"""The greedy loop: take the node with the least key as the pivot, add its fill-in, and update the keys."""

import numpy as np
from scipy import sparse

from dlu.base.arrays import Array
from dlu.kernels.interrupts import allow_interrupt
from dlu.kernels.jit import inline, kernel, loop, signed
from dlu.orderings.elimination.linked import add_fill_in_and_count, count_linked, drop_pairs_of
from dlu.orderings.elimination.lists import (
    FillIn,
    Hubs,
    Lists,
    Marks,
    has_room,
    holds_only,
    merge,
    merge_into_hub,
    move_to_end,
    new_hubs,
    new_lists,
    purge,
    remove_node,
)
from dlu.orderings.elimination.tournament import MARKOWITZ, ROOT, Tournament, new_tournament, play_all, update_around
from dlu.orderings.hold import Hold

_STEPS_PER_NEIGHBOUR = 16  # to update its key


class OverBudgetError(Exception):
    """An elimination was given up because it had read more list entries than its budget."""


def eliminate(
    outgoing: sparse.csr_array, incoming: sparse.csr_array | None, rule: int, hold: Hold, budget: float
) -> Array:
    """The greedy order of a pattern. `incoming` is its transpose, or None if it is symmetric.

    Raises `OverBudgetError` once more than `budget` list entries have been read.
    """
    n = outgoing.shape[0]
    lists, pool = new_lists(outgoing, incoming)
    linked = None if rule == MARKOWITZ else np.zeros(n, np.int64)
    marks = Marks(stamps=np.zeros(n, np.int64), now=np.zeros(1, np.int64))
    order = np.empty(n, np.int64)
    queue = new_tournament(n, rule, hold)
    listed_by = np.full(len(lists.size), -1)
    finished = _eliminate(lists, pool, new_hubs(lists, pool), linked, queue, marks, listed_by, order, float(budget))
    if not finished:
        raise OverBudgetError
    return order


@kernel
def _eliminate(
    lists: Lists,
    pool: Array,
    hubs: Hubs | None,
    linked: Array | None,
    queue: Tournament,
    marks: Marks,
    listed_by: Array,
    order: Array,
    budget: float,
) -> bool:
    """Fill in `order`, and return whether the budget was enough."""
    n = len(order)
    used = len(pool)
    arcs = used // 2 if lists.back else used
    if linked is not None and arcs < n * (n - 1):
        count_linked(lists, pool, linked, marks)
    previous = signed(-1)
    for step in range(n):
        remaining = n - step
        if arcs == remaining * (remaining - 1):
            _finish_clique(lists.gone, queue.hold, order, step)
            break
        holding = step < queue.hold.release
        if step == 0 or step == queue.hold.release:
            play_all(queue, lists, linked, holding)
        k = signed(queue.winner[ROOT])
        order[step] = k
        purge(lists, pool, k)
        purge(lists, pool, k + lists.back)

        if linked is None:
            fill_in = _add_fill_in(lists, pool, used, hubs, marks, listed_by, previous, k)
        else:
            fill_in = add_fill_in_and_count(lists, pool, used, linked, marks, k)
            drop_pairs_of(lists, fill_in.pool, linked, marks, k)
        pool = fill_in.pool
        used = fill_in.used
        arcs += fill_in.added - lists.size[k] - lists.size[k + lists.back]
        budget -= fill_in.read
        if budget < 0:
            return False

        allow_interrupt(_STEPS_PER_NEIGHBOUR * (1 + lists.size[k] + lists.size[k + lists.back]))
        remove_node(lists, pool, k)
        update_around(queue, lists, pool, linked, k, holding)
        previous = k
    return True


@kernel
def _add_fill_in(
    lists: Lists, pool: Array, used: int, hubs: Hubs | None, marks: Marks, listed_by: Array, previous: int, k: int
) -> FillIn:
    """Give k's heads to each of its tails, and its tails to each of its heads.

    `listed_by[v + side]` is the latest pivot p that had v in list `p + side`, and `previous` is the pivot before k.
    """
    needs_no_arcs = _continues_supernode(lists, listed_by, previous, k)
    added = 0
    read = 0
    merged = 0  # the entries that were really read
    for direction in range(2 if lists.back else 1):
        side = direction * lists.back
        opposite = lists.back - side
        for i in range(lists.size[k + opposite]):
            u = signed(pool[lists.start[k + opposite] + i])
            listed_by[u + opposite] = k
            if holds_only(lists, pool, k + side, u):
                continue  # There is nothing to add.
            read += lists.degree[u + side] + lists.size[k + side]  # The budget pays for a plain merge in any case.
            if needs_no_arcs:
                continue
            is_hub = hubs is not None and hubs.row[u + side] >= 0
            if not is_hub:
                purge(lists, pool, u + side)
            if not has_room(lists, u + side, lists.size[k + side]):
                pool, used = move_to_end(lists, pool, used, u + side, lists.size[k + side])
            if hubs is not None and is_hub:
                new_entries = merge_into_hub(lists, pool, hubs, u, k, side)
            else:
                new_entries = merge(lists, pool, marks, u, k, side)
                merged += lists.size[u + side]
            merged += lists.size[k + side]
            if direction == 0:  # The other direction enters the same arcs at their heads.
                added += new_entries
    allow_interrupt(merged)
    return FillIn(pool, used, added, read)


@inline
def _continues_supernode(lists: Lists, listed_by: Array, previous: int, k: int) -> bool:
    """Whether k's lists are those of the previous pivot, less k itself. Then that pivot has added all k's fill-in."""
    back = lists.back
    return (
        previous >= 0
        and listed_by[k] == previous
        and listed_by[k + back] == previous
        and lists.size[k] == lists.size[previous] - 1
        and lists.size[k + back] == lists.size[previous + back] - 1
    )


@loop
def _finish_clique(gone: Array, hold: Hold, order: Array, step: int) -> None:
    """In a clique all keys are equal and stay so, and the next pivot is always the earliest node that is free to go."""
    for v in range(len(order)):
        if step < hold.release and not gone[v] and not hold.held[v]:
            order[step] = v
            gone[v] = True
            step += 1
    for v in range(len(order)):
        if not gone[v]:
            order[step] = v
            step += 1
