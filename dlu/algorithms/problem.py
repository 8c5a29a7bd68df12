"""What an algorithm is given, and how it answers.

An algorithm is a function of a `Problem` and its options. It does the work that needs no lengths
and returns a `Solver`, which fills in a `Job` for each set of lengths.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from time import perf_counter
from typing import Annotated, Any

import numpy as np
from annotated_types import Interval

from dlu.errors import NotApplicableError
from dlu.kernels.jit import LOGGED, SLOTS, Array, Counter
from dlu.kernels.tracing import Arcs, Demand, Output
from dlu.network import Lengths, Network, inverse
from dlu.registry import Registry

PHASES = ("g_lu", "acyclic_l", "acyclic_u", "reverse_lu", "min_add")
DLU_COUNTS = ("comparisons", *(f"comparisons_{phase}" for phase in PHASES), "fill_ins")
SEARCH_COUNTS = ("comparisons", "scans")

# Traits: `group`; `ordering`, the default one (None if it uses none); `counts`, the names that it
# reports; `memory`, bytes as a function of (n, m, q); `needs`, the modules that it imports;
# `admit`, a check that refuses a hopeless network before time is spent on ordering it; `defers`, if it
# finds the `auto` order itself when it needs it; `amortizes`, if its option `rounds` is the number of solves;
# `ordered_if`, the option without which it uses no ordering; `loads`, if it finds them without being asked for paths.
ALGORITHMS = Registry("algorithm", given=1, ordering=None, counts=(), needs=(), loads=False, memory=None)


class CycleSuspected(Exception):
    """The solver's arithmetic met a cycle below zero; `dlu.kernels.cycles` has the last word."""


@dataclass(frozen=True)
class Problem:
    """A network, the distinct pairs asked of it, and an elimination order if one is used.

    `lengths` are the graph's own, and `negative` says if any is. They serve only to estimate work.
    """

    network: Network
    demand: Demand
    order: Array | None
    lengths: Callable[[], Lengths]
    negative: bool = False
    analysis: dict[str, Any] = field(default_factory=dict)

    def once(self, name: str, make: Callable[[], Any]) -> Any:
        """What depends on the network and the order alone, and so serves other pairs too."""
        if name not in self.analysis:
            self.analysis[name] = make()
        return self.analysis[name]

    @cached_property
    def rank(self) -> Array:
        return inverse(np.arange(self.network.n) if self.order is None else self.order)

    @cached_property
    def ranked(self) -> Demand:
        """The pairs, with nodes numbered by rank."""
        sources, targets, slots = self.demand
        return Demand(self.rank[sources], self.rank[targets], slots)

    @cached_property
    def corner(self) -> tuple[int, int, int]:
        """The chapter's i0, j0 and k0, from 0; all n if there is no pair."""
        sources, targets, _ = self.ranked
        i0, j0, k0 = (int(x.min(initial=self.network.n)) for x in (sources, targets, np.maximum(sources, targets)))
        return i0, j0, k0


@dataclass
class Job:
    """One solve: lengths in; distances, paths, counts and seconds per phase out.

    With `demand`, per slot, a solver either fills in `loads`, per arc, or asks for paths.
    """

    lengths: Lengths
    output: Output
    paths: bool
    counter: Counter
    counts: tuple[str, ...]
    arcs: Array = field(default_factory=lambda: np.empty(0, np.uint32))
    demand: Array | None = None
    loads: Array | None = None
    extras: dict[str, Any] = field(default_factory=dict)  # what else a plugin returned
    seconds: dict[str, float] = field(default_factory=dict)
    _clock: float = field(default_factory=perf_counter)

    @classmethod
    def blank(cls, lengths: Lengths, q: int, paths: bool, count: bool, counts: tuple[str, ...], log: int = 0) -> "Job":
        output = Output(np.empty(q), np.empty(0, np.int64), np.empty(0, np.int64))
        job = cls(lengths, output, False, np.zeros(SLOTS + LOGGED * log, np.int64) if count else None, counts)
        if paths:
            job.ask_for_paths()
        return job

    def ask_for_paths(self) -> None:
        if not self.paths:
            distances = self.output.distances
            self.paths, self.output = True, Output(distances, *np.zeros((2, len(distances)), np.int64))

    def lap(self, phase: str) -> None:
        """Charge the time since the last lap to a phase."""
        now = perf_counter()
        self.seconds[phase] = self.seconds.get(phase, 0.0) + now - self._clock
        self._clock = now

    def require_nonnegative(self, algorithm: str) -> None:
        if self.lengths.negative:
            raise NotApplicableError(f"{algorithm} cannot take negative lengths; use johnson or dlu-sparse")

    def require_whole(self, algorithm: str, highest: float) -> None:
        """Insist on integer lengths from 0 to `highest`."""
        self.require_nonnegative(algorithm)
        if not self.lengths.whole or self.lengths.highest > highest:
            raise NotApplicableError(f"{algorithm} needs integer lengths up to {highest:,.0f}; use dijkstra")


Solver = Callable[[Job], None]
Threads = Annotated[int, Interval(ge=1, le=1024)]


def arcs_of(network: Network, lengths: Lengths) -> Arcs:
    return Arcs(network.offsets, network.tails, network.heads, lengths.values)


def distinct(nodes: Array, n: int) -> tuple[Array, Array]:
    """The distinct nodes in ascending order, and each item's index among them. Linear time."""
    present = np.zeros(n, np.bool_)
    present[nodes] = True
    index = (np.cumsum(present) - 1).astype(np.uint32)
    return np.flatnonzero(present).astype(np.uint32), index[nodes]


def grouped(keys: Array, size: int) -> Array:
    """A stable order of the items by key, where keys are below `size`."""
    # NumPy sorts 16-bit keys by radix.
    return np.argsort(keys.astype(np.uint16) if size <= 2**16 else keys, kind="stable")
