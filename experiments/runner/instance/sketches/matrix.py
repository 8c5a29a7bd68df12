"""A sketch of the ordered matrix."""

import base64
import zlib

import numpy as np

from dlu.base.arrays import Array
from experiments.runner.instance.sketches.subject import Subject

SIDE = 160
ORIGINAL, FILL_IN, PAIR = 1, 2, 4  # the bits of a cell


def sketch(subject: Subject) -> str:
    """At most SIDE x SIDE cells, each with a bit for the arcs, fill-ins and pairs that fall in it."""
    problem, is_open = subject.problem, subject.is_open
    network = problem.network
    side = min(network.n, SIDE)
    cell_of_node = problem.rank.astype(np.int64) * side // max(network.n, 1)
    layers = {
        ORIGINAL: (network.tails[is_open], network.heads[is_open]),
        FILL_IN: subject.fill_ins(),
        PAIR: (problem.pairs.sources, problem.pairs.targets),
    }
    cells = np.zeros((side, side), np.uint8)
    for bit, (tails, heads) in layers.items():
        cells[cell_of_node[tails], cell_of_node[heads]] |= bit
    compressed = zlib.compress(cells.tobytes(), level=zlib.Z_BEST_COMPRESSION)
    return f"{network.n}:{base64.b64encode(compressed).decode()}"


def read_sketch(text: str) -> tuple[int, Array]:
    """The number of nodes, and the cells."""
    nodes, encoded = text.split(":")
    n = int(nodes)
    side = min(n, SIDE)
    cells = np.frombuffer(zlib.decompress(base64.b64decode(encoded)), np.uint8)
    return n, cells.reshape(side, side)
