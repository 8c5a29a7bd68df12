"""Graphs on random points in a square, with rounded Euclidean lengths."""

import numpy as np
from scipy.spatial import KDTree

from dlu.base.arrays import Array
from dlu.base.errors import InputError
from dlu.model.graph import Graph
from generators import sampling
from generators.families.lengths import Potential, Recipe, Size
from generators.families.registry import FAMILIES, announce

_SIDE = 10_000


def _nearest(points: Array, sites: Array, count: int) -> tuple[Array, Array]:
    """Each point's index beside the index of each of its `count` nearest sites."""
    found = KDTree(sites).query(points, k=list(range(1, count + 1)))[1]
    return np.repeat(np.arange(len(points)), count), found.ravel()


def _build(recipe: Recipe, rng: np.random.Generator, points: Array, *edges: tuple[Array, Array]) -> Graph:
    first, second = (np.concatenate(side) for side in zip(*edges, strict=True))
    codes = np.unique(sampling.unordered_code(first, second)[first != second])
    tails, heads = recipe.both_ways(*sampling.unordered_pair(codes))
    lengths = np.ceil(_SIDE * np.linalg.norm(points[tails] - points[heads], axis=1))
    return recipe.build(rng, len(points), tails, heads, lengths)


@FAMILIES.register("geometric", label="geometric graph")
def geometric(*, n: Size, neighbours: Size = 3, potential: Potential = 0, directed: bool = True, seed: int) -> Graph:
    """Each point joined both ways to its nearest neighbours, and to the next on a snaking tour. Road-like."""
    recipe = Recipe(potential=potential, directed=directed)
    neighbours = min(neighbours, n - 1)
    announce(n, recipe.arcs(n * (neighbours + 1)))
    rng = np.random.default_rng(seed)
    points = rng.random((n, 2))
    strip = (points[:, 1] * np.sqrt(n / 2)).astype(int)
    tour = np.lexsort((np.where(strip % 2, -1, 1) * points[:, 0], strip))
    return _build(recipe, rng, points, _nearest(points, points, neighbours + 1), (tour[:-1], tour[1:]))


@FAMILIES.register("hub", label="hub graph")
def hub(
    *, n: Size, hubs: Size = 8, links: Size = 2, potential: Potential = 0, directed: bool = True, seed: int
) -> Graph:
    """Hubs that are all joined, and every other point joined to its `links` nearest hubs. Airline-like."""
    if not links <= hubs <= n:
        raise InputError(f"links <= hubs <= n must hold, but they are {links}, {hubs} and {n}")
    recipe = Recipe(potential=potential, directed=directed)
    announce(n, recipe.arcs(hubs * (hubs - 1) // 2 + (n - hubs) * links))
    rng = np.random.default_rng(seed)
    points, chosen = rng.random((n, 2)), rng.choice(n, hubs, replace=False)
    spokes, nearest = _nearest(points, points[chosen], links)
    one, other = np.triu_indices(hubs, 1)
    return _build(recipe, rng, points, (spokes, chosen[nearest]), (chosen[one], chosen[other]))
