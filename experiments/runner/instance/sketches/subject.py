"""What a sketch is made from, and how its arrays become text."""

import base64
import io
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from dlu.algorithms.interface import Problem
from dlu.algorithms.tuned.sparse import augmented_arcs
from dlu.base.arrays import Array
from dlu.model.network import Lengths
from dlu.model.request import Request
from dlu.solving.insight import steps_in_order
from dlu.solving.stages import Method
from dlu.structure.counts import COUNTED


@dataclass
class Subject:
    """A method on an instance, with its order of the network's nodes."""

    method: Method
    request: Request
    order: Array

    @cached_property
    def problem(self) -> Problem:
        return Problem(self.request.network, self.request.pairs, self.order, self.request.own_lengths)

    @cached_property
    def is_open(self) -> Array:
        """Per arc of the network."""
        return self.problem.lengths().values < np.inf

    @cached_property
    def steps(self) -> dict[str, Array] | None:
        """None if the algorithm's counts do not follow from structure, or if there is no node."""
        if self.method.algorithm not in COUNTED or len(self.order) == 0:
            return None
        return steps_in_order(self.method, self.request, self.order)

    def fill_ins(self) -> tuple[Array, Array]:
        """The tails and heads of the arcs that elimination adds to the open arcs."""
        lengths = Lengths(np.where(self.is_open, 0.0, np.inf), negative=False)
        tails, heads, _ = augmented_arcs(self.problem, lengths)
        arcs = self.request.network.find_arcs(tails, heads)
        in_network = arcs >= 0
        is_fill_in = np.ones(len(arcs), bool)
        is_fill_in[in_network] = ~self.is_open[arcs[in_network]]
        return tails[is_fill_in], heads[is_fill_in]


def packed(**arrays: Any) -> str:
    content = io.BytesIO()
    np.savez_compressed(content, **arrays)
    return base64.b64encode(content.getvalue()).decode()


def unpacked(text: str) -> dict[str, Array]:
    with np.load(io.BytesIO(base64.b64decode(text))) as arrays:
        return dict(arrays)
