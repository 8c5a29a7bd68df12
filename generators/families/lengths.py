"""The options on lengths and direction that the families share."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from annotated_types import Ge, Interval

from dlu.base.arrays import Array
from dlu.base.errors import InputError
from dlu.model.graph import Graph

Size = Annotated[int, Ge(1)]
Weight = Annotated[int, Interval(ge=-(2**50), le=2**50)] | Annotated[float, Interval(ge=-1e15, le=1e15)]
Potential = Annotated[int, Interval(ge=0, le=2**50)]


def draw(rng: np.random.Generator, low: float, high: float, size: int) -> Array:
    """Uniform on [low, high]: integers if both bounds are whole, else reals."""
    if low == int(low) and high == int(high):
        return rng.integers(int(low), int(high), size, endpoint=True).astype(float)
    return rng.uniform(low, high, size)


@dataclass(frozen=True)
class Recipe:
    """A family's options on lengths and direction, checked, and how they turn its arcs into a graph."""

    min_weight: float = 0
    max_weight: float = 0
    potential: int = 0
    directed: bool = True
    acyclic: bool = False

    def __post_init__(self) -> None:
        if self.min_weight > self.max_weight:
            raise InputError(f"min_weight {self.min_weight} is above max_weight {self.max_weight}")
        if self.min_weight < 0 and not self.acyclic:
            raise InputError("a negative min_weight makes negative cycles; use potential for negative lengths")
        if self.potential and not self.directed:
            raise InputError("potential needs a directed graph: a negative edge is a negative cycle")

    def arcs(self, edges: int) -> int:
        """The input arcs of a two-way graph with this many edges."""
        return 2 * edges if self.directed else edges

    def both_ways(self, first: Array, second: Array) -> tuple[Array, Array]:
        """The tails and heads of the input arcs of a two-way graph whose edges have these ends."""
        if not self.directed:
            return first, second
        return np.concatenate([first, second]), np.concatenate([second, first])

    def build(
        self,
        rng: np.random.Generator,
        n: int,
        tails: Array,
        heads: Array,
        lengths: Array | None = None,
        coordinates: Array | None = None,
    ) -> Graph:
        """Sort the arcs, draw their lengths unless given, and shift each by its tail's potential less its head's.

        The shift leaves the length of every cycle, and so every shortest path, as it was.
        """
        by_ends = np.argsort(tails * n + heads, kind="stable")
        tails, heads = tails[by_ends], heads[by_ends]
        lengths = draw(rng, self.min_weight, self.max_weight, len(tails)) if lengths is None else lengths[by_ends]
        if self.potential:
            potentials = draw(rng, 0, self.potential, n)
            lengths = lengths + (potentials[tails] - potentials[heads])
        return Graph(range(1, n + 1), tails, heads, lengths, directed=self.directed, coordinates=coordinates)
