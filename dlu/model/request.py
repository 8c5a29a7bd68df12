"""From the pairs as asked, with repeats and (s, s), to the distinct pairs that algorithms see.

A pair's *slot* is its place in the list as asked, and so in every array of answers.
"""

from functools import cached_property
from typing import Any

import numpy as np

from dlu.base.arrays import Array
from dlu.base.errors import InputError
from dlu.kernels.arcs import DistinctPairs, Output
from dlu.kernels.grouping import find_repeats
from dlu.model.convert import as_graph
from dlu.model.graph import GraphLike, labels_of, network_of
from dlu.model.network import Lengths
from dlu.model.pairs import Pairs, PairsLike, labelled, locate


class Request:
    """A graph and the pairs asked of it. This much is the same for every algorithm and ordering.

    `sources` and `targets` are the q pairs as asked, by position in `graph.nodes`. `pairs` are the distinct
    ones, by node of the `network`.
    """

    def __init__(self, graph: GraphLike, pairs: PairsLike, has_pairs: bool = True) -> None:
        self.graph = as_graph(graph)
        self.has_pairs = has_pairs
        self.network = network_of(self.graph)
        self.sources, self.targets = locate(self.graph, pairs)
        self.q = len(self.sources)
        is_trivial = self.sources == self.targets
        self._trivial = np.flatnonzero(is_trivial)
        self._repeats, self._originals = find_repeats(self.sources, self.targets, self.graph.n)
        is_distinct = ~is_trivial
        is_distinct[self._repeats] = False
        slots = np.flatnonzero(is_distinct)
        sources = self.network.departure.astype(np.uint32)[self.sources[slots]]
        targets = self.network.arrival.astype(np.uint32)[self.targets[slots]]
        self.pairs = DistinctPairs(sources, targets, slots.astype(np.uint32))

    @classmethod
    def for_ordering(cls, graph: GraphLike, pairs: PairsLike | None) -> "Request":
        """Most orderings need no pairs, so their callers may leave those out."""
        return cls(graph, [], has_pairs=False) if pairs is None else cls(graph, pairs)

    @cached_property
    def labelled_pairs(self) -> Pairs:
        """The distinct pairs with source != target, by label."""
        return labelled(self.graph, self.sources[self.pairs.slots], self.targets[self.pairs.slots])

    def labelled_order(self, order: Array) -> list[Any]:
        """An order of the network's nodes, by label."""
        return labels_of(self.graph).at(self.network.collapse(order))

    def own_lengths(self) -> Lengths:
        return self.network.lengths(self.graph.weights, negative=True)

    def merged_demand(self, demand: Any) -> Array:
        """Check one demand per pair as asked, and add that of each repeated pair to its first slot."""
        try:
            unmasked = np.ma.filled(np.ma.asarray(demand, np.float64), np.nan) if np.ma.isMA(demand) else demand
            values = np.ascontiguousarray(unmasked, np.float64)
        except (TypeError, ValueError) as error:
            raise InputError(f"demand must be numbers: {error}") from None
        if np.shape(demand) != (self.q,):
            raise InputError(f"expected {self.q:,} demands, one per pair, but got shape {np.shape(demand)}")
        if not np.isfinite(values.sum()):
            at = int(np.isfinite(values).argmin())
            raise InputError(f"the demand of pair {at + 1} is {values[at]}; it must be a finite number")
        if len(self._repeats):
            values = values + np.bincount(self._originals, values[self._repeats], self.q)
        # To Numba a read-only array is another type, for which it would compile the kernels again.
        return values if values.flags.writeable else values.copy()

    def complete(self, output: Output) -> None:
        """Fill in repeated pairs and (s, s)."""
        if len(self._trivial):
            output.distances[self._trivial] = 0.0
        if len(self._repeats):
            for column in output:
                if len(column):
                    column[self._repeats] = column[self._originals]
