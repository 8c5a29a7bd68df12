"""The figure `comparisons-time`."""

from functools import partial
from typing import Unpack

import numpy as np
import pandas as pd

from experiments.figures.panel import Panel
from experiments.figures.registry import FigureOptions, figure_kind
from experiments.figures.rendering import Canvas, render


@figure_kind("comparisons-time")
def comparisons_time(
    frame: pd.DataFrame, ax: Canvas | None = None, *, hue: str = "algorithm", **common: Unpack[FigureOptions]
) -> Canvas:
    """Solve time against comparisons, a point per run; the diagonals are constant times per comparison.

    Its `.data` has the points.

    Parameters
    ----------
    hue : str, default "algorithm"
        The column that has a series per value. Different methods are never pooled.

    Examples
    --------
    >>> import experiments
    >>> frame = experiments.run("quickstart")
    >>> experiments.figures.comparisons_time(frame).data.columns.tolist()
    ['comparisons', 'seconds', 'series']
    """
    return render("comparisons-time", partial(_draw, hue=hue), frame, ax, common, "seconds", apart=(hue,))


def _draw(panel: Panel, hue: str) -> pd.DataFrame:
    panel.caption(panel.measure_words("seconds"), " against comparisons, a point per run.")
    clouds = []
    for label, rows, look in panel.series(hue):
        points = pd.DataFrame({name: panel.measured(rows, name) for name in ("comparisons", "seconds")}).dropna()
        if len(points):
            panel.key(label, panel.ax.plot(points["comparisons"], points["seconds"], alpha=0.8, **look.point(3))[0])
            clouds.append(points.assign(series=label))
    data = pd.concat(clouds, ignore_index=True) if clouds else pd.DataFrame({"comparisons": [], "seconds": []})
    panel.quantity("x", data["comparisons"], "comparisons")
    panel.quantity("y", data["seconds"], "seconds")
    if panel.baseline is None:
        _draw_diagonals(panel)
    return data


def _draw_diagonals(panel: Panel) -> None:
    (left, right), (bottom, top) = panel.ax.get_xlim(), panel.ax.get_ylim()
    comparisons = np.geomspace(max(left, 1), max(right, 2), 50)
    dashed = {"color": "0.6", "linewidth": 0.6, "linestyle": "--"}
    for nanoseconds in (0.1, 1, 10):
        panel.ax.plot(comparisons, comparisons * nanoseconds * 1e-9, zorder=1, **dashed)
    panel.sample("0.1, 1 and 10 ns each", **dashed)
    panel.ax.set(xlim=(left, right), ylim=(bottom, top))
