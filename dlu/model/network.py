"""The simple digraph that every algorithm sees.

This is the one place that deals with undirected edges, parallel arcs, self-loops and centroids.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dlu.base.arrays import Array, inverse, offsets_of
from dlu.kernels.arcs import Arcs


@dataclass
class Lengths:
    """One length per arc of a network; `inf` closes the arc."""

    values: Array
    negative: bool

    @cached_property
    def highest(self) -> float:
        """The greatest finite length, or 0."""
        highest = float(self.values[self.values.argmax()]) if len(self.values) else 0.0  # `max` has more overhead
        return max(highest, 0.0) if highest < np.inf else float(self.values[self.values < np.inf].max(initial=0.0))

    @cached_property
    def deepest(self) -> float:
        """How far the most negative length lies below zero, or 0."""
        return -float(self.values.min()) if self.negative else 0.0

    @cached_property
    def whole(self) -> bool:
        return not np.count_nonzero(self.values != np.floor(self.values))


class Network:
    """Nodes 0..n-1 and distinct arcs, sorted by tail and then head.

    A centroid becomes two neighbouring nodes: `departure` has its outgoing arcs and `arrival`
    its incoming ones, so no path can cross it. `owner` leads back to the graph's nodes.
    """

    def __init__(self, n: int, tails: Array, heads: Array, directed: bool, centroids: Array) -> None:
        copies = np.ones(n, np.int64)
        copies[centroids] = 2
        self.arrival = np.cumsum(copies) - 1
        self.departure = self.arrival - (copies - 1)
        self.owner = np.repeat(np.arange(n), copies)
        self.n = len(self.owner)
        self.symmetric = not directed and len(centroids) == 0

        loop = tails == heads
        self.loops = np.flatnonzero(loop & (copies[tails] == 1)) if loop.any() else np.empty(0, np.int64)
        inputs = np.flatnonzero(~loop)
        if len(inputs) < len(tails):
            tails, heads = tails[inputs], heads[inputs]
        if not directed:
            inputs = np.concatenate([inputs, inputs])
            tails, heads = np.concatenate([tails, heads]), np.concatenate([heads, tails])
        if len(centroids):
            tails, heads = self.departure[tails], self.arrival[heads]
        self._merge(tails, heads, inputs)
        self.m = len(self.tails)
        self.offsets = offsets_of(self.tails, self.n)

    def _merge(self, tails: Array, heads: Array, inputs: Array) -> None:
        """Sort the arcs; keep one of each parallel bundle and remember the others."""
        keys = tails.astype(np.int64) * self.n + heads
        self._parallel_arcs = self._parallel_inputs = np.empty(0, np.int64)
        if not np.all(keys[1:] > keys[:-1]):
            by_key = np.argsort(keys, kind="stable")
            first = np.diff(keys[by_key], prepend=-1) != 0
            self._parallel_arcs = (np.cumsum(first) - 1)[~first]
            self._parallel_inputs = inputs[by_key[~first]]
            kept = by_key[first]
            tails, heads, inputs = tails[kept], heads[kept], inputs[kept]
        self.tails, self.heads = tails.astype(np.uint32), heads.astype(np.uint32)
        self._inputs = inputs

    def lengths(self, weights: Array, negative: bool) -> Lengths:
        """Arc lengths from input lengths: the shortest of parallel arcs stands for them all."""
        values = weights.take(self._inputs)
        if len(self._parallel_arcs):
            np.minimum.at(values, self._parallel_arcs, weights[self._parallel_inputs])
        return Lengths(values, negative and bool(values.min(initial=0.0) < 0))

    def inputs(self, weights: Array) -> Array:
        """Per arc, the input arc that gives it its length; of equal ones, always the same."""
        if not len(self._parallel_arcs):
            return self._inputs
        chosen = self._inputs.copy()
        longest_first = np.argsort(weights[self._parallel_inputs], kind="stable")[::-1]
        arcs, rivals = self._parallel_arcs[longest_first], self._parallel_inputs[longest_first]
        better = weights[rivals] < weights[chosen[arcs]]
        chosen[arcs[better]] = rivals[better]
        return chosen

    def find_arcs(self, tails: Array, heads: Array) -> Array:
        """The index of each arc (tail, head), or -1 where there is none."""
        keys = np.append(self.tails.astype(np.int64) * self.n + self.heads, self.n**2)
        wanted = tails.astype(np.int64) * self.n + heads
        found = np.searchsorted(keys[:-1], wanted)
        return np.where(keys[found] == wanted, found, -1)

    def expand(self, order: Array) -> Array:
        """An order of the graph's nodes as an order of the network's."""
        return np.argsort(inverse(order)[self.owner], kind="stable")

    def collapse(self, order: Array) -> Array:
        """An order of the network's nodes as one of the graph's: a centroid takes its higher place."""
        rank = inverse(order)
        return np.argsort(np.maximum(rank[self.departure], rank[self.arrival]))


def arcs_of(network: Network, lengths: Lengths) -> Arcs:
    return Arcs(network.offsets, network.tails, network.heads, lengths.values)
