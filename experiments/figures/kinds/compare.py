"""The figures `compare` and `fill-in`, which set dots side by side."""

from functools import partial
from typing import Unpack

import numpy as np
import pandas as pd

from experiments.analysis.groups import as_members
from experiments.analysis.selection import Columns, as_columns, measured, names
from experiments.figures.panel import Panel
from experiments.figures.registry import FigureOptions, Traits, figure_kind
from experiments.figures.rendering import Canvas, render


@figure_kind("compare", Traits(panels_across=2, has_speedup=True))
def compare(
    frame: pd.DataFrame,
    ax: Canvas | None = None,
    *,
    value: str = "seconds",
    rows: Columns = "case",
    hue: str = "algorithm",
    **common: Unpack[FigureOptions],
) -> Canvas:
    """One quantity, side by side for each method.

    Its `.data` has each dot's median and range.

    Parameters
    ----------
    value : str, default "seconds"
        The column to show.
    rows : str or list of str, default "case"
        The column, or the columns, with a band per value.
    hue : str, default "algorithm"
        The column that has a series per value. Different methods are never pooled.

    Examples
    --------
    >>> import experiments
    >>> frame = experiments.run("quickstart")
    >>> figure = experiments.figures.compare(frame, baseline="dijkstra", highlight="dlu2")
    >>> figure.axes[0].get_xlabel()
    'Solve time over Dijkstra'
    """
    draw = partial(_draw, value=value, bands=rows, hue=hue, apart=tuple(as_columns(rows)))
    return render("compare", draw, frame, ax, common, value, apart=(hue, rows))


def _with_fill(frame: pd.DataFrame) -> pd.DataFrame:
    frame = frame.assign(ordering=frame["ordering"].fillna(as_members(frame)["ordering"]))  # for a group of algorithms
    return frame[frame["ordering"].notna() & (frame["fill_ins"].notna() | (frame["status"] != "ok"))]


@figure_kind("fill-in", Traits(panels_across=2))
def fill_in(
    frame: pd.DataFrame, ax: Canvas | None = None, *, rows: Columns = "graph", **common: Unpack[FigureOptions]
) -> Canvas:
    """The arcs that G_LU adds under each ordering.

    Its `.data` has each dot's median and range.

    Parameters
    ----------
    rows : str or list of str, default "graph"
        The column, or the columns, with a band per value.

    Examples
    --------
    >>> import experiments
    >>> frame = experiments.run("quickstart")
    >>> data = experiments.figures.fill_in(frame, where={"n": 64}).data
    >>> data["series"].tolist()
    ['natural', 'markowitz']
    """
    # Fill-in belongs to the ordering: every algorithm that reports it reports the same.
    draw = partial(_draw, value="fill_ins", bands=rows, hue="ordering", apart=(*as_columns(rows), "algorithm"))
    return render("fill-in", draw, frame, ax, common, "fill_ins", apart=(rows,), rows=_with_fill)


def _draw(panel: Panel, value: str, bands: Columns, hue: str, apart: tuple[str, ...]) -> pd.DataFrame:
    """A band per category, and in it a dot per series at the median, with a line over the range."""
    panel.caption(panel.measure_words(value), f" by {hue}.")
    category = names(panel.all_rows, bands)[panel.rows.index].rename("category")
    places = {label: place for place, label in enumerate(category.unique())}
    shown = [each for each in panel.series(hue, apart) if _has_something_to_show(each.rows, value)]
    dots = []
    for index, (label, rows, look) in enumerate(shown):
        offset = 0.8 * ((index + 0.5) / len(shown) - 0.5)
        own = category[rows.index]
        values = panel.measured(rows, value).groupby(own, sort=False)
        points = values.agg(median="median", low="min", high="max").dropna()
        y = np.array([places[each] for each in points.index]) + offset
        panel.ax.hlines(y, points["low"], points["high"], color=look.color, linewidth=0.8)
        (artist,) = panel.ax.plot(points["median"], y, clip_on=False, **look.point())
        panel.mark_failures("y", own.map(places).to_numpy() + offset, rows, look)
        panel.note_pooling(rows, [own])
        if len(shown) > 1 or bands != hue:
            panel.key(label, artist)
        dots.append(points.reset_index().assign(series=label))
    no_dots = pd.DataFrame(columns=["category", "median", "low", "high", "series"])
    data = pd.concat(dots, ignore_index=True) if dots else no_dots
    if (data["high"] > data["low"]).any():
        panel.note("Marks are medians and lines are ranges.")
    panel.quantity("x", data[["low", "high"]], value, from_zero=True)  # so that a small difference looks small
    panel.categories(places, inches_each=0.08 + 0.05 * len(shown))
    return data


def _has_something_to_show(rows: pd.DataFrame, value: str) -> bool:
    return bool(measured(rows, value).notna().any() or (rows["status"] != "ok").any())
