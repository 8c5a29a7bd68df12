"""Trading fill-in for higher origins and destinations."""

from typing import Annotated, Literal

import numpy as np
from annotated_types import Interval

from dlu.base.arrays import Array
from dlu.model.request import Request
from dlu.orderings.dynamic import RULES, greedy
from dlu.orderings.elimination import Hold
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
) -> Array | None:
    """A base rule, with the pairs' ends held back until a share `strength` of the other nodes is gone."""
    network = request.network
    chosen = np.zeros(request.graph.n, np.bool_)
    if ends != "destinations":
        chosen[network.owner[request.pairs.sources]] = True
    if ends != "origins":
        chosen[network.owner[request.pairs.targets]] = True
    if base in RULES or base == "amd":
        held = chosen[network.owner]
        return greedy(network, base, Hold(held, round(strength * np.count_nonzero(~held))))
    order = positions(request, base)
    other = ~chosen[order]
    early = other & (np.cumsum(other) <= round(strength * np.count_nonzero(other)))
    return np.concatenate([order[early], order[~early]])
