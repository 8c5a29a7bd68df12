"""The families of Cherkassky, Goldberg and Radzik's SPLIB, with their sizes and lengths but our own random numbers."""

import math
from typing import Annotated, Literal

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
Arcs = tuple[Array, Array, Array]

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
_HARD_GAPS, _CHORDS = (1, 6, 11, 16, 21), 64


@FAMILIES.register("splib", Traits(exact_n=False), label="SPLIB", kinds=_LABELS)
def splib(*, kind: Kind, n: Annotated[int, Ge(32)], seed: int) -> Graph:
    """The standard test bed. A grid has `n` nodes, rounded down to whole layers, and then its source."""
    rng = np.random.default_rng([seed, n])
    size, parts = _grid(kind, n, rng) if kind.startswith("grid") else (n, _backbone_and_random_arcs(kind, n, rng))
    tails, heads, lengths = map(np.concatenate, zip(*parts, strict=True))
    return Recipe(potential=100_000 * (kind == "random-potential")).build(rng, size, tails, heads, lengths)


def _grid(kind: str, n: int, rng: np.random.Generator) -> tuple[int, list[Arcs]]:
    hard, negative, extra = "hard" in kind, "negative" in kind, "source" in kind
    width = 32 if hard else {"grid-wide": n // 16, "grid-long": 16}.get(kind, math.isqrt(n))
    layers = 16 if kind == "grid-wide" else width if "square" in kind else n // width
    n, gaps = layers * width, [gap for gap in (_HARD_GAPS if hard else (1,)) if gap < layers]
    within = n + _CHORDS * layers if hard else 2 * n
    announce(n + 1 + extra, within + sum(n - gap * width for gap in gaps) + width + extra * (n + 1))

    def links(tails: Array, heads: Array, gap: int) -> Arcs:
        lengths = draw(rng, 1000, 10_000, len(tails))
        return tails, heads, -lengths if negative else lengths * gap**2

    nodes = np.arange(n)
    following = nodes - nodes % width + (nodes + 1) % width
    if hard:
        first, place = np.repeat(nodes[::width], _CHORDS), rng.integers(width, size=_CHORDS * layers)
        other = (place + rng.integers(1, width, len(place))) % width
        parts = [(nodes, following, np.ones(n)), (first + place, first + other, draw(rng, 0, 100, len(place)))]
    else:
        parts = [(np.r_[nodes, following], np.r_[following, nodes], draw(rng, 0, 10_000, 2 * n))]
    parts += [links(nodes[: n - gap * width], nodes[gap * width :], gap) for gap in gaps]
    parts.append(links(np.full(width, n), nodes[:width], 1))
    if extra:
        parts.append((np.full(n + 1, n + 1), np.arange(n + 1), np.r_[np.full(n, 1e8), 0]))
    return n + 1 + extra, parts


def _backbone_and_random_arcs(kind: str, n: int, rng: np.random.Generator) -> list[Arcs]:
    acyclic, sign = kind.startswith("acyclic"), -1 if "negative" in kind else 1
    m = 16 * n if acyclic else n * n // 4 if kind == "random-dense" else 4 * n
    announce(n, m)
    path = np.arange(n - acyclic)
    tails = rng.integers(n, size=m - len(path))
    heads = (tails + rng.integers(1, n, len(tails))) % n
    if acyclic:
        tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
    return [
        (path, (path + 1) % n, np.full(len(path), float(sign))),
        (tails, heads, 0.0 + sign * draw(rng, 0, 10_000, len(tails))),
    ]
