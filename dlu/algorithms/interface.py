"""What an algorithm is given, and how it answers.

An algorithm is a function of a `Problem` and its options. It does the work that needs no lengths
and returns a `Solver`, which fills in a `Job` for each set of lengths.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from time import perf_counter
from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import Interval

from dlu.base.arrays import Array, count_distinct, inverse
from dlu.base.errors import NotApplicableError
from dlu.kernels.arcs import DistinctPairs, Output
from dlu.kernels.counter import Counter
from dlu.kernels.grouping import group_by, pick
from dlu.model.network import Lengths, Network
from dlu.structure.pattern import undirected
from dlu.structure.tree import Tree, elimination_tree

Wanted = Literal["distances", "paths", "loads"]

_NO_ARCS, _NO_PATHS = np.empty(0, np.uint32), np.empty(0, np.int64)


class CycleSuspected(Exception):
    """The solver's arithmetic met a cycle below zero; `dlu.kernels.cycles` has the last word."""


class GaveUp(Exception):
    """A search that was given a limit on its scans has reached it."""


@dataclass(frozen=True)
class Problem:
    """A network, the distinct pairs asked of it, and an elimination order if one is used.

    `lengths` are the graph's own, and `negative` says if any is. They serve only to estimate work.
    Set-up builds all that the `expected` answer needs. What another needs may be left to the first solve that wants it.
    """

    network: Network
    pairs: DistinctPairs  # by node of the network
    order: Array | None  # the network's nodes, first eliminated first
    lengths: Callable[[], Lengths]
    negative: bool = False
    analysis: dict[str, Any] = field(default_factory=dict)
    expected: Wanted = "distances"

    def once(self, name: str, make: Callable[[], Any]) -> Any:
        """What depends on the network and the order alone, and so serves other pairs too."""
        if name not in self.analysis:
            self.analysis[name] = make()
        return self.analysis[name]

    @cached_property
    def rank(self) -> Array:
        return inverse(np.arange(self.network.n) if self.order is None else self.order)

    @property
    def tree(self) -> Tree:
        """The elimination tree of the order."""
        return self.once("tree", lambda: elimination_tree(undirected(self.network), inverse(self.rank)))

    @cached_property
    def ranked(self) -> DistinctPairs:
        """The pairs, with nodes numbered by rank."""
        sources, targets, slots = self.pairs
        return DistinctPairs(self.rank[sources], self.rank[targets], slots)

    @cached_property
    def distinct_ends(self) -> tuple[int, int]:
        """How many sources the pairs have, and how many targets."""
        sources, targets, _ = self.pairs
        return count_distinct(sources, self.network.n), count_distinct(targets, self.network.n)

    @cached_property
    def by_target(self) -> DistinctPairs:
        """The pairs in the order that is quickest to trace, since the paths to one target read one column."""
        order = group_by(self.pairs.targets, self.network.n).items
        return DistinctPairs(*(pick(column, order) for column in self.pairs))

    @cached_property
    def corner(self) -> tuple[int, int, int]:
        """The chapter's i0, j0 and k0, from 0; all n if there is no pair."""
        sources, targets, _ = self.ranked
        i0, j0, k0 = (int(x.min(initial=self.network.n)) for x in (sources, targets, np.maximum(sources, targets)))
        return i0, j0, k0


@dataclass(slots=True)
class Job:
    """One solve: lengths in; distances, paths, loads, counts and seconds per phase out."""

    lengths: Lengths
    output: Output
    counter: Counter
    counts: tuple[str, ...] = ()  # those of the counter's that the solver reports
    chosen: str | None = None  # the algorithm that `auto` gave it to
    paths: bool = False
    arcs: Array = field(default_factory=lambda: _NO_ARCS)  # of all the paths, end to end
    demand: Array | None = None  # per slot. The solver then fills in `loads`, or else gives paths
    loads: Array | None = None  # per arc
    extras: dict[str, Any] = field(default_factory=dict)  # what else a plugin returned
    seconds: dict[str, float] = field(default_factory=dict)
    own_seconds: float | None = None  # the time of the solve, from a plugin that keeps its own clock
    _clock: float = field(default_factory=perf_counter)

    @classmethod
    def blank(cls, lengths: Lengths, q: int, counter: Counter = None) -> "Job":
        """A job for the distances of q pairs."""
        return cls(lengths, Output(np.empty(q), _NO_PATHS, _NO_PATHS), counter)

    def ask_for_paths(self) -> None:
        if not self.paths:
            distances = self.output.distances
            self.output = Output(distances, np.zeros(len(distances), np.int64), np.zeros(len(distances), np.int64))
            self.paths = True

    def lap(self, phase: str) -> None:
        """Charge the time since the last lap to a phase."""
        now = perf_counter()
        self.seconds[phase] = self.seconds.get(phase, 0.0) + now - self._clock
        self._clock = now

    def require_nonnegative(self, algorithm: str) -> None:
        if self.lengths.negative:
            raise NotApplicableError(
                f"{algorithm} cannot take negative lengths; use johnson or dlu-sparse, or reweight: true"
            )

    def require_whole(self, algorithm: str, highest: float) -> None:
        """Insist on integer lengths from 0 to `highest`."""
        self.require_nonnegative(algorithm)
        if not self.lengths.whole or self.lengths.highest > highest:
            raise NotApplicableError(f"{algorithm} needs integer lengths up to {highest:,.0f}; use dijkstra")


Solver = Callable[[Job], None]
Threads = Annotated[int, Interval(ge=1, le=1024)]
