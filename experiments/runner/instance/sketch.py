"""A small picture of the ordered matrix, stored in a row so that figures need no graph."""

import base64
import zlib

import numpy as np

from dlu.algorithms.interface import Problem
from dlu.algorithms.tuned.sparse import augmented_arcs
from dlu.base.arrays import Array
from dlu.model.network import Lengths

SIDE = 160
ORIGINAL, FILL_IN, PAIR = 1, 2, 4  # the bits of a cell


def sketch_of(problem: Problem) -> str:
    """At most SIDE x SIDE cells, each with a bit for the arcs, fill-ins and pairs that fall in it."""
    network = problem.network
    side = min(network.n, SIDE)
    cell_of_node = problem.rank.astype(np.int64) * side // max(network.n, 1)
    is_open = problem.lengths().values < np.inf
    layers = {
        ORIGINAL: (network.tails[is_open], network.heads[is_open]),
        FILL_IN: _fill_ins(problem, is_open),
        PAIR: (problem.pairs.sources, problem.pairs.targets),
    }
    cells = np.zeros((side, side), np.uint8)
    for bit, (tails, heads) in layers.items():
        cells[cell_of_node[tails], cell_of_node[heads]] |= bit
    compressed = zlib.compress(cells.tobytes(), level=zlib.Z_BEST_COMPRESSION)
    return f"{network.n}:{base64.b64encode(compressed).decode()}"


def _fill_ins(problem: Problem, is_open: Array) -> tuple[Array, Array]:
    """The tails and heads of the arcs that elimination adds to the open arcs."""
    tails, heads, _ = augmented_arcs(problem, Lengths(np.where(is_open, 0.0, np.inf), negative=False))
    arcs = problem.network.find_arcs(tails, heads)
    in_network = arcs >= 0
    is_fill_in = np.ones(len(arcs), bool)
    is_fill_in[in_network] = ~is_open[arcs[in_network]]
    return tails[is_fill_in], heads[is_fill_in]


def read_sketch(text: str) -> tuple[int, Array]:
    """The number of nodes, and the cells."""
    nodes, encoded = text.split(":")
    n = int(nodes)
    side = min(n, SIDE)
    cells = np.frombuffer(zlib.decompress(base64.b64decode(encoded)), np.uint8)
    return n, cells.reshape(side, side)
