"""One legend and one colour bar for all the panels of a figure, where it covers no data."""

import math
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.figure import FigureBase

from experiments.figures.panel import Panel, wrap
from experiments.figures.style import CHARACTERS_PER_INCH, FONT_SIZE
from experiments.figures.ticks import plain_number

_OUTSIDE: dict[str, Any] = {
    "top": "outside upper center",
    "bottom": "outside lower center",
    "right": "outside right center",
}

# In inches, at our own font size.
_PADDING, _ROW_HEIGHT = 0.1, 0.145
_HANDLE_WIDTH, _CHARACTER_WIDTH = 0.45, 0.056


def add_legend(figure: FigureBase, panels: list[Panel], place: Any, inches: float) -> float:
    """The figure is so many `inches` wide. Returns the inches of height that the legend takes."""
    keys = {label: key for panel in reversed(panels) for label, key in panel.keys.items()}
    labels = sorted(keys, key=lambda label: keys[label].place)
    if not labels or place == "none":
        return 0.0
    handles = [keys[label].artist for label in labels]
    if place not in _OUTSIDE:
        panels[0].ax.legend(handles, labels, loc=place)
        return 0.0
    font_scale = mpl.rcParams["font.size"] / FONT_SIZE
    columns = 1 if place == "right" else _columns(labels, inches / font_scale)
    wrapped = [wrap(label, int(CHARACTERS_PER_INCH * inches)) for label in labels]
    figure.legend(handles, wrapped, loc=_OUTSIDE[place], ncols=columns)
    return 0.0 if place == "right" else _PADDING + _ROW_HEIGHT * font_scale * math.ceil(len(labels) / columns)


def add_colour_bar(figure: FigureBase, panels: list[Panel]) -> None:
    if (bar := panels[0].colour_bar) is not None:
        axes = [panel.ax for panel in panels]
        down = math.ceil(len(panels) / panels[0].across)  # the bar gets longer with them, and no wider
        drawn = figure.colorbar(bar.colours, ax=axes, label=bar.label, aspect=25 * down, pad=0.02, panchor=False)
        drawn.ax.minorticks_off()
        needs_powers = bar.colours.norm.vmax >= 1e6
        drawn.ax.yaxis.set_major_formatter(lambda value, _: plain_number(value, needs_powers))
        drawn.ax.spines[:].set_visible(False)


def _columns(labels: list[str], inches: float) -> int:
    """The fewest columns that give the fewest rows which fit."""
    lengths = [len(label) for label in labels]
    for rows in range(1, len(labels)):
        columns = math.ceil(len(labels) / rows)
        width = sum(_HANDLE_WIDTH + _CHARACTER_WIDTH * column.max() for column in np.array_split(lengths, columns))
        if width <= inches:
            return columns
    return 1
