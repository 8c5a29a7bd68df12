"""What the maps share: the place of a run along an axis of cells."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from experiments.analysis.selection import numbers
from experiments.figures.panel import Panel

_MOST_LEVEL_LABELS = 7
_MOST_LEVEL_CHARACTERS = 42


def coordinate(rows: pd.DataFrame, column: str) -> pd.Series:
    """A numeric column. Where `density` was no option it is worked out from n and m."""
    if column != "density":
        return numbers(rows, column)
    n = numbers(rows, "n")
    arcs = numbers(rows, "m") * np.where(rows["directed"].fillna(True), 1, 2)
    typical = (arcs / (n * (n - 1))).groupby(rows["graph"]).transform("median")
    rounded = typical.map(lambda density: float(f"{density:.2g}"))
    return numbers(rows, column).fillna(rounded) if column in rows else rounded


def label_columns(panel: Panel, labels: Sequence[str], column: str) -> None:
    """Put labels along the horizontal axis, at 0, 1 and so on, and take away the frame around the cells."""
    ax = panel.ax
    is_crowded = len(labels) > _MOST_LEVEL_LABELS or sum(map(len, labels)) > _MOST_LEVEL_CHARACTERS
    slant = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"} if is_crowded else {}
    ax.set_xticks(range(len(labels)), labels, **slant)
    ax.set(xlim=(-0.5, max(len(labels), 1) - 0.5), xlabel=panel.words(column).figure())
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
