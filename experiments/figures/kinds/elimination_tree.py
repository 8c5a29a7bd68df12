"""The figure `elimination-tree`."""

from functools import partial
from typing import Unpack

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection

from dlu.base.arrays import Array
from experiments.analysis.selection import WORK
from experiments.figures.panel import ColourBar, Panel
from experiments.figures.registry import FigureOptions, Traits, figure_kind
from experiments.figures.rendering import Canvas, render
from experiments.figures.sketched import dark_where_high, per_method, share_of_baseline, whose_work
from experiments.runner.instance.sketches.subject import unpacked

_SKETCH = "sketch_tree"
_MOST_NODES_AS_DOTS = 150
_THINNEST, _THICKEST = 0.25, 3.0  # points
_INCHES_HIGH = 2.0
_ONE_SCALE_UP_TO = 5  # the greatest height over the least

rows_to_draw = partial(per_method, column=_SKETCH)


@figure_kind("elimination-tree", Traits(by="panel", square=True, sketch=_SKETCH))
def elimination_tree(frame: pd.DataFrame, ax: Canvas | None = None, **common: Unpack[FigureOptions]) -> Canvas:
    """The elimination tree of each ordering, coloured by where the comparisons are made, for the first instance.

    The study must have listed this figure, so that its runs stored a sketch of their tree.

    Its `.data` has the `rank`, `depth`, `size` of the subtree and `comparisons` of each node that is drawn.

    Examples
    --------
    >>> import experiments
    >>> study = {"graphs": {"family": "grid", "rows": 3}, "algorithms": "dlu2", "measure": "counts"}
    >>> frame = experiments.run(study | {"figures": ["elimination-tree"]})
    >>> experiments.figures.elimination_tree(frame).data["depth"].tolist()
    [8, 7, 6, 5, 4, 3, 2, 1, 0]
    """
    return render("elimination-tree", draw, frame, ax, common, "comparisons", rows=rows_to_draw)


def draw(panel: Panel) -> pd.DataFrame:
    painted = panel.palette.painted
    panel.caption(f"The elimination tree under each ordering, {painted} by the comparisons through each node.")
    panel.note("The root is on top, and a thicker branch holds more nodes.")
    panel.note(f"The comparisons are those {whose_work(panel)}.")
    tree = unpacked(panel.rows[_SKETCH].iloc[0])
    all_trees = [unpacked(text) for text in panel.all_rows[_SKETCH]]
    colours = dark_where_high(panel, max(each["comparisons"].max(initial=0) for each in all_trees))
    panel.colour_bar = ColourBar("Comparisons through a node", colours)
    _draw_branches(panel, tree, colours.to_rgba(np.maximum(tree["comparisons"], 1)))
    _scale_depths(panel, int(tree["height"]), [int(each["height"]) for each in all_trees])
    panel.inches_wanted = _INCHES_HIGH
    if len(tree["rank"]) < tree["n"]:
        panel.note("Very small subtrees are left out.")
    row = panel.rows.iloc[0]
    if not row[list(WORK)].dropna().any():  # otherwise the row's count includes Get_P
        panel.title = f"{row['comparisons']:,} comparisons{share_of_baseline(panel, 'comparisons', 'comparisons')}"
    return pd.DataFrame({name: tree[name] for name in ("rank", "depth", "size", "comparisons")})


def _draw_branches(panel: Panel, tree: dict[str, Array], colours: Array) -> None:
    """A node stands over the middle of its subtree, and its colour goes up the branch to its parent."""
    n = tree["n"]
    points = np.column_stack([tree["middle"] / n, tree["depth"]])
    above = points[np.where(tree["parent"] < 0, np.arange(len(points)), tree["parent"])]
    by_work = np.argsort(tree["comparisons"], kind="stable")
    branches = LineCollection(
        list(np.stack([points, above], axis=1)[by_work]),
        colors=colours[by_work],
        linewidths=np.maximum(_THICKEST * np.sqrt(tree["size"] / n), _THINNEST)[by_work],
        capstyle="round",
        label="tree",
        rasterized=len(points) > 1000,
    )
    panel.ax.add_collection(branches)
    if n <= _MOST_NODES_AS_DOTS:
        panel.ax.scatter(*points.T, s=14, c=colours, edgecolors="0.3", linewidths=0.3, zorder=3)
    panel.ax.set(xlim=(-0.03, 1.03), xticks=[], xlabel="Subtrees, side by side" if panel.inches > 2 else "Subtrees")
    panel.ax.spines["bottom"].set_visible(False)


def _scale_depths(panel: Panel, height: int, all_heights: list[int]) -> None:
    """Trees of like height share a scale, so that a shallow one looks shallow."""
    shortest = min(each for each in all_heights if each * _ONE_SCALE_UP_TO >= height)
    if max(all_heights) > _ONE_SCALE_UP_TO * min(all_heights):
        panel.note("Trees of very different heights have different scales.")
    tallest = max(each for each in all_heights if each <= _ONE_SCALE_UP_TO * shortest)
    panel.scale("y", [0, max(tallest - 1, 1)], "Depth", log=False)
    panel.ax.set_ylim(sorted(panel.ax.get_ylim(), reverse=True))
    panel.ax.grid(False)
