"""The codes that scan the nodes of one list, `now`, and turn to another, `later`, when it runs out.

They differ in where a node goes when its label falls (`_enqueue`), and in what they take from `later` (`_take_later`).
"""

from typing import Any, NamedTuple

import numpy as np

from dlu.algorithms.searches.search import Tree, grow
from dlu.algorithms.searches.worklists import (
    NEW,
    POSTPONED,
    QUEUED,
    SCANNED,
    Worklists,
    begin,
    check_stops,
    wrapped,
)
from dlu.base.arrays import Array
from dlu.kernels.arcs import Arcs
from dlu.kernels.counter import COMPARISONS, SCANS, Counter, tally
from dlu.kernels.interrupts import allow_interrupt
from dlu.kernels.jit import generic, inline

# The adaptive threshold aims to let this share of the waiting nodes pass, by changing its weight by a factor.
_PASSING_SHARE = 0.15
_WEIGHT_FACTOR = 1.25
_FIRST_WEIGHT = 0.5
_LEAST_WEIGHT = 1e-9


class Pape(NamedTuple):
    """New nodes wait in `later`, and `now` is a stack of those that were scanned before."""

    lists: Worklists


class TwoQueue(NamedTuple):
    """New nodes wait in `later`, and `now` is a queue of those that were scanned before."""

    lists: Worklists


class FixedThreshold(NamedTuple):
    """Nodes wait in `later` while their labels exceed the threshold, which rises to `step` above the least of them."""

    lists: Worklists
    step: float
    threshold: Array  # one number, in an array so that kernels can change it


class AdaptiveThreshold(NamedTuple):
    """Here the threshold rises to a weighted average of the least waiting label and the mean one."""

    lists: Worklists
    threshold: Array  # one number
    weight: Array  # one number: the weight of the mean


Threshold = FixedThreshold | AdaptiveThreshold


class Positions(NamedTuple):
    """Each list runs from its head up to its tail. Steps return new positions, so that these stay in registers."""

    now_head: int
    now_tail: int
    later_head: int
    later_tail: int


@generic
def _enqueue(method: Any, at: Positions, v: int, label: float) -> Any:
    """Put a node whose label fell into one of the lists, and return the new positions."""


@generic
def _take_later(method: Any, at: Positions, label: Array) -> Any:
    """The next node to scan when `now` is empty, and the new positions. More nodes may move up to `now`."""


@grow.of(Pape, TwoQueue, FixedThreshold, AdaptiveThreshold)
def _two_lists(
    method: Pape | TwoQueue | Threshold, arcs: Arcs, tree: Tree, starts: Array, ends: Array, counter: Counter
) -> bool:
    lists = method.lists
    label, parent = tree
    begin(lists, tree, starts[:0])  # `now` starts empty, so the first turn to `later` sets the threshold
    at = Positions(0, 0, 0, 0)
    for v in starts:
        at = _append_later(lists, at, v)
    scans_to_check = lists.check_interval
    while True:
        if at.now_head < at.now_tail:
            u, at = _pop_now(lists, at)
        elif at.later_head < at.later_tail:
            u, at = _take_later(method, at, label)
        else:
            return True
        lists.state[u] = SCANNED
        tally(counter, SCANS, 1)
        d = label[u]
        for arc in range(arcs.offsets[u], arcs.offsets[u + 1]):
            v = arcs.heads[arc]
            through_u = d + arcs.lengths[arc]
            tally(counter, COMPARISONS, 1)
            if label[v] > through_u:
                label[v] = through_u
                parent[v] = arc
                if lists.state[v] < QUEUED:
                    at = _enqueue(method, at, v, through_u)
        scans_to_check -= 1
        if scans_to_check == 0:
            scans_to_check = lists.check_interval
            if check_stops(lists, arcs, tree):
                return False


@inline
def _prepend_now(lists: Worklists, at: Positions, v: int) -> Positions:
    lists.now[wrapped(lists.now, at.now_head - 1)] = v
    lists.state[v] = QUEUED
    return Positions(at.now_head - 1, at.now_tail, at.later_head, at.later_tail)


@inline
def _append_now(lists: Worklists, at: Positions, v: int) -> Positions:
    lists.now[wrapped(lists.now, at.now_tail)] = v
    lists.state[v] = QUEUED
    return Positions(at.now_head, at.now_tail + 1, at.later_head, at.later_tail)


@inline
def _append_later(lists: Worklists, at: Positions, v: int) -> Positions:
    lists.later[wrapped(lists.later, at.later_tail)] = v
    lists.state[v] = POSTPONED
    return Positions(at.now_head, at.now_tail, at.later_head, at.later_tail + 1)


@inline
def _pop_now(lists: Worklists, at: Positions) -> tuple[Any, Positions]:
    v = lists.now[wrapped(lists.now, at.now_head)]
    return v, Positions(at.now_head + 1, at.now_tail, at.later_head, at.later_tail)


@inline
def _pop_later(lists: Worklists, at: Positions) -> tuple[Any, Positions]:
    v = lists.later[wrapped(lists.later, at.later_head)]
    return v, Positions(at.now_head, at.now_tail, at.later_head + 1, at.later_tail)


@_enqueue.of(Pape)
def _enqueue_on_stack(method: Pape, at: Positions, v: int, label: float) -> Positions:
    if method.lists.state[v] == NEW:
        return _append_later(method.lists, at, v)
    return _prepend_now(method.lists, at, v)


@_enqueue.of(TwoQueue)
def _enqueue_in_order(method: TwoQueue, at: Positions, v: int, label: float) -> Positions:
    if method.lists.state[v] == NEW:
        return _append_later(method.lists, at, v)
    return _append_now(method.lists, at, v)


@_take_later.of(Pape, TwoQueue)
def _take_next_new_node(method: Pape | TwoQueue, at: Positions, label: Array) -> tuple[Any, Positions]:
    return _pop_later(method.lists, at)


@_enqueue.of(FixedThreshold, AdaptiveThreshold)
def _enqueue_by_label(method: Threshold, at: Positions, v: int, label: float) -> Positions:
    if label <= method.threshold[0]:
        return _append_now(method.lists, at, v)
    return _append_later(method.lists, at, v)


@_take_later.of(FixedThreshold)
def _raise_by_step(method: FixedThreshold, at: Positions, label: Array) -> tuple[Any, Positions]:
    least, _ = _least_and_sum_waiting(method.lists, at, label)
    method.threshold[0] = least + method.step
    return _pop_now(method.lists, _requeue_waiting(method, at, label))


@_take_later.of(AdaptiveThreshold)
def _raise_towards_mean(method: AdaptiveThreshold, at: Positions, label: Array) -> tuple[Any, Positions]:
    weight = method.weight
    if at.later_head == 0:  # this is a tree's first threshold
        weight[0] = _FIRST_WEIGHT
    waiting = at.later_tail - at.later_head
    least, total = _least_and_sum_waiting(method.lists, at, label)
    # Rounding can put the mean below the least, which must pass all the same.
    method.threshold[0] = least + weight[0] * max(total / waiting - least, 0.0)
    at = _requeue_waiting(method, at, label)
    passed = at.now_tail - at.now_head
    if passed < _PASSING_SHARE * waiting:
        weight[0] = min(weight[0] * _WEIGHT_FACTOR, 1.0)
    else:
        weight[0] = max(weight[0] / _WEIGHT_FACTOR, _LEAST_WEIGHT)
    return _pop_now(method.lists, at)


@inline
def _least_and_sum_waiting(lists: Worklists, at: Positions, label: Array) -> tuple[float, float]:
    """The least and the sum of the labels of the nodes in `later`."""
    least: Any = np.inf
    total: Any = 0.0
    for position in range(at.later_head, at.later_tail):
        v = lists.later[wrapped(lists.later, position)]
        least = min(least, label[v])
        total += label[v]
    return least, total


@inline
def _requeue_waiting(method: Threshold, at: Positions, label: Array) -> Positions:
    """Hold each node in `later` against the new threshold. Both lists keep the nodes' order."""
    allow_interrupt(at.later_tail - at.later_head)
    for _ in range(at.later_tail - at.later_head):
        v, at = _pop_later(method.lists, at)
        at = _enqueue(method, at, v, label[v])
    return at
