"""The sizes of a problem, and the dimension of its network, from a few microseconds of breadth-first search."""

import math
from typing import NamedTuple

import numpy as np

from dlu.algorithms.interface import Problem
from dlu.base.arrays import Array
from dlu.kernels.jit import loop, signed

_BALL = 256  # the nodes that a search may reach
_MOST_STARTS = 4
_SAMPLED_DEGREES = 64
_HUB_DEGREE = 8  # times the mean
_MOST_FLAT_GROWTH = 4.0  # of a ball over its last two whole levels and the rest


class Shape(NamedTuple):
    """In a network of `dimension` d, about h^d nodes lie within h arcs of a node."""

    n: int
    m: int
    q: int
    roots: int  # the distinct ends of the side that has fewer
    backward: bool  # whether those are the targets
    dimension: float
    is_flat: bool  # like a road network, with short frontiers and small separators; else it is tangled
    has_hubs: bool  # tangled, but round a few nodes of high degree
    unevenness: float  # the share of the nodes whose degree differs from that of the one before
    tracing: bool

    @property
    def seems_separable(self) -> bool:
        """Whether few nodes may cut it apart. Then the fill is small, and a node's label is seldom corrected."""
        return self.is_flat or self.has_hubs

    @property
    def path_arcs(self) -> float:
        """The arcs of all the paths, if they are traced."""
        return self.q * self.n ** (1 / self.dimension) if self.tracing else 0.0


def shape_of(problem: Problem, *, tracing: bool) -> Shape:
    network = problem.network
    sources = problem.pairs.sources
    source_count, target_count = problem.distinct_ends
    most = min(_BALL, network.n // 2 + 1)
    seen = np.zeros(network.n, np.uint8)
    reached, levels, core = _largest_ball(network.offsets, network.heads, sources, seen, np.empty(most, np.uint32))
    is_flat = reached <= _MOST_FLAT_GROWTH * core
    return Shape(
        n=network.n,
        m=network.m,
        q=len(sources),
        roots=min(source_count, target_count),
        backward=target_count < source_count,
        dimension=max(math.log(reached + 1) / math.log(levels + 1), 1.0),
        is_flat=is_flat,
        has_hubs=not is_flat and _highest_degree(network.offsets) > _HUB_DEGREE * network.m / network.n,
        unevenness=_unevenness(network.offsets),
        tracing=tracing,
    )


@loop
def _highest_degree(offsets: Array) -> int:
    highest = 0
    for v in range(len(offsets) - 1):
        highest = max(highest, signed(offsets[v + 1] - offsets[v]))
    return highest


@loop
def _unevenness(offsets: Array) -> float:
    changes = 0
    for i in range(_SAMPLED_DEGREES):
        v = i * (len(offsets) - 2) // _SAMPLED_DEGREES + 1
        changes += offsets[v + 1] - offsets[v] != offsets[v] - offsets[v - 1]
    return changes / _SAMPLED_DEGREES


@loop
def _largest_ball(offsets: Array, heads: Array, sources: Array, seen: Array, queue: Array) -> tuple[int, int, int]:
    """The nodes and the levels of a search that fills the queue, or else of the largest from a few sources.

    The third number is how many nodes it had two whole levels before its end.
    """
    largest = 1, 1, 1
    for start in range(1, _MOST_STARTS + 1):
        queue[0] = sources[(start - 1) * len(sources) // _MOST_STARTS]
        seen[queue[0]] = start
        scanned, size, level_end, levels = 0, 1, 1, 1
        core, last_level_end = 1, 1
        while scanned < size:
            if scanned == level_end:
                core, last_level_end, level_end = last_level_end, level_end, size
                levels += 1
            u = queue[scanned]
            scanned += 1
            for arc in range(offsets[u], offsets[u + 1]):
                if seen[heads[arc]] != start:
                    if size == len(queue):
                        return size, levels, core
                    seen[heads[arc]] = start
                    queue[size] = heads[arc]
                    size += 1
        if size > largest[0]:
            largest = size, levels, core
    return largest
