"""The figure `network`."""

from functools import partial
from typing import Unpack

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection

from dlu.base.arrays import Array
from experiments.figures.panel import ColourBar, Panel
from experiments.figures.registry import FigureOptions, Traits, figure_kind
from experiments.figures.rendering import Canvas, render
from experiments.figures.sketched import dark_where_low, fill_ins_title, per_order
from experiments.runner.instance.sketches.network import MOST_NODES
from experiments.runner.instance.sketches.subject import unpacked

_SKETCH = "sketch_network"
_MOST_AS_VECTORS = 2000  # nodes. More are drawn as an image, so that the file stays small.
_GREY = "0.55"
_OUTLINED_FROM = 0.1  # the share of all nodes that is in a dot's subtree

rows_to_draw = partial(per_order, column=_SKETCH)


@figure_kind("network", Traits(by="panel", square=True, sketch=_SKETCH))
def network(frame: pd.DataFrame, ax: Canvas | None = None, **common: Unpack[FigureOptions]) -> Canvas:
    """The graph at its coordinates, with its nodes coloured by rank under each ordering, for the first instance.

    The study must have listed this figure, so that its runs stored a sketch of their graph.

    Its `.data` has the `x`, `y` and `rank` of each node that is drawn.

    Examples
    --------
    >>> import experiments
    >>> study = {"graphs": {"family": "grid", "rows": 3}, "algorithms": "dlu2", "measure": "counts"}
    >>> frame = experiments.run(study | {"figures": ["network"]})
    >>> experiments.figures.network(frame).data.loc[5, ["x", "y", "rank"]].astype(float).round().tolist()
    [2.0, 1.0, 5.0]
    """
    return render("network", draw, frame, ax, common, "fill_ins", rows=rows_to_draw)


def draw(panel: Panel) -> pd.DataFrame:
    dark = "shades" if panel.palette.is_grey else "colours"
    panel.caption(f"The graph under each ordering, with the nodes that are eliminated last in dark {dark}.")
    panel.note("A larger dot has more nodes below it in the elimination tree, as those of a separator have.")
    sketch = unpacked(panel.rows[_SKETCH].iloc[0])
    points = sketch["origin"] + sketch["step"] * sketch["points"].T
    if sketch["is_layout"]:
        panel.note("The graph has no coordinates, so the places of its nodes are computed from its arcs.")
    if all("fill" in unpacked(text) for text in panel.all_rows[_SKETCH]):
        _draw_lines(panel, points, sketch["fill"], panel.palette.light)
        for label, colour in (("fill-in", panel.palette.light), ("arc", _GREY)):  # arcs alone need no key
            panel.sample(label, color=colour, linewidth=0.8)
    if "edges" in sketch:
        _draw_lines(panel, points, sketch["edges"], _GREY)
    elif panel.rows["n"].iloc[0] > MOST_NODES:
        panel.note("Of nodes that lie close together, one is drawn.")
    else:
        panel.note("The arcs are too many to draw.")
    _draw_nodes(panel, points, sketch)
    panel.ax.set(aspect=1, anchor="N", xlabel="x", ylabel="y", xticks=[], yticks=[])
    panel.ax.margins(0.04)
    panel.ax.set_axis_off()
    panel.title = fill_ins_title(panel)
    return pd.DataFrame({"x": points[:, 0], "y": points[:, 1], "rank": sketch["rank"].astype(int)})


def _draw_lines(panel: Panel, points: Array, ends: Array, colour: str) -> None:
    width = np.clip(8 / np.sqrt(max(ends.shape[1], 1)), 0.1, 0.6)
    lines = LineCollection(list(points[ends.T]), colors=colour, linewidths=width, zorder=1)
    lines.set_rasterized(len(points) > _MOST_AS_VECTORS)
    panel.ax.add_collection(lines)


def _draw_nodes(panel: Panel, points: Array, sketch: dict[str, Array]) -> None:
    n = int(sketch["n"])
    colours = dark_where_low(panel, n)
    panel.colour_bar = ColourBar("Place from the end of the order", colours)
    share = sketch["size"] / n
    least_area = min(1200 / len(points), 10)  # in square points
    full_area = max(2.5 * least_area, 5)
    large_on_top = np.argsort(share, kind="stable")
    panel.ax.scatter(
        *points[large_on_top].T,
        s=np.maximum(full_area * share**0.7, least_area)[large_on_top],
        c=colours.to_rgba(n - sketch["rank"][large_on_top].astype(int)),
        edgecolors="0.15",
        linewidths=np.where(share >= _OUTLINED_FROM, 0.2, 0)[large_on_top],
        zorder=2,
        label="node",
        rasterized=len(points) > _MOST_AS_VECTORS,
    )
