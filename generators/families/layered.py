"""Layered grids in the manner of Cherkassky, Goldberg and Radzik's SPGRID."""

from typing import Any

import numpy as np

from dlu.base.arrays import Array
from dlu.model.graph import Graph
from generators.families.lengths import Potential, Recipe, Size, Weight, draw
from generators.families.registry import FAMILIES, announce

_CHORDS, _JUMPS, _REACH = 2, 3, 8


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
    announce(n, n * (2 + _CHORDS + _JUMPS if hard else 3))
    rng = np.random.default_rng(seed)
    node = 1 + np.arange(layers * width).reshape(layers, width)
    ring = node.ravel(), np.roll(node, -1, axis=1).ravel()
    groups: list[tuple[Array, Array, Any]] = [
        (np.zeros(width, int), node[0], 1),
        (node[:-1].ravel(), node[1:].ravel(), 1),
    ]
    if hard:
        layer = np.repeat(np.arange(layers), width)
        groups.append((*ring, 0))
        for jumps in [0] * _CHORDS + [1] * _JUMPS:
            jump = jumps * rng.integers(1, _REACH, n - 1, endpoint=True)
            inside = layer + jump < layers
            heads = node[(layer + jump)[inside], rng.integers(width, size=inside.sum())]
            groups.append((node.ravel()[inside], heads, np.maximum(jump[inside], 1) ** 2))
    else:
        groups += [(*ring, 1), (*ring[::-1], 1)]
    tails, heads = (np.concatenate([group[side] for group in groups]) for side in (0, 1))
    scale = np.concatenate([np.broadcast_to(factor, len(ends)) for ends, _, factor in groups])
    lengths = np.maximum(scale * draw(rng, min_weight, max_weight, len(tails)), min_weight)
    _, first = np.unique(tails * n + heads, return_index=True)
    kept = first[tails[first] != heads[first]]
    return recipe.build(rng, n, tails[kept], heads[kept], lengths[kept])
