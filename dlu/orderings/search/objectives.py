"""What a search minimises: the comparisons of an algorithm without paths, or the fill."""

from typing import Literal

from dlu.base.errors import InputError
from dlu.model.request import Request

Objective = Literal["dlu1", "dlu2", "carre", "fill"]

# The two sides of the pairs, as an index.
SOURCES, TARGETS = range(2)


def objective_for(request: Request, objective: Objective | None, ordering: str) -> Objective:
    """The objective that was asked for, or else `dlu2`. All but `fill` need pairs."""
    if objective != "fill" and not request.has_pairs:
        raise InputError(f"ordering {ordering!r} needs pairs=, or objective='fill'")
    return objective or "dlu2"
