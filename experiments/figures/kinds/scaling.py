"""The figure `scaling`."""

from functools import partial
from typing import Unpack

import numpy as np
import pandas as pd

from experiments.analysis.selection import numbers
from experiments.analysis.sweeps import sweeps
from experiments.figures.curves import draw_curve, spread, stacked
from experiments.figures.looks import Look
from experiments.figures.panel import Panel
from experiments.figures.registry import FigureOptions, Traits, figure_kind
from experiments.figures.rendering import Canvas, render


@figure_kind("scaling", Traits(has_speedup=True))
def scaling(
    frame: pd.DataFrame,
    ax: Canvas | None = None,
    *,
    x: str = "n",
    y: str = "seconds",
    hue: str = "algorithm",
    fit: bool = True,
    **common: Unpack[FigureOptions],
) -> Canvas:
    """Growth of a quantity, with its spread and the exponent of a power law fitted to the medians.

    Its `.data` has each point's median and range, and its series' `exponent`.

    Parameters
    ----------
    x : str, default "n"
        The column along the horizontal axis.
    y : str, default "seconds"
        The column that grows.
    hue : str, default "algorithm"
        The column that has a series per value. Different methods are never pooled.
    fit : bool, default True
        Show the exponents.

    Examples
    --------
    >>> import experiments
    >>> frame = experiments.run("quickstart")
    >>> figure = experiments.figures.scaling(frame, y="comparisons", where={"algorithm": "dlu2"})
    >>> figure.data["series"].unique().tolist()
    ['dlu2, natural', 'dlu2, markowitz']
    >>> figure.savefig("growth.pdf")
    """
    return render("scaling", partial(_draw, x=x, y=y, hue=hue, fit=fit), frame, ax, common, y, apart=(hue,))


def _draw(panel: Panel, x: str, y: str, hue: str, fit: bool) -> pd.DataFrame:
    panel.caption(panel.measure_words(y), " against ", str(panel.words(x)).lower(), ".")
    has_other_panels = len(panel.rows) < len(panel.all_rows)
    sweep = sweeps(panel.rows)
    curves, beside_panel = [], []
    for label, rows, look in panel.series(hue):
        points = spread(numbers(rows, x), panel.measured(rows, y))
        panel.mark_failures("x", numbers(rows, x), rows, look)
        panel.note_pooling(rows, [rows[x]])
        if x == "n" and sweep[rows.index].nunique() > 1:
            panel.note("A line joins graphs or pairs that differ in more than size.")
        if points.empty:
            continue
        exponent, in_legend = _exponent(points), ""
        if fit and not np.isnan(exponent) and not panel.shared.on_users_axes:
            if has_other_panels:  # they share the legend
                beside_panel.append((exponent, look))
            else:
                in_legend = f", slope {exponent:.2f}"
        panel.key(label, draw_curve(panel, points, look.line()), in_legend)
        curves.append(points.assign(series=label, exponent=exponent))
    data = stacked(curves)
    panel.scale("x", numbers(panel.rows, x), panel.words(x), sizes=True)
    panel.quantity("y", data[["low", "high"]], y)
    if beside_panel:
        _list_exponents(panel, beside_panel)
    return data.rename(columns={"x": x})


def _exponent(points: pd.DataFrame) -> float:
    positive = points[(points["x"] > 0) & (points["median"] > 0)]
    if len(positive) < 2:
        return np.nan
    return np.polyfit(np.log(positive["x"]), np.log(positive["median"]), 1)[0]


def _list_exponents(panel: Panel, exponents: list[tuple[float, Look]]) -> None:
    panel.note("Beside each panel: the exponents of power laws through the medians.")
    step = min(0.085, 1 / len(exponents))
    outside = {"transform": panel.ax.transAxes, "clip_on": False}
    for place, (exponent, look) in enumerate(sorted(exponents, key=lambda item: -item[0])):
        height = 0.96 - step * place
        panel.ax.plot(1.05, height, **look.point(), **outside)
        panel.ax.text(1.09, height, f"{exponent:.1f}", va="center", fontsize="small", **outside)
