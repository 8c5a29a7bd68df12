"""The triple comparison x[s,t] > x[s,k] + x[k,t], many at a time. Every printed algorithm is made of these.

Where the nodes of a run are consecutive and no successor is kept, the same tests are made in vectors.
"""

from typing import NamedTuple

from dlu.base.arrays import Array
from dlu.kernels.counter import Counter, has_log, log_comparison, tally
from dlu.kernels.jit import COMPILING, inline, signed, unsigned
from dlu.kernels.min_plus import least_sum
from dlu.kernels.vectors import least, load, splat, store
from dlu.structure.fill import UP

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
    symmetric: bool


@inline
def reroute(succ: Array | None, s: int, k: int, t: int, both_ways: bool) -> None:
    """The way from s to t now leads through k."""
    if succ is not None:
        succ[s, t] = succ[s, k]
        if both_ways:
            succ[t, s] = succ[t, k]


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
def relax(step: Step, cells: Array, k: int, via: float, run: Run, succ: Array | None, counter: Counter) -> None:
    """Compare the root's cell of each node in k's run with the way through k, which is `via` from the root."""
    tally(counter, step.phase, run.stop - run.first)
    start = _vectors_from(run, counter) if succ is None else run.stop
    for b in range(unsigned(run.first), unsigned(start)):
        v = run.nodes[b]
        through_k = via + run.lengths[b]
        before = cells[v]
        s, t = (step.root, signed(v)) if step.side == UP else (signed(v), step.root)
        if succ is None:
            cells[v] = min(before, through_k)
        elif before > through_k:
            cells[v] = through_k
            reroute(succ, s, k, t, step.symmetric)
        log_comparison(counter, step.phase, s, k, t, before, cells[v])
    if start < run.stop:
        lengths, shift = run.lengths, run.shift
        vias = splat(via, _LANES)
        # The first vector takes the odd arcs. It overlaps the second, which does a minimum no harm.
        head = least(load(cells, start + shift, _LANES), vias + load(lengths, start, _LANES))
        odd_arcs = (run.stop - start) & (_LANES - 1)
        for b in range(start + odd_arcs, run.stop, _LANES):
            store(cells, b + shift, least(load(cells, b + shift, _LANES), vias + load(lengths, b, _LANES)))
        store(cells, start + shift, head)


@inline
def best_through(step: Step, t: int, best: float, run: Run, column: Array, counter: Counter) -> float:
    """The least of `best` and x[root,k] + x[k,t], over the nodes k of the root's run, given column t."""
    start = _vectors_from(run, counter)
    if start < run.stop:
        best = min(best, least_sum(run.lengths, start, column, start + run.shift, run.stop - start))
    for b in range(start - 1, run.first - 1, -1):
        k = run.nodes[unsigned(b)]
        before = best
        best = min(best, run.lengths[unsigned(b)] + column[k])
        log_comparison(counter, step.phase, step.root, signed(k), t, before, best)
    return best


@inline
def highest_through(run: Run, column: Array, length: float) -> int:
    """The highest node of the run that gives the length which `best_through` found."""
    b = run.stop - 1
    while run.lengths[b] + column[run.nodes[b]] != length:
        b -= 1
    return signed(run.nodes[b])
