"""From the pairs as asked, with repeats and (s, s), to the distinct pairs that algorithms see."""

from functools import cached_property
from typing import Any

import numpy as np

from dlu.convert import as_graph
from dlu.errors import InputError
from dlu.kernels.jit import Array
from dlu.kernels.tracing import Demand, Output
from dlu.network import Lengths
from dlu.pairs import Pairs, labelled, locate


class Request:
    """A graph and the pairs asked of it. This much is the same for every algorithm and ordering."""

    def __init__(self, graph: Any, pairs: Any, asked: bool = True) -> None:
        self.graph, self.asked = as_graph(graph), asked  # `asked` is False if the caller left the pairs out
        self.network = self.graph._network
        self.sources, self.targets = locate(self.graph, pairs)
        self.q = len(self.sources)
        trivial = self.sources == self.targets
        self._trivial = np.flatnonzero(trivial)
        slots = self._without_repeats(np.flatnonzero(~trivial))
        sources = self.network.departure.astype(np.uint32)[self.sources[slots]]
        targets = self.network.arrival.astype(np.uint32)[self.targets[slots]]
        self.demand = Demand(sources, targets, slots.astype(np.uint32))

    def _without_repeats(self, slots: Array) -> Array:
        keys = (self.sources * self.graph.n + self.targets)[slots]
        self._repeats = self._originals = slots[:0]
        if np.all(keys[1:] > keys[:-1]):
            return slots
        _, first, which = np.unique(keys, return_index=True, return_inverse=True)
        originals = slots[first[which]]
        repeated = originals != slots
        self._repeats, self._originals = slots[repeated], originals[repeated]
        return slots[~repeated]

    @cached_property
    def pairs(self) -> Pairs:
        """The distinct pairs with source != target, by label."""
        return labelled(self.graph, self.sources[self.demand.slots], self.targets[self.demand.slots])

    def labels_of(self, order: Array) -> list[Any]:
        """An order of the network's nodes, by label."""
        return self.graph._labels.at(self.network.collapse(order))

    def own_lengths(self) -> Lengths:
        return self.network.lengths(self.graph.weights, negative=True)

    def gathered(self, demand: Any) -> Array:
        """One finite demand per pair as asked, with that of each repeat added to its original."""
        try:
            values = np.ma.filled(np.ma.asarray(demand, np.float64), np.nan) if np.ma.isMA(demand) else demand
            values = np.ascontiguousarray(values, np.float64)
        except (TypeError, ValueError) as error:
            raise InputError(f"demand must be numbers: {error}") from None
        if np.shape(demand) != (self.q,):
            raise InputError(f"expected {self.q:,} demands, one per pair, but got shape {np.shape(demand)}")
        if not np.isfinite(values.sum()):
            at = int(np.isfinite(values).argmin())
            raise InputError(f"the demand of pair {at + 1} is {values[at]}; it must be a finite number")
        if len(self._repeats):
            values = values + np.bincount(self._originals, values[self._repeats], self.q)
        return values if values.flags.writeable else values.copy()  # or the kernels would be compiled again

    def complete(self, output: Output) -> None:
        """Answer the pairs that the algorithm was spared."""
        if len(self._trivial):
            output.distances[self._trivial] = 0.0
        if len(self._repeats):
            for column in output:
                if len(column):
                    column[self._repeats] = column[self._originals]
