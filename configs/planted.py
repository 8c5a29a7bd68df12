"""A family for the `claims` study."""

import numpy as np

import dlu
import generators


@generators.register_family
def with_negative_cycle(*, base: str, size: int, arcs: int, seed: int) -> dlu.Graph:
    """A complete graph of `size` nodes or a grid of `size` rows, and a cycle of length -1 through random nodes."""
    graph = generators.generate(base, seed, **{"n" if base == "complete" else "rows": size})
    cycle = np.random.default_rng(seed).choice(graph.n, arcs, replace=False)
    lengths = np.r_[graph.weights, -1, np.zeros(arcs - 1)]
    return dlu.Graph(graph.nodes, np.r_[graph.tails, cycle], np.r_[graph.heads, np.roll(cycle, -1)], lengths)
