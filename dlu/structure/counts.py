"""The counts of DLU1, DLU2 and Carré's algorithm without paths, phase by phase."""

from functools import cached_property

import numpy as np

from dlu.base.arrays import Array, distinct, inverse, offsets_of
from dlu.kernels.counter import PHASES
from dlu.model.request import Request
from dlu.structure.augmented import OneWay, TwoWay
from dlu.structure.fill import DOWN, UP
from dlu.structure.pattern import is_two_way
from dlu.structure.reachability import Reachability

COUNTED = ("dlu1", "dlu2", "carre")


def _total(values: Array) -> int:
    """Exact, though from three million nodes on a sum can pass 2^63."""
    return (int((values >> 32).sum()) << 32) + int((values & 0xFFFFFFFF).sum())


class Census:
    """A request's open arcs and pairs, to be counted under any number of orders."""

    def __init__(self, request: Request) -> None:
        network, self.pairs = request.network, request.pairs
        self.n, self.tails, self.heads, self.offsets = network.n, network.tails, network.heads, network.offsets
        if request.graph.weights.max(initial=0) == np.inf:
            is_open = request.own_lengths().values < np.inf
            self.tails, self.heads = self.tails[is_open], self.heads[is_open]
            self.offsets = offsets_of(self.tails, self.n)
        self.two_way = is_two_way(self.offsets, self.heads)

    def counts(self, algorithm: str, order: Array, symmetric: bool = False) -> dict[str, int]:
        """What `solve(count=True)` reports, and perhaps more. `order` is of the network's nodes."""
        ordered = _Ordered(self, order, symmetric)
        phases, infinite = getattr(ordered, algorithm)() if algorithm in COUNTED else ({}, 0)
        (out, into), shared = ordered.structure.sizes, ordered.structure.shared
        phases = dict.fromkeys(PHASES, 0) | phases | {"g_lu": _total(out * into - shared) >> symmetric}
        counts = {"comparisons": sum(phases.values()), **{f"comparisons_{name}": x for name, x in phases.items()}}
        counts["fill_ins"] = int(out.sum() + into.sum()) - len(self.tails)
        return counts | {"comparisons_finite": counts["comparisons"] - infinite}


class _Ordered:
    """Each algorithm gives its phases after G_LU, and how many of their comparisons have an infinite operand."""

    def __init__(self, census: Census, order: Array, symmetric: bool) -> None:
        self.census, self.n, self.symmetric, self.rank = census, census.n, symmetric, inverse(order)
        self.sources, self.targets = (self.rank[ends] for ends in census.pairs[:2])
        self.structure = TwoWay(census.offsets, census.heads, order) if census.two_way else OneWay(self.n, *self.arcs)

    @cached_property
    def arcs(self) -> tuple[Array, Array]:
        return self.rank[self.census.tails], self.rank[self.census.heads]

    def _sweeps(self, roots: Array, side: int) -> int:
        """A sweep compares along the arcs of each node that it reaches."""
        return _total(self.structure.sizes[side] * self.structure.sweeps_through(roots, side))

    def dlu1(self) -> tuple[dict[str, int], int]:
        """Reverse_LU at k compares each source that reaches k with each other target that k reaches."""
        ends, rank = (self.sources, self.targets, np.maximum(self.sources, self.targets)), np.arange(self.n)
        i0, j0, k0 = (int(each.min(initial=self.n)) for each in ends)
        i0, j0 = (min(i0, j0),) * 2 if self.symmetric else (i0, j0)
        graph = Reachability(self.n, *self.arcs)
        pairs = graph.reaching(rank >= i0, True, backward=False) * graph.reaching(rank >= j0, True, backward=True)
        pairs -= graph.within(rank >= max(i0, j0), True)
        return {
            "acyclic_l": 0 if self.symmetric else self._sweeps(rank[j0:], DOWN),
            "acyclic_u": self._sweeps(rank[i0:], UP),
            "reverse_lu": _total(pairs[k0 + 1 :]) >> self.symmetric,
        }, 0

    def dlu2(self) -> tuple[dict[str, int], int]:
        """Min_add tries every node above both ends."""
        sources, targets = self.sources, self.targets
        up, down = sources, targets
        if self.symmetric:
            up, down = np.concatenate([sources, targets]), targets[:0]
            cells = np.unique(np.minimum(sources, targets).astype(np.int64) << 32 | np.maximum(sources, targets))
            sources, targets = np.divmod(cells, 1 << 32)
        tried = len(sources) * (self.n - 1) - int(np.maximum(sources, targets).sum(dtype=np.int64))
        phases = {"acyclic_l": self._sweeps(distinct(down, self.n)[0], DOWN), "min_add": tried}
        phases["acyclic_u"] = self._sweeps(distinct(up, self.n)[0], UP)
        return phases, tried - self.structure.meetings(sources, targets)

    def carre(self) -> tuple[dict[str, int], int]:
        """The backward pass for t compares along every upward arc that neither starts nor ends at t."""
        targets, structure = distinct(self.targets, self.n)[0], self.structure
        out, into, graph = structure.sizes[UP], structure.upward_into, Reachability(self.n, *self.arcs)
        at_targets = int(into[targets].sum())
        backward = len(targets) * int(out.sum()) - int(out[targets].sum()) - at_targets
        reached = graph.reaching(np.isin(np.arange(self.n), targets), False, backward=True)
        finite = _total(into * reached) - at_targets - structure.on_cycles(targets, graph.component)
        return {"acyclic_l": self._sweeps(targets, DOWN), "reverse_lu": backward}, backward - int(finite)
