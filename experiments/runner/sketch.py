"""A small picture of the ordered matrix, stored in a row so that figures need no graph."""

import base64
import zlib

import numpy as np

from dlu.algorithms.interface import Problem
from dlu.base.arrays import Array
from dlu.model.network import Lengths

SIDE = 160
ORIGINAL, FILL_IN, PAIR = 1, 2, 4


def sketch_of(problem: Problem) -> str:
    """At most SIDE x SIDE cells, each with a bit for the arcs, fill-ins and pairs that fall in it."""
    from dlu.algorithms.tuned.sparse import augmented_arcs

    network, rank = problem.network, problem.rank
    side = min(network.n, SIDE)
    is_open = problem.lengths().values < np.inf
    tails, heads, _ = augmented_arcs(problem, Lengths(np.where(is_open, 0.0, np.inf), negative=False))
    new = network.find_arcs(tails, heads)
    new = (new < 0) | ~np.append(is_open, False)[new]
    layers = {
        ORIGINAL: (network.tails[is_open], network.heads[is_open]),
        FILL_IN: (tails[new], heads[new]),
        PAIR: problem.pairs[:2],
    }
    cells = np.zeros((side, side), np.uint8)
    for bit, ends in layers.items():
        s, t = (rank[nodes].astype(np.int64) * side // max(network.n, 1) for nodes in ends)
        cells[s, t] |= bit
    return f"{network.n}:{base64.b64encode(zlib.compress(cells.tobytes(), 9)).decode()}"


def read_sketch(text: str) -> tuple[int, Array]:
    """The number of nodes, and the cells."""
    n, data = text.split(":")
    side = min(int(n), SIDE)
    return int(n), np.frombuffer(zlib.decompress(base64.b64decode(data)), np.uint8).reshape(side, side)
