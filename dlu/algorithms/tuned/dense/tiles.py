"""Blocked Gaussian elimination over (min, +).

A *block* is B nodes of consecutive rank. `x[I, J]` is the contiguous *tile* of B x B lengths from block I to
block J; the padding past n is inf. G_LU is `close`, `pivot_row` and `eliminate` for each block in turn. After it:

- x[K, K] holds the distances within block K through blocks up to K;
- for J > K, x[K, J] and x[J, K] hold those from and to block K through blocks up to K.

A *root* is a node from which a sweep starts, and a *panel* is a row of tiles with the distances of up to B roots.
Counts leave out the padding and the triples with a repeated node, although the vectors compute them too.
"""

from typing import NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.kernels.arcs import DistinctPairs
from dlu.kernels.counter import G_LU, MIN_ADD, REVERSE_LU, Counter, tally
from dlu.kernels.interrupts import allow_interrupt
from dlu.kernels.jit import inline, loop, signed, unsigned
from dlu.kernels.min_plus import aligned, least_sum
from dlu.kernels.threads import BATCH, claimed
from dlu.kernels.vectors import least, load, splat, store

B = 48  # a tile is 18 KiB and stays in a first-level cache beside the strips that pass over it
_STEPS_PER_TILE = B**3 // 8  # the vector operations of one `multiply`


class Matrix(NamedTuple):
    """The tiles, and the number of nodes without the padding."""

    x: Array
    n: int


@loop
def multiply(c: Array, a: Array, b: Array, rows: int) -> None:
    """c = min(c, a * b) over (min, +), on the first `rows` rows. Registers hold 4 x 8 cells of c at a time.

    c may be a or b if the other is closed (see `close`), since any mixture of old and new cells then gives the same.
    """
    for i in range(0, rows, 4):
        for j in range(0, B, 8):
            at = i * B + j
            c0, c1, c2, c3 = load(c, at, 8), load(c, at + B, 8), load(c, at + 2 * B, 8), load(c, at + 3 * B, 8)
            for k in range(B):
                b_k = load(b, k * B + j, 8)
                c0 = least(c0, splat(a[unsigned(i), k], 8) + b_k)
                c1 = least(c1, splat(a[unsigned(i + 1), k], 8) + b_k)
                c2 = least(c2, splat(a[unsigned(i + 2), k], 8) + b_k)
                c3 = least(c3, splat(a[unsigned(i + 3), k], 8) + b_k)
            store(c, at, c0)
            store(c, at + B, c1)
            store(c, at + 2 * B, c2)
            store(c, at + 3 * B, c3)


@inline
def _width(n: int, block: int) -> int:
    """The number of nodes in a block."""
    return min(B, n - block * B)


@inline
def _triples(n: int, rows: int, in_k: int, in_j: int, k: int, j: int) -> int:
    """Count the triples of different nodes with the first among some rows, the second in block k and the third in j.

    Of the nodes of the rows, `in_k` lie in block k themselves, and `in_j` in block j.
    """
    width_k, width_j = _width(n, k), _width(n, j)
    if k == j:
        return (width_k - 1) * (rows * width_k - 2 * in_k)
    return rows * width_k * width_j - in_k * width_j - in_j * width_k


@inline
def _update(x: Array, n: int, i: int, k: int, j: int, counter: Counter) -> None:
    """Compare tile (i, j) with the ways through block k."""
    rows = _width(n, i)
    multiply(x[i, j], x[i, k], x[k, j], rows)
    in_k = rows if i == k else 0
    in_j = rows if i == j else 0
    tally(counter, G_LU, _triples(n, rows, in_k, in_j, k, j))


@loop
def clear(x: Array, ticket: Array, counter: Counter) -> None:
    """Make x the matrix of a graph without arcs."""
    for i in claimed(ticket, 0, len(x), 1):
        allow_interrupt(len(x) * B * B)
        x[i] = np.inf
        for v in range(B):
            x[i, i, v, v] = 0.0


@loop
def scatter(
    x: Array, tails: Array, heads: Array, lengths: Array, rank: Array, transposed: bool, ticket: Array, counter: Counter
) -> None:
    """Write the length of each arc into its cell."""
    for first in claimed(ticket, 0, len(heads), BATCH):
        for arc in range(first, min(first + BATCH, len(heads))):
            s, t = rank[tails[arc]], rank[heads[arc]]
            if transposed:
                s, t = t, s
            x[unsigned(s // B), unsigned(t // B), unsigned(s % B), unsigned(t % B)] = lengths[arc]


@loop
def close(x: Array, n: int, k: int, counter: Counter) -> bool:
    """Floyd-Warshall within the pivot tile. Return False on a negative cycle."""
    tile = x[k, k]
    width = _width(n, k)
    tally(counter, G_LU, _triples(n, width, width, width, k, k))
    for v in range(width):
        row = load(tile, v * B, B)
        for s in range(width):
            store(tile, s * B, least(load(tile, s * B, B), splat(tile[s, v], B) + row))
        for s in range(width):
            if tile[s, s] < 0:
                return False
    return True


@loop
def pivot_row(x: Array, n: int, k: int, ticket: Array, counter: Counter) -> None:
    """Update the tiles to the right of the closed pivot tile."""
    for j in claimed(ticket, k + 1, len(x), 1):
        _update(x, n, k, k, j, counter)


@loop
def eliminate(x: Array, n: int, k: int, ticket: Array, counter: Counter) -> None:
    """Update the rows of tiles after the pivot row, each from its tile in the pivot column on."""
    for i in claimed(ticket, k + 1, len(x), 1):
        allow_interrupt((len(x) - k) * _STEPS_PER_TILE)
        for j in range(k, len(x)):
            _update(x, n, i, k, j, counter)


@loop
def transpose(x: Array, ticket: Array, counter: Counter) -> None:
    for i in claimed(ticket, 0, len(x), 1):
        for j in range(i + 1):
            for s in range(B):
                stop = s if i == j else B  # a tile on the diagonal is swapped with itself
                for t in range(stop):
                    x[i, j, s, t], x[j, i, t, s] = x[j, i, t, s], x[i, j, s, t]


@inline
def _extend(panel: Array, matrix: Matrix, roots: Array, k: int, j: int, phase: int, counter: Counter) -> None:
    """Compare the roots' distances to block j with the ways through block k."""
    x, n = matrix
    multiply(panel[j], panel[k], x[k, j], len(roots))
    if counter is not None:
        in_k = in_j = 0
        for root in roots:
            in_k += signed(root // B == k)
            in_j += signed(root // B == j)
        counter[phase] += _triples(n, len(roots), in_k, in_j, k, j)


@loop
def _forward(panel: Array, matrix: Matrix, roots: Array, phase: int, counter: Counter, closing: bool) -> None:
    """Get_D_U for a panel: the distances to each block J through lower blocks, and through J too if `closing`."""
    panel[:] = np.inf
    for i in range(len(roots)):
        panel[roots[i] // B, i, roots[i] % B] = 0.0
    for k in range(signed(roots[0]) // B, len(matrix.x)):
        allow_interrupt((len(matrix.x) - k) * _STEPS_PER_TILE)
        for j in range(k + 1, len(matrix.x)):
            _extend(panel, matrix, roots, k, j, phase, counter)
        if closing:
            _extend(panel, matrix, roots, k, k, phase, counter)


@inline
def _copy_out(panel: Array, rows: Array, lowest: int) -> None:
    """Copy a panel to contiguous rows, from block `lowest` on."""
    for i in range(len(rows)):
        for j in range(lowest, len(panel)):
            store(rows[i], j * B, load(panel[j], i * B, B))


def new_matrix(n: int) -> Matrix:
    blocks = (n + B - 1) // B
    return Matrix(aligned((blocks * B) ** 2).reshape(blocks, blocks, B, B), n)


def new_panel(matrix: Matrix) -> Array:
    return aligned(len(matrix.x) * B * B).reshape(-1, B, B)


@loop
def get_labels(
    matrix: Matrix,
    roots: Array,
    closing: bool,
    phase: int,
    labels: Array,
    panel: Array,
    ticket: Array,
    counter: Counter,
) -> None:
    """Fill in a row of `labels` for each of the ascending roots."""
    for first in claimed(ticket, 0, len(roots), B):
        _forward(panel, matrix, roots[first : first + B], phase, counter, closing=closing)
        _copy_out(panel, labels[first : first + B], 0)


@loop
def min_add(
    n: int,
    roots: tuple[Array, Array],
    labels: tuple[Array, Array],
    pairs: DistinctPairs,
    distances: Array,
    ticket: Array,
    counter: Counter,
) -> None:
    """A pair's distance is the least sum of its two labels, from the block of its higher end on.

    `roots` and `labels` are those of the sources and of the targets, and the pairs' ends are rows in them.
    """
    source_roots, target_roots = roots
    source_labels, target_labels = labels
    for start in claimed(ticket, 0, len(pairs.slots), B):
        allow_interrupt(B * n)
        for pair in range(start, min(start + B, len(pairs.slots))):
            s, t = pairs.sources[pair], pairs.targets[pair]
            low, high = min(source_roots[s], target_roots[t]), max(source_roots[s], target_roots[t])
            first = signed(high) // B * B
            tally(counter, MIN_ADD, n - first - 1 - signed(low >= first))  # the pair's own ends do not count
            distances[pairs.slots[pair]] = least_sum(source_labels[s], first, target_labels[t], first, n - first)


@loop
def get_rows(
    matrix: Matrix, roots: Array, lowest: int, phase: int, rows: Array, panel: Array, ticket: Array, counter: Counter
) -> None:
    """Forward and back substitution: each root's true distances to every node from block `lowest` on."""
    for first in claimed(ticket, 0, len(roots), B):
        group = roots[first : first + B]
        _forward(panel, matrix, group, phase, counter, closing=True)
        for k in range(len(matrix.x) - 1, lowest, -1):
            allow_interrupt(k * _STEPS_PER_TILE)
            for j in range(lowest, k):
                _extend(panel, matrix, group, k, j, REVERSE_LU, counter)
        _copy_out(panel, rows[first : first + B], lowest)


@loop
def gather(
    rows: Array, row_of: Array, column_of: Array, slots: Array, distances: Array, ticket: Array, counter: Counter
) -> None:
    """Copy out the distances of pairs whose ends are given as a row and a column of `rows`."""
    for first in claimed(ticket, 0, len(slots), BATCH):
        for pair in range(first, min(first + BATCH, len(slots))):
            distances[slots[pair]] = rows[row_of[pair], column_of[pair]]
