"""The figure `profile`."""

from functools import partial
from typing import Unpack

import numpy as np
import pandas as pd

from experiments.analysis.selection import contests, names, ratios_to_best
from experiments.analysis.text import plain
from experiments.figures.curves import stacked
from experiments.figures.panel import Panel
from experiments.figures.registry import FigureOptions, figure_kind
from experiments.figures.rendering import Canvas, render

_MARKS_PER_CURVE = 4
_BEYOND_LAST_STEP = 1.05


@figure_kind("profile")
def profile(
    frame: pd.DataFrame,
    ax: Canvas | None = None,
    *,
    value: str = "seconds",
    hue: str = "algorithm",
    **common: Unpack[FigureOptions],
) -> Canvas:
    """Dolan and Moré's performance profile: the share of instances within a factor of the best.

    Its `.data` has the `share` of each series at each `factor`.

    Parameters
    ----------
    value : str, default "seconds"
        The column to compare, of which less is better.
    hue : str, default "algorithm"
        The column that has a series per value. Different methods are never pooled.

    Examples
    --------
    >>> import experiments
    >>> frame = experiments.run("quickstart")
    >>> experiments.figures.profile(frame, value="comparisons").data.columns.tolist()
    ['series', 'factor', 'share']
    """
    return render("profile", partial(_draw, value=value, hue=hue), frame, ax, common, value, apart=(hue,))


def _draw(panel: Panel, value: str, hue: str) -> pd.DataFrame:
    ratios = panel.measured(panel.all_rows, value)
    name = panel.measure_words(value)
    if panel.baseline is None:
        by = panel.shared.by
        panels = panel.all_rows.groupby(names(panel.all_rows, by), sort=False) if by else [(None, panel.all_rows)]
        ratios = pd.concat([ratios_to_best(rows, value) for _, rows in panels])
        name = panel.words(value, unit=False).plus(" over the best")
    panel.caption(name, ": the share of instances on which each method is within that factor.")
    contest = contests(panel.rows)
    instances = contest.nunique()
    reach = [1, 2, *ratios[np.isfinite(ratios) & (ratios > 0)]]  # in all the panels
    start, end = min(reach), max(reach) * _BEYOND_LAST_STEP
    panel.scale("x", [start, end], name)
    all_series, curves = list(panel.series(hue)), []
    for place, (label, rows, look) in enumerate(all_series):
        own = ratios[rows.index].groupby(contest[rows.index]).min()
        if own.isna().all() and (rows["status"] == "ok").all():
            continue  # the quantity does not apply to this method
        steps = np.sort(own[np.isfinite(own)].to_numpy())
        factors = np.unique([start, *steps, end])
        share = np.searchsorted(steps, factors, side="right") / instances
        panel.key(label, panel.ax.step(factors, share, where="post", markevery=[], **look.line())[0])
        # Curves often coincide, so each has its marks at other factors.
        along = (np.arange(_MARKS_PER_CURVE) + (place + 0.5) / len(all_series)) / _MARKS_PER_CURVE
        marks = start * (end / start) ** along
        panel.ax.plot(marks, np.searchsorted(steps, marks, side="right") / instances, **look.point())
        curves.append(pd.DataFrame({"series": label, "factor": factors, "share": share}))
    panel.scale("y", [0, 0.5, 1], plain(f"Share of {instances} instances"), log=False)
    return stacked(curves)
