"""The counts of DLU1, DLU2 and Carré's algorithm without paths, phase by phase and rank by rank.

A comparison of x[s, t] with the way through k belongs to the rank k.
"""

from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from dlu.base.arrays import Array, distinct, inverse, offsets_of, present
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
        per_rank, infinite = _phases(algorithm, ranked)
        phases = {f"comparisons_{phase}": _exact_sum(per_rank[phase]) if phase in per_rank else 0 for phase in PHASES}
        comparisons = sum(phases.values())
        sizes = ranked.augmented.sizes
        augmented_arcs = int(sizes[UP].sum() + sizes[DOWN].sum())
        return {
            "comparisons": comparisons,
            **phases,
            "fill_ins": augmented_arcs - len(self.tails),
            "comparisons_finite": comparisons - infinite,
        }

    def steps(self, algorithm: str, order: Array, symmetric: bool = False) -> dict[str, Array]:
        """Per rank, its parent in the elimination tree, its degrees when it is eliminated, and its part of `counts`."""
        ranked = _Ranked(self, order, symmetric=symmetric)
        per_rank = _phases(algorithm, ranked).comparisons
        augmented = ranked.augmented
        return {
            "parent": augmented.parents,
            "in_degree": augmented.sizes[DOWN].copy(),  # it may be the same array as the next
            "out_degree": augmented.sizes[UP],
            "fill_ins": augmented.fill_ins(),
            "comparisons": reduce(np.add, per_rank.values()),
            **{f"comparisons_{phase}": per_rank.get(phase, np.zeros(self.n, np.int64)) for phase in PHASES},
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
    """The comparisons of some phases per rank, and how many of them all have an infinite operand."""

    comparisons: dict[str, Array]
    infinite: int


def _phases(algorithm: str, ranked: _Ranked) -> _Phases:
    later = _LATER_PHASES[algorithm](ranked) if algorithm in COUNTED else _Phases({}, infinite=0)
    return later._replace(comparisons={"g_lu": _g_lu(ranked), **later.comparisons})


def _exact_sum(values: Array) -> int:
    """Sum the upper and the lower 32 bits apart, since from three million nodes on a sum can pass 2^63."""
    upper = int((values >> 32).sum())
    lower = int((values & 0xFFFFFFFF).sum())
    return (upper << 32) + lower


def _g_lu(ranked: _Ranked) -> Array:
    """G_LU at k compares each node of di(k) with each other node of uo(k)."""
    sizes = ranked.augmented.sizes
    return (sizes[UP] * sizes[DOWN] - ranked.augmented.in_both_lists) // ranked.mirror_images


def _sweeps(ranked: _Ranked, roots: Array, side: int) -> Array:
    """A sweep compares along the arcs of each node that it reaches. The roots are distinct and ascending."""
    return ranked.augmented.sizes[side] * ranked.augmented.sweeps_through(roots, side)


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
    reverse_lu = (sources * targets - both) // ranked.mirror_images
    reverse_lu[: lowest_higher_end + 1] = 0
    comparisons = {"acyclic_u": _sweeps(ranked, nodes[lowest_source:], UP), "reverse_lu": reverse_lu}
    if not ranked.symmetric:
        comparisons["acyclic_l"] = _sweeps(ranked, nodes[lowest_target:], DOWN)
    return _Phases(comparisons, infinite=0)


def _dlu2(ranked: _Ranked) -> _Phases:
    """Min_add tries every node above both ends of a pair. Its operands are finite if both sweeps reach that node."""
    n = ranked.n
    sources = ranked.sources
    targets = ranked.targets
    comparisons = {}
    if ranked.symmetric:
        # An upward sweep serves its root as a source and as a target, and (s, t) is the same pair as (t, s).
        upward_roots, _ = distinct(np.concatenate([sources, targets]), n)
        sources, targets = distinct_pairs(np.minimum(sources, targets), np.maximum(sources, targets))
    else:
        upward_roots, _ = distinct(sources, n)
        downward_roots, _ = distinct(targets, n)
        comparisons["acyclic_l"] = _sweeps(ranked, downward_roots, DOWN)
    comparisons["acyclic_u"] = _sweeps(ranked, upward_roots, UP)
    ending_here = np.bincount(np.maximum(sources, targets), minlength=n)  # the pairs, by their higher end
    comparisons["min_add"] = np.cumsum(ending_here) - ending_here
    finite = ranked.augmented.reached_from_both_ends(sources, targets)
    return _Phases(comparisons, infinite=_exact_sum(comparisons["min_add"]) - finite)


def _carre(ranked: _Ranked) -> _Phases:
    """The backward pass for t compares along every upward arc that neither starts nor ends at t.

    The operands are finite if the arc's head reaches t.
    """
    augmented = ranked.augmented
    targets, _ = distinct(ranked.targets, ranked.n)
    is_target = present(targets, ranked.n)
    upward_into = augmented.upward_into(np.ones(ranked.n, np.bool_))
    backward = upward_into * (len(targets) - is_target) - augmented.upward_into(is_target)

    reachability = Reachability(ranked.n, *ranked.arcs)
    other_targets_reached = reachability.count_reached(is_target, only_lower=False) - is_target
    from_targets_and_back = augmented.upward_within_component(targets, reachability.component)
    finite = _exact_sum(upward_into * other_targets_reached) - from_targets_and_back
    comparisons = {"acyclic_l": _sweeps(ranked, targets, DOWN), "reverse_lu": backward}
    return _Phases(comparisons, infinite=_exact_sum(backward) - finite)


_LATER_PHASES = {"dlu1": _dlu1, "dlu2": _dlu2, "carre": _carre}
COUNTED = tuple(_LATER_PHASES)
