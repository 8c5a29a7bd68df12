"""The figure `break-even`."""

from collections.abc import Callable
from functools import partial
from typing import Any, Unpack

import numpy as np
import pandas as pd

from experiments.analysis.selection import measured
from experiments.figures.curves import stacked
from experiments.figures.panel import Panel
from experiments.figures.registry import FigureOptions, Traits, figure_kind
from experiments.figures.rendering import Canvas, render

_RING = {"marker": "o", "markersize": 9, "fillstyle": "none", "linestyle": "none"}
_POINTS, _POINTS_PER_MARK = 25, 6


@figure_kind("break-even", Traits(by="case"))
def break_even(frame: pd.DataFrame, ax: Canvas | None = None, **common: Unpack[FigureOptions]) -> Canvas:
    """Ordering, set-up and a number of re-solves, from the time per round; a ring marks overtaking Dijkstra.

    Parameters
    ----------
    frame : pandas.DataFrame
        The runs of a study.
    ax : matplotlib.axes.Axes, optional
        Draw one panel there, in place of a new figure.

    Returns
    -------
    Sheet or Axes
        The new figure, or `ax`. A figure's `.data` has the total `seconds` of each series after so many `rounds`.

    Examples
    --------
    >>> import experiments
    >>> frame = experiments.run("quickstart")
    >>> experiments.figures.break_even(frame, where={"n": 1024}).data["rounds"].agg(["min", "max"]).tolist()
    [1.0, 100.0]
    """
    return render("break-even", _draw, frame, ax, common)


def _draw(panel: Panel) -> pd.DataFrame:
    panel.caption(panel.measure_words("seconds_in_all"), " of ordering, set-up and so many solves, from medians.")
    paid_off = measured(panel.all_rows, "break_even_round")
    most_rounds = max(3 * paid_off.max(), 100) if paid_off.any() else 100
    rounds = np.geomspace(1, 10 ** np.ceil(np.log10(most_rounds)), _POINTS)
    curves: list[pd.DataFrame] = []
    for label, rows, look in panel.series("algorithm"):
        panel.mark_failures("x", 1.0, rows, look)
        totals = _total(panel, rows, rounds)
        if np.isnan(totals[0]):
            continue
        marked = len(curves) % _POINTS_PER_MARK, _POINTS_PER_MARK  # each curve starts its marks at another point
        panel.key(label, panel.ax.plot(rounds, totals, markevery=marked, **look.line())[0])
        overtakes = paid_off[rows.index].fillna(np.inf).median()
        if 1 < overtakes < np.inf:
            panel.ax.plot(overtakes, _total(panel, rows, overtakes), color=look.color, **_RING)
            panel.sample("overtakes Dijkstra", color="black", **_RING)
        curves.append(pd.DataFrame({"series": label, "rounds": rounds, "seconds": totals}))
    data = stacked(curves)
    panel.scale("x", rounds, "Solves")
    panel.quantity("y", data.get("seconds", []), "seconds_in_all")
    return data


def _total(panel: Panel, rows: pd.DataFrame, rounds: Any) -> Any:
    """The seconds of these rows after so many rounds; with a baseline, over those of their partners."""
    own = _seconds_after(rounds, partial(measured, rows))
    return own if panel.baseline is None else own / _seconds_after(rounds, partial(panel.of_partners, rows))


def _seconds_after(rounds: Any, column: Callable[[str], pd.Series]) -> Any:
    preparing = (column("seconds_total") - column("seconds")).median()
    per_round = column("seconds_per_round").fillna(column("seconds")).median()
    return preparing + per_round * rounds
