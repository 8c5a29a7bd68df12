"""How wide a figure is, how its panels are arranged, and how high they are."""

import math
from typing import NamedTuple

import numpy as np

from experiments.config.lengths import COLUMNS, inches_across
from experiments.figures.registry import Traits

_SQUARES_ACROSS_A_PAGE = 4
_WIDE_FROM_INCHES = 5.5


class Layout(NamedTuple):
    inches: float
    most_inches: float  # if a panel asks for the whole page
    down: int
    across: int

    @property
    def is_wide(self) -> bool:
        return self.inches >= _WIDE_FROM_INCHES


def layout_of(panels: int, width: str | None, traits: Traits) -> Layout:
    """The rows of panels are as even as can be."""
    inches = inches_across(width or ("one" if panels == 1 else "two"))
    across_a_page = _SQUARES_ACROSS_A_PAGE if traits.square else traits.panels_across
    most_across = max(round(across_a_page * inches / COLUMNS["two"]), 1)
    down = math.ceil(panels / most_across)
    return Layout(inches, inches_across(width or "two"), down, math.ceil(panels / down))


def panel_height(wanted: list[float], layout: Layout, traits: Traits) -> float:
    """In inches: what the panels have `wanted`, or else what suits their width."""
    if wanted[0]:
        heading = 0.25 if len(wanted) > 1 else 0.0
        return max(max(wanted) + heading, 1.3)
    if traits.square:
        return min(layout.inches / layout.across + 0.15, 3.6)
    if layout.across > 1:
        return 2.1
    return float(np.interp(layout.inches, list(COLUMNS.values()), [2.1, 2.8]))


def least_height(usual: float, layout: Layout, has_rows: bool) -> float:
    """In inches, at which a figure can still be read. Axes of numbers shrink further than labelled rows do."""
    return 0.7 * usual if has_rows else min(1.2 * layout.down, usual)
