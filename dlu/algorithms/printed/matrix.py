"""The distance matrix x and its successors.

Nodes are numbered by rank, from 0. All the lengths of a solve lie in one array of `cells`. Beside it, `succ[i]` is the
first *arc* of a walk no longer than `cells[i]`. Without paths `succ` is None, and kernels are compiled without it.
"""

from typing import Any, NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.kernels.counter import Counter
from dlu.kernels.jit import inline, signed, unsigned, view
from dlu.kernels.paths import look_up
from dlu.kernels.unchecked import either, part
from dlu.structure.fill import DOWN, UP

_CELLS_PER_CACHE_LINE = 8


class Matrix(NamedTuple):
    """x[s, t] is cell t of row s if s - t <= `split`, and otherwise cell s of column t.

    Row k begins at `start[2k + UP]` and column k at `start[2k + DOWN]`. DLU splits at the diagonal, so
    that all its sweeps run along memory.

    In a symmetric matrix row k is column k, and a cell has two successors. The one for the way down lies `way_down`
    places after the one for the way up. In any other matrix that is 0.
    """

    cells: Array
    start: Array
    split: int
    way_down: int
    rank: Array  # per node of the network


def padded(size: Any) -> Any:
    """Room for a row or a column: an odd number of cache lines, or a walk across them would stay in one cache set."""
    cache_lines = (size + _CELLS_PER_CACHE_LINE - 1) // _CELLS_PER_CACHE_LINE
    return _CELLS_PER_CACHE_LINE * (cache_lines | 1)


def triangles(n: int, symmetric: bool, first: int) -> tuple[Array, int]:
    """The `start` of the rows above the diagonal and the columns below it, from cell `first` on; and their end."""
    sizes = np.tile(padded(n - np.arange(n)), 1 if symmetric else 2)
    # A line is indexed by node, and ends with node n - 1 where its room ends. Its start may lie in an earlier line.
    starts = first + np.cumsum(sizes) - n
    rows, columns = starts[:n], starts[len(starts) - n :]
    return np.column_stack([rows, columns]).ravel(), first + int(sizes.sum())


def whole_lines(n: int, nodes: Array, side: int, first: int) -> tuple[Array, int]:
    """Likewise for whole rows (UP) or whole columns (DOWN), of these nodes only."""
    start = np.zeros(2 * n, np.int64)
    start[2 * nodes.astype(np.int64) + side] = first + padded(n) * np.arange(1, len(nodes) + 1) - n
    return start, first + padded(n) * len(nodes)


@view
def line(x: Matrix, k: int, side: int) -> Array:
    """Row k or column k, indexed by the other node. Only the cells that `split` gives it are its own."""
    return part(x.cells, x.start[unsigned(2 * k + side)], len(x.rank))


@inline
def is_symmetric(x: Matrix) -> bool:
    return x.way_down > 0


@inline
def cell(x: Matrix, s: int, t: int) -> int:
    """The index of x[s, t] in `cells`."""
    s, t = signed(s), signed(t)
    in_row = s - t <= x.split
    return unsigned(x.start[unsigned(either(in_row, 2 * s + UP, 2 * t + DOWN))] + either(in_row, t, s))


@inline
def successor_cell(x: Matrix, s: int, t: int) -> int:
    """The index of succ[s, t]."""
    return cell(x, s, t) + unsigned(x.way_down * (s > t))


@inline
def load_arcs(x: Matrix, succ: Array | None, tails: Array, heads: Array, lengths: Array) -> None:
    for arc in range(len(lengths)):
        s, t = x.rank[tails[arc]], x.rank[heads[arc]]
        x.cells[cell(x, s, t)] = lengths[arc]
        if succ is not None:
            succ[successor_cell(x, s, t)] = arc


@look_up.of(Matrix)
def _look_up(x: Matrix, succ: Array, s: int, t: int, counter: Counter) -> tuple[Any, Any]:
    """The columns of the targets must be final."""
    s, t = x.rank[unsigned(s)], x.rank[unsigned(t)]
    return x.cells[cell(x, s, t)], succ[successor_cell(x, s, t)]
