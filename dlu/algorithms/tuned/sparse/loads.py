"""The loads of scattered pairs, without their paths.

A pair's demand is put at its summit in both of its labels. Each label then sends all that it holds down to its
root at once, so a shortcut is visited once per root, however many of the root's pairs use it.
"""

from typing import NamedTuple

from dlu.algorithms.tuned.sparse.factor import Factor
from dlu.algorithms.tuned.sparse.labels import GROUP_BYTES, Labels
from dlu.algorithms.tuned.sparse.unpack import step_down
from dlu.base.arrays import Array
from dlu.kernels.bits import lowest_bit
from dlu.kernels.grouping import Groups
from dlu.kernels.interrupts import allow_interrupt
from dlu.kernels.jit import NONE, inline, loop, signed, unsigned
from dlu.kernels.unchecked import prefetch
from dlu.kernels.vectors import items_in, lanes_unequal, load, splat, store


class Flows(NamedTuple):
    """Demand on its way to a root."""

    waiting: Array  # at the ancestors of a group's roots, by depth and lane. All zero again when it has arrived
    shortcut_loads: Array


@loop
def load_labels(factor: Factor, labels: Labels, by_root: Groups, summits: Array, demand: Array, flows: Flows) -> None:
    """Load the shortcuts between these roots and the summits of their pairs. The two arrays are by pair."""
    offsets, pairs = by_root
    roots = len(offsets) - 1
    width = items_in(labels.values, GROUP_BYTES)
    for first in range(0, roots, width):
        stop = min(first + width, roots)
        allow_interrupt(signed(offsets[stop] - offsets[first]) + len(flows.waiting))
        for row in range(first, stop):
            for i in range(offsets[row], offsets[row + 1]):
                summit = summits[pairs[i]]
                if summit != NONE:
                    flows.waiting[unsigned(summit * width + row - first)] += demand[pairs[i]]
        send_down(factor, labels, first, stop, flows)


@inline
def send_down(factor: Factor, labels: Labels, first: int, stop: int, flows: Flows) -> None:
    """Send what waits for the group of roots `first:stop` down to them, from the top of the elimination tree on."""
    waiting, shortcut_loads = flows
    deepest = 0
    for row in range(first, stop):
        deepest = max(deepest, signed(labels.depths[row]))
    width = items_in(labels.values, GROUP_BYTES)
    nothing = splat(0.0, width)
    for depth in range(deepest + 1):
        in_next_group = stop * labels.values.shape[1] + depth * width  # whose labels have long left the cache
        for half in range(2):
            prefetch(labels.predecessors, in_next_group + half * width // 2)
            if factor.ties.loose > 1:
                prefetch(labels.values, in_next_group + half * width // 2)
        loaded = lanes_unequal(load(waiting, depth * width, width), nothing)
        while loaded:
            lane = lowest_bit(loaded)
            loaded &= loaded - unsigned(1)
            if depth < labels.depths[unsigned(first + lane)]:
                flow = waiting[unsigned(depth * width + lane)]
                shortcut, lower_depth = step_down(factor, labels, first + lane, depth)
                shortcut_loads[unsigned(shortcut)] += flow
                waiting[unsigned(lower_depth * width + lane)] += flow
        store(waiting, depth * width, nothing)
