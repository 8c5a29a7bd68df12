"""An instance's sequence of lengths: drawn, read from the user's input, or computed."""

import hashlib
from collections.abc import Iterator

import numpy as np

from dlu.base import limits
from dlu.base.arrays import Array
from dlu.base.errors import InputError
from dlu.model.graph import Graph
from dlu.model.pairs import Pairs
from experiments.config.runs import Instance
from generators.costs.registry import MAX_ROUNDS, Report, rounds_of

_COPIES = 3  # of a sequence, that are in memory at once while it is stored or read


def rounds_of_kind(
    instance: Instance, graph: Graph, pairs: Pairs | None, report: Report = lambda _: None
) -> Iterator[Array]:
    """The rounds of an instance whose `costs` name a kind."""
    assert instance.costs is not None
    options = dict(instance.costs.options)
    seed = options.pop("seed", instance.seed_for(instance.costs))
    return rounds_of(instance.costs.name, graph, pairs, seed, options, report)


def collected(rounds: Iterator[Array]) -> Array:
    """The rounds as the rows of an array. A user's function may never end."""
    rows = []
    for lengths in rounds:
        rows.append(lengths)
        size = len(rows) * lengths.nbytes
        if len(rows) > MAX_ROUNDS or size > limits.MAX_FILE_BYTES or not limits.fits(_COPIES * size):
            raise InputError(f"the sequence has not ended after {len(rows) - 1:,} rounds, and no more can be kept")
    return np.array(rows)


def digest_of_sequence(sequence: Array) -> str:
    """The value of the column `costs_digest`."""
    return hashlib.sha256(np.ascontiguousarray(sequence, "<f8").data).hexdigest()[:10]
