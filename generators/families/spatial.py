"""Graphs on random points in a square, with rounded Euclidean lengths."""

import numpy as np
import scipy  # it loads `scipy.spatial` on first use, which spares every other family that time

from dlu.base.arrays import Array
from dlu.base.errors import InputError
from dlu.model.graph import Graph
from generators import sampling
from generators.families.lengths import Potential, Recipe, Size
from generators.families.registry import FAMILIES, announce

_SIDE = 10_000  # the length of the square's side

Edges = tuple[Array, Array]  # the two ends of each


def _nearest(points: Array, sites: Array, count: int) -> Edges:
    """Each point's index beside the index of each of its `count` nearest sites."""
    _, found = scipy.spatial.KDTree(sites).query(points, k=list(range(1, count + 1)))
    return np.repeat(np.arange(len(points)), count), found.ravel()


def _build(recipe: Recipe, rng: np.random.Generator, points: Array, parts: list[Edges]) -> Graph:
    """The two-way graph of all these edges, without loops or repeats."""
    first, second = np.concatenate(parts, axis=1)
    codes = np.unique(sampling.unordered_code(first, second)[first != second])
    tails, heads = recipe.both_ways(*sampling.unordered_pair(codes))
    lengths = np.ceil(_SIDE * np.linalg.norm(points[tails] - points[heads], axis=1))
    return recipe.build(rng, len(points), tails, heads, lengths, coordinates=_SIDE * points)


def _snaking_tour(points: Array) -> Array:
    """The points by horizontal strip, from left to right in one strip and from right to left in the next."""
    x, y = points.T
    strip = (y * np.sqrt(len(points) / 2)).astype(int)
    along_strip = np.where(strip % 2 == 0, x, -x)
    return np.lexsort((along_strip, strip))


@FAMILIES.register("geometric", label="geometric graph")
def geometric(*, n: Size, neighbours: Size = 3, potential: Potential = 0, directed: bool = True, seed: int) -> Graph:
    """Each point joined both ways to its nearest neighbours, and to the next on a snaking tour. Road-like."""
    recipe = Recipe(potential=potential, directed=directed)
    neighbours = min(neighbours, n - 1)
    announce(n, recipe.arcs(n * (neighbours + 1)))
    rng = np.random.default_rng(seed)
    points = rng.random((n, 2))
    to_neighbours = _nearest(points, points, neighbours + 1)  # a point's nearest is itself
    tour = _snaking_tour(points)
    along_tour = tour[:-1], tour[1:]
    return _build(recipe, rng, points, [to_neighbours, along_tour])


@FAMILIES.register("hub", label="hub graph")
def hub(
    *, n: Size, hubs: Size = 8, links: Size = 2, potential: Potential = 0, directed: bool = True, seed: int
) -> Graph:
    """Hubs that are all joined, and every other point joined to its `links` nearest hubs. Airline-like."""
    if links > hubs or hubs > n:
        raise InputError(f"links <= hubs <= n must hold, but they are {links}, {hubs} and {n}")
    recipe = Recipe(potential=potential, directed=directed)
    announce(n, recipe.arcs(hubs * (hubs - 1) // 2 + (n - hubs) * links))
    rng = np.random.default_rng(seed)
    points = rng.random((n, 2))
    hub_nodes = rng.choice(n, hubs, replace=False)
    nodes, nearest_hub = _nearest(points, points[hub_nodes], links)
    spokes = nodes, hub_nodes[nearest_hub]
    one, other = np.triu_indices(hubs, 1)
    between_hubs = hub_nodes[one], hub_nodes[other]
    return _build(recipe, rng, points, [spokes, between_hubs])
