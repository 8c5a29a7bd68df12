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
    """The arcs `first:last` of a node: their other ends, ascending, and their lengths.

    From `gapless` on the ends are consecutive: arc b's is b + `shift`.
    """

    nodes: Array
    lengths: Array
    first: int
    last: int
    gapless: int
    shift: int


class Step(NamedTuple):
    """Whose comparisons these are: the phase's, in row (`side` UP) or column (DOWN) `root` of x."""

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
def gapless_tail(nodes: Array, first: int, last: int) -> tuple[int, int]:
    """A run's `gapless` and `shift`."""
    if first == last:
        return last, 0
    gapless, shift = last - 1, signed(nodes[last - 1]) - (last - 1)
    if nodes[first] == first + shift:
        return first, shift
    while nodes[gapless - 1] == gapless - 1 + shift:
        gapless -= 1
    return gapless, shift


@inline
def _vectors_from(run: Run, counter: Counter) -> int:
    if has_log(counter):
        return run.last
    start = max(run.first, run.gapless)
    return start if COMPILING and run.last - start >= _LANES else run.last


@inline
def relax(step: Step, cells: Array, k: int, via: float, run: Run, succ: Array | None, counter: Counter) -> None:
    """Compare the root's cell of each node in k's run with the way through k, which is `via` from the root."""
    tally(counter, step.phase, run.last - run.first)
    start = _vectors_from(run, counter) if succ is None else run.last
    for b in range(unsigned(run.first), unsigned(start)):
        v, through_k = run.nodes[b], via + run.lengths[b]
        before, (s, t) = cells[v], (step.root, signed(v)) if step.side == UP else (signed(v), step.root)
        if succ is None:
            cells[v] = min(before, through_k)
        elif before > through_k:
            cells[v] = through_k
            reroute(succ, s, k, t, step.symmetric)
        log_comparison(counter, step.phase, s, k, t, before, cells[v])
    if start < run.last:
        lengths, shift, lanes = run.lengths, run.shift, splat(via, _LANES)
        # The first vector overlaps the second, which does a minimum no harm.
        head = least(load(cells, start + shift, _LANES), lanes + load(lengths, start, _LANES))
        for b in range(start + ((run.last - start) & (_LANES - 1)), run.last, _LANES):
            store(cells, b + shift, least(load(cells, b + shift, _LANES), lanes + load(lengths, b, _LANES)))
        store(cells, start + shift, head)


@inline
def best_through(step: Step, t: int, best: float, run: Run, column: Array, counter: Counter) -> float:
    """The least of `best` and x[root,k] + x[k,t], over the nodes k of the root's run, given column t."""
    start = _vectors_from(run, counter)
    if start < run.last:
        best = min(best, least_sum(run.lengths, start, column, start + run.shift, run.last - start))
    for b in range(start - 1, run.first - 1, -1):
        k, before = run.nodes[unsigned(b)], best
        best = min(best, run.lengths[unsigned(b)] + column[k])
        log_comparison(counter, step.phase, step.root, signed(k), t, before, best)
    return best


@inline
def highest_through(run: Run, column: Array, length: float) -> int:
    """The highest node of the run that gives the length which `best_through` found."""
    b = run.last - 1
    while run.lengths[b] + column[run.nodes[b]] != length:
        b -= 1
    return signed(run.nodes[b])
