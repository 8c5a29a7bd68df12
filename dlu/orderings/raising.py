"""Trading fill-in for higher origins and destinations."""

from typing import Annotated, Literal

import numpy as np
from annotated_types import Interval

from dlu.base.arrays import Array
from dlu.model.request import Request
from dlu.orderings.dynamic import GREEDY_RULES, greedy
from dlu.orderings.hold import Hold, hold_back
from dlu.orderings.registry import ORDERINGS, Traits, positions

Base = Literal[
    "markowitz",
    "min-degree",
    "amd",
    "markowitz-tiebreak",
    "min-fill",
    "markowitz-static",
    "nested-dissection",
    "rcm",
    "natural",
]


@ORDERINGS.register("od-raising", Traits(needs_pairs=True), label="OD-raising", mark=("vermilion", "X"))
def od_raising(
    request: Request,
    *,
    base: Base = "markowitz",
    ends: Literal["both", "origins", "destinations"] = "both",
    strength: Annotated[float, Interval(ge=0, le=1)] = 1.0,
) -> Array:
    """A base rule, with the pairs' ends held back until a share `strength` of the other nodes is gone."""
    network = request.network
    is_end = np.zeros(request.graph.n, np.bool_)
    if ends != "destinations":
        is_end[network.owner[request.pairs.sources]] = True
    if ends != "origins":
        is_end[network.owner[request.pairs.targets]] = True
    if base in GREEDY_RULES:
        return greedy(network, base, _hold(is_end[network.owner], strength))
    return hold_back(positions(request, base), _hold(is_end, strength))


def _hold(held: Array, strength: float) -> Hold:
    return Hold(held, release=round(strength * np.count_nonzero(~held)))
