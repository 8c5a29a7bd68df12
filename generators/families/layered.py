"""Layered grids in the manner of Cherkassky, Goldberg and Radzik's SPGRID."""

from typing import NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.model.graph import Graph
from generators.families.lengths import Potential, Recipe, Size, Weight, draw
from generators.families.registry import FAMILIES, announce

# Per node of a hard grid.
_CHORDS = 2
_JUMPS = 3
_LONGEST_JUMP = 8  # in layers


class _Arcs(NamedTuple):
    """Arcs, each with a factor for its random length."""

    tails: Array
    heads: Array
    factors: Array


@FAMILIES.register("layered-grid", label="layered grid")
def layered_grid(
    *,
    layers: Size,
    width: Size,
    hard: bool = False,
    min_weight: Weight = 1,
    max_weight: Weight = 1000,
    potential: Potential = 0,
    seed: int,
) -> Graph:
    """Layers that are two-way rings, each node joined to the next layer, and a source before the first.

    Few layers make a wide grid and many a long one. In a `hard` grid the rings are one-way and short,
    with chords, and arcs jump several layers at a cost that grows with the square of the jump: a path
    with few arcs is then a poor one, which misleads label-correcting codes.
    """
    recipe = Recipe(min_weight, max_weight, potential)
    n = layers * width + 1
    most_per_node = 2 + _CHORDS + _JUMPS if hard else 3
    announce(n, n * most_per_node)
    rng = np.random.default_rng(seed)

    source = 0
    grid = np.arange(1, n).reshape(layers, width)
    nodes = grid.ravel()
    next_in_ring = np.roll(grid, -1, axis=1).ravel()
    parts = [_scaled(np.full(width, source), grid[0]), _scaled(grid[:-1].ravel(), grid[1:].ravel())]
    if hard:
        parts.append(_scaled(nodes, next_in_ring, factor=0))  # these get the length `min_weight`
        parts += [_random_arcs(rng, grid, within_layer=True) for _ in range(_CHORDS)]
        parts += [_random_arcs(rng, grid, within_layer=False) for _ in range(_JUMPS)]
    else:
        parts += [_scaled(nodes, next_in_ring), _scaled(next_in_ring, nodes)]

    tails = np.concatenate([part.tails for part in parts])
    heads = np.concatenate([part.heads for part in parts])
    factors = np.concatenate([part.factors for part in parts])
    lengths = np.maximum(factors * draw(rng, min_weight, max_weight, len(tails)), min_weight)
    kept = _simple_arcs(n, tails, heads)
    return recipe.build(rng, n, tails[kept], heads[kept], lengths[kept])


def _scaled(tails: Array, heads: Array, *, factor: int = 1) -> _Arcs:
    return _Arcs(tails, heads, np.full(len(tails), factor))


def _random_arcs(rng: np.random.Generator, grid: Array, *, within_layer: bool) -> _Arcs:
    """An arc from each node to a random one of its own layer, or of a layer a random jump ahead if there is one."""
    layers, width = grid.shape
    jumps = rng.integers(1, _LONGEST_JUMP, grid.size, endpoint=True)
    if within_layer:  # the draw above must still be made, or each seed would give another graph
        jumps[:] = 0
    head_layers = np.repeat(np.arange(layers), width) + jumps
    lands = head_layers < layers
    heads = grid[head_layers[lands], rng.integers(width, size=lands.sum())]
    return _Arcs(grid.ravel()[lands], heads, np.maximum(jumps[lands], 1) ** 2)


def _simple_arcs(n: int, tails: Array, heads: Array) -> Array:
    """The indices of the arcs that are no loops and repeat no earlier arc."""
    _, first = np.unique(tails * n + heads, return_index=True)
    return first[tails[first] != heads[first]]
