"""What the pictures of the ordered matrix share."""

from typing import Any

import numpy as np
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from dlu.base.arrays import Array
from experiments.figures.panel import Panel


def paint_matrix(panel: Panel, n: int, layers: dict[str, tuple[Array, str]], pairs: Array) -> None:
    """Colour the cells of each layer in turn, and ring the requested pairs. A cell may cover several nodes."""
    ax, side = panel.ax, len(pairs)
    for label, (cells, colour) in layers.items():
        patch = PathPatch(_outline(cells, n), facecolor=colour, linewidth=0)
        ax.add_artist(patch)
        panel.key(label, patch)
    ax.set(xlim=(0.5, n + 0.5), ylim=(n + 0.5, 0.5), aspect=1)
    ax.plot([0.5, n + 0.5], [0.5, n + 0.5], color="0.6", linewidth=0.4)
    sources, targets = ((index + 0.5) * n / side + 0.5 for index in np.nonzero(pairs))
    inside = "white" if side <= 16 else "none"  # a ring may not hide its cell
    ring: dict[str, Any] = {"marker": "o", "linestyle": "none", "markerfacecolor": inside}
    ring["color"] = panel.palette.ring
    size = 3.2 if len(sources) < 100 else 1.2
    ax.plot(targets, sources, markersize=size, markeredgewidth=size / 4, clip_on=False, **ring)
    panel.sample("requested pair", **ring)
    ticks = range(1, n + 1) if n <= 9 else [1, n]
    ax.set(xticks=ticks, yticks=ticks, xlabel="Head, by rank", ylabel="Tail, by rank")
    ax.spines[:].set_visible(True)
    ax.tick_params(length=0)
    ax.label_outer()


def _outline(cells: Array, n: int) -> Path:
    """A rectangle per run of cells in a row, since a viewer would blur an image."""
    rows, edges = np.nonzero(np.diff(cells.astype(np.int8), prepend=0, append=0))
    top, left, right = rows[0::2], edges[0::2], edges[1::2]
    corners = [(left, top), (right, top), (right, top + 1), (left, top + 1)]
    return Path.make_compound_path_from_polys(np.transpose(corners, (2, 0, 1)) * n / len(cells) + 0.5)
