"""The priority queue from which the next pivot comes: a tournament tree over the nodes' keys.

`linked` is None under the rule MARKOWITZ, so Numba compiles that rule without any of the work on fill.
`holding` says that the held nodes are still waiting.
"""

from typing import NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.kernels.interrupts import allow_interrupt
from dlu.kernels.jit import inline, loop, signed
from dlu.orderings.elimination.lists import Lists, nodes_of
from dlu.orderings.hold import Hold

# The rules, named for a node's key. Its Markowitz count is its in-degree times its out-degree.
MARKOWITZ, MARKOWITZ_THEN_FILL, FILL_THEN_MARKOWITZ = range(3)

ROOT = 1
_OUT_OF_PLAY = 2**62  # the first key of a node that is gone or waiting


class Tournament(NamedTuple):
    """Node v has the key (`first[v]`, `second[v]`, v), and the least key wins.

    Match i is between the winners of matches 2i and 2i + 1. The second half of `winner` holds the nodes themselves.
    """

    first: Array
    second: Array
    winner: Array
    rule: int
    hold: Hold


def new_tournament(n: int, rule: int, hold: Hold) -> Tournament:
    """A tournament that has yet to be played by `play_all`."""
    leaves = 1 << max(n - 1, 0).bit_length()
    winner = np.zeros(2 * leaves, np.uint32)
    winner[leaves:] = np.arange(leaves)
    return Tournament(np.full(leaves, _OUT_OF_PLAY), np.zeros(leaves, np.int64), winner, rule, hold)


@inline
def _set_key(queue: Tournament, lists: Lists, linked: Array | None, v: int, holding: bool) -> None:
    markowitz = lists.degree[v] * lists.degree[v + lists.back]
    first = markowitz
    second = 0
    if linked is not None:
        fill = markowitz - linked[v]
        if queue.rule == FILL_THEN_MARKOWITZ:
            first = fill
            second = markowitz
        else:
            second = fill
    waits = holding and queue.hold.held[v]
    queue.first[v] = _OUT_OF_PLAY if waits or lists.gone[v] else first
    queue.second[v] = second


@inline
def _play(queue: Tournament, match: int) -> int:
    """The winner of a match. The left node is the earlier one, and wins if the keys are equal."""
    left = queue.winner[2 * match]
    right = queue.winner[2 * match + 1]
    tied = queue.first[right] == queue.first[left]
    # `|` and `&` avoid branches that the processor could not predict.
    right_wins = (queue.first[right] < queue.first[left]) | (tied & (queue.second[right] < queue.second[left]))
    return right if right_wins else left


@loop
def play_all(queue: Tournament, lists: Lists, linked: Array | None, holding: bool) -> None:
    """Set every key, and play every match."""
    for v in range(len(lists.gone)):
        _set_key(queue, lists, linked, v, holding)
    for match in range(len(queue.first) - 1, 0, -1):
        queue.winner[match] = _play(queue, match)


@inline
def _update_key(queue: Tournament, lists: Lists, linked: Array | None, v: int, holding: bool) -> None:
    """Set v's key, and replay the matches above v for as long as their outcome can change."""
    before = queue.first[v], queue.second[v]
    _set_key(queue, lists, linked, v, holding)
    if before == (queue.first[v], queue.second[v]):
        return
    match = (len(queue.first) + v) >> 1
    while match >= ROOT:
        winner = _play(queue, match)
        if winner == queue.winner[match] and winner != v:
            break
        queue.winner[match] = winner
        match >>= 1


@loop
def update_around(queue: Tournament, lists: Lists, pool: Array, linked: Array | None, k: int, holding: bool) -> None:
    """Update the keys that the elimination of k can change: its own, its neighbours' and, for fill, theirs."""
    _update_key(queue, lists, linked, k, holding)
    for side in range(2 if lists.back else 1):
        for u in nodes_of(lists, pool, k + side * lists.back):
            _update_key(queue, lists, linked, signed(u), holding)
    if linked is not None:
        for s in nodes_of(lists, pool, k + lists.back):
            allow_interrupt(lists.size[s])
            for w in nodes_of(lists, pool, signed(s)):
                _update_key(queue, lists, linked, signed(w), holding)
