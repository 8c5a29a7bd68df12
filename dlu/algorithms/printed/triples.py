"""The triple comparison x[s,t] > x[s,k] + x[k,t], many at a time. Every printed algorithm is made of these.

Where the nodes of a run are consecutive, the same tests are made in vectors. No test takes a branch, with
successors or without, since its outcome cannot be foreseen.
"""

from typing import Any, NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.kernels.counter import Counter, has_log, log_comparison, tally
from dlu.kernels.jit import COMPILING, NONE, inline, signed, unsigned
from dlu.kernels.min_plus import least_sum
from dlu.kernels.unchecked import either
from dlu.kernels.vectors import highest_lane, if_less, lanes_unequal, least, least_lane, load, splat, store, zeroed
from dlu.structure.fill import DOWN, UP

_LANES = 8


class Run(NamedTuple):
    """The arcs `first:stop` of one node: their other ends, ascending, and their lengths.

    From arc `consecutive_from` on, the ends have no gaps: that of arc b is b + `shift`.
    """

    nodes: Array
    lengths: Array
    first: int
    stop: int
    consecutive_from: int
    shift: int


class Step(NamedTuple):
    """Where comparisons belong: to a phase, and to row (`side` UP) or column (DOWN) `root` of x."""

    phase: int
    root: int
    side: int
    start: int  # of that row or column in the cells
    way_down: int  # see `Matrix`


class Via(NamedTuple):
    """The way between a root and node k."""

    k: int
    length: float
    successor: int  # its first arc, if it leads to k and paths are wanted


@inline
def successor_at(succ: Array | None, cell: int) -> int:
    if succ is None:
        return NONE
    return succ[unsigned(cell)]


@inline
def consecutive_tail(nodes: Array, first: int, stop: int) -> tuple[int, int]:
    """The `consecutive_from` and `shift` of a run."""
    if first == stop:
        return stop, 0
    start = stop - 1
    shift = signed(nodes[start]) - start
    if nodes[first] == first + shift:
        return first, shift
    while nodes[start - 1] == start - 1 + shift:
        start -= 1
    return start, shift


@inline
def _vectors_from(run: Run, counter: Counter) -> int:
    """The arc from which the run is worth taking in vectors; its end, if none is or each test is logged."""
    if has_log(counter):
        return run.stop
    start = max(run.first, run.consecutive_from)
    return start if COMPILING and run.stop - start >= _LANES else run.stop


@inline
def relax(step: Step, cells: Array, via: Via, run: Run, succ: Array | None, counter: Counter) -> None:
    """Compare the root's cell of each node in k's run with the way through k.

    Where that is shorter, succ[s,t] becomes succ[s,k]. In a row that is the successor of `via`. In a column it is
    that of the run's own arc, which must then lead into k. A symmetric row is a column too.
    """
    tally(counter, step.phase, run.stop - run.first)
    start = _vectors_from(run, counter)
    for b in range(unsigned(run.first), unsigned(start)):
        v = run.nodes[b]
        at = unsigned(step.start + v)
        through_k = via.length + run.lengths[b]
        before = cells[at]
        cells[at] = min(before, through_k)
        if succ is not None:
            if step.side == UP:
                succ[at] = either(through_k < before, via.successor, succ[at])
            if step.side == DOWN or step.way_down:
                down = at + unsigned(step.way_down)
                succ[down] = either(through_k < before, succ[b], succ[down])
        s, t = (step.root, signed(v)) if step.side == UP else (signed(v), step.root)
        log_comparison(counter, step.phase, s, via.k, t, before, cells[at])
    if start < run.stop:
        # One vector takes the odd arcs. It overlaps the next, where it repeats the same tests.
        head = load(cells, step.start + run.shift + start, _LANES)
        odd_arcs = (run.stop - start) & (_LANES - 1)
        for b in range(start + odd_arcs, run.stop, _LANES):
            _relax_vector(step, cells, via, run, b, load(cells, step.start + run.shift + b, _LANES), succ)
        _relax_vector(step, cells, via, run, start, head, succ)


@inline
def _relax_vector(step: Step, cells: Array, via: Via, run: Run, b: int, before: Any, succ: Array | None) -> None:
    """The same for the arcs from b on, whose cells hold `before`."""
    at = step.start + run.shift + b
    through_k = splat(via.length, _LANES) + load(run.lengths, b, _LANES)
    store(cells, at, least(before, through_k))
    if succ is not None:
        if step.side == UP:
            store(succ, at, if_less(through_k, before, splat(via.successor, _LANES), load(succ, at, _LANES)))
        if step.side == DOWN or step.way_down:
            at += step.way_down
            store(succ, at, if_less(through_k, before, load(succ, b, _LANES), load(succ, at, _LANES)))


@inline
def best_through(
    phase: int, s: int, t: int, best: float, run: Run, column: Array, succ: Array | None, counter: Counter
) -> tuple[float, int]:
    """The least of `best` and x[s,k] + x[k,t], over the nodes k of a run of s from the top down, given column t.

    If there are successors, it also returns the first arc of the run to have given that length, or -1 if none did.
    """
    chosen = -1
    start = _vectors_from(run, counter)
    if start < run.stop:
        through_k, b = _best_vector(run, start, column, succ)
        chosen = either(through_k < best, b, chosen)
        best = min(best, through_k)
    for b in range(start - 1, run.first - 1, -1):
        k = run.nodes[unsigned(b)]
        before, through_k = best, run.lengths[unsigned(b)] + column[k]
        chosen = either(through_k < best, b, chosen)
        best = min(best, through_k)
        log_comparison(counter, phase, s, signed(k), t, before, best)
    return best, chosen


@inline
def _best_vector(run: Run, start: int, column: Array, succ: Array | None) -> tuple[float, int]:
    """The same for the arcs from `start` on. Each lane keeps its least sum, and the highest node that gave it."""
    if succ is None:
        return least_sum(run.lengths, start, column, start + run.shift, run.stop - start), start
    sums, nodes = splat(np.inf, _LANES), splat(NONE, _LANES)
    for stop in range(run.stop, start, -_LANES):
        b = max(stop - _LANES, start)
        through_k = load(run.lengths, b, _LANES) + load(column, b + run.shift, _LANES)
        nodes = if_less(through_k, sums, load(run.nodes, b, _LANES), nodes)
        sums = least(sums, through_k)
    best = least_lane(sums)
    return best, highest_lane(zeroed(nodes, lanes_unequal(sums, splat(best, _LANES)))) - run.shift
