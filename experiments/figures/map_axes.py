"""What the maps share: the axis across their cells."""

from collections.abc import Sequence
from typing import Any

from experiments.analysis.labels import Label
from experiments.figures.panel import Panel
from experiments.figures.ticks import plain_number

MOST_COLUMNS_IN_ONE = 6  # cells across one column of a paper

_MOST_LEVEL_LABELS = 7
_MOST_LEVEL_CHARACTERS = 42


def label_columns(panel: Panel, places: Sequence[Any], column: str) -> None:
    """Write numbers or labels along the horizontal axis, at 0, 1 and so on, and take away the frame of the cells."""
    ax = panel.ax
    labels = [_shown(panel, place) for place in places]
    is_crowded = len(labels) > _MOST_LEVEL_LABELS or sum(map(len, labels)) > _MOST_LEVEL_CHARACTERS
    slant = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"} if is_crowded else {}
    ax.set_xticks(range(len(labels)), labels, **slant)
    ax.set(xlim=(-0.5, max(len(labels), 1) - 0.5), xlabel=panel.words(column).figure())
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)


def _shown(panel: Panel, place: Any) -> str:
    return panel.shared.naming.show(place).figure() if isinstance(place, Label) else plain_number(place)
