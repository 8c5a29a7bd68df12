"""Min_add: the distance of a pair from its two labels, and the *summit*, the highest node of its path."""

from typing import NamedTuple

import numpy as np

from dlu.algorithms.tuned.sparse.labels import Labels
from dlu.algorithms.tuned.sparse.ties import Ties, check_tie
from dlu.base.arrays import Array
from dlu.kernels.bits import leading_zeros
from dlu.kernels.counter import MIN_ADD, Counter, tally
from dlu.kernels.interrupts import allow_interrupt
from dlu.kernels.jit import NONE, inline, loop, signed, unsigned
from dlu.kernels.min_plus import least_sum
from dlu.kernels.threads import BATCH, claimed
from dlu.kernels.unchecked import either
from dlu.kernels.vectors import lanes_at_most, load, splat

WINDOW = 32  # So many sums are searched for the summit at once. That may read as far past the end of a label.


class PairLabels(NamedTuple):
    """Per pair: the rows of its two labels, how many ancestors its ends share, and its slot."""

    source_rows: Array
    target_rows: Array
    shared_ancestors: Array
    slots: Array


@loop
def min_add(
    sources: Labels,
    targets: Labels,
    pairs: PairLabels,
    ties: Ties,
    distances: Array,
    summits: Array | None,
    ticket: Array,
    counter: Counter,
) -> float:
    """A pair's distance is the least sum of its two labels over the shared ancestors, which come first in both.

    `summits` gets the depth of each pair's summit, or NONE if it has no path. Return the longest finite distance.
    """
    longest = 0.0
    for first in claimed(ticket, 0, len(pairs.slots), BATCH):
        allow_interrupt(BATCH * sources.values.shape[1])
        for pair in range(unsigned(first), unsigned(min(first + BATCH, len(pairs.slots)))):
            s, t = pairs.source_rows[pair], pairs.target_rows[pair]
            shared = signed(pairs.shared_ancestors[pair])
            if counter is not None:  # An ancestor that is one of the pair's own ends takes no comparison.
                tally(counter, MIN_ADD, min(shared, sources.depths[s], targets.depths[t]))
            from_s, to_t = sources.values[s], targets.values[t]
            distance = least_sum(from_s, 0, to_t, 0, shared)
            distances[pairs.slots[pair]] = distance
            if longest < distance and distance < np.inf:
                longest = distance
            if summits is not None:
                summits[pair] = _summit(from_s, to_t, shared, distance, ties)
    return longest


@inline
def _summit(from_s: Array, to_t: Array, shared: int, distance: float, ties: Ties) -> int:
    """The depth of the lowest shared ancestor at which the labels add up to the distance."""
    if distance == np.inf:
        return signed(NONE)
    bound = splat(from_s.dtype.type(distance * ties.loose), WINDOW)
    depth = 0
    for first in range(0, shared, WINDOW):  # All are searched, since a branch on the sums would hold up the next pair.
        size = min(shared - first, WINDOW)
        tied = lanes_at_most(load(from_s, first, WINDOW) + load(to_t, first, WINDOW), bound)
        tied <<= unsigned(64 - size)  # Its highest bit is now that of the last depth.
        depth = either(tied != 0, first + size - 1 - signed(leading_zeros(tied)), depth)
    if ties.loose > 1:
        check_tie(ties, from_s[unsigned(depth)] + to_t[unsigned(depth)], distance)
    return depth
