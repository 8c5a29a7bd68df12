"""The counts of DLU1, DLU2 and Carré's algorithm without paths, phase by phase."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from dlu.base.arrays import Array, distinct, inverse, offsets_of
from dlu.kernels.counter import PHASES
from dlu.model.request import Request
from dlu.structure.augmented import OneWay, TwoWay
from dlu.structure.fill import DOWN, UP
from dlu.structure.pattern import distinct_pairs, is_two_way
from dlu.structure.reachability import Reachability


class Census:
    """A request's open arcs and pairs, to be counted under any number of orders."""

    def __init__(self, request: Request) -> None:
        network = request.network
        self.pairs = request.pairs
        self.n = network.n
        self.tails = network.tails
        self.heads = network.heads
        self.offsets = network.offsets
        if request.graph.weights.max(initial=0) == np.inf:
            is_open = request.own_lengths().values < np.inf
            self.tails = self.tails[is_open]
            self.heads = self.heads[is_open]
            self.offsets = offsets_of(self.tails, self.n)
        self.two_way = is_two_way(self.offsets, self.heads)

    def counts(self, algorithm: str, order: Array, symmetric: bool = False) -> dict[str, int]:
        """What `solve(count=True)` reports, with 0 for the phases that the algorithm lacks.

        `order` is of the network's nodes. For a name that is not in `COUNTED`, only G_LU and the fill are counted.
        """
        ranked = _Ranked(self, order, symmetric=symmetric)
        later = _LATER_PHASES[algorithm](ranked) if algorithm in COUNTED else _Phases({}, infinite=0)
        phases = dict.fromkeys(PHASES, 0) | {"g_lu": _g_lu(ranked)} | later.comparisons
        comparisons = sum(phases.values())
        sizes = ranked.augmented.sizes
        augmented_arcs = int(sizes[UP].sum() + sizes[DOWN].sum())
        return {
            "comparisons": comparisons,
            **{f"comparisons_{phase}": count for phase, count in phases.items()},
            "fill_ins": augmented_arcs - len(self.tails),
            "comparisons_finite": comparisons - later.infinite,
        }


class _Ranked:
    """A census under one order, with every node numbered by its rank."""

    def __init__(self, census: Census, order: Array, *, symmetric: bool) -> None:
        self._census = census
        self._rank = inverse(order)
        self.n = census.n
        self.sources = self._rank[census.pairs.sources]
        self.targets = self._rank[census.pairs.targets]
        self.symmetric = symmetric
        self.mirror_images = 2 if symmetric else 1  # A symmetric run makes one comparison for (s, t) and (t, s).
        self.augmented: TwoWay | OneWay
        if census.two_way:
            self.augmented = TwoWay(census.offsets, census.heads, order)
        else:
            self.augmented = OneWay(self.n, *self.arcs)

    @cached_property
    def arcs(self) -> tuple[Array, Array]:
        """The tails and the heads of the open arcs."""
        return self._rank[self._census.tails], self._rank[self._census.heads]


class _Phases(NamedTuple):
    """The comparisons of each phase after G_LU, and how many of them all have an infinite operand."""

    comparisons: dict[str, int]
    infinite: int


def _exact_sum(values: Array) -> int:
    """Sum the upper and the lower 32 bits apart, since from three million nodes on a sum can pass 2^63."""
    upper = int((values >> 32).sum())
    lower = int((values & 0xFFFFFFFF).sum())
    return (upper << 32) + lower


def _g_lu(ranked: _Ranked) -> int:
    """G_LU at k compares each node of di(k) with each other node of uo(k)."""
    sizes = ranked.augmented.sizes
    return _exact_sum(sizes[UP] * sizes[DOWN] - ranked.augmented.in_both_lists) // ranked.mirror_images


def _sweeps(ranked: _Ranked, roots: Array, side: int) -> int:
    """A sweep compares along the arcs of each node that it reaches. The roots are distinct and ascending."""
    return _exact_sum(ranked.augmented.sizes[side] * ranked.augmented.sweeps_through(roots, side))


def _dlu1(ranked: _Ranked) -> _Phases:
    """DLU1 treats every node from the lowest source on as a source, and likewise for targets.

    Reverse_LU at k compares each lower source that reaches k with each other lower target that k reaches.
    """
    n = ranked.n
    lowest_source = int(ranked.sources.min(initial=n))
    lowest_target = int(ranked.targets.min(initial=n))
    lowest_higher_end = int(np.maximum(ranked.sources, ranked.targets).min(initial=n))
    if ranked.symmetric:
        lowest_source = lowest_target = min(lowest_source, lowest_target)
    nodes = np.arange(n)
    is_source = nodes >= lowest_source
    is_target = nodes >= lowest_target

    reachability = Reachability(n, *ranked.arcs)
    sources = reachability.count_reaching(is_source, only_lower=True)
    targets = reachability.count_reached(is_target, only_lower=True)
    both = reachability.count_in_component(is_source & is_target, only_lower=True)
    reverse_lu = sources * targets - both
    comparisons = {
        "acyclic_l": 0 if ranked.symmetric else _sweeps(ranked, nodes[lowest_target:], DOWN),
        "acyclic_u": _sweeps(ranked, nodes[lowest_source:], UP),
        "reverse_lu": _exact_sum(reverse_lu[lowest_higher_end + 1 :]) // ranked.mirror_images,
    }
    return _Phases(comparisons, infinite=0)


def _dlu2(ranked: _Ranked) -> _Phases:
    """Min_add tries every node above both ends of a pair. Its operands are finite if both sweeps reach that node."""
    n = ranked.n
    sources = ranked.sources
    targets = ranked.targets
    if ranked.symmetric:
        # An upward sweep serves its root as a source and as a target, and (s, t) is the same pair as (t, s).
        upward_roots, _ = distinct(np.concatenate([sources, targets]), n)
        acyclic_l = 0
        sources, targets = distinct_pairs(np.minimum(sources, targets), np.maximum(sources, targets))
    else:
        upward_roots, _ = distinct(sources, n)
        downward_roots, _ = distinct(targets, n)
        acyclic_l = _sweeps(ranked, downward_roots, DOWN)
    higher_ends = np.maximum(sources, targets)
    min_add = len(higher_ends) * (n - 1) - int(higher_ends.sum(dtype=np.int64))
    comparisons = {"acyclic_l": acyclic_l, "acyclic_u": _sweeps(ranked, upward_roots, UP), "min_add": min_add}
    return _Phases(comparisons, infinite=min_add - ranked.augmented.reached_from_both_ends(sources, targets))


def _carre(ranked: _Ranked) -> _Phases:
    """The backward pass for t compares along every upward arc that neither starts nor ends at t.

    The operands are finite if the arc's head reaches t.
    """
    augmented = ranked.augmented
    targets, _ = distinct(ranked.targets, ranked.n)
    upward_from = augmented.sizes[UP]
    upward_into = augmented.upward_into()
    from_targets = int(upward_from[targets].sum())
    into_targets = int(upward_into[targets].sum())
    backward = len(targets) * int(upward_from.sum()) - from_targets - into_targets

    reachability = Reachability(ranked.n, *ranked.arcs)
    is_target = np.isin(np.arange(ranked.n), targets)
    targets_reached = reachability.count_reached(is_target, only_lower=False)
    from_targets_and_back = augmented.upward_within_component(targets, reachability.component)
    finite = _exact_sum(upward_into * targets_reached) - into_targets - from_targets_and_back
    comparisons = {"acyclic_l": _sweeps(ranked, targets, DOWN), "reverse_lu": backward}
    return _Phases(comparisons, infinite=backward - finite)


_LATER_PHASES = {"dlu1": _dlu1, "dlu2": _dlu2, "carre": _carre}
COUNTED = tuple(_LATER_PHASES)
