"""The figure `od-raising`."""

from functools import partial
from typing import Unpack

import pandas as pd

from experiments.analysis.choices import without_options
from experiments.analysis.groups import as_members
from experiments.analysis.selection import contests, numbers
from experiments.analysis.text import plain
from experiments.figures.curves import draw_curve, spread, stacked
from experiments.figures.panel import Panel
from experiments.figures.registry import FigureOptions, figure_kind
from experiments.figures.rendering import Canvas, NothingToDraw, render

_FILL_IN_STYLE = {"color": "0.45", "linestyle": ":", "marker": "_"}


def _raised(frame: pd.DataFrame) -> pd.DataFrame:
    """The strength runs along the axis, so it tells no series apart."""
    frame = as_members(frame)
    rows = frame[frame["ordering"] == "od-raising"]
    if rows.empty or "strength" not in rows:
        raise NothingToDraw("it needs the ordering od-raising with a swept strength")
    return without_options(rows, "ordering", {"strength"})


@figure_kind("od-raising")
def od_raising(
    frame: pd.DataFrame, ax: Canvas | None = None, *, y: str = "comparisons", **common: Unpack[FigureOptions]
) -> Canvas:
    """What raising the origins and destinations saves, and the fill-in that it costs, against no raising.

    Its `.data` has the median and range of each ratio, by `strength`.

    Parameters
    ----------
    y : str, default "comparisons"
        The column of the work.

    Examples
    --------
    >>> import experiments
    >>> study = {"graphs": {"family": "grid", "rows": 8}, "algorithms": "dlu1", "measure": "counts", "figures": []}
    >>> frame = experiments.run(study | {"orderings": {"name": "od-raising", "strength": [0, 0.5, 1]}})
    >>> experiments.figures.od_raising(frame).data["quantity"].unique().tolist()
    ['comparisons', 'fill_ins']
    """
    return render("od-raising", partial(_draw, y=y), frame, ax, common, y, rows=_raised)


def _draw(panel: Panel, y: str) -> pd.DataFrame:
    weakest = numbers(panel.rows, "strength").min()
    against = panel.name_of_baseline() if panel.baseline else plain(f"the least strength ({weakest:g})")
    panel.caption(panel.words(y, unit=False), " and fill-ins as the ends are raised, over those of ", against, ".")
    curves = []
    for label, rows, look in panel.series("algorithm"):
        strength = numbers(rows, "strength")
        panel.mark_failures("x", strength, rows, look)
        panel.note_pooling(rows, [strength])
        for column, key, style in ((y, label, look.line()), ("fill_ins", "fill-ins", _FILL_IN_STYLE)):
            ratios = panel.measured(rows, column)
            if panel.baseline is None:
                at_weakest = ratios.where(strength == strength.min()).groupby(contests(rows)).transform("median")
                ratios = ratios / at_weakest.where(at_weakest > 0)
            points = spread(strength, ratios)
            if len(points):
                panel.key(key, draw_curve(panel, points, style))
                curves.append(points.assign(series=label, quantity=column))
    data = stacked(curves)
    panel.ax.axhline(1, color="0.3", linewidth=0.6, zorder=1)
    panel.scale("x", numbers(panel.rows, "strength"), panel.words("strength"), log=False)
    panel.scale("y", data[["low", "high"]], plain("Ratio to ").plus(against))
    panel.ratio_axes.add("y")
    return data.rename(columns={"x": "strength"})
