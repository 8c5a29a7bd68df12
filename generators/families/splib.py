"""The families of Cherkassky, Goldberg and Radzik's SPLIB, with their sizes and lengths but our own random numbers."""

import math
from typing import Annotated, Literal, NamedTuple

import numpy as np
from annotated_types import Ge

from dlu.base.arrays import Array
from dlu.model.graph import Graph
from generators.families.lengths import Recipe, draw
from generators.families.registry import FAMILIES, Traits, announce

Kind = Literal[
    "grid-square",
    "grid-wide",
    "grid-long",
    "grid-square-source",
    "grid-hard",
    "grid-hard-negative",
    "random-sparse",
    "random-dense",
    "random-potential",
    "acyclic-positive",
    "acyclic-negative",
]

_LABELS = {
    "grid-square": "square grid",
    "grid-wide": "wide grid",
    "grid-long": "long grid",
    "grid-square-source": "square grid with source",
    "grid-hard": "hard grid",
    "grid-hard-negative": "negative hard grid",
    "random-sparse": "sparse random",
    "random-dense": "dense random",
    "random-potential": "random with potentials",
    "acyclic-positive": "positive acyclic",
    "acyclic-negative": "negative acyclic",
}

_LONGEST = 10_000  # of the arcs with random lengths
_SHORT_SIDE = 16  # the layers of a wide grid, and the width of a long one
_SHORTEST_LINK = 1000  # of the arcs from one layer to another
_SUPER_SOURCE_LENGTH = 1e8

_HARD_WIDTH = 32
_HARD_GAPS = (1, 6, 11, 16, 21)  # a node of a hard grid is linked to the layers that lie so far ahead
_CHORDS_PER_LAYER = 64
_LONGEST_CHORD = 100

_SPARSE_DEGREE = 4
_ACYCLIC_DEGREE = 16
_POTENTIAL = 100_000


class _Arcs(NamedTuple):
    tails: Array
    heads: Array
    lengths: Array


class _Shape(NamedTuple):
    """A grid's nodes are numbered layer by layer, from 0. Its source comes after them."""

    layers: int
    width: int

    @property
    def size(self) -> int:
        return self.layers * self.width


@FAMILIES.register("splib", Traits(exact_n=False), label="SPLIB", kinds=_LABELS)
def splib(*, kind: Kind, n: Annotated[int, Ge(32)], seed: int) -> Graph:
    """The standard test bed. A grid has `n` nodes, rounded down to whole layers, and then its source."""
    rng = np.random.default_rng([seed, n])
    square = _Shape(layers=math.isqrt(n), width=math.isqrt(n))
    match kind:
        case "grid-square":
            return _grid(rng, square)
        case "grid-wide":
            return _grid(rng, _Shape(layers=_SHORT_SIDE, width=n // _SHORT_SIDE))
        case "grid-long":
            return _grid(rng, _Shape(layers=n // _SHORT_SIDE, width=_SHORT_SIDE))
        case "grid-square-source":
            return _grid(rng, square, super_source=True)
        case "grid-hard":
            return _hard_grid(rng, n, negative=False)
        case "grid-hard-negative":
            return _hard_grid(rng, n, negative=True)
        case "random-sparse":
            return _random(rng, n, m=_SPARSE_DEGREE * n)
        case "random-dense":
            return _random(rng, n, m=n * n // 4)
        case "random-potential":
            return _random(rng, n, m=_SPARSE_DEGREE * n, potential=_POTENTIAL)
        case "acyclic-positive":
            return _acyclic(rng, n, negative=False)
        case "acyclic-negative":
            return _acyclic(rng, n, negative=True)


def _build(rng: np.random.Generator, n: int, parts: list[_Arcs], *, potential: int = 0) -> Graph:
    tails = np.concatenate([part.tails for part in parts])
    heads = np.concatenate([part.heads for part in parts])
    lengths = np.concatenate([part.lengths for part in parts])
    return Recipe(potential=potential).build(rng, n, tails, heads, lengths)


def _grid(rng: np.random.Generator, shape: _Shape, *, super_source: bool = False) -> Graph:
    """Layers that are two-way rings, each linked to the next, and a source that is linked to the first."""
    n = shape.size + 1
    m = 3 * shape.size  # each node of a layer is entered by two arcs of its ring and by one link
    if super_source:
        m += n
        n += 1
    announce(n, m)
    parts = [_two_way_rings(rng, shape), _links(rng, shape, gap=1), _links_from_source(rng, shape)]
    if super_source:
        parts.append(_arcs_from_super_source(shape))
    return _build(rng, n, parts)


def _hard_grid(rng: np.random.Generator, n: int, *, negative: bool) -> Graph:
    """Layers that are one-way rings with chords, and links that skip layers.

    The links are negative, or else cost the square of their gap. Either way a path of few arcs is a poor one.
    """
    shape = _Shape(layers=n // _HARD_WIDTH, width=_HARD_WIDTH)
    gaps = [gap for gap in _HARD_GAPS if gap < shape.layers]
    within_layers = shape.size + _CHORDS_PER_LAYER * shape.layers
    between_layers = sum(shape.size - gap * shape.width for gap in gaps)
    announce(shape.size + 1, within_layers + between_layers + shape.width)

    rings = _Arcs(np.arange(shape.size), _next_in_ring(shape), np.ones(shape.size))
    parts = [rings, _chords(rng, shape)]
    for gap in gaps:
        links = _links(rng, shape, gap)
        parts.append(_negated(links) if negative else links._replace(lengths=links.lengths * gap**2))
    from_source = _links_from_source(rng, shape)
    parts.append(_negated(from_source) if negative else from_source)
    return _build(rng, shape.size + 1, parts)


def _negated(arcs: _Arcs) -> _Arcs:
    return arcs._replace(lengths=0.0 - arcs.lengths)  # a plain minus sign would turn 0.0 into -0.0


def _next_in_ring(shape: _Shape) -> Array:
    """Per node of the layers, the one that follows it round its layer."""
    by_layer = np.arange(shape.size).reshape(shape.layers, shape.width)
    return np.roll(by_layer, -1, axis=1).ravel()


def _two_way_rings(rng: np.random.Generator, shape: _Shape) -> _Arcs:
    nodes = np.arange(shape.size)
    following = _next_in_ring(shape)
    tails = np.concatenate([nodes, following])
    heads = np.concatenate([following, nodes])
    return _Arcs(tails, heads, draw(rng, 0, _LONGEST, len(tails)))


def _chords(rng: np.random.Generator, shape: _Shape) -> _Arcs:
    """Short random arcs within each layer."""
    first_of_layer = np.repeat(np.arange(0, shape.size, shape.width), _CHORDS_PER_LAYER)
    tails, heads = _random_ends(rng, shape.width, len(first_of_layer))
    return _Arcs(first_of_layer + tails, first_of_layer + heads, draw(rng, 0, _LONGEST_CHORD, len(tails)))


def _links(rng: np.random.Generator, shape: _Shape, gap: int) -> _Arcs:
    """An arc from each node to the one in the same place, `gap` layers ahead."""
    offset = gap * shape.width
    tails = np.arange(shape.size - offset)
    return _Arcs(tails, tails + offset, draw(rng, _SHORTEST_LINK, _LONGEST, len(tails)))


def _links_from_source(rng: np.random.Generator, shape: _Shape) -> _Arcs:
    source = shape.size
    first_layer = np.arange(shape.width)
    return _Arcs(np.full(shape.width, source), first_layer, draw(rng, _SHORTEST_LINK, _LONGEST, shape.width))


def _arcs_from_super_source(shape: _Shape) -> _Arcs:
    """One more node has an arc of length 0 to the source, and a very long one to every other node."""
    source = shape.size
    super_source = source + 1
    heads = np.arange(super_source)
    lengths = np.where(heads == source, 0.0, _SUPER_SOURCE_LENGTH)
    return _Arcs(np.full(len(heads), super_source), heads, lengths)


def _random_ends(rng: np.random.Generator, n: int, count: int) -> tuple[Array, Array]:
    """The tails and heads of so many arcs among n nodes. Arcs may repeat, but none is a loop."""
    tails = rng.integers(n, size=count)
    heads = (tails + rng.integers(1, n, count)) % n
    return tails, heads


def _random(rng: np.random.Generator, n: int, m: int, *, potential: int = 0) -> Graph:
    """A Hamiltonian cycle of arcs of length 1, and random arcs."""
    announce(n, m)
    nodes = np.arange(n)
    cycle = _Arcs(nodes, np.roll(nodes, -1), np.ones(n))
    tails, heads = _random_ends(rng, n, m - n)
    others = _Arcs(tails, heads, draw(rng, 0, _LONGEST, len(tails)))
    return _build(rng, n, [cycle, others], potential=potential)


def _acyclic(rng: np.random.Generator, n: int, *, negative: bool) -> Graph:
    """A Hamiltonian path of arcs of length 1, and random arcs in its direction. `negative` negates every length."""
    m = _ACYCLIC_DEGREE * n
    announce(n, m)
    path = _Arcs(np.arange(n - 1), np.arange(1, n), np.ones(n - 1))
    first, second = _random_ends(rng, n, m - (n - 1))
    others = _Arcs(np.minimum(first, second), np.maximum(first, second), draw(rng, 0, _LONGEST, len(first)))
    if negative:
        return _build(rng, n, [_negated(path), _negated(others)])
    return _build(rng, n, [path, others])
