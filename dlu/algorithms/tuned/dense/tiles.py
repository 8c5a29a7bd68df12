"""Blocked Gaussian elimination over (min, +).

`x[I, J]` is a contiguous tile of B x B lengths; the padding past n is inf. After `g_lu`:

- x[K, K] holds the distances within block K through blocks up to K;
- for J > K, x[K, J] and x[J, K] hold those from and to block K through blocks up to K.

A *panel* is a row of tiles with one row per root. Counts leave out the padding and the triples with
a repeated node, although the vectors compute them too.
"""

import numpy as np

from dlu.base.arrays import Array
from dlu.kernels.arcs import Arcs, DistinctPairs
from dlu.kernels.counter import G_LU, MIN_ADD, REVERSE_LU, Counter, tally
from dlu.kernels.jit import inline, kernel, loop, signed, unsigned
from dlu.kernels.min_plus import aligned, least_sum
from dlu.kernels.threads import BATCH, claimed
from dlu.kernels.vectors import least, load, splat, store

B = 48  # a tile is 18 KiB and stays in a first-level cache beside the strips that pass over it


@loop
def multiply(c: Array, a: Array, b: Array, rows: int) -> None:
    """c = min(c, a * b) on the first `rows` rows, by blocks of 4 x 8 held in registers.

    c may be a or b if the other is closed, since then any mixture of old and new entries gives the same.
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
    return min(B, n - block * B)


@inline
def _triples(n: int, rows: int, in_k: int, in_j: int, k: int, j: int) -> int:
    """Triples of different nodes: one of `rows` (`in_k` of them in block k, `in_j` in j), one of k, one of j."""
    width_k, width_j = _width(n, k), _width(n, j)
    if k == j:
        return (width_k - 1) * (rows * width_k - 2 * in_k)
    return rows * width_k * width_j - in_k * width_j - in_j * width_k


@inline
def _update(x: Array, n: int, i: int, k: int, j: int, counter: Counter) -> None:
    rows = _width(n, i)
    multiply(x[i, j], x[i, k], x[k, j], rows)
    tally(counter, G_LU, _triples(n, rows, rows * (i == k), rows * (i == j), k, j))


@loop
def clear(x: Array, ticket: Array, counter: Counter) -> None:
    for i in claimed(ticket, 0, len(x), 1):
        x[i] = np.inf
        for v in range(B):
            x[i, i, v, v] = 0.0


@loop
def scatter(x: Array, arcs: Arcs, rank: Array, transposed: bool, ticket: Array, counter: Counter) -> None:
    for first in claimed(ticket, 0, len(arcs.heads), BATCH):
        for arc in range(first, min(first + BATCH, len(arcs.heads))):
            s, t = rank[arcs.tails[arc]], rank[arcs.heads[arc]]
            if transposed:
                s, t = t, s
            x[unsigned(s // B), unsigned(t // B), unsigned(s % B), unsigned(t % B)] = arcs.lengths[arc]


@loop
def close(x: Array, n: int, k: int, counter: Counter) -> bool:
    """Floyd-Warshall within the pivot tile. False on a negative cycle."""
    tile, width = x[k, k], _width(n, k)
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
    for j in claimed(ticket, k + 1, len(x), 1):
        _update(x, n, k, k, j, counter)


@loop
def eliminate(x: Array, n: int, k: int, ticket: Array, counter: Counter) -> None:
    for i in claimed(ticket, k + 1, len(x), 1):
        for j in range(k, len(x)):
            _update(x, n, i, k, j, counter)


@loop
def transpose(x: Array, ticket: Array, counter: Counter) -> None:
    for i in claimed(ticket, 0, len(x), 1):
        for j in range(i + 1):
            for s in range(B):
                for t in range(s if i == j else B):
                    x[i, j, s, t], x[j, i, t, s] = x[j, i, t, s], x[i, j, s, t]


@inline
def _extend(panel: Array, x: Array, n: int, roots: Array, k: int, j: int, slot: int, counter: Counter) -> None:
    multiply(panel[j], panel[k], x[k, j], len(roots))
    if counter is not None:
        in_k = in_j = 0
        for root in roots:
            in_k += root // B == k
            in_j += root // B == j
        counter[slot] += _triples(n, len(roots), in_k, in_j, k, j)


@loop
def _forward(panel: Array, x: Array, n: int, roots: Array, closing: bool, slot: int, counter: Counter) -> None:
    """Get_D_U for a panel: the distances to each block J through lower blocks, and through J too if `closing`."""
    panel[:] = np.inf
    for i in range(len(roots)):
        panel[roots[i] // B, i, roots[i] % B] = 0.0
    for k in range(signed(roots[0]) // B, len(x)):
        for j in range(k + 1, len(x)):
            _extend(panel, x, n, roots, k, j, slot, counter)
        if closing:
            _extend(panel, x, n, roots, k, k, slot, counter)


@inline
def _unpack(panel: Array, rows: Array, lowest: int) -> None:
    for i in range(len(rows)):
        for j in range(lowest, len(panel)):
            store(rows[i], j * B, load(panel[j], i * B, B))


@kernel
def get_labels(
    x: Array, n: int, roots: Array, closing: bool, slot: int, labels: Array, ticket: Array, counter: Counter
) -> None:
    """Fill in a row of `labels` for each of the ascending roots."""
    panel = aligned(x[0].size).reshape(x[0].shape)
    for first in claimed(ticket, 0, len(roots), B):
        _forward(panel, x, n, roots[first : first + B], closing, slot, counter)
        _unpack(panel, labels[first : first + B], 0)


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
    """Meet the labels in the blocks from that of the higher end on. The pairs give rows of the labels."""
    for start in claimed(ticket, 0, len(pairs.slots), B):
        for pair in range(start, min(start + B, len(pairs.slots))):
            s, t = pairs.sources[pair], pairs.targets[pair]
            low, high = min(roots[0][s], roots[1][t]), max(roots[0][s], roots[1][t])
            first = signed(high) // B * B
            tally(counter, MIN_ADD, n - first - 1 - (low >= first))
            distances[pairs.slots[pair]] = least_sum(labels[0][s], first, labels[1][t], first, n - first)


@kernel
def get_rows(
    x: Array, n: int, roots: Array, lowest: int, slot: int, rows: Array, ticket: Array, counter: Counter
) -> None:
    """Forward and back substitution: each root's true distances to every node from block `lowest` on."""
    panel = aligned(x[0].size).reshape(x[0].shape)
    for first in claimed(ticket, 0, len(roots), B):
        group = roots[first : first + B]
        _forward(panel, x, n, group, True, slot, counter)
        for k in range(len(x) - 1, lowest, -1):
            for j in range(lowest, k):
                _extend(panel, x, n, group, k, j, REVERSE_LU, counter)
        _unpack(panel, rows[first : first + B], lowest)


@loop
def gather(rows: Array, pairs: DistinctPairs, distances: Array, ticket: Array, counter: Counter) -> None:
    for first in claimed(ticket, 0, len(pairs.slots), BATCH):
        for pair in range(first, min(first + BATCH, len(pairs.slots))):
            distances[pairs.slots[pair]] = rows[pairs.sources[pair], pairs.targets[pair]]
