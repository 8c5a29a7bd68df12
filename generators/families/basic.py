"""Grids, and complete, random and acyclic graphs."""

from typing import Annotated

import numpy as np
from annotated_types import Ge, Interval

from dlu.base.arrays import Array
from dlu.base.errors import InputError
from dlu.model.graph import Graph
from dlu.model.pairs import to_all_others
from generators import sampling
from generators.families.lengths import Potential, Recipe, Size, Weight, draw
from generators.families.registry import FAMILIES, announce

Density = Annotated[float, Interval(ge=0, le=1)] | None
Degree = Annotated[float, Interval(ge=0, le=1e9)] | None


@FAMILIES.register("grid", phrase=("{rows!s} \u00d7 {cols!s} {label}", "{rows!s} \u00d7 {rows!s} {label}"))
def grid(
    *,
    rows: Size,
    cols: Annotated[int, Ge(1)] | None = None,
    min_weight: Weight = 1,
    max_weight: Weight = 1000,
    potential: Potential = 0,
    directed: bool = True,
    seed: int,
) -> Graph:
    """A two-way grid numbered row by row; square unless `cols` is given."""
    cols = cols or rows
    recipe = Recipe(min_weight, max_weight, potential, directed)
    announce(rows * cols, recipe.arcs(2 * rows * cols - rows - cols))
    node = np.arange(rows * cols).reshape(rows, cols)
    # The two ends of each edge: first those along the rows, then those down the columns.
    first = np.concatenate([node[:, :-1].ravel(), node[:-1].ravel()])
    second = np.concatenate([node[:, 1:].ravel(), node[1:].ravel()])
    tails, heads = recipe.both_ways(first, second)
    row, column = np.divmod(node.ravel(), cols)
    return recipe.build(
        np.random.default_rng(seed), node.size, tails, heads, coordinates=np.column_stack([column, row])
    )


@FAMILIES.register("complete", label="complete graph")
def complete(
    *,
    n: Size,
    min_weight: Weight = 1,
    max_weight: Weight = 1000,
    potential: Potential = 0,
    directed: bool = True,
    seed: int,
) -> Graph:
    """Every arc between n nodes."""
    recipe = Recipe(min_weight, max_weight, potential, directed)
    announce(n, recipe.arcs(n * (n - 1) // 2))
    tails, heads = to_all_others(np.arange(n), n) if directed else np.triu_indices(n, 1)
    return recipe.build(np.random.default_rng(seed), n, tails, heads)


def _arc_count(density: float | None, degree: float | None, *, per_degree: float, least: int, possible: int) -> int:
    """The arcs for a density or a mean degree, kept between `least` and `possible`."""
    if density is not None and degree is None:
        wanted = possible * density
    elif degree is not None and density is None:
        wanted = per_degree * degree
    else:
        raise InputError("give one of density and degree")
    return min(max(round(wanted), least), possible)


def _cycle_codes(tour: Array, *, directed: bool) -> Array:
    """The distinct codes of the arcs or edges that join these nodes in a cycle."""
    following = np.roll(tour, -1)
    if directed:
        return np.unique(sampling.ordered_code(tour, following, len(tour)))
    return np.unique(sampling.unordered_code(tour, following))


@FAMILIES.register("random", label="random graph")
def random(
    *,
    n: Size,
    density: Density = None,
    degree: Degree = None,
    connected: bool = True,
    min_weight: Weight = 1,
    max_weight: Weight = 1000,
    cycle_weight: Annotated[int, Interval(ge=0, le=2**50)] | None = None,
    potential: Potential = 0,
    directed: bool = True,
    seed: int,
) -> Graph:
    """Distinct random arcs, on a Hamiltonian cycle in random order unless `connected` is false.

    `degree` is the mean number of arcs that leave a node. `cycle_weight` fixes the cycle's lengths.
    """
    recipe = Recipe(min_weight, max_weight, potential, directed)
    possible = recipe.arcs(n * (n - 1) // 2)
    per_degree = n if directed else n / 2  # an edge leaves both its ends
    m = _arc_count(density, degree, per_degree=per_degree, least=n if connected else 0, possible=possible)
    announce(n, m)
    rng = np.random.default_rng(seed)
    tour = rng.permutation(n)  # drawn even if it is not used, or each seed would give another graph
    cycle = _cycle_codes(tour, directed=directed) if connected and n > 1 else np.empty(0, np.int64)
    codes = np.concatenate([cycle, sampling.distinct_integers(rng, possible, m - len(cycle), cycle)])
    lengths = draw(rng, min_weight, max_weight, m)
    if cycle_weight is not None:
        lengths[: len(cycle)] = cycle_weight
    tails, heads = sampling.ordered_pair(codes, n) if directed else sampling.unordered_pair(codes)
    return recipe.build(rng, n, tails, heads, lengths)


@FAMILIES.register("acyclic", label="acyclic graph")
def acyclic(
    *,
    n: Size,
    density: Density = None,
    degree: Degree = None,
    min_weight: Weight = 1,
    max_weight: Weight = 1000,
    seed: int,
) -> Graph:
    """A path through the nodes in a hidden order, and random arcs along it. Lengths may be negative."""
    recipe = Recipe(min_weight, max_weight, acyclic=True)
    possible = n * (n - 1) // 2
    m = _arc_count(density, degree, per_degree=n, least=n - 1, possible=possible)
    announce(n, m)
    rng = np.random.default_rng(seed)
    path = sampling.unordered_code(np.arange(n - 1), np.arange(1, n))
    codes = np.concatenate([path, sampling.distinct_integers(rng, possible, m - len(path), path)])
    earlier, later = sampling.unordered_pair(codes)
    hidden_order = rng.permutation(n)
    return recipe.build(rng, n, hidden_order[earlier], hidden_order[later])
